"""Turns the rows under a header into one list of cells per column, whichever way the table is laid out."""

from collections.abc import Sequence

from plant_feeds.reading.dates import is_month, month_number
from plant_feeds.reading.headers import DAY, YEAR, Header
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


def lay_out(header: Header, rows: Sequence[Sequence[Cell]]) -> tuple[dict[str, Sequence[Cell]], list[int]]:
    """The cells of each column, and the index in `rows` that each record came from."""
    across = list(zip(*rows, strict=False))
    origins = list(range(len(rows)))
    cells: dict[str, Sequence[Cell]] = {name: across[index] for name, index in header.positions.items()}
    if header.months:
        # A month with nothing under it is one that the plant has not reached yet.
        reported = [index for index in header.months if any(map(cell_text, across[index]))]
        cells = {name: [*column] * len(reported) for name, column in cells.items()}
        cells["month"] = [header.months[index] for index in reported for _ in rows]
        cells["quantity"] = [cell for index in reported for cell in across[index]]
        if header.measures:
            cells[HEADER_MEASURE] = [header.measures.get(index, "") for index in reported for _ in rows]
        origins *= len(reported)
    elif measure := header.measures.get(header.positions.get("quantity", -1)):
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
    return cells, origins
