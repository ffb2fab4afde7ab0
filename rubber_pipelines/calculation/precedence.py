"""From layers of factors to one factor before control for each pollutant, and the HAP line that follows from them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from rubber_pipelines.calculation.group_factors import align_groups
from rubber_pipelines.methods.case import Case, Concern, Estimate, Given, Layer
from schemas.pollutants import SUBTOTALS, UNSPECIATED_HAP, PollutantIndex
from schemas.tables.calculation import Factor
from schemas.tables.doubts import NO_TOTAL
from schemas.tables.registry import Speciation

_OF_THE_UNIT = ("stack_test", "unit_and_material", "unit")
OUTSIDE_HAP = "Not part of the HAP line, which follows a more specific total."
_ORGANICS = "SPECIATED_ORGANICS"


def noted(factor: Factor, note: str) -> Factor:
    return replace(factor, factor_note=" ".join(filter(None, [factor.factor_note, note])))


def _total(factors: Iterable[Factor]) -> float:
    return math.fsum(factor.adjusted for factor in factors)


class Share(NamedTuple):
    """A pollutant that follows a total, whatever comes to stand for that total."""

    part: str
    total: str
    fraction: float = 1.0
    row: Speciation | None = None

    def of(self, total: Factor) -> Factor:
        if self.row is None:
            return noted(replace(total, pollutant_id=self.part), f"Taken as equal to {self.total}.")
        return replace(
            total,
            pollutant_id=self.part,
            factor=total.factor * self.fraction,
            published_factor=f"{100 * self.fraction:g}% of {self.total}",
            factor_basis="speciation",
            citation=f"{self.row.source} ({self.row.where}), applied to: {total.citation}",
            is_derived=True,
        )


class Resolution:
    """Which factor wins, for one case. What then happens where sources meet is in `meeting`."""

    def __init__(self, case: Case, estimate: Estimate, pollutants: PollutantIndex) -> None:
        self.case, self._estimate, self.pollutants = case, estimate, pollutants
        self.cautions = dict(estimate.cautions)
        self.concerns = [*case.site.concerns, *estimate.concerns]
        self._outside_hap: set[str] = set()
        site = () if case.is_waste else case.site.layers
        winners = {each.factor.pollutant_id: each for layer in reversed(site) for each in layer}
        self.sited = set(winners)
        self.outlets = {
            name: replace(each, factor=self._adjusted(each.factor))
            for name, each in winners.items()
            if each.factor.is_after_control
        }
        """Figures after control. Each stands for the stack alone, beside the factor before control."""
        before = [tuple(each.factor for each in layer if not each.factor.is_after_control) for layer in site]
        self._site_depth = len(before)
        self._stack([*before, *estimate.layers])
        self.shares = {
            row.pollutant: Share(row.pollutant, row.total, row.weight_pct / 100, row)
            for row in case.speciation
            if self._depth.get(row.pollutant, len(before)) >= len(before)
        }
        if self.shares:
            self._stack([*before, tuple(self._speciated()), *estimate.layers])
        self.displaced = dict(self._displaced())
        """For each VOC species whose site factor is more specific than VOC's: what VOC holds of it."""
        self._compare_voc_with_species()
        self._split_hap_total()
        for name in SUBTOTALS:
            self.factors.pop(name, None)
        self._add_fine_pm()

    def evaporating(self, name: str) -> float:
        """The share of a solvent's mass that is this pollutant, whatever has replaced that estimate."""
        own = (each for layer in self._estimate.layers for each in layer if each.method == "solvent_balance")
        return _total(each for each in own if name in (each.pollutant_id, *self.pollutants[each.pollutant_id].groups))

    def _adjusted(self, factor: Factor) -> Factor:
        """A factor made for one unit already reflects how that unit runs."""
        if self._estimate.adjustment == 1 or factor.factor_basis in (*_OF_THE_UNIT, "speciation"):
            return factor
        return replace(factor, adjustment=self._estimate.adjustment, adjustment_reason=self._estimate.adjustment_reason)

    def _stack(self, layers: list[Layer]) -> None:
        self._layers = [{factor.pollutant_id: self._adjusted(factor) for factor in layer} for layer in layers]
        align_groups(self._layers, self._site_depth, self.pollutants)
        self._depth = {name: depth for depth, layer in reversed(list(enumerate(self._layers))) for name in layer}
        self.factors = {name: self._layers[depth][name] for name, depth in self._depth.items()}

    def _speciated(self) -> Iterator[Factor]:
        for share in self.shares.values():
            if (
                outlet := self.outlets.get(share.total)
            ) and share.total == "HAP":  # no line holds it, for them to follow
                self.outlets.setdefault(share.part, Given(share.of(outlet.factor), outlet.row, outlet.ended))
            if total := self.factors.get(share.total):
                yield share.of(total)
            elif share.total == _ORGANICS:
                reason = (
                    f"The factor set prints no Total Speciated Organics for {self.case.process.replace('_', ' ')} to "
                    "take a share of."
                )
                cure = "Import a set that prints it, or give the share of VOC."
                self.concerns.append(Concern(NO_TOTAL, share.part, reason, cure, share.row))
            elif self.case.process != "measured" and not outlet:
                self.cautions[f"speciation_unused {share.total}"] = (
                    f"{self.case.process.replace('_', ' ').capitalize()} has no factor for total {share.total}, so "
                    "its speciation applies only where that is measured."
                )

    def _displaced(self) -> Iterator[tuple[str, Factor | None]]:
        start = min(self._depth.get("VOC", self._site_depth), self._site_depth)
        for name, depth in self._depth.items():
            if depth < start and self.pollutants[name].is_voc:
                yield name, next((layer[name] for layer in self._layers[start:] if name in layer), None)

    def _add_fine_pm(self) -> None:
        """Each equals the next coarser, unless it has a factor of its own that is not merely published."""
        for share in (Share("PM10", "PM"), Share("PM2.5", "PM10")):
            own, coarser = self.factors.get(share.part), self.factors.get(share.total)
            if share.part in self.shares or (own and not own.is_published):
                continue
            self.shares[share.part] = share
            if coarser and not (own and coarser.is_published):
                self.factors[share.part] = share.of(coarser)

    def _compare_voc_with_species(self) -> None:
        voc = self.factors.get("VOC")
        if voc is None or voc.method != "rubber_factor":
            return
        held = [self.displaced.get(name, factor) for name, factor in self.factors.items()]
        organics = [
            (about, factor)
            for factor in held
            if factor
            and (about := self.pollutants[factor.pollutant_id]).control_class == "organic"
            and not about.is_total
        ]
        printed = self.factors.get(_ORGANICS)
        speciated = max(_total(factor for _, factor in organics), printed.adjusted if printed else 0)
        as_voc = speciated - _total(factor for about, factor in organics if not about.is_voc)
        if self.case.choice.voc_basis == "higher" and as_voc > voc.adjusted:
            higher = replace(voc, factor=as_voc / voc.adjustment, factor_basis="sum_of_species", is_derived=True)
            self.factors["VOC"] = noted(higher, "Speciated VOC, which is above the Method 25A total.")
        elif speciated > voc.adjusted and self.case.choice.voc_basis != "higher":
            name = " ".join(
                filter(None, [self.case.variant if self.case.process == "grinding" else "", self.case.process])
            )
            self.cautions["species_above_voc"] = (
                f"For {name.replace('_', ' ')}, the organic species add up to more than the Method 25A VOC. "
                "Both are used as published. You may choose to count the higher of the two "
                "(set-up sheet factor_choices, column voc_basis: higher)."
            )

    def is_hap(self, name: str) -> bool:
        """True if the species is part of this case's HAP line."""
        return self.pollutants[name].is_hap_in(self.case.hap_list_month) and name not in self._outside_hap

    def _split_hap_total(self) -> None:
        """Turn a given total HAP into the remainder that its species leave."""
        self._given_total = total = self.factors.pop("HAP", None)
        if total is None:
            return
        depth = self._depth["HAP"]
        own = self._layers[depth] if total.is_published else {}
        species = {name: factor for name, factor in self.factors.items() if self.is_hap(name)}
        vaguer = {name: each for name, each in species.items() if self._depth[name] > depth and each.is_published}
        # A published total was added up under the list of its day: with what has left it since, not what has joined.
        inside = [own.get(name, each) for name, each in species.items() if name not in vaguer]
        if total.is_published:
            inside = [each for each in inside if not self.pollutants[each.pollutant_id].hap_first_month]
            inside += [
                each for name, each in own.items() if self.pollutants[name].hap_last_month and name not in species
            ]
        remainder = total.adjusted - _total(inside)
        if remainder < -1e-9 * total.adjusted and not total.is_published:
            self.cautions[f"total_below_parts {total.citation}"] = (
                f"The total HAP in {total.citation} is below the sum of its species, which is used in its place."
            )
        if _total(vaguer.values()) > max(remainder, 0):
            self._make_room(total, vaguer, max(remainder, 0))
            return
        if any(each.factor and each.factor_set != total.factor_set for each in vaguer.values()):
            self._say_mixed(total, "are counted within")
        if (remainder := remainder - _total(vaguer.values())) > 1e-12 * total.adjusted:
            self._add_unspeciated(total, remainder)

    def _add_unspeciated(self, total: Factor, amount: float) -> None:
        unspeciated = replace(total, pollutant_id=UNSPECIATED_HAP, factor=amount / total.adjustment, is_derived=True)
        self.factors[UNSPECIATED_HAP] = noted(unspeciated, "The total HAP, less its species.")

    def _say_mixed(self, total: Factor, effect: str) -> None:
        self.cautions["mixed_hap_total"] = (
            f"Total HAP for {self.case.process.replace('_', ' ')} comes from {total.citation}. "
            f"Species from other sources {effect} the HAP line."
        )

    def _make_room(self, total: Factor, vaguer: dict[str, Factor], room: float) -> None:
        """For less specific published species that add up to more than the total leaves them."""
        if total.is_published:  # a set's own figures stay as printed
            self._outside_hap = {name for name, each in vaguer.items() if each.factor}
            if any(vaguer[name].factor_set != total.factor_set for name in self._outside_hap):
                self._say_mixed(total, "do not fit in it, and are left out of")
            if room:
                self._add_unspeciated(total, room)
            return
        share, why = room / _total(vaguer.values()), f"Cut to fit the total HAP in {total.citation}."
        for name, each in vaguer.items():
            reason = " ".join(filter(None, [each.adjustment_reason, why]))
            self.factors[name] = replace(each, adjustment=each.adjustment * share, adjustment_reason=reason)
        self._say_mixed(total, "do not fit in it, and are cut to fit")
        rows = [each.row for layer in self.case.site.layers for each in layer if each.factor.citation == total.citation]
        reason = f"The total HAP in {total.citation} is below the published species, which were cut to fit it."
        cure = "Give the site's own factors for the main species too, or correct the total."
        self.concerns.append(Concern("total_below_parts", "HAP", reason, cure, rows[0] if rows else None))

    def with_hap_line(self, found: dict[str, Factor]) -> dict[str, Factor]:
        factors = {
            name: replace(
                noted(factor, OUTSIDE_HAP) if name in self._outside_hap else factor,
                counts_as_hap=self.is_hap(name),
                control_class=self.pollutants[name].control_class,
            )
            for name, factor in found.items()
        }
        parts = [factor for factor in factors.values() if factor.counts_as_hap]
        cited = parts or list(factors.values())
        total, given = _total(parts), self.outlets["HAP"].factor if "HAP" in self.outlets else self._given_total
        factors["HAP"] = Factor(
            pollutant_id="HAP",
            factor=abs(total),
            published_factor=given.published_factor if given else None,
            adjustment=-1.0 if total < 0 else 1.0,
            adjustment_reason="A credit." if total < 0 else None,
            method="+".join(sorted({each.method for each in cited})) or "none",
            factor_basis="sum_of_species",
            factor_set="+".join(sorted({each.factor_set for each in cited if each.factor_set})) or None,
            reference=given.reference if given else None,
            citation="; ".join(sorted({each.citation.split(", factor ")[0].split(", sheet ")[0] for each in cited}))
            or "none",
            is_uncontrolled_unknown=any(each.is_uncontrolled_unknown for each in parts),
            is_fallback=any(each.is_fallback for each in parts),
            is_partial_hap=self._estimate.is_partial_list and given is None,
        )
        return factors
