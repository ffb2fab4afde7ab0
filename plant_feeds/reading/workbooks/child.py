"""Reads workbooks in a process of their own, so that no file can crash, stall or exhaust the run.

The process starts with the first workbook and serves the rest. It ends when its input closes, and so with its parent.
"""

import atexit
import faulthandler
import gc
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast

from plant_feeds.reading import limits
from schemas.child_processes import pipe_to_parent, start_child
from schemas.problems import Problem
from schemas.sheets import Sheet

READER_STOPPED = "reader_stopped"
"""The code of a failure that may be the machine's and not the file's. It is worth another try on the next run."""

_LARGE_REPLY = 20_000_000


def _send(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    pipe.write(len(data).to_bytes(8, "little"))
    pipe.write(data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8), "little")
    data = pipe.read(size)
    if not data or len(data) < size:
        raise EOFError
    return data


def _limit_memory(size: int) -> None:
    if sys.platform == "win32":
        import ctypes
        import struct

        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION: the flag for a limit on a process's memory, and that limit.
        settings = struct.pack("qqINNINII6QNNNN", 0, 0, 0x100, *[0] * 12, size, 0, 0, 0)
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        kernel.SetInformationJobObject(job, 9, settings, len(settings))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
        kernel.SetErrorMode(2)  # a crash must not wait for someone to close a dialog
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # the limit is lower already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def serve(memory: int) -> None:
    """The child's whole life."""
    from plant_feeds.reading.workbooks.any_format import read_workbook

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = pipe_to_parent()
    _limit_memory(memory)
    gc.set_threshold(100_000)
    while True:
        try:
            kind, content, seconds = pickle.loads(_receive(sys.stdin.buffer))
        except EOFError:
            return
        # This ends a stalled process even when its parent has been killed.
        faulthandler.dump_traceback_later(seconds + 5, exit=True)
        try:
            sheets, warnings = read_workbook(kind, content)
            _send(replies, (sheets, [(each.code, each.message) for each in warnings]))
            del sheets
        except Problem as problem:
            _send(replies, (None, [(problem.code, problem.message)]))
        faulthandler.cancel_dump_traceback_later()


def _stopped(cause: str) -> Problem:
    return Problem(
        READER_STOPPED,
        f"{cause} It will be tried again on the next run. If it fails again, copy its table into a new workbook.",
    )


class Reader:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def _running(self) -> subprocess.Popen[bytes]:
        # After a fork, `poll` finds that the process is not ours, and a new one is started.
        if self.process is None or self.process.poll() is not None:
            self.close()
            self.process = start_child(f"from {__name__} import serve; serve({limits.MEMORY_BYTES:d})")
        return self.process

    def close(self) -> None:
        process, self.process = self.process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def _ask(self, kind: str, content: bytes) -> bytes:
        seconds = limits.SECONDS + limits.SECONDS_PER_MB * len(content) / 1e6
        try:
            process = self._running()
        except OSError as error:
            raise _stopped(f"The process that reads workbooks could not be started ({error.strerror}).") from None
        is_late = threading.Event()

        def give_up() -> None:
            is_late.set()
            process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.start()
        try:
            _send(cast(IO[bytes], process.stdin), (kind, content, seconds))
            return _receive(cast(IO[bytes], process.stdout))
        except (EOFError, OSError, MemoryError):
            self.close()
            if is_late.is_set():
                raise _stopped(f"The workbook was still being read after {seconds:,.0f} seconds.") from None
            raise _stopped("The workbook's reader crashed or ran out of memory.") from None
        except BaseException:  # after Ctrl-C, its reply must not answer for the next file
            self.close()
            raise
        finally:
            timer.cancel()

    def read(self, kind: str, content: bytes) -> tuple[list[Sheet], list[Problem]]:
        with self._lock:
            reply = self._ask(kind, content)
            if len(reply) > _LARGE_REPLY:
                self.close()  # and so give back its memory
        sheets, notes = pickle.loads(reply)
        problems = [Problem(*each) for each in notes]
        if sheets is None:
            raise problems[0]
        return sheets, problems


READER = Reader()
atexit.register(READER.close)
