"""What a row's labels make of it: a total, a plan, a line under the table, or one measure among several."""

from collections import Counter
from functools import lru_cache

from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.values import Kind
from plant_feeds.layout.labels.words import Hint, Role
from plant_feeds.layout.tables.model import Row, Table
from plant_feeds.reading.tables.non_data import says_total

_ONLY_IN_HEADERS = {Role.EACH, Role.MULTIPLIER, Role.DEDUCTION}
"""One word alone, such as PACK or SCALE, may as well be a machine."""
_MEASURING = {Role.BATCHES, Role.EACH, Role.PURCHASE}
_IN_A_NAME = {Role.OTHER, Role.SCRAP, Role.STOCK, Role.SAMPLE, Role.OUTDATED, Role.READING, Role.PURCHASE}
_NAMING = ("plant", "unit", "process", "material", "measure", "stub")


@lru_cache(maxsize=4096)
def _says_total(text: str, is_named: bool) -> bool:
    return says_total(text.replace(".", " "), is_named)


def roles_of_row(row: Row, is_documented: bool) -> frozenset[Role]:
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
