"""Chooses which version's rows count for each unit and month, and says what it passed over."""

from collections.abc import Iterator
from datetime import date
from typing import TypeVar

import pyarrow as pa

from plant_feeds.archive.inputs import Inputs
from plant_feeds.feeds.cache import kind_of
from schemas.problems import Finding, some
from schemas.storage.store import Store, sql_file
from schemas.tables.feeds import FeedRow
from schemas.tables.intake import ACCEPTED, PASSED_OVER

F = TypeVar("F", bound=FeedRow)
_WITHDRAWN = pa.schema([("version_id", pa.int32()), ("month", pa.date32())])
_NOTICES = {
    "duplicate": "Another file has the same rows for {months}. They count once.",
    "superseded": "Some rows for {months} do not count, since another file has a higher revision.",
    "withdrawn": "The rows for {months} were withdrawn and do not count. The file's page, or "
    "`withdraw --undo`, brings them back.",
    "earlier_version": "The rows for {months} still come from an earlier version of this file, since this version "
    "lacks them or has them held back. If they are wrong, withdraw those months.",
}


def _conflicts(store: Store) -> Iterator[Finding]:
    for plant, month, files, kept_file, subjects in store.tuples(sql_file(__package__, "conflicts")):
        outcome = f"The earlier figures, from {kept_file}, are kept." if kept_file else "None of them counts."
        yield Finding(
            code="conflict",
            source_file=files[-1],
            plant_id=plant,
            month=month,
            message=f"{' and '.join(files)} give different rows for {some(subjects)} at {plant} in {month:%Y-%m}. "
            f"{outcome} To settle it, give the right file a higher revision, take the wrong one out of feeds/, "
            "or withdraw it.",
        )


def select_rows(store: Store, inputs: Inputs) -> list[Finding]:
    withdrawn = [{"version_id": number, "month": month} for number, month in inputs.withdrawn()]
    store.register("withdrawn", pa.Table.from_pylist(withdrawn, _WITHDRAWN))
    store.temporary("file_versions", sql_file(__package__, "file_versions"))
    store.temporary("withdrawn_rows", sql_file(__package__, "withdrawn_rows"))
    store.temporary("carried", sql_file(__package__, "carried"))
    store.temporary("contested", sql_file(__package__, "contested"))
    store.temporary("claim_status", sql_file(__package__, "claim_status"), edition=inputs.edition)
    store.fill(ACCEPTED, sql_file(__package__, "accepted"))
    store.fill(PASSED_OVER, "FROM claim_status WHERE status <> 'counted'")
    notices = [
        Finding(severity="warning", code=status, source_file=file, message=_NOTICES[status].format(months=some(months)))
        for file, status, months in store.tuples(sql_file(__package__, "file_notices"))
    ]
    in_files = store.records(Finding, sql_file(__package__, "open_file_findings"), edition=inputs.edition)
    return [*inputs.unread, *in_files, *_conflicts(store), *notices]


def accepted_rows(store: Store, row_type: type[F], through: date) -> list[F]:
    query = sql_file(__package__, "accepted_rows").replace("{table}", row_type.table.name)
    return store.records(row_type, query, kind=kind_of(row_type.table), through=through)
