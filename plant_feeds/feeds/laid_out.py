"""Turns what the layout step found into a feed's rows, its problems, and the reasons for what was left out."""

from collections.abc import Iterator, Mapping

from plant_feeds.layout.answers.choices import choices_of
from plant_feeds.layout.answers.questions import Answers, Question
from plant_feeds.layout.figures import Figure, cells, grouped, live
from plant_feeds.layout.reading import FileTables, Reading
from plant_feeds.layout.steps.amounts import running
from plant_feeds.layout.steps.cells import blanks
from plant_feeds.layout.steps.dates import out_of_time, spans
from plant_feeds.layout.tables.model import Table, column_letters
from plant_feeds.reading.tables.blocks import Records
from plant_feeds.reading.tables.table_file import TableFile
from plant_feeds.reading.values.cells import parse_cell
from schemas.problems import Problem, some
from schemas.tables.feeds import Throughput

_CURE = "Answer it on the Send files page, or with `rubber-pipelines layout`."
_CELLS_REREAD = 20_000
"""Each answer's total takes another reading, so a large file's findings go without."""
_SAID_ALOUD = {
    out_of_time.TYPED_AHEAD: ("future_zeros", "The zeros for {months} lie ahead and were not counted."),
    out_of_time.NOT_YET: ("future_month", "The figures for {months} lie ahead and were not counted."),
    out_of_time.OUTSIDE_RECORDS: (
        "outside_life",
        "The figures for {months} are outside the plant's records, and do not count.",
    ),
    spans.PARTLY_COVERED: (
        "partly_covered",
        "The file covers only part of {months}. Send all of a month's bills in one file.",
    ),
    running.FIRST_READING: ("partly_covered", "{months} lacks the reading before it. Send both in one file."),
}


def _worded(file_tables: FileTables, answers: Answers, reading: Reading) -> dict[str, str]:
    """Each open question with its answers, and the total that each gives."""
    budget, worded = _CELLS_REREAD, {}
    for name, question in reading.questions.items():
        budget -= (4 * len(reading.figures) + 500) * len(question.options)
        if budget > 0 and len(question.options) < 9:
            answered = "; ".join(
                f"{each.answer} ({each.outcome})" for each in choices_of(file_tables, answers, reading, question)
            )
        else:
            answered = some(question.options, 8)
        worded[name] = (
            f"{question.text} Answers: {answered}{f'; or {question.typed}' if question.typed else ''}. {_CURE}"
        )
    return worded


def _texts(figures: list[Figure], field: str) -> list[str | None]:
    return [(label.text or None) if (label := each.row.by_field.get(field)) else None for each in figures]


def _unexplained(figure: Figure) -> Problem:
    lacks = [name for name in ("plant", "month", "unit", "measure") if not getattr(figure, name)]
    return Problem("blank", f"Nothing gives the {' or '.join(lacks)} of the figure in {figure.address}. Add it.")


def _records(table: Table, figures: list[Figure], questions: Mapping[str, Question], worded: dict[str, str]) -> Records:
    block = Records(Throughput, table.sheet, [each.row.line.row + 1 for each in figures])
    has_units = bool(table.reader.registry.units)
    typed = _texts(figures, "revision")
    revisions = {text: parse_cell(Throughput.table["revision"], str, text or "") for text in set(typed)}
    block.columns = {
        "plant_id": [each.plant for each in figures],
        "month": [each.month for each in figures],
        "unit_id": [each.unit for each in figures],
        "process": [None if has_units else each.process for each in figures],
        "variant": _texts(figures, "variant"),
        "material_id": [each.material for each in figures],
        "quantity": [each.value for each in figures],
        "unit": [each.measure for each in figures],
        "revision": [each if isinstance(each, int) else 0 for each in map(revisions.get, typed)],
        "note": _texts(figures, "note"),
        "source_cell": [each.address for each in figures],
        "reading_note": ["; ".join(each.notes) or None for each in figures],
    }
    asked: set[tuple[object, ...]] = set()
    for index, figure in enumerate(figures):
        own = figure.questions and [name for name in figure.questions if name in questions]
        for name in own:
            if (name, figure.plant, figure.month) not in asked:
                asked.add((name, figure.plant, figure.month))
                block.add_problem(index, Problem(questions[name].code, worded[name]))
                worded[name] = f"{questions[name].text} {_CURE}"
        if figure.problem or not (own or figure.is_placed):
            block.add_problem(index, figure.problem or _unexplained(figure))
        elif own:
            block.problems.setdefault(index, [])
    return block


def _reasons(table: Table, figures: list[Figure]) -> Iterator[tuple[int, str]]:
    """Every row and column of a table that does not count, with its row number and the reason."""
    region, counted = table.region, {each.row for each in live(figures)}
    is_own_header = region.header_sheet is None
    yield from ((line.row + 1, "a title above the header") for line in region.titles if is_own_header)
    yield from ((line.row + 1, "the header") for line in region.header if is_own_header)
    yield from ((line.row + 1, "a note") for line in region.asides)
    rest = []
    for column, own in grouped(figures, lambda each: each.column).items():
        reasons = {each.left_out for each in own if each.row in counted and each.text}
        if len(reasons) == 1 and None not in reasons and region.header and is_own_header:
            yield region.header[-1].row + 1, f"column {column_letters(column.at)}, {column.name}: {reasons.pop()}"
            own = [each for each in own if each.row not in counted]
        rest += [each for each in own if each.left_out]
    for row, own in grouped(rest, lambda each: each.row).items():
        shown = [each for each in own if each.text or each.left_out == blanks.NOT_REPORTED] or own[: row not in counted]
        for reason, alike in grouped(shown, lambda each: each.left_out).items():
            is_whole_row = row not in counted and len(alike) == len(shown)
            yield row.line.row + 1, f"{reason}" if is_whole_row else f"{cells(alike)}: {reason}"


def _warn_of_months_left_out(file: TableFile, figures: list[Figure]) -> None:
    for reason, own in grouped(
        (each for each in figures if each.left_out in _SAID_ALOUD), lambda each: each.left_out
    ).items():
        code, message = _SAID_ALOUD[reason or ""]
        plants = own[0].table.reader.registry.plants
        months = {
            each.month
            for each in own
            if each.month
            and (
                each.value
                if code == "outside_life"
                else each.plant not in plants or plants[each.plant].in_force(each.month)
            )
        }
        if months:
            file.note(Problem(code, message.format(months=some(f"{each:%Y-%m}" for each in sorted(months)))), "warning")


def lay_out(file: TableFile, file_tables: FileTables, answers: Answers) -> tuple[list[Records], Reading]:
    reading, blocks = file_tables.read(answers), []
    worded, by_table = _worded(file_tables, answers, reading), grouped(reading.figures, lambda each: each.table)
    is_empty = not any(live(reading.figures))
    for table in file_tables.tables:
        figures = by_table.get(table, [])
        file.skipped += [(table.sheet.name, row, reason) for row, reason in _reasons(table, figures)]
        if own := [
            each for each in figures if not each.left_out or (is_empty and reading.questions.keys() & each.questions)
        ]:
            blocks.append(_records(table, own, reading.questions, worded))
    file.skipped += dict.fromkeys((sheet.name, None, "no figures") for sheet, _ in file_tables.loose)
    _warn_of_months_left_out(file, reading.figures)
    return blocks, reading
