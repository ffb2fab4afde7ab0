"""Rows of one file add up. These checks say when that may count something twice."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from plant_feeds.reading.blocks import Block
from plant_feeds.reading.non_data import says_total
from schemas.problems import Problem, counted, some
from schemas.tables.feeds import Throughput

Located = tuple[Block, int, Problem]


def repeated_rows(block: Block) -> Iterator[Located]:
    rows = block.sheet.rows
    numbers = dict.fromkeys(block.numbers)
    if len({tuple(rows[number - 1]) for number in numbers}) == len(numbers):
        return
    seen: dict[tuple[Any, ...], int] = {}
    twins = [
        (number, first) for number in numbers if (first := seen.setdefault(tuple(rows[number - 1]), number)) != number
    ]
    message = (
        f"This row is the same as row {twins[0][1]}. Both were counted ({counted(len(twins), 'repeat')} in all: "
        f"{some(number for number, _ in twins)}). If it was pasted twice, remove it."
    )
    yield block, block.numbers.index(twins[0][0]), Problem("repeated_rows", message)


def mixed_revisions(block: Block) -> Iterator[Located]:
    columns = block.columns
    if len(set(columns["revision"])) < 2:
        return
    seen: dict[tuple[Any, ...], int] = {}
    for index, key in enumerate(zip(columns["plant_id"], columns["month"], columns["subject"], strict=True)):
        if seen.setdefault(key, columns["revision"][index]) != columns["revision"][index]:
            message = (
                f"Rows for {key[2]} have different revisions, and within a file they add up. Remove any outdated row."
            )
            yield block, index, Problem("mixed_revisions", message)
            return


def _may_be_totals(block: Block) -> dict[int, bool]:
    """Records that say total in any cell (True), or that lack the material which others have (False)."""
    header, materials = block.header, block.columns["material_id"]
    suspects = {}
    if None in materials and any(materials):
        suspects = {index: False for index, name in enumerate(materials) if name is None}
    figures = {header.positions.get(name) for name in ("plant_id", "month", "unit_id", "quantity", "unit")}
    others = [at for at in range(len(header.cells)) if at not in figures and at not in header.months]
    rows = [block.sheet.rows[number - 1] for number in block.numbers]
    for at in others:
        cells = [row[at] if at < len(row) else "" for row in rows]
        if labels := set(filter(says_total, set(cells))):
            suspects |= {index: True for index, cell in enumerate(cells) if cell in labels}
    return suspects


def drop_subtotals(block: Block) -> None:
    """A row that names a unit, and equals that unit's other rows together, may be their total."""
    if not (suspects := _may_be_totals(block)):
        return
    keys = list(zip(*(block.columns[name] for name in ("plant_id", "month", "unit_id")), strict=True))
    quantities, parts = block.columns["quantity"], defaultdict(list)
    for index, key in enumerate(keys):
        if index not in suspects and quantities[index]:
            parts[key].append(quantities[index])
    totals = set()
    for index, is_labelled in suspects.items():
        own = parts[keys[index]]
        if own and index not in block.problems and math.isclose(math.fsum(own), quantities[index], rel_tol=1e-4):
            if is_labelled:
                totals.add(index)
            elif len(own) > 1:
                message = (
                    "The row has no material and equals the unit's other rows together. "
                    "Label it Total, or name its material."
                )
                block.add_problem(index, Problem("looks_like_total", message))
    block.skipped |= {block.numbers[index]: "a total row" for index in totals}
    block.drop(totals)


def across_tables(blocks: list[Block]) -> Iterator[Located]:
    """A second table with the very same total is a copy or a summary; with another total, it may be a second shift."""
    blocks = [block for block in blocks if block.header.row_type is Throughput]
    if len(blocks) < 2:
        return
    totals: dict[tuple[Any, ...], dict[tuple[Any, ...], float]] = defaultdict(lambda: defaultdict(float))
    places = {}
    for block in blocks:
        table = (block.sheet.name, *block.header.cells)  # the same header again only continues a table
        keys = zip(*(block.columns[name] for name in ("plant_id", "month", "unit_id")), strict=True)
        for index, key in enumerate(keys):
            if index not in block.problems:
                totals[key][table] += block.columns["quantity"][index]
                places[key] = (block, index)
    has_warned = False
    for key, by_table in totals.items():
        sums = sorted(filter(None, by_table.values()))
        if len(sums) < 2:
            continue
        where = f"{len(sums)} sheets or tables have rows for {key[2]} in {key[1]:%Y-%m}"
        if math.isclose(sums[-1], sum(sums[:-1])):
            yield *places[key], Problem("copied_sheet", f"{where}, with the same total. Remove the copy or summary.")
        elif not has_warned:
            has_warned = True
            yield *places[key], Problem("sheets_overlap", f"{where}. They were added up. Remove any that is outdated.")
