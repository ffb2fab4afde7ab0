"""A worksheet laid out for paper: tables that follow one another, one page wide in legible type."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from rubber_pipelines.reports.page_breaks import Block, page_starts
from rubber_pipelines.reports.printed_cells import Figure, Styles, is_bold, wrapping_text
from rubber_pipelines.reports.text_fit import line_count, pixels

PAGE_WIDTH = 136
"""The column widths that fill a landscape page at full size."""
_DIGIT_PIXELS, _PADDING_PIXELS, _INDENT_PIXELS, _POINTS_PER_PIXEL = 7, 5, 10, 0.75
_LINE_POINTS, _RULE_POINTS, _MOST_POINTS = 11.25, 1.5, 409
_MOST_STRETCH = 1.055
"""A wider sheet prints smaller. That much is allowed to save a page, and keeps the type at 8 points."""
_LEAST_ROWS = 2
"""Of a table or a band's group, at the foot or the head of a page."""


class Paper(NamedTuple):
    """The points within the margins."""

    width: float
    height: float


@dataclass(eq=False)
class _Table:
    widths: list[float]
    edges: list[int] = field(default_factory=list)
    """In pixels. The worksheet has a column between any two edges of its tables."""


@dataclass(eq=False)
class _Row:
    table: _Table
    cells: list[Any]
    style: str
    starts: list[int]
    """The table's column at which each cell starts, and that after the last."""
    right: Container[int] = ()
    least: float = 1
    first_style: str | None = None
    headings: tuple["_Row", ...] = ()
    """Repeated above it, if it starts a page."""
    may_start_page: bool = True
    height: float = 0

    def style_of(self, at: int) -> str:
        return self.first_style if self.first_style and not at else self.style


class PrintedSheet:
    """Filled from the top down, and written by `finish`. Text is never taken for a formula or a link."""

    def __init__(self, sheet: Any, styles: Styles, paper: Paper, folded: range = range(0), unprinted: int = 0) -> None:
        """For a sheet of one table: `folded` columns are grouped out of sight; the last `unprinted` are on screen."""
        self.sheet, self._styles, self._paper = sheet, styles, paper
        self._folded, self._unprinted = folded, unprinted
        self._rows: list[_Row] = []
        self._tables: list[_Table] = []
        self._headers: list[_Row] = []
        self._header: tuple[_Row, ...] = ()
        self._band: tuple[_Row, ...] = ()
        self._kept = self._in_group = self._frozen_columns = 0
        self._next_may_start = False
        self._needed_rows: int | None = None

    def columns(self, widths: Sequence[float]) -> None:
        """Starts a table. One with the widths of an earlier one stays in line with it."""
        self._end_group()
        self._header = ()
        self._tables.append(next((each for each in self._tables if each.widths == [*widths]), _Table([*widths])))

    def keep(self, rows: int) -> None:
        """The next so many rows stay on one page."""
        self._next_may_start |= not self._kept
        self._kept = max(self._kept, rows)

    def _end_group(self) -> None:
        for row in self._rows[len(self._rows) - min(self._in_group, _LEAST_ROWS - 1) :]:
            row.may_start_page = False
        self._band, self._in_group = (), 0

    def row(
        self, cells: Sequence[Any], style: str = "row", spans: Sequence[int] = (), right: Container[int] = (),
        least: float = 1, first_style: str | None = None,
    ) -> None:  # fmt: skip
        """`spans` are the columns that each cell takes, `right` the cells set right, and `least` the lines high."""
        own = [Figure(cell) if type(cell) in (int, float) else cell for cell in cells]
        starts = [0, *accumulate(spans or [1] * len(own))]
        row = _Row(self._tables[-1], own, style, starts, right, least, first_style, (*self._header, *self._band))
        row.may_start_page = not self._kept or self._next_may_start
        self._kept, self._next_may_start, self._in_group = max(0, self._kept - 1), False, self._in_group + 1
        self._rows.append(row)

    def line(self, text: str, style: str = "plain") -> None:
        """Across the page."""
        across = len(self._tables[-1].widths) - self._unprinted
        self.row([text], style, [across], least=1.6 if style == "title" else 1)

    def band(self, text: str, again: str = "", rows: int = _LEAST_ROWS) -> None:
        """Heads the rows that follow, and stays with so many of them. `again` heads them on a further page."""
        is_first = not self._in_group and bool(self._kept)
        self._end_group()
        self._kept *= is_first
        self.keep(rows + 1)
        self.line(text, "band")
        self._band = (replace(self._rows[-1], cells=[f"{again} (continued)"]),) if again else ()

    def gap(self, lines: float = 0.6) -> None:
        self._end_group()
        self._kept = 0
        self.row([], least=lines)
        self._rows[-1].may_start_page, self._in_group = False, 0

    def title(self, text: str, note: str = "") -> None:
        if self._rows:
            self.gap(1.2)
        self.keep(2 + bool(note) + _LEAST_ROWS)
        self.line(text, "title")
        if note:
            self.line(note, "note")
        self._in_group = 0

    def header(self, names: Sequence[Any], right: Container[int] = (), frozen_columns: int = 0) -> None:
        """It heads every page of its table. That of a sheet's only table also stays in sight."""
        self.keep(1 + _LEAST_ROWS)
        self.row(names, "header", right=right)
        self._headers.append(self._rows[-1])
        self._header, self._frozen_columns, self._in_group = (self._rows[-1],), frozen_columns, 0

    def table(self, names: Sequence[str], rows: Sequence[Sequence[Any]], empty: str = "None.") -> None:
        figures = {at for row in rows for at, cell in enumerate(row) if type(cell) in (int, float, Figure)}
        if rows:
            self.header(names, figures)
        else:
            self.line(empty)
        for row in rows:
            self.row(row, right=figures)

    def only_if_room(self) -> None:
        """What follows is left out if it would take a further page."""
        self._needed_rows = len(self._rows)

    def _is_printed(self, column: int, table: _Table) -> bool:
        return column not in self._folded and column < len(table.widths) - self._unprinted

    def _set_edges(self, stretch: float) -> float:
        """Makes every table as wide as the page, or as the widest. Returns that width."""
        needed = {table: [_DIGIT_PIXELS * each + _PADDING_PIXELS for each in table.widths] for table in self._tables}
        for row in self._rows:
            for cell, (first, after) in zip(row.cells, pairwise(row.starts), strict=False):
                if isinstance(cell, Figure) and after == first + 1:  # a number that does not fit prints as ###
                    own = needed[row.table]
                    own[first] = max(own[first], pixels(cell.shown[1]) + _PADDING_PIXELS + 1)
        sums = {
            table: sum(each for at, each in enumerate(own) if self._is_printed(at, table))
            for table, own in needed.items()
        }
        width = round(max(stretch * self._paper.width / _POINTS_PER_PIXEL, *sums.values()))
        for table, own in needed.items():
            table.edges = [round(each * width / sums[table]) for each in (0, *accumulate(own))]
        return width

    def _set_height(self, row: _Row) -> None:
        lines, edges = row.least, row.table.edges
        for at, cell in enumerate(row.cells):
            if text := wrapping_text(cell):
                columns = [each for each in range(row.starts[at], row.starts[at + 1]) if each not in self._folded]
                room = sum(edges[each + 1] - edges[each] for each in columns) - _PADDING_PIXELS
                room -= _INDENT_PIXELS * (at > 0 and at not in row.right and not isinstance(cell, Figure))
                size = row.least if row.style == "title" else 1
                lines = max(lines, size * line_count(text, room / size, is_bold(row.style_of(at))) * bool(columns))
        row.height = min(lines * _LINE_POINTS + _RULE_POINTS, _MOST_POINTS)

    def _write(self, row: _Row, number: int, index: int, numbers: list[int], columns: dict[int, int]) -> None:
        def address(found: re.Match[str]) -> str:
            return str(xl_rowcol_to_cell(numbers[index - int(found[2])], columns[row.table.edges[int(found[1])]]))

        self.sheet.set_row(number, row.height)
        for at, cell in enumerate(row.cells):
            first, after = (columns[row.table.edges[each]] for each in row.starts[at : at + 2])
            style, is_figure = row.style_of(at), isinstance(cell, Figure)
            if after > first + 1:
                self.sheet.merge_range(number, first, number, after - 1, "", self._styles(style))
            place = {"align": "right"} if is_figure or at in row.right else {"align": "left", "indent": int(at > 0)}
            if is_figure and (cell.formula or cell.shown[1]):
                look = self._styles(style, num_format=cell.shown[0], text_wrap=not cell.shown[1], **place)
                if cell.formula:
                    formula = re.sub(r"\{(\d+),(\d+)\}", address, cell.formula)
                    self.sheet.write_formula(number, first, formula, look, cell.value)
                else:
                    self.sheet.write_number(number, first, cell.value, look)
            elif isinstance(cell, date):
                self.sheet.write_datetime(number, first, cell, self._styles(style, num_format="mmm yyyy", **place))
            elif text := wrapping_text(cell):
                self.sheet.write_string(number, first, text, self._styles(style, **place))
            else:
                self.sheet.write_blank(number, first, None, self._styles(style))

    def _set_columns(self, edges: list[int]) -> None:
        for column, (left, right) in enumerate(pairwise(edges)):
            folded = {"level": 1, "hidden": True} if column in self._folded else {}
            is_next = bool(self._folded) and column == self._folded.stop
            self.sheet.set_column_pixels(column, column, right - left, None, {"collapsed": True} if is_next else folded)

    def _lay_out(self, stretch: float) -> tuple[list[_Row], list[int]]:
        """The rows, and those that start a page, if the sheet is at least `stretch` times as wide as the page."""
        rows, width = self._rows, self._set_edges(stretch)
        for row in {*rows, *(heading for each in rows for heading in each.headings)}:
            self._set_height(row)
        blocks = [
            Block(row.height, row.may_start_page, sum(each.height for each in row.headings), row.style == "title")
            for row in rows
        ]
        room = self._paper.height * width * _POINTS_PER_PIXEL / self._paper.width
        starts = page_starts(blocks, room)
        if self._needed_rows and len(fewer := page_starts(blocks[: self._needed_rows], room)) < len(starts):
            return rows[: self._needed_rows], fewer
        return rows, starts

    def finish(self) -> None:
        self._end_group()
        sheet, (rows, firsts) = self.sheet, self._lay_out(1)
        if firsts:
            is_shorter = len(self._lay_out(_MOST_STRETCH)[1]) < len(firsts)
            rows, firsts = self._lay_out(_MOST_STRETCH if is_shorter else 1)
        starts = set(firsts)
        # The spreadsheet itself repeats one header. Those of several tables are written again.
        fixed = self._headers[0] if len(self._tables) == len(self._headers) == 1 else None
        edges = sorted({edge for table in self._tables for edge in table.edges})
        columns = {edge: at for at, edge in enumerate(edges)}
        numbers, breaks, number = list[int](), [], 0
        for index, row in enumerate(rows):
            breaks += [number] * (index in starts)
            for heading in (each for each in row.headings if index in starts and each is not fixed):
                self._write(heading, number, index, numbers, columns)
                number += 1
            numbers.append(number)
            self._write(row, number, index, numbers, columns)
            if row is fixed:
                sheet.repeat_rows(number)
                sheet.freeze_panes(number + 1, self._frozen_columns)
            number += 1
        self._set_columns(edges)
        if self._unprinted:
            sheet.print_area(0, 0, number - 1, len(edges) - 2 - self._unprinted)
        sheet.set_h_pagebreaks(breaks)
        sheet.hide_gridlines(2)


def narrowed(widths: Sequence[float]) -> list[float]:
    """Wide columns give way until all fit the page, so that text wraps and the type keeps its size."""
    most = max(widths)
    while most > 10 and sum(min(each, most) for each in widths) > PAGE_WIDTH:
        most -= 1
    return [min(each, most) for each in widths]
