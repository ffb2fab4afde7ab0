"""Rubber processes: a factor set's values for the material's compound, or the set's mean or maximum."""

import math
from dataclasses import replace

from factor_assets.library import SUPERSEDED_SETS, Library
from factor_assets.sets import FactorSet, Value, Values, reference_name
from rubber_pipelines.methods.case import Case, Estimate, Layer
from schemas.tables.calculation import Factor
from schemas.tables.library import DEFAULT_SET

# RMA Emission Factor Application Manual (1995), sections 3.1 and 3.6.
_ADJUSTMENTS = {
    "non_productive": (0.9, "A non-productive mixer takes 90% of the mixing factor."),
    "productive": (0.1, "A productive mixer takes 10% of the mixing factor."),
    "steam_contact": (0.83, "In contact with steam, 17% goes to water."),
}
_METHYLENE_CHLORIDE = (
    "EPA suspects that the methylene chloride found in platen press and hot air curing was a laboratory anomaly, and "
    "advises using the test's detection level if it is reported at all (2008 background report, section 4.1.5)."
)
_CARCASS_TOLUENE = "EPA revised this factor after a 1999 test; the new value is not in this set."
_MEAN_IN_BLEND = "The mean stands in for a compound of the blend that has no factor."
_INTERPOLATION_COLUMNS = {"VOC": "voc", "HAP": "total_hap", "PM": "pm", "ORGANIC_HAP": "organic_hap"}


def _layer(values: Values, basis: str, case: Case, fallback: str | None = None) -> Layer:
    factors = []
    for pollutant, value in values.items():
        notes = [value.note, fallback]
        if pollutant == "75-09-2" and case.process in ("platen_press_curing", "hot_air_curing"):
            notes.append(_METHYLENE_CHLORIDE)
        if (pollutant, case.variant, value.row.factor_set) == ("108-88-3", "carcass", DEFAULT_SET):
            notes.append(_CARCASS_TOLUENE)
        factors.append(
            Factor(
                pollutant_id=pollutant,
                factor=value.amount,
                published_factor=value.printed,
                method="rubber_factor",
                factor_basis=basis,
                factor_set=value.row.factor_set,
                reference=value.reference,
                citation=value.row.citation,
                rating=value.row.rating,
                is_below_detection=value.is_below_detection,
                is_derived=value.is_derived,
                is_fallback=fallback is not None or value.note == _MEAN_IN_BLEND,
                factor_note=" ".join(filter(None, notes)) or None,
            )
        )
    return tuple(factors)


def _interpolated(chosen: FactorSet, tested: str, case: Case, library: Library) -> Values:
    """RMA's appendix C: an untested compound's mixing factors, times a ratio for the process."""
    ratios = next((row for row in library.table("rma_interpolation") if row["process"] == case.process), {})
    values = {}
    for pollutant, value in chosen.tested("mixing", None, tested, case.choice.non_detects).items():
        about = library.pollutants[pollutant]
        by_class = "organic_hap" if about.is_hap else "speciated_organics"
        column = _INTERPOLATION_COLUMNS.get(
            pollutant, "metal_hap" if about.control_class == "particulate" else by_class
        )
        if ratio := ratios.get(column):
            values[pollutant] = replace(
                value,
                amount=value.amount * float(ratio),
                printed=f"{value.printed} for mixing x {ratio}",
                is_derived=True,
                note="Interpolated from mixing by RMA's 1995 manual, appendix C, which is superseded.",
            )
    return values


def _by_compound(chosen: FactorSet, means: Values, case: Case, library: Library) -> Values:
    parts = []
    for tested, share in case.references:
        values = chosen.tested(case.process, case.variant, tested, case.choice.non_detects)
        if not values and case.choice.interpolate:
            values = _interpolated(chosen, tested, case, library)
        parts.append((tested, share, values))
    if len(parts) == 1:
        return parts[0][2]
    blended = {}
    for pollutant in dict.fromkeys(name for _, _, values in parts for name in values):
        if pollutant not in means and not all(pollutant in values for _, _, values in parts):
            continue
        terms = [(share, values.get(pollutant) or means[pollutant]) for _, share, values in parts]
        blended[pollutant] = Value(
            math.fsum(share * value.amount for share, value in terms),
            terms[0][1].row,
            " + ".join(f"{share:.4g} x {value.printed}" for share, value in terms),
            ", ".join(reference_name(tested) for tested, _, _ in parts),
            all(value.is_below_detection for _, value in terms),
            is_derived=True,
            note=None if all(pollutant in values for _, _, values in parts) else _MEAN_IN_BLEND,
        )
    return blended


def _chosen_layers(chosen: FactorSet, case: Case, library: Library) -> list[Layer]:
    where = (case.process, case.variant, case.choice.non_detects)
    means, maxima = chosen.mean(*where), chosen.maximum(*where)
    if case.choice.statistic == "maximum":
        return [_layer(maxima, "maximum", case), _layer(means, "process_mean", case, "The set has no maximum for it.")]
    if case.choice.statistic == "mean" or not (case.references or maxima):
        return [_layer(means, "process_mean", case)]
    reason = "The set has no factor for the compound." if case.references else "The material has no reference compound."
    own = _by_compound(chosen, means, case, library) if case.references else {}
    return [_layer(own, "compound", case), _layer(means, "process_mean", case, reason)]


def estimate(case: Case, library: Library) -> Estimate:
    chosen = library.sets[case.choice.factor_set]
    layers = _chosen_layers(chosen, case, library)
    given = {factor.pollutant_id: factor for layer in reversed(layers) for factor in layer}
    adjustment, reason = _ADJUSTMENTS.get(case.variant or "", (1.0, None))
    result = Estimate(layers, adjustment, reason, is_partial_list=True)
    if chosen.name != DEFAULT_SET:
        defaults = library.sets[DEFAULT_SET].mean(case.process, case.variant, "zero")
        # A set's total HAP already covers the species that it does not print.
        lacking = {
            name: value
            for name, value in defaults.items()
            if name not in given and not ("HAP" in given and library.pollutants[name].is_hap)
        }
        layers.append(_layer(lacking, "process_mean", case, f"The set {chosen.name} has no factor for it."))
        if any(value.amount for value in lacking.values()):
            extent = "some pollutants" if given else "all pollutants"
            result.cautions["mixed_factor_sets"] = (
                f"The set {chosen.name} has no {case.process.replace('_', ' ')} factor for {extent}, so "
                f"{DEFAULT_SET} stands in for them. "
                "Each such line is marked as a fallback."
            )
    if given and chosen.name in SUPERSEDED_SETS:
        result.cautions["superseded_factors"] = (
            f"The set {chosen.name} was declared obsolete in 1999. Use it only if a permit names it."
        )
    if case.choice.statistic == "maximum" and any(each.is_fallback for each in given.values()):
        result.cautions["no_maximum"] = (
            f"The set {chosen.name} has no maximum for {case.process.replace('_', ' ')}, so its mean was used."
        )
    if any(each.factor and _METHYLENE_CHLORIDE in (each.factor_note or "") for each in given.values()):
        result.cautions["methylene_chloride"] = _METHYLENE_CHLORIDE
    return result
