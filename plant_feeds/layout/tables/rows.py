"""Reads the labels of a table's rows, with those that carry on from the rows above."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise, starmap

from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.periods import Period, read_axis
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.values import Kind
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.column_kinds import DATED
from plant_feeds.layout.tables.lines import Line, Shape
from plant_feeds.layout.tables.model import Column, Row, Table
from plant_feeds.layout.tables.row_roles import roles_of_row
from plant_feeds.reading.tables.non_data import says_total
from schemas.sheets import Cell, MergedCell, cell_text
from schemas.text import id_key

_TELLING = ("unit", "process", "material", "stub", None, "id")
_DITTO = {'"', "''", "\u3003", "ditto", "same"}
_CARRIED = (*DATED, "plant", "unit", "process", "material", "stub", "part", "measure", None)


def _is_literal(column: Column) -> bool:
    """Whether a word such as `n/a` or `x` is a label there, and not another way to leave the cell empty."""
    return column.field == "kind" or column.heading in ("plant_id", "unit_id")


def _own_cells(table: Table, line: Line) -> dict[Column, Cell]:
    cells, found, stand_in = table.sheet.rows[line.row], {}, Kind.STAND_IN
    for column in table.label_columns:
        if (at := column.at) in line.cells:
            if line.kinds[at] is not stand_in or _is_literal(column):
                found[column] = line.cells[at]
        elif at < len(cells) and isinstance(cell := cells[at], MergedCell):
            is_sideways = at and cell_text(cells[at - 1]) == cell_text(cell)
            if not is_sideways and cell.value != "":
                found[column] = cell.value
    return found


def _written_once(rows: list[dict[Column, Cell]], column: Column) -> bool:
    """Whether the column leaves a label out where it would only repeat."""
    repeats = sum(column in first and first.get(column) == second.get(column) for first, second in pairwise(rows))
    return sum(column not in each for each in rows) > repeats


def _carry_down(table: Table, rows: list[dict[Column, Cell]]) -> None:
    @cache
    def is_total(column: Column, cell: Cell) -> bool:
        may_say_so = (isinstance(cell, str) and column.field not in DATED) or says_total(cell)
        return may_say_so and Role.TOTAL in _label(table, column, cell_text(cell)).roles

    has_gaps = any(each.field in _CARRIED and any(each not in cells for cells in rows) for each in table.label_columns)
    if not has_gaps and _DITTO.isdisjoint(cell for cells in rows for cell in cells.values()):
        return
    totals = [any(starmap(is_total, cells.items())) for cells in rows]
    data = [cells for cells, total in zip(rows, totals, strict=True) if cells and not total]
    carried = [each for each in table.label_columns if each.field in _CARRIED and _written_once(data, each)]
    last: dict[Column, Cell] = {}
    for cells, total in zip(rows, totals, strict=True):
        for column in [each for each, cell in cells.items() if cell in _DITTO and each in last]:
            cells[column] = last[column]
        first = min((column.at for column in cells if column.field != "note"), default=None)
        # Only what stands to the left of a row's first label carries on; a blank after it is a blank.
        for column in carried if first is not None else ():
            is_date = column.field in DATED and not total
            if column not in cells and column in last and (column.at < (first or 0) or is_date):
                cells[column] = last[column]
        if not total:
            last = {column: cell for column, cell in last.items() if not cells or column.field in DATED} | cells


def _periods(table: Table, rows: list[dict[Column, Cell]]) -> list[dict[Column, Period]]:
    found: list[dict[Column, Period]] = [{} for _ in rows]
    plant_column = next((each for each in table.label_columns if each.field == "plant"), None)
    by_plant = defaultdict(list)
    for index, cells in enumerate(rows):
        by_plant[cell_text(cells.get(plant_column, "")) if plant_column else ""].append(index)
    dated = [each for each in table.label_columns if each.field in (*DATED, "stub")]
    everyone = [cells[column] for cells in rows for column in dated if column in cells]
    for plant, indexes in by_plant.items():
        country = table.reader.registry.country_of(plant or None) or table.reader.country
        for column in dated:
            own = [rows[index][column] for index in indexes if column in rows[index]]
            others = everyone if len(by_plant) > 1 or len(dated) > 1 else ()
            read = read_axis(own, column.field, country, table.sheet.delimiter, others)
            is_fiscal = "fiscal" in column.heading.lower() or column.heading.upper().startswith("FY")
            for cell, text in [(cell, cell_text(cell)) for cell in read]:
                if table.reader.names.exactly(text):
                    del read[cell]
                elif is_fiscal and text.isdecimal() and len(text) < 5:
                    read[cell] = replace(read[cell], is_fiscal=True)
            for index in indexes:
                if period := read.get(rows[index].get(column, "")):
                    found[index][column] = period
    return found


def _label(table: Table, column: Column, text: str) -> Label:
    if column.field == "plant" and (plant := table.reader.names.plants.get(id_key(text))):
        return Label(text, plant=plant)
    if column.field == "id" and sum(map(str.isdigit, text)) > 3 and not table.reader.names.exactly(text):
        return Label(text)
    label = table.reader.read(text)
    if column.field == "part" and Role.TOTAL not in label.roles:
        return Label(text, part=text.casefold(), period=label.period)
    is_inexact = column.heading == "unit_id" and (label.unknown or not label.units) and Role.TOTAL not in label.roles
    if is_inexact or (column.field == "unit" and Role.OUTDATED in label.roles):
        # A new machine's id may look like an old one's, and `Old line` is a machine.
        return Label(text, name=words(text) or (text,), unknown=words(text) or (text,), names_several=True)
    if column.field == "unit" and not label.units and len(text) < 4 and column.labels:
        # Under the header Mixer, a 2 is Mixer 2.
        whole = table.reader.read(f"{column.labels[0].text} {text}")
        return replace(whole, text=text) if whole.units or whole.processes else label
    return label


def read_rows(table: Table) -> list[Row]:
    """One for each line of the body. `outline` then finds those that head others."""
    lines = table.region.body
    cells = [_own_cells(table, line) for line in lines]
    if not table.has_own_names:
        _carry_down(
            table, [own for own, line in zip(cells, lines, strict=True) if line.shape is not Shape.CAPTION or own]
        )
    rows, is_documented = [], table.has_own_names
    telling = [column for kind in _TELLING for column in table.label_columns if column.field == kind]
    for line, own, periods in zip(lines, cells, _periods(table, cells), strict=True):
        row = Row(line, periods=periods)
        for column in filter(own.__contains__, table.label_columns):
            text = line.words[column.at] if own[column] is line.cells.get(column.at) else cell_text(own[column])
            label = row.labels[column] = Label(text) if column in periods else _label(table, column, text)
            row.by_field.setdefault(column.field, label)
            if label.period and (column.field in (*DATED, "part") or (column.field == "stub" and not label.unknown)):
                periods[column] = label.period
        row.telling = [row.labels[column] for column in telling if column in own]
        row.roles = roles_of_row(row, is_documented)
        rows.append(row)
    _take_months_from_notes(table, rows)
    return rows


def _take_months_from_notes(table: Table, rows: list[Row]) -> None:
    """A memo such as `June service` on nearly every row is a second say on the month."""
    for column in (
        each for each in table.label_columns if each.field in ("note", None, "id") and not table.has_own_names
    ):
        named = {
            row: label.period
            for row in rows
            if (label := row.labels.get(column))
            and label.period
            and label.period.month
            and not label.period.day
            and len(label.unknown) < 3
        }
        for row, period in named.items() if len(named) > max(1, len(rows) * 0.8) else ():
            row.periods[column] = period
