"""Months as people write them. A date that can be read two ways is returned as both."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache

from plant_feeds.reading.values.countries import date_order, time_zones
from plant_feeds.reading.values.month_names import is_weekday, named_month
from schemas.problems import Problem, UserError, quoted, require
from schemas.sheets import Cell, MergedCell, cell_text

FIRST_YEAR = 1970
_TIME = re.compile(
    r"[T ]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?$", re.I
)
_FIRST_WORD = re.compile(r"([^\W\d_][^\d ,.]*)\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4})(?:(?:[-/. _M]|\. )(0?\d\d?)(?:(?:[-/. _]|\. )(\d\d?))?\.?|(\d\d)(\d\d)?)", re.A)
_MONTH_YEAR = re.compile(r"(0?\d\d?)[-/. ](\d{4})", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.A)
_NAMED = re.compile(
    r"(?:(\d{1,4})(?:st|nd|rd|th|er|o)?[-/. ]*)?([^\W\d_]+)[-/., '_]*(?:(\d\d?)(?:st|nd|rd|th)?[-/., ]+)?(\d+)?\.?"
)
_FILLERS = re.compile(r" (?:de|del|of)(?= )|(?<=\d{4}) ?[r\u0433]\.?$")
_EAST_ASIAN = re.compile(r"(令和)?(\d{1,4}) ?[年년] ?(\d\d?) ?[月월][度分份]? ?(?:(\d\d?) ?[日일号])?(?: ?\(.\))?")
_MONTH_ALONE = re.compile(r"0?([1-9]|1[0-2])(?: ?[月월][度分份]?)?")
_REIWA_YEAR_0 = 2018
# Day numbers from 2000 to 2050. One such as 42025 is left out: it may be 04/2025 that lost its zero.
_SERIAL = re.compile(r"(?!.20[0-6])([345]\d{4})(?:[.,]\d+)?", re.A)
_SERIALS = range(36526, 55154)
_SERIAL_0 = date(1899, 12, 30)
_PUNCTUATION = str.maketrans("\u2010\u2011\u2013\u2018\u2019", "---''")


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION)
    return " ".join(text.split())


@dataclass(frozen=True)
class DateDoubt:
    """Such as 3/4/2025."""

    text: str
    day_first: date
    month_first: date

    def settle(self, evidence: "DateEvidence", delimiter: str | None, country: str | None) -> date:
        orders, usual = evidence.proven, date_order(country)
        if not orders and evidence.elsewhere:
            orders = evidence.elsewhere | ({usual} if usual else set())
        elif not orders:
            hints = {"d"} if "." in self.text or (usual and delimiter == ";") else set()
            orders = hints | ({usual, *evidence.first_days} if usual else set())
        if len(orders) == 1:
            return self.day_first if "d" in orders else self.month_first
        raise Problem(
            "ambiguous_date",
            f"{quoted(self.text)} could be in {self.month_first:%B %Y} or in {self.day_first:%B %Y}. "
            f"Write {self.month_first:%Y-%m} or {self.day_first:%Y-%m}.",
        )


@dataclass(frozen=True)
class DateEvidence:
    proven: set[str]
    """Orders that a number above 12 proves: 'd' for day first, 'M' for month first."""
    first_days: set[str]
    """The order, if any, under which every date is the first of a month and the months differ."""
    elsewhere: set[str] = field(default_factory=set)
    """Orders that other plants' rows prove. They may have been pasted in from another country."""

    @classmethod
    def of(cls, texts: Iterable[str], elsewhere: Iterable[str] = ()) -> "DateEvidence":
        matches = (_YEAR_LAST.fullmatch(_TIME.sub("", _tidy(text))) for text in texts)
        pairs = {(int(match[1]), int(match[3])) for match in matches if match}
        sides = {"d": {first for first, _ in pairs}, "M": {second for _, second in pairs}}
        return cls(
            {order for order, days in sides.items() if max(days, default=0) > 12},
            {order for order, days in sides.items() if days == {1} and len(pairs) > 1},
            set(elsewhere),
        )


@lru_cache(maxsize=16384)
def month_number(text: str, country: str | None = None) -> int | None:
    """The number of a month that is given without its year. A country adds the names that only it can settle."""
    text = _tidy(text)
    if match := _MONTH_ALONE.fullmatch(text):
        return int(match[1])
    return named_month(text.rstrip("."), country)


def _day(year: str, month: str | int, day: str | None = None) -> date:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= FIRST_YEAR % 100 else 2000
    if number < FIRST_YEAR:
        raise ValueError(year)
    return date(number, int(month), int(day or 1))


def _with_name(text: str, country: str | None) -> tuple[date, bool]:
    if match := _NAMED.fullmatch(_FILLERS.sub("", text.lower())):
        before, name, day, after = match.groups()
        year, day = (before, after or day) if before and len(before) == 4 else (after, before or day)
        if year and len(year) in (2, 4) and (month := named_month(name, country, beside_year=len(year) == 4)):
            return _day(year, month, day), bool(day)
    raise ValueError(text)


def _from_text(original: str, country: str | None) -> tuple[date | DateDoubt, bool]:
    """The date, and whether the text names its day."""
    text = _TIME.sub("", _tidy(original))
    if text[-1:].isdigit() and (match := _FIRST_WORD.match(text)) and len(text) >= match.end() + 6:
        text = text[match.end() :] if is_weekday(match[1]) else text
    if match := _YEAR_FIRST.fullmatch(text):
        return _day(match[1], match[2] or match[4], match[3] or match[5]), bool(match[3] or match[5])
    if match := _MONTH_YEAR.fullmatch(text):
        return _day(match[2], match[1]), False
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        if int(first) > 12 or int(first) == int(second):
            return _day(year, second, first), True
        if int(second) > 12:
            return _day(year, first, second), True
        return DateDoubt(original, _day(year, second, first), _day(year, first, second)), True
    if match := _EAST_ASIAN.fullmatch(text):
        year = str(_REIWA_YEAR_0 + int(match[2])) if match[1] else match[2]
        return _day(year, match[3], match[4]), bool(match[4])
    return _with_name(text, country)


@lru_cache(maxsize=16384, typed=True)
def _read(cell: Cell, country: str | None, takes_numbers: bool) -> tuple[date | DateDoubt, bool] | None:
    cell = cell.value if isinstance(cell, MergedCell) else cell
    text = cell_text(cell)
    if len(text) > 80 or (len(text) < 6 and text.isdecimal() and not takes_numbers):
        return None
    if takes_numbers and (match := _SERIAL.fullmatch(_tidy(text))) and int(match[1]) in _SERIALS:
        return _SERIAL_0 + timedelta(int(match[1])), True
    # As a number, 2025.10 has become 2025.1, and cannot be told from January. 10.2025 is still whole.
    if isinstance(cell, float) and not cell.is_integer() and not (takes_numbers and _MONTH_YEAR.fullmatch(text)):
        return None
    try:
        return _from_text(text, country)
    except (ValueError, OverflowError):
        return None


def parse_month(cell: Cell, country: str | None = None) -> date | DateDoubt:
    """The first day of the month, for a cell that is known to hold one: a spreadsheet's day number will do."""
    found = _read(cell, country, takes_numbers=True)
    if found is None:
        message = f"{quoted(cell_text(cell))} is not a month with its year, from {FIRST_YEAR} on."
        raise Problem("not_a_month", f"{message} Write it like 2025-03.")
    day = found[0]
    if isinstance(day, DateDoubt):
        return DateDoubt(day.text, day.day_first.replace(day=1), day.month_first.replace(day=1))
    return day.replace(day=1)


def parse_day(cell: Cell, country: str | None = None) -> date | DateDoubt | None:
    """The full date, as written; None if the cell names no day. A day number will do here too."""
    found = _read(cell, country, takes_numbers=True)
    return found[0] if found and found[1] else None


def is_month(cell: Cell, country: str | None = None) -> bool:
    """Whether a cell shows by itself that it is a month or a date. 45658 does not: it may be a quantity."""
    return _read(cell, country, takes_numbers=False) is not None


def parse_time(cell: Cell) -> time | None:
    """The time of day after a date. It has a `tzinfo` if the text states UTC or an offset."""
    cell = cell.value if isinstance(cell, MergedCell) else cell
    if isinstance(cell, datetime):
        return cell.timetz()
    match = _TIME.search(_tidy(cell_text(cell)[:80]))
    if not match:
        return None
    hour, minute, second, half, utc, sign, hours, minutes = match.groups()
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (-1 if sign == "-" else 1)
    hour = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    try:
        return time(hour, int(minute), int(second or 0), tzinfo=timezone(offset) if utc or sign else None)
    except ValueError:
        return None


def local_days(cell: Cell, country: str | None) -> set[date]:
    """The days on which a moment with a stated offset falls in the country's time zones. Empty for any other cell."""
    day, clock = parse_day(cell, country), parse_time(cell)
    if not (isinstance(day, date) and day.year < 9999 and clock and clock.tzinfo):
        return set()
    return {datetime.combine(day, clock).astimezone(zone).date() for zone in time_zones(country)}


def typed_month(text: str) -> date:
    """A month given to a command or a job."""
    try:
        require(
            is_month(text), f"{quoted(text)} is not a month with its year, from {FIRST_YEAR} on. Write it like 2025-03."
        )
        month = parse_month(text)
        return month if isinstance(month, date) else month.settle(DateEvidence(set(), set()), None, None)
    except Problem as problem:
        raise UserError(problem.message) from None
