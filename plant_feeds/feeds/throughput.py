"""Checks throughput rows against the registry. Each distinct unit, material and unit of measure is judged once."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from operator import le
from typing import cast

from plant_feeds.feeds.conversion import convert
from plant_feeds.reading.tables.blocks import Records
from plant_feeds.registry.model import Registry
from schemas.measures import find_measure, is_measure
from schemas.months import spelled
from schemas.problems import Problem, quoted, some
from schemas.processes import PROCESSES, find_process, is_process
from schemas.tables.registry import Unit
from schemas.text import name_key

_NAMES = ("plant_id", "unit_id", "process", "variant", "material_id", "unit")
_ROSTER_ROWS = 2000
"""A longer block is more likely a history than a month, and is not worth remembering."""
_Names = tuple[str | None, ...]


@dataclass(frozen=True, slots=True)
class _Period:
    first: date
    last: date
    names: _Names
    most: float
    problem: Problem | None = None


@dataclass(frozen=True, slots=True)
class _Roster:
    """The names in a block's rows, where each row has one meaning. Most plants send the same ones every month."""

    first: date
    last: date
    columns: tuple[_Names, ...]
    most: tuple[float, ...]

    def allows(self, months: list[date | None], quantities: list[float | None]) -> bool:
        if None in quantities or not all(month and self.first <= month <= self.last for month in set(months)):
            return False
        return all(map(le, map(abs, cast(list[float], quantities)), self.most))


def span(first: date | None, last: date | None) -> str:
    return " ".join(filter(None, [spelled(first, "from "), spelled(last, "to ")])) or "always"


class ThroughputRules:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._periods = lru_cache(maxsize=None)(self._judge)
        self._roster = lru_cache(maxsize=256)(self._judge_all)

    def _inferred_unit(self, plant: str, unit_id: str | None, process: str | None, variant: str | None) -> Unit:
        if process is None and not is_process(unit_id or ""):
            raise Problem(
                "unknown_id",
                f"Nothing says what {quoted(unit_id)} does. Add it to the set-up sheet units, or add a process column.",
            )
        found = find_process(process or unit_id or "")
        variant = found.variant_named(variant)
        is_default = found.has_default_variant and variant == found.variant_named(None)
        name = found.name if is_default else f"{found.name}/{variant}"
        return Unit(plant_id=plant, unit_id=(process and unit_id) or name, process=found.name, variant=variant)

    def _units(self, plant: str, unit_id: str | None, process: str | None, variant: str | None) -> list[Unit]:
        if unit_id is None and process is None:
            raise Problem("blank", "unit_id is blank. Fill it in, or name the process.")
        if not self._registry.units:
            return [self._inferred_unit(plant, unit_id, process, variant)]
        if unit_id is not None:
            units = self._registry.units[plant, self._registry.find_unit(plant, unit_id)]
            if process is None or not is_process(process):  # beside a unit, other text only describes it
                return units
        else:
            units = self._registry.plant_units.get(plant, [])
        name = find_process(process or "").name
        units = [unit for unit in units if unit.process == name]
        units = [unit for unit in units if variant is None or name_key(unit.variant or "") == name_key(variant)]
        if not units:
            wanted = " ".join(filter(None, [variant, name, "unit", unit_id]))
            raise Problem("unknown_id", f"{plant} has no {wanted} in the set-up sheet units. Correct the row or that.")
        return units

    def _period(self, unit: Unit, material_id: str | None, measure_text: str) -> _Period:
        registry, process = self._registry, PROCESSES[unit.process]
        plant = registry.plants.get(unit.plant_id)
        first = max(unit.first_month or date.min, plant.first_month if plant else date.min)
        last = min(unit.last_month or date.max, (plant and plant.last_month) or date.max)
        measure = registry.find_measure(unit.plant_id, measure_text)
        material = registry.materials.get(material_id or "")
        names = (unit.plant_id, unit.unit_id, unit.process, unit.variant, material_id, measure.name)
        try:
            conversion = convert(unit, material, measure)
            if (
                process.needs_contents
                and material
                and material.kind != "waste"
                and material_id not in registry.contents
            ):
                raise Problem(
                    "no_contents", f"{material_id} has no contents (set-up sheet contents). Add them, even a VOC of 0."
                )
        except Problem as problem:
            return _Period(first, last, names, 0, problem)
        return _Period(first, last, names, conversion.most)

    def _judge(self, names: _Names) -> tuple[_Period, ...] | Problem:
        plant, unit_id, process, variant, material, measure = names
        try:
            units = self._units(self._registry.find_plant(plant or ""), unit_id, process, variant)
            material = material and self._registry.find_material(material)
            return tuple(self._period(unit, material, measure or "") for unit in units)
        except Problem as problem:
            return problem

    def _judge_all(self, columns: tuple[_Names, ...]) -> _Roster | None:
        periods = []
        for found in map(self._periods, zip(*columns, strict=True)):
            if isinstance(found, Problem) or len(found) > 1 or found[0].problem:
                return None
            periods.append(found[0])
        return _Roster(
            max(each.first for each in periods),
            min(each.last for each in periods),
            tuple(zip(*(each.names for each in periods), strict=True)),
            tuple(each.most for each in periods),
        )

    def _settle_tons(self, block: Records) -> None:
        """Outside the US, `tons` follow the file's other masses, if those are all of one system."""
        measures = block.columns["unit"]
        distinct = {text for text in set(measures) if text and is_measure(text)}
        tons = {text for text in distinct if name_key(text) in ("ton", "tons")}
        if not tons:
            return
        others = {find_measure(text).name for text in distinct - tons} & {"kg", "lb", "short_ton", "tonne", "long_ton"}
        settled = set()
        for index, plant in enumerate(block.columns["plant_id"]):
            country = self._registry.country_of(plant)
            means = "tonne" if others == {"kg"} else "short_ton" if others == {"lb"} and country is None else None
            is_open = measures[index] in tons and index not in block.problems  # such as a question about it
            if is_open and means and country != "US" and self._is_ambiguous(plant, measures[index]):
                measures[index] = means
                settled.add(means)
        for means in settled:
            message = f"Tons were read as {means}, since the file's other masses are in {some(others)}. Write {means}."
            block.warnings.append((None, Problem("tons_by_evidence", message)))

    def _is_ambiguous(self, plant: str | None, text: str) -> bool:
        try:
            self._registry.find_measure(plant and self._registry.find_plant(plant), text)
        except Problem:
            return True
        return False

    @staticmethod
    def _slow_check(periods: tuple[_Period, ...], month: date, quantity: float) -> _Names:
        current = [period for period in periods if period.first <= month <= period.last]
        if not current:
            lives = some(
                f"{each.names[1]} "
                f"{span(*(None if end in (date.min, date.max) else end for end in (each.first, each.last)))}"
                for each in periods
            )
            raise Problem(
                "outside_life",
                f"{month:%Y-%m} is outside the unit's life ({lives}). Correct the month or the registry.",
            )
        if len(current) > 1:
            units = some(period.names[1] for period in current)
            raise Problem(
                "ambiguous_process", f"The process could be any of {units}. Name the unit in a unit_id column."
            )
        period = current[0]
        # An idle unit can say so without a material.
        if period.problem and not (quantity == 0 and period.names[4] is None and period.names[2] != "measured"):
            raise period.problem
        if abs(quantity) > period.most:
            raise Problem("out_of_range", f"quantity {quantity:g} is beyond any plant's month. Check it and its unit.")
        return period.names

    def _check_each_row(self, block: Records) -> None:
        columns = block.columns
        typed = list(zip(*(columns[name] for name in _NAMES), strict=True))
        resolved = list(typed)
        rows = zip(map(self._periods, typed), columns["month"], columns["quantity"], strict=True)
        for index, (periods, month, quantity) in enumerate(rows):
            if isinstance(periods, Problem):
                if index not in block.problems:
                    block.add_problem(index, periods)
                continue
            if month is None:
                continue
            only = periods[0]
            if len(periods) == 1 and only.first <= month <= only.last and quantity and abs(quantity) <= only.most:
                resolved[index] = only.names
                continue
            try:
                resolved[index] = self._slow_check(periods, month, quantity or 0)
            except Problem as problem:
                if index not in block.problems:
                    block.add_problem(index, problem)
        if resolved:
            columns.update(zip(_NAMES, map(list, zip(*resolved, strict=True)), strict=True))

    def apply(self, block: Records) -> None:
        """Give the block's ids their declared spelling, and add a problem to each row that breaks a rule."""
        self._settle_tons(block)
        columns, is_short = block.columns, 0 < len(block.numbers) <= _ROSTER_ROWS
        roster = self._roster(tuple(tuple(columns[name]) for name in _NAMES)) if is_short else None
        if roster and roster.allows(columns["month"], columns["quantity"]):
            columns.update(zip(_NAMES, map(list, roster.columns), strict=True))
        else:
            self._check_each_row(block)
        columns["subject"] = list(columns["unit_id"])
        if min(filter(None, columns["quantity"]), default=0) < 0:
            _check_nets(block)


def _check_nets(block: Records) -> None:
    """A reversal is subtracted from the rest of its month, which cannot come to less than nothing."""
    columns, by_stream = block.columns, defaultdict(list)
    for index, key in enumerate(zip(*(columns[name] for name in ("month", *_NAMES)), strict=True)):
        by_stream[key].append(index)
    for indexes in by_stream.values():
        quantities = [columns["quantity"][index] or 0 for index in indexes]
        if (net := math.fsum(quantities)) < -1e-9 * max(map(abs, quantities)):
            message = (
                f"quantity {min(quantities):,g} is negative, and the month comes to {net:,g}. "
                "To correct an earlier month, send that month's right figure in its place."
            )
            block.add_problem(indexes[quantities.index(min(quantities))], Problem("negative", message))
