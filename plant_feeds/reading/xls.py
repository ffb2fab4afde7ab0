"""Workbooks in the xls format of Excel 97-2003. xlrd keeps the formats and error values that calamine drops."""

import io
from typing import Any

import xlrd

from plant_feeds.reading import limits
from plant_feeds.reading.cell_formats import as_shown, changes_meaning, spread_merged
from schemas.sheets import BrokenCell, Cell, Sheet


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return BrokenCell("error_value", f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 < cell.value < 2_900_000:
        moment: Cell = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        return as_shown(cell.value, number_format) if changes_meaning(number_format) else float(cell.value)
    return str(cell.value)


def read_xls(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    sheets, cells = [], 0
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        cells = limits.check_extent(source.nrows, source.ncols, cells)
        rows = [[_cell(book, cell) for cell in source.row(number)] for number in range(source.nrows)]
        for row in rows:
            row.extend([""] * (source.ncols - len(row)))
        spread_merged(rows, ((top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells))
        sheets.append(Sheet(source.name, rows, is_hidden=bool(source.visibility)))
        book.unload_sheet(index)
    return sheets
