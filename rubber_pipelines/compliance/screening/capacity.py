"""What a plant's units would emit in a year at their rated capacity."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import pyarrow as pa

from plant_feeds.feeds.conversion import convert
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.what_if import what_if
from rubber_pipelines.compliance.permits.series import Series
from rubber_pipelines.methods.case import Case, Site
from schemas.measures import MEASURES
from schemas.months import WINDOW, add_months
from schemas.problems import Problem
from schemas.storage.store import Store
from schemas.tables.calculation import Factor
from schemas.tables.doubts import Doubt
from schemas.tables.limits import THROUGHPUT
from schemas.tables.registry import Unit

HOURS_A_YEAR = 8760
UNKNOWN_VOC = "VOC of no known species"
"""Not a pollutant: the VOC of a material or factor that says nothing of its HAP."""
_MATERIALS = """
    SELECT plant_id, unit_id, list(DISTINCT material_id) FROM _bases
    WHERE NOT is_credit AND unit_conversion > 0 GROUP BY ALL
"""
_RATES = "SELECT factor_group, control_group, pollutant_id, uncontrolled_rate, stack_rate + fugitive_rate FROM _rates"
Sources = dict[str, dict[str, tuple[float, str]]]
"""For each pollutant and unit: the kg a year with the unit's worst material, and what that is."""


@dataclass
class _Option:
    """One unit running one material flat out."""

    unit: Unit
    material_id: str | None
    per_hour: float
    activity_unit: str
    factor_group: int
    control_group: int


@dataclass
class Scenario:
    factors: str
    """maximum, mean or plant_specific."""
    options: list[_Option] = field(default_factory=list)
    gaps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Units that could not be fully screened, by reason."""


class Capacity:
    def __init__(self, store: Store, book: FactorBook, month: date) -> None:
        self._book, self._month = book, month
        self._materials = {(plant, unit): sorted(names, key=str) for plant, unit, names in store.tuples(_MATERIALS)}
        self._rates: dict[tuple[int, int], dict[str, tuple[float, float]]] = defaultdict(dict)

    def _has_maxima(self, scenario: Scenario, unit: Unit, case: Case, compounds: list[str]) -> bool:
        found = [each for each in self._book.factors(case).values() if each.method == "rubber_factor"]
        name = case.choice.factor_set
        if any(each.is_fallback and each.factor for each in found):
            scenario.gaps[f"The set {name} has no maxima"].append(unit.unit_id)
            return any(each.factor_basis == "maximum" for each in found)
        chosen = self._book.library.sets[name]
        if found and not all(chosen.tested(case.process, case.variant, each, "zero") for each in compounds):
            scenario.gaps[f"The maxima of {name} do not cover the compounds in use"].append(unit.unit_id)
        return True

    def _add(self, scenario: Scenario, unit: Unit, material_id: str | None, month: date) -> None:
        try:
            conversion = convert(
                unit, self._book.registry.materials.get(material_id or ""), MEASURES[unit.capacity_unit or ""]
            )
        except Problem:
            scenario.gaps["The capacity cannot be converted for the materials used"].append(unit.unit_id)
            return
        if (per_hour := unit.capacity_per_hour or 0) > conversion.most:
            scenario.gaps[f"The capacity in {unit.where} is beyond belief"].append(unit.unit_id)
            return
        case = self._book.case(unit, material_id, month, conversion.activity_unit)
        compounds = [name for name, _ in case.references]
        if unit.process == "other":  # it has only the site's factors, in every tier
            if not case.site.layers:
                scenario.gaps["No site factor applies"].append(unit.unit_id)
        elif scenario.factors != "plant_specific":
            case = case._replace(choice=case.choice._replace(statistic=scenario.factors), site=Site(), references=())
        if scenario.factors != "maximum" or self._has_maxima(scenario, unit, case, compounds):
            groups = self._book.number(case), self._book.controls.number(unit, month)
            scenario.options.append(
                _Option(unit, material_id, per_hour * conversion.total, conversion.activity_unit, *groups)
            )

    def _states(self, unit: Unit) -> Iterator[tuple[Unit, date]]:
        """Now, and after each change in the coming year. The worst stands, so a device that ends earns nothing."""
        key, last = (unit.plant_id, unit.unit_id), add_months(self._month, WINDOW)
        changes = self._book.changes(*key) | self._book.controls.changes(*key)
        yield unit, self._month
        for month in sorted(month for month in changes if self._month < month <= last):
            if later := self._book.registry.unit_in(*key, month):
                yield later, month

    def scenario(self, units: list[Unit], factors: str) -> Scenario:
        scenario = Scenario(factors)
        for unit, month in (state for each in units if each.process != "count" for state in self._states(each)):
            if unit.capacity_per_hour is None:
                scenario.gaps["No hourly capacity (set-up sheet units, column capacity_per_hour)"].append(unit.unit_id)
                continue
            for material_id in self._materials.get((unit.plant_id, unit.unit_id), [None]):
                self._add(scenario, unit, material_id, month)
        return scenario

    def load_rates(self, scenarios: list[Scenario]) -> None:
        """For all plants at once, before `sources` is called."""
        options = [option for scenario in scenarios for option in scenario.options]
        if options:
            pairs = {name: [getattr(each, name) for each in options] for name in ("factor_group", "control_group")}
            with what_if(self._book, self._book.controls, pa.table(pairs)) as store:
                for factor_group, control_group, name, uncontrolled, controlled in store.tuples(_RATES):
                    self._rates[factor_group, control_group][name] = (uncontrolled, controlled)

    def factors_of(self, scenario: Scenario) -> list[Factor]:
        groups = {option.factor_group for option in scenario.options}
        return [factor for number in groups for factor in self._book.groups[number].factors.values()]

    def doubts(self, scenario: Scenario) -> list[Doubt]:
        """Those of the factors as they would be at capacity, which may differ from the inventory's."""
        return [
            concern.doubt(option.unit.plant_id, option.unit.unit_id, self._month)
            for option in scenario.options
            for concern in self._book.groups[option.factor_group].concerns
        ]

    @staticmethod
    def _permitted(option: _Option, limits: list[Series]) -> float:
        unit = option.unit
        own = [each for each in limits if each.limit.pollutant == THROUGHPUT and unit.unit_id in each.units]
        caps = [each.annual_cap for each in own if each.activity_unit == option.activity_unit]
        return min([option.per_hour * (HOURS_A_YEAR if unit.permitted_hours is None else unit.permitted_hours), *caps])

    def _is_speciated(self, found: dict[str, Factor]) -> bool:
        named = [self._book.library.pollutants[name] for name in found]
        return bool(found["HAP"].published_factor) or any(
            each.is_hap or (each.control_class == "organic" and not each.is_total) for each in named
        )

    def sources(self, scenario: Scenario, with_controls: bool, limits: list[Series]) -> Sources:
        worst: Sources = defaultdict(dict)
        for option in scenario.options:
            found, unit_id = self._book.groups[option.factor_group].factors, option.unit.unit_id
            activity = self._permitted(option, limits) if with_controls else option.per_hour * HOURS_A_YEAR
            material = option.material_id if scenario.factors == "plant_specific" else None
            masses: dict[str, float] = defaultdict(float)
            labels = {}
            for name, rates in self._rates[option.factor_group, option.control_group].items():
                if not (scenario.factors == "maximum" and found[name].is_fallback and name != "HAP"):
                    for together in self._book.library.pollutants[name].groups:
                        masses[together] += activity * rates[with_controls]
                        labels[together] = ", ".join(filter(None, [material, found[name].reference]))
            if "VOC" in masses and not self._is_speciated(found):
                masses[UNKNOWN_VOC], labels[UNKNOWN_VOC] = masses["VOC"], labels["VOC"]
            for name, kg in masses.items():
                worst[name][unit_id] = max(worst[name].get(unit_id, (-1.0, "")), (kg, labels[name]))
        return worst
