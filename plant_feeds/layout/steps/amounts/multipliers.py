"""Figures that act on others: the weight of one piece, a meter's multiplier, a share, a return."""

import math

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.words import Role
from schemas.problems import quoted

HELPERS = {Role.EACH, Role.MULTIPLIER, Role.DEDUCTION}
HELPS = "the weight or multiplier of another figure"
_SMALLEST = 0.05
"""A smaller factor gives an emission, not a throughput."""


def _factor(multiplier: Figure) -> float:
    is_percent = multiplier.text.endswith("%") or "%" in multiplier.series or "percent" in multiplier.series.lower()
    return (multiplier.value or 0) / (100 if is_percent else 1)


def _is_used_already(figure: Figure, multiplier: Figure, row: list[Figure]) -> bool:
    """Whether the figure is two readings' difference times the multiplier, or the multiplier gives an emission."""
    readings = [each.value for each in row if Role.READING in each.roles and each.value is not None]
    used = (max(readings) - min(readings)) * _factor(multiplier) if len(readings) > 1 else 0
    results = [each.value or 0 for each in row if each.roles & {Role.EMISSION, Role.MONEY}]
    is_for_them = any(math.isclose(each, (figure.value or 0) * _factor(multiplier), rel_tol=0.01) for each in results)
    return is_for_them or math.isclose(used, figure.value or 0, rel_tol=0.005)


def _is_net(figure: Figure, less: Figure, row: list[Figure]) -> bool:
    """Whether the row's own arithmetic shows that the deduction is made already."""
    others = [each.value or 0 for each in row if each not in (figure, less)]
    sums = {
        *others,
        *(first - second for first in others for second in others),
        *(first + second - third for first in others[:5] for second in others[:5] for third in others[:5]),
    }
    return "net" in words(figure.series) or any(
        math.isclose(each, (figure.value or 0) + (less.value or 0), rel_tol=1e-3) for each in sums
    )


def _subtract(reduced: dict[Figure, Figure], asker: Asker) -> None:
    options = {"leave it": "The quantity is right as it stands.", "subtract": "It is to be subtracted."}
    for name, own in grouped(reduced, lambda each: reduced[each].series).items():
        text = f"{quoted(name)} stands beside the quantity. Is it still to be subtracted?"
        if asker.ask(Question("deduction", f"subtract {name}", text, options), own) == "subtract":
            for figure in own:
                figure.change((figure.value or 0) - abs(reduced[figure].value or 0), f"less {reduced[figure].address}")


def apply_multipliers(figures: list[Figure], asker: Asker) -> None:
    """Each stands in the figure's own record, or once in its row."""
    if not (
        helpers := [
            each
            for each in live(figures)
            if each.roles & HELPERS and (each.roles != {Role.DEDUCTION} or each.column.roles)
        ]
    ):
        return
    rows = grouped(figures, lambda each: each.row)
    beside = {(each.row.place, each.column.place, role): each for each in helpers if each.value for role in each.roles}
    leave_out(helpers, HELPS)
    multiplied: dict[Figure, Figure] = {}
    reduced: dict[Figure, Figure] = {}
    for figure in live(figures):
        figure.each, by, less = (
            beside.get((figure.row.place, figure.column.place, role)) or beside.get((figure.row.place, (), role))
            for role in (Role.EACH, Role.MULTIPLIER, Role.DEDUCTION)
        )
        if figure.each and not figure.each.size and figure.size and not figure.size.pieces:
            by = figure.each  # a pack's size, in the row's own measure
        if less and figure.value and not _is_net(figure, less, rows[figure.row]):
            reduced[figure] = less
        if by and figure.value and _SMALLEST < _factor(by) != 1 and not _is_used_already(figure, by, rows[figure.row]):
            multiplied[figure] = by
    _subtract(reduced, asker)
    options = {"already applied": "The quantity is right as it stands.", "multiply": "It is to be multiplied."}
    for name, own in grouped(multiplied, lambda each: multiplied[each].series).items():
        text = f"{quoted(name)} stands beside the quantity. Is the quantity still to be multiplied by it?"
        if asker.ask(Question("multiplier", f"multiplier {name}", text, options), own) == "multiply":
            for figure in own:
                by = multiplied[figure]
                figure.change((figure.value or 0) * _factor(by), f"times {_factor(by):g} ({by.address})")
