"""Builds a sheet cell by cell, within the limits on a file."""

from dataclasses import dataclass, replace

from plant_feeds.reading import limits
from plant_feeds.reading.workbooks.cell_formats import PLAIN, RichText, Style
from schemas.sheets import Cell, Look, MergedCell, Sheet


@dataclass
class Used:
    """What the file's finished sheets have taken of its limits."""

    cells: int = 0
    characters: int = 0
    looks: int = 0

    def add_text(self, characters: int) -> None:
        self.characters += characters
        if self.characters > limits.CHARACTERS:
            raise limits.too_large(
                f"The cells hold more than {limits.CHARACTERS:,} characters of text in all.",
                "Delete any long note that is repeated down a column, or split the file.",
            )


class Grid:
    """Rows and columns count from zero."""

    def __init__(self, name: str | None, used: Used, is_hidden: bool = False, is_1904: bool = False) -> None:
        self.sheet = Sheet(name, [], is_hidden=is_hidden)
        self.used = used
        self._is_1904 = is_1904
        self._width = 0
        self._merges: list[tuple[int, int, int, int]] = []

    def put(self, row: int, column: int, value: Cell | RichText, style: Style = PLAIN) -> None:
        if type(value) is float:
            look = style.number_look
            value = style.shown(value, self._is_1904)
        elif isinstance(value, RichText):
            look, value = value.look(style), value.text
        else:
            look = style.text_look
        if value == "":
            return
        rows = self.sheet.rows
        if not (0 <= row < len(rows) and 0 <= column < self._width):
            self._reach(row, column)
        cells = rows[row]
        if column >= len(cells):
            cells.extend([""] * (self._width - len(cells)))
        cells[column] = value
        if look:
            self.mark(row, column, look)

    def _reach(self, row: int, column: int) -> None:
        if row < 0 or column < 0:
            raise ValueError("a cell outside the sheet")
        rows, self._width = self.sheet.rows, max(self._width, column + 1)
        limits.check_extent(max(len(rows), row + 1), self._width, self.used.cells)
        while len(rows) <= row:
            rows.append([])

    def mark(self, row: int, column: int, look: Look) -> None:
        self.sheet.looks[row, column] = look
        if self.used.looks + len(self.sheet.looks) > limits.MARKED_CELLS:
            raise limits.too_large(f"More than {limits.MARKED_CELLS:,} cells have a comment or a special format.")

    def comment(self, row: int, column: int, text: str) -> None:
        """The grid grows to hold a comment on an empty cell, unless it is far from the data."""
        if not (text := text.strip()):
            return
        self.used.add_text(len(text))
        if not (0 <= row < len(self.sheet.rows) + 100 and 0 <= column < self._width + 10):
            self.caption(text)
            return
        self._reach(row, column)
        self.mark(row, column, replace(self.sheet.looks.get((row, column), Look()), comment=text))

    def caption(self, text: str) -> None:
        if (text := text.strip()) and text not in self.sheet.captions[-20:]:
            self.used.add_text(len(text))
            self.sheet.captions.append(text)

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        if top <= bottom and left <= right and (top, left) != (bottom, right):
            self._merges.append((top, left, bottom, right))

    def fill(self, rows: list[list[Cell]]) -> None:
        """Take all the cells at once, as shown."""
        self.sheet.rows, self._width = rows, max(map(len, rows), default=0)

    def finish(self) -> Sheet:
        sheet, rows = self.sheet, self.sheet.rows
        self.used.cells = limits.check_extent(len(rows), self._width, self.used.cells)
        self.used.looks += len(sheet.looks)
        for row in rows:
            row.extend([""] * (self._width - len(row)))
        self.used.add_text(sum([len(cell) for row in rows for cell in row if type(cell) is str]))
        self._spread_merged()
        return sheet

    def _spread_merged(self) -> None:
        rows = self.sheet.rows
        budget = len(rows) * self._width  # true ranges never overlap, so they cover no cell twice
        for top, left, bottom, right in self._merges:
            if not (0 <= top < len(rows) and 0 <= left < self._width) or budget < 0:
                continue
            first, covered = rows[top][left], rows[top : bottom + 1]
            if first == "" or isinstance(first, MergedCell):
                continue
            width = min(right + 1, self._width) - left
            marks = [MergedCell(first)] * width
            for row in covered:
                row[left : left + width] = marks
            rows[top][left] = first
            budget -= width * len(covered)
            self.used.add_text(len(first) * (width * len(covered) - 1) if isinstance(first, str) else 0)
