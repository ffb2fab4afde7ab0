"""A part of a sheet, as a spreadsheet shows it, with what becomes of each figure."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from plant_feeds.feeds.preview import COUNTED, CellUse
from plant_feeds.layout.tables.model import column_letters
from schemas.sheets import MergedCell, Sheet, cell_text

ROWS = 150
COLUMNS = 40
_MOST_CHARACTERS = 300
Marks = Mapping[tuple[str | None, str], CellUse]


@dataclass
class GridCell:
    address: str
    text: str
    is_number: bool
    is_struck: bool
    use: CellUse | None


@dataclass
class Grid:
    tabs: list[tuple[str | None, int]]
    """Each sheet's name, and how many of its cells count."""
    at: int
    first_row: int
    first_column: int
    height: int
    width: int
    letters: list[str]
    rows: dict[int, list[GridCell]]


def column_of(address: str) -> int:
    """From 0."""
    number = 0
    for letter in re.sub("[^A-Z]", "", address)[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return max(number - 1, 0)


def grid_of(sheets: Sequence[Sheet], marks: Marks, tab: int, row: int, column: int) -> Grid | None:
    """The part that holds that row and column. `tab` counts from 1; at 0 it is the first on which anything counts."""
    if not sheets:
        return None
    counted = [name for (name, _), use in marks.items() if use.status == COUNTED]
    tabs = [(sheet.name, counted.count(sheet.name)) for sheet in sheets]
    marked = {name for name, _ in marks}
    at = min(tab, len(sheets)) - 1 if tab else next((at for at, each in enumerate(sheets) if each.name in marked), 0)
    sheet = sheets[at]
    height, width = len(sheet.rows), max(map(len, sheet.rows), default=0)
    top = max(min(row, height) - 1, 0) // ROWS * ROWS
    left = max(min(column, width - 1), 0) // COLUMNS * COLUMNS
    letters = [column_letters(each) for each in range(left, min(width, left + COLUMNS))]

    def cell_at(down: int, across: int) -> GridCell:
        value = sheet.rows[down][across] if across < len(sheet.rows[down]) else ""
        address, look = f"{letters[across - left]}{down + 1}", sheet.looks.get((down, across))
        text = "" if isinstance(value, MergedCell) else cell_text(value)[:_MOST_CHARACTERS]
        use = marks.get((sheet.name, address))
        return GridCell(address, text, isinstance(value, float), bool(look and look.is_struck), use)

    # Further down, the first row is kept in view, since it mostly holds the headings.
    shown = [*[0] * bool(top), *range(top, min(height, top + ROWS))]
    rows = {down + 1: [cell_at(down, left + step) for step in range(len(letters))] for down in shown}
    return Grid(tabs, at, top + 1, left, height, width, letters, rows)
