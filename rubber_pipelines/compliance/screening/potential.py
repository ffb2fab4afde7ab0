"""Potential to emit against the major-source thresholds, by the three tiers of RMA's 1995 manual, section 2.1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from plant_feeds.registry.model import group
from rubber_pipelines.calculation.doubts import Doubts
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.compliance.permits.series import Series, significant
from rubber_pipelines.compliance.screening.capacity import UNKNOWN_VOC, Capacity, Scenario
from schemas.measures import KG_PER_SHORT_TON
from schemas.months import add_months
from schemas.pollutants import UNSPECIATED_HAP
from schemas.problems import some
from schemas.storage.store import Store, sql_file
from schemas.table import updated
from schemas.tables.compliance import Potential
from schemas.tables.doubts import Doubt
from schemas.tables.limits import SINGLE_HAP
from schemas.tables.registry import Plant, Unit

TOTAL_HAP_TONS, SINGLE_HAP_TONS = 25.0, 10.0
_GASES = ("NOX", "CO", "SO2")
_STEPS = ((1, "maximum"), (2, "maximum"), (2, "mean"), (3, "plant_specific"))


@dataclass
class _Site:
    plant: Plant
    units: list[Unit]
    limits: list[Series] = field(default_factory=list)
    actual_kg: dict[str, float] = field(default_factory=dict)
    measured: set[str] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    """Those of the last 12 months."""

    def capped(self, names: list[str], kg: float) -> tuple[float, list[str]]:
        """The figure after the limits that cover every unit, and a note if one binds."""
        units = {unit.unit_id for unit in self.units}
        caps = [each for each in self.limits if each.limit.pollutant in names and each.units >= units]
        lowest = min(caps, key=lambda each: each.annual_cap, default=None)
        if lowest and lowest.annual_cap < kg:
            return lowest.annual_cap, [f"Capped by the limit {lowest.limit.limit_id}."]
        return kg, []


def _sites(store: Store, book: FactorBook, series: list[Series], month: date) -> list[_Site]:
    """The thresholds are those of US law, so plants known to be elsewhere are left out."""
    units = book.registry.plant_units or group(store.records(Unit), "plant_id")
    sites = {
        plant.plant_id: _Site(plant, [each for each in units.get(plant.plant_id, ()) if each.in_force(month)])
        for plant in store.records(Plant)
        if plant.country in ("US", None) and plant.in_force(month)
    }
    for each in series:
        # A start-up cap says nothing of a year's potential.
        is_lasting = each.limit.in_force(month) and each.limit.in_force(add_months(month, 11))
        if is_lasting and each.is_cap and each.plant.plant_id in sites:
            sites[each.plant.plant_id].limits.append(each)
    for plant_id, name, kg, is_measured in store.tuples(sql_file(__package__, "actual_emissions"), month=month):
        if plant_id in sites:
            sites[plant_id].actual_kg[name] = kg
            sites[plant_id].measured |= {name} if is_measured else set()
    for doubt in store.records(Doubt, "FROM doubts WHERE month > $month - INTERVAL 12 MONTH", month=month):
        if doubt.plant_id in sites:
            sites[doubt.plant_id].doubts.append(doubt)
    return list(sites.values())


def _gaps(scenario: Scenario, capacity: Capacity, with_controls: bool) -> tuple[list[str], list[str]]:
    """Why a low figure proves nothing: for every pollutant, and for total HAP."""
    factors = capacity.factors_of(scenario)
    general = [f"{reason}: {some(dict.fromkeys(units))}." for reason, units in scenario.gaps.items()]
    if not with_controls and any(each.is_uncontrolled_unknown for each in factors):
        general.append("A factor is after control, so the figure without controls is unknown.")
    return general, ["Total HAP rests on a partial list of species."] * any(each.is_partial_hap for each in factors)


def _main_sources(by_unit: dict[str, tuple[float, str]]) -> str | None:
    whole = math.fsum(kg for kg, _ in by_unit.values())
    ranked = sorted(by_unit.items(), key=lambda item: (-item[1][0], item[0]))[:3]
    shares = [f"{unit}{f' ({label})' if label else ''} {kg / whole:.0%}" for unit, (kg, label) in ranked if kg]
    return "; ".join(shares) or None


def _screen(
    site: _Site, scenario: Scenario, capacity: Capacity, with_controls: bool, haps: set[str], known: Doubts
) -> Iterator[Potential]:
    sources = capacity.sources(scenario, with_controls, site.limits)
    rated = {name: math.fsum(kg for kg, _ in each.values()) for name, each in sources.items()}
    # A plant can emit at least what it has emitted.
    actual = site.actual_kg if scenario.factors == "plant_specific" else {}
    highest = {name: max(rated.get(name, 0), actual.get(name, 0)) for name in rated | actual}
    singles = sorted(
        (name for name in highest if name in haps and highest[name]), key=lambda name: (-highest[name], name)
    )
    general, of_hap = _gaps(scenario, capacity, with_controls)
    unspeciated = highest.get(UNSPECIATED_HAP, 0)
    room = SINGLE_HAP_TONS * KG_PER_SHORT_TON - max(map(highest.__getitem__, singles), default=0)
    if unspeciated and unspeciated >= room:
        of_hap.append("The unspeciated HAP could bring one HAP to its threshold.")
    room = min(room - unspeciated, TOTAL_HAP_TONS * KG_PER_SHORT_TON - highest.get("HAP", 0))
    if (unknown := highest.get(UNKNOWN_VOC, 0)) and unknown >= room:
        units = some(sorted(sources[UNKNOWN_VOC]))
        of_hap.append(f"Nothing says what HAP the VOC of {units} holds. Give its species, or its HAP even if 0.")
    for name in ("VOC", "HAP", "PM", *(name for name in _GASES if name in highest), *singles):
        kg, notes = rated.get(name, 0.0), list[str]()
        doubts = [*general, *(of_hap if name == "HAP" else ())]
        doubts += dict.fromkeys(each.reason for each in known.about(site.plant.plant_id, name))
        if with_controls:
            kg, notes = site.capped([name, SINGLE_HAP] if name in singles else [name], kg)
        if name in site.measured:
            doubts.append("The plant's measurements are not scaled to its capacity.")
        if significant(actual.get(name, 0)) > significant(kg):
            kg, notes = actual[name], []
            doubts.append("This is what the last 12 months emitted, which is more than the capacities and limits give.")
        is_known = kg > 0 or (bool(scenario.options) and not scenario.gaps)
        threshold = (
            SINGLE_HAP_TONS if name in singles else TOTAL_HAP_TONS if name == "HAP" else site.plant.major_source_tons
        )
        is_major = is_known and significant(kg / KG_PER_SHORT_TON) >= threshold
        yield Potential(
            plant_id=site.plant.plant_id,
            tier=0,
            factors=scenario.factors,
            with_controls=with_controls,
            pollutant_id=name,
            potential_short_tons=kg / KG_PER_SHORT_TON if is_known else None,
            threshold_short_tons=threshold,
            result="at_or_above" if is_major else "below" if is_known and not doubts else "undetermined",
            hap_rank=singles.index(name) + 1 if name in singles else None,
            main_sources=_main_sources(sources.get(name, {})),
            note=" ".join([*notes, *doubts]) or None,
        )


def potential_to_emit(store: Store, book: FactorBook, series: list[Series], month: date) -> Iterator[Potential]:
    sites, capacity = _sites(store, book, series, month), Capacity(store, book, month)
    scenarios = [{name: capacity.scenario(site.units, name) for name in {name for _, name in _STEPS}} for site in sites]
    capacity.load_rates([scenario for own in scenarios for scenario in own.values()])
    haps = {name for name, each in book.library.pollutants.by_id.items() if each.is_hap_in(month)} - {UNSPECIATED_HAP}
    for site, own in zip(sites, scenarios, strict=True):
        for tier, factors in _STEPS:
            known = Doubts([*site.doubts, *capacity.doubts(own[factors])], book.library.pollutants.by_id)
            for with_controls in (False, True):
                for row in _screen(site, own[factors], capacity, with_controls, haps, known):
                    is_hap = row.pollutant_id == "HAP" or row.hap_rank
                    if tier == 3 or (is_hap if tier == 2 else not row.hap_rank):
                        yield updated(row, tier=tier)
