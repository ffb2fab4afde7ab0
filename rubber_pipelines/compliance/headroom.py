"""How much each rolling limit leaves for next month, and when it would be crossed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from rubber_pipelines.compliance.series import ByMonth, Series, period_months, total
from schemas.months import add_months, month_range
from schemas.tables.compliance import Headroom

RECENT_MONTHS = 3
HORIZON_MONTHS = 24


def _recent(series: Series, through: date) -> list[date]:
    usable = [
        month
        for month in period_months("rolling_12", through)
        if month in series.activity and month not in series.missing
    ]
    return usable[-RECENT_MONTHS:]


def _projected(series: Series, through: date) -> Series:
    """The series with the recent rate in every future month that a plan has not filled."""
    recent = _recent(series, through)
    ahead = [month for month in _horizon(through) if month not in series.activity] if recent else []

    def extended(amounts: ByMonth) -> ByMonth:
        return amounts | dict.fromkeys(ahead, total(amounts, recent) / max(len(recent), 1))

    return replace(
        series,
        amounts={name: extended(each) for name, each in series.amounts.items()},
        activity=extended(series.activity),
    )


def _horizon(through: date) -> list[date]:
    return month_range(add_months(through, 1), add_months(through, HORIZON_MONTHS))


def _crossing(periods: list[Series], through: date) -> date | None:
    projected = [_projected(series, through) for series in periods]
    for month in _horizon(through):
        for series in projected:
            if series.limit.in_force(month) and series.is_exceeded(series.value(month)[0]):
                return month
    return None


def _headroom(series: Series, periods: list[Series], through: date) -> Headroom:
    limit, month = series.limit, add_months(through, 1)
    dropped, *kept = period_months("rolling_12", through)
    result = Headroom(
        limit_id=limit.limit_id,
        plant_id=limit.plant_id,
        month=month,
        limit_value=limit.limit,
        limit_unit=limit.limit_unit,
        crossing_month=_crossing(periods, through),
        is_projected=bool(_recent(series, through)),
        is_complete=series.is_complete(kept),
    )
    if series.is_average or (series.activity.keys().isdisjoint(kept) and not result.is_complete):
        return result
    recent = _recent(series, through)
    components = list(series.amounts.values()) or [{}]
    rooms = [limit.limit - total(each, kept) / series.size for each in components]
    rates = [total(each, recent) / series.size / max(len(recent), 1) for each in components]
    tightest = rooms.index(min(rooms))
    # Under SINGLE_HAP, the HAP that binds throughput need not be the one nearest the limit.
    scale = min((max(room, 0) / rate for room, rate in zip(rooms, rates, strict=True) if rate), default=None)
    recent_kg = total(series.activity, recent) / len(recent) if recent and series.activity_unit == "kg" else 0
    return replace(
        result,
        dropping_out=components[tightest].get(dropped, 0) / series.size if series.is_complete([dropped]) else None,
        headroom=rooms[tightest],
        recent_rate=rates[tightest] if recent else None,
        throughput_pct=None if scale is None else 100 * scale,
        throughput_kg=scale * recent_kg if scale is not None and recent_kg else None,
    )


def headroom(all_series: list[Series], through: date) -> Iterator[Headroom]:
    month = add_months(through, 1)
    by_limit = defaultdict(list)
    for series in all_series:
        is_open = series.plant.first_month <= through and (
            series.plant.in_force(month) or series.plant.source_file == "feeds"
        )
        if series.limit.period == "rolling_12" and is_open:
            by_limit[series.plant.plant_id, series.limit.limit_id].append(series)
    for periods in by_limit.values():
        yield from (_headroom(series, periods, through) for series in periods if series.limit.in_force(month))
