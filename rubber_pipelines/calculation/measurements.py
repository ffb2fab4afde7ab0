"""Decides which measurement stands for each unit, pollutant and month, and what it replaces."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from plant_feeds.feeds.selection import accepted_rows
from plant_feeds.registry.model import Registry
from rubber_pipelines.calculation.control_book import UNCONTROLLED, ControlBook
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.methods import measured
from rubber_pipelines.methods.case import Case
from rubber_pipelines.methods.measured import Measurement
from rubber_pipelines.methods.stack_tests import stack_tests
from schemas.pollutants import FINE_PM
from schemas.problems import Finding
from schemas.processes import PROCESSES
from schemas.storage.store import Store
from schemas.tables.feeds import BalanceStream, FuelAnalysis, MonitorPeriod, OperatingHours, Spill, StackTestRun

UnitMonth = tuple[str, str | None, date]
# The most direct first. A spill is no estimate of the unit's process, so it neither wins nor yields to these.
_PRECEDENCE = ("monitor", "stack_test", "mass_balance", "fuel_analysis")


class Measurements:
    def __init__(self, store: Store, registry: Registry, through: date) -> None:
        self._registry = registry
        self.tests = stack_tests(accepted_rows(store, StackTestRun, date.max))
        self.hours = accepted_rows(store, OperatingHours, through)
        self.findings: list[Finding] = []
        self.all: list[Measurement] = [
            *map(measured.monitor_period, accepted_rows(store, MonitorPeriod, through)),
            *self._hourly(),
            *map(measured.balance_stream, accepted_rows(store, BalanceStream, through)),
            *map(measured.fuel_analysis, accepted_rows(store, FuelAnalysis, through)),
            *map(measured.spill, accepted_rows(store, Spill, through)),
        ]
        self._winners: dict[UnitMonth, dict[str, Measurement]] = {}
        for each in self.all:
            if each.factor.method in _PRECEDENCE:
                self._winners.setdefault(each.unit_month, {}).setdefault(each.factor.pollutant_id, each)

    def _hourly(self) -> Iterator[Measurement]:
        hourly = [test for test in self.tests if test.is_hourly]
        for row in self.hours:
            for test in hourly:
                is_its_own = (test.plant_id, test.unit_id) == (row.plant_id, row.unit_id) and test.in_force(row.month)
                if is_its_own and (unit := self._registry.unit_in(row.plant_id, row.unit_id, row.month)):
                    yield measured.hourly_rate(row, test.factor_at(unit))

    def reported(self) -> set[UnitMonth]:
        """Unit-months that have a measurement, or that say with zero hours that they were idle."""
        return set(self._winners) | {
            (row.plant_id, row.unit_id, row.month) for row in self.hours if not row.operating_hours
        }

    def covers(self, unit_month: UnitMonth, pollutant_id: str) -> bool:
        return pollutant_id in self._standing(*unit_month)

    def months(self) -> dict[tuple[str, str | None], set[date]]:
        """For each unit, or for None the whole plant, the months with a measurement."""
        months: dict[tuple[str, str | None], set[date]] = {}
        for plant_id, unit_id, month in self._winners:
            months.setdefault((plant_id, unit_id), set()).add(month)
        return months

    def _standing(self, plant_id: str, unit_id: str | None, month: date) -> dict[str, Measurement]:
        """A facility's balance covers every unit, so it wins over theirs. Fine PM follows PM unless measured itself."""
        winners = self._winners.get((plant_id, unit_id, month), {}) | self._winners.get((plant_id, None, month), {})
        return dict.fromkeys(FINE_PM, winners["PM"]) | winners if "PM" in winners else winners

    def replaced(self, plant_id: str, unit_id: str | None, month: date) -> tuple[tuple[str, str], ...]:
        return tuple((name, each.row.where) for name, each in sorted(self._standing(plant_id, unit_id, month).items()))

    def _factor_group(self, each: Measurement, process: str, book: FactorBook) -> int:
        factor, (plant_id, unit_id, month) = each.factor, each.unit_month
        standing = self._standing(plant_id, None if factor.method == "spill" else unit_id, month)
        replaced = {
            name: winner.row.where
            for name, winner in standing.items()
            if (winner.factor.method, winner.unit_id) != (factor.method, unit_id)
            or (name != factor.pollutant_id and winner.factor.pollutant_id != factor.pollutant_id)
        }
        if factor.pollutant_id in replaced:
            message = (
                f"The measurement in {replaced[factor.pollutant_id]} covers the same pollutant, "
                "so this one is not counted."
            )
            self.findings.append(each.row.finding("measurement_replaced", message, "warning"))
            replaced |= dict.fromkeys(("VOC", *FINE_PM), replaced[factor.pollutant_id])
        # A Method 25A or fuel factor for VOC covers the species already.
        has_own_voc = process in PROCESSES and PROCESSES[process].method in ("rubber", "natural_gas")
        is_voc = book.library.pollutants[factor.pollutant_id].is_voc and (factor.method == "spill" or not has_own_voc)
        own = (factor, replace(factor, pollutant_id="VOC")) if is_voc else (factor,)
        return book.number(Case("measured", None, month, replaced=tuple(sorted(replaced.items()))), own)

    def activity(self, book: FactorBook, controls: ControlBook) -> Iterator[dict[str, Any]]:
        for each in self.all:
            unit = self._registry.unit_in(each.row.plant_id, each.unit_id, each.row.month)
            process = unit.process if unit else "facility"
            yield {
                **vars(each.row),
                "unit_id": each.unit_id,
                "process": process,
                "variant": unit and unit.variant,
                "quantity": each.quantity,
                "unit": each.unit,
                "unit_conversion": each.per_quantity,
                "rubber_fraction": 1.0,
                "conversion_note": each.note,
                "activity_unit": each.activity_unit,
                "factor_group": self._factor_group(each, process, book),
                "control_group": controls.number(unit, each.row.month) if unit else UNCONTROLLED,
            }

    def other_releases(self) -> list[dict[str, Any]]:
        return [
            {
                **vars(each.row),
                "pollutant_id": each.factor.pollutant_id,
                "medium": each.elsewhere[0],
                "released_kg": each.elsewhere[1],
            }
            for each in self.all
            if each.elsewhere
        ]
