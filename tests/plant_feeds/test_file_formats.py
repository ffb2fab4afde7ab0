"""Every format gives the same grid, with what a person would see on it."""

import base64
import re
import struct
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest

from plant_feeds.reading.files import holds_table, read_sheets
from plant_feeds.reading.workbooks.cell_formats import Style
from schemas.problems import Problem
from schemas.sheets import BrokenCell, Look, MergedCell
from tests.plant_feeds.reading_support import xlsx
from tests.plant_feeds.workbook_support import (
    MARKED_HTML,
    MARKED_XML,
    ROWS,
    links,
    marked_xls,
    marked_xlsb,
    marked_xlsx,
    ods,
    unzipped,
    zipped,
)
from tests.support import libreoffice

MHTML = (
    b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="B"\r\n\r\n--B\r\n'
    b"Content-Type: text/html\r\nContent-Transfer-Encoding: base64\r\n\r\n%s\r\n--B--\r\n"
)
MARKED = {
    "xlsx": marked_xlsx(),
    "xls": marked_xls(),
    "xlsb": marked_xlsb(),
    "xml": MARKED_XML,
    "html": MARKED_HTML,
    "mhtml": MHTML % base64.encodebytes(MARKED_HTML),
}


def first_sheet(content):
    sheets, warnings = read_sheets(content)
    assert warnings == []
    return sheets[0]


def values(sheet):
    return [[getattr(cell, "value", getattr(cell, "cause", cell)) for cell in row] for row in sheet.rows]


def assert_marked(sheet, has_comment=True):
    assert values(sheet) == ROWS
    assert sheet.rows[0][:2] == ["Title", MergedCell("Title")]
    looks = sheet.looks
    assert set(looks) == {(1, 2), (1, 3), (2, 0), (2, 2), (2, 3)}
    assert "$" in looks[1, 2].number_format
    assert ("kg" in looks[2, 2].number_format, looks[2, 2].comment) == (True, "estimate" if has_comment else "")
    assert (looks[1, 3], looks[2, 3], looks[2, 0]) == (Look(is_struck=True), Look(unstruck="980"), Look(indent=2))
    assert "In thousands" in sheet.captions


@pytest.mark.parametrize("kind", MARKED)
def test_each_format_shows_the_same(kind):
    assert_marked(first_sheet(MARKED[kind]), has_comment=kind != "xls")


@pytest.mark.external
@pytest.mark.parametrize(
    ("source", "kind"), [*(("xlsx", each) for each in ("xlsx", "xls", "ods", "fods")), ("xlsb", "xlsx")]
)
def test_as_libreoffice_saves_it(source, kind, tmp_path):
    (tmp_path / f"in.{source}").write_bytes(MARKED[source])
    sheets, _ = read_sheets(libreoffice(tmp_path / f"in.{source}", kind, tmp_path / "out").read_bytes())
    assert_marked(sheets[0])
    if source == "xlsx":
        assert sorted(sheets[0].captions) == ["Draft only", "In thousands"]
        assert [(each.name, each.is_hidden) for each in sheets] == [("Data", False), ("Spare", True)]


def edited(change, rename=lambda name: name):
    return zipped({rename(name): change(data) for name, data in unzipped(MARKED["xlsx"]).items()})


def prefixed(data):
    is_main = b"spreadsheetml/2006/main" in data
    return re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", data).replace(b"xmlns=", b"xmlns:x=") if is_main else data


def strict(data):
    data = data.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")
    data = data.replace(b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument")
    return data.replace(b"><v>46296</v>", b' t="d"><v>2026-10-01</v>')


def late_stamp():
    content = bytearray(MARKED["xlsx"])
    content[10] ^= 1  # the first part's own time stamp, which the directory repeats
    return bytes(content)


ODD = {
    "no addresses": edited(lambda data: re.sub(rb'<(c|row) r="\w+"', rb"<\1", data)),
    "prefixed tags": edited(prefixed),
    "strict": edited(strict),
    "no xl folder": edited(lambda data: data.replace(b"xl/", b""), lambda name: name.removeprefix("xl/")),
    "capitals and backslashes": edited(bytes, lambda name: name.upper().replace("/", "\\")),
    "other part names": edited(
        lambda data: data.replace(b"styles.xml", b"s%201.xml").replace(b"workbook.xml", b"b.xml"),
        lambda name: name.replace("styles.xml", "s 1.xml").replace("workbook.xml", "b.xml"),
    ),
    "no links from the workbook": edited(bytes, lambda name: name.replace("workbook.xml.rels", "gone")),
    "utf-16": edited(lambda data: data.decode().replace("UTF-8", "UTF-16").encode("utf-16")),
    "a line before it": b"\r\n" + MARKED["xlsx"],
    "time stamps that differ": late_stamp(),
}


@pytest.mark.parametrize("form", ODD)
def test_odd_packages(form):
    assert_marked(first_sheet(ODD[form]))


def test_missing_styles_and_unreadable_ones():
    parts = unzipped(xlsx([["a", 1.5]]))
    assert first_sheet(zipped({name: data for name, data in parts.items() if "styles" not in name})).rows == [
        ["a", 1.5]
    ]
    sheets, warnings = read_sheets(
        zipped(parts | {"xl/styles.xml": parts["xl/styles.xml"].replace(b"<fonts", b"<fonts q:x=''")})
    )
    assert (sheets[0].rows, [each.code for each in warnings]) == ([["a", 1.5]], ["values_only"])


def test_the_quick_and_the_thorough_reader_agree():
    row = [" a", "R&D <1>", "two\nlines", True, 3, -1.5e-7, date(2026, 10, 1), datetime(2026, 10, 1, 23, 59, 59)]
    row += [time(6, 30), timedelta(hours=30), None, "é"]
    quick = first_sheet(xlsx([[], row]))
    thorough = first_sheet(xlsx([[], row], change=lambda book: setattr(book["S0"]["K2"], "number_format", '0 "kg"')))
    assert (
        quick.rows == thorough.rows == [[""] * 12, [*row[:3], "True", *row[4:8], "06:30:00", "1 day, 6:00:00", "", "é"]]
    )


def test_threads_and_text_boxes():
    parts = unzipped(MARKED["xlsx"])
    name, link = "xl/worksheets/_rels/sheet1.xml.rels", links(("threadedComment", "../t.xml")).partition(">")[2]
    replies = "".join(f'<threadedComment ref="C3"><text>{each}</text></threadedComment>' for each in ("kg?", "Yes"))
    parts |= {name: parts[name].replace(b"</Relationships>", link.encode()), "xl/t.xml": f"<all>{replies}</all>"}
    sheet = first_sheet(zipped(parts))
    assert (sheet.looks[2, 2].comment, sheet.captions) == ("kg?\nYes", ["In thousands", "Draft only"])


@pytest.mark.parametrize(
    ("code", "is_telling"),
    [("#,##0,", True), ('0.0,,"M"', True), ("[$€-407]#,##0", True), ("0\\ \\k\\g", True), ("#,##0 lbs", True),
     ('0"#"', True), ("General", False), ("#,##0.00;[Red](#,##0.00)", False), ("0.00E+00", False), ("@", False),
     ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', False), ("[$-409]mmm\\-yy;@", False)],
)  # fmt: skip
def test_which_formats_tell(code, is_telling):
    assert bool(Style(code).number_look) == is_telling


@pytest.mark.parametrize("error", [1, 900, -2])
def test_an_xls_that_miscounts_its_strings(error):
    content = bytearray(MARKED["xls"])
    at = content.index(b"\x05\x00\x00Title") - 4
    struct.pack_into("<i", content, at, struct.unpack_from("<i", content, at)[0] + error)
    assert_marked(first_sheet(bytes(content)), has_comment=False)


def test_an_xls_of_excel_2():
    cells = struct.pack("<4H3xB", 4, 11, 0, 0, 3) + b"Qty" + struct.pack("<4H3xd", 3, 15, 1, 0, 2.5)
    assert first_sheet(struct.pack("<4H", 9, 4, 2, 16) + cells + b"\x0a\0\0\0").rows == [["Qty"], [2.5]]


def test_ods_repeats_and_uncalculated_formulas():
    cell = '<table:table-cell table:number-columns-repeated="{}" {}/>'.format
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    five = cell(2, 'office:value-type="float" office:value="5"')
    rows = (
        row(2, cell(1, "") + five + cell(16000, ""))
        + row(1, cell(1, 'table:formula="of:=1"'))
        + row(10**6, cell(9, ""))
    )
    sheet = first_sheet(ods(rows))
    assert sheet.rows[:2] == [["", 5, 5]] * 2
    assert (len(sheet.rows), type(sheet.rows[2][0])) == (3, BrokenCell)


@pytest.mark.parametrize(
    ("page", "rows"),
    [
        ("<h1>Akron</h1>In <b>1000</b> lb<table><caption>Oct</caption><tr><th>a</th><th>b</th></tr></table>"
         "<table><tr><td rowspan=9>x</td><td>1,200</td></tr><tr><td>\n 2 </td></tr></table><p>End</p>",
         [["Akron", ""], ["In 1000 lb", ""], ["Oct", ""], ["a", "b"], ["x", "1,200"], ["x", "2"], ["End", ""]]),
        ("<table><tr><td><table><tr><td>a<td><table><tr><td>b</table><tr><td>1<td>2</table></table>",
         [["a", "b"], ["1", "2"]]),
        ("<html><script>x='<td>no'</script><table><tr><td><span style='display:none'>0012</span>12<td>1<br>200</table>",
         [["12", "1\n200"]]),
        ('<table><tr><td x:num="46296">1-Oct</td><td x:num="0.05">5%</td><td x:num="1200">1.200</td></tr></table>',
         [["1-Oct", "5%", 1200]]),
    ],
)  # fmt: skip
def test_web_pages(page, rows):
    assert values(first_sheet(page.encode())) == rows


@pytest.mark.parametrize(("charset", "text"), [("shift_jis", "数量"), ("windows-1250", "Łódź"), ("utf-16", "Köln")])
def test_a_declared_charset(charset, text):
    page = f'<html><meta http-equiv=Content-Type content="text/html; charset={charset}"><table><td>{text}</table>'
    assert first_sheet(page.encode(charset)).rows == [[text]]


def test_the_sheets_of_an_excel_web_archive():
    sheet = '<x:ExcelWorksheet><x:Name>{}</x:Name><x:WorksheetSource HRef="f/{}"/></x:ExcelWorksheet>'.format
    pages = {
        "book.htm": f"<html><xml>{sheet('Jan', 's1.htm')}{sheet('Feb', 's2.htm')}</xml><frameset></frameset></html>",
        "f/s1.htm": "<table><td>1</table>",
        "f/tabstrip.htm": "<table><td>Jan<td>Feb</table>",
        "f/s2.htm": "<table><td>2</table>",
    }
    parts = "".join(
        f"--B\nContent-Location: {name}\nContent-Type: text/html\n\n{page}\n" for name, page in pages.items()
    )
    content = f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n{parts}--B--\n'
    assert [(each.name, each.rows) for each in read_sheets(content.encode())[0]] == [("Jan", [["1"]]), ("Feb", [["2"]])]
    with pytest.raises(Problem, match="folder beside it"):
        read_sheets(pages["book.htm"].encode())


def test_a_loose_ampersand_in_xml():
    assert first_sheet(MARKED_XML.replace(b"gone", b"R&D&nbsp;\x01")).rows[3][0] == "R&D\xa0"


@pytest.mark.parametrize("kind", MARKED)
def test_a_half_copied_file_never_gives_a_part_of_its_figures(kind):
    content = MARKED[kind]
    for size in range(len(content) - 1, 40, -max(1, len(content) // 300)):
        try:
            sheets, _ = read_sheets(content[:size])
        except Problem as problem:
            assert problem.code == "unreadable_file"
        else:
            assert values(sheets[0]) == ROWS or sheets[0].delimiter, size


def test_an_xls_whose_end_was_never_filled_in():
    content = MARKED["xls"]
    for size in range(content.index(b"Title"), len(content), 7):
        last = content[-1024:]  # its directory
        with suppress(Problem):
            assert values(read_sheets(content[:size].ljust(len(content), b"\0")[:-1024] + last)[0][0]) == ROWS, size


def test_pages_that_are_not_data():
    assert all(map(holds_table, (MARKED_XML, MARKED_HTML, b"Unit   Qty\n")))
    assert not any(map(holds_table, (b"<html><p>Read me", b'<?xml version="1.0"?><a/>', b"<a/>", b"\x1b%-12345X")))
