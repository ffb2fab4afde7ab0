"""40 CFR 63 subpart XXXX: HAP, one whole source and one month at a time (63.5994, 63.5997, 63.6000)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date

from rubber_pipelines.compliance.federal.operation import Credit, Operation, figure, unknown
from rubber_pipelines.compliance.permits.contents import add_contents, makeup, unstated
from rubber_pipelines.compliance.permits.scopes import pollutant_name
from rubber_pipelines.compliance.permits.series import Series, significant
from schemas.pollutants import UNSPECIATED_HAP
from schemas.tables.limits import SINGLE_HAP, THROUGHPUT, ids

Chosen = Callable[[str], bool]
_USED = {"tire_production": "cements and solvents", "tire_cord_production": "coatings", "puncture_sealant": "sealant"}


def _out_of_range(
    operation: Operation, series: Series, month: date, unit_id: str, materials: dict[str, float], credits: list[Credit]
) -> dict[str, float]:
    """kg of each material used on days that earn no credit. Until it is sent, the value is only a floor."""
    facts = operation.facts(unit_id, month, "used_out_of_range")
    masses: dict[str, float] = defaultdict(float)
    for fact in facts:
        masses[fact.material_id or ""] += operation.kg(fact.figure, fact.unit, fact.material_id)
    if not facts:
        why = f"What {unit_id} used on days out of range or unmonitored is lacking."
        series.lacks(
            month, f"{why} Send it as a rule fact (column fact: used_out_of_range), with 0 if there were none."
        )
    elif not any(masses.values()) and any(operation.hours_down(credit, month) for credit in credits):
        why = f"A device of {unit_id} was down, yet nothing is said to be used on days out of range."
        series.lacks(month, f"{why} Send the use of those whole days.")
    counted = ids(operation.rule.material_ids)
    for material_id, kg in masses.items():
        if (not counted or material_id in counted) and significant(kg) > significant(materials.get(material_id, 0)):
            why = f"More {material_id} is said to be used out of range than {unit_id} used in all."
            series.lacks(month, f"{why} Check both figures.")
    return {name: min(masses.get(name, 0), kg) for name, kg in materials.items()}


def _emitted(
    operation: Operation, series: Series, month: date, unit_id: str, materials: dict[str, float], is_chosen: Chosen
) -> Iterator[tuple[str, float]]:
    """H, in kg, for each HAP in each material of one unit."""
    shares: dict[tuple[str, str], float] = {}
    for material_id, kg in materials.items():
        own = makeup(material_id, month, operation.registry)
        series.workings[month].append(f"{unit_id}, {material_id}: {figure(kg)} kg used")
        if not own.states("HAP"):
            series.lacks(month, unstated(material_id, "HAP"))
        # A compound of two listed metals is in both groups, but only once in the total.
        haps = own.haps if series.limit.pollutant == SINGLE_HAP else own.hap_species
        named = {name: share for name, share in haps.items() if is_chosen(name)} | {UNSPECIATED_HAP: own.unspeciated}
        shares |= {(material_id, name): share for name, share in named.items() if share}
    credits = {name: credit for _, name in shares if (credit := operation.credit(unit_id, month, name))}
    bad = _out_of_range(operation, series, month, unit_id, materials, list(credits.values())) if credits else {}
    for (material_id, name), share in shares.items():
        kg, credit = materials[material_id], credits.get(name)
        step = f"{figure(kg)} kg"
        if credit:
            good = kg - bad[material_id]
            kg = good * (1 - credit.overall) + bad[material_id]
            step = f"({figure(good)} kg x (1 - {credit}) + {figure(bad[material_id])} kg out of range)"
        about = f"{pollutant_name(name, operation.registry)} in {material_id} at {unit_id}"
        series.workings[month].append(f"{about}: {figure(100 * share)}% x {step} = {figure(share * kg)} kg")
        yield name, share * kg


def _add_hap(operation: Operation, series: Series, is_chosen: Chosen = lambda _: True) -> None:
    for month, by_unit in operation.used():
        for unit_id, materials in by_unit.items():
            for name, kg in _emitted(operation, series, month, unit_id, materials, is_chosen):
                if series.limit.pollutant != SINGLE_HAP:
                    amounts = series.amounts["HAP"]
                else:
                    amounts = series.unspeciated if name == UNSPECIATED_HAP else series.amounts[name]
                amounts[month] = amounts.get(month, 0) + kg
        if series.per is not None and not operation.rule.per_unit_ids:
            series.per[month] = math.fsum(kg for materials in by_unit.values() for kg in materials.values())
            series.workings[month].append(f"Divided by all that was used: {figure(series.per[month])} kg")


def _add_purchases(operation: Operation, series: Series, is_chosen: Chosen) -> None:
    add_contents(series, operation.uses, operation.registry, is_chosen)
    for month, by_unit in operation.used():
        for material_id in sorted({name for materials in by_unit.values() for name in materials}):
            haps = makeup(material_id, month, operation.registry).haps
            held = [
                f"{pollutant_name(name, operation.registry)} {figure(share / series.size)} g/Mg"
                for name, share in haps.items()
                if is_chosen(name)
            ]
            series.workings[month].append(f"{material_id}, as purchased: {', '.join(held) or 'none listed'}")


def _each_hap(operation: Operation) -> Iterator[Series]:
    rule, index = operation.rule, operation.registry.pollutants
    selected = {
        row["cas"] or index.find(row["name_as_printed"]) for row in operation.sources.library.table("xxxx_table16")
    }
    kinds: dict[str, tuple[str, Chosen]] = {
        "table16": ("Table 16 HAP", selected.__contains__),
        "other": ("other HAP", lambda name: name not in selected),
    }
    for kind, (part, is_chosen) in kinds.items():
        option = f"option_{1 if rule.operation == 'tire_production' else 2}_each_{kind}_hap"
        if rule.option == "purchase_alternative":
            series = operation.series(option, SINGLE_HAP, "content", f"each {part} in each material as purchased", part)
            _add_purchases(operation, series, is_chosen)
        else:
            words = f"each {part} per Mg of {_USED[rule.operation]}, month's average"
            series = operation.series(option, SINGLE_HAP, "emitted", words, part)
            _add_hap(operation, series, is_chosen)
        yield series


def _all_hap(operation: Operation) -> Series:
    rule = operation.rule
    per = "rubber used" if rule.operation == "tire_production" else "fabric processed"
    series = operation.series(f"{rule.option}_total_hap", "HAP", "emitted", f"all HAP per Mg of {per}, month's average")
    _add_hap(operation, series)
    operation.divide(series, "kg")
    for use in operation.sources.uses.of(rule.plant_id, ids(rule.per_unit_ids)):
        material = operation.registry.materials.get(use.material_id or "")
        if use.quantity and material and material.kind == "tire":
            why = f"{use.unit_id} reports tires, and the rule divides by the mass of {per}."
            unknown(
                series,
                use.month,
                f"{why} Report that under a unit whose process is 'count', and divide by that unit "
                "(set-up sheet rules, column per_unit_ids).",
            )
    return series


def _sealant_booth(operation: Operation) -> Iterator[Series]:
    """The reduction as tested; and the use outside the operating ranges, within which the plant must also stay."""
    option, [unit_id] = f"{operation.rule.option}_percent_reduction", operation.units
    series = operation.series(option, "VOC", "reduction", "reduction of the booth's HAP, measured as VOC")
    words = "sealant used on days outside the operating ranges"
    outside = operation.series_for(0, "kg", "<=", "Table 4", THROUGHPUT, "emitted", words, "out of range")
    for month, by_unit in operation.used():
        credit, materials = operation.credit(unit_id, month, "VOC"), by_unit[unit_id]
        makeups = {name: makeup(name, month, operation.registry) for name in materials}
        for name in (name for name, own in makeups.items() if not own.states("VOC")):
            series.lacks(month, unstated(name, "VOC"))
        used = math.fsum(kg * makeups[name].shares.get("VOC", 0) for name, kg in materials.items())
        series.per = (series.per or {}) | {month: used}
        series.amounts["VOC"][month] = used * (1 - (credit.overall if credit else 0))
        series.workings[month] += [f"VOC used: {figure(used)} kg", f"R: {credit or 'no device in this month'}"]
        bad = _out_of_range(operation, outside, month, unit_id, materials, [credit] if credit else [])
        outside.amounts[THROUGHPUT][month] = math.fsum(bad.values())
        outside.workings[month] += [f"{name}: {figure(kg)} kg out of range" for name, kg in bad.items()]
    yield from (series, outside)


def xxxx_series(operation: Operation) -> Iterator[Series]:
    rule = operation.rule
    if rule.per_unit_ids:
        yield _all_hap(operation)
    elif rule.operation == "puncture_sealant" and rule.option != "option_2":
        yield from _sealant_booth(operation)
    else:
        yield from _each_hap(operation)
