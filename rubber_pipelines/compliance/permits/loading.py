"""Fills each permit limit's series from the inventory."""

from collections import defaultdict
from datetime import date

from plant_feeds.feeds.selection import accepted_rows
from plant_feeds.registry.model import Registry
from rubber_pipelines.compliance.permits.contents import add_contents, add_use, check_waste
from rubber_pipelines.compliance.permits.gaps import Gaps
from rubber_pipelines.compliance.permits.masses import add_masses, register_scopes
from rubber_pipelines.compliance.permits.quantities import Quantities, operating_hours, throughput
from rubber_pipelines.compliance.permits.scopes import Uses, empty_series, units_by_plant
from rubber_pipelines.compliance.permits.series import Series
from schemas.problems import some
from schemas.processes import PROCESSES
from schemas.storage.store import Store, sql_file
from schemas.tables.feeds import OperatingHours
from schemas.tables.limits import HOURS, THROUGHPUT, ids
from schemas.tables.registry import Unit

_BALANCED = ("solvent_use", "open_molding", "measured")
"""The processes whose lines a facility's balance replaces."""


def _is_plain(series: Series, units: list[Unit]) -> bool:
    """True if pooled activity is all that the limit needs, which spares reading its rows."""
    limit, unit = series.limit, series.unit
    if limit.material_ids or limit.per_unit_ids or limit.basis in ("content", "used", "as_reported"):
        return False
    if not (series.is_quantity or unit.per):
        return True
    base = unit.amount if series.is_quantity else unit.per
    bases = {PROCESSES[each.process].takes_any_measure or PROCESSES[each.process].activity_unit for each in units}
    is_whole_cap = series.is_quantity and not limit.unit_ids
    if unit.per and len({each.process for each in units}) > 1:
        return False
    return (
        unit.per != "h" and base in ("kg", "MMscf") and (is_whole_cap or ("" not in series.units and bases == {base}))
    )


def add_throughput(series: Series, uses: Uses, registry: Registry, is_plain: bool = False) -> None:
    """Sets the amount of a limit on throughput, and the divisor of a ratio over throughput."""
    limit, unit, plant_id = series.limit, series.unit, series.plant.plant_id
    is_named, as_reported = "" not in series.units, limit.basis == "as_reported"

    def own(base: str) -> Quantities:
        if is_plain:
            return Quantities(dict(series.activity))
        return throughput(uses.of(plant_id, series.units, limit.material_ids), base, registry, as_reported, is_named)

    for use in uses.of(plant_id, series.units) if limit.material_ids else ():
        series.activity.setdefault(use.month, 0)  # a unit that reported only other materials used none of these
    if limit.pollutant == THROUGHPUT:
        found = own(unit.amount)
        series.amounts[THROUGHPUT] |= found.amounts
        series.activity |= found.amounts
        for month, why in found.gaps:
            series.lacks(month, why)
    if unit.per and unit.per != "h" and series.per is not None:
        if limit.per_unit_ids:
            found = throughput(uses.of(plant_id, ids(limit.per_unit_ids)), unit.per, registry, as_reported, True)
        else:
            found = own(unit.per)
        if len(found.processes) > 1 and not (is_named or limit.per_unit_ids):
            why = f"Dividing by {some(sorted(found.processes))} together may count the same goods twice."
            found.gaps += [
                (month, f"{why} Name the units to divide by (set-up sheet limits, column per_unit_ids).")
                for month in found.amounts
            ]
        elif len(found.processes) > 1 and not limit.per_unit_ids:
            series.per_one_process |= found.of_largest_process
        divide_by(series, found)


def divide_by(series: Series, divisor: Quantities) -> None:
    series.per = (series.per or {}) | divisor.amounts
    for month, why in divisor.gaps:
        series.lacks(month, why)
        series.undivided.add(month)


def check_divisor(series: Series) -> None:
    """Emissions over nothing have no ratio, which must not pass for a month of standing idle."""
    per = series.per or {}
    series.undivided |= per.keys() - series.activity.keys()
    for month in {month for each in series.amounts.values() for month, amount in each.items() if amount}:
        if (
            not per.get(month)
            and month not in series.undivided
            and (series.limit.period == "month" or not any(per.values()))
        ):
            series.lacks(month, "There is an amount, but what it is divided by is 0. Check that unit's figure.")


class _Loader:
    def __init__(self, store: Store, registry: Registry, series: list[Series]) -> None:
        self.store, self.registry, self.series = store, registry, series
        self.gaps, self._units = Gaps(store), units_by_plant(store, registry)
        self.plain = [_is_plain(each, self.units(each)) for each in series]
        wanted = {
            (each.plant.plant_id, unit)
            for each, is_plain in zip(series, self.plain, strict=True)
            for unit in (() if is_plain else (*each.units, *ids(each.limit.per_unit_ids)))
        }
        self.uses = Uses.load(store, wanted)
        self.hours: dict[str, dict[tuple[str, date], float]] = defaultdict(lambda: defaultdict(float))
        if any("h" in (each.unit.amount, each.unit.per) for each in series):
            for row in accepted_rows(store, OperatingHours, date.max):
                self.hours[row.plant_id][row.unit_id, row.month] += row.operating_hours
        self.measured: dict[tuple[str, str], set[tuple[str, date]]] = defaultdict(set)
        for plant_id, unit_id, month, limited in store.tuples(sql_file(__package__, "measured_pollutants")):
            self.measured[plant_id, limited].add((unit_id, month))

    def units(self, series: Series, names: list[str] | None = None) -> list[Unit]:
        return [each for each in self._units.get(series.plant.plant_id, ()) if each.unit_id in (names or series.units)]

    def add_hours(self, series: Series) -> None:
        plant_id, named = series.plant.plant_id, ids(series.limit.per_unit_ids)
        units = [
            each for each in self.units(series, named) if each.process != "count" or named or series.limit.unit_ids
        ]
        months = self.gaps.months.get(plant_id, ())
        due = [(unit.unit_id, month) for unit in units for month in months if unit.in_force(month)]
        uses = self.uses.of(plant_id, {unit.unit_id for unit in units})
        found = operating_hours(self.hours[plant_id], due, uses, is_divisor=series.unit.per == "h")
        if series.unit.per == "h":
            divide_by(series, found)
        else:
            series.amounts[HOURS], series.activity = found.amounts, dict(found.amounts)
            for month, why in found.gaps:
                series.lacks(month, why)
        self.gaps.add_doubts(series, HOURS, named or series.units)

    def add_measurement_gaps(self, series: Series) -> None:
        """A measurement cannot be shared out among the units or the materials that it covers."""
        # What a facility's balance leaves is emitted, so it does not tell the mass before control either.
        is_covered = "" in series.units and series.limit.basis not in ("uncontrolled", "reduction")
        is_balanced = not is_covered and any(unit.process in _BALANCED for unit in self.units(series))
        for name in ids(series.limit.pollutant):
            for unit_id, month in sorted(self.measured.get((series.plant.plant_id, name), ())):
                if not unit_id and is_balanced:
                    why = "A balance of the whole facility stands for these units' lines. Send it unit by unit."
                    series.lacks(month, why)
                elif unit_id in series.units and series.limit.material_ids:
                    why = f"The measurement at {unit_id} does not tell its materials apart. Limit the unit instead."
                    series.lacks(month, why)

    def add_measured_units(self, series: Series, unit_ids: str | None) -> None:
        """A unit that reports only by measurement tells neither its throughput nor its materials."""
        for unit in self.units(series, ids(unit_ids)) if unit_ids else ():
            if unit.process == "measured":
                why = f"{unit.unit_id} is a measured unit, which reports no throughput or materials."
                for month in filter(unit.in_force, self.gaps.months.get(unit.plant_id, ())):
                    series.lacks(month, f"{why} Limit a unit that does; one whose process is 'count' will do.")

    def add_after_control_gaps(self) -> None:
        scopes = [
            number
            for number, each in enumerate(self.series)
            if each.limit.basis in ("uncontrolled", "reduction") and not each.is_quantity
        ]
        rows = self.store.tuples(sql_file(__package__, "after_control"), scopes=scopes) if scopes else []
        for number, unit_id, month in rows:
            why = f"{unit_id} is known only after control. Send a test ahead of the device, or a factor before control."
            self.series[number].lacks(month, why)
            self.series[number].undivided.add(month)

    def complete(self, series: Series, is_plain: bool) -> None:
        limit = series.limit
        uses = [] if is_plain else self.uses.of(limit.plant_id, series.units, limit.material_ids)
        if limit.is_from_contents:
            (add_contents if limit.basis == "content" else add_use)(series, uses, self.registry)
        elif limit.material_ids and not series.is_quantity and not all(use.is_throughput for use in uses):
            check_waste(series, uses, self.registry)
        add_throughput(series, self.uses, self.registry, is_plain)
        if "h" in (series.unit.amount, series.unit.per):
            self.add_hours(series)
        if limit.pollutant == THROUGHPUT or limit.is_from_contents:
            self.gaps.add(series, THROUGHPUT, series.units)
            self.add_measured_units(series, limit.unit_ids)
        elif limit.pollutant != HOURS:
            counting = {unit.unit_id for unit in self.units(series) if unit.process == "count"}
            self.gaps.add(series, limit.pollutant, series.units - counting)
            self.add_measurement_gaps(series)
        if limit.per_unit_ids and series.unit.per != "h":
            series.undivided |= self.gaps.add(series, THROUGHPUT, ids(limit.per_unit_ids))
            self.add_measured_units(series, limit.per_unit_ids)
        if series.per is not None:
            check_divisor(series)


def load_series(store: Store, registry: Registry) -> list[Series]:
    series = empty_series(store, registry)
    if series:
        loader = _Loader(store, registry, series)
        register_scopes(store, series, loader.uses, has_totals=True)
        add_masses(store, series)
        loader.add_after_control_gaps()
        for each, is_plain in zip(series, loader.plain, strict=True):
            loader.complete(each, is_plain)
    return series
