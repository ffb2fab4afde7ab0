"""Australia's National Pollutant Inventory: the thresholds of section 2 of the 2002 manual, and what to report."""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any

from factor_assets.library import Library
from plant_feeds.registry.model import Registry
from rubber_pipelines.calculation.doubts import Doubts
from rubber_pipelines.compliance.permits.series import significant
from rubber_pipelines.compliance.screening.npi_use import Substance, Year, load_years
from schemas.storage.store import Store
from schemas.tables.compliance import NPI_SUBSTANCES, NPI_THRESHOLDS
from schemas.tables.limits import THROUGHPUT
from schemas.tables.registry import NpiUsage

_SUBSTANCE_TONNES, _VOC_TONNES = 10, 25
_WATER = "7732-18-5"


class _Return:
    """One plant's tests and substances for one year."""

    def __init__(self, year: Year, usage: NpiUsage, doubts: Doubts) -> None:
        self._year, self._usage, self._doubts = year, usage, doubts
        self._key = {"plant_id": year.plant_id, "year": year.end.year}

    def _is_complete(self, name: str) -> bool:
        year = self._year
        return year.has_every_unit and not self._doubts.about(year.plant_id, name, months=year.months)

    def _test(
        self, category: str, name: str, value: float | None, threshold: float, unit: str, is_whole: bool = True
    ) -> dict[str, Any]:
        is_over = value is not None and significant(value) >= threshold
        result = "triggered" if is_over else "not_triggered" if is_whole and value is not None else "undetermined"
        figures = {"value": value, "threshold": threshold, "unit": unit}
        return {**self._key, "category": category, "test": name, **figures, "result": result}

    def use_test(self, category: str, substance: str, name: str, threshold: float) -> dict[str, Any]:
        is_whole = self._is_complete(name) and self._year.substances.get(name, Substance()).is_use_known
        return self._test(
            category, f"Use of {substance}", self._year.used_kg(name) / 1000, threshold, "tonne", is_whole
        )

    def fixed_tests(self) -> Iterator[dict[str, Any]]:
        year, usage = self._year, self._usage
        fuel = math.fsum(year.fuel_kg.values()) / 1000 + (usage.other_fuel_tonnes or 0)
        # A fuel analysis that is held back hides fuel as well as SO2.
        is_all_fuel = (
            year.is_fuel_known and self._is_complete(f"{THROUGHPUT};SO2") and usage.other_fuel_tonnes is not None
        )
        stated = usage.max_fuel_tonnes_per_hour
        hourly = max(stated or 0, year.most_fuel_kg_per_hour / 1000) or stated
        # A stated peak that the feeds' own average is above cannot be the peak.
        is_peak = stated is not None and significant(hourly or 0) <= stated
        unnamed = "Substances that no feed names, such as compounding ingredients"
        yield self._test("1", unnamed, None, _SUBSTANCE_TONNES, "tonne")
        yield self.use_test("1a", "total VOC", "VOC", _VOC_TONNES)
        yield self._test("2a", "Fuel and waste burnt", fuel, 400, "tonne", is_all_fuel)
        yield self._test("2a", "Most fuel burnt in an hour", hourly, 1, "tonne", is_peak)
        yield self._test("2b", "Fuel and waste burnt", fuel, 2000, "tonne", is_all_fuel)
        yield self._test("2b", "Energy used", usage.energy_mwh, 60_000, "MWh")
        yield self._test("2b", "Maximum power consumption", usage.max_power_mw, 20, "MW")
        yield self._test("3", "Total nitrogen to water", usage.nitrogen_to_water_tonnes, 15, "tonne")
        yield self._test("3", "Total phosphorus to water", usage.phosphorus_to_water_tonnes, 3, "tonne")

    def substance(self, substance: str, name: str, categories: str) -> dict[str, Any]:
        own = self._year.substances.get(name, Substance())
        masses = {f"{medium}_kg": max(0.0, kg) for medium, kg in own.released_kg.items()}
        technique = ", ".join(sorted(own.techniques))
        stated = {
            "Total nitrogen": self._usage.nitrogen_to_water_tonnes,
            "Total phosphorus": self._usage.phosphorus_to_water_tonnes,
        }.get(substance)
        if stated is not None:
            masses["water_kg"], technique = stated * 1000, "as stated by the plant (set-up sheet npi_usage)"
        return {
            **self._key,
            "substance": substance,
            "pollutant_id": name or None,
            "categories": categories,
            **masses,
            "technique": technique or "no estimate: work it out another way",
            "is_complete": stated is not None or (bool(technique) and self._is_complete(name)),
        }


def build_npi(store: Store, registry: Registry, library: Library, through: date) -> None:
    tests, substances = [], []
    listed, doubts = library.table("npi_substances"), Doubts.load(store)
    stated = {(row.plant_id, row.year): row for row in registry.rows(NpiUsage)}
    for year in load_years(store, registry, through):
        usage = stated.get((year.plant_id, year.end.year), NpiUsage(plant_id=year.plant_id, year=year.end.year))
        own = _Return(year, usage, doubts)
        tests += (fixed := list(own.fixed_tests()))
        triggered = {each["category"] for each in fixed if each["result"] == "triggered"}
        triggered |= {"2a"} if "2b" in triggered else set()
        for row in listed:
            name, categories = row["pollutant_id"], row["categories"].split(";")
            due = [each for each in categories if each in triggered]
            if "1" in categories and year.used_kg(name):
                tests.append(own.use_test("1", row["substance"], name, _SUBSTANCE_TONNES))
                due += ["1"] if tests[-1]["result"] == "triggered" else []
            if due:
                substances.append(own.substance(row["substance"], name, ", ".join(sorted(due))))
        for name in sorted(year.substances.keys() - {row["pollutant_id"] for row in listed} - {_WATER}):
            if not library.pollutants[name].is_total and year.used_kg(name) >= _SUBSTANCE_TONNES * 1000:
                substances.append(own.substance(library.pollutants[name].name, name, "1, if the NPI Guide lists it"))
    store.replace(NPI_THRESHOLDS, tests)
    store.replace(NPI_SUBSTANCES, substances)
