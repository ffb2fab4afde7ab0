"""Units of measure: one small exact table, which a test checks against pint."""

import re
from dataclasses import dataclass

from schemas.problems import Problem, quoted, suggestion
from schemas.text import name_key

KG_PER_LB = 0.45359237
KG_PER_SHORT_TON = 2000 * KG_PER_LB
LITRES_PER_GALLON = 3.785411784
M3_PER_FT3 = 0.3048**3
BTU_PER_SCF = 1020
JOULES_PER_BTU = 1055.05585262


@dataclass(frozen=True)
class Measure:
    """A unit of measure, with its size in each base unit that it can be converted to."""

    name: str
    synonyms: str
    kg: float | None = None
    litres: float | None = None
    mmscf: float | None = None
    is_count: bool = False


def _heat(btu: float) -> float:
    return btu / BTU_PER_SCF / 1e6


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("kg", "kgs, kilo, kilos, kilogram, kilograms", kg=1.0),
        Measure("g", "gram, grams", kg=0.001),
        Measure("lb", "lbs, lbm, pound, pounds", kg=KG_PER_LB),
        Measure("short_ton", "short tons, US ton, US tons", kg=KG_PER_SHORT_TON),
        Measure("tonne", "tonnes, metric ton, metric tons, metric tonne, metric tonnes, MT", kg=1000.0),
        Measure("long_ton", "long tons", kg=2240 * KG_PER_LB),
        Measure("each", "ea, pc, pcs, piece, pieces, count, tire, tires, tyre, tyres", is_count=True),
        Measure("L", "litre, litres, liter, liters, ltr", litres=1.0),
        Measure("kL", "kilolitre, kilolitres", litres=1000.0),
        Measure("gal", "gals, gallon, gallons, US gal, US gallon, US gallons", litres=LITRES_PER_GALLON),
        Measure("m3", "Sm3, scm, cubic metres, cubic meters", litres=1000.0, mmscf=1e-6 / M3_PER_FT3),
        Measure("scf", "cf, ft3, cubic feet", mmscf=1e-6),
        Measure("ccf", "hundred cubic feet", mmscf=1e-4),
        Measure("Mcf", "Mscf, thousand cubic feet", mmscf=1e-3),
        Measure("MMscf", "MMcf, million scf, million cubic feet", mmscf=1.0),
        Measure("therm", "therms", mmscf=_heat(1e5)),
        Measure("MMBtu", "Dth, dekatherm, dekatherms", mmscf=_heat(1e6)),
        Measure("MJ", "megajoule, megajoules", mmscf=_heat(1e6 / JOULES_PER_BTU)),
        Measure("GJ", "gigajoule, gigajoules", mmscf=_heat(1e9 / JOULES_PER_BTU)),
    )
}
_BY_KEY = {
    name_key(name): measure for measure in MEASURES.values() for name in [measure.name, *measure.synonyms.split(",")]
}
_TONS = ("ton", "tons", "t")
_LABELS = {"short_ton": "short tons", "tonne": "tonnes", "long_ton": "long tons"}


def is_measure(text: str) -> bool:
    return name_key(text) in _BY_KEY or name_key(text) in _TONS


def find_measure(text: str, country: str | None = None) -> Measure:
    key = name_key(text)
    # `lb/h` and `kg x 1000` must not lose their meaning with their punctuation.
    if key in _BY_KEY and "/" not in text:
        return _BY_KEY[key]
    if key == "t" and country != "US":
        return MEASURES["tonne"]
    if key in ("ton", "tons") and country == "US":
        return MEASURES["short_ton"]
    if key in _TONS:
        message = f"{quoted(text)} could be short tons (2,000 lb) or tonnes (1,000 kg). Write short_ton or tonne."
        raise Problem("ambiguous_unit", message)
    raise Problem(
        "unknown_unit_of_measure",
        f"{quoted(text)} is not a unit of measure.{suggestion(text, MEASURES)} Use one of {', '.join(MEASURES)}.",
    )


def find_mass(text: str, country: str | None = None) -> tuple[Measure, float]:
    """A unit of mass, and its size in kg."""
    measure = find_measure(text, country)
    if measure.kg is None:
        raise Problem("wrong_kind_of_unit", f"{quoted(text)} is not a mass. Use kg, lb, short_ton or tonne.")
    return measure, measure.kg


def is_ratio(text: str) -> bool:
    return bool(re.search(r"/| per ", text))


def find_ratio(text: str, country: str | None = None) -> tuple[float, Measure]:
    """Read `lb/short_ton` as the kg in the numerator, and the denominator."""
    parts = re.split(r"/| per ", text)
    if len(parts) != 2:
        raise Problem("unknown_unit_of_measure", f"{quoted(text)} is not a ratio. Write it like lb/short_ton.")
    return find_mass(parts[0], country)[1], find_measure(parts[1], country)


def kg_per_litre(density: float, unit: str) -> float:
    if name_key(unit) in ("gml", "gcm3", "gcc"):
        return density
    kg, per = find_ratio(unit)
    if per.litres is None:
        raise Problem("wrong_kind_of_unit", f"{quoted(unit)} is not a density. Write it like lb/gal or kg/L.")
    return density * kg / per.litres


def label(unit: str) -> str:
    return _LABELS.get(unit, unit.replace("_", " "))
