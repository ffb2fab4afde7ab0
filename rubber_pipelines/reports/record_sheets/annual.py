"""The record's sheet for an annual inventory: the plant's totals, and each unit by pollutant."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from rubber_pipelines.reports.limit_wording import PARTIAL_HAP
from rubber_pipelines.reports.names import method_words, month_spans, words
from rubber_pipelines.reports.printed_cells import Figure
from rubber_pipelines.reports.record_sheets.record import FLOOR_NOTE, NO_DATA, Record
from rubber_pipelines.reports.spreadsheets import Book
from schemas.measures import label
from schemas.months import add_months
from schemas.pollutants import HEADLINE
from schemas.tables.registry import Unit
from schemas.text import show

_OVERLAP = "Total HAP, VOC and PM include their species, so do not add across pollutants."
_THROUGHPUT = "Throughput is what the factors multiply: the rubber alone, or for most grinding the rubber removed."
_ROWS_ON_A_WIDE_PAGE = 30


class _Part(NamedTuple):
    name: str
    heading: str
    rows: list[tuple[str | None, list[Any]]]
    """Each with its pollutant."""


class _Year:
    """The reporting year up to the record's month: July to June in Australia, and else the calendar year."""

    def __init__(self, record: Record) -> None:
        self.record = record
        start = 7 if record.plant.country == "AU" else 1
        self.first = add_months(record.month, -((record.month.month - start) % 12))
        self.months, self.is_short = record.since(self.first), record.starts_late(self.first)
        self.large = label(record.masses.large)

    def about(self) -> tuple[str, str]:
        """The period, and what it lacks."""
        record, last = self.record, add_months(self.first, 11)
        period = f"{self.first:%B %Y} to {record.month:%B %Y}" if self.first < record.month else f"{self.first:%B %Y}"
        is_open = record.month < last and record.month != record.plant.last_month
        notes = [f"The year is not over: the record for {last:%B %Y} will have all of it."] * is_open
        notes += [f"The records start only in {record.plant.first_month:%B %Y}."] * self.is_short
        return period, " ".join([*notes, _OVERLAP, FLOOR_NOTE])

    def masses(self, stack_kg: float, fugitive_kg: float, is_floor: bool) -> list[Figure]:
        masses, kg = self.record.masses, stack_kg + fugitive_kg
        amounts = (
            stack_kg / masses.large_kg,
            fugitive_kg / masses.large_kg,
            kg / masses.large_kg,
            kg / masses.small_kg,
        )
        return [Figure(each, is_floor or self.is_short) for each in amounts]

    def pollutant(self, name: str, is_partial: bool) -> list[str]:
        names = self.record.names
        return [names.pollutant(name) + ", partial list" * is_partial, names.hap_mark(name, self.months)]

    def periods(self, unit_id: str | None) -> list[Unit]:
        own = self.record.names.units.get((self.record.plant.plant_id, unit_id), [])
        return [each for each in own if any(map(each.in_force, self.months))]

    def throughput(self, rows: list[dict[str, Any]]) -> list[tuple[float, str]]:
        """One for each kind of measure. Most units have one."""
        sums: dict[str, float] = defaultdict(float)
        for row in rows:
            size, name = self.record.shown_unit(row["activity_unit"])
            size, name = (self.record.masses.large_kg, self.large) if row["activity_unit"] == "kg" else (size, name)
            sums[name] += row["activity"] / size
        return [(amount, name) for name, amount in sums.items()]

    def unit(self, unit_id: str | None, lines: list[dict[str, Any]], used: list[dict[str, Any]]) -> _Part:
        record, periods, amounts = self.record, self.periods(unit_id), self.throughput(used)
        lacking = [month for month in self.months if (unit_id, month) in record.missing]
        is_short = bool(lacking) or self.is_short
        kinds = dict.fromkeys(
            words(each.process) + (f" ({words(each.variant)})" if each.variant else "") for each in periods
        )
        scc = ", ".join(dict.fromkeys(each.scc for each in periods if each.scc))
        counted = " and ".join(f"{'≥' * is_short}{show(amount)} {name}" for amount, name in amounts)
        reported = " and ".join(f"{show(row['quantity'])} {label(row['unit'])}" for row in used)
        sentences = [
            record.unit(unit_id) + f": {', '.join(kinds)}" * bool(kinds),
            scc and f"SCC {scc}",
            counted and f"Throughput {counted}" + f", from {reported} reported" * (reported != counted.lstrip("≥")),
            lacking and f"Data is missing for {month_spans(lacking)}",
        ]
        throughput = [Figure(amounts[0][0], is_short), amounts[0][1]] if len(amounts) == 1 else [counted, None]
        end, rows = [unit_id or "Plant-wide", scc, *throughput], list[tuple[str | None, list[Any]]]()
        for row in sorted(lines, key=lambda row: record.names.order(row["pollutant_id"])):
            name = row["pollutant_id"]
            masses = self.masses(row["stack_kg"], row["fugitive_kg"], record.is_floor(unit_id, self.months, name))
            cells = [*self.pollutant(name, row["is_partial_hap"]), method_words(row["methods"]), *masses]
            rows.append((name, [*cells, *end]))
        rows = rows or [(None, [NO_DATA if lacking else "No factor applies.", *[None] * 6, *end])]
        return _Part(record.unit(unit_id), ". ".join(map(str, filter(None, sentences))) + ".", rows)

    def units(self) -> list[_Part]:
        record, lines, used = self.record, defaultdict(list), defaultdict(list)
        for row in record.read("annual", self.months[0]):
            lines[row["unit_id"]].append(row)
        for row in record.read("annual_throughput", self.months[0]):
            used[row["unit_id"]].append(row)
        silent = {unit for unit, month in record.missing if unit and month in self.months}
        units = sorted({*lines, *used, *silent}, key=lambda each: (each is None, each))
        return [self.unit(each, lines[each], used[each]) for each in units]

    def whole_plant(self) -> _Part:
        record, by_name = self.record, defaultdict(list)
        for row in record.own("monthly_emissions", self.months[0]):
            by_name[row["pollutant_id"]].append(row)
        is_lacking = any(month in self.months for _, month in record.missing)
        rows: list[tuple[str | None, list[Any]]] = []
        for name in sorted(by_name, key=record.names.order):
            known = [row for row in by_name[name] if row["emitted_kg"] is not None]
            stack, fugitive = (math.fsum(row[part] for row in known) for part in ("stack_kg", "fugitive_kg"))
            is_floor = is_lacking or not all(row["is_complete"] for row in known)
            masses = self.masses(stack, fugitive, is_floor) if known else [Figure(NO_DATA)] * 4
            if stack or fugitive or name in HEADLINE:
                called = self.pollutant(name, any(row["is_partial_hap"] for row in known))
                rows.append((name, [*called, "sum of the units", *masses, "Whole plant", None, None, None]))
        is_partial = any(row["is_partial_hap"] for row in by_name["HAP"])
        return _Part("Whole plant", "Whole plant" + f". Total HAP {PARTIAL_HAP}." * is_partial, rows)


def annual(record: Record, book: Book) -> None:
    """On paper a unit's SCC and throughput head its rows. On screen each row has them too, to filter and copy."""
    year = _Year(record)
    parts, (period, note) = [year.whole_plant(), *year.units()], year.about()
    is_long = sum(len(each.rows) + 1 for each in parts) > _ROWS_ON_A_WIDE_PAGE
    sheet = book.printed("Annual", (33, 5.5, 17, 9.5, 9.5, 9.5, 9.5, 14, 11, 11, 11), unprinted=4, is_upright=is_long)
    sheet.title(f"Annual emissions, {period}", f"{note} {_THROUGHPUT}")
    masses = [*(f"{name},\n{year.large}" for name in ("Stack", "Fugitive", "Total")), f"Total,\n{record.masses.small}"]
    sheet.header(["Pollutant", "HAP", "Method", *masses, "Unit", "SCC", "Throughput", "In"], (3, 4, 5, 6, 9))
    for part in parts:
        sheet.band(part.heading, part.name, rows=4)
        for name, cells in part.rows:
            sheet.row(cells, "bold" if name in HEADLINE else "row")
