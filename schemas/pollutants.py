"""Finds a pollutant by CAS number, code, name or synonym."""

import re
from collections.abc import Iterable, Mapping
from datetime import date

from schemas.problems import Problem, quoted, suggestion
from schemas.sheets import Cell, cell_text
from schemas.tables.library import Pollutant
from schemas.text import name_key

HEADLINE = ("HAP", "VOC", "PM")
FINE_PM = ("PM10", "PM2.5")
UNSPECIATED_HAP = "HAP_UNSPECIATED"
SUBTOTALS = ("SPECIATED_ORGANICS", "ORGANIC_HAP", "METAL_HAP")
"""Totals that factor sets print. They inform other figures and are never published as emissions."""

_CAS = re.compile(r"0*(\d{2,7})-(\d\d)-(\d)|0*(\d{2,7})(\d\d)(\d)")
_DATE = re.compile(r"\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}|\d{4}[/-]\d\d[/-]\d\d.*|\d{1,2}-[A-Za-z]{3}-\d{2,4}")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212"), "-")
_METAL = re.compile(r"antimon|arsen|beryll|cadmi|chrom|cobalt|lead|mangan|mercur|nickel|selen|zinc|copper|barium", re.I)


def _cas_number(text: str) -> str | None:
    match = _CAS.fullmatch(text)
    if not match:
        return None
    first, second, check = (part for part in match.groups() if part)
    expected = sum(position * int(digit) for position, digit in enumerate((first + second)[::-1], 1)) % 10
    if expected != int(check):
        raise Problem("bad_cas_number", f"CAS number {text} fails its check digit. Copy it again from its source.")
    return f"{first}-{second}-{check}"


class PollutantIndex:
    """The known pollutants. It also learns each valid CAS number that it meets, and marks it as assumed."""

    def __init__(self, pollutants: Iterable[Pollutant], others: Mapping[str, tuple[str, bool]]) -> None:
        self.by_id: dict[str, Pollutant] = {}
        self._ids: dict[str, str] = {}
        self._others = others
        self._other_ids = {name_key(name): cas for cas, (name, _) in others.items()}
        for pollutant in pollutants:
            self.add(pollutant)

    def add(self, pollutant: Pollutant) -> None:
        self.by_id[pollutant.pollutant_id] = pollutant
        for name in (pollutant.pollutant_id, pollutant.name, *(pollutant.synonyms or "").split(";")):
            self._ids.setdefault(name_key(name), pollutant.pollutant_id)

    def __getitem__(self, pollutant_id: str) -> Pollutant:
        return self.by_id[pollutant_id]

    def meet(self, pollutant_ids: Iterable[str]) -> None:
        for pollutant_id in [each for each in pollutant_ids if each not in self.by_id]:
            name, is_coded_as_hap = self._others.get(pollutant_id, (f"CAS {pollutant_id}", False))
            is_metal = bool(_METAL.search(name))
            self.by_id[pollutant_id] = Pollutant(
                pollutant_id=pollutant_id,
                name=name,
                is_hap=is_coded_as_hap,
                is_voc=not is_metal,
                control_class="particulate" if is_metal else "organic",
                is_assumed=True,
            )

    def find(self, cell: Cell) -> str:
        text = cell_text(cell).translate(_DASHES)
        is_date = isinstance(cell, date) or (_DATE.fullmatch(text) and not _CAS.fullmatch(text))
        if is_date:
            raise Problem(
                "cas_number_as_date",
                f"{quoted(text)} looks like a CAS number that a spreadsheet turned into a date. "
                "Format the column as text and type it again.",
            )
        cas = _cas_number(text)
        key = name_key(cas or text)
        found = (self._ids.get(key) if key else None) or cas or self._other_ids.get(key)
        if found is None:
            hint = suggestion(text, (pollutant.name for pollutant in self.by_id.values()))
            raise Problem("unknown_pollutant", f"{quoted(text)} is not a known pollutant.{hint} Give its CAS number.")
        self.meet([found])
        return found
