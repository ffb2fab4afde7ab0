"""The record's first sheet: whose it is, the totals, the limits, and where to sign."""

from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.names import month_spans
from rubber_pipelines.reports.printed_cells import Figure
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.limits import result, value
from rubber_pipelines.reports.record_sheets.record import NO_DATA, Record
from rubber_pipelines.reports.spreadsheets import Book
from schemas.measures import label
from schemas.pollutants import HEADLINE
from schemas.problems import counted, some

_WIDTHS = (19, 28, 11, 20, 12, 17, 28)
_CONTENTS = {
    "Compliance": "Each limit in each of the 12 months; deviations; gaps in the data; restatements.",
    "By unit": "HAP, VOC and PM by unit and month; throughput as reported.",
    "Emissions": "Every pollutant by month, with its 12-month totals.",
    "Basis": "Materials and their contents; capture and control; sample calculations; the factors and their sources.",
    "Annual": "The year for the plant and by unit, stack and fugitive, as an annual inventory asks.",
}
_SHARED = "One reason was given for more than this plant. The company keeps it with the close."


def _closing(record: Record) -> dict[str, str]:
    closes = record.store.dicts("FROM closed_months WHERE month = $month", month=record.month)
    if not closes:
        return {"Closed": "Not yet. The figures may still change."}
    [close] = closes
    facts = {"Closed": f"By {close['closed_by']} on {close['closed_at']:%d %B %Y}, on edition {close['edition']}."}
    if record.own("restatements", record.month):
        facts["Closed"] += " The figures have changed since: see the sheet Compliance."
    for row in record.own("close_reasons", record.month):
        is_own = not (row["is_shared"] or record.names.tells_of_another(record.plant.plant_id, row["reason"]))
        facts["Reason for closing"] = row["reason"] if is_own or row["reason"] != close["reason"] else _SHARED
    return facts


def _totals(record: Record, sheet: PrintedSheet) -> None:
    masses, spans = record.masses, (1, 1, 2, 3)
    names = ["Pollutant", f"{record.month:%B %Y}, {masses.small}", f"12-month total, {label(masses.large)}", "Note"]
    sheet.row(names, "header", spans, right=(1, 2))
    monthly, rolling = (
        {row["pollutant_id"]: row for row in record.own(table, record.month)}
        for table in ("monthly_emissions", "rolling_emissions")
    )
    for name in HEADLINE:
        figures = [
            Figure(NO_DATA) if row["emitted_kg"] is None else Figure(row["emitted_kg"] / size, not row["is_complete"])
            for row, size in ((monthly[name], masses.small_kg), (rolling[name], masses.large_kg))
        ]
        total, notes = rolling[name], []
        if not total["is_complete"]:
            why = f"data is missing in {counted(total['months_missing'], 'month')}" if total["months_missing"] else ""
            notes.append(
                f"Incomplete: {why or 'it is in doubt'}, so the true total may be higher. See the sheet Compliance."
            )
        if record.plant.is_new_plant and len(record.window) < 12:
            notes.append(f"The plant opened in {record.plant.first_month:%B %Y}.")
        notes += [f"It {limit_wording.PARTIAL_HAP}."] * total["is_partial_hap"]
        sheet.row([record.names.pollutant(name), *figures, " ".join(notes)], spans=spans)


def _limits(record: Record, sheet: PrintedSheet) -> None:
    limits = [each for each in record.limits if each.month == record.month]
    if not limits:
        sheet.line("No limit is on record for this month.")
        return
    sheet.columns(_WIDTHS)
    sheet.header(["Limit", "Of", "Value", "Must be", "Result", "Condition", "Note"], right=(2,))
    for each in limits:
        marks = limit_wording.marks(each)
        notes = [
            marks and f"It {marks}.",
            "See the sheet Compliance." * (not each.is_complete),
            limit_wording.estimate(each),
        ]
        subject = limit_wording.subject(each, record.names.of_pollutants)
        said = result(each) + " so far" * (
            result(each) == "met" and each.period == "calendar_year" and each.month.month < 12
        )
        cells = [each.limit_id, subject, value(each), limit_wording.allowed(each), said, each.citation]
        sheet.row([*cells, " ".join(filter(None, notes))], "bold" if each.status == "exceeded" else "row")


def _signatures(sheet: PrintedSheet) -> None:
    spans = (1, 1, 2, 2, 1)
    sheet.columns(_WIDTHS)
    sheet.keep(3)
    sheet.row(["", "Name", "Title", "Signature", "Date"], "label", spans)
    for role in ("Prepared by", "Responsible official"):
        sheet.row([role, None, None, None, None], "box", spans, least=3, first_style="label")


def summary(record: Record, book: Book) -> None:
    sheet, plant = book.printed("Summary", _WIDTHS), record.plant
    [edition] = record.store.dicts("FROM editions ORDER BY edition DESC LIMIT 1")
    sheet.title(f"Air emissions record, {record.month:%B %Y}")
    sheet.gap()
    facts = {
        "Company": record.company,
        "Plant": record.names.plant(plant.plant_id),
        "Address": plant.address,
        "Permit": plant.permit,
        "Figures": f"Edition {edition['edition']} of the inventory, made on {edition['created_at']:%d %B %Y}.",
        **_closing(record),
    }
    for name, text in facts.items():
        sheet.row([name, text or "Not on record."], "plain", (1, len(_WIDTHS) - 1), first_style="label")
    for write in (_totals, _limits):
        sheet.gap(1.5)
        write(record, sheet)
    if outside := [each for each in record.limits if each.status == "exceeded" and each.month in record.window]:
        names, months = (
            some(dict.fromkeys(each.limit_id for each in outside)),
            month_spans(each.month for each in outside),
        )
        sheet.gap()
        sheet.line(f"Outside a limit in the 12 months: {names}, in {months}. See the sheet Compliance.", "label")
    sheet.gap(1.5)
    _signatures(sheet)
    sheet.only_if_room()
    sheet.gap(1.5)
    sheet.keep(1 + len(_CONTENTS))
    sheet.row(["Sheet", "What follows"], "header", (1, len(_WIDTHS) - 1))
    for cells in _CONTENTS.items():
        sheet.row(cells, spans=(1, len(_WIDTHS) - 1))
