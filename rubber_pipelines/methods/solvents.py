"""Solvents, cements, sprays and mold release: each content evaporates, but for solids that stay on the part."""

import math
from dataclasses import replace

from factor_assets.library import Library
from rubber_pipelines.methods.case import Case, Concern, Estimate, Layer
from schemas.table import Span
from schemas.tables.calculation import Factor
from schemas.tables.doubts import NO_TOTAL
from schemas.tables.registry import Content


def evaporation(content: Content, method: str = "solvent_balance") -> Factor:
    return Factor(
        pollutant_id=content.pollutant,
        factor=content.weight_pct / 100,
        published_factor=f"{content.weight_pct:g}% by mass",
        method=method,
        factor_basis="contents",
        citation=content.where,
    )


def with_voc(species: list[Factor], library: Library) -> Layer:
    """Add VOC as the sum of the species that are VOC, unless it is given."""
    if not species or any(each.pollutant_id == "VOC" for each in species):
        return tuple(species)
    volatile = [each for each in species if library.pollutants[each.pollutant_id].is_voc]
    voc = Factor(
        pollutant_id="VOC",
        factor=math.fsum(each.adjusted for each in volatile),
        published_factor="sum of the species that are VOC",
        method=species[0].method,
        factor_basis="sum_of_species",
        citation="; ".join(dict.fromkeys(each.citation for each in volatile or species)),
    )
    return (*species, voc)


def _factor(content: Content, case: Case, library: Library) -> Factor:
    factor = evaporation(content)
    if case.is_waste and isinstance(span := content.weight_pct, Span):  # a credit is only for what is certain
        factor = replace(factor, factor=span.low / 100, published_factor=f"at least {span.low:g}% by mass")
    if case.transfer_pct and library.pollutants[content.pollutant].control_class == "particulate":
        reason = f"{case.transfer_pct:g}% of the solids stay on the part."
        return replace(factor, adjustment=1 - case.transfer_pct / 100, adjustment_reason=reason)
    return factor


def estimate(case: Case, library: Library) -> Estimate:
    factors = with_voc([_factor(content, case, library) for content in case.contents], library)
    given, result = {content.pollutant: content for content in case.contents}, Estimate([factors])
    named = math.fsum(each.weight_pct for name, each in given.items() if library.pollutants[name].is_hap)
    if "HAP" in given and "VOC" not in given and given["HAP"].weight_pct > named:
        row = given["HAP"]
        reason = f"{row.material_id} gives total HAP but no VOC, so VOC counts only its named species."
        result.cautions[f"no_voc_content {row.material_id}"] = reason
        result.concerns.append(
            Concern(NO_TOTAL, "VOC", reason, "Add its VOC to the set-up sheet contents, even if 0.", row)
        )
    return result
