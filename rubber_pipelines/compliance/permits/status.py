"""Each limit's status in each month."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from rubber_pipelines.compliance.permits.gaps import MISSING
from rubber_pipelines.compliance.permits.series import Series, period_months, significant
from schemas.months import add_months, month_range
from schemas.problems import some
from schemas.tables.compliance import LimitStatus
from schemas.tables.limits import SINGLE_HAP

APPROACHING_PCT = 80
BEFORE_RECORDS = (
    "Before the plant's records. Add those months, or, if it emitted nothing, mark the plant as new "
    "(set-up sheet plants, column is_new_plant)."
)
_MOST_REASONS = 8
_UNSPECIATED = "Unspeciated HAP could take one HAP over the limit. Name the species in the contents or factors."
_COUNTED_TWICE = (
    "It divides by several processes' throughput, and is over the limit if they handle the same goods. Name the units "
    "to divide by (set-up sheet limits, column per_unit_ids)."
)
_YEAR_OPEN = "The year is not over, and the minimum is not yet met."


def spans(months: list[date]) -> str:
    """Such as `2025-01 to 2025-03, 2025-07`."""
    starts = [month for month in months if add_months(month, -1) not in months]
    ends = [month for month in months if add_months(month, 1) not in months]
    return some(f"{a:%Y-%m}" if a == b else f"{a:%Y-%m} to {b:%Y-%m}" for a, b in zip(starts, ends, strict=True))


def _reasons(series: Series, lacking: list[date]) -> list[str]:
    """Why these months are incomplete: each reason once, with its months."""
    by_reason = defaultdict(list)
    for month in lacking:
        for why in [BEFORE_RECORDS] if month < series.plant.first_month else series.gaps[month]:
            by_reason[why].append(month)
    return [f"{spans(own)}: {why}" for why, own in sorted(by_reason.items(), key=lambda each: MISSING in each[0])]


def _used_pct(series: Series, value: float | None, limit: float) -> float | None:
    if value is None:
        return None
    if series.limit.basis == "reduction":
        used, allowed = 100 - value, 100 - limit
    else:
        used, allowed = (limit, value) if series.limit.is_minimum else (value, limit)
    return 100 * max(used, 0) / allowed if allowed > 0 else None


def status_in(series: Series, month: date) -> LimitStatus:
    limit, months = series.limit, period_months(series.limit.period, month)
    value, component = series.value(month)
    lacking = series.lacking(months)
    notes = _reasons(series, lacking)
    is_outside = series.is_outside(value, month)
    if series.unspeciated and not limit.is_minimum and series.is_outside(worst := series.worst_value(month), month):
        notes += [_UNSPECIATED] * (worst != value)
    if series.per_one_process and not is_outside:
        once = replace(series, per=series.per_one_process)
        notes += [_COUNTED_TWICE] * series.is_outside(once.value(month)[0], month)
    if limit.is_minimum and series.is_total and is_outside:
        # More months can only raise a total, so a part of one proves no shortfall.
        notes += [_YEAR_OPEN] * (limit.period == "calendar_year" and month.month < 12)
        is_outside = not notes
    used_pct = _used_pct(series, value, series.limit_in(month))
    is_near = value and (used_pct is None or significant(used_pct) >= APPROACHING_PCT)
    recent = series.recent(month) if lacking and series.is_total else []
    behind = [each for each in months if (component, each) in series.materials] if series.materials else []
    shares = series.amounts.get(component or "", {})
    worst_month = (min if limit.is_minimum else max)(behind, key=shares.__getitem__, default=month)
    more = [f"And {len(notes) - _MOST_REASONS} more."] * (len(notes) > _MOST_REASONS)
    return LimitStatus(
        limit_id=limit.limit_id,
        plant_id=limit.plant_id,
        month=month,
        pollutant=limit.pollutant,
        period=limit.period,
        value=value,
        comparator=limit.comparator,
        limit_value=series.limit_in(month),
        limit_unit=limit.limit_unit,
        used_pct=used_pct,
        status="exceeded" if is_outside else "incomplete" if notes else "approaching" if is_near else "ok",
        is_complete=not notes,
        highest_hap=component or None if limit.pollutant == SINGLE_HAP else None,
        material_id=series.materials.get((component or "", worst_month)),
        basis=limit.basis,
        description=series.description,
        citation=limit.citation,
        rule=series.rules[0].rule if series.rules else None,
        is_partial_hap=not series.partial_hap.isdisjoint(months),
        estimated_value=series.filled(lacking, recent).value(month)[0] if recent else None,
        note="\n".join([*notes[:_MOST_REASONS], *more]) or None,
    )


def limit_status(all_series: list[Series], through: date) -> Iterator[LimitStatus]:
    for series in map(Series.contenders, all_series):
        months = month_range(series.plant.first_month, min(series.plant.last_month or through, through))
        yield from (status_in(series, month) for month in months if series.limit.in_force(month))
