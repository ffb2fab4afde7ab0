"""Workbooks in xlsx.

Calamine is quick, but it shows an error or an uncalculated formula as an empty cell, drops formats, copies a shared
text into every cell, and allocates the whole rectangle up to the farthest one. So it reads only the sheets in which a
scan finds nothing for it to miss, and the rest are read from their XML.
"""

import posixpath
import re
from functools import cached_property
from xml.etree.ElementTree import Element

from python_calamine import CalamineError, CalamineWorkbook

from plant_feeds.reading import limits
from plant_feeds.reading.workbooks import bare_values, markup
from plant_feeds.reading.workbooks.cell_formats import (
    BUILT_IN,
    NO_VALUE,
    PLAIN,
    RichText,
    Run,
    Style,
    error_value,
    from_iso,
    printed_text,
)
from plant_feeds.reading.workbooks.grid import Grid, Used
from plant_feeds.reading.workbooks.markup import bare, is_on, whole
from plant_feeds.reading.workbooks.package import Package, add_side_text, addresses, column_index
from schemas.sheets import Cell, Sheet

_CALCULATED = re.compile(rb"</f><v>-?(?:[1-9]|0\.)")
_NOT_PLAIN = (b"<f", b't="e"', b't="d"', b"='", b"<rPr", b"<!")
_MARKED_RUNS = re.compile(rb'strike\b(?! val="(?:0|false)")|superscript')
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_LOCAL_DATES = range(23, 164)  # built-in date formats that calamine takes for numbers


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and is_on(strike.get("val", "1"))


def _unescaped(text: str | None) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if text and "_x" in text else text or ""


def _text(item: Element) -> str | RichText:
    """A shared or inline string, without its phonetic guide."""
    if len(item) == 1 and bare(item[0].tag) == "t":
        return _unescaped(item[0].text)
    runs = [Run(_unescaped(item.findtext("{*}t")))]
    for run in item.iterfind("{*}r"):
        text, font = _unescaped(run.findtext("{*}t")), run.find("{*}rPr")
        is_raised = run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None
        runs.append(Run(text, None if font is None else _is_struck(font), is_raised))
    return RichText(runs)


class _Workbook:
    def __init__(self, package: Package, main: str) -> None:
        self._package, self._main, self._root = package, main, package.parse(main)
        # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
        self._never_calculated = any(is_on(each.get("fullCalcOnLoad")) for each in self._root.iterfind("{*}calcPr"))
        self._is_1904 = any(is_on(each.get("date1904")) for each in self._root.iterfind("{*}workbookPr"))
        strings = package.beside(main, "sharedstrings")
        self._strings_xml = package.read(strings) if strings else b""
        self._styles: dict[str, Style] = {}
        self._telling: set[bytes] = set()
        self._read_styles(package.parse(package.beside(main, "styles")))

    def _read_styles(self, root: Element) -> None:
        own = {whole(each.get("numFmtId")): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
        struck = {number for number, font in enumerate(root.iterfind("{*}fonts/*")) if _is_struck(font)}
        for number, each in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            code, indent = whole(each.get("numFmtId")), markup.attributes(each.find("{*}alignment")).get("indent")
            style = Style(own.get(code, BUILT_IN.get(code, "")), whole(each.get("fontId")) in struck, whole(indent))
            self._styles[str(number)] = style
            if style.number_look or style.changes_value or (style.is_date and code in _LOCAL_DATES):
                self._telling.add(str(number).encode())

    @cached_property
    def _strings(self) -> list[str | RichText]:
        found = []
        for name, item in markup.ended(markup.well_formed(self._strings_xml)):
            if name == "si":
                found.append(_text(item))
                item.clear()
        return found

    @cached_property
    def _longest_string(self) -> int:
        return max(map(len, self._strings_xml.split(b"</si>")))

    @cached_property
    def _calamine(self) -> CalamineWorkbook | None:
        is_usual = self._main == "xl/workbook.xml" and all(
            name in self._package.parts and self._package.parts[name].filename == spelled
            for name, spelled in (("xl/styles.xml", "xl/styles.xml"), ("xl/sharedstrings.xml", "xl/sharedStrings.xml"))
            if self._package.beside(self._main, name[3:-4])
        )
        try:
            is_plain = is_usual and not _MARKED_RUNS.search(self._strings_xml) and b"<!" not in self._strings_xml
            return bare_values.open_book(self._package.content) if is_plain else None
        except CalamineError:
            return None

    def _is_plain(self, cells: bytes, used: Used) -> bool:
        count = cells.count(b'<c r="')
        if count != cells.count(b"<c") or any(mark in cells for mark in _NOT_PLAIN):
            return False
        if self._telling and self._telling & {b"0", *re.findall(rb'\ss="(\d+)"', cells)}:
            return False
        height = max(map(int, set(re.findall(rb'<c r="[A-Za-z$]*(\d+)', cells))), default=0)
        letters = set(re.findall(rb'<c r="([A-Za-z]*)', cells))
        width = max((column_index(each.decode()) + 1 for each in letters), default=0)
        fits = height <= limits.ROWS and width <= limits.COLUMNS and used.cells + height * width <= limits.CELLS
        return fits and cells.count(b't="s"') * self._longest_string <= limits.CHARACTERS

    def _read_plain(self, xml: bytes, grid: Grid) -> Element | None:
        """The sheet's XML without its cells, if calamine could read those."""
        start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
        if not (0 < start < end and self._is_plain(xml[start:end], grid.used) and self._calamine):
            return None
        rest = markup.parse(xml[:start] + xml[end + len(b"</sheetData>") :])
        try:
            grid.fill(bare_values.values(self._calamine.get_sheet_by_name(grid.sheet.name or "")))
        except (CalamineError, ValueError, OverflowError):
            return None
        return rest

    def _value(self, cell: Element) -> Cell | RichText:
        kind, stored, has_formula = cell.get("t", "n"), "", False
        for child in cell:
            name = bare(child.tag)
            if name == "v":
                stored = child.text or ""
            elif name == "is":
                return _text(child)
            has_formula = has_formula or name == "f"
        if kind == "e":
            return error_value(stored)
        if has_formula and ((not stored and kind != "str") or (self._never_calculated and stored == "0")):
            return NO_VALUE
        if not stored:
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            try:
                return float(stored)
            except ValueError:
                return stored
        if kind == "b":
            return str(is_on(stored))
        return from_iso(stored) if kind == "d" else _unescaped(stored)

    def _read_cells(self, xml: bytes, grid: Grid) -> Element:
        row, columns = -1, dict[str, int]()
        self._never_calculated &= not _CALCULATED.search(xml)
        for name, element in markup.ended(markup.well_formed(xml)):
            if name != "row" or (element.text and element.text.strip()):  # an anchor of a control has a row too
                continue
            row, column = whole(element.get("r"), row + 2) - 1, -1
            for cell in element:
                column += 1
                if reference := cell.get("r"):
                    letters = reference.rstrip("0123456789")
                    if letters not in columns:
                        columns[letters] = column_index(letters.replace("$", ""))
                    row, column = int(reference[len(letters) :] or row + 1) - 1, columns[letters]
                if len(cell) or cell.get("t") == "e":
                    grid.put(row, column, self._value(cell), self._styles.get(cell.get("s", "0"), PLAIN))
            element.clear()
        return element

    def _read_sheet(self, part: str, grid: Grid) -> Sheet:
        xml = self._package.read(part)
        root = self._read_plain(xml, grid)
        root = self._read_cells(xml, grid) if root is None else root
        for each in root.iterfind("{*}mergeCells/*"):
            if corners := addresses(each.get("ref", "")):
                grid.merge(*corners[0], *corners[-1])
        for each in root.iterfind("{*}headerFooter/*"):
            grid.caption(printed_text(_unescaped(each.text)))
        add_side_text(self._package, part, grid)
        return grid.finish()

    def sheets(self) -> list[Sheet]:
        links, used, found = self._package.links(self._main), Used(), []
        for number, each in enumerate(self._root.iterfind("{*}sheets/{*}sheet"), 1):
            about = markup.attributes(each)
            usual = posixpath.join(posixpath.dirname(self._main), f"worksheets/sheet{number}.xml")
            kind, part = links.get(about.get("id", ""), ("", "")) if links else ("worksheet", usual)
            is_hidden = about.get("state", "visible") != "visible"
            if kind.endswith(("chartsheet", "dialogsheet", "macrosheet")) or (is_hidden and not part):
                continue
            found.append(self._read_sheet(part, Grid(about.get("name"), used, is_hidden, self._is_1904)))
        return found


def read_xlsx(package: Package, main: str) -> list[Sheet]:
    return _Workbook(package, main).sheets()
