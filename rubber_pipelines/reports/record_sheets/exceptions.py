"""The record's tables of what is not as it should be: gaps in the data, and restatements."""

from collections import defaultdict
from datetime import date

from rubber_pipelines.compliance.permits.gaps import MISSING
from rubber_pipelines.compliance.permits.status import BEFORE_RECORDS
from rubber_pipelines.reports.names import month_spans
from rubber_pipelines.reports.printed_cells import Figure
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.record import NO_DATA, Record
from schemas.months import WINDOW, add_months, month_range

Gaps = dict[tuple[str, str, str], list[date]]
"""The months of each thing affected, cause and cure."""


def _of_the_plant(record: Record, first: date) -> Gaps:
    gaps: Gaps = defaultdict(list)
    if record.starts_late(first):
        before = month_range(first, add_months(record.plant.first_month, -1))
        gaps["Every unit", "These months come before the plant's records.", "Add their figures."] = before
    for each in record.absences:
        if first <= each.month <= record.month:
            why = ("Figures were sent, but are held back.", "Correct the file, or answer its question.")
            why = why if each.is_held_back else ("Figures are missing.", "Send them, with 0 for an idle unit.")
            gaps[", ".join(map(record.unit, each.units)), *why].append(each.month)
    for row in record.own("doubts", first):
        about = record.unit(row["unit_id"]) if row["unit_id"] else "Every unit"
        about += f": {record.names.pollutant(row['pollutant_id'])}" if row["pollutant_id"] else ""
        gaps[about, row["reason"], row["cure"]].append(row["month"])
    return gaps


def _of_limits(record: Record, reasons: set[str]) -> Gaps:
    """What only a limit needs, such as hours or a density."""
    gaps: Gaps = defaultdict(list)
    for limit in record.limits:
        if limit.month == record.month or (limit.period == "month" and limit.month in record.window):
            for line in (limit.note or "").splitlines():
                if not any(each in line for each in (MISSING, BEFORE_RECORDS, *reasons)):
                    why, _, cure = line.removeprefix(f"{limit.month:%Y-%m}: ").partition(". ")
                    gaps[f"The limit {limit.limit_id}", why + "." * bool(cure), cure].append(limit.month)
    return gaps


def gaps(record: Record, sheet: PrintedSheet) -> None:
    start = add_months(record.month, 1 - WINDOW)
    sheet.columns((21, 35, 40, 40))
    sheet.title("Gaps in the data", "What is missing or in doubt. Missing data is never counted as zero.")
    found = _of_the_plant(record, add_months(record.window[0], 1 - WINDOW))
    found |= _of_limits(record, {why for _, why, _ in found})
    ordered = sorted(found.items(), key=lambda each: min(each[1]))
    recent, earlier = (
        [(spans, *gap) for gap, months in ordered if (spans := month_spans(m for m in months if (m < start) == is_old))]
        for is_old in (False, True)
    )
    if not found:
        sheet.line(f"None in the 12 months through {record.month:%B %Y}.")
        return
    sheet.header(["Months", "Bears on", "Why the figures may be too low", "What clears it"])
    sheet.band(f"In the 12 months through {record.month:%B %Y}")
    for row in recent:
        sheet.row(row)
    if not recent:
        sheet.line("None.")
    if earlier:
        sheet.band("Before then: these bear only on the 12-month totals of earlier months")
    for row in earlier:
        sheet.row(row)


def restatements(record: Record, sheet: PrintedSheet) -> None:
    masses = record.masses
    sheet.columns((10, 42, 21, 21, 21, 21))
    sheet.title(
        "Restatements", "Figures of closed months that would now read differently. The closed figures are kept."
    )
    names = [f"Month {when}, {masses.small}" for when in ("as closed", "now")]
    names += [f"12 months {when}, {masses.small}" for when in ("as closed", "now")]
    by_cause = defaultdict(list)
    for row in record.own("restatements", add_months(record.month, 2 - 2 * WINDOW)):
        by_cause[row["month"], row["cause"]].append(row)
    if by_cause:
        sheet.header(["Month", "Pollutant", *names], range(2, 6))
    for (month, cause), rows in by_cause.items():
        sheet.band(f"{month:%B %Y}. {cause}")
        for row in sorted(rows, key=lambda row: record.names.order(row["pollutant_id"])):
            name = record.names.pollutant(row["pollutant_id"])
            kgs = (row[each] for each in ("closed_kg", "current_kg", "closed_rolling_kg", "current_rolling_kg"))
            sheet.row([month, name, *(Figure(NO_DATA if kg is None else kg / masses.small_kg, digits=6) for kg in kgs)])
    if not by_cause:
        sheet.line("None.")
