"""What people call the things that the tables hold as ids and codes."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from schemas.months import add_months
from schemas.pollutants import UNSPECIATED_HAP
from schemas.storage.store import Store
from schemas.tables.library import Pollutant
from schemas.tables.registry import Material, Plant, Unit
from schemas.text import id_key

FACILITY = "Plant-wide balances and spills"
_METHODS = {
    "rubber_factor": "published factor",
    "fuel_factor": "published factor",
    "open_molding": "open molding equation",
    "solvent_balance": "material balance",
    "monitor": "continuous monitor",
    "none": "no factor",
}
_BASES = {
    "process_mean": "mean for the process",
    "process_maximum": "maximum for the process",
    "contents": "the material's content",
    "sum_of_species": "from the species",
    "speciation": "share of a total",
    "unit": "for this unit",
    "plant": "for this plant",
    "company": "for the company",
}
_VARIANTS = {"mechanical_filled_dcpd": "mechanical, filled DCPD"}


def words(code: str) -> str:
    return _VARIANTS.get(code) or code.replace("non_", "non-").replace("_", " ")


def method_words(methods: Iterable[str]) -> str:
    """A total's method is those of its species, with + between."""
    return ", ".join(sorted({_METHODS.get(each, words(each)) for method in methods for each in method.split("+")}))


def basis_words(factor_basis: str) -> str:
    return _BASES.get(factor_basis) or words(factor_basis)


def month_spans(months: Iterable[date]) -> str:
    """Such as `Jan 2025 to Mar 2025, Jul 2025`."""
    own = sorted(set(months))
    starts = [month for month in own if add_months(month, -1) not in own]
    ends = [month for month in own if add_months(month, 1) not in own]
    return ", ".join(f"{a:%b %Y}" + f" to {b:%b %Y}" * (a != b) for a, b in zip(starts, ends, strict=True))


def _beside(identifier: str, name: str | None) -> str:
    return f"{name} ({identifier})" if name and id_key(name) != id_key(identifier) else identifier


class Names:
    def __init__(self, store: Store) -> None:
        self.plants = {each.plant_id: each for each in store.records(Plant)}
        self.materials = {each.material_id: each for each in store.records(Material)}
        self.pollutants = {each.pollutant_id: each for each in store.records(Pollutant)}
        self.of_pollutants = {key: each.name for key, each in self.pollutants.items()}
        self.units: dict[tuple[str, str | None], list[Unit]] = defaultdict(list)
        for unit in store.records(Unit, "FROM units ORDER BY first_month NULLS FIRST"):
            self.units[unit.plant_id, unit.unit_id].append(unit)

    def plant(self, plant_id: str) -> str:
        return _beside(plant_id, self.plants[plant_id].name)

    def unit(self, plant_id: str, unit_id: str | None) -> str:
        named = [each.name for each in self.units.get((plant_id, unit_id), ()) if each.name]
        return _beside(unit_id, named[-1] if named else None) if unit_id else FACILITY

    def material(self, material_id: str) -> str:
        return _beside(material_id, self.materials[material_id].name if material_id in self.materials else None)

    def pollutant(self, pollutant_id: str) -> str:
        """A species with its CAS number; VOC and PM10 as permits write them."""
        if not (about := self.pollutants.get(pollutant_id)):  # a class, or a substance that has left the registry
            return pollutant_id
        if about.is_total and "_" not in pollutant_id:
            return "Total HAP" if pollutant_id == "HAP" else pollutant_id
        return f"{about.name} ({pollutant_id})" if re.fullmatch(r"[\d-]+", pollutant_id) else about.name

    def hap_mark(self, pollutant_id: str, months: list[date]) -> str:
        """Whether a species is a listed HAP in these months, which the list may change in. Blank for a total."""
        about = self.pollutants[pollutant_id]
        if about.is_total:
            return ""
        listed = [month for month in months if about.is_hap_in(month) or pollutant_id == UNSPECIATED_HAP]
        if listed and len(listed) < len(months):
            return f"from {listed[0]:%b %Y}" if listed[0] > months[0] else f"to {listed[-1]:%b %Y}"
        return "yes" if listed else "no"

    def order(self, pollutant_id: str) -> tuple[int, str]:
        """HAP, VOC and PM; other totals; then the species that are HAP; then the rest."""
        if not (about := self.pollutants.get(pollutant_id)):
            return 8, pollutant_id
        first = ("HAP", "VOC", "PM", "PM10", "PM2.5")
        is_listed = about.is_hap and not about.hap_last_month
        rank = first.index(pollutant_id) if pollutant_id in first else 5 if about.is_total else 7 - is_listed
        return rank, about.name.casefold()

    def tells_of_another(self, plant_id: str, text: str) -> bool:
        """Whether a text has the id or the name of a plant other than this one."""
        own = self.plants[plant_id]
        for word in sorted({own.name, plant_id}, key=len, reverse=True):
            is_part = any(word in f"{key} {each.name}" for key, each in self.plants.items() if key != plant_id)
            text = text if is_part or len(word) < 3 else text.replace(word, " ")
        others = {word for key, each in self.plants.items() if key != plant_id for word in (key, each.name)}
        return any(
            word in text and re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text)
            for word in others
            if len(word) > 1
        )
