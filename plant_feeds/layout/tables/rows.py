"""Reads the labels of a table's rows, with those that carry on from the rows above."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, lru_cache
from itertools import pairwise, starmap

from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.periods import Period, read_axis
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.words import Hint, Role
from plant_feeds.layout.tables.column_kinds import DATED
from plant_feeds.layout.tables.lines import Line, Shape
from plant_feeds.layout.tables.model import Column, Row, Table
from plant_feeds.layout.tables.values import Kind
from plant_feeds.reading.tables.non_data import says_total
from schemas.sheets import Cell, MergedCell, cell_text
from schemas.text import id_key

_TELLING = ("unit", "process", "material", "stub", None, "id")
_NAMING = ("plant", "unit", "process", "material", "measure", "stub")
_DITTO = ('"', "''", "\u3003", "ditto", "same")
_CARRIED = (*DATED, "plant", "unit", "process", "material", "stub", "part", "measure", None)
_ONLY_IN_HEADERS = {Role.EACH, Role.MULTIPLIER, Role.DEDUCTION}
"""One word alone, such as PACK or SCALE, may as well be a machine."""
_MEASURING = {Role.BATCHES, Role.EACH, Role.PURCHASE}
_IN_A_NAME = {Role.OTHER, Role.SCRAP, Role.STOCK, Role.SAMPLE, Role.OUTDATED, Role.READING, Role.PURCHASE}


def _is_literal(column: Column) -> bool:
    """Whether a word such as `n/a` or `x` is a label there, and not another way to leave the cell empty."""
    return column.field == "kind" or column.heading in ("plant_id", "unit_id")


def _own_cells(table: Table, line: Line) -> dict[Column, Cell]:
    cells, found = table.sheet.rows[line.row], {}
    for column in table.label_columns:
        cell = line.cells.get(column.at, cells[column.at] if column.at < len(cells) else "")
        if isinstance(cell, MergedCell):
            is_sideways = column.at and cell_text(cells[column.at - 1]) == cell_text(cell)
            cell = "" if is_sideways else cell.value
        elif column.at not in line.cells or (line.kinds[column.at] is Kind.STAND_IN and not _is_literal(column)):
            continue
        if cell != "":
            found[column] = cell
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

    totals = [any(starmap(is_total, cells.items())) for cells in rows]
    data = [cells for cells, total in zip(rows, totals, strict=True) if cells and not total]
    carried = [each for each in table.label_columns if each.field in _CARRIED and _written_once(data, each)]
    if not carried and not any(cell in _DITTO for cell in {cell for cells in rows for cell in cells.values()}):
        return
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


@lru_cache(maxsize=4096)
def _says_total(text: str, is_named: bool) -> bool:
    return says_total(text.replace(".", " "), is_named)


def _roles(row: Row, is_documented: bool) -> frozenset[Role]:
    """A word such as scrap or water may be only part of a name or a remark, so it counts where it stands alone."""
    roles: set[Role] = set()
    is_named = any(label.units or label.material for label in row.labels.values())
    for column, label in row.labels.items():
        if not (label.roles or label.unknown or column.field == "id"):
            continue
        if column.field == "measure":
            roles |= label.roles & {Role.TIME, Role.MONEY, Role.BATCHES} or (
                label.roles & {Role.RATE} if not is_documented else set()
            )
        elif column.field == "note":
            roles |= label.roles & {Role.TOTAL, Role.VOID} if not label.unknown else set()
        elif column.field == "id":  # an operator may be called Max, or be a temp
            roles |= label.roles & {Role.TOTAL, Role.VOID, Role.SCRAP, Role.EMISSION} if not label.unknown else set()
            roles |= {Role.TOTAL} if _says_total(label.text, is_named) and not label.material else set()
        elif not label.unknown:
            roles |= label.roles - (
                _IN_A_NAME - {Role.SCRAP, Role.STOCK, Role.PURCHASE} if column.field is None else set()
            )
        elif column.field in ("material", "kind") or (is_named and column.field is None):
            roles |= {Role.TOTAL} if _says_total(label.text, is_named) else set()
        else:
            may_be_a_machine = not label.units and (label.processes or column.field == "unit")
            roles |= label.roles - (_IN_A_NAME if may_be_a_machine else {Role.OUTDATED})
    # `Rubber mixed, daily total` on a dated line of one machine is that machine's figure.
    if roles and is_named and row.periods and all(column.at in row.line.cells for column in row.labels):
        totals = [label for label in row.labels.values() if Role.TOTAL in label.roles]
        if totals and all(each.processes and not each.units and "daily" in words(each.text) for each in totals):
            roles.discard(Role.TOTAL)
    if roles and all(" " not in label.text for label in row.labels.values() if label.roles & _ONLY_IN_HEADERS):
        roles -= _ONLY_IN_HEADERS
    if any(label.text.strip("* ") == "" for label in row.labels.values()):
        roles.add(Role.TOTAL)  # how some ERP lists mark their subtotals
    # Under the documented names every row is a quantity, and rubber that was scrapped has emitted all the same.
    return frozenset(roles - {Role.SCRAP} if is_documented else roles)


def _find_metrics(rows: list[Row]) -> None:
    """Rows may measure different things of one machine, as `Batches` and `Pounds` do."""
    seen: Counter[object] = Counter()
    for row in rows:
        measured = [
            label
            for column, label in row.labels.items()
            if column.field in ("stub", "unit", "kind", None) and (label.says_quantity or label.roles & _MEASURING)
        ]
        row.place = row
        if measured and Role.TOTAL not in row.roles:
            row.metric = " ".join(label.rest for label in measured)
            names = tuple(
                (*label.units.items(), label.material, label.part, label.name) if label in measured else label.text
                for column, label in row.labels.items()
                if column.field not in ("measure", "note")
            )
            key = (tuple(each for each in names if each != (None, None, ())), row.headings, *row.periods.values())
            seen[key, row.metric] += 1
            row.place = (key, seen[key, row.metric])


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
        row.roles = _roles(row, is_documented)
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


def finish_rows(table: Table, rows: list[Row]) -> None:
    """Marks the lines that only stand under the table, and finds what each row measures."""
    is_past = False
    may_detach = len(table.figure_columns) > 1 and not any(
        column.period or any(Hint.ACTUAL in each.hints for each in column.labels) for column in table.figure_columns
    )
    for above, row in zip([None, *rows], rows, strict=False):
        if row.periods:
            is_past = False
            continue
        is_gap = bool(above and row.line.row > above.line.row + 1)
        stub = next(iter(row.labels.values()), Label())
        is_past = is_past or is_gap or bool(above and Role.TOTAL in above.roles)
        is_past &= not any(each.units or each.material for each in row.labels.values())
        row.is_below_table = is_past
        row.roles |= stub.roles - _IN_A_NAME if is_past else set()
        is_pair = len(row.line.having(Kind.NUMBER)) == 1 and (stub.text.endswith(":") or stub.says_quantity)
        row.is_detached = may_detach and is_pair and (is_gap or bool(above and above.is_detached))
    _find_metrics(rows)
    likenesses: dict[object, int] = {}
    for row in rows:
        row.parts = tuple([label.part for label in (*row.labels.values(), *row.headings) if label.part])
        row.date_cell = next((row.line.cells.get(each.at, "") for each in row.periods if each.field != "year"), "")
        row.likeness = likenesses.setdefault(_what_and_where(row), len(likenesses))


def _what_and_where(row: Row) -> tuple[object, ...]:
    """All that a row can say of its figures' plant, unit, material and measure."""
    labels = [
        (column, label.text if column.field == "plant" else label)
        for column, label in row.labels.items()
        if (column.field in _NAMING and column not in row.periods) or label.says_what_or_where
    ]
    return row.is_detached, row.metric, row.headings, *labels
