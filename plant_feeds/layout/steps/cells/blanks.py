"""Cells with no number. Missing is never zero."""

from plant_feeds.layout.answers.questions import HOLD_BACK, Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, grouped, live
from plant_feeds.layout.labels.values import Kind, kind_of, means_zero
from plant_feeds.layout.tables.model import Table
from plant_feeds.reading.values.cells import parse_cell
from schemas.problems import Problem
from schemas.sheets import MergedCell
from schemas.tables.feeds import Throughput

EMPTY = "empty"
NOT_REPORTED = "no figure, so the unit is missing for the month"


def _as_a_problem(figure: Figure) -> None:
    found = parse_cell(Throughput.table["quantity"], str, figure.cell)
    figure.problem = figure.problem or (found if isinstance(found, Problem) else None)


def _is_empty(figure: Figure) -> bool:
    return not isinstance(figure.cell, MergedCell) and kind_of(figure.cell, None) in (Kind.EMPTY, Kind.STAND_IN)


def _why_empty(figure: Figure, reported: set[object], is_grid: bool) -> str | None:
    """The reason to leave out a cell with no number; None if it is a problem, and '' if it is a question."""
    row, is_reported = figure.row, (figure.plant, figure.month) in reported
    is_named = bool(row.periods) and any(each.units or each.material for each in row.labels.values())
    if not _is_empty(figure):
        is_words = isinstance(figure.cell, str) and not any(map(str.isdigit, figure.text)) and figure.text[0] != "#"
        if figure.day and is_words and not is_named:
            return "a remark on a day with no figure"
        return EMPTY if is_grid and not is_reported else None
    if not (is_reported and figure.unit and figure.month):
        return EMPTY
    if is_named and not is_grid and not figure.is_confirmed and len(row.line.kinds) > 2:
        return None
    if (figure.plant, figure.unit, figure.month) not in reported:
        return NOT_REPORTED
    if not (figure.material or row.periods or figure.column.place):
        return EMPTY  # a heading of a form
    return (
        EMPTY if figure.is_confirmed or figure.day or figure.part or figure.text.lower() in ("n/a", "na", "x") else ""
    )


def settle_blanks(table: Table, figures: list[Figure], asker: Asker) -> None:
    if not (empty := [each for each in live(figures) if each.value is None]):
        return
    by_unit = grouped(filled(figures), lambda each: (each.plant, each.unit, each.month))
    reported: set[object] = {*by_unit, *((plant, month) for plant, _, month in by_unit)}
    is_grid, doubtful = any(column.place for column in table.figure_columns), []
    for figure in empty:
        if means_zero(figure.text) and (figure.plant, figure.month) in reported:
            figure.change(0, f"{figure.text} read as 0")
        elif (reason := _why_empty(figure, reported, is_grid)) is None:
            _as_a_problem(figure)
        else:
            figure.left_out = reason or EMPTY
            doubtful += [] if reason else [figure]
    # Among many empty cells, an empty cell plainly means that a material was not run.
    if doubtful and (len(doubtful) < 3 or any(each.text for each in doubtful)):
        options = {"none was run": "An empty cell means that none was run.", HOLD_BACK: "A figure is missing."}
        text = f"The cell {cells(doubtful)} has no figure, and no total shows that it means none. Does it?"
        held = [other for each in doubtful for other in by_unit[each.plant, each.unit, each.month]]
        asker.ask(Question("blank", "empty cells", text, options), held)
