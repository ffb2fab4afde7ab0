"""Turns counts into amounts, and asks about figures that still have no usable measure."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from plant_feeds.feeds.conversion import TIRE_RUBBER_PCT
from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out, live
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.amounts.measures import container_of, set_measure, size_of
from plant_feeds.layout.steps.subjects.unit_matching import fits
from plant_feeds.layout.tables.model import Table
from schemas.problems import Problem, quoted
from schemas.processes import GAS_COMBUSTION, PROCESSES

_SPELLED = {"Nm3_0C": "cubic metres at 0 C", "Sm3": "cubic metres at room temperature"}
_ANSWER = re.compile(r"(\d+(?:\.\d+)?) ?(\D.*?)(?: each)?")
_IN_A_TITLE = re.compile(r"(\d[\d,]*(?:\.\d+)?) ?(?=lb|kg|pound|gal|l\b)", re.I)


class Weight(NamedTuple):
    amount: float
    measure: str
    source: str
    is_rubber_alone: bool = False

    @classmethod
    def of(cls, figure: Figure | None) -> "Weight | None":
        if not (figure and figure.value and figure.size) or figure.size.pieces:
            return None
        return cls(figure.value, figure.size.name, figure.address, "rubber" in figure.series.lower())


def _listed(everything: Iterable[Figure], table: Table) -> dict[str | None, Weight]:
    """The weights of one piece that the file gives apart from the table: by material, or one for the sheet."""
    found: dict[str | None, list[Weight]] = {}
    for figure in everything:
        if Role.EACH in figure.roles and (weight := Weight.of(figure)):
            material = next((label.material for label in figure.own_labels if label.material), None)
            is_apart = figure.table is not table or figure.row.is_below_table
            if is_apart and (material or figure.table.sheet is table.sheet):
                found.setdefault(material, []).append(weight)
    for label in table.context.for_figures:
        if Role.EACH in label.roles and label.measure and (match := _IN_A_TITLE.search(label.text)):
            found.setdefault(None, []).append(Weight(float(match[1].replace(",", "")), label.measure, "the title"))
    return {material: own[0] for material, own in found.items() if len({each[:2] for each in own}) == 1}


def _weigh(figure: Figure, weight: Weight) -> None:
    pieces = (figure.size and figure.size.pieces) or 1
    note = f"{figure.text} times {weight.amount:g} {weight.measure} ({weight.source})"
    figure.change((figure.value or 0) * pieces * weight.amount, note)
    set_measure(figure, weight.measure)
    material = figure.table.reader.registry.materials.get(figure.material or "")
    # The calculation takes the rubber's share of every mass, and must not take it twice.
    share = material and (material.rubber_pct or (TIRE_RUBBER_PCT if material.kind == "tire" else None))
    if weight.is_rubber_alone and share:
        figure.change((figure.value or 0) * 100 / share, f"divided by {share:g}%, since that weight is of rubber alone")


def _is_usable(figure: Figure) -> bool:
    process = figure.size and figure.size.pieces and PROCESSES.get(figure.process or "")
    if not process or process.takes_any_measure or process.name == "grinding":
        return bool(figure.size)
    material = figure.table.reader.registry.materials.get(figure.material or "")
    return bool(material and material.weight_each) or figure.table.has_own_names


def _answered(figure: Figure, answer: str, is_count: bool) -> Weight | None:
    match = _ANSWER.fullmatch(answer)
    if match and float(match[1]) and size_of(figure, match[2]) and (is_count or not size_of(figure, answer)):
        return Weight(float(match[1]), match[2], "as answered")
    return Weight(1, answer, "") if size_of(figure, answer) else None


def _question(figure: Figure, is_count: bool) -> Question:
    name = (None if is_count else figure.measure) or figure.series or figure.measure or figure.column.name
    code, text = "no_measure", f"Nothing says what {quoted(name)} is measured in."
    likely = ["Mcf", "ccf", "therm", "MMBtu", "m3"] if figure.process == GAS_COMBUSTION else ["lb", "kg"]
    likely += ["gal", "L"] if figure.process == "solvent_use" else []
    if is_count:
        of_what = f" of {figure.material}" if figure.material else ""
        code, text, likely = (
            "wrong_kind_of_unit",
            f"{quoted(name)} is a count, and nothing says what one{of_what} holds.",
            [],
        )
    elif figure.measure:
        try:
            figure.table.reader.registry.find_measure(figure.plant, figure.measure)
        except Problem as problem:
            code, text = problem.code, re.split(r" Write| Use one", problem.message)[0]
            likely = ["short_ton", "tonne"] if "tonne" in text else likely
            likely = ["Nm3_0C", "Sm3"] if "Nm3_0C" in problem.message else likely
    options = {
        **{each: f"They are in {_SPELLED.get(each, each)}." for each in likely},
        LEAVE_OUT: "They are not throughput, and do not count.",
    }
    key = f"measure of {name}" + (f" for {figure.material}" if is_count and figure.material else "")
    key += "" if is_count or figure.measure else f" at {figure.process}"
    typed = "how much one is, like 450 lb" if is_count else "another unit, or how much one is, like 450 lb"
    return Question(
        code, key, f"{text} What is it?", options, typed, lambda answer: _answered(figure, answer, is_count)
    )


def _ask(figures: list[Figure], asker: Asker) -> None:
    first = figures[0]
    is_count = bool(Role.BATCHES in first.roles or first.size or container_of(first))
    answer = asker.ask(_question(first, is_count), figures)
    if answer == LEAVE_OUT:
        leave_out(figures, "no throughput, as answered")
    elif weight := answer and _answered(first, answer, is_count):
        for figure in figures:
            if weight.source:
                _weigh(figure, weight)
            else:
                set_measure(figure, weight.measure)


def _leave_out_repeated_weights(figures: list[Figure]) -> None:
    """A count times its weight, where the table gives that product too."""
    if not any(each.each for each in figures):
        return
    for own in grouped(
        filled(figures), lambda each: (each.plant, each.unit, each.day or each.month, each.material)
    ).values():
        given = [each for each in own if not each.each and not each.notes and each.value] if len(own) < 50 else []
        for figure in (each for each in own if each.notes and each.each):
            if any(
                each.series != figure.series and math.isclose(each.amount, figure.amount, rel_tol=1e-3)
                for each in given
            ):
                figure.left_out = "a count, beside the amount"


def settle_counts(table: Table, figures: list[Figure], everything: list[Figure], asker: Asker) -> None:
    """`everything` is the file's figures, among which a list of weights may stand."""
    counts = [each for each in filled(figures) if not each.size or each.size.pieces]
    listed = _listed(everything, table) if counts else {}
    for figure in counts:
        elsewhere = (listed.get(figure.material) or listed.get(None)) if figure.size or not figure.measure else None
        if weight := Weight.of(figure.each) or elsewhere:
            _weigh(figure, weight)
    _leave_out_repeated_weights(figures)
    if all(_is_usable(each) and not (each.size and each.size.is_heat) for each in filled(figures)):
        return
    measured = {(each.plant, each.unit, each.month) for each in filled(figures) if _is_usable(each)}
    weighed = {(each.plant, each.unit, each.month) for each in filled(figures) if each.size and each.size.kg}
    for figure in filled(figures):
        is_energy = (
            figure.size and figure.size.is_heat and figure.process in PROCESSES and not fits(figure.process, figure)
        )
        if is_energy and (figure.plant, figure.unit, figure.month) in weighed:
            figure.left_out = "energy, beside the amount"
    wanting = [each for each in filled(figures) if not _is_usable(each) and (each.unit or each.process)]
    for figure in wanting:
        is_beside = figure.series and not (figure.material or figure.row.by_field.get("measure"))
        if is_beside and (figure.plant, figure.unit, figure.month) in measured:
            figure.left_out = "a count, beside the amount"
    for own in grouped(live(wanting), lambda each: (each.measure, each.series, each.process, each.material)).values():
        _ask(own, asker)
