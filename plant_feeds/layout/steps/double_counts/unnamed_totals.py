"""Rows that equal the sum of others, and do not say that they are their total."""

from collections.abc import Callable, Sequence

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question, digest
from plant_feeds.layout.figures import Figure, cells, filled, grouped, leave_out, live
from plant_feeds.layout.labels.values import agrees
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.double_counts.totals import runs_from
from plant_feeds.layout.tables.model import Table
from schemas.problems import quoted

_MOST_TRIED = 300
_GROUPINGS: tuple[Callable[[Figure], object], ...] = (
    lambda each: (each.plant, each.unit, each.column, each.month),
    lambda each: (each.plant, each.unit, each.column, each.day or each.month, each.material),
    lambda each: (each.plant, each.unit, each.row, each.month),
    lambda each: (each.plant, each.unit, each.column, each.material),
)


def sum_among(values: Sequence[float]) -> int | None:
    """The index of a value that is the sum of all the others, of which there are two or more."""
    if len(values) < 3 or min(values) <= 0 or abs(sum(values) / max(values) - 2) > 0.01:
        return None
    at = values.index(max(values))
    return at if agrees(values[at], [*values[:at], *values[at + 1 :]]) else None


def _suspect(own: list[Figure]) -> Figure | None:
    """A row with a material, day or shift of its own is a sum only by chance."""
    at = sum_among([each.value or 0 for each in own])
    if at is None or all(each.is_confirmed for each in own):
        return None
    suspect, rest = own[at], [*own[:at], *own[at + 1 :]]
    if suspect.month not in {each.month for each in rest}:
        return None
    is_coarser = any(
        getattr(suspect, name) is None and all(getattr(each, name) for each in rest)
        for name in ("day", "part", "material")
    )
    if is_coarser or any(len(each.row.labels) > len(suspect.row.labels) for each in rest):
        return suspect
    is_own = (suspect.material and suspect.material not in {each.material for each in rest}) or (
        suspect.day and len({each.day for each in own}) > 1
    )
    return None if is_own or len(suspect.part or "...") < 3 or len({each.value for each in rest}) == 1 else suspect


def _leave_out_bare_totals(line: list[Figure]) -> None:
    """A row that names no machine or no month, where its neighbours do, and is the sum of a run of them."""
    has_units, has_months = any(each.unit for each in line), any(each.month for each in line)
    bare = [
        at
        for at, each in enumerate(line)
        if each.value and not each.left_out
        if (has_units and not each.unit) or (has_months and not each.month) or not each.row.labels
    ]
    for at in bare if len(bare) < min(len(line), _MOST_TRIED) else ():
        figure = line[at]
        runs = [[each.value or 0 for each in filled(run)] for run in runs_from(line, at, is_down=True)]
        if any(len(run) > bool(figure.row.labels) and agrees(figure.value or 0, run) for run in runs):
            figure.left_out, figure.roles = Role.TOTAL.value, figure.roles | {Role.TOTAL}


def check_grain(figures: list[Figure], asker: Asker) -> None:
    """A figure for the whole month, beside figures for its days, is likelier a total of some of them than one more."""
    if len({each.day is None for each in live(figures)}) < 2:
        return
    for own in grouped(
        (each for each in filled(figures) if each.value and each.is_placed),
        lambda each: (each.plant, each.unit, each.month, each.material),
    ).values():
        whole = [each for each in own if not (each.day or each.span or each.is_confirmed or each.notes)]
        if whole and len({each.day for each in own}) > 3:
            name = (
                whole[0].series
                or " ".join(label.text for label in whole[0].row.labels.values())
                or whole[0].column.name
            )
            text = (
                f"The figure in {cells(whole)} has no day, unlike the unit's other figures. Does it count beside them?"
            )
            options = {"count": "It is a quantity of its own.", LEAVE_OUT: "It is a total, or something else."}
            if asker.ask(Question("looks_like_total", f"{name} beside days", text, options), own) == LEAVE_OUT:
                leave_out(whole, "a total, as answered")


def find_unnamed_totals(table: Table, figures: list[Figure], asker: Asker) -> None:
    for line in grouped(figures, lambda each: each.column).values():
        _leave_out_bare_totals(line)
    counted = [each for each in filled(figures) if each.value]
    # A sum has the month of one of its parts, so it is never alone in its unit's month.
    is_crowded = len({(each.plant, each.unit, each.month) for each in counted}) < len(counted)
    groups = (own for key in _GROUPINGS if is_crowded for own in grouped(counted, key).values() if len(own) > 2)
    suspects = {suspect: own for own in groups if (suspect := _suspect(own))}

    def lacks(figure: Figure) -> tuple[str, ...]:
        others = {column for each in suspects[figure] for column in each.row.labels}
        return tuple(each.name for each in table.label_columns if each in others and each not in figure.row.labels)

    for lacking, alike in grouped(suspects, lacks).items():
        if lacking and len(alike) > 2:  # three times is no chance
            leave_out(alike, Role.TOTAL.value)
            continue
        key = f"sums with no {', '.join(lacking)}" if lacking else f"sum {digest(alike)}"
        said = f" has no {quoted(lacking[0])} and" if lacking else ""
        text = f"The figure in {cells(alike)}{said} equals the unit's other figures together. Is it their total?"
        options = {"count": "It is a quantity of its own.", LEAVE_OUT: "It is their total."}
        held = [each for one in alike for each in suspects[one]]
        if asker.ask(Question("looks_like_total", key, text, options), held) == LEAVE_OUT:
            leave_out(alike, "a total, as answered")
