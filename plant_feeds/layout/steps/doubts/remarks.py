"""What people add to a sheet in their own words: notes, comments, captions and footnotes."""

import re

from plant_feeds.layout.answers.questions import HOLD_BACK, LEAVE_OUT, Asker, Question, digest
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.remark_words import (
    AN_AMOUNT,
    CUT_SHORT,
    ELSEWHERE,
    FROM_THEN_ON,
    IDLE,
    MASSES,
    TAKES_IN,
    bears_on_figures,
)
from plant_feeds.layout.labels.values import written
from plant_feeds.layout.labels.words import FIELDS, Role
from plant_feeds.layout.tables.model import Table
from plant_feeds.reading.tables.non_data import looks_like_data
from plant_feeds.reading.text.delimited import DELIMITERS
from schemas.months import add_months
from schemas.problems import quoted

_NOT_ABOUT_THROUGHPUT = {Role.PLAN, Role.EMISSION, Role.MONEY, Role.EACH}


def _ask_if_right(remark: str, where: str, figures: list[Figure], asker: Asker, key: str) -> None:
    options = {"count": "The figures are right as they stand.", HOLD_BACK: "The plant must send the right figures."}
    options |= {LEAVE_OUT: "These figures do not count."} if len({each.row for each in figures}) == 1 else {}
    question = Question(
        "remark", key, f"{where} says {quoted(remark.rstrip('.'))}. Are the figures right as they stand?", options
    )
    if asker.ask(question, figures) == LEAVE_OUT:
        leave_out(figures, "left out after a remark, as answered")


def _names_another_mass(remark: str, figures: list[Figure]) -> bool:
    own = {each.size.name for each in figures if each.size and each.size.kg}
    said = tuple(name for name, pattern in MASSES.items() if pattern.search(remark))
    return bool(own and said) and "=" not in remark and not any(name.endswith(said) for name in own)


def _bears_on_row(note: Label, figures: list[Figure]) -> bool:
    """Besides its words: it gives a figure of like size, takes in another machine, or belies a zero."""
    text, largest = note.text, max(abs(each.value or 0) for each in figures)
    found = re.findall(r"(\w*)\W*?(?<![\w#-])(\d[\d,]{2,14})(?![\w/:-])", text)
    numbers = [float(digits.replace(",", "")) for word, digits in found if FIELDS.get((word.lower(),)) != "id"]
    is_rival = any(largest / 4 < each < largest * 4 for each in numbers) and not note.period and len(text.split()) > 1
    others = set(note.units.values()) - {each.unit for each in figures}
    is_belied = not largest and ELSEWHERE.search(text) and not IDLE.search(text)
    return bool(
        bears_on_figures(text)
        or is_rival
        or is_belied
        or (others and TAKES_IN.search(text))
        or _names_another_mass(text, figures)
    )


def _from_then_on(own: list[Figure], figures: list[Figure]) -> list[Figure]:
    units, start = {each.unit for each in own}, min((each.month for each in own if each.month), default=None)
    return [
        each for each in figures if each in own or (each.unit in units and start and (each.month or start) >= start)
    ]


def _remarks_on_rows(table: Table, figures: list[Figure], asker: Asker) -> None:
    comments = {place: table.reader.read(look.comment) for place, look in table.sheet.looks.items() if look.comment}
    free = [] if table.has_own_names else [each for each in table.label_columns if each.field in ("note", "kind", None)]
    noted = (each for each in figures if comments or not each.row.labels.keys().isdisjoint(free))
    for row, own in grouped(noted, lambda each: each.row).items() if free or comments else ():
        notes = [
            label
            for column in free
            if (label := row.labels.get(column)) and (label.unknown or label.units or label.roles)
        ]
        notes += [comments[row.line.row, column.at] for column in row.labels if (row.line.row, column.at) in comments]
        if note := next((each for each in notes if _bears_on_row(each, own)), None):
            held = _from_then_on(own, figures) if FROM_THEN_ON.search(note.text) else own
            key = f"note {note.text[:60]} on {digest(own)}"
            _ask_if_right(note.text, f"A note on row {row.line.row + 1}", held, asker, key)
        for figure in own:
            note = comments.get((row.line.row, figure.column.at))
            if note and (_bears_on_row(note, [figure]) or AN_AMOUNT.search(note.text)):
                _ask_if_right(
                    note.text,
                    f"A comment on {figure.address}",
                    [figure],
                    asker,
                    f"comment {note.text[:60]} on {figure.text}",
                )
    for column, own in grouped(figures, lambda each: each.column).items() if comments else ():
        for note in filter(None, (comments.get((line.row, column.at)) for line in table.region.header)):
            if bears_on_figures(note.text) or note.scale > 1 or _names_another_mass(note.text, own):
                _ask_if_right(note.text, f"A comment on {quoted(column.name)}", own, asker, f"comment {note.text[:60]}")


def _remarks_in_place_of_figures(figures: list[Figure], counted: list[Figure], asker: Asker) -> None:
    """A cell that says `with Aug` makes August's figure cover two months."""
    for figure in figures:
        if figure.value is None and figure.month and isinstance(figure.cell, str) and ELSEWHERE.search(figure.text):
            near = (add_months(figure.month, -1), add_months(figure.month, 1))
            if others := [each for each in counted if each.unit == figure.unit and each.month in near]:
                _ask_if_right(
                    figure.text, f"The cell {figure.address}", others, asker, f"{figure.text} in {figure.month:%Y-%m}"
                )


def _stray_rows(table: Table, counted: list[Figure], asker: Asker) -> None:
    for line in table.region.asides:
        parts = max((line.texts[0].split(mark) for mark in DELIMITERS), key=len)
        if (
            len(line.cells) == 1
            and len(parts) > 3
            and looks_like_data(parts, table.reader.registry.vocabulary.is_known)
        ):
            options = {LEAVE_OUT: "It is only a note.", HOLD_BACK: "It is a row of data, which the plant must mend."}
            text = f"Row {line.row + 1} looks like data that is all in one cell: {quoted(line.texts[0])}. Is it?"
            asker.ask(Question("stray_row", f"line {line.texts[0][:80]}", text, options), counted)


def _bears_on_table(remark: Label, is_footnote: bool, figures: list[Figure]) -> bool:
    text = remark.text
    is_about_others = remark.roles & _NOT_ABOUT_THROUGHPUT and not (remark.places or CUT_SHORT.search(text))
    if bears_on_figures(text):
        return not is_about_others or "=" in text
    if not is_footnote or remark.roles & _NOT_ABOUT_THROUGHPUT:
        return False
    is_about_a_unit = remark.names_a_source or remark.names_several
    gives_more = (is_about_a_unit and AN_AMOUNT.search(remark.rest)) or (remark.names_several and TAKES_IN.search(text))
    return bool(gives_more) or _names_another_mass(text, figures)


def _concerned(remark: Label, figures: list[Figure]) -> list[Figure]:
    """The figures that are starred, or of the one month that the remark names, or else all."""
    starred = [
        each for each in figures if isinstance(each.cell, str) and (own := written(each.text)) and own.is_starred
    ]
    month = remark.period.month if remark.period and not FROM_THEN_ON.search(remark.text) else None
    dated = [each for each in figures if each.month and each.month.month == month]
    return (starred if remark.text.startswith("*") else []) or dated or figures


def check_remarks(table: Table, figures: list[Figure], elsewhere: list[str], asker: Asker) -> None:
    """`elsewhere` is the text of the file's sheets that have no table."""
    if not (counted := filled(figures)):
        return
    _remarks_on_rows(table, counted, asker)
    _remarks_in_place_of_figures(figures, counted, asker)
    _stray_rows(table, counted, asker)
    titles, footnotes = (
        [" ".join(line.texts) for line in lines] for lines in (table.region.titles, table.region.asides)
    )
    for text in dict.fromkeys((*titles, *footnotes, *table.sheet.captions, *elsewhere)):
        remark = table.reader.read(text)
        if _bears_on_table(remark, text not in titles and text not in elsewhere, counted):
            key = f"remark {text[:80]}" + (f" {asker.this_file}" if CUT_SHORT.search(text) else "")
            _ask_if_right(text, "The sheet", _concerned(remark, counted), asker, key)
