"""Puts the plants' workbooks into the reports folder. All are made before the first is put there."""

import tempfile
from collections.abc import Callable
from datetime import date
from pathlib import Path

from plant_feeds.archive.blobs import ScratchBlobs
from plant_feeds.archive.ledger import Ledger
from rubber_pipelines.company import Company
from rubber_pipelines.product import change_since
from rubber_pipelines.record.history import latest_inputs, month_of
from rubber_pipelines.reports.plant_record import write_records
from rubber_pipelines.run.calculation import Calculation
from rubber_pipelines.run.dry_run import recalculated_alike, scratch_warehouse
from rubber_pipelines.warehouse.publishing import OutdatedFile, read_published
from schemas.problems import UserError
from schemas.storage.files import write_or_put_beside
from schemas.storage.store import Store

_LATEST = "SELECT coalesce((SELECT max(month) FROM plant_months), max(through)) FROM editions"


def records_folder(company: Company, month: date) -> Path:
    return company.reports / f"{month:%Y-%m}"


def make_records(store: Store, month: date, company: Company) -> dict[Path, bytes]:
    """Each by the path that it is to have."""
    with tempfile.TemporaryDirectory(prefix="rubber-pipelines-") as folder:
        drafts = write_records(store, month, Path(folder), company.name)
        return {company.reports / each.relative_to(folder): each.read_bytes() for each in drafts}


def published_records(company: Company, month: date | None) -> dict[Path, bytes]:
    """Of the latest month, if none is given."""
    try:
        with read_published(company.published) as store:
            return make_records(store, month or store.value(_LATEST), company)
    except OutdatedFile:
        with recalculated_alike(company, Ledger(company.archive)) as store:
            return make_records(store, month or store.value(_LATEST), company)


def records_as_closed(company: Company, month: date, edition: int) -> dict[Path, bytes]:
    """What that close wrote, worked out again from the ledger as it stood then. Empty if there was no such close."""
    ledger = Ledger(company.archive)
    closes = [each for each in ledger.of_kind("close") if (month_of(each), each["edition"]) == (month, edition)]
    if not closes:
        return {}
    del ledger.entries[ledger.entries.index(closes[0]) + 1 :]
    ledger.blobs = ScratchBlobs(company.archive)
    if not change_since(ledger.editions[-1]):
        with scratch_warehouse() as warehouse:
            calculation = Calculation(warehouse, ledger, *latest_inputs(ledger))
            calculation.build("findings")
            if not calculation.result("editions"):
                return make_records(calculation.store, month, company)
    raise UserError(
        f"The records of {month:%B %Y} are not in the reports folder, and cannot be made as they were closed, since "
        "rubber-pipelines has been upgraded. Restore them from a backup, or download records with today's figures."
    )


def save_records(records: dict[Path, bytes], say: Callable[[str], None]) -> list[Path]:
    saved = []
    for path, content in records.items():
        saved.append(write_or_put_beside(path, content))
        if saved[-1] != path:
            say(f"{path.name} is in use and could not be replaced. The new one is {saved[-1].name}.")
    return saved
