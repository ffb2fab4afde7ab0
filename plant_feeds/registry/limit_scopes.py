"""Refuses a limit whose units and materials could never give what it limits, so that it would always read 0."""

from plant_feeds.registry.model import Registry
from schemas.limit_units import LimitUnit
from schemas.problems import quoted, require, some
from schemas.processes import PROCESSES
from schemas.tables.limits import HOURS, THROUGHPUT, Limit, ids
from schemas.tables.registry import Unit


def _units(unit_ids: str | None, row: Limit, registry: Registry) -> list[Unit]:
    named = ids(unit_ids)
    return [unit for unit in registry.plant_units.get(row.plant_id, ()) if not named or unit.unit_id in named]


def _check_goods(row: Limit, unit: LimitUnit, registry: Registry) -> None:
    """Words such as "of rubber" must be true of the throughput that is counted."""
    column = "per_unit_ids" if unit.per not in (None, "h") else "unit_ids"
    if row.material_ids and not row.per_unit_ids:
        others = [name for name in ids(row.material_ids) if registry.materials[name].kind not in unit.goods]
    elif column == "per_unit_ids" and not (row.per_unit_ids or row.unit_ids) and "resin" in unit.goods:
        others = []  # the average over open molding
    else:
        units = _units(row.per_unit_ids or row.unit_ids, row, registry)
        others = [each.unit_id for each in units if set(unit.goods).isdisjoint(PROCESSES[each.process].material_kinds)]
    require(
        not others,
        f"The limit's unit {quoted(row.limit_unit)} would count the throughput of {some(dict.fromkeys(others))}, "
        f"which is something else. Name the units that report those goods (column {column}).",
    )
    require(
        unit.goods != ("tire",) or row.basis == "as_reported",
        f"The limit's unit {quoted(row.limit_unit)} means whole tires, and only their rubber would count. "
        "Count the mass as reported (column basis: as_reported).",
    )


def check_scope(row: Limit, unit: LimitUnit, registry: Registry) -> None:
    units = _units(row.unit_ids, row, registry)
    kinds = {kind for each in units for kind in PROCESSES[each.process].material_kinds}
    materials = {name: registry.materials[name].kind for name in ids(row.material_ids)}
    foreign = [name for name, kind in materials.items() if units and kind not in kinds]
    require(
        not foreign,
        f"None of the limit's units takes {some(foreign)}. Correct its units (column unit_ids) or its materials "
        "(column material_ids).",
    )
    require(
        set(materials.values()) != {"waste"},
        "The limit's materials (column material_ids) are only waste, which is a credit. "
        "Add the materials that it comes from.",
    )
    is_mass = row.pollutant not in (THROUGHPUT, HOURS) and not row.is_from_contents
    require(
        not (is_mass and row.unit_ids and all(each.process == "count" for each in units)),
        "A unit whose process is 'count' emits nothing. Name the emitting units (column unit_ids), and divide by "
        "the count (column per_unit_ids).",
    )
    if unit.goods and row.basis != "content":
        _check_goods(row, unit, registry)
