"""Figures that cover a run of days, such as bills and weeks."""

from collections import Counter
from copy import copy
from datetime import date, timedelta

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, grouped, leave_out
from plant_feeds.layout.labels.periods import last_day

_SPREAD, _BY_END, _BY_START, _AS_NAMED = "spread", "month of the end", "month of the start", "the month given"
PARTLY_COVERED = "days of a month that the file covers only in part"


def _days(figure: Figure, ends_are_starts: bool) -> list[date]:
    start, end = figure.span or (date.min, date.min)
    return [start + timedelta(step) for step in range(max(1, (end - start).days + (not ends_are_starts)))]


def _spread(figures: list[Figure], ends_are_starts: bool) -> list[Figure]:
    shares, covered = [], {day for figure in figures for day in _days(figure, ends_are_starts)}
    in_month = Counter(day.replace(day=1) for day in covered)
    for figure in figures:
        days = _days(figure, ends_are_starts)
        for month, count in Counter(day.replace(day=1) for day in days).items():
            share = copy(figure)
            share.month, share.day = month, None
            if count < len(days):
                share.change((figure.value or 0) * count / len(days), f"{count} of its {len(days)} days")
            leave_out([share], PARTLY_COVERED if in_month[month] < last_day(month).day else "")
            shares.append(share)
    return shares


def _ends_are_starts(figures: list[Figure]) -> bool:
    """Whether one bill starts on the day on which the last one ends, so that the day belongs to the later."""
    spans = {each.span for each in figures if each.span}
    is_monthly = all(start.day == end.day and start != end for start, end in spans)
    return is_monthly or bool(
        {start for start, end in spans if start != end} & {end for start, end in spans if start != end}
    )


def place_spans(figures: list[Figure], asker: Asker) -> list[Figure]:
    """Returns the figures, with one for each month of those that are spread."""
    spanning = [each for each in filled(figures) if each.span and (each.span[1] - each.span[0]).days < 400]
    if not spanning:
        return figures
    is_chained = _ends_are_starts(spanning)
    ends = {
        each: (days[0].replace(day=1), days[-1].replace(day=1))
        for each in spanning
        for days in [_days(each, is_chained)]
    }
    answer: str | None = _BY_START
    if crossing := [each for each, (first, last) in ends.items() if first != last]:
        options = {
            **(
                {_AS_NAMED: "Each counts in the month that its row gives."}
                if all(each.month for each in spanning)
                else {}
            ),
            _SPREAD: "Each is spread evenly over its days. A month counts once all its days are covered.",
            _BY_END: "Each counts in the month in which it ends.",
            _BY_START: "Each counts in the month in which it starts.",
        }
        text = f"The figures in {cells(crossing)} cover days of two months. How should they count?"
        answer = asker.ask(Question("spans_months", "figures that span months", text, options), spanning) or next(
            iter(options)
        )
    if answer == _SPREAD:
        streams = grouped(spanning, lambda each: (each.plant, each.unit, each.material)).values()
        return [
            *(each for each in figures if each not in ends),
            *(share for own in streams for share in _spread(own, is_chained)),
        ]
    for figure, (first, last) in ends.items():
        figure.month = figure.month if answer == _AS_NAMED else last if answer == _BY_END else first
    return figures
