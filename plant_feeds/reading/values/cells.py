"""One cell to one value of its column's kind."""

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any

from plant_feeds.reading.values.countries import country_code
from plant_feeds.reading.values.dates import parse_month
from plant_feeds.reading.values.numbers import NumberDoubt, parse_number
from schemas.permit_words import listed
from schemas.problems import Problem, quoted, some, suggestion
from schemas.sheets import BrokenCell, Cell, MergedCell, cell_text
from schemas.table import NUMERIC_KINDS, Column, Kind, Span
from schemas.text import name_key

_FLAGS = {**dict.fromkeys(("true", "yes", "y", "1", "x"), True), **dict.fromkeys(("false", "no", "n", "0"), False)}
_ERROR_TEXT = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_RANGE = re.compile(r"(?:[<\u2264]=?|[>\u2265]?=? ?([\d.,]+) ?%? ?(?:-|\u2013|to) ?[<\u2264]?=?) ?([\d.,]+ ?%?)")
_LARGEST = 1e12
# One percent is a real content, but hardly a real capture or efficiency.
_ONE_IS_DOUBTFUL = ("capture_pct", "efficiency_pct", "rubber_pct")


def broken(cell: BrokenCell) -> Problem:
    cure = {
        "formula_without_value": "Open the workbook in a spreadsheet and save it, or paste the values.",
        "unclosed_quote": "Close the quotation mark or remove it.",
    }.get(cell.code, "Mend the formula or type the value.")
    return Problem(cell.code, f"holds {cell.cause}. {cure}")


def highest(column: Column) -> float:
    if column.kind in (Kind.PERCENT, Kind.PERCENT_RANGE):
        return 100
    return column.high or (2e9 if column.kind is Kind.INTEGER else _LARGEST)


def checked_number(column: Column, value: float, text: str) -> float:
    low = column.low or 0
    if not math.isfinite(value):
        raise Problem("not_finite", f"{quoted(text)} is not a finite number. Type the figure.")
    if value < 0 <= low:
        raise Problem("negative", f"{quoted(text)} is negative. To correct a figure, send the right one in its place.")
    if not low <= value <= highest(column):
        raise Problem("out_of_range", f"{quoted(text)} is not between {low:,g} and {highest(column):,.0f}. Correct it.")
    if column.kind is Kind.INTEGER:
        if not value.is_integer():
            raise Problem("not_a_number", f"{quoted(text)} is not a whole number. Correct it.")
        return int(value)
    is_small = 0 < value < 1 or (value == 1 and column.name in _ONE_IS_DOUBTFUL)
    if column.kind is not Kind.NUMBER and is_small and "%" not in text:
        raise Problem(
            "percent_or_fraction",
            f"{quoted(text)} may be a fraction. Write {value * 100:g} if you mean {value * 100:g} percent, "
            f"or {value:g}% with the percent sign.",
        )
    return value


def _number(column: Column, cell: Cell, text: str) -> float | NumberDoubt:
    if isinstance(cell, date):
        hint = (
            " A range such as 5-10 turns into one unless the cell is text." if column.kind is Kind.PERCENT_RANGE else ""
        )
        raise Problem("not_a_number", f"is a date, not a number.{hint} Format the cell again and type the figure.")
    if isinstance(cell, float):
        return checked_number(column, cell, text)
    digits = text
    if column.kind is Kind.PERCENT_RANGE and (span := _RANGE.fullmatch(text)):
        low, high = _percent(span[1] or "0"), _percent(span[2])
        if low > high:
            raise Problem("out_of_range", f"{quoted(text)} runs backwards. Put the lower figure first.")
        ends = Span(checked_number(column, high, text))
        ends.low = low
        return ends
    if column.kind in (Kind.PERCENT, Kind.PERCENT_RANGE):
        return checked_number(column, _percent(digits), text)
    if column.name == "compound":
        digits = re.sub(r"(?i)^(compound|cmpd)? ?#? ?", "", digits)
    value = parse_number(digits)
    return value if isinstance(value, NumberDoubt) else checked_number(column, value, text)


def _percent(text: str) -> float:
    value = parse_number(text.rstrip("% \u00a0\u202f"))
    # No percentage runs to thousands, so the mark in 99,975 is a decimal one.
    return min(value.by_point, value.by_comma, key=abs) if isinstance(value, NumberDoubt) else value


def _choice(column: Column, text: str) -> str | None:
    key = name_key(text).replace("tyre", "tire")
    found = next((each for each in column.choices if each == text or (key and name_key(each) == key)), None)
    return found or (column.wording(text) if column.wording else None)


def _pollutant(column: Column, cell: Cell, text: str, find_pollutant: Callable[[Cell], str]) -> str:
    if not (column.is_list and isinstance(cell, str)):
        return _choice(column, text) or find_pollutant(cell)
    return ";".join(listed(text, lambda name: _choice(column, name) or find_pollutant(name)))


def _value(column: Column, cell: Cell, find_pollutant: Callable[[Cell], str]) -> Any:
    if isinstance(cell, MergedCell) and column.kind is Kind.NUMBER:
        raise Problem("merged_number", "is merged with another cell. Give each row its own figure.")
    cell = cell.value if isinstance(cell, MergedCell) else cell
    text = cell_text(cell)
    if _ERROR_TEXT.fullmatch(text):
        cell = BrokenCell("error_value", f"the error {text}")
    if isinstance(cell, BrokenCell):
        if column.name == "note":
            return None
        raise broken(cell)
    if not text:
        if column.optional:
            return column.default
        cure = "Type the figure, or 0 if there was none." if column.kind is Kind.NUMBER else "Fill it in."
        cure = f"Choose one of {', '.join(column.choices)}." if 0 < len(column.choices) <= 8 else cure
        raise Problem("blank", f"is blank. {cure}")
    if column.kind in NUMERIC_KINDS:
        return _number(column, cell, text)
    if column.kind is Kind.MONTH:
        return parse_month(cell)
    if column.kind is Kind.FLAG:
        if text.lower() not in _FLAGS:
            raise Problem("not_a_choice", f"{quoted(text)} is neither true nor false. Write one of those.")
        return _FLAGS[text.lower()]
    if column.kind is Kind.POLLUTANT:
        return _pollutant(column, cell, text, find_pollutant)
    if column.kind is Kind.CHOICE:
        if chosen := _choice(column, text):
            return chosen
        hint = suggestion(text, column.choices)
        raise Problem("not_a_choice", f"{quoted(text)} is not known.{hint} Use one of {some(column.choices, 12)}.")
    return country_code(text) if column.name == "country" else text


def parse_cell(column: Column, find_pollutant: Callable[[Cell], str], cell: Cell) -> Any:
    """The value, a doubt to be settled, or the `Problem`, which is returned so that it can be cached."""
    try:
        return _value(column, cell, find_pollutant)
    except Problem as problem:
        return about(column, problem)


def about(column: Column, problem: Problem) -> Problem:
    joint = " " if problem.message.startswith(("is ", "holds ", "'")) else ": "
    return Problem(problem.code, f"{column.name}{joint}{problem.message}")
