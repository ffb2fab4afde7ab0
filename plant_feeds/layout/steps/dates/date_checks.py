"""Asks about dates that look swapped, shifted or mistyped."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, grouped, leave_out
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.model import Table
from plant_feeds.reading.values.dates import local_days, parse_time
from schemas.months import add_months, months_between
from schemas.sheets import Cell

_TYPED = re.compile(r"\s*\d\d?[-/.]\d\d?[-/.]")
_AS_WRITTEN = "as written"


def _move(figure: Figure, day: date, why: str) -> None:
    figure.month, figure.day, figure.notes = day.replace(day=1), day, (*figure.notes, why)


def look_swapped(days: Sequence[date]) -> bool:
    """The first of each month, read the wrong way round, is a run of days in January."""
    distinct = sorted(set(days))
    in_january = all(each.month == 1 and each.day <= 12 for each in distinct)
    return len(distinct) > 1 and in_january and all((b - a).days == 1 for a, b in pairwise(distinct))


def days_look_like_years(days: Sequence[date]) -> bool:
    """A spreadsheet takes Jan-25 for 25 January of the year in which it is typed."""
    numbers = {each.day for each in days}
    is_monthly = len({each.month for each in days}) > 1 and len({each.year for each in days}) == 1
    is_near = is_monthly and all(0 <= days[0].year - 2000 - number <= 3 for number in numbers)
    return is_near and numbers != {days[0].year - 2000} and max(numbers) < 28


def odd_one_out(months: Sequence[date]) -> dict[int, date]:
    """Where a list is in order but for one entry, the month that its neighbours imply."""
    found = {}
    if sum(later < earlier for earlier, later in pairwise(months)) > max(1, len(months) / 5):
        return {}
    for at in range(1, len(months) - 1):
        before, own, after = months[at - 1 : at + 2]
        if before == after != own and abs(months_between(before, own)) > 1 and len(months) > 4:
            found[at] = before
        elif months_between(before, after) == 2 and own != add_months(before, 1):
            is_slip = own.month == add_months(before, 1).month or own in (before, after)
            is_monthly = len(set(months)) >= len(months) - 1 > 2
            found |= {at: add_months(before, 1)} if is_slip and (is_monthly or own not in (before, after)) else {}
    return found


def _check_swaps(figures: list[Figure], asker: Asker) -> None:
    dated = [each for each in figures if each.day]
    days = [each.day for each in dated if each.day]
    first = dated[0] if dated else figures[0]
    whole = [column for column, period in first.row.periods.items() if period.full_date]
    is_across = any(label.period and label.period.full_date for label in first.column.labels)
    is_monthly = is_across or any("date" not in column.heading.lower() or len(set(days)) == 12 for column in whole)
    real = [each for each in dated if isinstance(each.row.date_cell, date)]
    typed = [
        each.day.day
        for each in dated
        if each.day and isinstance(cell := each.row.date_cell, str) and _TYPED.match(cell)
    ]
    # A spreadsheet converts the dates that it can read its own way round, and leaves the others as text.
    is_half_converted = bool(typed) and min(typed) > 12 and all(each.day and each.day.day <= 12 for each in real)
    suspects = [each for each in real if is_half_converted and each.day and each.day.day != each.day.month]
    if suspects := suspects or (dated if is_monthly and look_swapped(days) else []):
        text = f"The dates beside {cells(suspects)} look as if day and month were swapped. Were they?"
        options = {_AS_WRITTEN: "The dates are right.", "swapped": "Day and month were swapped."}
        if asker.ask(Question("dates_swapped", "day and month", text, options), figures) == "swapped":
            for figure, day in [(each, each.day) for each in suspects if each.day]:
                _move(figure, date(day.year, day.day, day.month), "day and month swapped back")
    elif days and is_monthly and days_look_like_years(days):
        text = f"A date such as {days[0]:%d %B %Y} may have been typed as {days[0]:%b-%d}, meaning a year. Was it?"
        options = {_AS_WRITTEN: "The dates are right.", "the day is the year": "The day stands for the year."}
        if asker.ask(Question("dates_swapped", "day or year", text, options), dated) == "the day is the year":
            for figure, day in zip(dated, days, strict=True):
                _move(figure, date(2000 + day.day, day.month, 1), "the day read as the year")


def _has_time_of_day(cell: Cell) -> bool:
    return bool((clock := parse_time(cell)) and (clock.hour or clock.minute))


def shifted_to(cell: Cell, day: date, country: str | None) -> date | None:
    """The local day of a moment in another time zone, if that falls in another month."""
    clock = parse_time(cell)
    if not (clock and _has_time_of_day(cell)):
        return None
    late = {day + timedelta(1)} if not clock.tzinfo and (clock.hour, clock.minute) in ((22, 0), (23, 0)) else set()
    return next((each for each in sorted(local_days(cell, country) or late) if each.month != day.month), None)


def _check_time_zones(table: Table, figures: list[Figure], asker: Asker) -> None:
    registry = table.reader.registry
    timed = set(filter(_has_time_of_day, {each.row.date_cell for each in figures}))
    moved = {
        each: day
        for each in figures
        if each.day and each.row.date_cell in timed
        if (day := shifted_to(each.row.date_cell, each.day, registry.country_of(each.plant)))
    }
    has_zone = any(clock and clock.tzinfo for clock in (parse_time(each.row.date_cell) for each in moved))
    if moved and (has_zone or len(moved) == len(figures) > 1):
        text = f"The times beside {cells(moved)} fall in another month at the plant, if they are in UTC. Which counts?"
        options = {_AS_WRITTEN: "The date as it is written.", "local time": "The date at the plant."}
        if asker.ask(Question("dates_shifted", "time zone", text, options), figures) == "local time":
            for figure, day in moved.items():
                _move(figure, day, "dated by the plant's own time")


def _ask_about(figures: list[Figure], instead: date, why: str, others: list[Figure], asker: Asker) -> None:
    month = figures[0].month
    key = f"{figures[0].day or month} in row {figures[0].row.line.row + 1}"
    options = {_AS_WRITTEN: f"It is {month:%B %Y}.", f"{instead:%Y-%m}": f"It is {instead:%B %Y}."}
    text = f"The date of {cells(figures)} is in {month:%B %Y}, but {why} {instead:%B %Y}. Which is right?"
    answer = asker.ask(Question("date_out_of_place", key, text, options), [*figures, *others])
    for figure in figures if answer not in (None, _AS_WRITTEN) else ():
        figure.month, figure.day, figure.notes = instead, None, (*figure.notes, f"moved to {instead:%Y-%m}")


def _check_order(table: Table, figures: list[Figure], asker: Asker) -> None:
    by_month = grouped(figures, lambda each: each.month)
    title = next(
        (each.period.first_day for each in table.context.titles if each.period and each.period.first_day), None
    )
    counts = Counter(each.month for each in figures)
    if title and any(each.day for each in figures) and (len(counts) == 1 or counts[title] > len(figures) * 0.7):
        for month, own in by_month.items():
            # A report is often headed with the month in which it was run.
            if month and month != title and (len(counts) > 1 or add_months(month, 1) != title):
                _ask_about(own, title, "the title says", by_month.get(title, []), asker)
        return
    is_down = any(each.row.periods for each in figures)
    lines = list(grouped(figures, lambda each: each.row if is_down else each.column.period).values())
    for at, month in odd_one_out([own[0].month or date.min for own in lines]).items():
        _ask_about(lines[at], month, "its neighbours suggest", by_month.get(month, []), asker)


def leave_out_daily_rates(figures: list[Figure]) -> None:
    """Pounds per day are quantities in a table of days, and a rate in any other."""
    rates = [each for each in figures if each.roles and Role.PER_DAY in each.roles]
    if rates and len({each.day for each in figures if each.day}) <= 2 * len(
        {each.month for each in figures if each.day}
    ):
        leave_out(rates, Role.PER_DAY.value)


def forget_lone_days(figures: list[Figure]) -> None:
    """Where each month has one date, that date stands for the month."""
    days = {each.day for each in figures if each.day}
    is_edge = all(day.day == 1 or (day + timedelta(1)).day == 1 for day in days)
    if len(days) == len({day.replace(day=1) for day in days}) and (len(days) > 2 or is_edge):
        for figure in figures:
            figure.day = None


def check_dates(table: Table, figures: list[Figure], asker: Asker) -> None:
    for own in grouped((each for each in filled(figures) if each.month), lambda each: each.plant).values():
        _check_swaps(own, asker)
        _check_time_zones(table, own, asker)
        if not table.is_documented and not any(each.span for each in own):
            _check_order(table, own, asker)
