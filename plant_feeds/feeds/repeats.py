"""Rows of one file add up. These checks say when that may count something twice."""

from collections.abc import Iterator
from typing import Any

from plant_feeds.reading.tables.blocks import Records
from schemas.problems import Problem, counted, some


def repeated_rows(block: Records) -> Iterator[tuple[int, Problem]]:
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
    yield twins[0][0], Problem("repeated_rows", message)


def mixed_revisions(block: Records) -> Iterator[tuple[int, Problem]]:
    columns = block.columns
    if len(set(columns["revision"])) < 2:
        return
    seen: dict[tuple[Any, ...], int] = {}
    for index, key in enumerate(zip(columns["plant_id"], columns["month"], columns["subject"], strict=True)):
        if seen.setdefault(key, columns["revision"][index]) != columns["revision"][index]:
            message = (
                f"Rows for {key[2]} have different revisions, and within a file they add up. Remove any outdated row."
            )
            yield block.numbers[index], Problem("mixed_revisions", message)
            return
