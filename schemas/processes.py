"""The processes that a unit can run, and what each one takes."""

from dataclasses import dataclass

from schemas.problems import Problem, quoted, suggestion
from schemas.text import name_key

TIRE_CLASSES = ("original_equipment", "high_performance", "replacement")
GRINDING_BY_MASS_REMOVED = ("belt", "carcass", "sidewall", "force")
RESIN_METHODS = (
    "manual",
    "mechanical_atomized",
    "mechanical_controlled_spray",
    "mechanical_non_atomized",
    "mechanical_filled_dcpd",
    "filament",
    "filament_vapor_suppressed",
)
GELCOAT_METHODS = ("gelcoat_atomized", "gelcoat_controlled_spray", "gelcoat_non_atomized", "gelcoat_lesser_atomized")
_USED_KINDS = ("rubber", "tire", "solvent", "resin", "gelcoat", "fuel", "other")

GAS_COMBUSTION = "natural_gas_combustion"


@dataclass(frozen=True)
class Process:
    name: str
    method: str = "rubber"
    """The module of `rubber_pipelines.methods` that estimates it."""
    variants: tuple[str, ...] = ()
    has_default_variant: bool = True
    material_kinds: tuple[str, ...] = ("rubber", "tire")
    needs_contents: bool = False
    activity_unit: str = "kg"
    synonyms: tuple[str, ...] = ()

    @property
    def takes_any_measure(self) -> bool:
        """Its activity is a mass, a volume or a count as the feed is, whatever `activity_unit` says."""
        return self.method == "site_only"

    def variant_named(self, text: str | None) -> str | None:
        if self.name == "solvent_use" or self.takes_any_measure:
            return text  # any name of an operation will do
        if text is None and self.has_default_variant:
            return self.variants[0] if self.variants else None
        for variant in self.variants:
            if name_key(variant) == name_key(text or ""):
                return variant
        cause = f"{quoted(text)} is not a variant of {self.name}." if text else f"{self.name} needs a variant."
        cure = f"Use one of {', '.join(self.variants)}." if self.variants else "Leave the variant blank."
        raise Problem("unknown_variant", f"{cause} {cure}")


PROCESSES = {
    process.name: process
    for process in (
        Process("mixing", variants=("combined", "non_productive", "productive"), synonyms=("mixer", "internal mixing")),
        Process("milling", synonyms=("mill", "warmup mill")),
        Process("extrusion", synonyms=("extruder", "extruding")),
        Process("calendering", synonyms=("calender",)),
        Process("platen_press_curing", synonyms=("platen press",)),
        Process("hot_air_curing", synonyms=("hot air", "hot air cure", "hot air oven")),
        Process("autoclave_curing", variants=("non_contact", "steam_contact"), synonyms=("autoclave",)),
        Process("tire_curing", variants=TIRE_CLASSES, synonyms=("tire cure", "tyre curing", "tire press")),
        Process("grinding", variants=(*GRINDING_BY_MASS_REMOVED, "retread"), has_default_variant=False),
        Process("solvent_use", "solvents", material_kinds=("solvent", "waste"), needs_contents=True),
        Process(
            "open_molding",
            "open_molding",
            variants=RESIN_METHODS + GELCOAT_METHODS,
            has_default_variant=False,
            material_kinds=("resin", "gelcoat"),
            needs_contents=True,
        ),
        Process(GAS_COMBUSTION, "natural_gas", material_kinds=("fuel",), activity_unit="MMscf"),
        Process("other", "site_only", material_kinds=_USED_KINDS),
        Process("count", "site_only", material_kinds=(*_USED_KINDS, "waste")),
        Process("measured", "measured", material_kinds=()),
    )
}
RUBBER_PROCESSES = tuple(name for name, process in PROCESSES.items() if process.method == "rubber")
_BY_KEY = {name_key(name): each for each in PROCESSES.values() for name in (each.name, *each.synonyms)}


def is_process(text: str) -> bool:
    """Whether a label names a process. "Other" and "Count" head too many rows and columns to be taken so."""
    return name_key(text) in _BY_KEY and not _BY_KEY[name_key(text)].takes_any_measure


def find_process(text: str) -> Process:
    if name_key(text) not in _BY_KEY:
        raise Problem(
            "unknown_process",
            f"{quoted(text)} is not a process.{suggestion(text, PROCESSES)} Use one of {', '.join(PROCESSES)}.",
        )
    return _BY_KEY[name_key(text)]
