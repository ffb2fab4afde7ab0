"""Starts and stops Dagster's web server and daemon."""

import ipaddress
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from rubber_pipelines.company import FOLDER_VARIABLE, Company
from rubber_pipelines.orchestration.instance import dagster_home
from schemas.problems import UserError
from schemas.storage.files import write_file

_WORKSPACE = (
    b"load_from:\n  - python_module: {module_name: rubber_pipelines.definitions, location_name: rubber_pipelines}\n"
)
_PROGRAMS = {
    "webserver": "from dagster_webserver.cli import main; main()",
    "daemon": "from dagster._daemon.cli import main; main()",
}
_STOP_SECONDS = 20


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise UserError(
            f"{host}:{port} cannot be used ({error.strerror}). Choose another with --port or --host."
        ) from None


def _answers(host: str, port: int) -> bool:
    with suppress(OSError), socket.create_connection(({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port), 1):
        return True
    return False


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_STOP_SECONDS)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)  # and the code servers that it started
        process.kill()
        process.wait()


def _start(program: str, arguments: list[str], company: Company, log: Path) -> subprocess.Popen[bytes]:
    home = dagster_home(company)
    with log.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-c", _PROGRAMS[program], *arguments, "-w", str(home / "workspace.yaml")],
            env={**os.environ, "DAGSTER_HOME": str(home), FOLDER_VARIABLE: str(company.folder)},
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )


def serve(company: Company, host: str, port: int, is_read_only: bool, say: Callable[[str], None]) -> None:
    """Returns on Ctrl-C or SIGTERM. A read-only server starts no daemon, so it can stand beside a full one."""
    if not is_loopback(host):
        say(
            f"Warning: Dagster's UI has no login. Anyone who can reach {host}:{port} can use it. "
            "See docs/operations.md."
        )
    _check_port(host, port)
    _ = company.settings  # refuse bad settings here, where the message is seen
    home = dagster_home(company)
    write_file(home / "workspace.yaml", _WORKSPACE)
    for number in (signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if sys.platform != "win32" else [])):
        signal.signal(number, signal.default_int_handler)
    logs = {name: home / f"{name}-{port}.log" for name in _PROGRAMS}
    running: dict[str, subprocess.Popen[bytes]] = {}
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        stack.callback(lambda: _stop(list(running.values())))
        stack.callback(signal.signal, signal.SIGINT, signal.SIG_IGN)
        say("Starting the Dagster UI ...")
        arguments = ["--host", host, "--port", str(port), *["--read-only"] * is_read_only]
        running["webserver"] = _start("webserver", arguments, company, logs["webserver"])
        is_up = False
        while all(process.poll() is None for process in running.values()):
            if not is_up and (is_up := _answers(host, port)):
                if not is_read_only:  # only now, so that the two do not both create the instance's tables
                    running["daemon"] = _start("daemon", ["run"], company, logs["daemon"])
                say(f"The UI is at http://{f'[{host}]' if ':' in host else host}:{port} . Press Ctrl-C to stop it.")
            time.sleep(0.25)
        stopped = next(name for name, process in running.items() if process.poll() is not None)
        raise UserError(f"Dagster's {stopped} stopped. {logs[stopped]} says why.")
