"""The second process of the command line's run: Dagster, with the session at the other end of a pipe."""

import os
import pickle
import sys
from contextlib import suppress
from typing import Any, BinaryIO

from rubber_pipelines.run.errors import in_one_sentence
from rubber_pipelines.run.garbage import collect_rarely
from schemas.child_processes import pipe_to_parent


class _RemoteSession:
    def __init__(self, answers: BinaryIO, requests: BinaryIO) -> None:
        self._answers, self._requests = answers, requests
        self._outcomes: dict[str, Any] = {}

    def send(self, kind: str, text: str | None) -> None:
        with suppress(OSError):
            pickle.dump((kind, text), self._requests)
            self._requests.flush()

    def inspect(self, name: str) -> Any:
        from dagster import DagsterExecutionInterruptedError

        self.send("step", name)
        try:
            while name not in self._outcomes:
                self._outcomes.update([pickle.load(self._answers)])
        except (EOFError, pickle.UnpicklingError):
            raise DagsterExecutionInterruptedError from None
        if isinstance(outcome := self._outcomes.pop(name), Exception):
            raise outcome
        return outcome


def main() -> None:
    answers = sys.stdin.buffer
    session = _RemoteSession(answers, pipe_to_parent())
    collect_rarely()
    try:
        from rubber_pipelines.company import Company
        from rubber_pipelines.orchestration.execution import execute_inventory

        company = Company(pickle.load(answers))
        cause = execute_inventory(company, session, lambda text: session.send("say", text))
    except Exception as error:
        cause = in_one_sentence(error)
    session.send("end", cause)
    os._exit(0)  # the command waits, and Dagster has closed its files
