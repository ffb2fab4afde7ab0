"""Tells figures from labels, and reads a figure's number."""

import math
import re
from collections.abc import Iterable
from datetime import date
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from plant_feeds.layout.labels.words import NOTHING, ZERO
from plant_feeds.reading.values.dates import is_month
from plant_feeds.reading.values.numbers import NumberDoubt, decimal_marks, parse_number
from schemas.measures import is_measure
from schemas.problems import Problem
from schemas.sheets import Cell, MergedCell, cell_text

CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥]|\b(?:USD|EUR|GBP|CAD|AUD|MXN|BRL|JPY|PLN|CHF)\b|zł|Kč")
_DRESSED = re.compile(r"([-+(]?[\d.,' \u00a0\u202f]*\d\)?-?) ?(?:(%)|(\*+)|(\D{1,15}3?))")
_RULE = re.compile(r"[-=_*+. |]{3,}")
_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")


class Kind(Enum):
    EMPTY = "nothing, a ruled line, or a cell under a merged one"
    NUMBER = "a figure, or an error where one was calculated"
    DATE = "a date or a month with its year"
    STAND_IN = "a dash or a word in place of a figure"
    TEXT = "any other text"


class Written(NamedTuple):
    """A number as it is written in a cell."""

    digits: str
    measure: str | None = None
    is_money: bool = False
    is_percent: bool = False
    is_starred: bool = False


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except Problem:
        return False
    return True


@lru_cache(maxsize=65536)
def written(text: str) -> Written | None:
    if not text or len(text) > 40 or not any(map(str.isdigit, text)):
        return None
    if text[0].isalpha() and not CURRENCY.search(text):
        return None
    if _is_number(text):
        return Written(text)
    bare = CURRENCY.sub("", text).strip()
    if bare != text and _is_number(bare):
        return Written(bare, is_money=True)
    if text.endswith("%") and _is_number(text[:-1]):
        return Written(text[:-1], is_percent=True)
    match = _DRESSED.fullmatch(text)
    # `1000 lbs` is far more often a header than a figure.
    if match and _is_number(match[1]) and not is_measure(text) and (not match[4] or is_measure(match[4])):
        return Written(match[1], match[4], is_percent=bool(match[2]), is_starred=bool(match[3]))
    return None


@lru_cache(maxsize=65536)
def _kind_of_text(text: str, country: str | None) -> Kind:
    if not text or _RULE.fullmatch(text):
        return Kind.EMPTY
    if written(text) or _ERROR.fullmatch(text):
        return Kind.NUMBER
    if text.casefold() in NOTHING or means_zero(text):
        return Kind.STAND_IN
    return Kind.DATE if is_month(text, country) else Kind.TEXT


def kind_of(cell: Cell, country: str | None) -> Kind:
    if isinstance(cell, str):
        return _kind_of_text(cell_text(cell), country) if cell else Kind.EMPTY
    if isinstance(cell, MergedCell):
        return Kind.EMPTY
    return Kind.DATE if isinstance(cell, date) else Kind.NUMBER


def means_zero(text: str) -> bool:
    return text.casefold() in ZERO


def marks_of(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove."""
    found = (written(cell_text(cell)) for cell in set(cells) if isinstance(cell, str))
    return decimal_marks(each.digits for each in found if each)


def number_in(cell: Cell, marks: set[str], delimiter: str | None, country: str | None) -> float | None:
    """None if the cell holds no number. Raises `Problem` if it can be read two ways."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if not isinstance(cell, str) or not (found := written(cell_text(cell))):
        return None
    value = parse_number(found.digits)
    return value.settle(marks, delimiter, country) if isinstance(value, NumberDoubt) else value


def rounding_of(value: float) -> float:
    """How far a figure may be from what it was rounded from."""
    if value % 1 == 0:
        return 0.5
    return next((0.5 / 10**places for places in range(6) if round(value, places) == value), 1e-6)


def agrees(total: float, parts: list[float]) -> bool:
    """Whether a total is the sum of its parts, but for the rounding of each."""
    whole = math.fsum(parts)
    if abs(total - whole) > max(abs(whole), abs(total)) * 0.006:
        return False
    step = min(map(rounding_of, parts), default=0.5)
    slack = min(step * len(parts) + rounding_of(total), max(abs(whole), abs(total)) * 0.005)
    return abs(total - whole) <= slack + abs(whole) * 1e-9
