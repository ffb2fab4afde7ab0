"""The rows under one header, as typed columns with a problem list."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import Any

from plant_feeds.reading.tables.columns import HEADER_MEASURE, by_column, is_year_at_odds
from plant_feeds.reading.tables.headers import YEAR, Header
from plant_feeds.reading.tables.non_data import LABEL_COLUMNS, names_a_unit, reason_to_skip, says_total
from plant_feeds.reading.tables.row_shapes import misshapen_rows
from plant_feeds.reading.values.cells import about, checked_number, highest, parse_cell
from plant_feeds.reading.values.dates import DateDoubt, DateEvidence
from plant_feeds.reading.values.numbers import NumberDoubt, decimal_marks
from schemas.measures import find_measure, is_measure
from schemas.problems import Problem, quoted
from schemas.sheets import Cell, Sheet, cell_text
from schemas.table import NUMERIC_KINDS, Column, Kind
from schemas.tables.common import InputRow
from schemas.text import name_key

# Whole numbers and decimals that no locale reads another way.
_PLAIN_NUMBERS = re.compile(r"(?:\d{1,12}+(?:\.(?:\d{4,}+|\d\d?+))?+\|)*+", re.A)
_UNSETTLED = (Problem, NumberDoubt, DateDoubt)


@dataclass
class Vocabulary:
    """What the reader knows of the company."""

    find_pollutant: Callable[[Cell], str]
    column_aliases: dict[str, str] = field(default_factory=dict)
    is_known: Callable[[str], bool] = lambda _: False
    country_of: Callable[[str | None], str | None] = lambda _: None
    _parsers: dict[Column, Callable[[Cell], Any]] = field(default_factory=dict)

    def parser(self, column: Column) -> Callable[[Cell], Any]:
        if column not in self._parsers:
            self._parsers[column] = lru_cache(maxsize=4096)(partial(parse_cell, column, self.find_pollutant))
        return self._parsers[column]


@dataclass
class Records:
    """Record N came from row `numbers[N]`. A value that could not be read is None, and has a problem."""

    row_type: type[InputRow]
    sheet: Sheet
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    problems: dict[int, list[Problem]] = field(default_factory=dict)
    skipped: dict[int, str] = field(default_factory=dict)
    warnings: list[tuple[int | None, Problem]] = field(default_factory=list)

    def add_problem(self, index: int, problem: Problem) -> None:
        self.problems.setdefault(index, []).append(problem)

    def record(self, index: int) -> dict[str, Any]:
        return {name: values[index] for name, values in self.columns.items()}

    def drop(self, indexes: set[int]) -> None:
        kept = [index for index in range(len(self.numbers)) if index not in indexes]
        self.numbers = [self.numbers[index] for index in kept]
        self.columns = {name: [values[index] for index in kept] for name, values in self.columns.items()}
        self.problems = {new: self.problems[old] for new, old in enumerate(kept) if old in self.problems}


@dataclass(kw_only=True)
class Block(Records):
    header: Header


def _parse_column(column: Column, cells: Sequence[Any], vocabulary: Vocabulary) -> list[Any]:
    if column.kind is Kind.NUMBER and cells:
        types = set(map(type, cells))
        if types == {float} or (types == {str} and _is_plain(cells)):
            values = list(map(float, cells))
            if math.isfinite(sum(values)) and (column.low or 0) <= min(values) <= max(values) <= highest(column):
                return values
    parse = vocabulary.parser(column)
    if cells and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
        return [parse(cells[0])] * len(cells)
    return list(map(parse, cells))


def _is_plain(cells: Sequence[str]) -> bool:
    joined = "|".join(cells) + "|"
    return joined.count("|") == len(cells) and bool(_PLAIN_NUMBERS.fullmatch(joined))


def _settle(block: Block, cells: dict[str, Sequence[Cell]], vocabulary: Vocabulary) -> None:
    """Resolve doubts from the block's own evidence and each plant's country, and collect the problems."""
    columns = block.header.row_type.table.typed_columns
    unsettled = [each for each in columns if not set(map(type, block.columns[each.name])).isdisjoint(_UNSETTLED)]
    if not unsettled:
        return

    def texts(kinds: frozenset[Kind] | set[Kind]) -> Iterator[str]:
        present = [each.name for each in columns if each.kind in kinds and each.name in cells]
        return (cell.strip() for name in present for cell in set(cells[name]) if isinstance(cell, str))

    plants = [
        each if isinstance(each, str) else None for each in block.columns.get("plant_id", [None] * len(block.numbers))
    ]
    marks, all_orders = decimal_marks(texts(NUMERIC_KINDS)), DateEvidence.of(texts({Kind.MONTH})).proven

    @cache
    def orders_at(plant: str | None) -> DateEvidence:
        dates = [cells[each.name] for each in columns if each.kind is Kind.MONTH and each.name in cells]
        own = {cell for column in dates for cell, other in zip(column, plants, strict=True) if other == plant}
        return DateEvidence.of(map(cell_text, own), all_orders)

    for column in unsettled:
        values = block.columns[column.name]
        for index, value in enumerate(values):
            if not isinstance(value, _UNSETTLED):
                continue
            values[index] = None
            if isinstance(value, Problem):
                block.add_problem(index, value)
                continue
            # The plants table brings its own countries.
            own = block.columns["country"][index] if "country" in block.columns else None
            plant = plants[index]
            country = own.upper() if isinstance(own, str) else vocabulary.country_of(plant)
            try:
                if isinstance(value, NumberDoubt):
                    values[index] = checked_number(
                        column, value.settle(marks, block.sheet.delimiter, country), value.text
                    )
                else:
                    values[index] = value.settle(orders_at(plant), block.sheet.delimiter, country)
                    _warn_of_january(block, index, value, values[index], orders_at(plant))
            except Problem as problem:
                block.add_problem(index, about(column, problem))


def _warn_of_january(block: Block, index: int, doubt: DateDoubt, month: Any, evidence: DateEvidence) -> None:
    """The first of a month, written the other way round, always lands in January."""
    if month.month == 1 and not evidence.proven and not block.warnings:
        other = max(doubt.day_first, doubt.month_first)
        message = (
            f"{quoted(doubt.text)} was read as a day in {month:%B %Y}, as the plant's country writes dates. "
            f"If it means {other:%B %Y}, write {other:%Y-%m}."
        )
        block.warnings.append((block.numbers[index], Problem("date_by_country", message)))


def _same_measure(first: str, second: str) -> bool:
    try:
        return name_key(first) == name_key(second) or find_measure(first) is find_measure(second)
    except Problem:
        return False


def _check_agreement(block: Block, cells: dict[str, Sequence[Cell]]) -> None:
    """What a table says twice must agree."""
    for index, usual in enumerate(map(cell_text, cells.get(HEADER_MEASURE, ()))):
        own = cell_text(cells["unit"][index])
        if usual and not _same_measure(own, usual):
            message = f"The row's unit is {quoted(own)}, but the header says {quoted(usual)}. Keep the right one."
            hint = "" if is_measure(own) else " If that column names the emission unit, head it unit_id."
            block.add_problem(index, Problem("units_disagree", message + hint))
    for index, year in enumerate(cells.get(YEAR, ()) if "month" in cells else ()):
        if is_year_at_odds(cells["month"][index], year):
            block.columns["month"][index] = None
            message = f"The month is not in the year {quoted(cell_text(year))}. Correct the one that is wrong."
            block.add_problem(index, Problem("not_a_month", message))


def _non_data(
    block: Block, cells: dict[str, Sequence[Cell]], rows: list[Sequence[Cell]], known: Callable[[str], bool]
) -> set[int]:
    """Only a record with a problem or a total's label can be anything but data, so only those are looked at."""
    suspects = set(block.problems)
    for name in LABEL_COLUMNS:
        if labels := set(filter(says_total, set(cells.get(name, ())))):
            suspects.update(index for index, cell in enumerate(cells[name]) if cell in labels)
    dropped: set[int] = set()
    for index in sorted(suspects):
        reason = reason_to_skip(rows[index], block.header, known)
        if reason is None and _adds_up(block, index, rows[index], dropped):
            reason = "a total row"
        if reason is not None:
            dropped.add(index)
            block.skipped.update({block.numbers[index]: reason} if reason else {})
    return dropped


def _adds_up(block: Block, index: int, row: Sequence[Cell], dropped: set[int]) -> bool:
    """True for a row with no unit whose quantity is the sum of the rows above, or of those since the last total."""
    quantities = block.columns.get("quantity")
    if not quantities or quantities[index] is None or names_a_unit(row, block.header):
        return False
    above: list[float] = []
    sums = []
    for at in range(index - 1, max(-1, index - 10_000), -1):
        if at in dropped:
            sums.append((len(above), math.fsum(above)))
        else:
            above.append(quantities[at] or 0)
    sums.append((len(above), math.fsum(above)))
    return any(count > 1 and math.isclose(total, quantities[index], abs_tol=0.5) for count, total in sums)


def read_block(
    header: Header, sheet: Sheet, start: int, stop: int, vocabulary: Vocabulary, plant: str | None = None
) -> Block:
    """Read `sheet.rows[start:stop]`. `plant` stands in for a missing plant column."""
    source = sheet.rows[start:stop]
    block, width = Block(header.row_type, sheet, header=header), len(header.cells)
    widths = set(map(len, source))
    rows: list[Sequence[Cell]] = (
        list(source) if widths == {width} else [[*row, *[""] * (width - len(row))] for row in source]
    )
    cells = by_column(header, rows) if rows else {}
    block.numbers = list(range(start + 1, start + len(rows) + 1))
    if plant is not None and "plant_id" not in cells:
        cells["plant_id"] = [plant] * len(rows)
    for column in header.row_type.table.typed_columns:
        given = cells.get(column.name)
        block.columns[column.name] = _parse_column(column, given, vocabulary) if given else [column.default] * len(rows)
    _settle(block, cells, vocabulary)
    _check_agreement(block, cells)
    for index, problem in misshapen_rows(source, header, sheet).items():
        block.problems[index] = [problem]
        if problem.code == "unclosed_quote" and "month" in block.columns:
            block.columns["month"][index] = None  # the swallowed rows may be of any month
    if dropped := _non_data(block, cells, rows, vocabulary.is_known):
        block.drop(dropped)
    return block
