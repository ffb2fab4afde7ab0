"""Tables in HTML and MHTML, which many ERPs write and name .xls. A page is a sheet, and its tables are stacked."""

import email
import html
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from urllib.parse import unquote

from plant_feeds.reading import limits
from plant_feeds.reading.text.delimited import decode_declared
from plant_feeds.reading.workbooks.cell_formats import RichText, Run, Style, named_format, printed_text
from plant_feeds.reading.workbooks.grid import Grid, Used
from plant_feeds.reading.workbooks.html_tree import Box, Page, Settings, Table, is_struck
from plant_feeds.reading.workbooks.markup import whole
from schemas.problems import Problem
from schemas.sheets import Sheet

_WORKSHEET = re.compile(r"<x:ExcelWorksheet>(.{0,20000}?)</x:ExcelWorksheet>", re.S | re.I)
_PRINTED = re.compile(r'mso-(?:header|footer)-data:\s*("(?:\\.|[^"\\]){0,999}")')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.A)
_DIGITS = re.compile(r"#+|[-(]?[\d,.' \xa0]+(?<!\.\d{4})[-)]?")
_POINTS = {"px": 0.75, "pt": 1.0, "em": 12.0}


def _css_text(value: str) -> str:
    value = value[1:-1] if value[:1] in "\"'" else value
    return re.sub(r"\\([0-9A-Fa-f]{4})|\\(.)", lambda match: match[2] or chr(int(match[1], 16)), value)


@lru_cache(maxsize=1024)
def _style(excel_format: str, office_format: str, has_strike: bool, indent: str, padding: str) -> Style:
    code = named_format(_css_text(excel_format)) if excel_format else "".join(office_format.split(";", 2)[2:])
    size = re.fullmatch(r"(\d*\.?\d+)(px|pt|em)", padding)
    return Style(code, has_strike, whole(indent) or (int(float(size[1]) * _POINTS[size[2]] / 9) if size else 0))


def _runs(box: Box) -> Iterator[Run]:
    for item in box.content:
        if isinstance(item, Run):
            yield item
        else:
            yield from (run for _, cells in item.rows for cell in cells for run in (Run("\n"), *_runs(cell)))


def _text(runs: list[Run]) -> str | RichText:
    """Only no-break spaces indent: other space at the ends is the page's own layout."""
    if not any(run.is_struck or run.is_raised for run in runs):
        return re.sub(r" *\n[ \n]*", "\n", "".join(run.text for run in runs)).strip(" \n").replace("\xa0", " ").rstrip()
    filled = [index for index, run in enumerate(runs) if run.text.strip()]
    if not filled:
        return ""
    *first, last = runs[filled[0] : filled[-1] + 1]
    return RichText([*first, last._replace(text=last.text.rstrip())])


def _holds_table(box: Box) -> bool:
    """A table of one cell is only a frame for its text."""
    tables = ([cell for _, cells in each.rows for cell in cells] for each in box.content if isinstance(each, Table))
    return any(len(cells) > 1 or any(map(_holds_table, cells)) for cells in tables)


class _Writer:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._row = grid, 0

    def flow(self, box: Box) -> None:
        for is_text, items in groupby(box.content, lambda item: isinstance(item, Run) and item.text != "\n"):
            group = list(items)
            if is_text and (line := _text([each for each in group if isinstance(each, Run)])):
                self._grid.put(self._row, 0, line)
                self._row += 1
            for table in group:
                if isinstance(table, Table):
                    self._table(table)

    def _put(self, column: int, box: Box, row: Settings) -> None:
        own, text = box.settings, _text(list(_runs(box)))
        style = _style(
            own.get("mso-number-format", ""),
            own.get("sdnum", ""),
            is_struck(own) or is_struck(row),
            own.get("mso-char-indent-count", ""),
            own.get("padding-left", ""),
        )
        stored = own.get("x:num") or own.get("sdval") or ""
        if not stored and isinstance(text, str) and style.is_date and re.fullmatch(r"\d{5}(\.\d+)?", text):
            stored = text
        # Without its format, a stored number says less than a text such as 1-Oct or 5%.
        is_plain = isinstance(text, str) and (style.number_format or _DIGITS.fullmatch(text))
        if is_plain and _NUMBER.fullmatch(stored):
            self._grid.put(self._row, column, float(stored), style)
        elif isinstance(text, RichText) and _NUMBER.fullmatch(stored) and text.look(style) == Style("", True).text_look:
            self._grid.put(self._row, column, float(stored), Style(style.number_format, True, style.indent))
        else:
            self._grid.put(self._row, column, text, style)
            if style.number_look and isinstance(text, str) and _DIGITS.fullmatch(text):
                self._grid.mark(self._row, column, style.number_look)
        self._grid.comment(self._row, column, box.comment)

    def _table(self, table: Table) -> None:
        grid = self._grid
        covered: dict[int, int] = {}  # the last row of this table that a cell above takes, by column
        for index, (settings, cells) in enumerate(table.rows):
            column, frames = 0, [cell for cell in cells if _holds_table(cell)]
            for cell in cells:
                while covered.get(column, -1) >= index:
                    column += 1
                across = min(whole(cell.settings.get("colspan"), 1) or 1, limits.COLUMNS)
                down = min(whole(cell.settings.get("rowspan"), 1) or len(table.rows), len(table.rows) - index)
                if not any(cell is each for each in frames):
                    self._put(column, cell, settings)
                    if not frames and "colspan" not in cell.settings.get("mso-ignore", ""):
                        grid.merge(self._row, column, self._row + down - 1, column + across - 1)
                if down > 1 and column <= limits.COLUMNS:
                    covered |= dict.fromkeys(range(column, column + across), index + down - 1)
                column += across
            self._row = max(self._row, len(grid.sheet.rows)) if frames else self._row + 1
            for frame in frames:
                self.flow(frame)


def _sheet(text: str, about: str, used: Used) -> Sheet:
    """`about` is what Excel says of the sheet, if anything."""
    page, name = Page(text), re.search("<x:Name>([^<]*)", about, re.I)
    # Only a bare table, with no page around it, may leave out its last tag.
    if any(table.is_row_open or re.search("<html|<body", text, re.I) for table in page.open_tables):
        raise Problem("unreadable_file", "The file is cut off in the middle of its table. Export it again.")
    grid = Grid(html.unescape(name[1]) if name else None, used, bool(re.search("Sheet(Very)?Hidden", about)))
    _Writer(grid).flow(page.body)
    for code in _PRINTED.findall(text):
        grid.caption(printed_text(_css_text(code)))
    grid.sheet.ends_abruptly = bool(page.open_tables)
    return grid.finish()


def _no_table(text: str) -> Problem:
    if re.search("<frameset|<x:WorksheetSource", text, re.I):
        cause = "This web page only points to sheets that are kept in a folder beside it."
        return Problem("unreadable_file", f"{cause} Open it where it was made, save it as .xlsx and send that.")
    return Problem("unreadable_file", "This web page or XML has no table. Export the data as .xlsx or .csv.")


def _has_table(text: str) -> bool:
    return bool(re.search(r"<t[dh][\s>]", text, re.I)) and not re.search("<frameset", text, re.I)


def read_html(text: str) -> list[Sheet]:
    if not _has_table(text):
        raise _no_table(text)
    described = _WORKSHEET.findall(text)
    return [_sheet(text, described[0] if len(described) == 1 else "", Used())]


def read_mhtml(content: bytes) -> list[Sheet]:
    message, pages, css = email.message_from_bytes(content.lstrip(b"\xef\xbb\xbf \r\n")), [], ""
    for part in message.walk():
        data = part.get_payload(decode=True)
        if isinstance(data, bytes) and part.get_content_type() in ("text/html", "text/css", "application/vnd.ms-excel"):
            text = decode_declared(data, lambda _: False, part.get_content_charset())[0]
            name = unquote(str(part.get("Content-Location", ""))).replace("\\", "/").rpartition("/")[2].strip()
            if part.get_content_type() == "text/css":
                css += f"<style>{text}</style>"
            elif name != "tabstrip.htm":
                pages.append((name, text))
    if any("CloseBoundaryNotFound" in type(defect).__name__ for defect in message.defects) and not (
        pages and re.search(r"</html>\s*(--.*\s*)?$", pages[-1][1][-500:], re.I)
    ):
        raise Problem("unreadable_file", "The file is cut off. Export it again.")
    described = _WORKSHEET.findall(pages[0][1]) if pages else []
    tables, used, sheets = [(name, text) for name, text in pages if _has_table(text)], Used(), []
    if not tables or len(tables) < sum("WorksheetSource" in each for each in described) > len(pages) - 1:
        raise _no_table(pages[0][1] if pages else "")
    for number, (name, text) in enumerate(tables, 1):
        about = next((each for each in described if (name and name in each) or len(described) == 1), "")
        sheets.append(_sheet(css + text, about, used))
        sheets[-1].name = sheets[-1].name or (f"Page {number}" if len(tables) > 1 else None)
    return sheets
