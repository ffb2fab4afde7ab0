"""Makes a figure of each cell where a quantity may stand, and leaves out what is plainly something else."""

import re
from collections.abc import Iterator
from functools import cache

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.values import CURRENCY, Kind, marks_of, number_in, written
from plant_feeds.layout.labels.words import NEVER_THROUGHPUT, Role
from plant_feeds.layout.tables.model import Column, Table
from plant_feeds.reading.tables.row_shapes import too_many_cells
from plant_feeds.reading.values.cells import broken
from schemas.problems import Problem, quoted
from schemas.sheets import BrokenCell, MergedCell, cell_text

_MARKS = {"point": ".", "comma": ","}


def _shown_as(figure: Figure, has_looks: bool) -> set[Role]:
    own = written(figure.text) if isinstance(figure.cell, str) else None
    look = figure.look if has_looks else None
    if (own and own.is_money) or (look and CURRENCY.search(look.number_format)):
        return {Role.MONEY}
    return {Role.RATE} if own and own.is_percent and Role.MULTIPLIER not in figure.roles else set()


def _read_values(table: Table, figures: list[Figure], asker: Asker) -> None:
    sheet, registry = table.sheet, table.reader.registry
    marks = marks_of(each.cell for each in figures)
    doubtful, country_of = [], cache(registry.country_of)
    for figure in figures:
        plant = figure.row.by_field.get("plant")
        country = (plant and country_of(plant.text)) or table.reader.country
        try:
            figure.value = number_in(figure.cell, marks, sheet.delimiter, country)
        except Problem as problem:
            doubtful.append((figure, problem))
    if doubtful:
        options = {name: f"The decimal mark is a {name}." for name in _MARKS}
        question = Question("ambiguous_number", "decimal mark", doubtful[0][1].message.partition(" Write")[0], options)
        answer = asker.ask(question, [figure for figure, _ in doubtful]) or "point"
        for figure, _ in doubtful:
            figure.value = number_in(figure.cell, {_MARKS[answer]}, None, None)


def _find_shifted_rows(table: Table, figures: list[Figure]) -> None:
    """A stray separator moves the rest of a row past the header, and an open quotation mark swallows rows."""
    width = max(at for line in table.region.header for at in line.cells) + 1
    if figures and (runaways := [row for row in table.rows if BrokenCell in map(type, row.line.cells.values())]):
        runaway = next(cell for cell in runaways[0].line.cells.values() if isinstance(cell, BrokenCell))
        raise Problem(runaway.code, f"In row {runaways[0].line.row + 1}, a cell {broken(runaway).message}")
    rows = table.sheet.rows
    longer = (row for row in table.rows if len(rows[row.line.row]) > len(rows[table.region.header[-1].row]))
    shifted = {row for row in longer if any(at >= width for at in row.line.having(Kind.NUMBER))}
    for figure in figures:
        if figure.row in shifted:
            figure.problem = too_many_cells(width) if figure.column.at < width else None
            figure.left_out = None if figure.problem else "past the header"


def _find_cut_numbers(figures: list[Figure]) -> None:
    """In running text, the comma of `ran 44,001 lb` is no separator."""
    for figure in figures:
        before = (label for column, label in figure.row.labels.items() if column.at == figure.column.at - 1)
        label = next(before, Label())
        ends_in_digits = re.search(r"\b\d{1,3}$", label.text) and any(map(str.isdigit, label.unknown[-1:]))
        if ends_in_digits and re.match(r"\d{3}\b", figure.text):
            message = f"{quoted(f'{label.text},{figure.text}')} may be one number. Put the figures in a table."
            figure.problem = Problem("ambiguous_number", message)


def quantity_question(figures: list[Figure]) -> Question:
    names = dict.fromkeys(each.series or each.column.name for each in figures if each.value is not None)
    options = {name: f"The figures under {quoted(name)} are the throughput." for name in names}
    text = "No figure here is plainly a throughput. Which one is it?"
    options |= {"none": "This table has no throughput."}
    return Question("no_quantity", "the only quantity", text, options, neutral="Which figures are the throughput?")


@cache
def _never_throughput(roles: frozenset[Role]) -> str | None:
    return next((role.value for role in NEVER_THROUGHPUT if role in roles), None)


def _blank_figures(table: Table) -> Iterator[Figure]:
    @cache
    def said(column: Column | None, metric: str, parts: tuple[str, ...]) -> tuple[str, str | None]:
        """The series and the part."""
        above, around = ([each.part for each in own] for own in (column.labels if column else (), table.context.titles))
        part = " ".join(dict.fromkeys(filter(None, (*above, *parts, *around))))
        return " ".join(filter(None, [metric, column.metric if column else ""])), part or None

    for row in table.rows:
        cells, words = table.sheet.rows[row.line.row], row.line.words
        for column in table.figure_columns:
            cell = cells[column.at] if column.at < len(cells) else ""
            text = words.get(column.at) or cell_text(cell)
            if not row.is_detached:
                roles = row.roles | column.roles if row.roles else column.roles
                yield Figure(table, row, column, cell, text, *said(column, row.metric, row.parts), None, roles)
            elif column.at in words:
                yield Figure(table, row, column, cell, text, *said(None, row.metric, row.parts), None, row.roles)


def make_figures(table: Table, asker: Asker) -> list[Figure]:
    figures = list(_blank_figures(table))
    _read_values(table, figures, asker)
    if table.sheet.delimiter in (",", ";") and table.region.header:
        _find_shifted_rows(table, figures)
    elif table.sheet.delimiter == ",":
        _find_cut_numbers(figures)
    for column, own in grouped(figures, lambda each: each.column).items():
        _leave_out_by_looks(column, own)
    chosen = asker.offer(quantity_question(figures), figures) if figures else None
    for figure in figures:
        if chosen and chosen != (figure.series or figure.column.name):
            figure.left_out = "not the quantity, as answered"
        elif chosen:
            figure.roles &= {Role.TOTAL, Role.BATCHES, Role.TO_DATE, Role.READING}
        elif figure.roles:
            figure.left_out = _never_throughput(figure.roles) or figure.left_out
    return figures


def _leave_out_by_looks(column: Column, figures: list[Figure]) -> None:
    has_looks = bool(figures[0].table.sheet.looks)
    for figure in figures:
        # A cell that is merged sideways is one wide cell; merged downwards, it is one figure for several rows.
        if isinstance(figure.cell, MergedCell) and figure.row.line.cells and column.at - 1 >= 0:
            left = figure.table.sheet.rows[figure.row.line.row][column.at - 1]
            if left != "" and getattr(left, "value", left) == figure.cell.value and not column.place:
                leave_out([figure], "part of a merged cell")
        if (has_looks or isinstance(figure.cell, str)) and (shown := _shown_as(figure, has_looks)):
            figure.roles |= shown
    if not any(each.value is not None or each.text for each in live(figures)) and not column.place:
        leave_out(figures, "empty" if len(figures[0].table.figure_columns) > 1 else "")
