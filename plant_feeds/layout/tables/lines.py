"""The rows of a sheet by their shape: figures, words, or a caption."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from itertools import pairwise

from plant_feeds.layout.labels.fields import field_of
from plant_feeds.layout.labels.label import LabelReader
from plant_feeds.layout.labels.values import Kind, kind_of, written
from plant_feeds.layout.labels.words import Role
from plant_feeds.reading.values.dates import is_month, parse_day
from schemas.sheets import Cell, Sheet, cell_text
from schemas.text import id_key

PAGE_MARK = re.compile(r"(?i)\b(?:page|seite|p[aá]gina)\b.*|\bcont(?:inued|'?d)\b.*")
_PAIR = re.compile(
    r"[-*\u2022 ]*((?:\d{1,4}[-\" ]{0,2})?[^\W\d_][^,;:=\t]{1,70}?) *"
    r"(?::|=|\.{3,}| [-\u2013] ) *(\d[\d,.' ]*(?: ?[^\d,;]{1,15}3?)?)"
)
_LINE_NUMBER = re.compile(r"\d\d?[a-z]?[.)]")
_MOST_IN_A_CAPTION = 8
_MANY = 10


class Shape(Enum):
    FIGURES = "has a figure"
    WORDS = "several labels and no figure: a header, or a row that was left empty"
    CAPTION = "one text, or `label: value` pairs"


@dataclass(slots=True)
class Line:
    """A row that is not empty, within some columns."""

    row: int
    cells: dict[int, Cell]
    kinds: dict[int, Kind]
    words: dict[int, str]
    """Each cell as text."""
    shape: Shape = Shape.WORDS

    def having(self, *kinds: Kind) -> list[int]:
        return [at for at, kind in self.kinds.items() if kind in kinds]

    def text(self, at: int) -> str:
        return self.words.get(at, "")

    @property
    def texts(self) -> list[str]:
        return list(self.words.values())


def with_pairs_split(sheet: Sheet) -> Sheet:
    """A mail or a note gives its figures in lines such as `Mixer 1: 714,439 lbs`, which become two cells."""
    if len(sheet.rows) > 300 or max(map(len, sheet.rows), default=0) > 4:
        return sheet
    texts = [(sheet.delimiter or " ").join(map(cell_text, row)).strip(sheet.delimiter or " ") for row in sheet.rows]
    pairs = [match if (match := _PAIR.fullmatch(text)) and written(match[2].rstrip(". ")) else None for text in texts]
    pairs = [
        pair if pair and re.search(r"\d", cell_text(row[0])) else None
        for row, pair in zip(sheet.rows, pairs, strict=True)
    ]
    has_table = sum(
        sum(bool(written(cell_text(cell))) for cell in row)
        for row, pair in zip(sheet.rows, pairs, strict=True)
        if not pair
    )
    if has_table > 2 or not any(pairs):
        return sheet
    rows: list[list[Cell]] = [
        [f"{pair[1]}:", pair[2].rstrip(". ")] if pair else [text] for text, pair in zip(texts, pairs, strict=True)
    ]
    return replace(sheet, rows=rows, delimiter=None)


def heading_field(texts: Sequence[str], labels: LabelReader) -> str | None:
    """'date' or 'month' if these numbers count days or months, 'label' if they are other headings, else None."""
    if all(is_month(text) or labels.names.exactly(text) for text in texts):
        return "label"
    if not all(map(str.isdecimal, texts)):
        return None
    numbers = [int(text) for text in texts]
    steps = {second - first for first, second in pairwise(numbers)}
    if all(2010 < each < 2060 for each in numbers) and max(numbers) - min(numbers) < 8:
        return "label"
    if len(numbers) > 2 and steps <= {28, 29, 30, 31} and all(map(parse_day, texts)):
        return "month"
    is_every_day = len(numbers) > 2 and steps == {1} and numbers[0] in (1, 16)
    is_working_days = len(numbers) >= _MANY and steps <= {1, 2, 3, 4, 5}
    return "date" if (is_every_day or is_working_days) and max(numbers) < 32 else None


def _is_statement(name: str, value: str, labels: LabelReader) -> bool:
    """Whether `name` and `value` say something of the sheet, as `Plant` and `Akron` do."""
    own, label = labels.read(name), labels.read(value)
    if own.says_quantity or own.units or Role.TO_DATE in label.roles:
        return False
    fits = {
        "plant": labels.plant_in(label) or not (label.is_understood or field_of(value, labels)),
        "unit": label.units,
        "process": label.names_a_source,
        "material": label.material,
        "measure": label.measure,
        "year": label.period,
        "month": label.period or value.isdecimal(),
        "date": label.period,
        "id": value.isdecimal() and not own.roles and not own.processes,
    }
    return own.is_about_the_sheet or bool(fits.get(field_of(name, labels) or ""))


def _is_caption(line: Line, labels: LabelReader) -> bool:
    """Whether every cell is part of a `label: value` pair, or of a page's heading."""
    texts, kinds, at = line.texts, list(line.kinds.values()), 0
    is_page_heading = Kind.NUMBER not in kinds and any(":" in text or PAGE_MARK.match(text) for text in texts[1:])
    while at < len(texts) and kinds[at] is Kind.TEXT:
        name, value = texts[at], texts[at + 1] if at + 1 < len(texts) else ""
        is_figure = bool(value) and kinds[at + 1] is Kind.NUMBER
        if (
            value
            and ":" not in name[:-1]
            and (_is_statement(name, value, labels) or (name[-1] == ":" and not is_figure))
        ):
            at += 1 if value.endswith(":") else 2
        elif (
            (":" in name and not is_figure)
            or labels.read(name).is_about_the_sheet
            or (is_page_heading and any(":" in text or PAGE_MARK.match(text) for text in texts[at:]))
        ):
            at += 1
        else:
            return False
    return at >= len(texts) and not all(text.endswith(":") for text in texts)


def _shape(line: Line, labels: LabelReader) -> Shape:
    numbers = line.having(Kind.NUMBER)
    if len(line.cells) == 1:
        return Shape.FIGURES if numbers and not heading_field(line.texts, labels) else Shape.CAPTION
    may_be_a_caption = len(line.cells) <= _MOST_IN_A_CAPTION and next(iter(line.kinds.values())) is Kind.TEXT
    if may_be_a_caption and _is_caption(line, labels):
        return Shape.CAPTION
    if not numbers:
        return Shape.WORDS
    if not (across := heading_field([line.words[at] for at in numbers], labels)):
        return Shape.FIGURES
    lead = [labels.read(line.text(at)) for at in line.cells if at < numbers[0]]
    is_row_of_data = any(each.units or each.material or each.period or Role.TOTAL in each.roles for each in lead)
    return Shape.FIGURES if is_row_of_data and (across == "label" or len(numbers) < _MANY) else Shape.WORDS


def read_lines(sheet: Sheet, rows: Sequence[int], columns: range, labels: LabelReader) -> Iterator[Line]:
    # In German, `5.` under Tag is the fifth of the month.
    heads = (cell_text(row[0]) for row in sheet.rows[:15] if row)
    has_days = any(":" not in text and field_of(text, labels) in ("date", "month", "part") for text in heads)

    @lru_cache(maxsize=4096, typed=True)
    def read_cell(cell: Cell) -> tuple[Kind | None, str]:
        kind, text = kind_of(cell, labels.country), cell_text(cell)
        if kind is Kind.STAND_IN and (labels.names.exactly(text) or id_key(text) in labels.names.plants):
            return Kind.TEXT, text
        return None if kind is Kind.EMPTY else kind, text

    for row in rows:
        cells = enumerate(sheet.rows[row][columns.start : columns.stop], columns.start)
        found = [(at, cell, *read_cell(cell)) for at, cell in cells if cell != ""]
        is_a_form = not has_days and len(found) > 2 and found[1][2] is Kind.TEXT
        if is_a_form and isinstance(first := found[0][1], str) and _LINE_NUMBER.fullmatch(first):
            del found[0]
        line = Line(row, {}, {}, {})
        for at, cell, kind, text in found:
            if kind is not None:
                line.cells[at], line.kinds[at], line.words[at] = cell, kind, text
        if line.cells:
            line.shape = _shape(line, labels)
            yield line
