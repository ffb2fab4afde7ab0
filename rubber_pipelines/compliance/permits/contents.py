"""What each material holds, from its rows in registry/contents; and limits on that, or on its use."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from plant_feeds.registry.model import Registry
from rubber_pipelines.compliance.permits.quantities import density, in_base
from rubber_pipelines.compliance.permits.scopes import Use, pollutant_name
from rubber_pipelines.compliance.permits.series import Series, significant
from schemas.pollutants import FINE_PM
from schemas.tables.limits import SINGLE_HAP, ids


@dataclass(frozen=True)
class Makeup:
    """Fractions by mass. A total is never below its parts."""

    shares: dict[str, float]
    """Of each species, group and total that the rows speak of."""
    haps: dict[str, float]
    """Of each listed HAP, with a group as one."""
    hap_species: dict[str, float]
    """The same by species, which add up to the total."""
    unspeciated: float
    names_species: bool

    def states(self, pollutant: str) -> bool:
        return ("HAP" if pollutant == SINGLE_HAP else pollutant) in self.shares


def makeup(material_id: str, month: date, registry: Registry) -> Makeup:
    stated = {row.pollutant: row.weight_pct / 100 for row in registry.contents.get(material_id, ())}
    parts: dict[str, list[float]] = defaultdict(list)
    haps: dict[str, float] = defaultdict(float)
    for name, share in stated.items():
        about = registry.pollutants[name]
        if about.is_total:
            parts["PM"] += [share] if name in FINE_PM and "PM10" not in stated.keys() - {name} else []
            continue
        for whole in {name, *about.groups}:
            parts[whole].append(share)
        if about.control_class == "particulate":
            parts["PM"].append(share)
        else:
            parts["VOC"].append(share * about.is_voc)
            parts["HAP"].append(0)
        if about.is_hap_in(month):
            parts["HAP"].append(share)
            for whole in about.groups:
                haps[whole] += share
    sums = {name: math.fsum(each) for name, each in parts.items() if each}
    if "HAP" in stated and "VOC" not in stated and stated["HAP"] > sums.get("HAP", 0):
        sums.pop("VOC", None)  # the unnamed HAP may be VOC
    shares = sums | {name: max(share, sums.get(name, 0)) for name, share in stated.items()}
    species = {name: share for name, share in stated.items() if registry.pollutants[name].is_hap_in(month)}
    names_species = any(not registry.pollutants[name].is_total for name in stated)
    return Makeup(shares, dict(haps), species, shares.get("HAP", 0) - sums.get("HAP", 0), names_species)


def unstated(material_id: str, name: str) -> str:
    return f"{material_id} has no {name} content. Add it to the set-up sheet contents, with 0 if there is none."


def _is_hap(name: str, month: date, registry: Registry) -> bool:
    about = registry.pollutants.by_id.get(name)
    return bool(about and about.is_hap_in(month))


def _has_none(own: Makeup, name: str, month: date, registry: Registry) -> bool:
    """A data sheet that names its species says that it has no other. Of a total that it lacks, it says nothing."""
    if name in (SINGLE_HAP, "HAP", "VOC"):
        return False
    return own.names_species or (own.states("HAP") and _is_hap(name, month, registry))


def _keep_worst(series: Series, component: str, month: date, share: float, material_id: str) -> None:
    known = series.amounts[component].get(month)
    if known is None or (share < known if series.limit.is_minimum else share > known):
        series.amounts[component][month], series.materials[component, month] = share, material_id


def _materials(series: Series, uses: Iterable[Use], registry: Registry) -> Iterator[tuple[date, str, Makeup, bool]]:
    """Each material used in each month, and whether it says anything of the limit's pollutants. Marks what it lacks."""
    limit, names = series.limit, ids(series.limit.pollutant)
    used = sorted({(use.month, use.material_id) for use in uses if use.is_throughput and use.quantity > 0}, key=str)
    # In a whole plant, materials that never have contents, such as rubber, are not what the limit is about.
    is_named = limit.material_ids or not any(name in registry.contents for _, name in used)
    made = {
        (month, name or ""): makeup(name or "", month, registry)
        for month, name in used
        if is_named or name in registry.contents
    }
    is_stated = any(each.states(name) for each in made.values() for name in names)
    for (month, material_id), own in made.items():
        unknown = [
            name for name in names if not (own.states(name) or (is_stated and _has_none(own, name, month, registry)))
        ]
        for name in unknown:
            subject = "HAP" if name in (SINGLE_HAP, "HAP") else pollutant_name(name, registry)
            series.lacks(month, unstated(material_id or "Throughput with no material", subject))
        yield month, material_id, own, len(unknown) < len(names)


def _may_be_unspeciated(own: Makeup, names: list[str], month: date, registry: Registry) -> bool:
    return any(_is_hap(name, month, registry) and not own.states(name) for name in names)


def add_contents(
    series: Series, uses: Iterable[Use], registry: Registry, counts: Callable[[str], bool] = lambda _: True
) -> None:
    """The worst content among the materials used in each month. `counts` chooses among single HAP."""
    limit, names = series.limit, ids(series.limit.pollutant)
    for month, material_id, own, is_known in _materials(series, uses, registry):
        scale = density(registry.materials.get(material_id)) if series.unit.per == "L" else 1.0
        if scale is None:
            series.lacks(month, f"{material_id} has no density. Add it to the set-up sheet materials.")
        elif limit.pollutant == SINGLE_HAP and own.states(SINGLE_HAP):
            haps = {name: share for name, share in own.haps.items() if counts(name)}
            for name, share in (haps or {"": 0.0}).items():
                _keep_worst(series, name, month, share * scale, material_id)
            most = (max(haps.values(), default=0) + own.unspeciated) * scale
            series.unspeciated[month] = max(series.unspeciated.get(month, 0), most)
        elif is_known:
            share = math.fsum(own.shares.get(name, 0) for name in names)
            _keep_worst(series, limit.pollutant, month, share * scale, material_id)
            if _may_be_unspeciated(own, names, month, registry):
                most = (share + own.unspeciated) * scale
                series.unspeciated[month] = max(series.unspeciated.get(month, 0), most)


def _kg(use: Use, registry: Registry) -> float | None:
    return in_base(use.quantity, use.unit, "kg", registry.materials.get(use.material_id or ""))


def add_use(series: Series, uses: list[Use], registry: Registry) -> None:
    """All that the materials used hold, whether it is emitted, destroyed, bound in the product or sent off as waste."""
    limit, names = series.limit, ids(series.limit.pollutant)
    by_material: dict[tuple[date, str], list[float | None]] = defaultdict(list)
    for use in uses:
        if use.is_throughput and use.quantity:
            by_material[use.month, use.material_id or ""].append(_kg(use, registry))
    for month, material_id, own, _ in _materials(series, uses, registry):
        masses = by_material[month, material_id]
        if None in masses and material_id:
            series.lacks(
                month,
                f"The mass of {material_id} is not known. Give its density, or the weight of one piece "
                "(set-up sheet materials, column density or weight_each).",
            )
        kg = math.fsum(filter(None, masses))
        is_single = limit.pollutant == SINGLE_HAP
        shares = own.haps if is_single else {limit.pollutant: math.fsum(own.shares.get(name, 0) for name in names)}
        for name, share in shares.items():
            series.amounts[name][month] = series.amounts[name].get(month, 0) + kg * share
        if is_single or _may_be_unspeciated(own, names, month, registry):
            series.unspeciated[month] = series.unspeciated.get(month, 0) + kg * own.unspeciated


def check_waste(series: Series, uses: Iterable[Use], registry: Registry) -> None:
    """Under a limit on some materials, waste beyond what they hold is the credit of others."""
    used: dict[tuple[date, str, str], float] = defaultdict(float)
    wasted: dict[tuple[date, str, str], float] = defaultdict(float)
    for use in uses:
        for name, share in makeup(use.material_id or "", use.month, registry).shares.items():
            side = used if use.is_throughput else wasted
            side[use.month, use.unit_id, name] += (_kg(use, registry) or 0) * share
    for (month, unit_id, name), kg in wasted.items():
        if significant(kg) > significant(used[month, unit_id, name]):
            why = f"The waste at {unit_id} holds more than the limit's materials did, so it is not all theirs."
            series.lacks(
                month,
                f"{why} Report their waste as a material of its own, or take it out of the limit's materials "
                "(set-up sheet limits, column material_ids).",
            )
