"""Lines that may say one thing twice: a later correction, a line pasted again, one amount on each of several lines."""

import re
from collections import Counter
from functools import lru_cache

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, grouped, leave_out, live
from plant_feeds.layout.steps.doubts.kinds import WHO
from plant_feeds.layout.tables.model import Table

_CORRECTS = re.compile(r"(?i)\b(revis|correct|replac|supersed|amend|restat|updat|resubmit)")
_LATER, _ONCE = "a later line replaces an earlier one", "count it once"
_ADD_UP = {"they add up": "Each line is a quantity of its own."}


def _subject(figure: Figure) -> tuple[object, ...]:
    when = figure.day or figure.month
    return figure.plant, figure.unit, figure.material, when, figure.span, figure.part, figure.column


@lru_cache(maxsize=1024)
def _names_people(heading: str) -> bool:
    return bool(WHO.search(heading))


def _texts(figure: Figure, *fields: str | None) -> tuple[str, ...]:
    labels = figure.row.labels.items()
    return tuple(label.text for column, label in labels if column.field in fields and not _names_people(column.heading))


def _line(figure: Figure) -> tuple[object, ...]:
    return *_subject(figure), figure.row.headings, *_texts(figure, None, "id", "stub", "unit", "measure")


def _is_alike_pair(own: list[Figure]) -> bool:
    return (
        len(own) == 2
        and _texts(own[0], "kind") == _texts(own[1], "kind")
        and abs(own[0].amount - own[1].amount) < 0.15 * own[0].amount
    )


def _check_corrections(table: Table, counted: list[Figure], rivals: list[Figure], asker: Asker) -> None:
    """Two lines for one machine, material and period add up, unless the later is a correction."""
    lines = grouped(rivals, _line).values()
    repeats = [own for own in lines if len(own) > 1]
    is_monthly = repeats and len({(each.month, each.day) for each in counted}) == len({each.month for each in counted})
    is_rare = len(repeats) * 3 < len(lines) + len(counted) - len(rivals)
    is_odd = is_monthly and (is_rare or all(map(_is_alike_pair, repeats)))
    doubtful = [
        own
        for own in repeats
        if not table.has_own_names
        and (
            any(_CORRECTS.search(label.text) for each in own[1:] for label in each.row.labels.values())
            or len({label.text for each in own if (label := each.row.by_field.get("revision"))}) > 1
            or (is_odd and not all(each.is_confirmed for each in own))
        )
    ]
    where = cells(doubtful[0]) if doubtful else "Several lines"
    text = f"{where} are for the same unit, material and period. Do they add up, or does the later replace the earlier?"
    options = {**_ADD_UP, _LATER: "The last line alone counts."}
    neutral = "If two lines are for the same unit, material and period, do they add up?"
    question = Question("repeated_lines", "repeated lines", text, options, neutral=neutral)
    held = [each for own in doubtful for each in own]
    if (asker.ask(question, held) if held else asker.offer(question, counted)) == _LATER:
        leave_out([each for own in repeats for each in own[:-1]], "replaced by a later line")


def _equal_amounts(own: list[Figure]) -> list[list[Figure]]:
    runs: list[list[Figure]] = []
    for figure in sorted(own, key=lambda each: each.amount):
        last = runs[-1][-1] if runs else figure
        slack = 0 if last.measure == figure.measure else last.rounding + figure.rounding
        if runs and figure.amount - last.amount <= slack:
            runs[-1].append(figure)
        else:
            runs.append([figure])
    return [run for run in runs if len(run) > 1]


def _are_numbered_apart(run: list[Figure]) -> bool:
    """As batches of one weight are."""
    numbers = {tuple(text for text in _texts(each, "id") if any(map(str.isdigit, text))) for each in run}
    return len(numbers) == len(run)


def _check_copies(counted: list[Figure], asker: Asker) -> None:
    """Equal amounts are no chance if they bear one ticket's number, or if nearly every line has its twin."""
    seen = Counter((each.unit, each.value) for each in counted)
    twins = [
        run
        for own in grouped((each for each in counted if each.value), _subject).values()
        for run in _equal_amounts(own)
        # A weight that other days have too is that of a standard batch or drum.
        if seen[run[0].unit, run[0].value] <= len(run) and not all(each.is_confirmed for each in run)
    ]
    is_the_rule = sum(map(len, twins)) >= 0.8 * len(counted) and any((run[0].value or 0) % 10 for run in twins)
    has_tickets = len({_texts(each, "id", None) for each in counted}) * 2 > max(len(counted), 2)
    copies = [
        run
        for run in twins
        if (is_the_rule and not _are_numbered_apart(run))
        or (has_tickets and len({_texts(each, "id", None, "kind") for each in run}) == 1)
    ]
    if copies:
        text = f"{cells(copies[0])} give the same amount for the same unit and period. Is it one amount, written again?"
        options = {**_ADD_UP, _ONCE: "Lines that repeat an amount count once."}
        question = Question("repeated_lines", "repeated amounts", text, options)
        if asker.ask(question, [each for run in copies for each in run]) == _ONCE:
            for run in copies:
                leave_out(sorted(run, key=lambda each: each.row.line.row)[1:], "written again, as answered")


def check_repeats(table: Table, figures: list[Figure], asker: Asker) -> None:
    counted = [each for each in filled(figures) if each.month and (each.value or 0) >= 0]
    shared = {each for own in grouped(counted, _subject).values() if len(own) > 1 for each in own}
    if counted:
        _check_corrections(table, counted, [each for each in counted if each in shared], asker)
    if shared and not table.has_own_names:
        _check_copies([each for each in live(counted) if not each.questions], asker)
