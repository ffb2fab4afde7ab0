"""Recognises a header row: which kind of table it heads, and which cell holds which column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

from schemas.measures import is_measure
from schemas.problems import Problem, quoted
from schemas.sheets import Cell, MergedCell, cell_text
from schemas.table import Kind, Table
from schemas.tables.common import InputRow
from schemas.tables.feeds import Throughput
from schemas.text import name_key

YEAR, DAY = "year", "day"
_NO_UNITS = ("actual", "actuals", "net", "total", "produced", "used", "optional", "required")
_BRACKETS = re.compile(r"(.+?)\s*[(\[](.+)[)\]]", re.S)
_LAST_WORDS = re.compile(r"(.+?)(?:[\s_,/-]+in)?[\s_,/-]+((?:short|metric|us)?[\s_]?\w+?)\.?", re.I | re.S)
# A header with one of these is never a kind of feed that lacks it.
_TELLING = ("pollutant", "down_hours", "quantity")


@dataclass
class Header:
    row_type: type[InputRow]
    cells: Sequence[Cell]
    positions: dict[str, int] = field(default_factory=dict)
    measures: dict[int, str] = field(default_factory=dict)
    """Units of measure given in the header, as in `Quantity (lb)`."""
    missing: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def has_measure(self) -> bool:
        return self.positions.get("quantity") in self.measures

    @property
    def unused(self) -> list[str]:
        used = set(self.positions.values())
        return [text for index, cell in enumerate(self.cells) if index not in used and (text := cell_text(cell))]


@cache
def _names(table: Table) -> dict[str, tuple[str, int]]:
    """Each accepted header's column, and its rank: 0 for the column's own name."""
    names = {YEAR: (YEAR, 0), "yr": (YEAR, 1)} if "month" in table.names else {}
    names |= {name_key(column.name): (column.name, 0) for column in table.typed_columns}
    for column in table.typed_columns:
        short = [column.name.removesuffix("_pct")] if column.name.endswith("_pct") else []
        short += [column.name.removeprefix("is_")] if column.name.startswith("is_") else []
        for rank, name in enumerate([*column.synonyms, *short], 1):
            names.setdefault(name_key(name), (column.name, rank))
    if "unit_id" in table.names:
        names.setdefault("unit", ("unit_id", 1))
    return names


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return name_key(re.sub(r"(?i)%|percent", "pct", text))


@lru_cache(maxsize=4096)
def split_suffix(text: str) -> tuple[str, str]:
    if match := _BRACKETS.fullmatch(text):
        return match[1], match[2].removeprefix("in ")
    if (match := _LAST_WORDS.fullmatch(text)) and is_measure(match[2]):
        return match[1], match[2]
    return text, ""


def documented_column(table: Table, text: str, aliases: Mapping[str, str]) -> str | None:
    """The column of `table` that a header stands for."""
    match = _match(table, text, aliases)
    return match and match[0]


def _match(table: Table, text: str, aliases: Mapping[str, str]) -> tuple[str, int, str] | None:
    """The column, the rank of this name for it, and what follows the name."""
    names = _names(table)
    for stem, suffix in ((text, ""), split_suffix(text)):
        # An alias for another table's column must not hide this table's own.
        if match := names.get(name_key(aliases.get(name_key(stem), ""))):
            return match[0], 0, suffix
        if match := names.get(_key(stem)):
            return *match, suffix
    return None


def _match_columns(header: Header, aliases: Mapping[str, str]) -> dict[str, list[tuple[int, int]]]:
    """For each column, the (rank, position) of every cell that could head it."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, cell in enumerate(header.cells):
        text = "" if isinstance(cell, MergedCell) and cell.value in header.cells[:index] else cell_text(cell)
        if match := _match(header.row_type.table, text, aliases):
            name, rank, suffix = match
            found.setdefault(name, []).append((rank, index))
            if suffix and name_key(suffix) not in _NO_UNITS:
                header.measures[index] = suffix
    return found


def _check_rivals(header: Header, found: dict[str, list[tuple[int, int]]]) -> None:
    for name, rivals in found.items():
        if len(rivals) > 1 and (rivals[0][0] == rivals[1][0] or (name == "quantity" and rivals[0][0])):
            first, second = (quoted(cell_text(header.cells[index])) for _, index in rivals[:2])
            message = f"Both {first} and {second} could be the column {name}. Rename the one that is not."
            header.problems.append(Problem("ambiguous_header", message))
    for column in header.row_type.table.typed_columns:
        suffix = header.measures.get(header.positions.get(column.name, -1))
        is_hours = column.name.endswith("hours") and name_key(suffix or "") in ("h", "hr", "hrs", "hours")
        if suffix and column.kind is Kind.NUMBER and column.name != "quantity" and not is_hours:
            message = (
                f"The header of {column.name} cannot carry the unit {quoted(suffix)}. Name it {column.name} alone."
            )
            header.problems.append(Problem("ambiguous_header", message))


def match_header(
    row_type: type[InputRow], cells: Sequence[Cell], aliases: Mapping[str, str], has_plant: bool
) -> Header:
    """Read `cells` as a header of one kind of table. It is one if nothing is `missing`."""
    header = Header(row_type, cells)
    found = {name: sorted(rivals) for name, rivals in _match_columns(header, aliases).items()}
    header.positions = {name: rivals[0][1] for name, rivals in found.items()}
    if len(found.get("month", ())) > 1:
        header.positions[DAY] = found["month"][1][1]
    given = set(header.positions)
    if row_type is Throughput:
        given |= {"unit"} if header.has_measure else set()
        header.missing += [] if given & {"unit_id", "process"} else ["unit_id or process"]
    given |= {"plant_id"} if has_plant else set()
    header.missing += [each.name for each in row_type.table.typed_columns if not (each.optional or each.name in given)]
    _check_rivals(header, found)
    return header


def best_header(candidates: Sequence[Header]) -> Header:
    """The first kind that fits; failing that, the nearest miss."""
    present = {name for header in candidates for name in _TELLING if name in header.positions}
    eligible = [header for header in candidates if present <= set(header.row_type.table.names)] or candidates
    fitting = [header for header in eligible if not header.missing]
    nearest = max(eligible, key=lambda each: (len(each.positions), each.row_type is Throughput, -len(each.missing)))
    return fitting[0] if fitting else nearest
