"""What all requests share: the company, Dagster, and what has been worked out from files that have not changed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

from plant_feeds.archive.inbox import list_files
from plant_feeds.registry.model import Registry
from rubber_pipelines.company import Company
from rubber_pipelines.pages.guard import Access
from rubber_pipelines.pages.runs import Runs
from rubber_pipelines.run.dry_run import current_registry
from rubber_pipelines.warehouse.publishing import newest, read_published
from schemas.problems import UserError
from schemas.storage.store import Store

T = TypeVar("T")


class Site:
    def __init__(self, folder: Path, access: Access, runs: Runs, dagster: str | int) -> None:
        """`dagster` is the address of Dagster's UI, or its port under the host name by which the pages are reached."""
        self.folder, self.access, self.runs, self.dagster = folder, access, runs, dagster
        self.open_visits = 0
        self._kept: dict[object, tuple[object, Any]] = {}
        self._locks: dict[object, threading.Lock] = {}

    @property
    def company(self) -> Company:
        """Afresh, so that changed settings show."""
        return Company(self.folder)

    def _keep(self, key: object, state: object, make: Callable[[], T]) -> T:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept or self._kept[key][0] != state:
                self._kept[key] = state, make()
            return cast(T, self._kept[key][1])

    def published_state(self) -> tuple[int, int, int] | None:
        """When it was written, and what tells it from another. None if nothing is published."""
        try:
            status = newest(self.company.published).stat()
        except FileNotFoundError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    def published(self) -> AbstractContextManager[Store]:
        if not self.published_state():
            raise UserError("There are no figures yet. Set up your plants, and send a first file.")
        return read_published(self.company.published)

    @contextmanager
    def published_if_any(self) -> Iterator[Store | None]:
        if self.published_state():
            with self.published() as store:
                yield store
        else:
            yield None

    def kept(self, summary: Callable[[Store], T]) -> T:
        """Worked out once for each published file. Callers must not change it."""

        def make() -> T:
            with self.published() as store:
                return summary(store)

        return self._keep(summary, self.published_state(), make)

    def registry(self) -> Registry:
        """As the folder has it now."""
        state = [
            (path, str(status) if isinstance(status, OSError) else (status.st_ctime_ns, status.st_mtime_ns))
            for path, _, status in list_files(self.folder, "registry")
        ]
        return self._keep(Registry, state, lambda: current_registry(self.company)[0])
