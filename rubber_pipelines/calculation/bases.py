"""Gives each unit, material and run of months its conversion and its factor group."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.meeting.months import Meetings
from rubber_pipelines.calculation.streams import Quantity, Stream, unit_and_conversion
from rubber_pipelines.methods.periods import runs_of_months
from schemas.months import add_months
from schemas.storage.store import Store, sql_file


def bases(store: Store, book: FactorBook, meetings: Meetings) -> Iterator[dict[str, Any]]:
    special: dict[Stream, set[date]] = defaultdict(set)
    for stream, month in meetings.stream_groups:
        special[stream] |= {month, add_months(month, 1)}
    for *names, first, last in store.tuples(sql_file(__package__, "streams")):
        stream = Stream(*names)
        changes = book.changes(stream.plant_id, stream.unit_id).union(special.get(stream, ()))
        for start, end in runs_of_months(first, last, changes):
            unit, conversion = unit_and_conversion(book, stream, start)
            case = book.case(unit, stream.material_id, start, conversion.activity_unit)
            settled = meetings.stream_groups.get((stream, start))
            yield {
                **stream._asdict(),
                "first_month": start,
                "last_month": end,
                "unit_conversion": conversion.per_quantity,
                "rubber_fraction": conversion.rubber_fraction,
                "conversion_note": conversion.note,
                "activity_unit": conversion.activity_unit,
                "is_credit": case.is_waste,
                "factor_group": book.number(case) if settled is None else settled,
            }


def planned_activity(book: FactorBook, rows: Iterable[Quantity]) -> list[dict[str, Any]]:
    """Rows like those of pooled_activity, for throughput that is not in the inventory. For `what_if`."""
    sums: dict[tuple[Stream, date], float] = defaultdict(float)
    for stream, month, quantity in rows:
        sums[stream, month] += quantity
    meetings = Meetings(book, [(*key, quantity) for key, quantity in sums.items()])
    activity = []
    for (stream, month), quantity in sums.items():
        unit, conversion = unit_and_conversion(book, stream, month)
        activity.append(
            {
                **stream._asdict(),
                "month": month,
                "quantity": quantity,
                "factor_group": meetings.stream_groups[stream, month],
                "control_group": book.controls.number(unit, month),
                "activity": quantity * conversion.total,
                "activity_unit": conversion.activity_unit,
                "is_throughput": not book.case(unit, stream.material_id, month, conversion.activity_unit).is_waste,
            }
        )
    return activity
