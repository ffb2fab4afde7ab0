"""What a workbook shows and a bare value does not: percent signs, leading zeros and merged ranges."""

import re
from collections.abc import Iterable

from schemas.sheets import Cell, MergedCell

_BELOW = ('"<', "\\<", "<")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|_.')


def changes_meaning(number_format: str) -> bool:
    return "%" in number_format or number_format.startswith(_BELOW) or bool(re.fullmatch("00+", number_format))


def as_shown(value: float, number_format: str) -> Cell:
    if number_format.startswith(_BELOW):
        return f"<{value:.14e}"
    if "%" in number_format:
        # A quoted percent sign is only decoration: it does not scale the value.
        shown = value * 100 if "%" in _LITERALS.sub("", number_format) else value
        return f"{shown:.14e}%"
    return f"{value:0{len(number_format)}.0f}" if value.is_integer() else value


def spread_merged(rows: list[list[Cell]], ranges: Iterable[tuple[int, int, int, int]]) -> None:
    """Mark the cells under each inclusive (top, left, bottom, right) range."""
    budget = sum(map(len, rows))  # true ranges never overlap, so they cover no cell twice
    for top, left, bottom, right in ranges:
        if top >= len(rows) or left >= len(rows[top]) or rows[top][left] == "":
            continue
        first = rows[top][left]
        for row in rows[top : bottom + 1]:
            width = len(row[left : right + 1])
            row[left : right + 1] = [MergedCell(first)] * width
            budget -= width
        rows[top][left] = first
        if budget < 0:
            return
