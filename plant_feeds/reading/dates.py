"""Months as people write them. A date that can be read two ways is returned as both."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from plant_feeds.reading.countries import date_order
from schemas.problems import Problem, UserError, quoted
from schemas.sheets import Cell, MergedCell, cell_text

FIRST_YEAR = 1970
_NAMES = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: number for number, name in enumerate(_NAMES.split(), 1) for size in (3, 4, 9)}
_TIME = re.compile(r"[T ]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.I)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. _M](\d\d?)(?:[-/. _](\d\d?))?|(\d\d)(\d\d)?)", re.A)
_MONTH_YEAR = re.compile(r"(\d\d?)[-/. ](\d{4})", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.A)
_NAMED = re.compile(
    r"(?:(\d{1,4})(?:st|nd|rd|th)?[-/. ]*)?([a-z]+)[-/., ']*(?:(\d\d?)(?:st|nd|rd|th)?[-/., ]+)?(\d+)?", re.A
)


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
        matches = (_YEAR_LAST.fullmatch(_TIME.sub("", text)) for text in texts)
        pairs = {(int(match[1]), int(match[3])) for match in matches if match}
        sides = {"d": {first for first, _ in pairs}, "M": {second for _, second in pairs}}
        return cls(
            {order for order, days in sides.items() if max(days, default=0) > 12},
            {order for order, days in sides.items() if days == {1} and len(pairs) > 1},
            set(elsewhere),
        )


def month_number(text: str) -> int | None:
    """The number of a month that is given without its year."""
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    return _MONTH_NUMBERS.get(text.lower().rstrip("."))


def _month(year: str, month: str | int, day: str | None = None) -> date:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= FIRST_YEAR % 100 else 2000
    if number < FIRST_YEAR:
        raise ValueError(year)
    return date(number, int(month), int(day or 1)).replace(day=1)


def _from_text(original: str) -> date | DateDoubt:
    text = _WEEKDAY.sub("", _TIME.sub("", " ".join(original.replace("\u2013", "-").split())))
    if match := _YEAR_FIRST.fullmatch(text):
        return _month(match[1], match[2] or match[4], match[3] or match[5])
    if match := _MONTH_YEAR.fullmatch(text):
        return _month(match[2], match[1])
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        if int(first) > 12 or int(first) == int(second):
            return _month(year, second, first)
        if int(second) > 12:
            return _month(year, first, second)
        return DateDoubt(original, _month(year, second, first), _month(year, first, second))
    if (match := _NAMED.fullmatch(text.lower())) and match[2] in _MONTH_NUMBERS:
        before, name, day, after = match.groups()
        if before and len(before) == 4:
            return _month(before, _MONTH_NUMBERS[name], after)
        if after and len(after) in (2, 4):
            return _month(after, _MONTH_NUMBERS[name], before or day)
    raise ValueError(text)


def parse_month(cell: Cell) -> date | DateDoubt:
    cell = cell.value if isinstance(cell, MergedCell) else cell
    text = cell_text(cell)
    try:
        # As a number, 2025.10 has become 2025.1, and cannot be told from January.
        if isinstance(cell, float) and not cell.is_integer():
            raise ValueError(text)
        return _from_text(text)
    except ValueError:
        hint = " It may be a spreadsheet date that lost its format." if re.fullmatch(r"[345]\d{4}", text) else ""
        message = f"{quoted(text)} is not a month with its year, from {FIRST_YEAR} on.{hint} Write it like 2025-03."
        raise Problem("not_a_month", message) from None


def is_month(cell: Cell) -> bool:
    try:
        parse_month(cell)
    except Problem:
        return False
    return True


def typed_month(text: str) -> date:
    """A month given to a command or a job."""
    try:
        month = parse_month(text)
        return month if isinstance(month, date) else month.settle(DateEvidence(set(), set()), None, None)
    except Problem as problem:
        raise UserError(problem.message) from None
