"""One file as a person sees it before it counts: its cells, its totals, its questions, and the layout to save."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from plant_feeds.feeds.conversion import convert
from plant_feeds.feeds.feed_file import FeedReader
from plant_feeds.feeds.holding_back import FeedFile, Place
from plant_feeds.layout.answers.choices import Choice, amount_in, choices_of
from plant_feeds.layout.answers.new_layouts import new_layout
from plant_feeds.layout.answers.questions import HOLD_BACK, Answers, Question, with_answer
from plant_feeds.layout.answers.saved import Layout, answers_for
from plant_feeds.registry.model import Registry
from schemas.measures import MEASURES
from schemas.problems import Problem, UserError, quoted
from schemas.tables.feeds import Throughput
from schemas.tables.registry import Unit

COUNTED, HELD_BACK, LEFT_OUT = "counted", "held back", "left out"


class CellUse(NamedTuple):
    status: str
    why: str


@dataclass(frozen=True)
class Total:
    plant_id: str
    unit_id: str
    month: date
    as_sent: str
    activity: float
    activity_unit: str


@dataclass
class Preview:
    path: str
    file: FeedFile
    answers: Answers
    given: list[tuple[Question, str]] = field(default_factory=list)
    """The answers that are not saved yet."""

    @property
    def questions(self) -> list[Question]:
        """The open ones. Answering one may raise or settle others."""
        return list(self.file.layout[1].questions.values()) if self.file.layout else []

    def questions_beside(self, held_back: set[str]) -> list[Question]:
        """The open ones that bear on some figure which those, given by id, do not hold back already."""
        figures = self.file.layout[1].figures if self.file.layout else ()
        free = {name for each in figures if not held_back.intersection(each.questions) for name in each.questions}
        return [each for each in self.questions if each.id in free]

    @property
    def settings(self) -> list[tuple[Question, str | None]]:
        """The questions that are answered, and those that nothing raises, each with its answer if it has one."""
        reading = self.file.layout[1] if self.file.layout else None
        return [*reading.answered, *((each, None) for each in reading.optional)] if reading else []

    @property
    def unused_answers(self) -> list[tuple[str, str]]:
        return self.file.layout[1].unused if self.file.layout else []

    def choices(self, question: Question) -> list[Choice]:
        """Each answer with the total that it gives. It takes one reading of the file for each."""
        return choices_of(self.file.layout[0], self.answers, self.file.layout[1], question) if self.file.layout else []

    def cells(self) -> dict[tuple[str | None, str], CellUse]:
        """What becomes of each figure, by sheet and address."""
        figures = [each for each in (self.file.layout[1].figures if self.file.layout else ()) if each.text]
        # A cell that is spread over months may be left out for one of them and count for another.
        found: dict[tuple[str | None, str], CellUse] = {
            (each.table.sheet.name, each.address): CellUse(
                LEFT_OUT if each.left_out else HELD_BACK, each.left_out or ""
            )
            for each in sorted(figures, key=lambda each: not each.left_out)
        }
        for table, columns in self.file.rows:
            names = ("source_sheet", "source_cell", "plant_id", "unit_id", "month", "material_id", "unit")
            for sheet, cell, plant, unit, month, *rest in (
                zip(*map(columns.__getitem__, names), strict=True) if table is Throughput.table else ()
            ):
                found[sheet, cell] = CellUse(
                    COUNTED, ", ".join(filter(None, [f"{plant} {unit}", f"{month:%Y-%m}", *rest]))
                )
        return found

    def totals(self, registry: Registry) -> list[Total]:
        """What would count, by unit and month."""
        sent: dict[tuple[str, str, date], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        activity: dict[tuple[str, str, date], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        names = ("plant_id", "unit_id", "month", "process", "variant", "material_id", "quantity", "unit")
        for columns in (columns for table, columns in self.file.rows if table is Throughput.table):
            for plant, unit_id, month, process, variant, name, quantity, measure in zip(
                *map(columns.__getitem__, names), strict=True
            ):
                unit = registry.unit_in(plant, unit_id, month) or Unit(
                    plant_id=plant, unit_id=unit_id, process=process, variant=variant
                )
                material = registry.materials.get(name or "")
                sent[plant, unit_id, month][measure] += quantity
                if quantity and not (material and material.kind == "waste"):
                    conversion = convert(unit, material, MEASURES[measure])
                    activity[plant, unit_id, month][conversion.activity_unit] += quantity * conversion.total
        return [
            Total(*key, " and ".join(amount_in(value, measure) for measure, value in sent[key].items()), amount, base)
            for key in sorted(sent)
            for base, amount in (activity[key] or {"kg": 0.0}).items()
        ]

    def layout(self, registry: Registry) -> Layout | None:
        """The file's layout with the given answers added, ready to be saved; None if there is nothing to save."""
        if not (lasting := [(question, answer) for question, answer in self.given if answer != HOLD_BACK]):
            return None
        layout = deepcopy(next((each for each in registry.layouts if each.covers(self.path)), None)) or new_layout(
            self.path, registry
        )
        for question, answer in lasting:
            key = question.key_for(answer)
            layout.answers.setdefault(question.form, {})[key] = answer
            layout.comments[question.form, key] = (
                f"{question.text}\nAnswers: {'; '.join(filter(None, [*question.options, question.typed]))}"
            )
        return layout


def preview(
    registry: Registry,
    path: str,
    content: bytes,
    today: date,
    given: Mapping[str, str] | None = None,
    counted: Collection[Place] = (),
) -> Preview:
    """`path` is where the file is or would be, such as feeds/akron/log.xlsx. `given` has answers by question id.

    `counted` is what release 1.0.0 counted of this version.
    """
    reader = FeedReader(registry)
    try:
        answers: Answers = answers_for(registry.layouts, path)
    except Problem as problem:
        raise UserError(problem.message) from None
    result = Preview(path, reader.read(path, content, today, counted, None if given is None else answers), answers)
    waiting = dict(given or {})
    while asked := [each for each in (*result.questions, *(pair[0] for pair in result.settings)) if each.id in waiting]:
        for question in asked:
            typed = waiting.pop(question.id, None)
            if typed is not None:
                if (answer := question.understood(typed)) is None:
                    possible = "; ".join(filter(None, [*question.options, question.typed]))
                    raise UserError(f"{quoted(typed)} is no answer to: {question.text} Give one of: {possible}.")
                result.answers = with_answer(result.answers, question, answer)
                result.given.append((question, answer))
        result.file = reader.read(path, content, today, counted, result.answers)
    return result
