"""Lets the command line calculate while Dagster loads and writes its log, which would be a quarter of a monthly run."""

import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

from rubber_pipelines import catalog
from rubber_pipelines.reports.overview import compile_templates
from rubber_pipelines.run.calculation import Outcome
from rubber_pipelines.run.session import Session

_SWITCH_SECONDS = 0.0002
"""At Python's default, the calculation would wait 5 ms for its turn after each of its queries."""


class HeadStart:
    """Stands in for the session in the job's steps. One thread at a time uses the session."""

    def __init__(self, session: Session, begun: dict[str, Future[Outcome]]) -> None:
        self._session, self._begun = session, begun

    def inspect(self, name: str) -> Outcome:
        if begun := self._begun.get(name):
            if not begun.done():
                compile_templates()  # rather than wait; it does nothing the second time
            return begun.result()
        wait(self._begun.values())
        return self._session.inspect(name)


def _stop(worker: ThreadPoolExecutor) -> None:
    """The session must not close under the asset that is being built, however often Ctrl-C is pressed."""
    while True:
        with suppress(KeyboardInterrupt):
            return worker.shutdown(cancel_futures=True)


@contextmanager
def head_start(session: Session) -> Iterator[HeadStart]:
    """Begins the assets that nobody outside the run can see. Publishing is left to the job's own steps."""
    names = [name for name, asset in catalog.assets().items() if asset.group != "published"]
    usual, worker = sys.getswitchinterval(), ThreadPoolExecutor(1)
    try:
        begun = {}
        with suppress(Exception):  # the step that is to blame fails with it
            session.build("feed_rows")  # here, where Ctrl-C stops it: reading can take minutes, and is all Python
            sys.setswitchinterval(_SWITCH_SECONDS)
            begun = {name: worker.submit(session.inspect, name) for name in names}
        yield HeadStart(session, begun)
    finally:
        _stop(worker)
        sys.setswitchinterval(usual)
