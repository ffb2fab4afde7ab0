"""Stack tests: a stack's runs are averaged and stacks are added, into a factor or an hourly rate."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from plant_feeds.feeds.measured_rates import run_arithmetic, run_kg_per_hour
from plant_feeds.registry.model import group
from rubber_pipelines.methods.case import Concern
from rubber_pipelines.methods.periods import change_months, runs_of_months
from schemas.measures import MEASURES, Measure
from schemas.months import add_months
from schemas.problems import some
from schemas.table import Dated
from schemas.tables.calculation import Factor
from schemas.tables.feeds import StackTestRun
from schemas.tables.registry import Unit
from schemas.text import id_key

_NO_END = date.max.replace(day=1)


def _stack(run: StackTestRun) -> str:
    return id_key(run.stack_id or "")


def _mean(runs: Sequence[StackTestRun], size_of: Callable[[Measure], float]) -> float:
    """RMA (1999) and EPA (2008): half the detection limit for a run, and "not detected" if no run found any."""
    if all(run.is_non_detect for run in runs):
        return 0.0
    return fmean(
        run_kg_per_hour(run)
        / (
            run.process_rate_per_hour * size_of(MEASURES[run.process_rate_unit or ""])
            if run.process_rate_per_hour
            else 1
        )
        / (2 if run.is_non_detect else 1)
        for run in runs
    )


def _cited(runs: Sequence[StackTestRun]) -> str:
    rows = some(sorted(run.source_row or 0 for run in runs), 20)
    return f"{runs[0].source or 'Stack test'} of {runs[0].month:%Y-%m}: {runs[0].source_file}, rows {rows}"


@dataclass(frozen=True)
class StackTest(Dated):
    """What the tests in force say of one pollutant, on one side of a unit's controls."""

    first_month: date
    last_month: date | None
    stacks: tuple[tuple[StackTestRun, ...], ...]
    untested: tuple[str, ...] = ()
    """The unit's other stacks."""

    @property
    def first_run(self) -> StackTestRun:
        return min((runs[0] for runs in self.stacks), key=lambda run: run.month)

    @property
    def is_hourly(self) -> bool:
        return not self.first_run.process_rate_unit

    def has_lapsed(self, month: date, tests: Sequence["StackTest"]) -> bool:
        """True if it has ended, and none of the unit's tests has taken its place."""
        return (self.last_month or month) < month and not any(
            self.first_month < each.first_month <= month and each.first_run.pollutant == self.first_run.pollutant
            for each in tests
        )

    def factor_at(self, unit: Unit, size_of: Callable[[Measure], float] = lambda _: 1.0) -> Factor:
        """`size_of` gives the activity in one unit of a process rate."""
        run, every_run = self.first_run, [run for runs in self.stacks for run in runs]
        is_undetected = all(run.is_non_detect for run in every_run)
        # A duct ahead of the controls carries only what was captured, so the whole is larger.
        is_part = not run.is_after_control and 0 < unit.capture_pct < 100
        return Factor(
            pollutant_id=run.pollutant,
            factor=math.fsum(_mean(runs, size_of) for runs in self.stacks),
            published_factor="not detected" if is_undetected else "; ".join(map(run_arithmetic, every_run)),
            adjustment=100 / unit.capture_pct if is_part else 1.0,
            adjustment_reason=f"The sampled duct carries the {unit.capture_pct:g}% that is captured."
            if is_part
            else None,
            method="stack_test",
            factor_basis="stack_test",
            citation="; ".join(map(_cited, self.stacks)),
            is_below_detection=is_undetected,
            is_after_control=run.is_after_control,
            release="stack" if run.is_after_control else "by_capture",
        )

    def concerns(self) -> Iterator[Concern]:
        if self.untested:
            run = self.first_run
            yield Concern(
                "stack_not_tested",
                run.pollutant,
                f"The {'outlet' if run.is_after_control else 'inlet'} test leaves out the stack {some(self.untested)}.",
                "Send a test of the same kind for each stack, with a concentration of 0 for one that carries none. "
                "Give an inlet the same stack as its outlet (column stack_id).",
                run,
            )


def _each_stack(history: list[StackTestRun]) -> Iterator[StackTest]:
    """A test holds until its stack is tested again. An inlet test outlasts outlet tests, which cannot see as much."""
    together: dict[tuple[date, str, bool], list[StackTestRun]] = {}
    for run in sorted(history, key=lambda run: (run.month, _stack(run), run.run)):
        together.setdefault((run.month, _stack(run), run.is_after_control), []).append(run)
    for (month, stack, is_outlet), runs in together.items():
        ends = [
            add_months(later, -1)
            for later, other, is_later_outlet in together
            if later > month and (stack == other or not (stack and other)) and (is_outlet or not is_later_outlet)
        ]
        yield StackTest(month, min(filter(None, [*ends, runs[0].last_month]), default=None), (tuple(runs),))


def _added(singles: list[StackTest], names: dict[str, str]) -> Iterator[StackTest]:
    for start, end in runs_of_months(min(each.first_month for each in singles), _NO_END, change_months(singles)):
        if stacks := tuple(each.stacks[0] for each in singles if each.in_force(start)):
            tested = {_stack(runs[0]) for runs in stacks}
            untested = () if "" in tested else tuple(name for key, name in sorted(names.items()) if key not in tested)
            yield StackTest(start, None if end == _NO_END else end, stacks, untested)


def stack_tests(runs: list[StackTestRun]) -> dict[tuple[str, str], list[StackTest]]:
    """By plant and unit."""
    tests: dict[tuple[str, str], list[StackTest]] = {}
    for key, own in group(runs, "plant_id", "unit_id").items():
        names = {_stack(run): run.stack_id for run in own if run.stack_id}
        kinds: dict[tuple[str, bool, bool], list[StackTest]] = {}
        for pollutant, history in group(own, "pollutant").items():
            for each in _each_stack(history):
                kinds.setdefault((pollutant, each.first_run.is_after_control, each.is_hourly), []).append(each)
        tests[key] = [test for singles in kinds.values() for test in _added(singles, names)]
    return tests
