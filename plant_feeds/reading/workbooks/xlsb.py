"""Binary workbooks, by the record layouts in Microsoft's [MS-XLSB]. Calamine would drop their errors and formats."""

from collections.abc import Iterator
from struct import unpack_from

from xlrd import error_text_from_code

from plant_feeds.reading.workbooks.cell_formats import (
    BUILT_IN,
    PLAIN,
    RichText,
    Style,
    error_value,
    in_fonts,
    printed_text,
)
from plant_feeds.reading.workbooks.grid import Grid, Used
from plant_feeds.reading.workbooks.package import Package, add_side_text
from schemas.sheets import Cell, Sheet

_ROW, _BLANK, _SHORT_NUMBER, _SHARED_TEXT, _RICH_TEXT = 0, 1, 2, 7, 62
_ERRORS, _FLAGS, _NUMBERS, _TEXTS = (3, 11), (4, 10), (5, 9), (6, 8)  # a constant, and a formula's result
_NEXT_CELLS = range(12, 19)  # the records 1 to 7, without a column
_STRING, _FONT, _FORMAT, _STYLE, _END_OF_CELLS, _SETTINGS, _SHEET, _MERGE = 19, 43, 44, 47, 146, 153, 156, 176
_PRINTED, _CELL_STYLES, _COMMENT, _COMMENT_TEXT = 479, 617, 635, 637


def _seven_bits(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return number, at


def _records(package: Package, part: str | None) -> Iterator[tuple[int, bytes]]:
    data, at = package.read(part) if part else b"", 0
    while at < len(data):
        kind, at = _seven_bits(data, at)
        size, at = _seven_bits(data, at)
        yield kind, data[at : at + size]
        at += size


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(0, unpack_from("<i", data, at)[0])
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def _short_number(data: bytes) -> float:
    (bits,) = unpack_from("<i", data)
    number: float = (
        float(bits >> 2) if bits & 2 else unpack_from("<d", bytes([0] * 4 + [data[0] & 0xFC]) + data[1:4])[0]
    )
    return number / 100 if bits & 1 else number


class _Workbook:
    def __init__(self, package: Package, main: str) -> None:
        self._package = package
        self._fonts: dict[int, tuple[bool, bool]] = {}
        self._styles: dict[int, Style] = {}
        formats, in_cell_styles = dict(BUILT_IN), False
        for kind, data in _records(package, package.beside(main, "styles")):
            in_cell_styles = in_cell_styles or kind == _CELL_STYLES
            if kind == _FORMAT:
                formats[unpack_from("<H", data)[0]] = _string(data, 2)[0]
            elif kind == _FONT:
                self._fonts[len(self._fonts)] = (bool(data[2] & 8), data[6] == 1)
            elif kind == _STYLE and in_cell_styles:
                code, font = unpack_from("<HH", data, 2)
                self._styles[len(self._styles)] = Style(formats.get(code, ""), self._font(font)[0], data[11])
        strings = _records(package, package.beside(main, "sharedstrings"))
        self._strings = [self._rich_text(data) for kind, data in strings if kind == _STRING]

    def _font(self, number: int) -> tuple[bool, bool]:
        """Whether it is struck through, and whether it is raised."""
        return self._fonts.get(number, (False, False))

    def _rich_text(self, data: bytes) -> str | RichText:
        text, at = _string(data, 1)
        if not data[0] & 1:
            return text
        runs = (unpack_from("<HH", data, at + 4 + 4 * each) for each in range(unpack_from("<I", data, at)[0]))
        return in_fonts(text, [(start, *self._font(font)) for start, font in runs])

    def _value(self, kind: int, data: bytes) -> Cell | RichText:
        if kind == _SHORT_NUMBER:
            return _short_number(data)
        if kind == _SHARED_TEXT:
            return self._strings[int(unpack_from("<I", data)[0])]
        if kind in _NUMBERS:
            return float(unpack_from("<d", data)[0])
        if kind in _TEXTS:
            return _string(data, 0)[0]
        if kind in _ERRORS:
            return error_value(error_text_from_code.get(data[0], ""))
        if kind in _FLAGS:
            return str(bool(data[0]))
        return self._rich_text(data) if kind == _RICH_TEXT else ""

    def read_sheet(self, part: str, grid: Grid) -> Sheet:
        row, column, is_whole = 0, -1, False
        for kind, data in _records(self._package, part):
            if kind in _NEXT_CELLS:
                kind, data = kind - _NEXT_CELLS.start + _BLANK, (column + 1).to_bytes(4, "little") + data
            if _BLANK <= kind < _NEXT_CELLS.start or kind == _RICH_TEXT:
                column, style = unpack_from("<II", data)
                grid.put(row, column, self._value(kind, data[8:]), self._styles.get(style & 0xFFFFFF, PLAIN))
            elif kind == _ROW and data:
                row, column = unpack_from("<I", data)[0], -1
            elif kind == _MERGE:
                top, bottom, left, right = unpack_from("<4I", data)
                grid.merge(top, left, bottom, right)
            elif kind == _PRINTED:
                at = 2
                while at + 4 <= len(data):
                    text, at = _string(data, at)
                    grid.caption(printed_text(text))
            is_whole = is_whole or kind == _END_OF_CELLS
        if not is_whole:
            raise ValueError("the sheet is cut off")
        for name in self._package.linked(part, "comments"):
            for kind, data in _records(self._package, name):
                if kind == _COMMENT:
                    row, _, column = unpack_from("<3I", data, 4)
                elif kind == _COMMENT_TEXT:
                    grid.comment(row, column, _string(data, 1)[0])
        add_side_text(self._package, part, grid)
        return grid.finish()


def read_xlsb(package: Package, main: str) -> list[Sheet]:
    book, links, used = _Workbook(package, main), package.links(main), Used()
    sheets, is_1904 = [], False
    for kind, data in _records(package, main):
        if kind == _SETTINGS:
            is_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            link, at = _string(data, 8)
            if link and links[link][0] == "worksheet":
                sheets.append(book.read_sheet(links[link][1], Grid(_string(data, at)[0], used, data[0] > 0, is_1904)))
    return sheets
