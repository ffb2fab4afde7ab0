"""Keeps the warehouse's feed rows in step with the archive, reading only versions that it does not hold."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import pyarrow as pa

from plant_feeds.archive.blobs import Blobs
from plant_feeds.archive.inputs import Version
from plant_feeds.feeds.feed_file import FeedReader
from plant_feeds.feeds.holding_back import FeedFile
from plant_feeds.feeds.resent import earlier_versions, store_once
from plant_feeds.layout.answers.other_layouts import FormInUse
from plant_feeds.reading.workbooks.child import READER_STOPPED
from plant_feeds.registry.model import Registry
from schemas.storage.store import Store, sql_file, to_arrow
from schemas.table import Table
from schemas.tables.feeds import FEED_ROWS, Throughput
from schemas.tables.intake import CLAIMS, FILE_FINDINGS, HELD_BACK, READ_VERSIONS, RESENT, SET_ASIDE

FEED_TABLES = tuple(row.table for row in FEED_ROWS)
CACHED_TABLES = (*FEED_TABLES, CLAIMS, RESENT, FILE_FINDINGS, SET_ASIDE, HELD_BACK, READ_VERSIONS)
Progress = Callable[[Sequence[Version]], Iterable[Version]]
_BATCH_ROWS = 125_000
"""Just over one of DuckDB's row groups, which it writes to the file at once."""


def kind_of(table: Table) -> str:
    return table.name.lstrip("_")


class _Batch:
    """Many files' rows, so that pandera and DuckDB are called once for all of them."""

    def __init__(self, earlier: Mapping[int, Version]) -> None:
        self._earlier = earlier
        self.columns: dict[Table, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self.findings: list[dict[str, Any]] = []
        self.size = 0

    def _extend(self, table: Table, rows: list[tuple[Any, ...]]) -> None:
        for name, values in zip(table.names, zip(*rows, strict=True), strict=False):
            self.columns[table][name] += values

    def add(self, version: Version, fingerprint: str, layouts: str, file: FeedFile) -> None:
        for table, columns in file.rows:
            size = len(columns["source_row"])
            self.size += size
            for name, values in {
                **{name: [None] * size for name in table.names if name not in columns},
                **columns,
                "version_id": [version.id] * size,
                "source_file": [version.path] * size,
            }.items():
                self.columns[table][name] += values
        self.findings += [{"version_id": version.id, **vars(finding)} for finding in file.findings]
        self._extend(SET_ASIDE, [(version.id, *each) for each in file.set_aside])
        self._extend(HELD_BACK, [(version.id, kind_of(table), *rest) for table, *rest in file.held_back])
        self._extend(READ_VERSIONS, [(version.id, version.file_id, fingerprint, json.dumps(file.forms), layouts)])
        self.size += len(file.set_aside)

    def write(self, store: Store, registry: Registry) -> None:
        read = list(self.columns[READ_VERSIONS]["version_id"]) if self.columns else []
        store.append(FILE_FINDINGS, self.findings)
        for table, columns in self.columns.items():
            rows = to_arrow(table, columns)
            columns.clear()
            if table in FEED_TABLES:
                rows = _one_spelling(store, table, rows, registry)
                store.append(CLAIMS, _claims(store, table, rows))
            store.append(table, rows)
        store_once(store, FEED_TABLES, {number: self._earlier[number] for number in read if number in self._earlier})


def _one_spelling(store: Store, table: Table, rows: pa.Table, registry: Registry) -> pa.Table:
    """Where no registry table declares an id, its spelling in the first file that has it stands for all."""
    store.register("new_rows", rows)
    if not registry.plants:
        rows = store.arrow(sql_file(__package__, "respell_plants"))
    if not registry.units and table is Throughput.table:
        store.register("new_rows", rows)
        rows = store.arrow(sql_file(__package__, "respell_units"))
    return rows


def _claims(store: Store, table: Table, rows: pa.Table) -> pa.Table:
    said = [each.name for each in table.typed_columns if each.name not in ("plant_id", "month", "revision", "note")]
    store.register("new_rows", rows)
    query = sql_file(__package__, "claims").replace("{columns}", ", ".join(f'"{name}"' for name in said))
    return store.arrow(query, kind=kind_of(table))


def stored_forms(text: str) -> list[FormInUse]:
    """From the column `forms` of _read_versions."""
    return [(tuple(form), plants) for form, plants in json.loads(text)]


def counted_by_first_release(store: Store, versions: Sequence[Version]) -> dict[int, list[tuple[str, date]]]:
    """For each version, the plants and months for which release 1.0.0 counted its throughput."""
    early = {each.id for each in versions if each.is_from_first_release}
    rows = store.tuples(sql_file(__package__, "counted_by_first_release")) if early else []
    return {number: places for number, places in rows if number in early}


def read_feeds(store: Store, versions: Sequence[Version], blobs: Blobs, registry: Registry, progress: Progress) -> int:
    """Returns how many versions had to be read."""
    counted = counted_by_first_release(store, versions)
    wanted = {
        each.id: f"{each.file_id} {each.path} {each.sha256} {each.received_on} {registry.reading_fingerprint} "
        f"{len(counted.get(each.id, ()))}"
        for each in versions
    }
    reader, paths = FeedReader(registry), {each.id: each.path for each in versions}

    def is_current(number: int, fingerprint: str, forms: str, layouts: str) -> bool:
        if wanted.get(number) != fingerprint:
            return False
        return layouts == (reader.layouts_fingerprint(paths[number], stored_forms(forms)) if registry.layouts else "")

    held = store.tuples("SELECT version_id, file_id, fingerprint, forms, layouts FROM _read_versions")
    # A file's versions share rows, so they are read again together.
    changed = {number: file_id for number, file_id, *rest in held if not is_current(number, *rest)}
    stale = {*changed.values(), *(each.file_id for each in versions if each.id in changed)}
    if outdated := [number for number, file_id, *_ in held if file_id in stale]:
        store.register("outdated", pa.table({"version_id": outdated}))
        for table in CACHED_TABLES:
            store.execute(f"DELETE FROM {table.name} WHERE version_id IN (FROM outdated)")
    kept = {number for number, file_id, *_ in held if file_id not in stale}
    unread, earlier = [version for version in versions if version.id not in kept], earlier_versions(versions)
    batch = _Batch(earlier)
    for version in progress(unread):
        file = reader.read(version.path, blobs.read(version.sha256), version.received_on, counted.get(version.id, ()))
        # A reader that was stopped may have lacked only memory or time, so the next run tries again.
        is_final = all(finding.code != READER_STOPPED for finding in file.findings)
        layouts = reader.layouts_fingerprint(version.path, file.forms)
        batch.add(version, wanted[version.id] if is_final else "", layouts, file)
        if batch.size > _BATCH_ROWS:
            batch.write(store, registry)
            batch = _Batch(earlier)
    batch.write(store, registry)
    return len(unread)
