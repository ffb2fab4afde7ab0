"""Questions about a file, and their answers, as data."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from plant_feeds.layout.figures import Figure
from plant_feeds.layout.tables.model import Table

LEAVE_OUT = "leave out"
HOLD_BACK = "hold back"
Form = tuple[str, ...]
"""A table's headers without their months: what its answers are saved for."""
Answers = Mapping[Form, Mapping[str, str]]
"""For each form of table, the answer to each question by its key."""


@dataclass(frozen=True)
class Question:
    code: str
    """The kind of question; its finding has this code."""
    key: str
    """What it is about, in the file's own labels. Its answer is saved under this."""
    text: str
    options: Mapping[str, str]
    """Each possible answer, and what it means."""
    typed: str = ""
    """What else may be typed as an answer, if anything."""
    accepts: Callable[[str], object] = field(default=lambda _: False, compare=False, repr=False)
    lasting: str = ""
    """Where the key is for one file: the key under which the first option is saved, since that one is a rule."""
    neutral: str = ""
    """Its words where nothing in the file raises it."""
    form: Form = ()

    @property
    def id(self) -> str:
        return hashlib.sha256(repr((self.form, self.key)).encode()).hexdigest()[:12]

    def key_for(self, answer: str) -> str:
        return self.lasting if self.lasting and answer == next(iter(self.options)) else self.key

    def understood(self, answer: str) -> str | None:
        """The answer as it is saved, or None if it is no answer to this question."""
        answer = " ".join(answer.split())
        chosen = next((each for each in self.options if each.casefold() == answer.casefold()), None)
        return chosen or (answer if answer and self.accepts(answer) else None)


class Asker:
    """Gives the saved answer to a question; failing that, notes the question against the figures that it bears on."""

    def __init__(self, answers: Answers, fingerprint: str) -> None:
        self.answers = answers
        self.this_file = f"in file {fingerprint[:8]}"
        """Ends the key of a question whose answer must not carry over to next month's file."""
        self.open: dict[str, Question] = {}
        self.optional: dict[str, Question] = {}
        self.answered: dict[str, tuple[Question, str]] = {}

    def _saved(self, question: Question) -> tuple[Question, str | None]:
        own = self.answers.get(question.form, {})
        saved = own.get(question.key, own.get(question.lasting))
        if saved is None:
            return question, None
        if answer := question.understood(saved):
            self.answered[question.id] = question, answer
            return question, answer
        return replace(question, text=f"{question.text} The saved answer, '{saved}', is not one of these."), None

    def has_answer(self, table: Table, start: str) -> bool:
        return any(key.startswith(start) for key in self.answers.get(table.form, ()))

    def unused(self, form: Form, keys: Iterable[str]) -> list[str]:
        """The keys among these for which the form has raised no question."""
        raised = (*self.open.values(), *(question for question, _ in self.answered.values()))
        used = {key for each in raised if each.form == form for key in (each.key, each.lasting)}
        return [key for key in keys if key not in used]

    def ask(self, question: Question, figures: Sequence[Figure]) -> str | None:
        question, answer = self._saved(replace(question, form=figures[0].table.form))
        if answer in (None, HOLD_BACK):
            name = question.id
            self.open.setdefault(name, question)
            for figure in figures:
                figure.questions += (name,) * (name not in figure.questions)
        return None if answer == HOLD_BACK else answer

    def offer(self, question: Question, figures: Sequence[Figure]) -> str | None:
        """For what nothing in the file puts in doubt, but its sender may know better."""
        question = replace(question, text=question.neutral or question.text)
        if question.key in self.answers.get(form := figures[0].table.form, ()):
            return self.ask(question, figures)
        question = replace(question, form=form)
        self.optional.setdefault(question.id, question)
        return None


def with_answer(answers: Answers, question: Question, answer: str) -> Answers:
    return {**answers, question.form: {**answers.get(question.form, {}), question.key_for(answer): answer}}


def digest(figures: Iterable[Figure]) -> str:
    """Ties an answer to these very figures, so that it lapses when they change."""
    return hashlib.sha256(repr([each.text for each in figures]).encode()).hexdigest()[:8]
