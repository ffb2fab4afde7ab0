"""A plant's monthly record for an inspector, as a workbook. It holds nothing of any other plant."""

from datetime import date
from pathlib import Path

from rubber_pipelines.reports.lateness import absences
from rubber_pipelines.reports.names import Names
from rubber_pipelines.reports.record_sheets import annual, basis, exceptions, factors, limits, monthly, sample, summary
from rubber_pipelines.reports.record_sheets.record import Record
from rubber_pipelines.reports.rule_summaries import write_summaries
from rubber_pipelines.reports.spreadsheets import Book, new_book
from rubber_pipelines.reports.usual_masses import usual_masses
from schemas.problems import UserError
from schemas.storage.file_names import file_stem
from schemas.storage.store import Store
from schemas.tables.registry import Plant

_SHARED_SHEETS = {
    "Compliance": (limits.limits_by_month, limits.deviations, exceptions.gaps, exceptions.restatements),
    "By unit": (monthly.by_unit, monthly.throughput),
    "Basis": (basis.materials, basis.controls, sample.sample, factors.factors),
}
"""Tables that are often short follow one another, since each sheet starts a page."""


def _write(record: Record, book: Book) -> None:
    def shared(name: str) -> None:
        sheet = book.printed(name)
        for write in _SHARED_SHEETS[name]:
            write(record, sheet)

    summary.summary(record, book)
    shared("Compliance")
    shared("By unit")
    monthly.emissions(record, book)
    shared("Basis")
    annual.annual(record, book)


def write_records(store: Store, month: date, reports: Path, company: str = "") -> list[Path]:
    """The edition is in each name, so the workbook that was signed is never overwritten with other figures."""
    query = "FROM plants SEMI JOIN (FROM plant_months WHERE month = $month) USING (plant_id) ORDER BY plant_id"
    plants, edition = store.records(Plant, query, month=month), store.value("SELECT max(edition) FROM editions")
    if not plants:
        raise UserError(f"No plant has records for {month:%Y-%m}. Choose a month that the inventory covers.")
    paths = [reports / f"{month:%Y-%m}" / f"{file_stem(plant.plant_id)}-edition-{edition}.xlsx" for plant in plants]
    masses, names, absent = usual_masses(store), Names(store), absences(store)
    footing = f"Air emissions record, {month:%B %Y}, edition {edition}"
    for plant, path in zip(plants, paths, strict=True):
        own = [each for each in absent if each.plant_id == plant.plant_id]
        record = Record(store, names, plant, month, masses[plant.plant_id], company, own)
        heading = ", ".join(
            filter(None, [names.plant(plant.plant_id), company, plant.permit and f"permit {plant.permit}"])
        )
        with new_book(path, heading, footing, is_a4=plant.country not in (None, "US", "CA", "MX")) as book:
            _write(record, book)
    return paths + (write_summaries(store, month, paths[0].parent, company) if month.month in (6, 12) else [])
