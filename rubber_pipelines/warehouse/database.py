"""The private warehouse. It is only a cache of the archive, so at the least doubt it is thrown away and rebuilt."""

import json
import shutil
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any

import duckdb

from plant_feeds.archive.ledger import FORMAT_VERSION, refuse_newer
from rubber_pipelines.product import Product
from rubber_pipelines.warehouse.structure import create_structure
from schemas.storage.files import file_sha256, write_file
from schemas.storage.store import Store, literal

FILE_NAME = "warehouse.duckdb"
SETTINGS: dict[str, Any] = {
    "storage_compatibility_version": "v1.0.0",  # so that any DuckDB from 1.0 on opens the published copy
    "memory_limit": "2GB",  # beyond it, DuckDB spills to disk
    "fsync_mode": "none",  # the seal catches a torn file, and the published copy is synced
}
_HEADER_BYTES = 3 * 4096  # every checkpoint that writes anything changes these
_MAILABLE_BLOCKS = 56  # 14.7 MB, which is under 20 MB as an attachment
_COMPACT_UP_TO_ROWS = 300_000
"""Beyond this, a copy would cost more time than its smaller size is worth."""
Connect = Callable[[], AbstractContextManager[duckdb.DuckDBPyConnection]]


def _code_fingerprint() -> str:
    """Cached rows are good only for the very code that read them."""
    return json.dumps(Product.installed().as_details())


class Warehouse:
    """Sealed with its hash when a run leaves it in good order. A missing or wrong seal means a rebuild."""

    def __init__(self, folder: Path, connect: Connect | None = None) -> None:
        self.path = folder / FILE_NAME
        self._seal = folder / "seal.json"
        self._connect = connect or (lambda: duckdb.connect(config=SETTINGS))
        self._working_copy = self.path
        self._stack = ExitStack()
        self._store: Store | None = None
        self._hashed: tuple[object, str] | None = None
        self.was_damaged = False

    def _sha256(self) -> str:
        """A run opens and seals the file twice, and need not read it again where nothing has written to it."""
        status = self.path.stat()
        with self.path.open("rb") as file:
            state = (status.st_mtime_ns, status.st_size, file.read(_HEADER_BYTES))
        if self._hashed is None or self._hashed[0] != state:
            self._hashed = state, file_sha256(self.path)
        return self._hashed[1]

    def read_seal(self) -> dict[str, Any]:
        try:
            seal: dict[str, Any] = json.loads(self._seal.read_bytes())
            refuse_newer(self._seal, seal["format"])
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        return seal

    def _open(self) -> Store:
        if "?" in str(self.path):  # DuckDB takes it for a URL's, and would put its log in a folder that does not exist
            scratch = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="rubber-pipelines-"))
            self._working_copy = Path(scratch) / FILE_NAME
            if self.path.exists():
                shutil.copyfile(self.path, self._working_copy)
        store, place = Store(self._stack.enter_context(self._connect())), str(self._working_copy)
        store.execute(f"SET temp_directory = {literal(f'{place}.tmp')}")
        # No log of writes: a file that was not closed in good order is rebuilt, and never recovered.
        store.execute(f"ATTACH {literal(place)} AS warehouse (RECOVERY_MODE no_wal_writes); USE warehouse")
        return store

    def _reopen(self) -> Store | None:
        seal = self.read_seal()
        if not self.path.exists() or seal.get("code", _code_fingerprint()) != _code_fingerprint():
            return None
        if seal.get("sha256") == self._sha256() and not self.path.with_suffix(".duckdb.wal").exists():
            with suppress(duckdb.Error):  # such as a client that holds it open
                return self._open()
        self.was_damaged = True
        return None

    @property
    def store(self) -> Store:
        if self._store is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._store = self._reopen()
        if self._store is None:
            self.path.unlink(missing_ok=True)
            self.path.with_suffix(".duckdb.wal").unlink(missing_ok=True)
            store = self._open()
            create_structure(store)
            self._store = store
        return self._store

    def close(self) -> None:
        """Close without sealing."""
        self._store = None
        self._stack.close()

    def _compact(self, store: Store) -> Path | None:
        """A copy without the blocks that earlier runs left empty, which are half of a small company's file.

        Smaller blocks would save more, but DuckDB 1.0 cannot read them.
        """
        name = store.value("SELECT current_database()")
        sizes = "SELECT total_blocks, free_blocks FROM pragma_database_size() WHERE database_name = $name"
        rows = "SELECT sum(estimated_size) FROM duckdb_tables() WHERE database_name = $name"
        [(blocks, empty)] = store.tuples(sizes, name=name)
        if blocks <= _MAILABLE_BLOCKS or empty < blocks / 8 or store.value(rows, name=name) > _COMPACT_UP_TO_ROWS:
            return None
        copy = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="rubber-pipelines-"))) / FILE_NAME
        store.execute(f'ATTACH {literal(str(copy))} AS compact; COPY FROM DATABASE "{name}" TO compact')
        store.execute("CHECKPOINT compact; DETACH compact")
        return copy

    def close_and_seal(self, ledger_entries: int) -> None:
        if self._store is not None:
            self._store.execute("CHECKPOINT")  # closing does the same, but hides a full disk
            latest = self._compact(self._store) or self._working_copy
            if latest != self.path:
                self._store.connection.close()
                shutil.copyfile(latest, self.path)
            self.close()
            seal = {
                "format": FORMAT_VERSION,
                "code": _code_fingerprint(),
                "sha256": self._sha256(),
                "entries": ledger_entries,
                "version": Product.installed().version,
            }
            write_file(self._seal, json.dumps(seal).encode())
