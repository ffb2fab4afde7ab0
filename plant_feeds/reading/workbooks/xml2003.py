"""SpreadsheetML, the XML of Excel 2003, which many ERPs write and name .xls."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from plant_feeds.reading.workbooks import markup
from plant_feeds.reading.workbooks.cell_formats import (
    NO_VALUE,
    PLAIN,
    RichText,
    Run,
    Style,
    error_value,
    from_iso,
    named_format,
    printed_text,
)
from plant_feeds.reading.workbooks.grid import Grid, Used
from plant_feeds.reading.workbooks.markup import attributes, bare, is_on, whole
from schemas.sheets import Cell, Sheet


def _style(element: Element, parent: Style) -> Style:
    own = {name: value for each in element for name, value in attributes(each).items()}
    style = replace(parent, indent=whole(own.get("Indent"), parent.indent))
    style = replace(style, is_struck=is_on(own["StrikeThrough"])) if "StrikeThrough" in own else style
    return replace(style, number_format=named_format(own["Format"])) if "Format" in own else style


def _runs(element: Element, font: Run) -> Iterator[Run]:
    yield font._replace(text=element.text or "")
    for child in element:
        name = bare(child.tag)
        yield from _runs(child, Run("", name == "S" or bool(font.is_struck), name == "Sup" or font.is_raised))
        yield font._replace(text=child.tail or "")


def _value(data: Element | None, has_formula: bool) -> Cell | RichText:
    if data is not None and len(data):
        return RichText(_runs(data, Run("")))
    kind, text = attributes(data).get("Type"), "" if data is None else data.text or ""
    if not text.strip():
        return NO_VALUE if has_formula and kind != "String" else ""
    if kind == "Number" and re.fullmatch(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", text):
        return float(text)
    if kind == "Boolean":
        return str(is_on(text))
    if kind == "Error":
        return error_value(text)
    return from_iso(text) if kind == "DateTime" else text


class _Worksheet:
    def __init__(self, styles: dict[str, Style], used: Used) -> None:
        self._styles, self._grid = styles, Grid(None, used)
        self._row = self._column = -1
        self._column_styles: list[tuple[range, str]] = []

    def add_column(self, about: dict[str, str]) -> None:
        first = whole(about.get("Index"), self._column + 2) - 1
        self._column = first + whole(about.get("Span"))
        if "StyleID" in about:
            self._column_styles.append((range(first, self._column + 1), about["StyleID"]))

    def add_row(self, element: Element) -> None:
        grid, settings, last = self._grid, attributes(element), -1
        row = whole(settings.get("Index"), self._row + 2) - 1
        self._row = row + whole(settings.get("Span"))
        for cell in element:
            about, parts = attributes(cell), {bare(each.tag): each for each in cell}
            column = whole(about.get("Index"), last + 2) - 1
            last = column + whole(about.get("MergeAcross"))
            name = about.get("StyleID") or settings.get("StyleID")
            name = name or next((each for columns, each in self._column_styles if column in columns), "Default")
            grid.put(row, column, _value(parts.get("Data"), "Formula" in about), self._styles.get(name, PLAIN))
            grid.merge(row, column, row + whole(about.get("MergeDown")), last)
            if "Comment" in parts:
                grid.comment(row, column, "".join(parts["Comment"].itertext()))

    def finish(self, element: Element) -> Sheet:
        for each in element.iterfind("{*}WorksheetOptions/{*}PageSetup/*"):
            self._grid.caption(printed_text(attributes(each).get("Data", "")))
        self._grid.sheet.name = attributes(element).get("Name")
        self._grid.sheet.is_hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
        return self._grid.finish()


def read_xml2003(xml: bytes) -> list[Sheet]:
    styles: dict[str, Style] = {}
    sheets, used = [], Used()
    current = _Worksheet(styles, used)
    for name, element in markup.ended(markup.well_formed(xml)):
        # Pivot tables and sorts have rows and columns of their own, in another namespace.
        if "office:excel}" in element.tag:
            continue
        if name == "Row":
            current.add_row(element)
            element.clear()
        elif name == "Column":
            current.add_column(attributes(element))
        elif name == "Style":
            about = attributes(element)
            styles[about.get("ID", "")] = _style(element, styles.get(about.get("Parent", ""), PLAIN))
        elif name == "Worksheet":
            sheets.append(current.finish(element))
            current = _Worksheet(styles, used)
    return sheets
