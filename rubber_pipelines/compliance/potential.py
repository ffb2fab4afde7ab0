"""Potential to emit, by the three tiers of RMA's 1995 manual, section 2.1."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import pyarrow as pa

from plant_feeds.feeds.conversion import convert
from plant_feeds.registry.model import group
from rubber_pipelines.calculation.control_book import ControlBook
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.what_if import what_if
from rubber_pipelines.compliance.series import Series, significant
from schemas.measures import KG_PER_SHORT_TON, MEASURES
from schemas.pollutants import UNSPECIATED_HAP
from schemas.problems import Problem, some
from schemas.storage.store import Store
from schemas.tables.compliance import Potential
from schemas.tables.registry import SINGLE_HAP, THROUGHPUT, Plant, Unit

HOURS_A_YEAR = 8760
TOTAL_HAP_TONS, SINGLE_HAP_TONS = 25.0, 10.0
_CRITERIA = ("VOC", "PM", "NOX", "CO", "SO2")
_STEPS = ((1, "maximum"), (2, "maximum"), (2, "mean"), (3, "plant_specific"))


@dataclass
class _Option:
    """One unit running one material flat out."""

    unit: Unit
    material_id: str | None
    per_hour: float
    factor_group: int
    control_group: int


@dataclass
class _Scenario:
    options: list[_Option] = field(default_factory=list)
    gaps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Units that could not be screened, by reason."""


class Screen:
    def __init__(self, store: Store, book: FactorBook, series: list[Series], month: date) -> None:
        self._store, self._book, self._month = store, book, month
        self._controls = ControlBook(book.registry)
        self._limits: dict[str, list[Series]] = defaultdict(list)
        for each in series:
            if each.limit.in_force(month) and not each.is_average:
                self._limits[each.plant.plant_id].append(each)
        query = "SELECT plant_id, unit_id, list(DISTINCT material_id) FROM _bases WHERE NOT is_credit AND unit_conversion > 0 GROUP BY ALL"
        self._materials = {(plant, unit): sorted(names, key=str) for plant, unit, names in store.tuples(query)}
        self._rates: dict[tuple[int, int], dict[str, tuple[float, float]]] = defaultdict(dict)

    def _add_unit(self, scenario: _Scenario, unit: Unit, factors: str) -> None:
        if unit.capacity_per_hour is None:
            scenario.gaps["No capacity_per_hour in registry/units"].append(unit.unit_id)
            return
        options = []
        for material_id in self._materials.get((unit.plant_id, unit.unit_id), [None]):
            try:
                conversion = convert(
                    unit, self._book.registry.materials.get(material_id or ""), MEASURES[unit.capacity_unit or ""]
                )
            except Problem:
                scenario.gaps["The capacity cannot be converted for the materials used"].append(unit.unit_id)
                continue
            case = self._book.case(unit, material_id, self._month)
            if factors != "plant_specific":
                case = replace(case, choice=replace(case.choice, statistic=factors), site_layers=(), references=())
            found = self._book.factors(case).values()
            if factors == "maximum" and any(
                each.method == "rubber_factor" and each.is_fallback and each.factor for each in found
            ):
                scenario.gaps[f"The set {case.choice.factor_set} has no maxima"].append(unit.unit_id)
                if not any(each.factor_basis == "maximum" for each in found):
                    return
            per_hour = unit.capacity_per_hour * conversion.total
            options.append(
                _Option(unit, material_id, per_hour, self._book.number(case), self._controls.number(unit, self._month))
            )
        scenario.options += options

    def _annual_caps(self, plant_id: str, pollutant: str, units: set[str]) -> Iterator[tuple[float, str]]:
        """In base units a year, the limits on a pollutant that cover all of these units."""
        for each in self._limits[plant_id]:
            if each.limit.pollutant == pollutant and each.units >= units:
                yield each.annual_cap, each.limit.limit_id

    def _activity(self, option: _Option, with_controls: bool) -> float:
        unit = option.unit
        if not with_controls:
            return option.per_hour * HOURS_A_YEAR
        is_gas = unit.process == "natural_gas_combustion"
        caps = [
            each.annual_cap
            for each in self._limits[unit.plant_id]
            if each.limit.pollutant == THROUGHPUT
            and unit.unit_id in each.units
            and is_gas == (each.activity_unit == "MMscf")
        ]
        return min([option.per_hour * (HOURS_A_YEAR if unit.permitted_hours is None else unit.permitted_hours), *caps])

    def _by_source(
        self, scenario: _Scenario, factors: str, with_controls: bool
    ) -> dict[str, dict[str, tuple[float, str]]]:
        """For each pollutant and unit: the kg a year with the unit's worst material, and that material."""
        worst: dict[str, dict[str, tuple[float, str]]] = defaultdict(dict)
        for option in scenario.options:
            found, activity = self._book.groups[option.factor_group].factors, self._activity(option, with_controls)
            masses: dict[str, float] = defaultdict(float)
            references = {}
            for name, rates in self._rates[option.factor_group, option.control_group].items():
                about = self._book.library.pollutants[name]
                is_mean_for_maximum = factors == "maximum" and found[name].is_fallback and name != "HAP"
                is_single = about.is_hap_in(self._month) and name != UNSPECIATED_HAP
                if (is_single or name in ("HAP", *_CRITERIA)) and not is_mean_for_maximum:
                    masses[about.hap_group or name] += activity * rates[with_controls]
                    references[about.hap_group or name] = found[name].reference
            for name, kg in masses.items():
                label = ", ".join(
                    filter(None, [option.material_id if factors == "plant_specific" else None, references[name]])
                )
                worst[name][option.unit.unit_id] = max(worst[name].get(option.unit.unit_id, (-1.0, "")), (kg, label))
        return worst

    def _doubts(self, scenario: _Scenario, pollutant: str, with_controls: bool) -> list[str]:
        doubts = [f"{reason}: {some(dict.fromkeys(units))}." for reason, units in scenario.gaps.items()]
        found = [self._book.groups[number].factors for number in {option.factor_group for option in scenario.options}]
        if pollutant == "HAP" and any(each["HAP"].is_partial_hap for each in found):
            doubts.append("Total HAP rests on a partial list of species.")
        if not with_controls and any(each.is_after_control for factors in found for each in factors.values()):
            doubts.append("A site factor is after control, so the figure without controls is unknown.")
        return doubts

    def _rows(
        self, plant: Plant, scenario: _Scenario, factors: str, with_controls: bool, units: set[str]
    ) -> Iterator[Potential]:
        sources = self._by_source(scenario, factors, with_controls)
        totals = {name: math.fsum(kg for kg, _ in each.values()) for name, each in sources.items()}
        singles = sorted(
            (name for name in totals if name not in ("HAP", *_CRITERIA) and totals[name]),
            key=lambda name: (-totals[name], name),
        )
        for name in ("VOC", "HAP", "PM", *(name for name in _CRITERIA[2:] if name in totals), *singles):
            kg = totals.get(name, 0.0) if scenario.options else None
            doubts = self._doubts(scenario, name, with_controls)
            limited = [name, SINGLE_HAP] if name in singles else [name]
            caps = (
                [cap for each in limited for cap in self._annual_caps(plant.plant_id, each, units)]
                if with_controls
                else []
            )
            notes = doubts
            if caps and kg is not None and min(caps)[0] < kg:
                kg, notes = min(caps)[0], [f"Capped by the limit {min(caps)[1]}.", *doubts]
            threshold = (
                TOTAL_HAP_TONS if name == "HAP" else SINGLE_HAP_TONS if name in singles else plant.major_source_tons
            )
            tons = None if kg is None else kg / KG_PER_SHORT_TON
            is_major = tons is not None and significant(tons) >= threshold
            ranked = sorted(sources.get(name, {}).items(), key=lambda item: (-item[1][0], item[0]))[:3]
            shares = [
                f"{unit}{f' ({label})' if label else ''} {mass / totals[name]:.0%}"
                for unit, (mass, label) in ranked
                if mass
            ]
            yield Potential(
                plant_id=plant.plant_id,
                tier=0,
                factors=factors,
                with_controls=with_controls,
                pollutant_id=name,
                potential_short_tons=tons,
                threshold_short_tons=threshold,
                result="at_or_above" if is_major else "undetermined" if doubts or tons is None else "below",
                hap_rank=singles.index(name) + 1 if name in singles else None,
                main_sources="; ".join(shares) or None,
                note=" ".join(notes) or None,
            )

    def _load_rates(self, options: list[_Option]) -> None:
        pairs = pa.Table.from_pylist(
            [{"factor_group": each.factor_group, "control_group": each.control_group} for each in options]
        )
        with what_if(self._book, self._controls, pairs) as store:
            query = "SELECT factor_group, control_group, pollutant_id, uncontrolled_rate, stack_rate + fugitive_rate FROM _rates"
            for factor_group, control_group, name, uncontrolled, controlled in store.tuples(query):
                self._rates[factor_group, control_group][name] = (uncontrolled, controlled)

    def rows(self) -> Iterator[Potential]:
        """The thresholds are those of US law, so plants known to be elsewhere are left out."""
        plants = [
            each for each in self._store.records(Plant) if each.country in ("US", None) and each.in_force(self._month)
        ]
        units = self._book.registry.plant_units or group(self._store.records(Unit), "plant_id")
        scenarios: dict[tuple[str, str], _Scenario] = defaultdict(_Scenario)
        in_force = {
            plant.plant_id: [each for each in units.get(plant.plant_id, ()) if each.in_force(self._month)]
            for plant in plants
        }
        for plant_id, own in in_force.items():
            for factors in ("maximum", "mean", "plant_specific"):
                for unit in own:
                    self._add_unit(scenarios[plant_id, factors], unit, factors)
        if options := [option for scenario in scenarios.values() for option in scenario.options]:
            self._load_rates(options)
        for plant in plants:
            names = {unit.unit_id for unit in in_force[plant.plant_id]}
            for tier, factors in _STEPS:
                for with_controls in (False, True):
                    for row in self._rows(plant, scenarios[plant.plant_id, factors], factors, with_controls, names):
                        is_hap = row.pollutant_id == "HAP" or row.hap_rank
                        if tier == 3 or (is_hap if tier == 2 else not row.hap_rank):
                            yield replace(row, tier=tier)
