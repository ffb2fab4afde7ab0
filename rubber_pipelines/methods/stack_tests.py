"""Stack tests: runs averaged into a factor or an hourly rate. Equations 1 to 4 of the NPI manual, appendix A."""

from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean

from plant_feeds.registry.model import group
from schemas.measures import M3_PER_FT3, MEASURES
from schemas.months import add_months
from schemas.problems import some
from schemas.table import Dated
from schemas.tables.calculation import Factor
from schemas.tables.feeds import StackTestRun
from schemas.tables.registry import Unit
from schemas.text import show

ZERO_CELSIUS = 273
"""In kelvin, as the manual rounds it."""


@dataclass(frozen=True)
class StackTest(Dated):
    plant_id: str
    unit_id: str
    first_month: date
    last_month: date | None
    is_hourly: bool
    factor: Factor
    first_run: StackTestRun

    def factor_at(self, unit: Unit) -> Factor:
        """A duct ahead of the controls carries only what was captured, so the whole is larger."""
        if self.factor.is_after_control or unit.capture_pct in (0, 100):
            return self.factor
        reason = f"The sampled duct carries the {unit.capture_pct:g}% that is captured."
        return replace(self.factor, adjustment=100 / unit.capture_pct, adjustment_reason=reason)


def _moisture_pct(run: StackTestRun) -> float:
    if run.moisture_pct is not None:
        return run.moisture_pct
    water = (run.moisture_g or 0) / 1000 / (run.sample_m3 or 1)
    return 100 * water / (water + run.gas_density_kg_per_m3)


def _kg_per_hour(run: StackTestRun) -> tuple[float, str]:
    """One run's emission rate, and its arithmetic."""
    is_catch = run.catch_g is not None
    grams = (run.catch_g or 0) / (run.sample_m3 or 1) if is_catch else (run.concentration_ug_per_m3 or 0) / 1e6
    steps = [f"{show(grams)} g/m3"]
    if run.flow_scfm:
        flow = run.flow_scfm * M3_PER_FT3 / 60
    else:
        flow = (
            (run.dry_flow_m3_per_s or run.wet_flow_m3_per_s or 0)
            * ZERO_CELSIUS
            / (ZERO_CELSIUS + (run.temperature_c or 0))
        )
    if run.wet_flow_m3_per_s:
        flow *= 1 - _moisture_pct(run) / 100
        steps.append(f"{_moisture_pct(run):.1f}% moisture")
    rate = grams * flow * 3.6
    return rate, f"run {run.run}: {', '.join(steps)}, {show(rate)} kg/h{' (not detected)' * run.is_non_detect}"


def _activity_per_hour(run: StackTestRun) -> float:
    if run.process_rate_per_hour is None:
        return 1.0
    measure = MEASURES[run.process_rate_unit or ""]
    return run.process_rate_per_hour * (measure.kg or measure.mmscf or 0)


def _factor(runs: list[StackTestRun]) -> Factor:
    first = runs[0]
    rates = [_kg_per_hour(run) for run in runs]
    is_undetected = all(run.is_non_detect for run in runs)
    # RMA (1999) and EPA (2008): half the detection limit for a run, and "not detected" if no run found any.
    values = [
        rate / _activity_per_hour(run) / (2 if run.is_non_detect else 1)
        for (rate, _), run in zip(rates, runs, strict=True)
    ]
    rows = some(sorted(run.source_row or 0 for run in runs), 20)
    return Factor(
        pollutant_id=first.pollutant,
        factor=0.0 if is_undetected else fmean(values),
        published_factor="not detected" if is_undetected else "; ".join(arithmetic for _, arithmetic in rates),
        method="stack_test",
        factor_basis="stack_test",
        citation=f"{first.source or 'Stack test'} of {first.month:%Y-%m}: {first.source_file}, rows {rows}",
        is_below_detection=is_undetected,
        is_after_control=first.is_after_control,
        release="stack" if first.is_after_control else "by_capture",
    )


def stack_tests(runs: list[StackTestRun]) -> list[StackTest]:
    """Each test applies from its month until the unit's next test of that pollutant."""
    tests = []
    for history in group(runs, "plant_id", "unit_id", "pollutant").values():
        by_month = sorted(group(history, "month").items())
        ends = [*(add_months(month, -1) for month, _ in by_month[1:]), None]
        for (month, together), end in zip(by_month, ends, strict=True):
            together.sort(key=lambda run: run.run)
            run = together[0]
            last = min(filter(None, [end, run.last_month]), default=None)
            tests.append(
                StackTest(run.plant_id, run.unit_id, month, last, not run.process_rate_unit, _factor(together), run)
            )
    return tests
