"""The rules for one registry row, given the tables before it. Together they spell its ids and choices as declared."""

from typing import Any

from plant_feeds.registry.equipment_rules import EQUIPMENT_RULES
from plant_feeds.registry.limit_rules import CONDITION_RULES
from plant_feeds.registry.model import R, Registry
from plant_feeds.registry.rules import RowRule, apply_rules
from schemas.measures import find_measure, find_ratio
from schemas.pollutants import SUBTOTALS, UNSPECIATED_HAP
from schemas.problems import quoted, require, suggestion
from schemas.processes import PROCESSES, RUBBER_PROCESSES, TIRE_CLASSES
from schemas.table import Dated, updated
from schemas.tables.common import InputRow
from schemas.tables.feeds import FEED_ROWS
from schemas.tables.library import LibraryFactor
from schemas.tables.registry import (
    REGISTRY_ROWS,
    Alias,
    Blend,
    Content,
    Material,
    Plant,
    SiteFactor,
    Speciation,
    Unit,
)
from schemas.text import name_key
from schemas.trade_words import process_in


def _content(row: Content, registry: Registry) -> Content:
    kind = registry.materials[row.material_id].kind
    require(
        kind in ("solvent", "waste", "resin", "gelcoat"),
        f"A material of the kind {kind} takes no contents. Make it a solvent, or use the set-up sheet factors for it.",
    )
    return row


def _blend(row: Blend, registry: Registry) -> Blend:
    material = registry.materials[row.material_id]
    require(material.kind in ("rubber", "tire"), "Only rubber and tires are blends. Remove the row.")
    require(material.compound is None, f"{row.material_id} already has a compound in materials. Keep one of the two.")
    return row


def _parts(row: Blend, _: Registry) -> None:
    require(row.parts > 0, "The column parts has 0. Remove the row.")


def _factor_unit(row: SiteFactor, registry: Registry) -> None:
    find_ratio(row.factor_unit, registry.country_of(row.plant_id))


def _site_factor(row: SiteFactor, registry: Registry) -> SiteFactor:
    material = registry.materials.get(row.material_id or "")
    emitting = [each for each in PROCESSES.values() if each.material_kinds and each.name != "count"]
    covered = [each for each in emitting if row.process in (None, each.name)]
    if row.unit_id:
        own = {unit.process for unit in registry.units[row.plant_id or "", row.unit_id]}
        covered = [each for each in covered if each.name in own]
    if material:
        require(material.kind != "waste", "Waste earns credit by its contents, not by a factor. Remove the row.")
        covered = [each for each in covered if material.kind in each.material_kinds]
    if not (row.unit_id or row.process or material):
        covered = [PROCESSES[name] for name in RUBBER_PROCESSES]
    require(covered, "No throughput can have this unit, process and material together. Correct the one that is wrong.")
    kg, per = find_ratio(row.factor_unit, registry.country_of(row.plant_id))
    if not row.unit_id and not any(unit.process == "other" for unit in registry.rows(Unit)):
        covered = [each for each in covered if not each.takes_any_measure] or covered
    if any(each.takes_any_measure for each in covered):
        return row  # whether it fits depends on what the unit reports
    if covered[0].activity_unit == "MMscf":
        require(
            per.mmscf,
            f"The factor's unit {quoted(row.factor_unit)} (column factor_unit) is not per amount of gas. "
            "Use one like lb/MMscf.",
        )
    else:
        has_size = material and ((per.pieces and material.weight_each) or (per.litres and material.density))
        require(
            per.kg or has_size,
            f"The factor's unit {quoted(row.factor_unit)} (column factor_unit) is not per mass. Use one like "
            "lb/short_ton, or name a material that has a weight or a density (or, for gas, its unit or process).",
        )
        require(
            not per.kg or row.factor * kg / per.kg <= 4, "The factor is many times the mass processed. Check its unit."
        )
    return row


def _speciated_process(row: Speciation, _: Registry) -> None:
    require(
        row.process in (*RUBBER_PROCESSES, "other", "measured"),
        "Speciation is for rubber processes, other and measured. Use the set-up sheet contents for solvents.",
    )


def _speciated_total(row: Speciation, _: Registry) -> None:
    require(
        row.total in ("VOC", "HAP", "PM", "SPECIATED_ORGANICS"),
        "This total is not one that can be split. Use VOC, HAP, PM or Total Speciated Organics.",
    )


def _species(row: Speciation, _: Registry) -> None:
    require(row.pollutant not in ("VOC", "HAP", "PM"), f"{row.pollutant} is a total. Name a species.")


def _alias(row: Alias, registry: Registry) -> Alias:
    if row.kind == "column":
        names = {each.name for kind in (*FEED_ROWS, *REGISTRY_ROWS) for each in kind.table.typed_columns}
        match = [name for name in names if name_key(name) == name_key(row.means)]
        require(match, f"{quoted(row.means)} is not a column.{suggestion(row.means, names)} See the input reference.")
        return updated(row, means=match[0])
    if row.kind == "unit_of_measure":
        return updated(row, means=find_measure(row.means).name)
    if row.kind != "unit":
        return updated(
            row, means=(registry.find_material if row.kind == "material" else registry.find_plant)(row.means)
        )
    if row.plant_id:
        return updated(row, means=registry.find_unit(row.plant_id, row.means))
    units = {name_key(unit_id) for _, unit_id in registry.units}
    require(name_key(row.means) in units, f"No plant has a unit {quoted(row.means)}. Add it to the set-up sheet units.")
    return row


def _library_factor(row: LibraryFactor, _: Registry) -> LibraryFactor:
    require(row.process in RUBBER_PROCESSES, "A factor set holds rubber processes only. Use the set-up sheet factors.")
    require(
        row.kg_per_kg is not None or row.is_below_detection,
        "The factor (column kg_per_kg) is blank. Give it, or remove the row.",
    )
    require((row.kg_per_kg or 0) <= 1, "The factor (column kg_per_kg) is above 1. Convert the factor to kg per kg.")
    require(
        (row.after_control_pct or 0) < 100,
        "The efficiency of the control (column after_control_pct) is 100. Give the tested figure.",
    )
    variant = None
    if row.process == "grinding" or (row.process == "tire_curing" and row.variant):
        variant = PROCESSES[row.process].variant_named(row.variant)
    require(
        variant or not row.variant, f"Only grinding and the classes {', '.join(TIRE_CLASSES)} take a variant. Clear it."
    )
    is_after_control = row.is_after_control or row.after_control_pct is not None
    require(
        not is_after_control or (row.process, row.pollutant) == ("grinding", "PM"), "Only grinding PM is after control."
    )
    require(
        not is_after_control or variant != "retread" or row.after_control_pct,
        "Retread PM after control needs the control's efficiency "
        "(column after_control_pct), to work back to the uncontrolled figure.",
    )
    return updated(row, variant=variant, is_after_control=is_after_control)


_RULES: dict[type, list[RowRule]] = {
    **EQUIPMENT_RULES,
    Content: [RowRule(_content, "material_id", True)],
    Blend: [RowRule(_parts, "parts"), RowRule(_blend, "material_id", True)],
    SiteFactor: [
        RowRule(_factor_unit, "factor_unit"),
        RowRule(_site_factor, "factor_unit factor plant_id unit_id process material_id", True),
    ],
    Speciation: [
        RowRule(_speciated_process, "process"),
        RowRule(_speciated_total, "total"),
        RowRule(_species, "pollutant"),
    ],
    **CONDITION_RULES,
    Alias: [RowRule(_alias, "means kind plant_id")],
    LibraryFactor: [RowRule(_library_factor, " ".join(each.name for each in LibraryFactor.table.typed_columns))],
}


def _period(row: Any, _: Registry) -> None:
    require(row.overlaps(row), "The last month is before the first month. Correct the one that is wrong.")


def _not_worked_out(row: Any, _: Registry) -> None:
    pollutant = getattr(row, "pollutant", None) or row.target
    require(pollutant not in (*SUBTOTALS, UNSPECIATED_HAP), f"{pollutant} is worked out here. Name a species or HAP.")


def _plant_id(row: Any, registry: Registry) -> Any:
    return updated(row, plant_id=registry.find_plant(row.plant_id)) if row.plant_id else row


def _unit_id(row: Any, registry: Registry) -> Any:
    require(row.plant_id or not row.unit_id, "A unit needs its plant (column plant_id). Fill that in.")
    return updated(row, unit_id=registry.find_unit(row.plant_id, row.unit_id)) if row.unit_id else row


def _material_id(row: Any, registry: Registry) -> Any:
    if not row.material_id:
        return row
    require(
        registry.materials,
        "Naming a material (column material_id) needs the table of materials. Fill in the set-up sheet materials.",
    )
    return updated(row, material_id=registry.find_material(row.material_id))


def _named_process(row: Any, _: Registry) -> Any:
    if not row.process:
        return row
    process, variant = process_in(row.process)
    require(
        not variant,
        f"This row would hold for all {process.name.replace('_', ' ')}, not for one kind of it. Write {process.name}.",
    )
    return updated(row, process=process.name)


def rules_of(row_type: type[InputRow]) -> list[RowRule]:
    names = row_type.table.names
    shared = [
        (issubclass(row_type, Dated), RowRule(_period, "last_month first_month")),
        ("pollutant" in names and row_type is not LibraryFactor, RowRule(_not_worked_out, "pollutant")),
        ("target" in names, RowRule(_not_worked_out, "target")),
        ("plant_id" in names and row_type is not Plant, RowRule(_plant_id, "plant_id")),
        ("unit_id" in names and row_type is not Unit, RowRule(_unit_id, "unit_id plant_id")),
        ("material_id" in names and row_type is not Material, RowRule(_material_id, "material_id")),
        ("process" in names and row_type is not Unit, RowRule(_named_process, "process")),
    ]
    return [*(rule for applies, rule in shared if applies), *_RULES.get(row_type, ())]


def checked_row(row: R, registry: Registry) -> R:
    """For a row that was not typed into the registry. Raises its first problem."""
    row, problems = apply_rules(row, rules_of(type(row)), registry, set(), lambda _: False)
    if problems:
        raise problems[0]
    return row
