"""From a quantity as sent to the activity that factors multiply."""

from dataclasses import dataclass

from schemas.measures import BTU_PER_SCF, M3_PER_FT3, MEASURES, Measure, find_mass, kg_per_litre
from schemas.problems import Problem
from schemas.processes import GELCOAT_METHODS, GRINDING_BY_MASS_REMOVED, PROCESSES
from schemas.tables.registry import Material, Unit

# RMA Emission Factor Application Manual (1995), section 2.2; EPA background report (2008), section 4.
TIRE_RUBBER_PCT = 85.0
SIDEWALL_REMOVED_LB = 0.061
_LITRES_PER_MMSCF = 1e9 * M3_PER_FT3
# Beyond any plant's month. With the most that a factor may be, these keep every sum within the warehouse's decimals.
_MOST_ACTIVITY = {"kg": 1e11, "L": 1e11, "MMscf": 1e6}
_MOST_OF_ANY_OTHER = 1e9
MOST_KG = 1e12


def most_activity(activity_unit: str) -> float:
    return _MOST_ACTIVITY.get(activity_unit, _MOST_OF_ANY_OTHER)


def most_factor(activity_unit: str) -> float:
    """In kg per unit of activity."""
    return MOST_KG / most_activity(activity_unit)


@dataclass(frozen=True)
class Conversion:
    per_quantity: float
    rubber_fraction: float = 1.0
    note: str | None = None
    activity_unit: str = "kg"

    @property
    def total(self) -> float:
        return self.per_quantity * self.rubber_fraction

    @property
    def most(self) -> float:
        """The largest quantity that can be believed."""
        return most_activity(self.activity_unit) / self.total if self.total else 0.0


def _wrong_unit(message: str) -> Problem:
    return Problem("wrong_kind_of_unit", message)


def _check_material(unit: Unit, material: Material | None) -> None:
    process = PROCESSES[unit.process]
    kinds = process.material_kinds
    if process.name == "open_molding":
        kinds = ("gelcoat",) if unit.variant in GELCOAT_METHODS else ("resin",)
    if not kinds:
        raise Problem("wrong_material", f"{unit.unit_id} is a measured unit and takes no throughput. Remove the row.")
    if material is None and process.needs_contents:
        raise Problem(
            "wrong_material",
            f"{process.name.replace('_', ' ').capitalize()} needs a material with its contents "
            "(set-up sheets materials and contents). Add it.",
        )
    if material and material.kind not in kinds:
        cure = (
            "Report it under a solvent_use unit." if material.kind == "solvent" else "Correct the unit or the material."
        )
        raise Problem(
            "wrong_material",
            f"{material.material_id} is a {material.kind}, and {unit.unit_id} takes {' or '.join(kinds)}. {cure}",
        )


def _removed_from_each(unit: Unit, pieces: float) -> Conversion:
    if unit.removed_each is None and unit.variant != "sidewall":
        raise _wrong_unit(
            f"{unit.variant} grinding is per mass removed. Report that mass, or say how much {unit.unit_id} removes "
            "from each piece (set-up sheet units, column removed_each)."
        )
    amount, (measure, kg) = unit.removed_each or SIDEWALL_REMOVED_LB, find_mass(unit.removed_unit or "lb")
    origin = unit.where if unit.removed_each else "EPA's default"
    return Conversion(pieces * amount * kg, note=f"{amount:g} {measure.name} removed from each ({origin})")


def _mass(material: Material | None, measure: Measure, is_rubber: bool) -> tuple[float, str | None]:
    if measure.kg:
        return measure.kg, None
    if measure.pieces:
        if not (material and material.weight_each):
            raise _wrong_unit(
                "A count needs the weight of each piece (set-up sheet materials, column weight_each). "
                "Add it, or report a mass."
            )
        kg = measure.pieces * material.weight_each * find_mass(material.weight_unit or "")[1]
        return kg, f"{material.weight_each:g} {material.weight_unit} each ({material.where})"
    if not measure.litres or is_rubber:
        raise _wrong_unit(
            f"{measure.name} is the wrong kind of unit for this process. Report a mass, such as lb or kg."
        )
    if not (material and material.density):
        raise _wrong_unit("A volume needs the material's density (set-up sheet materials). Add it, or report a mass.")
    kg = measure.litres * kg_per_litre(material.density, material.density_unit or "")
    return kg, f"density {material.density:g} {material.density_unit} ({material.where})"


def _as_sent(measure: Measure) -> Conversion:
    """In the base of its own kind. An engine's output in kWh is not its fuel's heat, nor is any fuel's heat a gas."""
    if measure.is_heat and measure.mmscf:
        base = "kWh" if measure.name.endswith("Wh") else "MMBtu"
        return Conversion(measure.mmscf / (MEASURES[base].mmscf or 1), activity_unit=base)
    sizes = {"kg": measure.kg, "L": measure.litres, "MMscf": measure.mmscf, "each": measure.pieces}
    return next(
        (Conversion(size, activity_unit=base) for base, size in sizes.items() if size),
        Conversion(1.0, activity_unit=measure.name),
    )


def activity_in(per: Measure, activity_unit: str, unit: Unit, material: Material | None) -> float:
    """The activity in one of a factor's denominator. Raises `Problem` if the one cannot be turned into the other."""
    if not PROCESSES[unit.process].takes_any_measure:
        # A factor per mass is per mass of rubber already; a piece or a gallon is converted as a feed's would be.
        return (per.mmscf if activity_unit == "MMscf" else per.kg) or convert(unit, material, per).total
    own = _as_sent(per)
    litres = {"L": 1.0, "MMscf": _LITRES_PER_MMSCF}
    if own.activity_unit == activity_unit:
        return own.total
    if {own.activity_unit, activity_unit} == litres.keys():
        return own.total * litres[own.activity_unit] / litres[activity_unit]
    try:
        return _mass(material, per, False)[0] / _mass(material, MEASURES[activity_unit], False)[0]
    except Problem:
        raise _wrong_unit(
            f"It is per {per.name}, which cannot be turned into the kind of unit that {unit.unit_id} reports "
            f"({activity_unit})."
        ) from None


def convert(unit: Unit, material: Material | None, measure: Measure) -> Conversion:
    """Raises `Problem` if this unit cannot take this material in this unit of measure."""
    _check_material(unit, material)
    process = PROCESSES[unit.process]
    if process.takes_any_measure:
        return _as_sent(measure)
    if process.activity_unit == "MMscf":
        if not measure.mmscf:
            raise _wrong_unit(f"{measure.name} is not an amount of gas. Use MMscf, scf, therm, MMBtu, m3 or GJ.")
        return Conversion(measure.mmscf, 1.0, f"at {BTU_PER_SCF:,} Btu/scf" if measure.is_heat else None, "MMscf")
    is_removal = unit.process == "grinding" and unit.variant in GRINDING_BY_MASS_REMOVED
    if is_removal and measure.pieces:
        return _removed_from_each(unit, measure.pieces)
    if is_removal and material and material.kind == "tire":
        raise Problem(
            "wrong_material",
            f"{unit.variant} grinding is per mass removed, and this is a mass of whole tires. "
            "Report the rubber removed under a rubber material, or count the tires as each.",
        )
    kg, note = _mass(material, measure, process.method == "rubber")
    rubber_pct, origin = 100.0, ""
    if material and material.rubber_pct:
        rubber_pct, origin = material.rubber_pct, material.where
    elif material and material.kind == "tire":
        rubber_pct, origin = TIRE_RUBBER_PCT, "the default for a tire"
    notes = [note, origin and f"{rubber_pct:g}% rubber ({origin})"]
    return Conversion(kg, rubber_pct / 100, "; ".join(filter(None, notes)) or None)
