"""From a quantity as sent to the activity that factors multiply."""

from dataclasses import dataclass

from schemas.measures import BTU_PER_SCF, Measure, find_mass, kg_per_litre
from schemas.problems import Problem
from schemas.processes import GELCOAT_METHODS, GRINDING_BY_MASS_REMOVED, PROCESSES
from schemas.tables.registry import Material, Unit

# RMA Emission Factor Application Manual (1995), section 2.2; EPA background report (2008), section 4.
TIRE_RUBBER_PCT = 85.0
SIDEWALL_REMOVED_LB = 0.061


@dataclass(frozen=True)
class Conversion:
    per_quantity: float
    rubber_fraction: float = 1.0
    note: str | None = None

    @property
    def total(self) -> float:
        return self.per_quantity * self.rubber_fraction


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
            f"{process.name} needs a material that is in registry/materials, with its contents. Add it.",
        )
    if material and material.kind not in kinds:
        cure = (
            "Report it under a solvent_use unit." if material.kind == "solvent" else "Correct the unit or the material."
        )
        raise Problem(
            "wrong_material",
            f"{material.material_id} is a {material.kind}, and {unit.unit_id} takes {' or '.join(kinds)}. {cure}",
        )


def _removed_from_each(unit: Unit) -> Conversion:
    if unit.removed_each is None and unit.variant != "sidewall":
        raise _wrong_unit(
            f"{unit.variant} grinding is per mass removed. Report that mass, or give {unit.unit_id} a removed_each."
        )
    amount, (measure, kg) = unit.removed_each or SIDEWALL_REMOVED_LB, find_mass(unit.removed_unit or "lb")
    origin = unit.where if unit.removed_each else "EPA's default"
    return Conversion(amount * kg, note=f"{amount:g} {measure.name} removed from each ({origin})")


def _mass(material: Material | None, measure: Measure, is_rubber: bool) -> tuple[float, str | None]:
    if measure.kg:
        return measure.kg, None
    if measure.is_count:
        if not (material and material.weight_each):
            raise _wrong_unit(
                "A count needs a material with a weight_each in registry/materials. Add it, or report a mass."
            )
        kg = material.weight_each * find_mass(material.weight_unit or "")[1]
        return kg, f"{material.weight_each:g} {material.weight_unit} each ({material.where})"
    if not measure.litres or is_rubber:
        raise _wrong_unit(
            f"{measure.name} is the wrong kind of unit for this process. Report a mass, such as lb or kg."
        )
    if not (material and material.density):
        raise _wrong_unit("A volume needs the material's density in registry/materials. Add it, or report a mass.")
    kg = measure.litres * kg_per_litre(material.density, material.density_unit or "")
    return kg, f"density {material.density:g} {material.density_unit} ({material.where})"


def convert(unit: Unit, material: Material | None, measure: Measure) -> Conversion:
    """Raises `Problem` if this unit cannot take this material in this unit of measure."""
    _check_material(unit, material)
    process = PROCESSES[unit.process]
    if process.activity_unit == "MMscf":
        if not measure.mmscf:
            raise _wrong_unit(f"{measure.name} is not an amount of gas. Use MMscf, scf, therm, MMBtu, m3 or GJ.")
        is_heat = measure.name in ("therm", "MMBtu", "MJ", "GJ")
        return Conversion(measure.mmscf, note=f"at {BTU_PER_SCF:,} Btu/scf" if is_heat else None)
    is_removal = unit.process == "grinding" and unit.variant in GRINDING_BY_MASS_REMOVED
    if is_removal and measure.is_count:
        return _removed_from_each(unit)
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
