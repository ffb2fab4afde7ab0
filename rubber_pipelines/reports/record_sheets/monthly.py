"""The record's tables with a column for each month: emissions, emissions by unit, and throughput."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from rubber_pipelines.reports.limit_wording import PARTIAL_HAP
from rubber_pipelines.reports.printed_cells import Figure, cell_at
from rubber_pipelines.reports.printed_sheets import PAGE_WIDTH, PrintedSheet
from rubber_pipelines.reports.record_sheets.record import FLOOR_NOTE, NO_DATA, Record
from rubber_pipelines.reports.spreadsheets import Book
from schemas.measures import label
from schemas.months import WINDOW, add_months
from schemas.pollutants import HEADLINE

_MONTH_WIDTH = 8


def across(labels: Sequence[float], months: list[date], last: Sequence[float] = ()) -> list[float]:
    """The widths of a table with a column for each month, of which the last 12 are printed."""
    shown = min(len(months), WINDOW)
    spare = PAGE_WIDTH - sum(labels) - sum(last)
    width = min(14, max(_MONTH_WIDTH, spare / shown))
    return [labels[0] + max(0, spare - width * shown), *labels[1:], *[width] * len(months), *last]


def _sum(first: int, cells: Sequence[Figure], is_floor: bool, divisor: float = 1, rows_up: int = 0) -> Figure:
    """A live formula over these cells, which start at the column `first`."""
    span = f"{cell_at(first, rows_up)}:{cell_at(first + len(cells) - 1, rows_up)}"
    known = [each.value for each in cells if isinstance(each.value, (int, float))]
    formula = f'=IF(COUNT({span})=0,"{NO_DATA}",SUM({span}){f"/{divisor:.0f}" * (divisor != 1)})'
    return Figure(math.fsum(known) / divisor if known else NO_DATA, is_floor, formula)


def emissions(record: Record, book: Book) -> None:
    # Enough months for each of the last 12 rolling totals to be a formula over cells.
    masses, months = record.masses, record.since(add_months(record.month, 2 - 2 * WINDOW))
    sheet = book.printed("Emissions", across((22, 5.5, 7.5), months), folded=range(3, 3 + len(months) - WINDOW))
    right = range(3, 3 + len(months))
    monthly, rolling = (
        {(row["pollutant_id"], row["month"]): row for row in record.own(table, months[0])}
        for table in ("monthly_emissions", "rolling_emissions")
    )
    states, large = record.own("plant_months", months[0]), label(masses.large)
    notes = ["Total HAP, VOC and PM include their species, so do not add the rows.", FLOOR_NOTE]
    notes += [f"Total HAP {PARTIAL_HAP}."] * any(row["is_partial_hap"] for row in rolling.values())
    notes += ["In the workbook, the earlier months that the totals add up are folded away."] * (len(months) > WINDOW)
    sheet.title("Emissions of the plant", " ".join(notes))
    sheet.header([f"Month in {masses.small};\n12 months in {large}", "HAP", "", *months], right, 3)
    sheet.row(
        ["Every unit has reported", *(row["has_every_unit"] for row in states)],
        spans=(3, *[1] * len(months)),
        right=range(1, 1 + len(months)),
    )
    sheet.row(["Months missing from the 12", *(row["months_missing"] for row in states)], spans=(3, *[1] * len(months)))
    emitted = {name for (name, month), row in rolling.items() if row["emitted_kg"] and month >= record.window[0]}
    for name in sorted({*HEADLINE, *emitted}, key=record.names.order):
        cells, totals = [], list[Figure | None]()
        for state in states:
            row = monthly.get((name, state["month"]), state)
            kg = row.get("emitted_kg") or 0
            cells.append(
                Figure(kg / masses.small_kg, not row["is_complete"]) if state["is_reported"] else Figure(NO_DATA)
            )
        sheet.keep(2)
        for at, state in enumerate(states):
            start, total = max(0, at + 1 - WINDOW), rolling.get((name, state["month"]))
            is_floor = not total["is_complete"] if total else state["months_missing"] > 0
            is_whole = at + 1 >= WINDOW or months[0] == record.plant.first_month
            divisor = round(masses.large_kg / masses.small_kg)
            totals.append(_sum(3 + start, cells[start : at + 1], is_floor, divisor, 1) if is_whole else None)
        is_bold, mark = name in HEADLINE, record.names.hap_mark(name, record.window)
        called = record.names.pollutant(name).removesuffix(f" ({name})")
        number = f"CAS {name}" if called != record.names.pollutant(name) else None
        sheet.row([called, mark, "Month", *cells], "label" if is_bold else "plain")
        sheet.row([number, None, "12 mo.", *totals], "bold" if is_bold else "row")


def by_unit(record: Record, sheet: PrintedSheet) -> None:
    masses, months = record.masses, record.window
    sheet.columns(across((24,), months, (10,)))
    note = "A unit that has no factor for a pollutant is not listed under it."
    sheet.title("Emissions by unit", f"{note} The sheet Annual has each unit's species. {FLOOR_NOTE}")
    sheet.header(["Unit", *months, f"12 months, {label(masses.large)}"], range(1, 2 + len(months)))
    kgs: dict[str, dict[str | None, dict[date, float]]] = defaultdict(lambda: defaultdict(dict))
    for row in record.read("units"):
        kgs[row["pollutant_id"]][row["unit_id"]][row["month"]] = row["emitted_kg"]
    plant = {(row["pollutant_id"], row["month"]): row for row in record.own("monthly_emissions")}
    # Of a unit that has never reported, nobody knows what it emits.
    silent = {unit for unit, _ in record.missing if unit} - {unit for each in kgs.values() for unit in each}
    is_short, divisor = (
        record.starts_late(add_months(record.month, 1 - WINDOW)),
        round(masses.large_kg / masses.small_kg),
    )

    def write(name: str, cells: list[Figure], style: str) -> None:
        is_floor = is_short or any(each.is_floor or each.value == NO_DATA for each in cells)
        sheet.row([name, *cells, _sum(1, cells, is_floor, divisor)], style)

    for name in HEADLINE:
        totals = [plant[name, month] for month in months]
        is_partial = any(row["is_partial_hap"] for row in totals)
        heading = f"{record.names.pollutant(name)}, {masses.small}" + f"; {PARTIAL_HAP}" * is_partial
        sheet.band(heading, heading, min(len({*kgs[name], *silent}) + 1, 12))
        for unit in sorted({*kgs[name], *silent}, key=lambda each: (each is None, each)):
            own = kgs[name].get(unit, {})
            cells = [
                Figure(NO_DATA)
                if month not in own and ((unit, month) in record.missing or row["emitted_kg"] is None)
                else Figure(own.get(month, 0) / masses.small_kg, record.is_floor(unit, [month], name))
                for month, row in zip(months, totals, strict=True)
            ]
            write(record.unit(unit), cells, "row")
        cells = [
            Figure(
                NO_DATA if row["emitted_kg"] is None else row["emitted_kg"] / masses.small_kg, not row["is_complete"]
            )
            for row in totals
        ]
        write("Whole plant", cells, "bold")


def throughput(record: Record, sheet: PrintedSheet) -> None:
    months = record.window
    sheet.columns(across((24,), months, (10,)))
    sheet.title("Throughput", "Quantities as the plant reported them. A blank month had none of that material.")
    sheet.header(["Material", *months, "12 months"], range(1, 2 + len(months)))
    quantities: dict[str, dict[tuple[Any, ...], dict[date, float]]] = defaultdict(lambda: defaultdict(dict))
    for row in record.read("throughput"):
        quantities[row["unit_id"]][row["material_id"], row["is_throughput"], row["unit"]][row["month"]] = row[
            "quantity"
        ]
    for unit in sorted({*quantities, *(unit for unit, _ in record.missing if unit)}):
        sheet.band(record.unit(unit), record.unit(unit))
        for (material, is_throughput, measure), own in (quantities[unit] or {(None, True, ""): {}}).items():
            cells = [
                Figure(own.get(month, NO_DATA if (unit, month) in record.missing else None), digits=6)
                for month in months
            ]
            is_floor = record.starts_late(add_months(record.month, 1 - WINDOW)) or any(
                (unit, month) in record.missing for month in months
            )
            name = (record.names.material(material) if material else "Not named") + ", waste" * (not is_throughput)
            sheet.row([f"{name}, {label(measure)}" if own else None, *cells, _sum(1, cells, is_floor)])
    if not quantities and not record.missing:
        sheet.line("None: every unit is measured.")
