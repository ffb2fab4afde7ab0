"""What an Australian plant used, burnt and released in each reporting year, as far as its feeds tell."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from plant_feeds.feeds.selection import accepted_rows
from plant_feeds.registry.model import Registry
from rubber_pipelines.calculation.meeting.months import EVAPORATING
from schemas.measures import MEASURES, kg_per_litre
from schemas.months import WINDOW, add_months, hours_in, month_range
from schemas.storage.store import Store, sql_file
from schemas.tables.feeds import FuelAnalysis, OperatingHours
from schemas.tables.registry import Material

_GAS_KG_PER_MMSCF = 1 / (MEASURES["MJ"].mmscf or 1) / 51.4  # 51.4 MJ/kg: Table 2, note a
_TECHNIQUES = {
    "solvent_balance": "mass balance",
    "mass_balance": "mass balance",
    "spill": "mass balance",
    "stack_test": "direct measurement",
    "monitor": "direct measurement",
    "fuel_analysis": "engineering calculation",
}


@dataclass
class _Use:
    """Three views of one unit's use of a substance. They see the same material, so the largest stands."""

    contents: float = 0.0
    produced: float = 0.0
    inputs: float = 0.0
    is_uncertain: bool = False

    @property
    def kg(self) -> float:
        return max(self.contents, self.produced, self.inputs)


@dataclass
class Substance:
    by_unit: dict[str | None, _Use] = field(default_factory=lambda: defaultdict(_Use))
    released_kg: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """By point, fugitive, water, land and transfer."""
    techniques: set[str] = field(default_factory=set)

    @property
    def is_use_known(self) -> bool:
        return not any(use.is_uncertain and use.produced > use.contents for use in self.by_unit.values())


@dataclass
class Year:
    plant_id: str
    end: date
    has_every_unit: bool
    substances: dict[str, Substance] = field(default_factory=lambda: defaultdict(Substance))
    evaporating: set[str | None] = field(default_factory=set)
    """The units whose use a facility's balance takes in."""
    fuel_kg: dict[tuple[str, date], float] = field(default_factory=lambda: defaultdict(float))
    is_fuel_known: bool = True
    most_fuel_kg_per_hour: float = 0.0

    @property
    def months(self) -> list[date]:
        return month_range(add_months(self.end, 1 - WINDOW), self.end)

    def used_kg(self, name: str) -> float:
        if not (own := self.substances.get(name)):
            return 0.0
        uses = {unit_id: use.kg for unit_id, use in own.by_unit.items()}
        facility = uses.pop(None, 0.0)
        covered = math.fsum(kg for unit_id, kg in uses.items() if unit_id in self.evaporating)
        # What went to water, to land or off site was used, whatever else is known.
        return max(math.fsum(uses.values()) - covered + max(covered, facility), math.fsum(own.released_kg.values()))


def _reporting_year(month: date) -> int:
    return add_months(month, 6).year


def _fuel_kg(amount: float, activity_unit: str, material: Material | None) -> float | None:
    if activity_unit == "L" and material and material.density:
        return amount * kg_per_litre(material.density, material.density_unit or "")
    return amount if activity_unit == "kg" else None


def _add_throughput(store: Store, registry: Registry, years: dict[tuple[str, int], Year], plants: list[str]) -> None:
    pollutants = registry.pollutants
    for plant, unit_id, process, month, material_id, activity_unit, amount in store.tuples(
        sql_file(__package__, "npi_throughput"), plants=plants
    ):
        year, material = years[plant, _reporting_year(month)], registry.materials.get(material_id)
        if process == "natural_gas_combustion":
            year.fuel_kg[unit_id, month] += amount * _GAS_KG_PER_MMSCF
        elif material and material.kind == "fuel":
            kg = _fuel_kg(amount, activity_unit, material)
            year.fuel_kg[unit_id, month] += kg or 0
            year.is_fuel_known &= kg is not None
        elif process in EVAPORATING:
            year.evaporating.add(unit_id)
            shares = {each.pollutant: each.weight_pct / 100 for each in registry.contents.get(material_id, ())}
            shares.setdefault("VOC", sum(share for name, share in shares.items() if pollutants[name].is_voc))
            for name, share in shares.items():
                for together in pollutants[name].groups:
                    year.substances[together].by_unit[unit_id].contents += amount * share


def _add_fuel_rates(store: Store, years: dict[tuple[str, int], Year], through: date) -> None:
    """An average is the least that the busiest hour can have been."""
    analysed: dict[tuple[str, str, date, str], float] = defaultdict(float)
    for row in accepted_rows(store, FuelAnalysis, through):
        if row.hours and (year := years.get((row.plant_id, _reporting_year(row.month)))):
            year.most_fuel_kg_per_hour = max(year.most_fuel_kg_per_hour, row.fuel_kg_per_hour)
            key = (row.plant_id, row.unit_id, row.month, row.pollutant)
            analysed[key] += row.fuel_kg_per_hour * row.hours / row.months_covered
    # One fuel may be analysed for several pollutants, and be in the throughput too.
    for (plant, unit_id, month, _), kg in analysed.items():
        fuel = years[plant, _reporting_year(month)].fuel_kg
        fuel[unit_id, month] = max(fuel[unit_id, month], kg)
    hours: dict[tuple[str, str, date], float] = defaultdict(float)
    for each in accepted_rows(store, OperatingHours, through):
        hours[each.plant_id, each.unit_id, each.month] += each.operating_hours
    for year in years.values():
        rates = [kg / own for key, kg in year.fuel_kg.items() if (own := hours.get((year.plant_id, *key)))]
        rates += [
            math.fsum(kg for (_, at), kg in year.fuel_kg.items() if at == month) / hours_in(month)
            for month in year.months
        ]
        year.most_fuel_kg_per_hour = max(year.most_fuel_kg_per_hour, *rates)


def _add_releases(store: Store, registry: Registry, years: dict[tuple[str, int], Year], plants: list[str]) -> None:
    lines = store.tuples(sql_file(__package__, "npi_lines"), plants=plants)
    groups = cache(lambda name: registry.pollutants[name].groups)
    for plant, number, unit_id, name, method, point, fugitive, produced, inputs, is_uncertain in lines:
        for together in groups(name):
            own = years[plant, number].substances[together]
            own.released_kg["point"] += point
            own.released_kg["fugitive"] += fugitive
            own.techniques.add(_TECHNIQUES.get(method, "emission factor"))
            use = own.by_unit[unit_id]
            use.produced, use.inputs = use.produced + produced, use.inputs + inputs
            use.is_uncertain |= is_uncertain
    query = "SELECT plant_id, month, pollutant_id, medium, released_kg FROM other_releases ORDER BY ALL"
    volatile: dict[tuple[str, int, str], float] = defaultdict(float)
    for plant, month, name, medium, kg in store.tuples(query):
        if year := years.get((plant, _reporting_year(month))):
            for together in registry.pollutants[name].groups:
                year.substances[together].released_kg[medium] += kg
            if name != "VOC" and registry.pollutants[name].is_voc:
                volatile[plant, year.end.year, medium] += kg
    for (plant, number, medium), kg in volatile.items():  # a total is never below its parts
        released = years[plant, number].substances["VOC"].released_kg
        released[medium] = max(released[medium], kg)


def load_years(store: Store, registry: Registry, through: date) -> list[Year]:
    plants = [plant.plant_id for plant in registry.plants.values() if plant.country == "AU"]
    if not plants:
        return []
    query = (
        "SELECT plant_id, month, has_every_unit FROM _years "
        "WHERE year_type = 'july_to_june' AND list_contains($plants, plant_id) ORDER BY ALL"
    )
    years = {(row[0], row[1].year): Year(*row) for row in store.tuples(query, plants=plants)}
    _add_throughput(store, registry, years, plants)
    _add_fuel_rates(store, years, through)
    _add_releases(store, registry, years, plants)
    return list(years.values())
