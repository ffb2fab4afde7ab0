"""Makes Dagster's SQLite event log quick for the length of one command.

Dagster builds a new engine for each of a run's several hundred events, so each one connects, compiles its SQL and
syncs the disk again. There is no setting for it. If a later Dagster moves the function, runs are only slower.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log.sqlite import sqlite_event_log


@contextmanager
def reusing_connections() -> Iterator[None]:
    module: Any = sqlite_event_log
    original = getattr(module, "create_engine", None)
    engines: dict[str, Any] = {}

    def shared_engine(url: str, **options: Any) -> Any:
        if url not in engines:
            engine = engines[url] = sqlalchemy.create_engine(url, **{**options, "poolclass": sqlalchemy.QueuePool})
            # In WAL mode this cannot corrupt the file; a power cut may only lose the last events.
            sqlalchemy.event.listen(
                engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous=NORMAL")
            )
            engine.dispose = lambda close=True: None  # type: ignore[method-assign]
        return engines[url]

    module.create_engine = shared_engine
    try:
        yield
    finally:
        module.create_engine = original
        for engine in engines.values():
            engine.pool.dispose()
