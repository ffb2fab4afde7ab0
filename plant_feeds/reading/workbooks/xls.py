"""Workbooks in the xls format of Excel 2003 and earlier. xlrd keeps the formats and errors that calamine drops."""

import io
import struct
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any

import xlrd
from xlrd.biffh import unpack_unicode
from xlrd.book import unpack_SST_table
from xlrd.compdoc import SIGNATURE, CompDoc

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
from schemas.problems import Problem
from schemas.sheets import Cell, Sheet

_END, _HEADER, _FOOTER, _CONTINUE, _OBJECT, _SHEET, _STRINGS, _TEXT, _BEGIN = (
    0x0A, 0x14, 0x15, 0x3C, 0x5D, 0x85, 0xFC, 0x1B6, 0x809,
)  # fmt: skip
_NOTE = 25  # the kind of object that holds a comment


def _records(stream: bytes, at: int = 0) -> Iterator[tuple[int, int, bytes]]:
    """The kind, place and data of each record, to the end of the section that holds `at`."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if at + 4 + size > len(stream) or (not kind and not any(stream[at : at + 8])):
            # Both libraries would pass over the gap, and give the rows before it as the whole sheet.
            raise Problem("unreadable_file", "The workbook is half copied. Copy it again.")
        yield kind, at, stream[at + 4 : at + 4 + size]
        at += 4 + size
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return


def _continued(stream: bytes, at: int) -> list[bytes]:
    records = _records(stream, at)
    return [next(records)[2], *(data for _, _, data in takewhile(lambda each: each[0] == _CONTINUE, records))]


def _stream(content: bytes) -> bytes:
    if not content.startswith(SIGNATURE):
        return content
    # Exporters leave out the padding of the last sector, and give one sector to two streams.
    document = CompDoc(content + bytes(-len(content) % 512), logfile=io.StringIO(), ignore_workbook_corruption=True)
    memory, start, size = document.locate_named_stream("Workbook")
    memory, start, size = (memory, start, size) if memory else document.locate_named_stream("Book")
    return bytes(memory[start : start + size])


def _with_true_string_count(stream: bytes) -> bytes:
    at = next(at for kind, at, _ in _records(stream) if kind == _STRINGS)
    pieces = _continued(stream, at)

    def is_too_many(count: int) -> bool:
        try:
            unpack_SST_table(pieces, count)
        except (AssertionError, IndexError, struct.error):
            return True
        return False

    count = bisect_left(range(sum(map(len, pieces))), True, key=is_too_many) - 1
    return stream[: at + 8] + struct.pack("<i", count) + stream[at + 12 :]


def _captions(stream: bytes, start: int) -> Iterator[str]:
    """xlrd passes over printed headers and text boxes."""
    is_note, is_unicode = False, stream[4:6] == b"\x00\x06"  # from Excel 97 on
    for kind, at, data in _records(stream, start):
        if kind in (_HEADER, _FOOTER) and len(data) > 3:
            with suppress(UnicodeError, struct.error):
                yield printed_text(unpack_unicode(data, 0, lenlen=2) if is_unicode else data[1:].decode("cp1252"))
        elif kind == _OBJECT:
            is_note = data[4:5] == bytes([_NOTE])
        elif kind == _TEXT and not is_note:
            pieces = (
                each[1:].decode("utf-16-le" if each[0] & 1 else "latin-1", "replace")
                for each in _continued(stream, at)[1:]
                if each
            )
            yield "".join(pieces)[: int.from_bytes(data[10:12], "little")]


def _font(book: Any, number: int) -> tuple[bool, bool]:
    """Whether it is struck through, and whether it is raised."""
    font = book.font_list[number] if 0 <= number < len(book.font_list) else None
    return (bool(font.struck_out), font.escapement == 1) if font else (False, False)


def _style(book: Any, each: Any) -> Style:
    own = book.format_map.get(each.format_key)
    code = (own and own.format_str) or BUILT_IN.get(each.format_key, "")
    return Style(code, _font(book, each.font_index)[0], each.alignment.indent_level)


def _value(kind: int, value: Any) -> Cell:
    if kind == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(value, ""))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    return float(value) if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) else str(value)


def _fill(book: Any, source: Any, styles: dict[int, Style], grid: Grid) -> None:
    rich: dict[tuple[str, int], RichText] = {}
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row)):
            value: Cell | RichText = _value(cell.ctype, cell.value)
            if runs := source.rich_text_runlist_map.get((row, column)):
                if (key := (cell.value, id(runs))) not in rich:
                    rich[key] = in_fonts(cell.value, [(start, *_font(book, font)) for start, font in runs])
                value = rich[key]
            grid.put(row, column, value, styles.get(cell.xf_index, PLAIN))
    for (row, column), note in source.cell_note_map.items():
        grid.comment(row, column, note.text)
    for top, bottom, left, right in source.merged_cells:
        grid.merge(top, left, bottom - 1, right - 1)


def _read(stream: bytes, captions: list[list[str]]) -> list[Sheet]:
    # Excel 2 has no styles worth reading, and exporters that write it leave them out.
    has_styles = stream[1] > 0
    book = xlrd.open_workbook(
        file_contents=stream, formatting_info=has_styles, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    styles = {number: _style(book, each) for number, each in enumerate(book.xf_list)}
    sheets, used = [], Used()
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        grid = Grid(source.name, used, bool(source.visibility), bool(book.datemode))
        _fill(book, source, styles, grid)
        for text in captions[index] if index < len(captions) else ():
            grid.caption(text)
        sheets.append(grid.finish())
        book.unload_sheet(index)
    return sheets


def read_xls(content: bytes) -> list[Sheet]:
    stream = _stream(content)
    entries = [data for kind, _, data in _records(stream) if kind == _SHEET]
    starts = [int.from_bytes(data[:4], "little") for data in entries if data[5] == 0]
    captions = [list(_captions(stream, start)) for start in starts]
    try:
        return _read(stream, captions)
    except (AssertionError, IndexError, struct.error):  # some exporters miscount their strings
        return _read(_with_true_string_count(stream), captions)
