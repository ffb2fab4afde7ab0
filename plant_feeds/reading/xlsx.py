"""Workbooks in xlsx.

Calamine reads the values. It shows an error or an uncalculated formula as an empty cell, drops number formats, and
allocates the whole rectangle up to the farthest cell. A scan of the XML, made first, covers all three.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from plant_feeds.reading import limits
from plant_feeds.reading.cell_formats import as_shown, changes_meaning, spread_merged
from schemas.sheets import BrokenCell, Cell, Sheet

_BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED_CELL = re.compile(rb'<c\s[^>]*?\br="([A-Za-z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_CELL = re.compile(rb"<c\s([^>]*)(?<!/)>(.*?)</c>", re.S)
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<v(?:\s[^>]*)?>([^<]+)</v>")
_RAISED = re.compile(r'(val="superscript"(?:(?!</r>).){0,999}?<t(?: [^>]*)?>)([^<&]*)')
_SUPERSCRIPTS = str.maketrans(
    "0123456789-abcde",
    "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b\u1d43\u1d47\u1d9c\u1d48\u1d49",
)
_NO_VALUE = BrokenCell("formula_without_value", "a formula with no stored value")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - 64
    return number


def _normalised(xml: bytes) -> bytes:
    """Some exporters prefix every tag or quote with apostrophes."""
    xml = xml if b"<sheetData" in xml else _PREFIX.sub(rb"\1", xml)
    return xml.replace(b"'", b'"') if b" r='" in xml else xml


def _extent(xml: bytes) -> tuple[int, int]:
    if xml.count(b"</c>") > limits.CELLS:
        raise limits.too_large(f"A sheet has more than {limits.CELLS:,} cells.")
    last_row, letters, placed = 0, set(), 0
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
        placed += 1
    last_column = max(map(_column_number, letters), default=0)
    if placed < xml.count(b"</c>") - xml.count(b"></c>") + xml.count(b"</v></c>") + xml.count(b"</is></c>"):
        # Cells without a reference follow one another.
        rows = xml.split(b"<row")
        last_row = max(last_row, len(rows), *map(int, re.findall(rb'<row\s[^>]*?\br="(\d+)"', xml)))
        last_column += max(row.count(b"<c") for row in rows)
    return last_row, last_column


def _sheet_parts(package: zipfile.ZipFile, workbook: ElementTree.Element) -> dict[str, str]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]) for link in links}
    return {
        sheet.attrib["name"]: posixpath.normpath(targets[value]).lstrip("/")
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
        for name, value in sheet.attrib.items()
        if name.endswith("}id")
    }


def _telling_formats(package: zipfile.ZipFile) -> dict[bytes, str]:
    """The number formats that change a value's meaning, by style number."""
    if "xl/styles.xml" not in package.namelist():
        return {}
    styles = _parse(package, "xl/styles.xml")
    custom = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = [
        {**_BUILT_IN_PERCENT, **custom}.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/*")
    ]
    return {str(index).encode(): code for index, code in enumerate(codes) if changes_meaning(code)}


def _parse(package: zipfile.ZipFile, part: str) -> ElementTree.Element:
    if package.getinfo(part).file_size > limits.UNPACKED_BYTES / 10:
        raise limits.too_large("The workbook's styles or names are too large.", "Copy the table into a new workbook.")
    return ElementTree.fromstring(package.read(part))


def _overrides(xml: bytes, formats: dict[bytes, str], never_calculated: bool) -> Iterator[tuple[int, int, Cell]]:
    """The cells that calamine would misreport, by zero-based row and column."""
    if not (formats or b't="e"' in xml or b"<f" in xml):
        return
    for match in _CELL.finditer(xml):
        attributes, stored = dict(_ATTRIBUTE.findall(match[1])), _VALUE.search(match[2])
        kind, value = attributes.get(b"t", b"n"), stored[1] if stored else b""
        cell: Cell
        if kind == b"e":
            cell = BrokenCell("error_value", f"the error {value.decode(errors='replace')}")
        elif b"<f" in match[2] and ((not value and kind != b"str") or (never_calculated and value == b"0")):
            cell = _NO_VALUE
        elif kind == b"n" and value and attributes.get(b"s") in formats:
            cell = as_shown(float(value), formats[attributes[b"s"]])
        else:
            continue
        reference = attributes[b"r"]
        letters = reference.rstrip(b"0123456789")
        yield int(reference[len(letters) :]) - 1, _column_number(letters) - 1, cell


def _with_superscripts(content: bytes, package: zipfile.ZipFile) -> io.BytesIO:
    """Calamine joins a cell's runs of text, so a raised footnote mark would become one more digit of its number."""
    name = "xl/sharedStrings.xml"
    if name not in package.namelist() or b"superscript" not in (strings := package.read(name)):
        return io.BytesIO(content)
    raised = _RAISED.sub(lambda run: run[1] + run[2].translate(_SUPERSCRIPTS), strings.decode())
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as copy:
        for part in package.namelist():
            copy.writestr(part, raised if part == name else package.read(part))
    result.seek(0)
    return result


def _plain(value: Any) -> Cell:
    if isinstance(value, date):
        return value
    return float(value) if type(value) is int else str(value)


def read_xlsx(content: bytes) -> list[Sheet]:
    package = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in package.infolist()) > limits.UNPACKED_BYTES:
        raise limits.too_large(f"The workbook unpacks to more than {limits.UNPACKED_BYTES / 1e6:,.0f} MB.")
    workbook = _parse(package, "xl/workbook.xml")
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    never_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in workbook.iterfind("{*}calcPr"))
    parts, formats = _sheet_parts(package, workbook), _telling_formats(package)
    sheets, cells = [], 0
    with CalamineWorkbook.from_filelike(_with_superscripts(content, package)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            xml = _normalised(package.read(parts[about.name]))
            height, width = _extent(xml)
            cells = limits.check_extent(height, width, cells)
            source = book.get_sheet_by_name(about.name)
            rows: list[list[Cell]] = [
                [value if type(value) in (str, float) else _plain(value) for value in row]  # type: ignore[misc]
                for row in source.to_python(skip_empty_area=False)
            ]
            for row, column, cell in _overrides(xml, formats, never_calculated):
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = cell
            spread_merged(rows, ((*start, *end) for start, end in source.merged_cell_ranges or ()))
            sheets.append(Sheet(about.name, rows, is_hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets
