"""What each answer to a question would make of the figures that it bears on."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from plant_feeds.layout.answers.questions import HOLD_BACK, Answers, Question, with_answer
from plant_feeds.layout.figures import Figure, filled, grouped
from plant_feeds.layout.reading import FileTables, Reading
from schemas.measures import label
from schemas.text import show

_MONTHS_LISTED = 3


@dataclass(frozen=True)
class Choice:
    answer: str
    meaning: str
    outcome: str


def amount_in(value: float, measure: str) -> str:
    if scaled := re.fullmatch(r"(100+) (\S+)", measure):
        return amount_in(value * int(scaled[1]), scaled[2])
    return f"{show(value, 6)} {'x ' * measure[:1].isdigit()}{label(measure)}"


def _amounts(figures: Iterable[Figure]) -> str:
    by_measure = grouped(figures, lambda each: each.measure or "")
    return " and ".join(amount_in(sum(each.value or 0 for each in own), name) for name, own in by_measure.items())


def _described(figures: list[Figure]) -> str:
    months = grouped(sorted(figures, key=lambda each: str(each.month)), lambda each: f"{each.month:%Y-%m}")
    if len(months) > _MONTHS_LISTED:
        return f"{_amounts(figures)} from {min(months)} to {max(months)}"
    return ", ".join(f"{_amounts(own)} in {month}" for month, own in months.items())


def choices_of(file_tables: FileTables, answers: Answers, reading: Reading, question: Question) -> list[Choice]:
    held = [each for each in reading.figures if question.id in each.questions] or reading.figures
    cells = {(each.row, each.column) for each in held}
    places = {(each.plant, each.month) for each in held}
    units = {each.unit for each in held}
    choices = []
    for answer, meaning in question.options.items():
        outcome = "nothing counts"
        if answer != HOLD_BACK:
            figures = filled(file_tables.read(with_answer(answers, question, answer)).figures)
            own = [
                each
                for each in figures
                if (each.row, each.column) in cells
                or ((each.plant, each.month) in places and (None in units or each.unit in units))
            ]
            placed = [
                each for each in own if each.month and each.measure and (each.unit or each.process or None not in units)
            ]
            outcome = _described(placed) or ("another question follows" if own else outcome)
            given = {each.unit for each in placed if (each.row, each.column) in cells}
            if units == {None} and len(given) == 1 and (unit := given.pop()):
                outcome = f"{unit} has {_described([each for each in placed if each.unit == unit])}"
        choices.append(Choice(answer, meaning, outcome))
    return choices
