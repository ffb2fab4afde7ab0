import openpyxl
import pytest

from rubber_pipelines.reports.page_breaks import Block, page_starts
from rubber_pipelines.reports.printed_cells import Figure, cell_at
from rubber_pipelines.reports.spreadsheets import new_book

ROW = Block(10)


def test_the_last_page_is_not_left_with_a_few_rows():
    assert page_starts([ROW] * 10, 100) == []
    assert page_starts([ROW] * 21, 100) == [10, 17]
    table = [Block(10), *[Block(10, may_start_page=False)] * 6]
    assert page_starts([*[ROW] * 3, *table, ROW], 100) == [3]


def test_a_page_ends_before_what_belongs_together_unless_that_fits_no_page():
    held = Block(10, may_start_page=False)
    assert page_starts([*[ROW] * 8, *[held] * 4, *[ROW] * 4], 100) == [7]
    assert page_starts([ROW, *[held] * 14], 100) == [10]


def test_a_table_does_not_just_begin_at_the_foot_of_a_page():
    assert page_starts([*[ROW] * 8, Block(10, is_title=True), *[ROW] * 7], 100) == [8]


def test_formulas_keep_their_cells_where_tables_share_a_sheet_and_headers_are_written_again(tmp_path):
    with new_book(tmp_path / "book.xlsx") as book:
        sheet = book.printed("Both", (30, 50, 20))
        sheet.table(["A", "B", "C"], [["a", "b", "c"]])
        sheet.columns((60, 20, 20))
        sheet.header(["Name", "Own", "Above"])
        sheet.row(["first", 0, None])
        for number in range(1, 100):
            sheet.row([f"row {number}", number, Figure(number - 1, formula=f"={cell_at(1, rows_up=1)}")])
    written = openpyxl.load_workbook(tmp_path / "book.xlsx")["Both"]
    formulas = [cell.value for row in written for cell in row if cell.data_type == "f"]
    assert [written[each[1:]].value for each in formulas] == list(range(99))
    assert [written.cell(each.id + 1, 1).value for each in written.row_breaks.brk] == ["Name", "Name"]


@pytest.mark.parametrize(("rows", "is_there"), [(10, True), (38, False)])
def test_what_is_only_a_convenience_takes_no_page_of_its_own(tmp_path, rows, is_there):
    with new_book(tmp_path / "book.xlsx") as book:
        sheet = book.printed("Summary", (100,))
        for _ in range(rows):
            sheet.line("Needed")
        sheet.only_if_room()
        for _ in range(5):
            sheet.line("Contents")
    written = openpyxl.load_workbook(tmp_path / "book.xlsx")["Summary"]
    assert ("Contents" in [cell.value for cell in written["A"]], written.row_breaks.count) == (is_there, 0)
