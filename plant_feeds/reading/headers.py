"""Recognises a header row: which kind of table it heads, and which cell holds which column."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

from plant_feeds.reading.dates import is_month, month_number, parse_month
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
    months: dict[int, Cell] = field(default_factory=dict)
    """Columns that hold one month's quantities."""
    missing: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def has_measure(self) -> bool:
        return any(index in self.measures for index in [self.positions.get("quantity"), *self.months])

    @property
    def unused(self) -> list[str]:
        used = {*self.positions.values(), *self.months}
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


def _key(text: str) -> str:
    return name_key(re.sub(r"(?i)%|percent", "pct", text))


def _split_suffix(text: str) -> tuple[str, str]:
    if match := _BRACKETS.fullmatch(text):
        return match[1], match[2].removeprefix("in ")
    if (match := _LAST_WORDS.fullmatch(text)) and is_measure(match[2]):
        return match[1], match[2]
    return text, ""


def _match_columns(header: Header, aliases: Mapping[str, str]) -> dict[str, list[tuple[int, int]]]:
    """For each column, the (rank, position) of every cell that could head it."""
    names = _names(header.row_type.table)
    found: dict[str, list[tuple[int, int]]] = {}
    for index, cell in enumerate(header.cells):
        text = "" if isinstance(cell, MergedCell) and cell.value in header.cells[:index] else cell_text(cell)
        for stem, suffix in ((text, ""), _split_suffix(text)):
            if match := names.get(name_key(aliases.get(name_key(stem), "")) or _key(stem)):
                found.setdefault(match[0], []).append((0 if name_key(stem) in aliases else match[1], index))
                if suffix and name_key(suffix) not in _NO_UNITS:
                    header.measures[index] = suffix
                break
    return found


def _find_quantity_by_unit(header: Header, found: dict[str, list[tuple[int, int]]]) -> None:
    """A column headed Pounds is the quantity, if no other is."""
    named = [(1, index) for index, cell in enumerate(header.cells) if is_measure(cell_text(cell))]
    if named and "quantity" not in found and not header.months:
        found["quantity"], header.positions["quantity"] = named, named[0][1]
        header.measures[named[0][1]] = cell_text(header.cells[named[0][1]])


def _find_month_columns(header: Header, above: Sequence[Cell]) -> None:
    year = ""
    for index, cell in enumerate(header.cells):
        stem, suffix = _split_suffix(cell_text(cell))
        over = cell_text(above[index]) if index < len(above) else ""
        year = over if re.fullmatch(r"\d{4}", over) else "" if over else year
        if index in header.positions.values():
            continue
        if is_month(stem if suffix else cell):
            header.months[index] = stem if suffix else cell
        elif not stem.isdigit() and (number := month_number(stem)):
            header.months[index] = f"{year}-{number}" if year and YEAR not in header.positions else stem
        if suffix and index in header.months:
            header.measures[index] = suffix


def _check_month_columns(header: Header) -> None:
    """A second column for a month is a budget, another unit or a slip. Days or weeks of one month add up."""
    seen, last = set(), ("", 0)
    for index, cell in header.months.items():
        text = cell_text(cell)
        is_day = (
            isinstance(cell, date) or len(re.findall(r"\d+|[A-Za-z]+", text)) > 2 or (len(text) == 8 and text.isdigit())
        )
        key = month_number(text) or (text if is_day else parse_month(cell))
        if key in seen:
            message = f"Two columns are headed {quoted(text)}. Remove or rename the one that is not the quantity."
            header.problems.append(Problem("ambiguous_header", message))
        seen.add(key)
        if number := month_number(_split_suffix(cell_text(header.cells[index]))[0]):
            year = text.partition("-")[0] if "-" in text else ""
            if last[0] == year and number < last[1]:
                message = "The months run past December under one year. Head each with its own year, like 2025-01."
                header.problems.append(Problem("ambiguous_header", message))
            last = year, number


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
    row_type: type[InputRow], cells: Sequence[Cell], above: Sequence[Cell], aliases: Mapping[str, str], has_plant: bool
) -> Header:
    """Read `cells` as a header of one kind of table. It is one if nothing is `missing`."""
    header = Header(row_type, cells)
    found = {name: sorted(rivals) for name, rivals in _match_columns(header, aliases).items()}
    header.positions = {name: rivals[0][1] for name, rivals in found.items()}
    if len(found.get("month", ())) > 1:
        header.positions[DAY] = found["month"][1][1]
    if row_type is Throughput:
        if "quantity" not in found and "month" not in found:
            _find_month_columns(header, above)
            _check_month_columns(header)
        _find_quantity_by_unit(header, found)
        is_plain_unit = "unit" in found and found["unit"][0][0] == 0
        # Beside a UOM column, or a unit in the header, a column named Unit is the emission unit.
        if (
            is_plain_unit
            and "unit_id" not in found
            and (len(found["unit"]) > 1 or (header.has_measure and "process" not in found))
        ):
            found["unit_id"] = [found["unit"].pop(0)]
            header.positions.pop("unit")
            header.positions |= {name: rivals[0][1] for name, rivals in found.items() if rivals}
        given = {*header.positions, *(["month", "quantity"] if header.months else []), *(["unit"] * header.has_measure)}
        header.missing += [] if given & {"unit_id", "process"} else ["unit_id or process"]
    else:
        given = set(header.positions)
    given |= {"plant_id"} if has_plant else set()
    header.missing += [each.name for each in row_type.table.typed_columns if not (each.optional or each.name in given)]
    _check_rivals(header, found)
    return header


def settle_unit_column(header: Header, rows: Sequence[Sequence[Cell]], is_known: Callable[[str], bool]) -> Header:
    """Beside Process and `Qty (lb)`, only its cells can tell whether Unit is the emission unit or a second measure."""
    positions = header.positions
    if header.row_type is not Throughput or "unit_id" in positions or "unit" not in positions or not header.has_measure:
        return header
    texts = {cell_text(row[positions["unit"]]) for row in rows if len(row) > positions["unit"]}
    if any(map(is_measure, texts)) or not any(map(is_known, texts)):
        return header
    return replace(header, positions={"unit_id" if name == "unit" else name: at for name, at in positions.items()})


def best_header(candidates: Sequence[Header]) -> Header:
    """The first kind that fits; failing that, the nearest miss."""
    present = {name for header in candidates for name in _TELLING if name in header.positions}
    eligible = [header for header in candidates if present <= set(header.row_type.table.names)] or candidates
    fitting = [header for header in eligible if not header.missing]
    nearest = max(eligible, key=lambda each: (len(each.positions), each.row_type is Throughput, -len(each.missing)))
    return fitting[0] if fitting else nearest
