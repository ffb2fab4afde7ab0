"""A workbook for one plant and month, with its units filled in and drop-down lists."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from xlsxwriter.utility import xl_range_abs

from plant_feeds.registry.model import Registry
from rubber_pipelines.reports.spreadsheets import new_book
from rubber_pipelines.warehouse.publishing import read_published
from schemas.measures import MEASURES
from schemas.problems import Problem, UserError

_COLUMNS = {
    "plant_id": 14,
    "month": 10,
    "unit_id": 16,
    "process": 24,
    "material_id": 18,
    "quantity": 14,
    "unit": 11,
    "revision": 9,
    "note": 40,
}
_SPARE_ROWS = 200
_HELP = "Type each unit's quantity, or 0 if it was idle. For a second material, copy the unit's row."


def _last_reported(published: Path) -> dict[tuple[str, str], list[tuple[str | None, str | None]]]:
    """The materials and units of measure of each unit's latest month, if a run has published any."""
    query = """
        SELECT plant_id, unit_id, list(DISTINCT (material_id, unit) ORDER BY (material_id, unit))
        FROM (FROM _bases QUALIFY last_month = max(last_month) OVER (PARTITION BY plant_id, unit_id))
        GROUP BY ALL
    """
    with suppress(UserError), read_published(published) as store:
        return {(plant_id, unit_id): names for plant_id, unit_id, names in store.tuples(query)}
    return {}


def write_template(registry: Registry, published: Path, plant: str, month: date, path: Path) -> None:
    usual = _last_reported(published)
    try:
        plant_id = registry.find_plant(plant)
    except Problem as problem:
        raise UserError(problem.message) from None
    units = [
        unit for unit in registry.plant_units.get(plant_id, ()) if unit.in_force(month) and unit.process != "measured"
    ]
    if not units or (plant_id in registry.plants and not registry.plants[plant_id].in_force(month)):
        raise UserError(
            f"{plant_id} has no unit in force in {month:%Y-%m}. "
            "Check the month, or add its units to the set-up sheet units."
        )
    if path.exists():
        raise UserError(
            f"{path} exists already, and may have been filled in. Remove it, or name another with --output."
        )
    lists = {
        "unit_id": [unit.unit_id for unit in units],
        "material_id": sorted(registry.materials),
        "unit": list(MEASURES),
    }
    with new_book(path) as book:
        sheet = book.sheet("Throughput", [])
        for column, (name, width) in enumerate(_COLUMNS.items()):
            sheet.set_column(column, column, width, None if name in ("quantity", "revision") else book.formats["text"])
        book.put(sheet, 0, [_HELP], "plain")
        book.header(sheet, 1, list(_COLUMNS))
        sheet.freeze_panes(2, 0)
        rows = [(unit, *names) for unit in units for names in usual.get((plant_id, unit.unit_id), [(None, None)])]
        for row, (unit, material, measure) in enumerate(rows, 2):
            book.put(
                sheet, row, [plant_id, f"{month:%Y-%m}", unit.unit_id, unit.process, material, None, measure], "text"
            )
        choices, last = book.sheet("Lists", []), len(rows) + _SPARE_ROWS
        choices.hide()
        for at, (name, values) in enumerate(lists.items()):
            for row, value in enumerate(values):
                book.put(choices, row, [value], "text", at)
            if values:
                column = list(_COLUMNS).index(name)
                sheet.data_validation(
                    2,
                    column,
                    last,
                    column,
                    {"validate": "list", "source": f"=Lists!{xl_range_abs(0, at, len(values) - 1, at)}"},
                )
        column = list(_COLUMNS).index("quantity")
        sheet.data_validation(
            2,
            column,
            last,
            column,
            {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": "Type a number, 0 or more."},
        )
