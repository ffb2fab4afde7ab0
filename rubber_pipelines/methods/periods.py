"""Cuts time into runs of months in which nothing changes."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from schemas.months import add_months
from schemas.table import Dated


def change_months(rows: Sequence[Dated]) -> set[date]:
    """The months in which any of the rows comes into force or lapses."""
    ends = {add_months(row.last_month, 1) for row in rows if row.last_month and row.last_month.year < date.max.year}
    return ends | {row.first_month for row in rows if row.first_month}


def runs_of_months(first: date, last: date, changes: Iterable[date]) -> Iterator[tuple[date, date]]:
    starts = [first, *sorted(month for month in changes if first < month <= last)]
    return zip(starts, [*(add_months(month, -1) for month in starts[1:]), last], strict=True)
