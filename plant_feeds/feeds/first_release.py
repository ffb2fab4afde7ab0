"""What release 1.0.0 counted keeps counting, as it read it, for as long as today's reading of it is in doubt.

That release read tables in the documented columns, also with a measure for the quantity's header or with months
across. Each is brought to a plain table here, so that its figures stay those that people may have signed.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from plant_feeds.feeds.holding_back import Place
from plant_feeds.feeds.throughput import ThroughputRules
from plant_feeds.layout.tables.model import column_letters
from plant_feeds.reading.tables.blocks import Block, Vocabulary, read_block
from plant_feeds.reading.tables.headers import Header, match_header, split_suffix
from plant_feeds.reading.tables.non_data import says_total
from plant_feeds.reading.values.dates import is_month, month_number
from plant_feeds.registry.model import Registry
from schemas.measures import is_measure
from schemas.sheets import Cell, Sheet, cell_text
from schemas.tables.feeds import Throughput

_HEADER_WITHIN = 100
_Shape = tuple[Header, Cell | None]
"""A header, and the month that its quantities stand under, if they do."""


def _with_emission_unit(header: list[Cell], rows: Sequence[Sequence[Cell]]) -> list[Cell]:
    """A column named Unit may hold machines."""
    for at in (at for at, cell in enumerate(header) if cell_text(cell).lower() == "unit"):
        texts = {cell_text(row[at]) for row in rows if len(row) > at}
        if not any(map(is_measure, texts)):
            return [*header[:at], "unit_id", *header[at + 1 :]]
    return header


def _shapes(sheet: Sheet, index: int, vocabulary: Vocabulary, has_plant: bool) -> list[_Shape]:
    cells = _with_emission_unit(sheet.rows[index], sheet.rows[index + 1 : index + _HEADER_WITHIN])
    above = sheet.rows[index - 1] if index else []

    def matched(cells: list[Cell]) -> Header:
        return match_header(Throughput, cells, vocabulary.column_aliases, has_plant)

    plain, year = matched(cells), ""
    shapes: list[_Shape] = [(plain, None)]
    for at, cell in enumerate(cells) if "quantity" not in plain.positions else ():
        (stem, suffix), over = split_suffix(cell_text(cell)), cell_text(above[at]) if at < len(above) else ""
        year = over if re.fullmatch(r"\d{4}", over) else "" if over else year
        number = None if stem.isdigit() else month_number(stem)
        if "month" in plain.positions and is_measure(cell_text(cell)) and len(shapes) == 1:
            shapes.append((matched([*cells[:at], f"quantity ({cell_text(cell)})", *cells[at + 1 :]]), None))
        elif "month" not in plain.positions and (number or is_month(stem if suffix else cell)):
            month = (
                f"{year}-{number}" if number and year and "year" not in plain.positions else stem if suffix else cell
            )
            shapes.append(
                (
                    matched([*cells[:at], f"quantity ({suffix})" if suffix else "quantity", *cells[at + 1 :], "month"]),
                    month,
                )
            )
    return [shape for shape in shapes if not shape[0].missing]


def _blocks(sheet: Sheet, vocabulary: Vocabulary, plant: str | None) -> Iterator[Block]:
    indexes = range(min(len(sheet.rows), _HEADER_WITHIN))
    first = next((index for index in indexes if _shapes(sheet, index, vocabulary, plant is not None)), None)
    if first is None:
        return
    at = min(_shapes(sheet, first, vocabulary, plant is not None)[0][0].positions.values())
    labels = [cell_text(row[at]).casefold() if len(row) > at else "" for row in sheet.rows]
    again = (index for index in range(first, len(labels)) if labels[index] == labels[first])
    headed = {index: shapes for index in again if (shapes := _shapes(sheet, index, vocabulary, plant is not None))}
    for (start, shapes), stop in zip(headed.items(), [*list(headed)[1:], len(sheet.rows)], strict=True):
        for header, month in shapes:
            width = len(header.cells) - 1
            rows = [[*row[:width], *[""] * (width - len(row)), month] for row in sheet.rows] if month else sheet.rows
            block = read_block(header, replace(sheet, rows=rows), start + 1, stop, vocabulary, plant)
            block.columns["source_cell"] = [
                f"{column_letters(header.positions['quantity'])}{each}" for each in block.numbers
            ]
            yield block


def _subtotals(block: Block) -> set[int]:
    """Rows that say total in any cell, and equal their unit's other rows together."""
    keys = list(zip(*(block.columns[name] for name in ("plant_id", "month", "unit_id")), strict=True))
    labelled = {
        index for index, number in enumerate(block.numbers) if any(map(says_total, block.sheet.rows[number - 1]))
    }
    quantities, parts = block.columns["quantity"], defaultdict(list)
    for index in set(range(len(keys))) - labelled:
        parts[keys[index]].append(quantities[index])
    return {index for index in labelled if math.isclose(math.fsum(parts[keys[index]]), quantities[index], rel_tol=1e-4)}


def read_as_first_release(
    path: str, sheets: Sequence[Sheet], registry: Registry, places: Collection[Place]
) -> list[Block]:
    """That release found no fault in these plants and months, so a row with one is a row that it passed over."""
    rules, plant = ThroughputRules(registry), registry.plant_of_file(path)
    blocks = [block for sheet in sheets if not sheet.is_hidden for block in _blocks(sheet, registry.vocabulary, plant)]
    for block in blocks:
        rules.apply(block)
        own = zip(block.columns["plant_id"], block.columns["month"], strict=True)
        block.drop({index for index, place in enumerate(own) if place not in places or index in block.problems})
        block.drop(_subtotals(block))
        block.skipped, block.warnings = {}, []
    return [block for block in blocks if block.numbers]
