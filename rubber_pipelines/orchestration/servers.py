"""Starts and stops the staff pages, and Dagster's web server and daemon."""

import gc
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
from rubber_pipelines.orchestration.instance import PAGES_VARIABLE, dagster_home, pages_address_file
from rubber_pipelines.pages.app import serving
from rubber_pipelines.pages.guard import Access, http_url, is_loopback
from rubber_pipelines.pages.runs import Runs
from rubber_pipelines.pages.site import Site
from schemas.problems import UserError
from schemas.storage.files import write_file

_WORKSPACE = (
    b"load_from:\n  - python_module: {module_name: rubber_pipelines.definitions, location_name: rubber_pipelines}\n"
)
_PROGRAMS = ("webserver", "daemon")
_STOP_SECONDS = 20
_PAGES_OFFSET = 100


def _listen(host: str, port: int, option: str) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", error)
        raise UserError(f"{host}:{port} cannot be used ({cause}). Choose another with {option} or --host.") from None


def _listen_for_pages(host: str, port: int, pages_port: int | None) -> socket.socket:
    """A port that nobody asked for must not keep Dagster's UI from starting, so any free one will do."""
    with suppress(UserError):
        return _listen(host, pages_port or port + _PAGES_OFFSET, "--pages-port")
    return _listen(host, pages_port or 0, "--pages-port")


def _answers(host: str, port: int) -> bool:
    with suppress(OSError), socket.create_connection((host, port), 1):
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


def _start(program: str, arguments: list[str], company: Company, pages_url: str, log: Path) -> subprocess.Popen[bytes]:
    home = dagster_home(company)
    with log.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.{program}", *arguments, "-w", str(home / "workspace.yaml")],
            env={
                **os.environ,
                "DAGSTER_HOME": str(home),
                FOLDER_VARIABLE: str(company.folder),
                PAGES_VARIABLE: pages_url,
            },
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )


def serve(
    company: Company,
    access: Access,
    port: int,
    pages_port: int | None,
    dagster_url: str | None,
    say: Callable[[str], None],
) -> None:
    """Returns on Ctrl-C or SIGTERM. A read-only server starts no daemon, so it can stand beside a full one."""
    gc.set_threshold(50_000)  # unlike the other commands, this one runs for months
    host = access.host
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    if not is_loopback(host):
        say(
            f"Warning: the pages and Dagster's UI have no login. Anyone who can reach {host} can use them. "
            "See docs/operations/README.md."
        )
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        with _listen(host, port, "--port"):
            listener = stack.enter_context(_listen_for_pages(host, port, pages_port))
        _ = company.settings  # refuse bad settings here, where the message is seen
        pages_url = access.proxy_url or http_url(host if host == local else socket.getfqdn(), listener.getsockname()[1])
        home = dagster_home(company)
        write_file(home / "workspace.yaml", _WORKSPACE)
        if not access.is_read_only:
            write_file(pages_address_file(company), pages_url.encode())
        for number in (signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if sys.platform != "win32" else [])):
            signal.signal(number, signal.default_int_handler)
        logs = {name: home / f"{name}-{port}.log" for name in _PROGRAMS}
        running: dict[str, subprocess.Popen[bytes]] = {}
        stack.callback(lambda: _stop(list(running.values())))
        say("Starting ...")
        arguments = ["--host", host, "--port", str(port), *["--read-only"] * access.is_read_only]
        running["webserver"] = _start("webserver", arguments, company, pages_url, logs["webserver"])
        site = Site(company.folder, access, Runs(http_url(local, port), company.run_tags), dagster_url or port)
        pages = stack.enter_context(serving(site, listener))
        stack.callback(signal.signal, signal.SIGINT, signal.SIG_IGN)
        is_up = False
        while all(process.poll() is None for process in running.values()):
            if not pages.is_alive():
                raise UserError("The staff pages stopped. Start `ui` again.")
            if not is_up and (is_up := _answers(local, port)):
                if not access.is_read_only:  # only now, so that the two do not both create the instance's tables
                    running["daemon"] = _start("daemon", ["run"], company, pages_url, logs["daemon"])
                say(f"Open {pages_url} for the staff pages.")
                say(f"The Dagster UI is at {http_url(host, port)} . Press Ctrl-C to stop both.")
            time.sleep(0.25)
        stopped = next(name for name, process in running.items() if process.poll() is not None)
        raise UserError(f"Dagster's {stopped} stopped. {logs[stopped]} says why.")
