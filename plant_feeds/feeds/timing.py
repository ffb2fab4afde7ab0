"""Checks of a feed's rows that need no registry: months that lie ahead, and files that end too soon."""

from datetime import date

from plant_feeds.layout.steps.dates.out_of_time import current_month
from plant_feeds.reading.tables.blocks import Records
from schemas.problems import Problem
from schemas.sheets import cell_text
from schemas.tables.feeds import StackTestRun, Throughput


def check_calendar(block: Records, received_on: date) -> None:
    """Judged by the day of receipt, so that a forecast never turns into a record by waiting."""
    current, months = current_month(received_on), block.columns["month"]
    if all(month < current for month in set(months) if month):
        return
    for index, month in enumerate(months):
        if month and month > current:
            message = (
                f"{month:%Y-%m} was in the future when the file came, on {received_on}. "
                "Correct the month or remove the row."
            )
            block.add_problem(index, Problem("future_month", message))
    if current in months and block.row_type is not StackTestRun:
        message = (
            f"{current:%Y-%m} was not over when the file came, on {received_on}. Send it again when the month is whole."
        )
        block.warnings.append((block.numbers[months.index(current)], Problem("month_not_over", message)))


def check_ending(block: Records) -> None:
    sheet = block.sheet
    if not (block.numbers or block.skipped):
        block.warnings.append((None, Problem("no_rows", "The table has a header and no rows. Nothing was counted.")))
    elif sheet.ends_abruptly and block.row_type is Throughput and block.numbers[-1:] == [len(sheet.rows)]:
        last, quantity = cell_text(sheet.rows[-1][-1]), block.columns["quantity"][-1]
        if last[-1:].isdigit() and "".join(filter(str.isdigit, last)).startswith(f"{abs(quantity or 0):.0f}"[:-1]):
            message = "The file ends in a figure with no line end, as a half-copied file does. Check that it is whole."
            block.warnings.append((len(sheet.rows), Problem("abrupt_end", message)))
