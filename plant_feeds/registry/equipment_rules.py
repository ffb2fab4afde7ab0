"""The rules for one row of the units, controls and materials."""

from plant_feeds.registry.headings import hourly_measure, is_gravity
from plant_feeds.registry.model import Registry
from plant_feeds.registry.rules import RowRule
from schemas.measures import find_mass, is_ratio, kg_per_litre
from schemas.problems import Problem, quoted, require
from schemas.processes import GRINDING_BY_MASS_REMOVED, PROCESSES
from schemas.table import updated
from schemas.tables.library import REFERENCE_TIRES
from schemas.tables.registry import (
    Control,
    Material,
    Unit,
)
from schemas.trade_words import process_in, variant_in


def _paired(row: object, number: str, unit: str) -> bool:
    """True if a figure and its unit are both given."""
    value, measure = getattr(row, number), getattr(row, unit)
    require((value is None) == (measure is None), f"The columns {number} and {unit} go together. Give both or neither.")
    require(value != 0, f"The column {number} has 0. Give the figure, or leave it blank.")
    return value is not None


def _process(row: Unit, _: Registry) -> Unit:
    process, implied = process_in(row.process)
    require(
        not implied or variant_in(process, row.variant or implied) == implied,
        f"The process {quoted(row.process)} and the variant {quoted(row.variant)} disagree. "
        "Correct the one that is wrong.",
    )
    return updated(row, process=process.name, variant=row.variant or implied)


def _variant(row: Unit, _: Registry) -> Unit:
    return updated(row, variant=variant_in(PROCESSES[row.process], row.variant))


def _removed(row: Unit, _: Registry) -> None:
    if _paired(row, "removed_each", "removed_unit"):
        find_mass(row.removed_unit or "")


def _removed_fits(row: Unit, _: Registry) -> None:
    fits = row.removed_each is None or row.variant in GRINDING_BY_MASS_REMOVED
    require(
        fits, "The rubber removed from each piece (column removed_each) is for grinding other than retread. Clear it."
    )


def _capacity(row: Unit, registry: Registry) -> Unit:
    if not _paired(row, "capacity_per_hour", "capacity_unit"):
        return row
    typed = row.capacity_unit or ""
    try:
        measure = registry.find_measure(row.plant_id, typed)
    except Problem:
        if (hourly := hourly_measure(typed)) is None:
            require(
                not is_ratio(typed),
                f"The capacity's unit {quoted(typed)} (column capacity_unit) is not per hour. "
                "Give the figure for an hour.",
            )
            raise
        measure = registry.find_measure(row.plant_id, hourly)
        require(
            measure.mmscf or row.process != "natural_gas_combustion",
            f"The capacity's unit {quoted(typed)} (column capacity_unit) is not gas or heat. "
            "Give the heat input, like MMBtu/hr, not the steam.",
        )
    return updated(row, capacity_unit=measure.name)


def _transfer(row: Unit, _: Registry) -> None:
    require(
        row.transfer_pct is None or row.process == "solvent_use",
        "The transfer efficiency (column transfer_pct) is for solvent use. Clear it.",
    )


def _covered_cure(row: Unit, _: Registry) -> None:
    require(
        not row.covered_cure or (row.process == "open_molding" and (row.variant or "").startswith(("manual", "mech"))),
        "A covered cure (column covered_cure) is for manual and mechanical open molding. Clear it.",
    )


def _efficiency(row: Control, _: Registry) -> None:
    require(
        row.efficiency_pct < 100,
        "The efficiency (column efficiency_pct) is 100, and no device removes everything. Give the tested figure.",
    )


def _target(row: Control, _: Registry) -> None:
    require(row.target != "HAP", "HAP is a sum after controls, so no device targets it. Use organic, or a species.")


def _weight(row: Material, _: Registry) -> None:
    if _paired(row, "weight_each", "weight_unit"):
        find_mass(row.weight_unit or "")


def _density(row: Material, _: Registry) -> Material:
    if _paired(row, "density", "density_unit"):
        if is_gravity(row.density_unit or ""):
            row = updated(row, density_unit="kg/L")  # against water at 1 kg/L
        density = kg_per_litre(row.density or 0, row.density_unit or "")
        require(0.3 <= density <= 5, f"The density works out to {density:.3g} kg/L. Check it and its unit.")
    return row


def _only_for(name: str, what: str, *kinds: str) -> RowRule:
    return RowRule(
        lambda row, _: require(
            getattr(row, name) is None or row.kind in kinds, f"The column {name} is for {what}. Clear it."
        ),
        f"{name} kind",
    )


def _rubber_share(row: Material, _: Registry) -> None:
    require(
        row.rubber_pct != 0,
        "The share of rubber (column rubber_pct) is 0, which would hide every emission. "
        "Give the share, or leave it blank.",
    )


def _tire_class(row: Material, _: Registry) -> Material:
    tested_class = REFERENCE_TIRES.get(row.reference_tire or "")
    require(
        not (tested_class and row.tire_class) or tested_class == row.tire_class,
        f"Tire {row.reference_tire} is of class {str(tested_class).replace('_', ' ')}. Change the tire "
        "(column reference_tire) or its class (column tire_class).",
    )
    return updated(row, tire_class=row.tire_class or tested_class)


EQUIPMENT_RULES: dict[type, list[RowRule]] = {
    Unit: [
        RowRule(_process, "process"),
        RowRule(_variant, "variant process"),
        RowRule(_removed, "removed_each removed_unit"),
        RowRule(_removed_fits, "removed_each process variant"),
        RowRule(_capacity, "capacity_unit capacity_per_hour"),
        RowRule(_transfer, "transfer_pct process"),
        RowRule(_covered_cure, "covered_cure process variant"),
    ],
    Control: [RowRule(_efficiency, "efficiency_pct"), RowRule(_target, "target")],
    Material: [
        RowRule(_weight, "weight_each weight_unit"),
        RowRule(_density, "density density_unit"),
        *(
            _only_for(name, "rubber and tires", "rubber", "tire")
            for name in ("compound", "tire_class", "reference_tire", "rubber_pct")
        ),
        RowRule(_rubber_share, "rubber_pct"),
        _only_for("vapor_suppressant_pct", "resin", "resin"),
        RowRule(_tire_class, "reference_tire tire_class"),
    ],
}
