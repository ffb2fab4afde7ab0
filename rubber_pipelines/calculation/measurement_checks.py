"""Where measurements leave a month incomplete, or may not mean what they seem to."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from plant_feeds.registry.model import Registry, group
from rubber_pipelines.calculation.measurements import Measurements, UnitMonth
from schemas.months import month_range
from schemas.problems import Finding, some
from schemas.tables.registry import Control, SiteFactor


def gaps(measurements: Measurements, registry: Registry, through: date) -> dict[UnitMonth, str]:
    """Unit-months that are incomplete although something was sent, each with the reason."""
    hours: dict[UnitMonth, float] = defaultdict(float)
    for row in measurements.hours:
        hours[row.plant_id, row.unit_id, row.month] += row.operating_hours
    found = {}
    first_measured: dict[tuple[Any, str], date] = {}
    monitored: dict[tuple[UnitMonth, str], list[float]] = defaultdict(list)
    for each in measurements.all:
        plant_id, _, month = key = each.unit_month
        unit = registry.unit_in(plant_id, each.unit_id, month)
        if unit and unit.process == "measured" and each.factor.method not in ("spill", "stack_test"):
            stream = (unit, each.factor.pollutant_id)
            first_measured[stream] = min(month, first_measured.get(stream, month))
        if each.factor.method == "monitor":
            monitored[key, each.factor.pollutant_id].append(each.quantity * each.per_quantity)
    for (unit, name), first in first_measured.items():
        for month in month_range(first, min(unit.last_month or through, through)):
            key = (unit.plant_id, unit.unit_id, month)
            if hours.get(key) != 0 and not measurements.covers(key, name):
                found[key] = f"{unit.unit_id} has no factor, and its {name} was not measured."
    for test in measurements.tests:
        for month in month_range(test.first_month, min(test.last_month or through, through)) if test.is_hourly else ():
            key = (test.plant_id, test.unit_id, month)
            if key not in hours and not measurements.covers(key, test.factor.pollutant_id):
                found[key] = f"The stack test of {test.unit_id} is an hourly rate, and needs the operating hours."
    for (key, name), periods in monitored.items():
        if math.fsum(periods) < 0.99 * hours.get(key, 0):
            found[key] = f"The {name} monitor of {key[1]} covers {math.fsum(periods):g} of {hours[key]:g} hours."
    return found


def cautions(measurements: Measurements, registry: Registry, through: date) -> Iterator[Finding]:
    controls = group(registry.rows(Control), "plant_id", "unit_id")
    firsts = {(each.factor.method, each.row.plant_id, each.unit_id): each.row for each in reversed(measurements.all)}
    at_outlet: list[Any] = [test.first_run for test in measurements.tests if test.factor.is_after_control]
    at_outlet += [row for (method, _, _), row in firsts.items() if method == "monitor"]
    for row in at_outlet:
        if any(unit.capture_pct < 100 for unit in registry.units[row.plant_id, row.unit_id]):
            message = f"{row.unit_id} captures under 100%. This measurement cannot see the rest, which is not counted."
            yield row.finding("fugitive_not_measured", message, "warning")
    for (method, plant_id, unit_id), row in firsts.items():
        if method == "mass_balance" and (devices := {each.device_id for each in controls.get((plant_id, unit_id), ())}):
            message = (
                f"The balance of {unit_id} is taken as before {some(sorted(devices))}. "
                "No stream may be what that removes."
            )
            yield row.finding("balance_before_control", message, "warning")
    dated: list[tuple[Any, Any]] = [
        (test, test.first_run) for test in measurements.tests if test.factor.is_after_control
    ]
    dated += [(factor, factor) for factor in registry.rows(SiteFactor) if factor.is_after_control]
    for period, row in dated:
        for control in controls.get((row.plant_id, row.unit_id), ()):
            if control.overlaps(period) and (control.last_month or through) < min(
                period.last_month or through, through
            ):
                message = (
                    f"This is after control, and still applies although {control.device_id} ended or changed in "
                    f"{control.last_month:%Y-%m}. Give it a last_month if it no longer holds."
                )
                yield row.finding("control_changed", message, "warning")
    used = {each.unit_month for each in measurements.all if each.factor.method in ("stack_test", "monitor")}
    for row in measurements.hours:
        if row.operating_hours and (row.plant_id, row.unit_id, row.month) not in used:
            message = f"{row.unit_id} has no hourly rate or monitor in {row.month:%Y-%m}, so these hours are not used."
            yield row.finding("hours_unused", message, "warning")
