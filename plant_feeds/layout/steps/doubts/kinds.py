"""Rows that would be added up although something tells them apart: a status, a movement type, a place."""

import re

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.words import Hint
from plant_feeds.layout.tables.model import Column, Table
from schemas.problems import quoted, some

_MOST_KINDS = 6
_UNDOES = re.compile(r"(?i)\b(revers|return|credit|storno|rework|remill|rerun|duplicate|adjust|reclaim|recover|dispos)")
WHO = re.compile(
    r"(?i)\b(by|entered|operat(?:or|ive|eur|ore)|operador|bediener|user|init|inits|initials|clerk|supervisor|signed|employee|"
    r"technician|tech|foreman|leader|attendant|worker|who)\b"
)
_A_PERSON = re.compile(r"[A-Z]\.? ?[A-Z][a-z]+|[A-Z][a-z]+,? [A-Z]\.|[A-Z][a-z]+, [A-Z]")


def _text(figure: Figure, column: Column) -> str:
    return figure.row.labels[column].text if column in figure.row.labels else "(blank)"


def _is_plainly_counted(label: Label | None) -> bool:
    is_named = label and (label.places or label.says_quantity or Hint.ACTUAL in label.hints)
    return bool(label and is_named and not _UNDOES.search(label.text) and (not label.unknown or label.places))


def _told_apart(column: Column, figures: list[Figure], settled: list[Column]) -> list[Figure]:
    """The figures whose value in the column does not follow from what is known, as a polymer does from a compound."""

    def known(figure: Figure) -> tuple[object, ...]:
        others = (_text(figure, each) for each in settled)
        month = None if column.field == "kind" else figure.month
        return figure.plant, figure.unit, figure.material, figure.part, month, (figure.value or 0) < 0, *others

    groups = grouped(figures, known).values()
    return [each for own in groups if len({_text(each, column) for each in own}) > 1 for each in own]


def _needs_asking(column: Column, figures: list[Figure], settled: list[Column]) -> bool:
    values = grouped(figures, lambda each: _text(each, column))
    if any(_UNDOES.search(text) and any((each.value or 0) > 0 for each in own) for text, own in values.items()):
        return True
    if all(map(_A_PERSON.fullmatch, values)) and not any(
        own[0].row.labels[column].is_understood for own in values.values()
    ):
        return False
    says_actual = [
        Hint.ACTUAL in (label := own[0].row.labels.get(column, Label())).hints or label.text.lower() == "good"
        for own in values.values()
    ]
    if any(says_actual) and not all(says_actual) and len(values) <= _MOST_KINDS and "(blank)" not in values:
        return True
    if all(each.is_confirmed for each in _told_apart(column, figures, settled)):
        return False
    are_codes = all(sum(map(str.isdigit, text)) > 2 for text in values)
    if are_codes and len(values) > 2 * _MOST_KINDS:
        return False
    return column.field == "kind" or not (are_codes or len(values) > _MOST_KINDS or figures[0].table.has_own_names)


def check_kinds(table: Table, figures: list[Figure], asker: Asker) -> None:
    settled: list[Column] = []
    for column in sorted(table.label_columns, key=lambda each: each.field != "kind"):
        start = f"rows where {column.name} is "
        is_answered = asker.has_answer(table, start)
        if not is_answered and (column.field not in (None, "kind", "stub") or WHO.search(column.heading)):
            continue
        counted = [each for each in filled(figures) if each.value]
        if not counted or not (is_answered or _needs_asking(column, counted, settled)):
            continue
        settled.append(column)
        values = grouped(counted, lambda each: _text(each, column))  # noqa: B023
        for text, own in values.items():
            options = {
                "count": "They count.",
                LEAVE_OUT: "They are not throughput, and do not count.",
                "subtract": "They undo other rows.",
            }
            said = f"{quoted(column.name)} tells rows apart: {some(map(quoted, values))}."
            said += f" Do those with {quoted(text)} count?"
            question = Question("rows_differ", f"{start}{text}", said, options)
            is_plain = _is_plainly_counted(own[0].row.labels.get(column)) or all((each.value or 0) < 0 for each in own)
            answer = (asker.offer if is_plain else asker.ask)(question, own)
            if answer == LEAVE_OUT:
                leave_out(own, f"{column.name} is {text}, as answered")
            for figure in own if answer == "subtract" else ():
                figure.change(-abs(figure.value or 0), f"subtracted, as {column.name} is {text}")
