"""Writing workbooks in which text stays text."""

import io
import re
import textwrap
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from rubber_pipelines.reports.printed_cells import Styles, as_string
from rubber_pipelines.reports.printed_sheets import Paper, PrintedSheet, narrowed
from schemas.storage.files import write_file

_FONT = {"font_name": "Arial", "font_size": 10}
"""Column widths follow the default font. Where Calibri is not installed, its stand-in widens a sheet by a quarter."""
_HEADER = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1}
_FIGURE = {"align": "right", "indent": 1}
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "header": _HEADER,
    "figure_header": {**_HEADER, **_FIGURE},
    "month_header": {**_HEADER, **_FIGURE, "num_format": "mmm yyyy"},
    "bold": {"bold": True},
    "plain": {},
    "wrapped": {"text_wrap": True},
    "text": {"num_format": "@"},
    "month": {"num_format": "mmm yyyy", "align": "left"},
    "number": {**_FIGURE, "num_format": "[=0]0;[<0.1]0.00E+00;#,##0.000"},
    "whole": {**_FIGURE, "num_format": "#,##0"},
    "general": _FIGURE,
}
_LETTER, _A4 = 1, 9
_POINTS = {_LETTER: (612, 792), _A4: (595, 842)}
_SIDE_INCHES, _TOP_INCHES, _FOOT_INCHES = 0.4, 0.65, 0.6
_USED_HEIGHT = 0.97
"""Printers differ a little in how high they make a row."""


def _margin_text(text: str) -> str:
    """For a page's header or footer, where & starts a code and the room is 255 characters."""
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    # XlsxWriter takes &G for a picture even after an &, so a word joiner parts them.
    text = re.sub(r"&(?=[G\[])", "&\u2060", text).replace("&", "&&")
    return text if len(text) <= 200 else text[:197].rstrip("&") + "..."


class Book:
    def __init__(self, target: io.BytesIO, heading: str = "", footing: str = "", is_a4: bool = False) -> None:
        """`heading` and `footing` are printed on every page."""
        self.workbook = xlsxwriter.Workbook(target, {"in_memory": True, "default_format_properties": _FONT})
        self.formats = {name: self.workbook.add_format({"valign": "top", **each}) for name, each in _FORMATS.items()}
        self._heading, self._footing, self._size = heading, footing, _A4 if is_a4 else _LETTER
        self._styles = Styles(self.workbook)
        self._printed: list[PrintedSheet] = []

    def printed(
        self, name: str, widths: Sequence[float] = (), folded: range = range(0), unprinted: int = 0,
        is_upright: bool = False,
    ) -> PrintedSheet:  # fmt: skip
        """`widths` are those of its first table."""
        sheet, (width, height) = self.sheet(name, []), sorted(_POINTS[self._size], reverse=not is_upright)
        if is_upright:
            sheet.set_portrait()
        paper = Paper(width - 144 * _SIDE_INCHES, _USED_HEIGHT * (height - 72 * (_TOP_INCHES + _FOOT_INCHES)))
        self._printed.append(PrintedSheet(sheet, self._styles, paper, folded, unprinted))
        if widths:
            self._printed[-1].columns(widths)
        return self._printed[-1]

    def close(self) -> None:
        for sheet in self._printed:
            sheet.finish()
        self.workbook.close()

    def sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(self._size)
        sheet.set_margins(_SIDE_INCHES, _SIDE_INCHES, _TOP_INCHES, _FOOT_INCHES)
        sheet.fit_to_pages(1, 0)
        margin = {"margin": 0.3, "scale_with_doc": False}
        sheet.set_header(f'&L&9&"Arial,Bold"{_margin_text(self._heading)}', margin)
        sheet.set_footer(
            f'&L&9&"Arial,Regular"{_margin_text(self._footing)}&R&9&"Arial,Regular"&A, page &P of &N', margin
        )
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def put(self, sheet: Any, row: int, cells: Sequence[Any], style: str | None = None, first: int = 0) -> None:
        """Each type goes through its own writer, since the general one makes formulas and links of text."""
        for column, value in enumerate(cells, first):
            if isinstance(value, date):
                sheet.write_datetime(row, column, value, self.formats["month"])
            elif isinstance(value, (int, float)) and not isinstance(value, bool):
                is_long = abs(value) >= 1000 or len(f"{value:.12g}") > 6
                sheet.write_number(row, column, value, self.formats[style or ("number" if is_long else "general")])
            elif value is not None:
                sheet.write_string(row, column, as_string(value), self.formats[style or "wrapped"])

    def header(self, sheet: Any, row: int, names: Sequence[str | date], figures: Container[int] = ()) -> None:
        """`figures` are the columns of numbers, whose names stand on the right as they do."""
        for column, name in enumerate(names):
            if isinstance(name, date):
                sheet.write_datetime(row, column, name, self.formats["month_header"])
            else:
                self.put(sheet, row, [name], "figure_header" if column in figures else "header", column)

    def table(
        self, name: str, columns: Mapping[str, float], rows: Sequence[Sequence[Any]], empty: str = "None."
    ) -> None:
        self.printed(name, narrowed(list(columns.values()))).table(list(columns), rows, empty)


def fit_row(sheet: Any, row: int, cells: Sequence[Any], widths: Sequence[float]) -> None:
    """Not every spreadsheet fits a row to its wrapped text on opening."""
    heights = [
        sum(len(textwrap.wrap(line, int(width))) for line in cell.splitlines())
        for cell, width in zip(cells, widths, strict=False)
        if isinstance(cell, str)
    ]
    sheet.set_row(row, 15 * max([1, *heights]))


@contextmanager
def new_book(path: Path, heading: str = "", footing: str = "", is_a4: bool = False) -> Iterator[Book]:
    content = io.BytesIO()
    book = Book(content, heading, footing, is_a4)
    yield book
    book.close()
    write_file(path, content.getvalue())
