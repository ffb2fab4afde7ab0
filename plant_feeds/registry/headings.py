"""Registry tables under people's own headings: `Type` for the kind, `Capacity (lb/hr)`, `Specific gravity`.

A sheet is rewritten into the documented columns before it is read. No row or column changes its place.
"""

import difflib
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from plant_feeds.reading.tables.headers import Header
from plant_feeds.reading.values.numbers import NumberDoubt, parse_number
from schemas.limit_units import limit_unit
from schemas.measures import Measure, find_mass, find_measure, find_ratio, kg_per_litre
from schemas.problems import Problem, quoted
from schemas.sheets import Cell, Sheet, cell_text
from schemas.text import name_key

SPECIFIC_GRAVITY = "specific gravity"
NOTE = re.compile(r"(note|comment|remark)s?(?![a-z])", re.I)
_GRAVITY = re.compile(r"(specificgravity|relativedensity|spgr|spgravity|specgrav|sg)(water1|h2o1)?")
# Taken only for a column that must be there and is not, so they never compete with a documented heading.
_STANDING_IN = {
    "plants": {"plant_id": "id code", "name": "facilityname sitename", "first_month": "recordsstart since firstreport"},
    "units": {"unit_id": "id eu euid sourceid", "process": "type equipmenttype unittype machinetype"},
    "controls": {"device_id": "deviceno controlid control", "target": "pollutant pollutantcontrolled controls"},
    "materials": {"material_id": "id code", "kind": "type materialtype category"},
    "contents": {"weight_pct": "wt percent pct content concentration byweight", "pollutant": "ingredient chemical"},
    "limits": {
        "limit_id": "limitname name condition",
        "period": "averagingperiod averagingtime",
        "limit_unit": "uom unitofmeasure",
    },
}
_PER_HOUR = re.compile(r"(?i)(.+?) ?(?:/|\bper\b) ?(?:h|hr|hrs|hour)\.?(?: heat input)?")
_HOURLY = {"pph": "lb", "tph": "tons", "gph": "gal", "cfh": "scf", "scfh": "scf", "btuh": "Btu", "mmbtuh": "MMBtu"}
_HEADING = re.compile(r"(.+?)\s*(?:[(\[](.+)[)\]]|, (.+))")
_WITH_UNIT = re.compile(r"([\d.,]++(?:[eE][+-]?\d+)?+) ?([^\W\d_].*|[#%].*)")
# A registry that was accepted before these columns came may have columns of its own with like names.
LATER_COLUMNS = {
    *("name", "address", "permit", "scc", "source", "transfer_pct", "hap_group"),
    *("basis", "material_ids", "per_unit_ids"),
}


def hourly_measure(text: str) -> str | None:
    """The lb of lb/hr."""
    match = _PER_HOUR.fullmatch(text)
    return match[1] if match else _HOURLY.get(name_key(text))


def is_gravity(text: str) -> bool:
    return bool(_GRAVITY.fullmatch(name_key(text)))


def _passes(check: Callable[..., object], *arguments: object) -> bool:
    try:
        return bool(check(*arguments))
    except Problem:
        return False


def _any_measure(text: str) -> Measure:
    """Where `tons` is a measure. The row's own rule goes by its plant's country."""
    return find_measure(text, "US")


def _is_hourly(text: str) -> bool:
    return _passes(_any_measure, hourly_measure(text) or "")


# For each figure: the column of its unit, its other headings, and what a unit of it looks like.
_PAIRS: dict[str, tuple[str, str, Callable[[str], bool]]] = {
    "capacity_per_hour": ("capacity_unit", "capacity ratedcapacity maxcapacity designcapacity rating", _is_hourly),
    "density": ("density_unit", "", lambda text: is_gravity(text) or _passes(kg_per_litre, 1, text)),
    "weight_each": ("weight_unit", "", lambda text: _passes(find_mass, text)),
    "limit": ("limit_unit", "", lambda text: _passes(limit_unit, text, _any_measure, False)),
    "factor": ("factor_unit", "", lambda text: _passes(find_ratio, text, "US")),
    "removed_each": ("removed_unit", "", lambda text: _passes(find_mass, text)),
}


class _Rewriter:
    def __init__(self, sheet: Sheet, top: int, header: Header) -> None:
        self.width = max(map(len, sheet.rows[top:]))
        self.sheet = replace(sheet, rows=[list(row) for row in sheet.rows])
        self.heads, self.rows = self.sheet.rows[top], self.sheet.rows[top + 1 :]
        self.positions, self.table = dict(header.positions), header.row_type.table

    def unused(self) -> list[tuple[int, str]]:
        return [(at, cell_text(cell)) for at, cell in enumerate(self.heads) if at not in self.positions.values()]

    def get(self, row: list[Cell], at: int | None) -> str:
        return cell_text(row[at]) if at is not None and at < len(row) else ""

    def put(self, row: list[Cell], name: str, cell: Cell) -> None:
        if name not in self.positions:
            self.positions[name], self.width = self.width, self.width + 1
            self.put(self.heads, name, name)
        row += [""] * (self.positions[name] + 1 - len(row))
        row[self.positions[name]] = cell

    def rename(self, missing: list[str]) -> None:
        for name in missing:
            words = _STANDING_IN.get(self.table.name, {}).get(name, "").split()
            found = [at for at, text in self.unused() if name_key(text) in words or (text, name) == ("%", "weight_pct")]
            if len(found) == 1:
                self.positions[name], self.heads[found[0]] = found[0], name

    def _figure(self, cell: Cell, unit: str, name: str) -> tuple[Cell, str] | None:
        """A cell's figure and unit, if both can be used."""
        if isinstance(cell, str) and (match := _WITH_UNIT.fullmatch(cell_text(cell))):
            cell, unit = match[1], match[2]
        with suppress(Problem):
            value = parse_number(cell_text(cell))
            low = min(value.by_point, value.by_comma) if isinstance(value, NumberDoubt) else value
            if _PAIRS[name][2](unit) and low > 0:
                if name != "density":
                    return cell, unit
                if 0.3 <= (low if is_gravity(unit) else kg_per_litre(low, unit)) <= 5:
                    return low, SPECIFIC_GRAVITY if is_gravity(unit) else unit
        return None

    def pair(self, name: str) -> None:
        """Moves each figure, and the unit in its cell or heading, to their two columns."""
        partner, others, _ = _PAIRS[name]
        own = self.positions.get(name)
        for at, heading in [*([(own, self.get(self.heads, own))] if own is not None else []), *self.unused()]:
            match = _HEADING.fullmatch(heading)
            stem, unit = (match[1], match[2] or match[3]) if match else (heading, "")
            if name == "density" and is_gravity(stem):
                unit = SPECIFIC_GRAVITY
            elif at != own and name_key(stem) not in (name_key(name), *others.split()):
                continue
            if at == own:
                if unit and not _PAIRS[name][2](unit):
                    continue
                self._split(name, at, unit)
                continue
            for row in [each for each in self.rows if self.get(each, at)]:
                given = self.get(row, self.positions.get(partner))
                figure = self._figure(row[at], unit or given, name)
                if figure and not self.get(row, self.positions.get(name)) and given in ("", figure[1]):
                    row[at] = ""
                    self.put(row, name, figure[0])
                    self.put(row, partner, figure[1])
            if name in self.positions and not any(self.get(row, at) for row in self.rows):
                self.heads[at] = ""

    def _split(self, name: str, at: int, usual: str) -> None:
        """In the figure's own column. A unit that is given twice, and differs, leaves the cell or heading refused."""
        partner, is_agreed = _PAIRS[name][0], True
        for row in [each for each in self.rows if self.get(each, at)]:
            match = _WITH_UNIT.fullmatch(self.get(row, at)) if isinstance(row[at], str) else None
            cell, unit = (match[1], match[2]) if match and _PAIRS[name][2](match[2]) else (row[at], usual)
            if unit and name_key(self.get(row, self.positions.get(partner))) in ("", name_key(unit)):
                row[at] = float(str(cell)) if re.fullmatch(r"\d\.\d+e[+-]\d+", str(cell)) else cell
                self.put(row, partner, unit)
            else:
                is_agreed &= not unit
        if usual and is_agreed:
            self.heads[at] = name


def in_documented_columns(sheet: Sheet, top: int, header: Header) -> Sheet:
    """`header` is what the row at index `top` was recognised as so far."""
    rewriter, before = _Rewriter(sheet, top, header), sheet.rows[top]
    rewriter.rename(header.missing)
    # A column added to rows whose cells have shifted would hide the shift.
    if not (sheet.delimiter and any(any(map(cell_text, row[len(before) :])) for row in rewriter.rows)):
        for name in [each for each in _PAIRS if each in header.row_type.table.names]:
            rewriter.pair(name)
    repeated = [row for row in rewriter.rows if row[: len(before)] == before]
    for row in repeated:
        row[:] = rewriter.heads
    if len(rewriter.heads) > len(before):
        for row in rewriter.rows:
            row += [""] * (len(rewriter.heads) - len(row))
    return rewriter.sheet


def _meant_columns(heading: str, absent: list[str]) -> list[str]:
    key = name_key(heading)
    words = {
        each: [word for word in each.split("_") if word not in ("id", "is", "pct", "unit", "per", "new")]
        for each in absent
    }
    is_dated = any(word in key for word in ("start", "install", "from", "until", "removed", "retired", "expir"))
    related = [
        each
        for each in absent
        if (words[each] and all(word in key for word in words[each])) or (is_dated and "month" in each)
    ]
    return difflib.get_close_matches(key, absent, 1, 0.75) or related


def unknown_column(heading: str, absent: list[str], blank: list[str]) -> tuple[str, str]:
    """The severity and the message. `absent` and `blank` are the table's columns that give no value."""
    said, key = f"The column {quoted(heading)} is not known", name_key(heading)
    # A misspelt optional column would be dropped, and its default would stand in.
    if near := _meant_columns(heading, [name for name in absent if name not in LATER_COLUMNS]):
        if near == ["capacity_unit"] and "unit" not in key:
            cure = "Give each figure for an hour and with its unit, like 5000 lb/hr, or rename the column to note."
            return "error", f"Not all of the column {quoted(heading)} can be read. {cure}"
        return "error", f"{said}. Rename it to {' or '.join(near)}, or to note."
    if is_gravity(key) or "gravity" in key:
        cure = "Each figure in it must be one number from 0.3 to 5, for a material that has no density."
        return "warning", f"What is left in the column {quoted(heading)} was not read. {cure}"
    absent = list(dict.fromkeys([*absent, *blank]))
    near = _meant_columns(heading, absent)
    near = near or [name for name in absent if name == "name" and "descr" in key]
    near = near or [name for name in absent if name in ("capacity_per_hour", "density") and name.split("_")[0] in key]
    cure = f" If it is the {' or '.join(near)}, put its values there." if near else ""
    return "warning", f"{said}, so it was not read.{cure} If it is only for people, start its heading with note."
