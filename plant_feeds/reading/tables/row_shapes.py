"""Rows of a text file whose cells have shifted: a stray separator moves the rest, and an open quote swallows rows."""

import re
from collections.abc import Sequence

from plant_feeds.reading.tables.headers import Header
from plant_feeds.reading.tables.non_data import number_positions
from plant_feeds.reading.values.cells import broken
from schemas.problems import Problem
from schemas.sheets import BrokenCell, Cell, Sheet, cell_text

_ANY_CUT = re.compile(r"\d+,\d+(\.\d*)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(\.\d*)?")


def _is_cut(row: Sequence[Cell], at: int, pattern: re.Pattern[str]) -> bool:
    return len(row) > at + 1 and bool(pattern.fullmatch(f"{cell_text(row[at])},{cell_text(row[at + 1])}"))


def too_many_cells(width: int) -> Problem:
    return Problem(
        "too_many_cells",
        f"The row has more cells than the header's {width}, or a number cut in two. Put quotation marks round "
        "any number or text that holds the separator, as 1,234 holds a comma, or name the extra column.",
    )


def misshapen_rows(rows: Sequence[Sequence[Cell]], header: Header, sheet: Sheet) -> dict[int, Problem]:
    width = len(header.cells)
    named_width = max(index + 1 for index, cell in enumerate(header.cells) if cell_text(cell))
    numbers = number_positions(header) if sheet.delimiter == "," else []
    # The rest of a cut number can hide in a column that is usually empty, and leave the row its proper length.
    hiding = {header.positions.get("note"), header.positions.get("revision"), *range(named_width, width)}
    before_hiding = [at for at in numbers if at + 1 in hiding and at != header.positions.get("revision")]
    longest = max(map(len, rows), default=0)
    if not sheet.delimiter or not (sheet.has_multiline_cells or before_hiding or longest > width):
        return {}
    usual_width = min((len(row) for row in rows if len(row) >= width), default=width) if len(rows) > 1 else width
    problems = {}
    for index, row in enumerate(rows):
        is_cut = any(_is_cut(row, at, _THOUSANDS) for at in before_hiding)
        is_cut |= len(row) > usual_width and any(_is_cut(row, at, _ANY_CUT) for at in numbers)
        if runaway := next((cell for cell in row if isinstance(cell, BrokenCell)), None):
            problems[index] = Problem(runaway.code, f"A cell {broken(runaway).message}")
        elif is_cut or any(map(cell_text, row[width:])):
            problems[index] = too_many_cells(named_width)
    return problems
