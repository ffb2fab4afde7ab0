"""The command line's run. Dagster executes the job in a second process, and its steps get their outcomes from this one.

Loading Dagster and writing its log take a quarter of a monthly run, and so go on beside the calculation.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rubber_pipelines.run.errors import INTERRUPTED
from schemas.child_processes import start_child
from schemas.problems import UserError
from schemas.storage.checks import FailedCheck

if TYPE_CHECKING:
    from plant_feeds.feeds.cache import Progress
    from rubber_pipelines.run.session import Session

_LOST = "Its process ended."
_SECONDS_TO_END = 30
Say = Callable[[str], None]


@contextmanager
def _dagster_process() -> Iterator["subprocess.Popen[bytes]"]:
    # Ctrl-C is for this process. That one ends the run when its input ends.
    process = start_child(f"from {__package__}.job_process import main; main()", has_own_session=True)
    try:
        yield process
    finally:
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.communicate(timeout=_SECONDS_TO_END)
        process.kill()
        process.wait()


def _outcome(session: "Session", name: str) -> object:
    """Or its failure; either in a form that can be pickled."""
    try:
        return replace(session.inspect(name), value=None)
    except FailedCheck as error:
        return error
    except UserError as error:
        return UserError(error.message, error.findings)
    except Exception as error:
        fault = RuntimeError(repr(error))
        fault.add_note(traceback.format_exc())
        return fault


def _publish(session: "Session") -> None:
    """Ctrl-C must not leave the new file beside the old overview. A failure is kept, for its step to tell."""
    with ExitStack() as stack, suppress(Exception):
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        session.build("reports")


def _serve(session: "Session", process: "subprocess.Popen[bytes]", say: Say) -> str | None:
    """Returns why the job failed, if it did."""
    from rubber_pipelines import catalog

    requests, answers, told = process.stdout, process.stdin, set()
    assert requests and answers

    def send(message: Any) -> None:
        with suppress(OSError):  # it has ended, and its last message says why
            pickle.dump(message, answers)
            answers.flush()

    def tell(name: str) -> None:
        if name not in told:
            told.add(name)
            if name == "inventory_file":
                _publish(session)
            send((name, _outcome(session, name)))

    send(session.company.folder)
    # What nobody outside the run can see need not wait for its step. Publishing does.
    for name, asset in catalog.assets().items():
        if asset.group != "published" and not session.error:
            tell(name)
    while True:
        try:
            kind, text = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            return _LOST
        if kind == "end":
            return str(text) if text else None
        (tell if kind == "step" else say)(text)


def _execute_job_in(process: "subprocess.Popen[bytes]", session: "Session", say: Say) -> None:
    if not (cause := _serve(session, process, say)):
        return
    if session.error:
        raise session.error
    say(f"Dagster could not follow this run to its end, so the UI will show only a part. {cause}")
    _publish(session)
    session.build()


def execute_job(session: "Session", say: Say) -> None:
    """In this process. Raises `UserError` if the run fails."""
    with warnings.catch_warnings(action="ignore"):
        from rubber_pipelines.orchestration.execution import execute_inventory

        if cause := execute_inventory(session.company, session, say):
            raise session.error or UserError(cause)


def _run(folder: Path, through: date | None, say: Say, progress: "Progress") -> None:
    with ExitStack() as stack:
        process = None
        if "dagster" not in sys.modules and (os.cpu_count() or 1) > 1:  # otherwise it would save nothing
            with suppress(OSError):
                process = stack.enter_context(_dagster_process())
        from rubber_pipelines.run.session import Session  # only now, so that the two processes load side by side

        session = stack.enter_context(Session(folder, through, say, progress))
        session.begin_inventory()
        session.company.through(through)  # a month that cannot be counted is the user's slip, and no failure to mail
        if process:
            _execute_job_in(process, session, say)
        else:
            execute_job(session, say)


def run_inventory_job(folder: Path, through: date | None, say: Say, progress: "Progress") -> None:
    """Raises `UserError` if the run fails."""
    try:
        with warnings.catch_warnings(action="ignore"):
            _run(folder, through, say, progress)
    except KeyboardInterrupt:
        raise UserError(INTERRUPTED) from None
