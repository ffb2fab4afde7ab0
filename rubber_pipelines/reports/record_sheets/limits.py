"""The record's tables of limits: each month's result, and the deviations."""

from itertools import groupby

from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.names import month_spans
from rubber_pipelines.reports.printed_cells import Figure
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.monthly import across
from rubber_pipelines.reports.record_sheets.record import Record
from schemas.months import months_between
from schemas.tables.compliance import LimitStatus


def result(limit: LimitStatus) -> str:
    if limit.status == "exceeded":
        verdict = "not met" if limit.comparator.startswith(">") else "exceeded"
        return verdict + ", on incomplete data" * limit_wording.is_provisional(limit)
    return "incomplete" if limit.status == "incomplete" else "met"


def value(limit: LimitStatus) -> Figure:
    """With the digits of the other reports, which never round a value onto its limit."""
    words = limit_wording.value(limit)
    if limit.value is None:
        return Figure(words)
    digits = limit_wording.digits_apart(limit.value, limit.limit_value)
    return Figure(limit.value, words.startswith("at least"), digits=digits)


def limits_by_month(record: Record, sheet: PrintedSheet) -> None:
    sheet.columns(across((12,), record.window))
    recent = [each for each in record.limits if each.month >= record.window[0]]
    note = (
        "A blank month is one in which the limit was not in force. ≥ marks a figure that may be too low: see the gaps."
    )
    sheet.title("Limits, month by month", note * bool(recent))
    if recent:
        sheet.header(["", *record.window], range(1, 13))
    for _, rows in groupby(recent, lambda each: each.limit_id):
        own = {each.month: each for each in rows}
        cells, last = [own.get(month) for month in record.window], own[max(own)]
        is_steady = len({limit_wording.allowed(each) for each in own.values()}) == 1
        marks = limit_wording.PARTIAL_HAP * any(each.is_partial_hap for each in own.values())
        must = f" Must be {limit_wording.allowed(last)}." * is_steady
        sheet.band(f"{limit_wording.name(last)}: {last.description}.{must}{f' It {marks}.' * bool(marks)}", rows=5)
        lines: dict[str, list[object]] = {
            "Value": [each and value(each) for each in cells],
            "Must be": [each and not is_steady and limit_wording.allowed(each) for each in cells],
            "Highest HAP": [
                each and each.highest_hap and record.names.of_pollutants.get(each.highest_hap) for each in cells
            ],
            "Material": [each and each.material_id for each in cells],
            "Result": [each and result(each) for each in cells],
        }
        for name, line in lines.items():
            if any(line):
                sheet.row([name, *line], right=range(1, 13))
    if not recent:
        sheet.line("No limit is on record for these months.")


def deviations(record: Record, sheet: PrintedSheet) -> None:
    """Up to the record's month, so that a later month does not change an earlier record."""
    outside = [each for each in record.limits if each.status == "exceeded"]
    rows = []
    for _, numbered in groupby(
        enumerate(outside), lambda each: (each[1].limit_id, months_between(record.month, each[1].month) - each[0])
    ):
        run = [each for _, each in numbered]
        worst = (min if run[0].comparator.startswith(">") else max)(run, key=lambda each: each.value or 0)
        subject = "; ".join(
            filter(None, [limit_wording.subject(worst, record.names.of_pollutants), limit_wording.marks(worst)])
        )
        figures = (worst.month, value(worst), limit_wording.allowed(worst), worst.citation)
        rows.append((worst.limit_id, subject, run[0].month, run[-1].month, *figures))
    sheet.columns((18, 30, 10, 10, 13, 11, 21, 23))
    note = (
        f"Each unbroken run of months outside a limit, from {record.plant.first_month:%B %Y} to {record.month:%B %Y}."
    )
    if is_open := month_spans(each.month for each in record.limits if each.status == "incomplete"):
        note += f" Results are incomplete for {is_open}, which may hide one."
    sheet.title("Deviations", note)
    empty = "No limit is on record." if not record.limits else "None is known." if is_open else "None."
    sheet.table(["Limit", "Of", "From", "To", "Worst month", "Value then", "Must be", "Condition"], rows, empty)
