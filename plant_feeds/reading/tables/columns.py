"""Turns the rows under a header into one list of cells per column."""

from collections.abc import Sequence

from plant_feeds.reading.tables.headers import DAY, YEAR, Header
from plant_feeds.reading.values.dates import is_month, month_number
from schemas.sheets import Cell, cell_text

HEADER_MEASURE = "header_measure"


def _with_year(month: Cell, year: Cell) -> Cell:
    if number := month_number(cell_text(month)):
        return f"{cell_text(year)}-{number}" if cell_text(year) else month
    return month


def is_year_at_odds(month: Cell, year: Cell) -> bool:
    """True if a full month and a year column beside it disagree."""
    text = cell_text(year)
    return bool(text) and is_month(month) and text[-2:] not in cell_text(month)


def by_column(header: Header, rows: Sequence[Sequence[Cell]]) -> dict[str, Sequence[Cell]]:
    across = list(zip(*rows, strict=False))
    cells: dict[str, Sequence[Cell]] = {name: across[index] for name, index in header.positions.items()}
    if measure := header.measures.get(header.positions.get("quantity", -1)):
        cells[HEADER_MEASURE] = [measure] * len(rows)
    if YEAR in cells and "month" in cells:
        cells["month"] = list(map(_with_year, cells["month"], cells[YEAR]))
    if DAY in cells:  # beside a month's bare name, the date says which year
        pairs = zip(cells["month"], cells[DAY], strict=True)
        cells["month"] = [day if month_number(cell_text(month)) and is_month(day) else month for month, day in pairs]
    if HEADER_MEASURE in cells:
        stated = cells.get("unit", cells[HEADER_MEASURE])
        cells["unit"] = [
            own if cell_text(own) else usual for own, usual in zip(stated, cells[HEADER_MEASURE], strict=True)
        ]
    return cells
