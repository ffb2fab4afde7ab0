"""The site's own factors for a unit, material and month: those of its stack tests and of registry/factors."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial

from plant_feeds.feeds.conversion import activity_in, most_factor
from plant_feeds.registry.model import Registry, group
from rubber_pipelines.calculation.control_book import ControlBook
from rubber_pipelines.methods.case import Concern, Given, Site
from rubber_pipelines.methods.controls import Ended
from rubber_pipelines.methods.stack_tests import StackTest
from schemas.measures import Measure, find_ratio
from schemas.problems import Problem
from schemas.processes import PROCESSES
from schemas.table import Dated
from schemas.tables.calculation import Factor
from schemas.tables.feeds import StackTestRun
from schemas.tables.registry import Material, SiteFactor, Unit

Tests = Mapping[tuple[str, str], Sequence[StackTest]]
UNUSABLE = "unusable_factor"
_SCOPES = {3: "unit", 2: "plant", 1: "company"}


def unusable(row: SiteFactor | StackTestRun, cause: str) -> Concern:
    reason = f"The factor in {row.where} is held back. {cause}"
    return Concern(UNUSABLE, row.pollutant, reason, "Correct the row, or the unit or material that it is for.", row)


class SiteFactors:
    def __init__(self, registry: Registry, tests: Tests, controls: ControlBook) -> None:
        self._registry, self._tests, self._controls = registry, tests, controls
        self._rows = group(registry.rows(SiteFactor), "plant_id", "unit_id")

    def rows(self, plant_id: str, unit_id: str) -> list[SiteFactor]:
        scopes = ((plant_id, unit_id), (plant_id, None), (None, None))
        return [factor for scope in scopes for factor in self._rows.get(scope, ())]

    def dated(self, plant_id: str, unit_id: str) -> list[Dated]:
        return [*self.rows(plant_id, unit_id), *self._tests.get((plant_id, unit_id), ())]

    def has_outlets(self, plant_id: str, unit_id: str) -> bool:
        runs = [test.first_run for test in self._tests.get((plant_id, unit_id), ())]
        return any(each.is_after_control for each in self.rows(plant_id, unit_id)) or any(
            run.is_after_control for run in runs
        )

    def _applying(self, unit: Unit, material: Material | None) -> list[SiteFactor]:
        is_rubber = PROCESSES[unit.process].method == "rubber"
        return [
            row
            for row in self.rows(unit.plant_id, unit.unit_id)
            if row.process in (None, unit.process)
            and row.material_id in (None, material and material.material_id)
            and (is_rubber or row.unit_id or row.process or row.material_id)
        ]

    def _ended(self, unit: Unit, rows: Sequence[SiteFactor], month: date) -> tuple[SiteFactor, ...]:
        """A material's contents speak for every pollutant, and the HAP line is always there."""
        if PROCESSES[unit.process].needs_contents:
            return ()
        plant = self._registry.plants.get(unit.plant_id)
        first = max(unit.first_month or date.min, plant.first_month if plant else date.min)
        return tuple(
            row for row in rows if row.factor and row.pollutant != "HAP" and first <= (row.last_month or month) < month
        )

    def is_renewed(self, unit: Unit, pollutant: str, after: date, month: date) -> bool:
        """True if a factor or test that starts after a month has taken over."""
        key = unit.plant_id, unit.unit_id
        own: list[Dated] = [row for row in self.rows(*key) if row.pollutant == pollutant]
        own += [test for test in self._tests.get(key, ()) if test.first_run.pollutant == pollutant]
        return any(each.in_force(month) and (each.first_month or after) > after for each in own)

    def _as_factor(self, row: SiteFactor, size_of: Callable[[Measure], float]) -> Factor:
        kg, per = find_ratio(row.factor_unit, self._registry.country_of(row.plant_id))
        scope = _SCOPES[row.specificity[0]]
        return Factor(
            pollutant_id=row.pollutant,
            factor=row.factor * kg / size_of(per),
            published_factor=f"{row.factor:g} {row.factor_unit}",
            method="site_factor",
            factor_basis=f"{scope}_and_material" if row.material_id else scope,
            citation=f"{row.source} ({row.where})",
            is_after_control=row.is_after_control,
            release="stack" if row.is_after_control else "by_capture",
        )

    def ended(self, unit: Unit, row: SiteFactor | StackTestRun, month: date) -> Ended | None:
        since = row.first_month if isinstance(row, SiteFactor) else row.month
        pollutant = self._registry.pollutants[row.pollutant]
        if not row.is_after_control:
            return None
        ended = self._controls.ended(unit, pollutant, since, month)
        return ended if ended or since else self._controls.yet_to_start(unit, pollutant, month, row.last_month)

    def of(self, unit: Unit, material: Material | None, month: date, activity_unit: str) -> Site:
        tests = self._tests.get((unit.plant_id, unit.unit_id), ())
        if not (tests or self._rows) or unit.process in ("count", "measured"):
            return Site()
        size_of = partial(activity_in, activity_unit=activity_unit, unit=unit, material=material)
        concerns: list[Concern] = []

        def layer(sources: Sequence[SiteFactor | StackTest]) -> tuple[Given, ...]:
            found = []
            for each in sources:
                row = each if isinstance(each, SiteFactor) else each.first_run
                try:
                    factor = (
                        self._as_factor(each, size_of)
                        if isinstance(each, SiteFactor)
                        else each.factor_at(unit, size_of)
                    )
                except Problem as problem:
                    concerns.append(unusable(row, problem.message))
                except ArithmeticError:
                    concerns.append(unusable(row, "It is beyond belief."))
                else:
                    if factor.adjusted <= most_factor(activity_unit):
                        found.append(Given(factor, row, self.ended(unit, row, month)))
                    else:
                        concerns.append(
                            unusable(row, f"{factor.adjusted:.3g} kg per {activity_unit} is beyond belief.")
                        )
            return tuple(found)

        by_rate = [test for test in tests if not test.is_hourly]
        current = sorted((test for test in by_rate if test.in_force(month)), key=lambda test: test.first_month)
        rows = self._applying(unit, material)
        ranks = sorted(group([row for row in rows if row.in_force(month)], "specificity").items(), reverse=True)
        layers = [
            layer([test for test in current if test.first_run.is_after_control]),
            layer([test for test in current if not test.first_run.is_after_control]),
            *(layer(rank) for _, rank in ranks),
        ]
        concerns += [concern for test in current for concern in test.concerns()]
        site = Site(tuple(filter(None, layers)), ended=self._ended(unit, rows, month), concerns=tuple(concerns))
        lapsed = [
            test
            for test in by_rate
            if test.has_lapsed(month, tests)
            and not self.is_renewed(unit, test.first_run.pollutant, test.first_month, month)
        ]
        return site._replace(lapsed=layer(lapsed)) if lapsed else site
