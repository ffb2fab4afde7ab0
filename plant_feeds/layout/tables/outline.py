"""Finds the rows that head others: section headings, and a pivot's subtotals above their parts."""

from collections import defaultdict
from dataclasses import replace

from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.values import Kind, agrees, number_in
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.context import caption_labels
from plant_feeds.layout.tables.lines import Shape
from plant_feeds.layout.tables.model import Row, Table
from schemas.problems import Problem

_LONGEST_HEADING = 8
_MOST_PARTS = 2_000


def _kind(label: Label) -> str:
    if label.names_a_source:
        return "source"
    if label.material or label.plant or label.part:
        return "material" if label.material else "plant" if label.plant else "part"
    if label.period:
        return "day" if label.period.day else "month" if label.period.month else "year"
    return "topic"


def _stub(row: Row) -> tuple[int, Label]:
    """The row's first label of its own, with its period."""
    for column, label in row.labels.items():
        if column.at in row.line.cells:
            if period := row.periods.get(column):
                return column.at, replace(label) if label.period else Label(label.text, period=period)
            return column.at, label
    return -1, Label()


def _indent(table: Table, row: Row, at: int) -> int:
    cell, look = row.line.cells.get(at), table.sheet.looks.get((row.line.row, at))
    return (look.indent if look else 0) + (len(cell) - len(cell.lstrip()) if isinstance(cell, str) else 0)


def _adds_up(table: Table, parent: Row, parts: list[Row]) -> bool:
    def number(row: Row, at: int) -> float:
        try:
            return number_in(row.line.cells.get(at, ""), set(), table.sheet.delimiter, table.reader.country) or 0
        except Problem:
            return 0

    places = [each.at for each in table.figure_columns if number(parent, each.at)]
    matches = sum(agrees(number(parent, at), [number(row, at) for row in parts]) for at in places)
    return bool(parts) and matches * 2 > len(places)


def _parents(table: Table, rows: list[Row], stubs: list[tuple[int, Label]]) -> dict[Row, int]:
    """Each row with figures that stands above its own parts, and the index of the row after the last of them."""
    found: dict[int, int] = {}
    keys = [(at, _kind(label), _indent(table, row, at)) for row, (at, label) in zip(rows, stubs, strict=True)]
    for index, row in enumerate(rows[:-1]):
        (at, kind, indent), below = keys[index], keys[index + 1]
        if keys[index] == below or row.line.shape is not Shape.FIGURES or at != below[0] or below[2] < indent:
            continue
        end, outer = index + 1, {keys[each][1] for each, last in found.items() if last > index}
        while end < min(len(rows), index + _MOST_PARTS) and Role.TOTAL not in rows[end].roles:
            if keys[end][2] <= indent if below[2] > indent else keys[end][1] in (kind, *outer):
                break
            end += 1
        parts = [
            rows[each]
            for each in range(index + 1, end)
            if keys[each] == below or (below[2] > indent == 0 and keys[each][2] == below[2])
        ]
        is_indented = below[2] > indent and kind != below[1]
        is_no_chance = len(parts) > 1 or below[1] == "material"
        if parts and (is_indented or (is_no_chance and _adds_up(table, row, parts))):
            found[index] = end
    return {rows[index]: end for index, end in found.items()}


def apply_outline(table: Table, rows: list[Row]) -> list[Row]:
    """Gives each row its headings, and returns the rows that hold figures or should."""
    stubs = [_stub(row) for row in rows]
    parents = _parents(table, rows, stubs)
    with_figures: dict[int, set[str]] = defaultdict(set)
    for row, (at, label) in zip(rows, stubs, strict=True):
        if row.line.shape is Shape.FIGURES and row not in parents and not row.roles:
            with_figures[at].add(_kind(label))
    captions = (
        label for row in rows if row.line.shape is Shape.CAPTION for label in caption_labels(row.line, table.reader)
    )
    # In a form that is repeated for each month, the first month stands among the titles.
    has_months = any(_kind(label) == "month" for label in captions)
    headings = [label for label in table.context.titles if has_months and _kind(label) == "month"][:1]
    above: list[tuple[Label, int]] = []
    kept, figure_places = [], {column.at for column in table.figure_columns}
    for index, (row, (at, stub)) in enumerate(zip(rows, stubs, strict=True)):
        above = above and [each for each in above if each[1] > index]
        is_bare = row.line.cells.keys().isdisjoint(figure_places)
        if row.line.shape is Shape.CAPTION or (is_bare and len(row.line.cells) == 2):
            is_alone = len(row.line.cells) == 1 and ":" not in row.line.texts[0]
            own = [stub] if is_alone and at >= 0 else caption_labels(row.line, table.reader)
            is_blank_row = row.line.shape is Shape.WORDS or (is_alone and _kind(stub) != "topic")
            is_blank_row &= _kind(stub) in with_figures[at] or (row.line.shape is Shape.WORDS and not stub.places)
            if not is_blank_row:
                for label in own:
                    headings = _pushed(headings, label, len(own))
                table.region.asides.append(row.line)
                continue
        if row.periods or row.line.having(Kind.NUMBER) or any(each.places for each in row.labels.values()):
            row.headings = (*[label for label, _ in reversed(above)], *reversed(headings))
            kept.append(row)
        else:
            table.region.asides.append(row.line)
        if row in parents:
            row.roles |= {Role.TOTAL}
            above.append((stub, parents[row]))
    return kept


def _pushed(headings: list[Label], label: Label, on_its_line: int) -> list[Label]:
    """A heading ends the last one of its kind, and those under that."""
    is_remark = len(label.text.split()) > _LONGEST_HEADING or label.text.lower().startswith(("note", "*", "#"))
    if is_remark or label.is_about_the_sheet or Role.TOTAL in label.roles:
        return headings
    kind, kinds = _kind(label), [_kind(each) for each in headings]
    if kind in kinds:
        return [*headings[: kinds.index(kind)], label]
    if kind == "topic" and not label.roles and on_its_line == 1 and kinds[-1:] in (["source"], ["material"]):
        return [*headings[:-1], label]  # it may be a machine or a material that the registry lacks
    return [*headings, label]
