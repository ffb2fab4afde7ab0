"""Prints how a file was read, and asks its questions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from plant_feeds.archive.inbox import NOT_READ
from plant_feeds.feeds.preview import COUNTED, Preview, Total, preview
from plant_feeds.layout.answers.questions import HOLD_BACK, Question
from plant_feeds.reading.files import SUFFIXES
from rubber_pipelines.cli.terminal import print_table, say, say_all
from rubber_pipelines.company import Company
from rubber_pipelines.run.dry_run import current_registry
from rubber_pipelines.run.file_check import beside_the_month_before, counts_in_doubt, place_in
from schemas.measures import KG_PER_LB
from schemas.problems import UserError, counted, some
from schemas.storage.files import write_file
from schemas.text import show

_MOST_TOTALS = 60
_MOST_CHOICES = 14


def _ranges(addresses: Sequence[str]) -> str:
    """B6, B7 and B8 as B6:B8."""
    cells = sorted(
        (len(letters := each.rstrip("0123456789")), letters, int(each[len(letters) :])) for each in addresses
    )
    runs = [
        [cell for _, cell in run]
        for _, run in groupby(enumerate(cells), lambda pair: (pair[1][1], pair[1][2] - pair[0]))
    ]
    return some(
        (":".join(dict.fromkeys(f"{letters}{row}" for _, letters, row in (run[0], run[-1]))) for run in runs), 8
    )


def print_reading(seen: Preview, totals: list[tuple[Total, float | None]], countries: Mapping[str, str | None]) -> None:
    uses = defaultdict(list)
    for (sheet, address), use in seen.cells().items():
        uses[sheet or "", use.status, "" if use.status == COUNTED else use.why].append(address)
    if uses:
        first = int(not any(sheet for sheet, *_ in uses))  # a text file has no sheets
        listed = [(sheet, _ranges(own), *use)[first:] for (sheet, *use), own in uses.items()]
        print_table(("Sheet", "Cells", "Use", "Why")[first:], listed)
    for question, answer in seen.settings:
        if answer:
            say(f"Answered: {question.key} = {answer}")
    for key, answer in seen.unused_answers:
        say(f"Saved, but about nothing in this file: {key} = {answer}. If it should apply, check its spelling.")

    def shown(total: Total, value: float | None) -> str:
        is_in_pounds = total.activity_unit == "kg" and countries.get(total.plant_id) == "US"
        measure = "lb" if is_in_pounds else total.activity_unit
        return "" if value is None else f"{show(value / KG_PER_LB if is_in_pounds else value, 6)} {measure}"

    latest = sorted(totals, key=lambda pair: pair[0].month)[-_MOST_TOTALS:]
    rows = [
        (
            each.plant_id,
            each.unit_id,
            f"{each.month:%Y-%m}",
            each.as_sent,
            shown(each, each.activity),
            shown(each, before),
            f"{each.activity / before - 1:+z.0%}" if before else "",
        )
        for each, before in latest
    ]
    if rows:
        say()
        print_table(("Plant", "Unit", "Month", "As read", "Counts as", "Month before", "Change"), rows)
        say(f"... and {counted(len(totals) - len(rows), 'earlier total')}.\n" if len(totals) > len(rows) else "")


def _ask(seen: Preview, question: Question, usual: str | None) -> str | None:
    """None if it is passed over."""
    say(f"\n{question.text}")
    answers = list(question.options)
    outcomes = (
        {each.answer: f" -> {each.outcome}" for each in seen.choices(question)} if len(answers) <= _MOST_CHOICES else {}
    )
    for number, (answer, meaning) in enumerate(question.options.items(), 1):
        say(f"  {number}. {answer}: {meaning}{outcomes.get(answer, '')}")
    if question.typed:
        say(f"  Or type {question.typed}.")
    while typed := input(f"Your answer ({f'Enter keeps {usual}' if usual else 'Enter skips it'}): ").strip():
        is_number = (
            typed.isdecimal()
            and 0 < int(typed) <= len(answers)
            and not (question.typed == "a number" or typed in answers)
        )
        if chosen := answers[int(typed) - 1] if is_number else question.understood(typed):
            return chosen
        say("That is none of the answers. Type its number.")
    return None


def _chosen_setting(seen: Preview) -> tuple[Question, str | None] | None:
    say("\nWhat can be changed:")
    listed = sorted(seen.settings, key=lambda pair: pair[0].key)  # so that answering one does not move the others
    settings = {str(number): each for number, each in enumerate(listed, 1)}
    for number, (question, answer) in settings.items():
        say(f"  {number}. {question.text}{f' Now: {answer}.' if answer else ''}")
    while typed := input("Number to change (Enter finishes): ").strip():
        if typed in settings:
            return settings[typed]
        say("That is none of the numbers.")
    return None


def _verdict(company: Company, seen: Preview, is_held_back: bool, was_asked: bool) -> Iterator[str]:
    errors = [each for each in seen.file.findings if each.is_error]
    if seen.questions and counts_in_doubt(company, seen.path):
        yield "What counted before the upgrade keeps counting, with a warning. If it is wrong, `withdraw` it."
    elif is_held_back:
        yield "What you held back stays held back, until the plant sends the file again."
    elif seen.questions:
        yield f"{counted(len(seen.questions), 'question')} still open, so those rows stay held back."
    elif errors:
        yield from ["No answer can settle these:", *map(str, errors[:10])]
    elif not was_asked:
        yield "This file raises no question. With --all you can still change how it is read."


def ask_and_save(company: Company, file: Path, asks_everything: bool) -> bool:
    """Returns whether every question is settled."""
    path, content = place_in(company, file)
    if not path.startswith("feeds/"):
        raise UserError(f"{path} belongs to the registry. Name a file that a plant sent.")
    if not path.lower().endswith(tuple(SUFFIXES)):
        raise UserError(f"{path}: {NOT_READ}")
    registry, given, met = current_registry(company)[0], dict[str, str](), set[str]()
    seen = preview(registry, path, content, company.today(), given if asks_everything else None)

    def next_question() -> tuple[Question, str | None] | None:
        held = {name for name, answer in given.items() if answer == HOLD_BACK}
        waiting = next((each for each in seen.questions_beside(held) if each.id not in met), None)
        return (waiting, None) if waiting else _chosen_setting(seen) if asks_everything and seen.settings else None

    try:
        while asked := next_question():
            met.add(asked[0].id)
            if answer := _ask(seen, *asked):
                given[asked[0].id] = answer
                seen = preview(registry, path, content, company.today(), given)
    except EOFError:
        say("\nThere are no more answers to read.")
    say()
    totals = beside_the_month_before(company, seen.totals(registry))
    print_reading(seen, totals, {each.plant_id: registry.country_of(each.plant_id) for each, _ in totals})
    if layout := seen.layout(registry):
        write_file(company.folder / layout.path, layout.as_toml().encode())
        say(f"Saved {layout.path}, for files like {layout.files[0]}. It takes effect with the next run.")
    say_all(_verdict(company, seen, HOLD_BACK in given.values(), asks_everything or bool(met)))
    return not (seen.questions or any(each.is_error for each in seen.file.findings))
