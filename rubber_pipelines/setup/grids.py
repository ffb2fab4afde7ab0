"""A registry table as its cells, the same whether it came from a file or from the workbook.

What one file settles by its own habits, such as 1,234 or 3/4/2025, is respelled so that it reads the same anywhere.
"""

import csv
import hashlib
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from plant_feeds.reading.tables.blocks import Block, Vocabulary
from plant_feeds.reading.tables.table_file import TableFile
from schemas.sheets import BrokenCell, Cell, Sheet, cell_text
from schemas.table import NUMERIC_KINDS, Column, Kind
from schemas.tables.common import InputRow
from schemas.text import id_key

TITLES = "titles"
_FACTOR_KEY = ("plant_id", "unit_id", "process", "material_id", "pollutant", "first_month")
_SHOWN_PERCENT = re.compile(r"(\d\.\d{14}e[+-]\d+)%")
_LOOKS_LIKE_FORMULA = re.compile(r"[=@]|[+-](?![\d.,]*$)")


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def spelled(number: float) -> str:
    """A fourth decimal keeps 1.234 from being read as thousands."""
    text = repr(float(number)).removesuffix(".0")
    return f"{text}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text


def text_of(cell: Cell) -> str:
    if isinstance(cell, BrokenCell):
        return cell.cause.removeprefix("the error ") if cell.code == "error_value" else "#N/A"
    return cell_text(cell)


@dataclass(frozen=True)
class Line:
    number: int
    cells: Mapping[str, Cell]
    """Those that are filled, by column. Only one that has a problem is anything but text."""

    @property
    def texts(self) -> dict[str, str]:
        return {name: text_of(cell) for name, cell in self.cells.items()}


@dataclass
class Grid:
    row_type: type[InputRow]
    headings: dict[str, str] = field(default_factory=dict)
    """By column, in order. A column of the user's own is called `#heading#1`."""
    titles: list[list[str]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.row_type.table.name

    @property
    def key(self) -> tuple[str, ...]:
        return self.row_type.table.key or _FACTOR_KEY

    def by_key(self) -> dict[str, list[Line]]:
        found = defaultdict(list)
        for line in self.lines:
            texts = line.texts
            found[digest([id_key(texts.get(name, "")) for name in self.key])].append(line)
        return dict(found)

    def digests(self) -> dict[str, str]:
        """What the table says under each key. The order of its rows and columns does not count."""
        found = {key: digest(sorted(sorted(each.texts.items()) for each in own)) for key, own in self.by_key().items()}
        titles = [text for row in self.titles for text in row if text]
        return found | ({TITLES: digest(titles)} if titles else {})

    def add(self, cells: Mapping[str, Cell]) -> Line:
        line = Line(max((each.number for each in self.lines), default=len(self.titles) + 1) + 1, cells)
        self.lines.append(line)
        return line

    def with_every_column(self) -> dict[str, str]:
        lacking = [each.name for each in self.row_type.table.typed_columns if each.name not in self.headings]
        return self.headings | {name: name for name in lacking}

    def rows(self, headings: Mapping[str, str]) -> list[list[Cell]]:
        """Each line stands at its own number, so a problem has the same row in the workbook and in the file."""
        rows: list[list[Cell]] = [[*row] for row in (*self.titles, headings.values())]
        for line in sorted(self.lines, key=lambda each: each.number):
            rows += [[] for _ in range(line.number - len(rows) - 1)]
            rows.append([line.cells.get(name, "") for name in headings])
        return rows

    def as_sheet(self, name: str | None) -> Sheet:
        return Sheet(name, self.rows(self.with_every_column()))

    def as_csv(self, earlier: "Grid") -> bytes:
        """With the columns that it had, and those that have been filled since."""
        filled = {name for line in self.lines for name in line.cells}
        needed = {each.name for each in self.row_type.table.typed_columns if not each.optional}
        headings = {
            name: heading
            for name, heading in self.with_every_column().items()
            if name in filled | needed or name in earlier.headings or name.startswith("#")
        }
        out = io.StringIO()
        # The space keeps a spreadsheet from running a text as a formula, and is not part of the value.
        csv.writer(out).writerows(
            [f" {text}" if _LOOKS_LIKE_FORMULA.match(text) else text for text in map(text_of, row)]
            for row in self.rows(headings)
        )
        return out.getvalue().encode("utf-8" if out.getvalue().isascii() else "utf-8-sig")


def _portable(column: Column, cell: Cell, value: Any, vocabulary: Vocabulary) -> Cell:
    text = text_of(cell)
    if value is None:
        return text if isinstance(cell, str) else cell
    if column.kind not in NUMERIC_KINDS and column.kind is not Kind.MONTH:
        return text
    if shown := _SHOWN_PERCENT.fullmatch(text):
        return f"{spelled(float(shown[1]))}%"
    if isinstance(cell, str) and vocabulary.parser(column)(text) == value:
        return text
    if isinstance(cell, date) and cell.day != 1 and vocabulary.parser(column)(text) == value:
        return text
    return f"{value:%Y-%m}" if isinstance(value, date) else spelled(value)


def _columns(block: Block, numbers: list[int]) -> Iterator[tuple[int, str, str]]:
    """The position, name and heading of each column that has a heading or holds something."""
    known = {at: name for name, at in block.header.positions.items()}
    rows, own = [block.sheet.rows[number - 1] for number in numbers], Counter[str]()
    # The overflow of a row whose cells have shifted must stay without a heading, and so stay a problem.
    is_shifted = any(each.code == "too_many_cells" for problems in block.problems.values() for each in problems)
    for at in range(max(map(len, [block.header.cells, *rows]))):
        heading = cell_text(block.header.cells[at]) if at < len(block.header.cells) else ""
        if at in known:
            yield at, known[at], heading
        elif heading or any(cell_text(row[at]) for row in rows if at < len(row)):
            heading = heading or ("" if is_shifted else "note")
            own[heading] += 1
            yield at, f"#{heading}#{own[heading]}", heading


def grid_of(row_type: type[InputRow], file: TableFile | None, vocabulary: Vocabulary) -> Grid:
    """Tables under several headers, or on several sheets, become one."""
    grid, table = Grid(row_type), row_type.table
    if file is None:
        return grid
    for block in file.blocks:
        numbers = sorted({*block.numbers, *block.skipped})
        if block is file.blocks[0]:
            top = min(row or 1 for sheet, row, why in file.skipped if (sheet, why) == (block.sheet.name, "the header"))
            grid.titles = [[text_of(cell) for cell in row] for row in block.sheet.rows[: top - 1]]
        columns, indexes = list(_columns(block, numbers)), {number: at for at, number in enumerate(block.numbers)}
        for _, name, heading in columns:
            grid.headings.setdefault(name, heading)
        for number in numbers:
            row, cells = block.sheet.rows[number - 1], {}
            for at, name, _ in columns:
                if at < len(row) and cell_text(row[at]):
                    cells[name] = (
                        _portable(table[name], row[at], block.columns[name][indexes[number]], vocabulary)
                        if number in indexes and name in block.columns
                        else text_of(row[at])
                    )
            last = grid.lines[-1].number if grid.lines else len(grid.titles) + 1
            grid.lines.append(Line(number if block.sheet.name == file.blocks[0].sheet.name else last + 1, cells))
    return grid
