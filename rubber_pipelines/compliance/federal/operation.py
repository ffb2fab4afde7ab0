"""What the federal rules work from: the materials that an operation used, its devices, and the facts sent for it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from factor_assets.library import Library
from plant_feeds.feeds.selection import accepted_rows
from plant_feeds.registry.model import Registry, group
from rubber_pipelines.compliance.permits.contents import makeup
from rubber_pipelines.compliance.permits.gaps import MISSING, Gaps
from rubber_pipelines.compliance.permits.loading import check_divisor, divide_by
from rubber_pipelines.compliance.permits.quantities import in_base, throughput
from rubber_pipelines.compliance.permits.scopes import Use, Uses
from rubber_pipelines.compliance.permits.series import Series
from schemas.federal_rules import BBB, LEFT_OUT, TITLES
from schemas.limit_units import limit_unit
from schemas.measures import find_measure
from schemas.problems import some
from schemas.storage.store import Store
from schemas.tables.feeds import Downtime, RuleFact
from schemas.tables.limits import THROUGHPUT, Limit, Rule, ids
from schemas.tables.registry import Control, Plant
from schemas.text import show

_UNITS = {"percent": "%", "kg": "kg", "g VOC/tire": "g/tire", "g VOC/bead": "g/bead", "g HAP/Mg": "g/Mg"}
_WHOLE_SOURCE = "tire_production"
"""Takes in every cement and solvent at the plant, unless a row says otherwise."""


def _solvent_units(plant_id: str, registry: Registry) -> set[str]:
    return {unit.unit_id for unit in registry.plant_units.get(plant_id, ()) if unit.process == "solvent_use"}


def figure(value: float) -> str:
    return show(value, 7)


@dataclass(frozen=True)
class Credit:
    """Capture times the devices' efficiency, as tested. Hours of downtime play no part in these rules."""

    capture: float
    efficiency: float
    devices: tuple[str, ...]

    @property
    def overall(self) -> float:
        return self.capture * self.efficiency

    def __str__(self) -> str:
        return f"{figure(100 * self.capture)}% captured x {figure(100 * self.efficiency)}% ({', '.join(self.devices)})"


class Sources:
    """Read once for all rows of registry/rules."""

    def __init__(self, store: Store, registry: Registry, library: Library) -> None:
        self.store, self.registry, self.library = store, registry, library
        self.plants = {plant.plant_id: plant for plant in store.records(Plant)}
        self.gaps = Gaps(store)
        wanted = {
            (row.plant_id, unit) for row in registry.rows(Rule) for unit in ids(row.unit_ids) + ids(row.per_unit_ids)
        }
        whole = {row.plant_id for row in registry.rows(Rule) if row.operation == _WHOLE_SOURCE}
        wanted |= {(plant_id, unit) for plant_id in whole for unit in _solvent_units(plant_id, registry)}
        self.uses = Uses.load(store, wanted)
        self.controls = group(registry.rows(Control), "plant_id", "unit_id")
        self.facts = group(accepted_rows(store, RuleFact, date.max), "plant_id", "unit_id", "month", "fact")
        self.downtime = group(accepted_rows(store, Downtime, date.max), "plant_id", "device_id", "month")


def _covers(row: Rule, use: Use) -> bool:
    is_material = not row.material_ids or use.material_id in ids(row.material_ids)
    return use.unit_id in ids(row.unit_ids) and is_material and row.in_force(use.month)


class Operation:
    def __init__(self, rule: Rule, sources: Sources) -> None:
        self.rule, self.sources, self.registry = rule, sources, sources.registry
        self.units = ids(rule.unit_ids)

    @cached_property
    def uses(self) -> list[Use]:
        uses = self.sources.uses.of(self.rule.plant_id, self.units, self.rule.material_ids)
        # A row that names the material wins over one for the whole unit.
        left_out = [row for row in self.left_out if row.material_ids and not self.rule.material_ids]
        return [use for use in uses if not any(_covers(row, use) for row in left_out)]

    @cached_property
    def _rows(self) -> list[Rule]:
        """The plant's rows under the same rule."""
        rule = self.rule
        return [row for row in self.registry.rows(Rule) if (row.plant_id, row.rule) == (rule.plant_id, rule.rule)]

    @cached_property
    def left_out(self) -> list[Rule]:
        return [row for row in self._rows if row.option == LEFT_OUT and row.operation == self.rule.operation]

    def add_uncovered(self, series: Series) -> None:
        """A new unit or material must not escape the rule only because no row names it yet."""
        rule, name = self.rule, "VOC" if self.rule.rule == BBB else "HAP"
        units = _solvent_units(rule.plant_id, self.registry) if rule.operation == _WHOLE_SOURCE else self.units
        for use in self.sources.uses.of(rule.plant_id, units):
            if use.is_throughput and use.quantity and not any(_covers(row, use) for row in self._rows):
                own = makeup(use.material_id or "", use.month, self.registry)
                if own.shares.get(name) or not own.states(name):
                    why = (
                        f"{use.material_id} at {use.unit_id} is under no row for {rule.rule} on the set-up sheet rules."
                    )
                    series.lacks(
                        use.month,
                        f"{why} Add it to one, or give it a row that leaves it out (column option: {LEFT_OUT}).",
                    )
        for month, absent in self.sources.gaps.absent(rule.plant_id, set(units) - set(self.units)):
            named = {unit for row in self._rows if row.in_force(month) for unit in ids(row.unit_ids)}
            if unnamed := [unit for unit in absent if unit not in named]:
                series.lacks(month, f"{MISSING} {some(unnamed)}.")

    def used(self) -> Iterator[tuple[date, dict[str, dict[str, float]]]]:
        """Each month's kg by unit and material. Waste earns nothing under these rules."""
        masses: dict[date, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(float)))
        for use in self.uses:
            if use.is_throughput and use.material_id and use.quantity and self.rule.in_force(use.month):
                masses[use.month][use.unit_id][use.material_id] += self.kg(use.quantity, use.unit, use.material_id)
        return iter(sorted(masses.items()))

    def kg(self, quantity: float, unit: str, material_id: str | None) -> float:
        return in_base(quantity, unit, "kg", self.registry.materials.get(material_id or "")) or 0

    def facts(self, unit_id: str, month: date, fact: str) -> list[RuleFact]:
        return self.sources.facts.get((self.rule.plant_id, unit_id, month, fact), [])

    def credit(self, unit_id: str, month: date, pollutant_id: str) -> Credit | None:
        """None if no device acts on the pollutant. A device's closest row for it counts."""
        about, unit = self.registry.pollutants[pollutant_id], self.registry.unit_in(self.rule.plant_id, unit_id, month)
        total = ["VOC"] * about.is_voc + ["PM"] * (about.control_class == "particulate")
        targets = [pollutant_id, *about.groups, about.control_class, *total]
        rows = self.sources.controls.get((self.rule.plant_id, unit_id), ())
        acting = [row for row in rows if row.in_force(month) and row.target in targets]
        closest = {row.device_id: row for row in sorted(acting, key=lambda row: -targets.index(row.target))}
        if not (closest and unit):
            return None
        passing = math.prod(1 - row.efficiency_pct / 100 for row in closest.values())
        return Credit(unit.capture_pct / 100, 1 - passing, tuple(sorted(closest)))

    def hours_down(self, credit: Credit, month: date) -> float:
        rows = (self.sources.downtime.get((self.rule.plant_id, device, month), ()) for device in credit.devices)
        return math.fsum(row.down_hours for own in rows for row in own)

    def published(self, option: str) -> dict[str, str]:
        """The row of the library's federal_limits. A definition may serve several operations."""
        rows = [row for row in self.sources.library.table("federal_limits") if row["option"] == option]
        own = [row for row in rows if self.rule.operation in ids(row["operation"])]
        return (own or rows)[0]

    def series(self, option: str, pollutant: str, basis: str, description: str, part: str = "") -> Series:
        """With the published limit, and with no amounts yet."""
        row = self.published(option)
        unit = next(unit for printed, unit in _UNITS.items() if row["unit"].startswith(printed))
        return self.series_for(
            float(row["value"]), unit, row["comparator"], row["section"], pollutant, basis, description, part
        )

    def series_for(
        self,
        value: float,
        unit: str,
        comparator: str,
        section: str,
        pollutant: str,
        basis: str,
        description: str,
        part: str,
    ) -> Series:
        rule = self.rule
        limit = Limit(
            limit_id=", ".join(filter(None, [rule.rule_id, rule.option.replace("_", " "), part])),
            plant_id=rule.plant_id,
            unit_ids=rule.unit_ids,
            material_ids=rule.material_ids,
            per_unit_ids=rule.per_unit_ids,
            pollutant=pollutant,
            basis=basis,
            period="month",
            limit=value,
            limit_unit=unit,
            comparator=comparator,
            first_month=rule.first_month,
            last_month=rule.last_month,
            citation="; ".join(filter(None, [f"{TITLES[rule.rule]}, {section}", rule.citation])),
            source_file=rule.source_file,
            source_sheet=rule.source_sheet,
            source_row=rule.source_row,
        )
        words = f"{rule.operation.replace('_', ' ').capitalize()} ({rule.rule}): {description}"
        plant = self.sources.plants[rule.plant_id]
        series = Series(
            limit, plant, set(self.units), limit_unit(unit, find_measure), words, rules=[rule, *self.left_out]
        )
        series.per = {} if basis == "reduction" or (series.unit.per and basis != "content") else None
        series.activity = {use.month: 0.0 for use in self.sources.uses.of(rule.plant_id, self.units)}
        for use in self.uses:
            series.activity[use.month] += use.activity * use.is_throughput
        self.sources.gaps.add(series, THROUGHPUT, self.units)
        return series

    def divide(self, series: Series, base: str, scale: float = 1) -> None:
        """By what the rule's per_unit_ids reported, as they reported it."""
        units = ids(self.rule.per_unit_ids)
        found = throughput(self.sources.uses.of(self.rule.plant_id, units), base, self.registry, True, True)
        for month, amount in found.amounts.items():
            halved = f", / {1 / scale:g} = {figure(amount * scale)}" if scale != 1 else ""
            series.workings[month].append(f"Divided by {', '.join(units)}: {figure(amount)} {base}{halved}")
            found.amounts[month] = amount * scale
        divide_by(series, found)
        series.undivided |= self.sources.gaps.add(series, THROUGHPUT, units)
        check_divisor(series)


def unknown(series: Series, month: date, why: str) -> None:
    """The month has no value at all: without this fact, any figure could be too high as well as too low."""
    series.lacks(month, why)
    series.undivided.add(month)
    series.activity.pop(month, None)
