"""Rows of one file add up. These checks say when that may count something twice."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from plant_feeds.reading.blocks import Block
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


def across_sheets(blocks: list[Block]) -> Iterator[Located]:
    """A second sheet with the very same total is a copy or a summary; with another total, it may be a second shift."""
    blocks = [block for block in blocks if block.header.row_type is Throughput]
    if len({block.sheet.name for block in blocks}) < 2:
        return
    totals: dict[tuple[Any, ...], dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
    places = {}
    for block in blocks:
        for index, key in enumerate(
            zip(*(block.columns[name] for name in ("plant_id", "month", "unit_id")), strict=True)
        ):
            if index not in block.problems:
                totals[key][block.sheet.name] += block.columns["quantity"][index]
                places[key] = (block, index)
    has_warned = False
    for key, by_sheet in totals.items():
        sums = sorted(filter(None, by_sheet.values()))
        if len(sums) < 2:
            continue
        where = f"The sheets {some(by_sheet)} each have rows for {key[2]} in {key[1]:%Y-%m}"
        if math.isclose(sums[-1], sum(sums[:-1])):
            yield (
                *places[key],
                Problem("copied_sheet", f"{where}, with the same total. Remove the copy or the summary."),
            )
        elif not has_warned:
            has_warned = True
            yield *places[key], Problem("sheets_overlap", f"{where}. They were added up. Remove any that is outdated.")
