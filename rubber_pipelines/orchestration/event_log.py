"""Dagster's SQLite event log, made quick.

Dagster's own class builds a new engine for each of a run's several hundred events, so each one connects, compiles its
SQL, looks up the tables and syncs the disk again. This one writes the same files, and is named in the settings as any
storage class is.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import RLock
from typing import Any

import sqlalchemy
from dagster import EventLogEntry
from dagster._core.storage.event_log import SqliteEventLogStorage

_INDEX = "index"
_BUSY_SECONDS = 30
_OPEN_FILES = 4
"""There is one for each run, and a server sees any number of runs."""


class PooledEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, sqlalchemy.Engine] = {}
        """The one used last stands last."""
        self._found: set[tuple[str, str]] = set()
        self._turn = RLock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "PooledEventLog":
        return cls(inst_data=inst_data, **config_value)

    def _new_engine(self, shard: str) -> sqlalchemy.Engine:
        if shard not in self._initialized_dbs:
            with super().run_connection(shard):  # which creates the file's tables
                pass
        engine = sqlalchemy.create_engine(self.conn_string_for_shard(shard), connect_args={"timeout": _BUSY_SECONDS})
        # In WAL mode this cannot corrupt the file; a power cut may only lose the last events.
        sqlalchemy.event.listen(engine, "connect", lambda each, _: each.execute("PRAGMA synchronous=NORMAL"))
        return engine

    @contextmanager
    def run_connection(self, run_id: str | None = None) -> Iterator[sqlalchemy.Connection]:
        shard = _INDEX if run_id is None else run_id  # events of no run have the id ""
        with self._turn:
            engine = self._engines.pop(shard) if shard in self._engines else self._new_engine(shard)
            self._engines[shard] = engine
            if len(self._engines) > _OPEN_FILES:
                self._engines.pop(next(iter(self._engines))).dispose()
            with engine.begin() as connection:
                yield connection

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.run_connection(_INDEX)

    def store_event(self, event: EventLogEntry) -> None:
        super().store_event(event)
        # The UI follows a run by watching this file, but the event has gone to its write-ahead log.
        os.utime(self.path_for_shard(event.run_id))

    def _has(self, kind: str, name: str, look: Callable[[str], bool]) -> bool:
        """Migrations only add, so what was found once is not looked for again."""
        if (kind, name) not in self._found and look(name):
            self._found.add((kind, name))
        return (kind, name) in self._found

    def has_table(self, table_name: str) -> bool:
        return self._has("table", table_name, super().has_table)

    def has_secondary_index(self, name: str) -> bool:
        return self._has("index", name, super().has_secondary_index)

    def _has_asset_key_col_on_connection(self, conn: sqlalchemy.Connection, column_name: str) -> bool:
        look = super()._has_asset_key_col_on_connection
        return self._has("column", column_name, lambda name: look(conn, name))

    def dispose(self) -> None:
        super().dispose()
        while self._engines:
            self._engines.popitem()[1].dispose()
