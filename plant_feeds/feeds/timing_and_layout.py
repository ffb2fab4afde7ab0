"""Checks of a feed table that need no registry: months that lie ahead, and layouts that may hide data."""

from datetime import date, timedelta

from plant_feeds.reading.blocks import Block
from schemas.problems import Problem, quoted, some
from schemas.tables.feeds import StackTestRun
from schemas.text import name_key


def check_calendar(block: Block, received_on: date) -> None:
    """Judged by the day of receipt, so that a forecast never turns into a record by waiting."""
    current = (received_on + timedelta(days=1)).replace(day=1)  # somewhere it is already tomorrow
    months = block.columns["month"]
    if all(month < current for month in set(months) if month):
        return
    quantities = block.columns.get("quantity", [None] * len(months))
    placeholders = set()
    for index, month in enumerate(months):
        if month and month >= current and block.header.months and quantities[index] == 0:
            placeholders.add(month)
        if month and month > current:
            message = (
                f"{month:%Y-%m} was in the future when the file came, on {received_on}. "
                "Correct the month or remove the row."
            )
            block.add_problem(index, Problem("future_month", message))
    placeholders -= {month for month, quantity in zip(months, quantities, strict=True) if quantity}
    if current in months and current not in placeholders and block.header.row_type is not StackTestRun:
        message = (
            f"{current:%Y-%m} was not over when the file came, on {received_on}. Send it again when the month is whole."
        )
        block.warnings.append((block.numbers[months.index(current)], Problem("month_not_over", message)))
    if placeholders:
        message = (
            f"The zeros under {some(f'{month:%Y-%m}' for month in sorted(placeholders))} "
            "lie ahead and were not counted."
        )
        block.warnings.append((None, Problem("future_zeros", message)))
        block.drop({index for index, month in enumerate(months) if month in placeholders})


def check_layout(block: Block) -> None:
    header, sheet = block.header, block.sheet
    if not (block.numbers or block.skipped):
        block.warnings.append((None, Problem("no_rows", "The table has a header and no rows. Nothing was counted.")))
    strays = [
        name for name in header.unused if not any(word in name_key(name) for word in ("total", "ytd", "sum", "avg"))
    ]
    if header.months and strays:
        message = f"The columns {some(map(quoted, strays))} were not read. If one is a month, head it like 2025-03."
        block.warnings.append((None, Problem("unknown_column", message)))
    last = len(header.cells) - 1
    ends_in_figure = last in header.months or last == header.positions.get("quantity")
    if sheet.ends_abruptly and ends_in_figure and len(sheet.rows) in block.numbers:
        message = (
            "The file ends in a figure with no line end, as a half-copied file does. Check that the figure is whole."
        )
        block.warnings.append((len(sheet.rows), Problem("abrupt_end", message)))
