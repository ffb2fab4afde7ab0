"""Open molding of composites, by the Unified Emission Factors."""

from dataclasses import replace

from factor_assets.library import Library
from rubber_pipelines.methods.case import Case, Estimate
from rubber_pipelines.methods.solvents import evaporation, with_voc
from schemas.processes import GELCOAT_METHODS
from schemas.tables.calculation import Factor
from schemas.tables.registry import Content

STYRENE, METHYL_METHACRYLATE, METHYL_STYRENE = "100-42-5", "80-62-6", "98-83-9"
_CITATION = "Unified Emission Factors for Open Molding of Composites (13 October 2009), Table 1"
_SUPPRESSANT_EFFECT = {"manual": 0.50, "mechanical": 0.45}
_COVERED_CURE = {
    ("manual", "after_rollout"): 0.80,
    ("mechanical", "after_rollout"): 0.85,
    ("manual", "without_rollout"): 0.50,
    ("mechanical", "without_rollout"): 0.55,
}
_METHYL_METHACRYLATE_EMITTED = 0.75
_METHYL_STYRENE_MULTIPLIER = 0.55
_UNCONFIRMED = "The methyl styrene multiplier, 0.55, is read from an unclear scan and is unconfirmed."


def _styrene_equation(content: Content, case: Case, library: Library) -> tuple[float, str]:
    row = next(row for row in library.table("uef_open_molding") if row["method"] == case.variant)
    share = content.weight_pct / 100
    if content.weight_pct < float(row["break_pct"]):
        return float(row["slope_below_break"]) * share, f"{row['slope_below_break']} x {share:g}"
    value = float(row["scale"]) * (float(row["slope"]) * share - float(row["intercept"]))
    return value, f"{row['scale']} x ({row['slope']} x {share:g} - {row['intercept']})"


def _reduction(case: Case, cautions: dict[str, str]) -> tuple[float, str | None]:
    family = (case.variant or "").split("_")[0]
    if case.covered_cure:
        reason = f"Covered cure, {case.covered_cure.replace('_', ' ')}; no credit for a suppressant."
        return _COVERED_CURE[family, case.covered_cure], reason
    if case.vapor_suppressant_pct and family in _SUPPRESSANT_EFFECT:
        effect, tested = _SUPPRESSANT_EFFECT[family], case.vapor_suppressant_pct / 100
        return 1 - effect * tested, f"Vapor suppressant: 1 - {effect} x {tested:g}."
    if case.vapor_suppressant_pct and case.variant == "filament":
        cautions["suppressant_unused"] = (
            "Filament winding takes credit for a suppressant only if the unit is set up as vapor-suppressed "
            "(set-up sheet units, column variant: filament_vapor_suppressed)."
        )
    return 1.0, None


def _factor(content: Content, case: Case, library: Library, cautions: dict[str, str]) -> Factor:
    base = replace(
        evaporation(content, "open_molding"), citation=f"{_CITATION}; {content.where}", factor_basis="equation"
    )
    if content.pollutant == METHYL_METHACRYLATE and case.variant in GELCOAT_METHODS:
        equation = f"{_METHYL_METHACRYLATE_EMITTED} x {base.factor:g}"
        return replace(base, factor=_METHYL_METHACRYLATE_EMITTED * base.factor, published_factor=equation)
    is_methyl_styrene = content.pollutant == METHYL_STYRENE and case.variant == "mechanical_non_atomized"
    if content.pollutant != STYRENE and not is_methyl_styrene:
        name = library.pollutants[content.pollutant].name
        method = (case.variant or "").replace("_", " ")
        note = f"No open molding equation covers {name} in {method} application, so all of it is counted as emitted."
        cautions[f"no_equation {name}"] = note
        return replace(evaporation(content, "open_molding"), factor_note=note)
    value, equation = _styrene_equation(content, case, library)
    adjustment, reason = _reduction(case, cautions)
    if is_methyl_styrene:
        value, equation = _METHYL_STYRENE_MULTIPLIER * value, f"{_METHYL_STYRENE_MULTIPLIER} x {equation}"
        base = replace(base, factor_note=cautions.setdefault("unconfirmed_factor", _UNCONFIRMED))
    return replace(base, factor=value, published_factor=equation, adjustment=adjustment, adjustment_reason=reason)


def estimate(case: Case, library: Library) -> Estimate:
    cautions: dict[str, str] = {}
    # A data sheet's VOC or HAP is the monomer over again, most of which cures in the part.
    species = [content for content in case.contents if content.pollutant not in ("VOC", "HAP")]
    if species and len(species) < len(case.contents):
        cautions["total_content_unused"] = (
            f"A VOC or HAP row of {species[0].material_id} is not used: open molding goes by species."
        )
    factors = [_factor(content, case, library, cautions) for content in species or case.contents]
    return Estimate([with_voc(factors, library)], cautions=cautions)
