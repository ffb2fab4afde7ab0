"""Figures that only ever rise: running totals and meter readings."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, cells, filled, grouped, leave_out
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.words import Hint, Role
from schemas.months import add_months
from schemas.problems import Problem

_OWN, _YEARLY, _MONTHLY = "each stands alone", "running total for the year", "running total for the month"
_METER, _METER_AHEAD = "meter readings", "meter readings at the start of the month"
FIRST_READING = "a reading or running total with none before it to subtract"


def only_rises(values: Sequence[float]) -> bool:
    """Whether a series looks added up: it rises by about its first figure each time, or steadily for long."""
    steps = [later - earlier for earlier, later in pairwise(values)]
    if len(values) < 3 or min(steps) <= 0 or values[0] <= 0 or (max(steps) > 4 * min(steps) and len(values) < 8):
        return False
    is_added_up = all(values[0] * 0.5 < step < values[0] * 2 for step in steps)
    is_like_a_meter = len(values) >= 4 and min(steps) < max(steps) < min(1.6 * min(steps), 0.1 * values[0])
    return (
        is_added_up
        or is_like_a_meter
        or (len(values) >= 6 and len(set(steps)) > 1)
        or (len(values) >= 4 and values[-1] > 2 * values[0] and len(set(steps)) > 1)
    )


def _when(figure: Figure) -> date:
    return figure.day or figure.month or date.min


def _is_suspect(series: list[Figure]) -> bool:
    if series[0].roles & {Role.TO_DATE, Role.READING} or (
        Role.MONTH_TO_DATE in series[0].roles
        and len({each.day for each in series}) > len({each.month for each in series})
    ):
        return True
    if len({_when(each) for each in series}) < len(series) or all(each.is_confirmed for each in series):
        return False
    is_meter = any("meter" in words(each.text) and Hint.QUANTITY not in each.hints for each in series[0].column_labels)
    if is_meter and len(series) > 1 and all(one.amount < later.amount for one, later in pairwise(series)):
        return True
    is_daily = len({each.month for each in series}) < len(series)
    runs = [
        own
        for own in grouped(series, lambda each: each.month if is_daily else _when(each).year).values()
        if len(own) > 2
    ]
    # A total that starts afresh each year or month soon doubles, as a chance run of rises does not.
    latest = [own for own in runs[-1:] if own[-1].amount > 2 * own[0].amount]
    return any(only_rises([each.value or 0 for each in own]) for own in (series, *latest))


def _subtract(series: list[Figure], answer: str) -> None:
    values, times = [each.value or 0 for each in series], [_when(each) for each in series]
    for at, figure in enumerate(series):
        month, before = times[at].replace(day=1), times[at - 1].replace(day=1) if at else None
        is_fresh = before != month and (answer == _MONTHLY or (answer == _YEARLY and month.month == 1))
        if is_fresh:
            continue
        if before not in (month, add_months(month, -1)):
            # Without the reading before it, the rest of its month would be too low as well.
            leave_out(
                [each for each in series if each.month == figure.month and (answer != _METER_AHEAD or each is figure)],
                FIRST_READING,
            )
        elif values[at] < values[at - 1]:
            figure.problem = Problem(
                "negative", f"{figure.text} is below the reading before it. Correct the one that is wrong."
            )
        else:
            figure.change(values[at] - values[at - 1], f"less {series[at - 1].text} in {series[at - 1].address}")
            figure.month = (times[at] - timedelta(1)).replace(day=1) if answer == _METER_AHEAD else figure.month


def check_running(figures: list[Figure], asker: Asker) -> None:
    streams = grouped(
        (each for each in filled(figures) if each.month and each.value),
        lambda each: (each.table.form, each.plant, each.unit, each.material, each.series),
    )
    by_series: dict[tuple[tuple[str, ...], str], list[list[Figure]]] = {}
    for own in streams.values():
        by_series.setdefault((own[0].table.form, own[0].series), []).append(sorted(own, key=_when))
    options = {
        _OWN: "Each figure is its own period's.",
        _YEARLY: "Each is the year so far: the one before is subtracted.",
        _MONTHLY: "Each is the month so far.",
        _METER: "Each is a meter's reading at the end of its day or month: the one before is subtracted.",
        _METER_AHEAD: "Each is a reading on the first of a month, and closes the month before.",
    }
    for (_, name), alike in by_series.items():
        suspects = [own for own in alike if _is_suspect(own) and not own[0].table.is_documented]
        # Among many series, a few rise by chance.
        is_doubtful = len(suspects) * 2 >= sum(len(own) > 2 for own in alike) or any(len(own) > 7 for own in suspects)
        for own in alike:
            key = f"running totals in {name or 'the figures'} of {own[0].unit or own[0].process}"
            text = f"The figures in {cells(own)} only ever rise, or are headed as if they did. What are they?"
            ask = asker.ask if is_doubtful and any(own is each for each in suspects) else asker.offer
            whose = f"of {subject}" if (subject := own[0].unit or own[0].process) else f"in {cells(own)}"
            neutral = f"Are the figures {whose} running totals or meter readings?"
            if (answer := ask(Question("only_rises", key, text, options, neutral=neutral), own)) and answer != _OWN:
                _subtract(own, answer)
