"""The period that a figure's own row, column and headings give it."""

from dataclasses import replace
from datetime import timedelta

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, grouped
from plant_feeds.layout.labels.fields import END, START
from plant_feeds.layout.labels.periods import Period, joined
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.tables.model import Column, Row, Table
from schemas.problems import quoted

_WEEK = timedelta(6)


def in_order(period: Period, figures: list[Figure], asker: Asker) -> Period:
    """Asks whether the day or the month comes first, where nothing shows it."""
    if not (doubt := period.doubt):
        return period
    text = f"{quoted(doubt.text)} could be in {doubt.month_first:%B %Y} or in {doubt.day_first:%B %Y}."
    options = {"month first": "The month comes before the day.", "day first": "The day comes before the month."}
    answer = asker.ask(Question("ambiguous_date", "order of dates", text, options), figures)
    day = doubt.day_first if answer == "day first" else doubt.month_first
    return Period(day.year, day.month, day.day) if answer else period


class OwnPeriods:
    def __init__(self, table: Table, figures: list[Figure], asker: Asker) -> None:
        self._figures, self._asker, self._source = figures, asker, dict[str, str | None]()
        dated = [each for each in table.label_columns if each.field == "date"]
        starts, ends = ([each for each in dated if word.search(each.heading)] for word in (START, END))
        self.ends = (starts[0], ends[-1]) if starts and ends and starts[0] is not ends[-1] else ()
        """The columns of a bill's first and last day."""
        timing = [each for each in table.label_columns if each.field in ("date", "month")]
        usual = [each for each in timing if not any(label.is_about_the_sheet for label in each.labels)]
        self._ignored = {each for each in dated if each not in (self.ends or usual or dated)}
        self._weekly = {
            each for each in dated if {"week", "wk"} & set(words(each.heading)) or "w/e" in each.heading.lower()
        }

    def _spanning(self, own: dict[Column, Period]) -> Period | None:
        days = [own[each].full_date for each in self.ends if each in own]
        if len(days) == 2 and days[0] and days[1] and days[0] <= days[1]:
            stated = joined([period for each, period in own.items() if each not in self.ends])
            return Period(stated.year, stated.month, span=(days[0], days[1]))
        for column in self._weekly & own.keys():
            if day := own[column].full_date:
                start = day - _WEEK if END.search(column.heading) else day
                return replace(own[column], day=None, span=(start, start + _WEEK))
        return None

    def _of_row(self, row: Row, figures: list[Figure]) -> Period:
        """Where a row gives its month twice, the two must agree."""
        if len(row.periods) == 1 and not self._weekly:
            return in_order(next(iter(row.periods.values())), figures, self._asker)
        own = {
            each: in_order(period, figures, self._asker)
            for each, period in row.periods.items()
            if each not in self._ignored
        }
        if spanning := self._spanning(own):
            return spanning
        whole = {each.name: period for each, period in own.items() if period.first_day or period.doubt}
        if pieces := {each.name: period for each, period in own.items() if each.name not in whole}:
            whole = {" and ".join(pieces): joined(list(pieces.values())), **whole}
        whole = {name: each for name, each in whole.items() if each.month or each.doubt or not each.is_fiscal} or whole
        if all(len({getattr(each, part) for each in whole.values()} - {None}) < 2 for part in ("year", "month")):
            return joined(sorted(whole.values(), key=lambda each: not each.first_day))
        options = {name: f"{quoted(name)} gives the month." for name, period in whole.items() if period.month}
        text = f"{' and '.join(map(quoted, whole))} disagree, as in row {row.line.row + 1}. Which gives the month?"
        key = f"month from {' or '.join(whole)}"
        if key not in self._source:  # it may move figures into any month, so it bears on them all
            self._source[key] = self._asker.ask(Question("periods_disagree", key, text, options), self._figures)
        return whole[self._source[key] or next(iter(options or whole))]

    def read(self) -> dict[Figure, Period]:
        found = {}
        for row, own in grouped(self._figures, lambda each: each.row).items():
            of_row = [self._of_row(row, own)] if row.periods.keys() - self._ignored else []
            above = [in_order(label.period, own, self._asker) for label in row.headings if label.period]
            down = joined([*of_row, *above]) if of_row or above else None
            for figure in own:
                across = None if row.is_detached else figure.column.period
                is_overruled = across and across.month and of_row and of_row[0].first_day
                if across and not is_overruled:
                    found[figure] = joined([in_order(across, [figure], self._asker), *of_row, *above])
                elif down:
                    found[figure] = down
        return found
