"""Finds the case of a unit, material and month, and numbers each distinct case's factors."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from importlib import import_module

from factor_assets.library import Library
from plant_feeds.registry.model import Registry, group
from rubber_pipelines.calculation.control_book import ControlBook
from rubber_pipelines.calculation.meeting.pool import Line, Pool
from rubber_pipelines.calculation.meeting.settling import settle_unit
from rubber_pipelines.calculation.precedence import Resolution
from rubber_pipelines.calculation.site_factors import SiteFactors, Tests
from rubber_pipelines.methods.case import Case, Choice, Concern, Estimate
from rubber_pipelines.methods.controls import Controls
from rubber_pipelines.methods.periods import change_months
from schemas.months import add_months
from schemas.pollutants import FINE_PM
from schemas.processes import PROCESSES
from schemas.table import Dated
from schemas.tables.calculation import Factor
from schemas.tables.feeds import Downtime
from schemas.tables.library import CONTROL_CLASSES
from schemas.tables.registry import Blend, FactorChoice, Material, Speciation, Unit


@dataclass
class FactorGroup:
    factors: dict[str, Factor]
    cautions: dict[str, str] = field(default_factory=dict)
    concerns: list[Concern] = field(default_factory=list)


class FactorBook:
    def __init__(
        self, registry: Registry, library: Library, tests: Tests | None = None, downtime: Sequence[Downtime] = ()
    ) -> None:
        self.registry, self.library = registry, library
        self.controls = ControlBook(registry, downtime)
        self.site = SiteFactors(registry, tests or {}, self.controls)
        self.groups: list[FactorGroup] = []
        self._numbers: dict[object, int] = {}
        self._resolutions: dict[Case, Resolution] = {}
        self.changes = cache(self._changes)
        self._choices = group(
            sorted(registry.rows(FactorChoice), key=lambda row: row.first_month or date.min), "plant_id"
        )
        self._blends = group(registry.rows(Blend), "material_id")
        self._speciation = group(registry.rows(Speciation), "process")
        # A change to the HAP list splits every unit's months, so only those of pollutants in use are kept.
        named = {
            getattr(row, "pollutant", None) for rows in (library.factors, *registry.tables.values()) for row in rows
        }
        named |= {test.first_run.pollutant for own in (tests or {}).values() for test in own}
        listed = [each for name, each in library.pollutants.by_id.items() if name in named]
        self._hap_changes = sorted(
            {each.hap_first_month for each in listed if each.hap_first_month}
            | {add_months(each.hap_last_month, 1) for each in listed if each.hap_last_month}
        )

    def _own_targets(self, plant_id: str, unit_id: str) -> set[str]:
        """The pollutants that a device treats differently from their class."""
        return {row.target for row in self.controls.rows(plant_id, unit_id) if row.target not in CONTROL_CLASSES}

    def _changes(self, plant_id: str, unit_id: str) -> frozenset[date]:
        """The months in which a unit's factors may change."""
        key = (plant_id, unit_id)
        dated: list[Dated] = [*self.site.dated(*key), *self.registry.units.get(key, ())]
        choices = (*self._choices.get(plant_id, ()), *self._choices.get(None, ()))
        months = {
            *change_months(dated),
            *self._hap_changes,
            *(each.first_month for each in choices if each.first_month),
        }
        if self._own_targets(*key) or self.site.has_outlets(*key):
            months |= self.controls.changes(*key)
        return frozenset(months)

    def _hap_list_month(self, month: date) -> date:
        return self._hap_changes[at - 1] if (at := bisect_right(self._hap_changes, month)) else date.min

    def _choice(self, plant_id: str, month: date) -> Choice:
        for rows in (self._choices.get(plant_id, []), self._choices.get(None, [])):
            for row in reversed(rows):
                if (row.first_month or month) <= month:
                    return Choice(row.factor_set, row.statistic, row.non_detects, row.voc_basis, row.interpolate)
        return Choice()

    def _references(self, unit: Unit, material: Material) -> tuple[tuple[str, float], ...]:
        if unit.process == "tire_curing":
            return ((material.reference_tire, 1.0),) if material.reference_tire else ()
        if blend := self._blends.get(material.material_id):
            whole = math.fsum(each.parts for each in blend)
            return tuple(sorted((str(each.compound), each.parts / whole) for each in blend))
        return ((str(material.compound), 1.0),) if material.compound else ()

    def _shares(self, unit: Unit, material_id: str | None) -> tuple[Speciation, ...]:
        rows = [
            row
            for row in self._speciation.get(unit.process, ())
            if row.plant_id in (None, unit.plant_id) and row.material_id in (None, material_id)
        ]
        rows.sort(key=lambda row: (bool(row.plant_id), bool(row.material_id)))
        return tuple({row.pollutant: row for row in rows}.values())

    def case(self, unit: Unit, material_id: str | None, month: date, activity_unit: str = "") -> Case:
        material = self.registry.materials.get(material_id or "")
        tire_class = material.tire_class if material and unit.process == "tire_curing" else None
        site = self.site.of(unit, material, month, activity_unit or PROCESSES[unit.process].activity_unit)
        contents = self.registry.contents.get(material_id or "", ()) if PROCESSES[unit.process].needs_contents else ()
        shares = self._shares(unit, material_id) if self._speciation else ()
        targets = self._own_targets(unit.plant_id, unit.unit_id)
        # Devices that treat a part and its total differently could leave the total below it.
        may_cross = targets and (site.layers or contents or shares or not targets.isdisjoint(FINE_PM))
        has_outlet = any(each.factor.is_after_control for layer in (*site.layers, site.lapsed) for each in layer)
        return Case(
            process=unit.process,
            variant=tire_class or unit.variant,
            hap_list_month=self._hap_list_month(month),
            choice=self._choice(unit.plant_id, month),
            references=self._references(unit, material) if material else (),
            contents=tuple(contents),
            is_waste=bool(material and material.kind == "waste" and unit.process == "solvent_use"),
            vapor_suppressant_pct=material.vapor_suppressant_pct if material else None,
            covered_cure=unit.covered_cure,
            transfer_pct=unit.transfer_pct,
            site=site,
            speciation=shares,
            controls=self.controls.of(unit, month) if may_cross or has_outlet else None,
        )

    def resolution(self, case: Case) -> Resolution:
        if case not in self._resolutions:
            method = import_module(f"rubber_pipelines.methods.{PROCESSES[case.process].method}")
            estimate = Estimate([]) if case.process == "measured" else method.estimate(case, self.library)
            self._resolutions[case] = Resolution(case, estimate, self.library.pollutants)
        return self._resolutions[case]

    def number(self, case: Case) -> int:
        """The case's factor group, for a month with no waste and no measurement."""
        if (number := self._numbers.get(case)) is None:
            line = Line(self.resolution(case), 1.0, case.controls or Controls())
            settle_unit(pool := Pool([line]), is_whole_month=False)
            number = self._numbers[case] = len(self.groups)
            self.groups.append(FactorGroup(line.finish(), pool.cautions, pool.concerns))
        return number

    def number_settled(self, line: Line) -> int:
        """The factor group of a line that was settled with the rest of its month."""
        key = (line.resolution, *map(line.settled, line.factors))
        if key not in self._numbers:
            self._numbers[key] = len(self.groups)
            self.groups.append(FactorGroup(line.finish()))
        return self._numbers[key]

    def factors(self, case: Case) -> dict[str, Factor]:
        return self.groups[self.number(case)].factors

    def rows(self) -> list[dict[str, object]]:
        return [
            {**vars(factor), "factor_group": number}
            for number, each in enumerate(self.groups)
            for factor in each.factors.values()
        ]
