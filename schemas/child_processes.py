"""Both ends of a second Python process that is spoken to over its standard input and output."""

import os
import subprocess
import sys
from typing import BinaryIO


def start_child(code: str, has_own_session: bool = False) -> "subprocess.Popen[bytes]":
    """It imports from where this process does, and not from the working folder."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import sys; sys.path[:] = sys.argv[1:]; {code}", *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("RUBBER_PIPELINES_DEBUG") else subprocess.DEVNULL,
        start_new_session=has_own_session,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def pipe_to_parent() -> BinaryIO:
    """Takes standard output for itself, so that whatever a library prints cannot pass for a message."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe
