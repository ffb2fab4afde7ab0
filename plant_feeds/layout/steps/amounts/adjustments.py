"""What only the sender can know: a multiplier, a fixed measure, or months that are labelled early or late."""

import re

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped
from plant_feeds.layout.steps.amounts.measures import set_measure, size_of
from schemas.months import add_months
from schemas.problems import quoted

_AS_LABELLED = "as labelled"
_OFFSETS = {_AS_LABELLED: 0, "the month before": -1, "the month after": 1}


def is_positive(answer: str) -> bool:
    return bool(re.fullmatch(r"\d{1,9}(\.\d{1,12})?", answer)) and float(answer) > 0


def shift_months(figures: list[Figure], asker: Asker) -> None:
    options = {
        name: f"They belong to {name.replace('as labelled', 'the month that they are labelled with')}."
        for name in _OFFSETS
    }
    question = Question("month_offset", "the figures belong to", "Which month do the figures belong to?", options)
    if figures and (offset := _OFFSETS[asker.offer(question, figures) or "as labelled"]):
        for figure in figures:
            if figure.month:
                figure.month, figure.day = add_months(figure.month, offset), None
                figure.notes += (f"moved by {offset:+} month",)


def _offer_measure(name: str, figures: list[Figure], asker: Asker) -> None:
    options, text = {_AS_LABELLED: "They are in the measure that the file gives."}, f"What is {quoted(name)} really in?"
    question = Question(
        "no_measure",
        f"measure of {name}, whatever its label",
        text,
        options,
        "a measure",
        lambda typed: size_of(figures[0], typed),
    )
    if (answer := asker.offer(question, figures)) and answer != _AS_LABELLED:
        for figure in figures:
            set_measure(figure, answer)


def adjust(figures: list[Figure], asker: Asker) -> None:
    for name, own in grouped(filled(figures), lambda each: each.series or "the figures").items():
        text = f"Should {quoted(name)} be multiplied by anything?"
        question = Question("multiplier", f"multiply {name} by", text, {"1": "No."}, "a number", is_positive)
        if (answer := asker.offer(question, own)) and float(answer) != 1:
            for figure in own:
                figure.change((figure.value or 0) * float(answer), f"times {answer}, as answered")
        _offer_measure(name, own, asker)
