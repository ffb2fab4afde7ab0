"""Throughput and operating hours in the kind of unit that a limit states: as its amount, or as what it divides by."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from plant_feeds.registry.model import Registry
from rubber_pipelines.compliance.permits.scopes import Use
from rubber_pipelines.compliance.permits.series import ByMonth
from schemas.measures import MEASURES, find_mass, kg_per_litre
from schemas.tables.registry import Material

_WORDS = {"kg": "a mass", "L": "a volume", "each": "a count", "MMscf": "an amount of gas"}
# What a limit on a whole plant is taken to be about. Rubber is no part of a cap in gallons.
_KINDS = {"L": ("solvent", "resin", "gelcoat"), "each": ("tire",), "kg": ("rubber", "tire"), "MMscf": ()}


@dataclass
class Quantities:
    amounts: ByMonth = field(default_factory=dict)
    gaps: list[tuple[date, str]] = field(default_factory=list)
    processes: set[str] = field(default_factory=set)
    """Of the units that gave any."""
    of_largest_process: ByMonth = field(default_factory=dict)
    """The amounts if the processes handle the same goods, one after another."""


def density(material: Material | None) -> float | None:
    """In kg a litre."""
    return kg_per_litre(material.density, material.density_unit or "") if material and material.density else None


def in_base(quantity: float, unit: str, base: str, material: Material | None) -> float | None:
    """A quantity as sent, in another kind of unit; None if the material does not say how."""
    measure = MEASURES[unit]
    sizes = {"kg": measure.kg, "L": measure.litres, "each": measure.pieces, "MMscf": measure.mmscf}
    if size := sizes[base]:
        return quantity * size
    weight = material and material.weight_each and material.weight_each * find_mass(material.weight_unit or "")[1]
    kg_in = {"kg": 1.0, "L": density(material), "each": weight or None, "MMscf": None}
    for sent, size in sizes.items():
        if size and (kg := kg_in[sent]) and (wanted := kg_in[base]):
            return quantity * size * kg / wanted
    return None


def throughput(uses: Iterable[Use], base: str, registry: Registry, as_reported: bool, is_named: bool) -> Quantities:
    """`is_named` is true if the limit names its units or materials, so that all of them must count."""
    found, parts = Quantities(), defaultdict[date, list[float]](list)
    by_process = defaultdict[tuple[date, str], float](float)
    for use in uses:
        own = parts[use.month]
        if not (use.is_throughput and use.quantity) or (use.activity_unit == "MMscf" and base == "L" and not is_named):
            continue
        material = registry.materials.get(use.material_id or "")
        is_activity = base == use.activity_unit and not as_reported
        amount = use.activity if is_activity else in_base(use.quantity, use.unit, base, material)
        if amount is not None:
            own.append(amount)
            found.processes.add(use.process)
            by_process[use.month, use.process] += amount
        elif is_named or (material and material.kind in _KINDS[base]):
            what = f"{use.material_id or 'Throughput'} at {use.unit_id} is in {use.unit}, and the limit needs"
            cure = (
                "or give its material a density or the weight of one piece "
                "(set-up sheet materials, column density or weight_each)"
            )
            found.gaps.append((use.month, f"{what} {_WORDS[base]}. Report that, {cure}."))
    found.amounts = {month: math.fsum(each) for month, each in parts.items()}
    for (month, _), total in by_process.items():
        found.of_largest_process[month] = max(found.of_largest_process.get(month, 0), total)
    if not (found.processes or found.gaps):
        why = (
            f"Nothing in the limit's scope is reported as {_WORDS[base]}. "
            "Name its units, or correct its unit of measure (set-up sheet limits, column limit_unit)."
        )
        found.gaps = [(use.month, why) for use in uses if use.is_throughput and use.quantity]
    return found


def operating_hours(
    hours: dict[tuple[str, date], float], due: Iterable[tuple[str, date]], uses: Iterable[Use], is_divisor: bool
) -> Quantities:
    """Units' hours add up under a cap. A rate takes those of the unit that ran longest, as units run side by side."""
    found, parts = Quantities(), defaultdict(list)
    reported: dict[tuple[str, date], bool] = defaultdict(bool)
    for use in uses:
        reported[use.unit_id, use.month] |= bool(use.quantity and (use.is_throughput or not use.material_id))
    for key in due:
        unit_id, month = key
        if key in hours:
            parts[month].append(hours[key])
            if reported.get(key) and not hours[key]:
                found.gaps.append((month, f"{unit_id} has throughput but 0 operating hours. Correct one of them."))
        elif not is_divisor or reported.get(key, True):  # an idle unit's hours divide nothing
            found.gaps.append((month, f"{unit_id} has no operating hours. Send them, with 0 if it was idle."))
    found.amounts = {month: max(each) if is_divisor else math.fsum(each) for month, each in parts.items()}
    return found
