"""Tells total rows and notes from data. It errs towards data, since a bad row is seen and a skipped one is not."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from plant_feeds.reading.tables.headers import Header
from plant_feeds.reading.text.delimited import DELIMITERS
from plant_feeds.reading.values.dates import is_month
from schemas.processes import is_process
from schemas.sheets import BrokenCell, Cell, MergedCell, cell_text
from schemas.table import NUMERIC_KINDS

LABEL_COLUMNS = ("plant_id", "month", "year", "unit_id", "process", "variant", "material_id", "device_id")
_TOTAL = r"(grand |sub[- ]?)?totals?|sum|summe|gesamt|^(overall )?result"
_ENDS_IN_TOTAL = re.compile(rf"[*\s]*(.* )?({_TOTAL})[:*\s]*", re.I)
_OPENS_WITH_TOTAL = re.compile(rf"[*\s]*({_TOTAL})[ :].*", re.I)
_PROSE = re.compile(
    r"[#*]|//|.*:|(notes?|source|prepared|generated|printed|checked|approved|exported)\b|\S+ \S+ \S", re.I
)
_NUMBER = re.compile(r"[-+(]?[\d., ]*\d[\d., ]*(e[-+]?\d+)?[%)-]?", re.I)


@lru_cache(maxsize=4096)
def says_total(cell: Cell, is_material: bool = False) -> bool:
    """A material may well be called Total Fluid 200."""
    text = cell_text(cell)[:200]
    return bool(_ENDS_IN_TOTAL.fullmatch(text) or (not is_material and _OPENS_WITH_TOTAL.fullmatch(text)))


def number_positions(header: Header) -> list[int]:
    numeric = [each.name for each in header.row_type.table.typed_columns if each.kind in NUMERIC_KINDS]
    return [header.positions[name] for name in numeric if name in header.positions]


def filled_cells(row: Sequence[Cell]) -> list[str]:
    return [text for cell in row if not isinstance(cell, MergedCell) and (text := cell_text(cell))]


def _is_total(row: Sequence[Cell], header: Header, is_known: Callable[[str], bool]) -> bool:
    labels = {name: row[index] for name, index in header.positions.items() if name in LABEL_COLUMNS}
    if any(says_total(cell, name == "material_id") and not is_known(cell_text(cell)) for name, cell in labels.items()):
        return True
    names_nothing = not any(
        cell_text(cell) for name, cell in labels.items() if name.endswith("_id") or name == "process"
    )
    return names_nothing and any(map(says_total, row))


def _is_note(row: Sequence[Cell], header: Header, is_known: Callable[[str], bool]) -> bool:
    filled = filled_cells(row)
    if has_figure(row, header) or any(isinstance(cell, BrokenCell) for cell in row):
        return False
    if is_known(filled[0]):
        is_heading = len(filled) == 1 and is_process(filled[0]) and not names_a_unit(row, header)
        return is_heading and "month" in header.positions
    if len(filled) == 1:
        parts = max((filled[0].split(mark) for mark in DELIMITERS), key=len)
        return filled[0].startswith("#") or not (len(parts) >= 4 and looks_like_data(parts, is_known))
    if not any(character.isalnum() for text in filled for character in text):
        return True  # a ruled line
    has_month = "month" in header.positions and is_month(row[header.positions["month"]])
    return bool(_PROSE.match(filled[0])) and not (has_month and len(filled) > 2) and not any(map(is_known, filled))


def reason_to_skip(row: Sequence[Cell], header: Header, is_known: Callable[[str], bool]) -> str | None:
    """Why a row, padded to the header's width, is not data. '' for an empty row."""
    if not filled_cells(row):
        return ""
    if _is_total(row, header, is_known):
        return "a total row"
    return "a note" if _is_note(row, header, is_known) else None


def names_a_unit(row: Sequence[Cell], header: Header) -> bool:
    return any(cell_text(row[index]) for name, index in header.positions.items() if name in ("unit_id", "process"))


def looks_like_data(row: Sequence[Cell], is_known: Callable[[str], bool]) -> bool:
    """For a row that has no header to go by."""
    texts = filled_cells(row)
    return any(_NUMBER.fullmatch(text) for text in texts) and any(is_known(text) or is_month(text) for text in texts)


def has_figure(row: Sequence[Cell], header: Header) -> bool:
    return any(_NUMBER.fullmatch(cell_text(row[index])) for index in number_positions(header) if index < len(row))
