"""Figures that are struck out, wholly or in part."""

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, leave_out, live
from plant_feeds.layout.labels.values import number_in
from plant_feeds.layout.tables.model import Table
from schemas.problems import Problem, quoted
from schemas.sheets import cell_text


def check_struck(table: Table, figures: list[Figure], asker: Asker) -> None:
    looks = table.sheet.looks
    if not any(look.is_struck or look.unstruck is not None for look in looks.values()):
        return

    def is_struck(figure: Figure) -> bool:
        places = [figure.column.at, *(column.at for column in figure.row.labels if column.field != "note")]
        return any((look := looks.get((figure.row.line.row, at))) and look.is_struck for at in places)

    if struck := [each for each in filled(figures) if is_struck(each)]:
        options = {"count": "They count all the same.", LEAVE_OUT: "What is struck out does not count."}
        text = f"The figure in {cells(struck)}, or its label, is struck out. Does it count?"
        if asker.ask(Question("struck_out", "struck-out figures", text, options), struck) == LEAVE_OUT:
            leave_out(struck, "struck out")
    if mended := [each for each in live(figures) if each.look and each.look.unstruck is not None]:
        options = {
            "the whole cell": "The cell counts as it is typed.",
            "what is left": "Only what is not struck out counts.",
        }
        text = f"Part of {cells(mended)} is struck out: {quoted(mended[0].text)}. Which figure counts?"
        if asker.ask(Question("struck_out", "partly struck-out figures", text, options), mended) == "what is left":
            for figure in mended:
                figure.cell = ((figure.look and figure.look.unstruck) or "").strip()
                figure.text = cell_text(figure.cell)
                try:
                    figure.value = number_in(figure.cell, set(), None, table.reader.country)
                except Problem as problem:
                    figure.value, figure.problem = None, problem
