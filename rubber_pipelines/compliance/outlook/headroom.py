"""How much each rolling or calendar-year limit leaves for next month, and when it would be crossed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from rubber_pipelines.compliance.permits.series import ByMonth, Series, mean, period_months, total
from schemas.months import WINDOW, add_months, month_range
from schemas.tables.compliance import Headroom

HORIZON_MONTHS = 24


def horizon(through: date) -> list[date]:
    return month_range(add_months(through, 1), add_months(through, HORIZON_MONTHS))


def _projected(series: Series, through: date) -> Series:
    """An estimate: the recent rate in each month that lacks data, and in each to come that a plan has not filled."""
    recent = series.recent(through)
    if not recent:
        return series
    ahead = [month for month in horizon(through) if month not in series.activity]
    lacking = series.lacking(period_months("rolling_12", through)) if series.is_total else []
    return series.filled([*lacking, *ahead], recent)


def _crossing(periods: list[Series], through: date) -> date | None:
    projected = [_projected(series.contenders(), through) for series in periods]
    for month in horizon(through):
        for series in projected:
            if series.limit.in_force(month) and series.is_outside(series.worst_value(month), month):
                return month
    return None


def _rooms(series: Series, kept: list[date]) -> dict[str, float]:
    """By component. Unspeciated HAP counts against each HAP, and against one that has not been named yet."""
    left = series.limit.limit - total(series.unspeciated, kept) / series.size
    return {name: left - total(each, kept) / series.size for name, each in (series.amounts or {"": {}}).items()}


def _with_room(result: Headroom, series: Series, kept: list[date], through: date) -> Headroom:
    month, recent, rooms = result.month, series.recent(through), _rooms(series, kept)
    tightest = min(rooms, key=rooms.__getitem__)
    amounts: dict[str, ByMonth] = {name: series.amounts.get(name, {}) for name in rooms}
    dropped = add_months(month, -WINDOW)
    is_dropped_known = series.limit.period == "rolling_12" and not series.lacking([dropped])
    result = replace(
        result,
        known=total(amounts[tightest], kept) / series.size,
        dropping_out=amounts[tightest].get(dropped, 0) / series.size if is_dropped_known else None,
        recent_rate=mean(amounts[tightest], recent) / series.size if recent else None,
    )
    if not result.is_complete:
        estimate = min(_rooms(series.filled(series.lacking(kept), recent), kept).values()) if recent else None
        is_over = result.known is not None and result.known > series.limit.limit
        return replace(result, headroom=rooms[tightest] if is_over else None, estimated_headroom=estimate)

    def next_rate(name: str | None, own: ByMonth) -> float:
        return (mean(own, recent) + series.after_devices.get(name, {}).get(month, 0)) / series.size

    rates = {name: next_rate(name, own) + next_rate(None, series.unspeciated) for name, own in amounts.items()}
    # Under SINGLE_HAP, the HAP that binds throughput need not be the one nearest the limit.
    scale = min((max(rooms[name], 0) / rate for name, rate in rates.items() if rate), default=None)
    scale = scale if result.is_projected else None
    recent_kg = mean(series.activity, recent) if series.activity_unit == "kg" else 0
    return replace(
        result,
        headroom=rooms[tightest],
        throughput_pct=None if scale is None else 100 * scale,
        throughput_kg=scale * recent_kg if scale is not None and recent_kg else None,
    )


def _headroom(series: Series, periods: list[Series], through: date) -> Headroom:
    limit, month = series.limit, add_months(through, 1)
    kept = period_months(limit.period, month)[:-1]
    result = Headroom(
        limit_id=limit.limit_id,
        plant_id=limit.plant_id,
        month=month,
        limit_value=limit.limit,
        limit_unit=limit.limit_unit,
        period=limit.period,
        crossing_month=_crossing(periods, through),
        is_projected=bool(series.recent(through)) and series.can_project,
        is_complete=not series.lacking(kept),
        is_partial_hap=not series.partial_hap.isdisjoint([*kept, *series.recent(through)]),
        note=" ".join(series.outlook) or None,
    )
    if not series.is_total or (series.activity.keys().isdisjoint(kept) and not result.is_complete):
        return result
    return _with_room(result, series, kept, through)


def has_headroom(series: Series, through: date) -> bool:
    """A month's limit starts afresh, and neither a content nor a minimum total is used up."""
    limit, plant = series.limit, series.plant
    is_open = plant.first_month <= through and (plant.in_force(add_months(through, 1)) or plant.source_file == "feeds")
    is_used_up = limit.basis != "content" and not (series.is_total and limit.is_minimum)
    return is_open and is_used_up and limit.period != "month"


def headroom(all_series: list[Series], through: date) -> Iterator[Headroom]:
    by_limit = defaultdict(list)
    for series in all_series:
        if has_headroom(series, through):
            by_limit[series.plant.plant_id, series.limit.limit_id].append(series)
    for periods in by_limit.values():
        current = [series for series in periods if series.limit.in_force(add_months(through, 1))]
        yield from (_headroom(series, periods, through) for series in current)
