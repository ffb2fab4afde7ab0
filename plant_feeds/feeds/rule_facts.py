"""Checks a monthly fact for a federal rule against the registry."""

from dataclasses import replace

from plant_feeds.registry.model import Registry
from schemas.problems import quoted, require
from schemas.tables.feeds import RuleFact
from schemas.text import id_key


def checked_fact(row: RuleFact, registry: Registry) -> RuleFact:
    material_id = row.material_id and registry.find_material(row.material_id)
    subject = " ".join(filter(None, [row.unit_id, row.fact, row.rule_id and id_key(row.rule_id)]))
    row = replace(row, material_id=material_id, subject=subject)
    if row.fact == "share_of_system":
        require(row.unit.strip().lower() in ("%", "percent"), "A share is in percent. Write % as its unit.")
        require(row.rule_id, "A share needs the rule_id of the operation that it is for. Fill that in.")
        require(row.figure <= 100, "The share is above 100%. Correct it.")
        require(
            not 0 < row.figure <= 1,
            f"A share of {row.figure:g}% may be a fraction. Write {row.figure * 100:g} for that many percent.",
        )
        return replace(row, unit="%")
    measure, material = registry.find_measure(row.plant_id, row.unit), registry.materials.get(material_id or "")
    require(measure.kg or measure.litres, f"{quoted(row.unit)} is neither a mass nor a volume. Correct the unit.")
    if row.figure:
        require(material or row.fact != "used_out_of_range", "Name the material that was used, in material_id.")
        require(
            measure.kg or (material and material.density),
            "A volume needs a material with a density (set-up sheet materials). Add it, or report a mass.",
        )
    return replace(row, unit=measure.name)
