"""Years, months and days, as far as one label states them."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import attrgetter

from plant_feeds.layout.labels.tokens import tidy, without
from plant_feeds.reading.values.countries import date_order
from plant_feeds.reading.values.dates import DateDoubt, DateEvidence, is_month, month_number, parse_day, parse_month
from schemas.months import add_months
from schemas.problems import Problem
from schemas.sheets import Cell, cell_text

_ENGLISH = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WORD = r"[^\W\d_]{3,12}"
_YEAR = r"(?:19[7-9]|20\d)\d"
_DATES = [
    re.compile(rf"(?<![^\W_]){pattern}(?![^\W_])", re.I)
    for pattern in (
        rf"{_YEAR}[-/. ]\d\d?[-/. ]\d\d?",
        r"\d\d?([-/.])\d\d?\1(?:\d{4}|\d\d)",
        rf"\d\d?(?:st|nd|rd|th|\.)?[- ]{_WORD}\.?[-, ]+(?:{_YEAR}|(?<=-)\d\d)",
        rf"{_WORD}\.? \d\d?(?:st|nd|rd|th)?,? {_YEAR}",
        rf"{_WORD}\.?(?:[-,/ ]+| de | of )?{_YEAR}",
        rf"{_YEAR}[-/. M]?\d\d(?:\d\d)?",
        rf"\d{{1,3}}[-/.]{_YEAR}|\d\d {_YEAR}",
        rf"{_WORD}\.?[-' ]*\d\d",
    )
] + [re.compile(r"(?:令和)?\d{1,4} ?年 ?\d\d? ?月度?(?:\d\d?日)?")]
_DAY_RANGE = re.compile(rf"({_WORD})\.? (\d\d?) ?(?:-|\u2013|to|thru|through) ?(\d\d?),? ({_YEAR})", re.I)
_FISCAL_YEAR = re.compile(r"\b(?:FY|fiscal(?: year)?|GJ) ?'?(\d{4}|\d\d)(?:[-/](\d{4}|\d\d))?(?!\d)", re.I)
_YEARS = re.compile(
    rf"(?<![\d.,-])({_YEAR})(?: ?[-/\u2013] ?({_YEAR}|\d\d))?(?![\d]|[.,]\d|(?<=2000) ?(?:lb|kg|gal))", re.I
)
_NAME = re.compile(rf"(?<![^\W\d_])(?:{_WORD}|\d\d?月)(?![^\W\d_])")
_PERIOD_NUMBER = re.compile(r"(?:P|PD|Per|Period)[ .-]?0?(\d\d?)", re.I)
_NO_YEAR = re.compile(rf"(?:{_WORD}\.?,? )?(\d\d?)([-/.])(\d\d?)\.?")
_DAY_AND_NAME = re.compile(rf"(?:{_WORD},? )??(?:(\d\d?)\.?[- ]?({_WORD})|({_WORD})\.?[- ]?(\d\d?))\.?")
_DAY_ALONE = re.compile(rf"(?:{_WORD}\.? )?(\d\d?)(?:st|nd|rd|th|\.|日)?(?: {_WORD})?")


@dataclass(frozen=True)
class Period:
    year: int | None = None
    month: int | None = None
    day: int | None = None
    span: tuple[date, date] | None = None
    """The first and last day, where a label gives a range."""
    is_fiscal: bool = False
    doubt: DateDoubt | None = None
    """Where nothing shows whether the day or the month comes first."""

    @cached_property
    def first_day(self) -> date | None:
        return date(self.year, self.month, 1) if self.year and self.month and self.month <= 12 else None

    @cached_property
    def full_date(self) -> date | None:
        return self.first_day.replace(day=self.day) if self.first_day and self.day else None


def joined(periods: Sequence[Period]) -> Period:
    """A year, a month and a day from separate labels. The first label that has each wins."""
    if len(periods) == 1:
        return periods[0]
    parts = {
        name: next(filter(None, map(attrgetter(name), periods)), None) for name in ("year", "month", "day", "span")
    }
    return Period(**parts, is_fiscal=any(each.is_fiscal and not each.first_day for each in periods))


def last_day(month: date) -> date:
    return month.replace(day=calendar.monthrange(month.year, month.month)[1])


def _year(text: str) -> int:
    return int(text) + 2000 * (len(text) == 2)


def _dated(cell: Cell, country: str | None, evidence: DateEvidence, delimiter: str | None = None) -> Period:
    day = parse_day(cell, country)
    found = day or parse_month(cell, country)
    if isinstance(doubt := found, DateDoubt):
        try:
            found = doubt.settle(evidence, delimiter, country)
        except Problem:
            return Period(doubt=doubt)
    assert isinstance(found, date)
    return Period(found.year, found.month, found.day if day else None)


def _as_one(found: list[Period], years: list[int]) -> Period:
    """Two dates in one label are the ends of a range."""
    first, last = found[0], found[-1]
    last_year, first_year = last.year or (years[-1] if years else None), first.year or (years[0] if years else None)
    if len(found) == 1 or not (first.month and last.month):
        return Period(first_year, first.month, first.day, doubt=first.doubt)
    if not last_year:
        return Period(month=first.month if first.month == last.month else None)
    start = date(first_year or last_year, first.month, first.day or 1)
    end = date(last_year, last.month, last.day) if last.day else last_day(date(last_year, last.month, 1))
    start = add_months(start, -12) if start > end else start
    is_one_month = start.replace(day=1) == end.replace(day=1)
    return Period(
        start.year if start.year == end.year else None, start.month if is_one_month else None, span=(start, end)
    )


def take_period(text: str, country: str | None) -> tuple[Period | None, str]:
    """The period that a title or a header mentions, and the text without it."""
    text = _DAY_RANGE.sub(r"\1 \2 \4 - \1 \3 \4", text)
    dates: dict[int, str] = {}
    fiscal = _FISCAL_YEAR.search(text)
    text = without(text, *fiscal.span()) if fiscal else text
    for pattern in _DATES if any(map(str.isdigit, text)) else ():
        at = 0
        while match := pattern.search(text, at):
            at = match.start() + 1
            if is_month(match[0], country):
                dates[match.start()] = match[0]
                text = without(text, *match.span())
    evidence = DateEvidence.of(dates.values())
    found = {at: _dated(each, country, evidence) for at, each in dates.items()}
    is_sentence = len(text.split()) > 8
    for match in _NAME.finditer(text):
        # Only the plant's own language is tried, since many short words are a month in some other.
        number = month_number(match[0], country)
        is_own = number and (country != "US" or _ENGLISH[number - 1].startswith(match[0].lower()))
        if is_own and not (is_sentence and match[0].islower()):
            found[match.start()] = Period(month=number)
            text = without(text, *match.span())
    years: list[int] = []
    for match in _YEARS.finditer(text):
        years += [_year(each) for each in match.groups() if each]
        text = without(text, *match.span())
    if found:
        period = _as_one([found[at] for at in sorted(found)], years)
        if period.year or period.span or not fiscal:
            return period, text
    if fiscal:
        month = period.month if found else None
        return Period(_year(fiscal[2] or fiscal[1]), month, is_fiscal=True), text
    if len(set(years)) > 1:
        return Period(span=(date(min(years), 1, 1), date(max(years), 12, 31))), text
    return (Period(years[0]) if years else None), text


def _without_year(texts: set[str], country: str | None) -> dict[str, Period]:
    """Such as 10/3 or Oct 3. Only its neighbours tell whether the 26 of Oct 26 is a day or a year."""
    named = {}
    for text in texts:
        if (match := _DAY_AND_NAME.fullmatch(text)) and (month := month_number(match[2] or match[3], country)):
            named[text] = month, int(match[1] or match[4])
    numbers = {number for _, number in named.values()}
    if named and (min(numbers) < 13 or len(numbers) > 4) and max(numbers) <= 31:
        return {text: Period(month=month, day=day) for text, (month, day) in named.items()}
    pairs = {text: (int(match[1]), int(match[3])) for text in texts if (match := _NO_YEAR.fullmatch(text))}
    if len(pairs) < 2:
        return {}
    firsts, seconds = ({pair[side] for pair in pairs.values()} for side in (0, 1))
    if max(firsts) <= 12 and min(seconds) > 19 and max(seconds) - min(seconds) < 4 and len(firsts) >= len(seconds):
        return {text: Period(2000 + year, month) for text, (month, year) in pairs.items() if month}
    is_day_first = max(firsts) > 12 or (max(seconds) <= 12 and date_order(country) == "d")
    ordered = {text: pair[::-1] if is_day_first else pair for text, pair in pairs.items()}
    return {
        text: Period(month=month, day=day) for text, (month, day) in ordered.items() if 0 < month < 13 and 0 < day < 32
    }


def read_axis(
    cells: Sequence[Cell],
    field: str | None,
    country: str | None,
    delimiter: str | None,
    elsewhere: Sequence[Cell] = (),
) -> dict[Cell, Period]:
    """The cells of one row or column that are wholly a period. `field` is year, month or date, if a header says so."""
    texts = {cell: tidy(text) for cell in set(cells) if (text := cell_text(cell))}
    evidence = DateEvidence.of(texts.values(), DateEvidence.of(map(cell_text, set(elsewhere))).proven)
    partial = _without_year({text for cell, text in texts.items() if isinstance(cell, str)}, country)
    found = {}
    for cell, text in texts.items():
        number = month_number(text, country)
        day = _DAY_ALONE.fullmatch(text) if field == "date" else None
        if text in partial:
            found[cell] = partial[text]
        elif field == "year" and re.fullmatch(r"\d\d|20\d\d", text):
            found[cell] = Period(_year(text))
        elif day and 0 < int(day[1]) < 32 and not is_month(cell, country):
            found[cell] = Period(day=int(day[1]))
        elif number and (field == "month" or not text.isdigit()):
            found[cell] = Period(month=number)
        elif match := _PERIOD_NUMBER.fullmatch(text) if field == "month" else None:
            found[cell] = Period(month=int(match[1]), is_fiscal=True)
        elif is_month(cell, country) or (field in ("month", "date") and parse_day(cell, country)):
            found[cell] = _dated(cell, country, evidence, delimiter)
    return found
