"""OpenDocument spreadsheets, zipped or flat. Calamine would drop their formats, and expand every repeat."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from plant_feeds.reading import limits
from plant_feeds.reading.workbooks import markup
from plant_feeds.reading.workbooks.cell_formats import NO_VALUE, RichText, Run, Style, error_value, from_iso
from plant_feeds.reading.workbooks.grid import Grid, Used
from plant_feeds.reading.workbooks.markup import attributes, bare, whole
from schemas.sheets import Cell, Sheet

_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_NUMBER_STYLES = ("number-style", "currency-style", "percentage-style")
_FIELDS = ("sheet-name", "page-number", "page-count", "date", "time", "title", "file-name")
_POINTS = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72.0, "pt": 1.0}
_POINTS_PER_INDENT = 10


def _format_code(style: Element) -> str:
    """As Excel would write it, as far as it bears on the value."""
    code = ""
    for part in style:
        name, about, text = bare(part.tag), attributes(part), (part.text or "").replace('"', "")
        if name in ("number", "scientific-number", "fraction"):
            places = whole(about.get("decimal-places"))
            code += (
                "#,##0"
                if about.get("grouping") == "true"
                else "0" * min(whole(about.get("min-integer-digits"), 1) or 1, 99)
            )
            code += "." + "0" * min(places, 99) if places else ""
            code += "," * (about.get("display-factor", "").partition(".")[0].count("0") // 3)
        elif name in ("text", "currency-symbol") and text:
            code += "%" if "%" in text and bare(style.tag) == "percentage-style" else f'"{text}"'
    return code


def _is_struck(settings: dict[str, str]) -> bool | None:
    lines = [settings[name] for name in ("text-line-through-style", "text-line-through-type") if name in settings]
    return "none" not in lines if lines else None


class _Document:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._used = Used()
        self._grid = Grid(None, self._used)
        self._row = 0
        self._column_styles: list[str] = []
        self._formats: dict[str, str] = {}
        self._printed: dict[str, list[str]] = {}
        self._settings: dict[str, dict[str, str]] = {}
        self._styles: dict[tuple[str, str, str], Style] = {}

    def _inherited(self, name: str) -> dict[str, str]:
        settings = self._settings.get(name, {})
        for _ in range(20):
            name = self._settings.get(name, {}).get("parent-style-name", "")
            settings = self._settings.get(name, {}) | settings
        return settings

    def _style(self, name: str, kind: str, currency: str) -> Style:
        if (name, kind, currency) not in self._styles:
            settings = self._inherited(name)
            code = self._formats.get(settings.get("data-style-name", ""), "")
            if kind == "percentage" and "%" not in code:
                code = "0%"
            elif kind == "currency" and not Style(code).number_look:
                code = f'"{currency or "$"}"#,##0.00'
            margin = re.fullmatch(r"(\d*\.?\d+)(cm|mm|in|pt)", settings.get("margin-left", ""))
            indent = round(float(margin[1]) * _POINTS[margin[2]] / _POINTS_PER_INDENT) if margin else 0
            is_struck = bool(_is_struck(settings))
            self._styles[name, kind, currency] = Style(code, is_struck, indent)
        return self._styles[name, kind, currency]

    def _runs(self, element: Element, font: Run, without: tuple[str, ...] = ()) -> Iterator[Run]:
        yield font._replace(text=element.text or "")
        for child in element:
            name = bare(child.tag)
            if name in ("s", "tab", "line-break"):
                spaces = " " * min(whole(attributes(child).get("c"), 1), 255)
                yield font._replace(text="\n" if name == "line-break" else spaces)
            elif name not in without:
                own = self._settings.get(attributes(child).get("style-name", ""), {})
                strike, is_raised = _is_struck(own), re.match("super|[1-9]", own.get("text-position", ""))
                inner = Run("", font.is_struck if strike is None else strike, bool(is_raised) or font.is_raised)
                yield from self._runs(child, inner, without)
            yield font._replace(text=child.tail or "")

    def _text(self, lines: list[Element], without: tuple[str, ...] = ()) -> RichText:
        return RichText([run for line in lines for run in (Run("\n"), *self._runs(line, Run(""), without))][1:])

    def _value(self, cell: Element, about: dict[str, str], kind: str) -> Cell | RichText:
        lines = [each for each in cell if bare(each.tag) == "p"]
        if "error" in (value for name, value in cell.items() if bare(name) == "value-type"):
            return error_value(self._text(lines).text)
        if kind in ("float", "percentage", "currency") and about.get("value"):
            return float(about["value"])
        if kind == "date" and "date-value" in about:
            return from_iso(about["date-value"])
        if kind == "boolean":
            return str(about.get("boolean-value") == "true")
        if not lines:
            is_uncalculated = "formula" in about and kind != "string"
            return NO_VALUE if is_uncalculated else about.get("string-value", about.get("time-value", ""))
        return lines[0].text or "" if len(lines) == 1 and not len(lines[0]) else self._text(lines)

    def _read_row(self, row: Element) -> None:
        grid, top, settings = self._grid, self._row, attributes(row)
        height, right = whole(settings.get("number-rows-repeated"), 1), 0
        self._row += height
        for cell in row:
            about, kind = attributes(cell), cell.get(_VALUE_TYPE, "")
            left, right = right, right + whole(about.get("number-columns-repeated"), 1)
            if not (len(cell) or kind or "formula" in about):
                continue
            value, comment = self._value(cell, about, kind), ""
            for child in cell:
                if bare(child.tag) == "annotation":
                    comment = self._text(child.findall(".//{*}p")).text
                elif bare(child.tag) != "p":
                    grid.caption(self._text(child.findall(".//{*}p")).text)
            if value != "" or comment:
                limits.check_extent(top + height, right, self._used.cells)
                for column in range(left, right):
                    usual = settings.get("default-cell-style-name") or "".join(self._column_styles[column : column + 1])
                    style = self._style(about.get("style-name", usual), kind, about.get("currency", ""))
                    for number in range(top, top + height):
                        grid.put(number, column, value, style)
                        if comment:
                            grid.comment(number, column, comment)
            down, across = (whole(about.get(f"number-{each}-spanned"), 1) for each in ("rows", "columns"))
            grid.merge(top, left, top + down - 1, left + across - 1)

    def _read_column(self, about: dict[str, str]) -> None:
        count = min(whole(about.get("number-columns-repeated"), 1), limits.COLUMNS - len(self._column_styles))
        self._column_styles += [about.get("default-cell-style-name", "")] * count

    def _end_table(self, table: Element) -> None:
        about, grid = attributes(table), self._grid
        settings = self._inherited(about.get("style-name", ""))
        for shape in table.iterfind("{*}shapes/*"):
            grid.caption(self._text(shape.findall(".//{*}p")).text)
        for text in self._printed.get(settings.get("master-page-name", ""), ()):
            grid.caption(text)
        grid.sheet.name, grid.sheet.is_hidden = about.get("name"), settings.get("display") == "false"
        # A copy of a sheet in another file, kept for formulas that refer to it, is not this file's data.
        if not (table.find("{*}table-source") is not None and about.get("name", "").startswith("'")):
            self.sheets.append(grid.finish())
        self._grid, self._row, self._column_styles = Grid(None, self._used), 0, []

    def read(self, xml: bytes) -> None:
        for name, element in markup.ended(markup.well_formed(xml)):
            if name == "table-row":
                self._read_row(element)
                element.clear()
            elif name == "table-column":
                self._read_column(attributes(element))
            elif name == "table":
                self._end_table(element)
            elif name == "style":
                about = attributes(element)
                own = {key: value for each in element for key, value in attributes(each).items()}
                self._settings[about.get("name", "")] = own | about
            elif name in _NUMBER_STYLES:
                # A style with sections holds the last one, and maps positive numbers to another style.
                first = self._formats.get(attributes(element.find("{*}map")).get("apply-style-name", ""))
                self._formats[attributes(element).get("name", "")] = first or _format_code(element)
            elif name == "text-style" and (mapped := attributes(element.find("{*}map")).get("apply-style-name")):
                self._formats[attributes(element).get("name", "")] = self._formats.get(mapped, "")
            elif name == "master-page":
                shown = [each for each in element if attributes(each).get("display") != "false"]
                texts = [" ".join(self._text(each.findall(".//{*}p"), _FIELDS).text.split()) for each in shown]
                self._printed[attributes(element).get("name", "")] = [each for each in texts if each != "Page"]


def read_ods(*parts: bytes) -> list[Sheet]:
    """Give the styles before the content."""
    document = _Document()
    for xml in parts:
        document.read(xml)
    return document.sheets
