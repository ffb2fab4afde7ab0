"""Gives each figure its month, from its own labels first and then from what stands round the table."""

import calendar
from dataclasses import replace
from datetime import date
from functools import cache
from statistics import fmean

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live
from plant_feeds.layout.labels.periods import Period, joined, last_day
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.dates.own_periods import OwnPeriods, in_order
from plant_feeds.layout.steps.dates.years import YearFinder
from plant_feeds.layout.tables.column_kinds import DATED
from plant_feeds.layout.tables.model import Table
from plant_feeds.reading.values.dates import is_month, parse_month
from schemas.months import add_months
from schemas.problems import quoted

_BEFORE_IT_CAME = "the month before the file came"
_A_MONTH = "a month, like 2025-03"
_QUARTER_DAYS = 80
_NEED_NO_MONTH = {Role.TOTAL, Role.EACH, Role.MULTIPLIER}


@cache
def _days_in(month: date) -> int:
    return last_day(month).day


def _typed_month(answer: str | None) -> Period | None:
    month = parse_month(answer) if answer and is_month(answer) else None
    return Period(month.year, month.month) if isinstance(month, date) else None


class MonthFinder:
    def __init__(self, table: Table, figures: list[Figure], asker: Asker, received_on: date) -> None:
        self._table, self._figures, self._asker, self._received_on = table, figures, asker, received_on
        self._around = [label.period for label in table.context.everything if label.period]

    def _is_second_right(self, key: str, text: str, second: str, figures: list[Figure]) -> bool:
        options = {"the title": "The title is right.", second: f"{second.capitalize()} is right."}
        return self._asker.ask(Question("periods_disagree", key, f"{text} Which is right?", options), figures) == second

    def _of_table(self, figures: list[Figure]) -> Period | None:
        """The one month that the titles, the tab or the file's name give."""
        context = self._table.context
        found = next((each for each in self._around if each.month or each.doubt or each.span), None)
        if not found or not (found.month or found.doubt):
            return None
        found, tab, name = in_order(found, figures, self._asker), context.tab, context.file_name
        if tab and tab.period and tab.period.month and found.month and tab.period.month != found.month:
            text = f"The tab {quoted(tab.text)} has a title that names {calendar.month_name[found.month]}."
            return tab.period if self._is_second_right(f"month of {tab.text}", text, "the tab", figures) else found
        named = (
            name.period.first_day
            if name and name.period and not (tab and tab.period) and not context.inherited
            else None
        )
        # A file is often named for the month in which it is sent.
        if named and found.first_day and named not in (found.first_day, add_months(found.first_day, 1)):
            text = f"The title says {found.first_day:%B %Y}, and the file's name {named:%B %Y}."
            if self._is_second_right(f"month {self._asker.this_file}", text, "the file's name", figures):
                return Period(named.year, named.month)
        return found

    def _ask(self, question: Question, figures: list[Figure]) -> Period | None:
        answer = self._asker.ask(question, figures)
        leave_out(figures, "no month's throughput, as answered" if answer == LEAVE_OUT else "")
        before = add_months(self._received_on, -1)
        return Period(before.year, before.month) if answer == _BEFORE_IT_CAME else _typed_month(answer)

    def _ask_about_table(self, figures: list[Figure]) -> Period | None:
        options = {
            _BEFORE_IT_CAME: "This form always comes in the month after the one that it covers.",
            LEAVE_OUT: "These are no month's throughput.",
        }
        text, key = "Nothing says which month these figures are for. Which is it?", f"month {self._asker.this_file}"
        return self._ask(Question("not_a_month", key, text, options, _A_MONTH, _typed_month, "month"), figures)

    def _ask_about_line(self, figures: list[Figure], is_across: bool) -> Period | None:
        first = figures[0]
        in_row = (label for column, label in first.row.labels.items() if column.field in (*DATED, "stub"))
        label = next(iter(first.column.labels), None) if is_across else next(in_row, None)
        text = f"{quoted(label.text)} is not a month with its year." if label else "The month is blank."
        key = f"month of {label.text if label else 'a row with none'} {self._asker.this_file}"
        options, code = {LEAVE_OUT: "It is no month's throughput."}, "not_a_month" if label else "blank"
        return self._ask(Question(code, key, f"{text} Which month is it?", options, _A_MONTH, _typed_month), figures)

    def _may_be_a_month(self, figures: list[Figure]) -> bool:
        """Whether a column beside those for months is like them, in its place or in the size of its figures."""
        column, dated = figures[0].column, [each.at for each in self._table.figure_columns if each.period]
        if column.labels and not any(label.unknown for label in column.labels):
            return False
        rows = {each.row for each in figures}
        others = [each.value for each in self._figures if each.value and each.column.at in dated and each.row in rows]
        ratio = fmean(each.value or 0 for each in figures) / (fmean(others) or 1) if others else 1
        return dated[0] < column.at < dated[-1] or 0.4 < ratio < 1.8

    @staticmethod
    def _is_a_years_total(figure: Figure) -> bool:
        """Its label gives a year or a quarter, and nothing that may be a misspelt month."""
        row, column = figure.row, figure.column
        is_unread = any(each.field in ("month", "date") and each not in row.periods for each in row.labels)
        is_unread |= any(label.unknown for label in column.labels if label.period)
        return bool(row.periods or column.period) and not is_unread

    def _settle_odd_ones(self, undated: list[Figure], periods: dict[Figure, Period]) -> None:
        """In a table of months, what has no month is a total, a line under the table, or a question."""
        for figure in undated:
            if periods.pop(figure, None) and self._is_a_years_total(figure):
                figure.roles |= {Role.TOTAL}
            elif figure.row.is_below_table and not (figure.column.period or figure.roles):
                leave_out([figure], "a line below the table")
        is_across = any(column.period for column in self._table.figure_columns)
        rest = [each for each in live(undated) if each.value and not each.roles & _NEED_NO_MONTH]
        for own in grouped(rest, lambda each: each.column if is_across else each.row).values():
            if is_across and not self._may_be_a_month(own):
                leave_out(own, "no month's figure")
            elif month := self._ask_about_line(own, is_across):
                periods |= dict.fromkeys(own, month)

    def apply(self) -> None:
        reader = OwnPeriods(self._table, self._figures, self._asker)
        periods = reader.read()

        def is_dated(figure: Figure) -> bool:
            if (own := periods.get(figure)) is None:
                return False
            is_long = own.span and (own.span[1] - own.span[0]).days > _QUARTER_DAYS and not reader.ends
            return bool(own.month or own.span or own.doubt) and not is_long

        undated = [each for each in self._figures if not is_dated(each)]
        years = {periods[each].year if each in periods else None for each in undated}
        if any(map(is_dated, live(self._figures))) or (len(years) > 1 and None not in years):
            self._settle_odd_ones(undated, periods)
        elif (wanting := list(live(undated))) and (month := self._of_table(wanting) or self._ask_about_table(wanting)):
            month = replace(month, span=None)
            periods |= {each: joined([*filter(None, [periods.get(each)]), month]) for each in undated}
        dated = {each: period for each, period in periods.items() if period.month or period.span}
        YearFinder(self._table, self._asker, self._received_on, self._around).apply(dated)
        for figure, period in dated.items():
            figure.month, figure.span = period.first_day, period.span
            if figure.month and period.day and not period.span and period.day <= _days_in(figure.month):
                figure.day = period.full_date
