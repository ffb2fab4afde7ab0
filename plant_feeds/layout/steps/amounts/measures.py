"""Gives each figure its measure and scale, and asks where the file gives two."""

import re

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, once_for
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.values import written
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.model import Table
from schemas.measures import Measure, scaled
from schemas.problems import Problem, quoted
from schemas.text import name_key

_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)')
_SHOWS_THOUSANDS = re.compile(r"[#0],+(?![#0,])")
_CELL, _ROW, _HEADER = "the cell", "the row", "the header"
_STILL_MEASURED = {Role.EACH, Role.SCRAP, Role.PLAN}
"""A total may take these in, and a weight is needed later."""


def size_of(figure: Figure, text: str | None) -> Measure | None:
    try:
        return figure.table.reader.registry.find_measure(figure.plant, text) if text else None
    except Problem:
        return None


def set_measure(figure: Figure, text: str | None, scale: int = 1) -> None:
    size = size_of(figure, text)
    figure.size = size and scaled(size, scale)
    figure.measure = figure.size.name if figure.size else text


def _scale_in(size: Measure | None) -> int:
    match = size and re.match(r"(100+) ", size.name)
    return int(match[1]) if match else 1


def _in_format(figure: Figure) -> Label:
    """The text that the cell's number format shows beside the digits."""
    code = figure.look.number_format.partition(";")[0] if figure.look else ""
    return figure.table.reader.read("".join(map("".join, _FORMAT_TEXT.findall(code))).strip())


def _stated(figure: Figure) -> dict[str, str]:
    """Each measure that the cell, its row or its column gives, by where it stands. The header's comes first."""
    row, own = figure.row, written(figure.text) if isinstance(figure.cell, str) else None
    by_column = next((each.measure for each in figure.column_labels if each.measure), None)
    if typed := row.by_field.get("measure"):
        by_row: str | None = typed.measure if typed.measure and not typed.roles else typed.text
    else:
        by_row = next((each.measure for each in row.telling if each.measure and (row.metric or not each.unknown)), None)
    is_for_another = bool(typed and by_column and len(figure.table.figure_columns) > 1 and not figure.column.place)
    is_for_another |= bool(figure.column.roles & {Role.BATCHES, Role.EACH})
    in_cell = (own and own.measure) or (_in_format(figure).measure if figure.table.sheet.looks else None)
    found = {_HEADER: by_column, _ROW: None if is_for_another else by_row, _CELL: in_cell}
    return {where: text for where, text in found.items() if text}


def _around(figure: Figure) -> list[Label]:
    return [*figure.row.headings, *figure.table.context.for_figures]


def container_of(figure: Figure) -> str | None:
    return next(
        (each.container for each in (*figure.column_labels, *figure.row.labels.values()) if each.container), None
    )


def _from_around(figure: Figure) -> str | None:
    """A title's measure is for the figures that name no kind of count themselves."""
    found = [
        each.measure
        for each in _around(figure)
        if each.measure and not each.roles & {Role.RATE, Role.EACH, Role.EMISSION}
    ]
    if container := container_of(figure):
        return next((each for each in found if name_key(container).removesuffix("s") in name_key(each)), None)
    return None if Role.BATCHES in figure.roles else next(iter(found), None)


def _propose(figure: Figure) -> Figure:
    stated = _stated(figure)
    text = stated.get(_CELL) or stated.get(_ROW) or stated.get(_HEADER)
    if not text or (not size_of(figure, text) and container_of(figure)):
        text = _from_around(figure) or text
    labels = [*figure.own_labels, *(() if stated else _around(figure))]
    scale = next((each.scale for each in labels if each.scale > 1 and Role.MONEY not in each.roles), 1)
    set_measure(figure, text, scale if _scale_in(size_of(figure, text)) == 1 else 1)
    return figure


def propose_measures(table: Table, figures: list[Figure]) -> None:
    has_looks = bool(table.sheet.looks)

    def says(figure: Figure) -> tuple[object, ...]:
        own = written(figure.text) if isinstance(figure.cell, str) else None
        return figure.likeness, figure.plant, figure.roles, own and own.measure, has_looks and figure.look

    first_alike = once_for(says, _propose)
    for figure in figures:
        if not figure.left_out or figure.roles & _STILL_MEASURED:
            first = figure.measured_as = first_alike(figure)
            figure.measure, figure.size = first.measure, first.size


def _as_measured(figure: Figure) -> tuple[object, ...]:
    return figure.measured_as or figure, figure.measure, figure.size is None


def _differing(figure: Figure) -> tuple[tuple[str, str], ...]:
    """The places that give the figure's measure, if they do not agree."""
    stated, table = _stated(figure), figure.table
    if list(stated) == [_CELL] and (title := _from_around(figure)):
        stated = {"the title": title, **stated}
    elif list(stated) == [_HEADER, _ROW] and figure.row.metric and not figure.row.by_field.get("measure"):
        return ()  # a line of a form that has a measure of its own
    elif not stated and figure.size and figure.size.kg and not (table.context.inherited or figure.row.headings):
        titles = (each for each in table.context.titles if not each.roles)
        stated = {
            quoted(each.text): size.name for each in titles if (size := size_of(figure, each.measure)) and size.kg
        }
    return (
        tuple(stated.items()) if len({size_of(figure, text) or name_key(text) for text in stated.values()}) > 1 else ()
    )


def _check_agreement(figures: list[Figure], asker: Asker) -> None:
    for stated, own in grouped(figures, once_for(_as_measured, _differing)).items():
        if not stated:
            continue
        said = [f"{where} says {text}" for where, text in stated]
        options = {where: f"They are in {text}, as {where} says." for where, text in stated}
        text = f"For {own[0].address}, {', but '.join(said)}. Which is right?"
        if answer := asker.ask(Question("units_disagree", f"measure where {' and '.join(said)}", text, options), own):
            for figure in own:
                set_measure(figure, dict(stated)[answer])


def _ask_about_scale(scale: int, said: str, figures: list[Figure], asker: Asker) -> None:
    options = {"as they stand": "The figures are whole.", "scaled": f"Each figure stands for {scale:,} times as much."}
    text = f"{said} gives a scale, but the figures have a measure of their own. Does it apply to them?"
    if figures and asker.ask(Question("scale", f"scale of {scale}", text, options), figures) == "scaled":
        for figure in figures:
            set_measure(figure, figure.measure, scale)


def _scale_around(figure: Figure) -> Label | None:
    is_whole = figure.size and _scale_in(figure.size) == 1
    return next((each for each in _around(figure) if _scale_of(each, figure) > 1), None) if is_whole else None


def _check_scale(table: Table, figures: list[Figure], asker: Asker) -> None:
    """A scale in a title or a number format, over figures whose own measure has none."""
    for label, own in grouped(figures, once_for(_as_measured, _scale_around)).items():
        if label:
            _ask_about_scale(
                _scale_of(label, own[0]), quoted(label.text), [each for each in own if _stated(each)], asker
            )
    formatted = [each for each in figures if each.look and each.look.number_format] if table.sheet.looks else []
    divided = {each for each in formatted if each.look and _SHOWS_THOUSANDS.search(each.look.number_format)}
    marked = [each for each in formatted if each not in divided and re.match(r"(?i)(k|,?000)\b", _in_format(each).text)]
    _ask_about_scale(1000, "The cells' format", [each for each in marked if _scale_in(each.size) == 1], asker)
    if twice := [each for each in formatted if each in divided and _scale_in(each.size) > 1]:
        options = {"as stored": "The stored number is in thousands.", "as shown": "Only what is shown is in thousands."}
        text = "The header gives thousands, and the cells show a thousandth of what they hold. Which is meant?"
        if asker.ask(Question("scale", "scale in the format", text, options), twice) == "as shown":
            for figure in twice:
                figure.change((figure.value or 0) / 1000, "as the cell shows it")


def _scale_of(label: Label, figure: Figure) -> int:
    size = size_of(figure, label.measure)
    is_for_others = label.roles & {Role.MONEY, Role.RATE} or (
        size and figure.size and bool(size.kg) != bool(figure.size.kg)
    )
    return 1 if is_for_others else max(label.scale, _scale_in(size))


def check_measures(table: Table, figures: list[Figure], asker: Asker) -> None:
    _check_agreement(filled(figures), asker)
    _check_scale(table, filled(figures), asker)
