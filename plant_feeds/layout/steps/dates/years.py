"""Finds the year of months that are written without one, and turns fiscal periods into months."""

import calendar
import re
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, live
from plant_feeds.layout.labels.periods import Period
from plant_feeds.layout.labels.remark_words import FISCAL
from plant_feeds.layout.tables.model import Row, Table
from schemas.months import add_months

Periods = dict[Figure, Period]
_CALENDAR = "starts in January"
_FISCAL = {
    _CALENDAR: (1, 0),
    **{f"starts in {calendar.month_name[number]} of the year before": (number, -1) for number in range(2, 13)},
    **{f"starts in {calendar.month_name[number]} of the same year": (number, 0) for number in range(2, 13)},
}
_PERIOD_NUMBER = re.compile(r"(?i)(?:P|PD|Per|Period)?[ .-]?\d\d?")


def _turns(months: list[int]) -> list[int]:
    """The places at which a list of months passes from one year into the next."""
    return [at + 1 for at, (first, second) in enumerate(pairwise(months)) if first - second > 6]


def _is_numbered(row: Row) -> bool:
    return any(column.field == "month" and _PERIOD_NUMBER.fullmatch(row.labels[column].text) for column in row.periods)


class YearFinder:
    def __init__(self, table: Table, asker: Asker, received_on: date, around: list[Period]) -> None:
        self._table, self._asker, self._received_on, self._around = table, asker, received_on, around

    def _could_be(self, periods: Periods) -> bool:
        """Whether every figure would fall in the plant's records, and in the past."""
        plants = self._table.reader.registry.plants
        for figure in filled(periods):
            month, plant = periods[figure].first_day, plants.get(figure.plant or "")
            if figure.value and not (month and month <= self._received_on and (not plant or plant.in_force(month))):
                return False
        return True

    def _choose(self, readings: dict[str, Periods], question: Question) -> Periods:
        possible = [name for name, periods in readings.items() if self._could_be(periods)]
        if len(possible) == 1 and not self._asker.has_answer(self._table, question.key):
            return readings[possible[0]]
        answer = self._asker.ask(question, list(next(iter(readings.values()))))
        return readings[answer or next(iter(possible or readings))]

    def _from_numbers(self, periods: Periods) -> Periods:
        """Period 1 of a fiscal year may be any month."""
        options = {name: f"The fiscal year {name}." for name in _FISCAL}
        text = "The months are given as numbers, which may be fiscal periods. When does the year start?"
        question = Question("fiscal_year", "fiscal year", text, options)

        def reading(start: int, shift: int) -> Periods:
            months = (
                add_months(date((own.year or 0) + shift, start, 1), (own.month or 0) - 1) for own in periods.values()
            )
            return {figure: Period(month.year, month.month) for figure, month in zip(periods, months, strict=True)}

        lines = (*self._table.region.titles, *self._table.region.asides)
        if any(each.is_fiscal for each in periods.values()) or any(
            FISCAL.search(" ".join(each.texts)) for each in lines
        ):
            return self._choose({name: reading(*rule) for name, rule in _FISCAL.items()}, question)
        return reading(*_FISCAL[self._asker.offer(question, list(periods)) or _CALENDAR])

    def _with_year(self, periods: Periods, source: Period) -> Periods:
        """Month names under one year. If they run past December, the year is that of the first ones or the last."""
        order = list(dict.fromkeys(period.month or 0 for period in periods.values()))
        turns, year = _turns(order), source.year or 0

        def dated(year: int, year_before: set[int]) -> Periods:
            return {each: replace(own, year=year - (own.month in year_before)) for each, own in periods.items()}

        if turns and source.month:  # as under the title "12 months to October 2026"
            return dated(year, set(range(source.month + 1, 13)))
        if not turns and not (source.is_fiscal and order[0] > 1):
            return dated(year, set())
        early = set(order[: turns[0]] if turns else order)
        readings = {"the later months": dated(year, early), "the earlier months": dated(year + 1, early)}
        options = {name: f"The year is that of {name}." for name in readings}
        text = f"Under the year {year}, the months run past December, or are fiscal. Which months is it the year of?"
        return self._choose(readings, Question("ambiguous_header", "the year is that of", text, options))

    def _without_year(self, periods: Periods) -> Periods:
        last = next((periods[each].month for each in reversed(filled(periods)) if each.value), None) or 1
        latest = self._received_on.year - (last > self._received_on.month)
        names = ("the latest before the file came", "the year before that", "two years before that")
        readings = {name: self._with_year(periods, Period(latest - back, last)) for back, name in enumerate(names)}
        options = {name: f"They end in {latest - back}." for back, name in enumerate(names)}
        text, key = "Nothing says which year these months are in. Which is it?", f"year {self._asker.this_file}"
        return self._choose(readings, Question("not_a_month", key, text, options, lasting="year"))

    def _year_around(self, figures: list[Figure]) -> Period | None:
        stated = next((each for each in self._around if each.year or each.span), None)
        tab = self._table.context.tab
        if stated and stated.year and tab and tab.period and tab.period.year not in (None, stated.year):
            options = {"the title": "The title is right.", "the tab": "The tab's name is right."}
            text = f"The tab is named for {tab.period.year}, and its title says {stated.year}. Which is right?"
            if (
                self._asker.ask(Question("periods_disagree", f"year of {tab.text}", text, options), figures)
                == "the tab"
            ):
                return tab.period
        if stated and stated.span and not stated.year:
            first, last = stated.span
            return Period(last.year, is_fiscal=True) if (last - first).days > 370 else Period(last.year, last.month)
        return stated

    def apply(self, periods: Periods) -> None:
        is_numbered = cache(_is_numbered)
        numbered = [figure for figure, own in periods.items() if own.month and not own.day and is_numbered(figure.row)]
        wanting = {figure: own for figure, own in periods.items() if own.month and not own.year}
        across = [each.period.month for each in self._table.figure_columns if each.period and not each.period.year]
        if _turns([each for each in across if each]):  # under a year that each row gives
            by_rows = (
                each for each in periods if each not in wanting and each.column.period and not each.column.period.year
            )
            for year, own in grouped(by_rows, lambda each: periods[each].year).items():
                periods.update(self._with_year({each: periods[each] for each in own}, Period(year)))
        if any(live(wanting)):
            source = self._year_around(list(wanting))
            if source and numbered:
                periods |= {
                    each: replace(own, year=source.year, is_fiscal=own.is_fiscal or source.is_fiscal)
                    for each, own in wanting.items()
                }
            else:
                periods |= self._with_year(wanting, source) if source else self._without_year(wanting)
        if whole := {figure: periods[figure] for figure in numbered if periods[figure].first_day}:
            periods |= self._from_numbers(whole)
