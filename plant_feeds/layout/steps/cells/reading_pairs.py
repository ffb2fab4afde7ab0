"""A meter book with the previous and the present reading on each row, and no column for their difference."""

from plant_feeds.layout.figures import Figure, filled, grouped
from plant_feeds.layout.labels.fields import END, START
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.amounts.multipliers import HELPERS
from schemas.problems import Problem


def subtract_readings(figures: list[Figure]) -> None:
    readings = [each for each in figures if each.left_out == Role.READING.value and Role.READING in each.column.roles]
    columns = list(grouped(readings, lambda each: each.column))
    starts = [each for each in columns if START.search(each.heading)]
    ends = [each for each in columns if END.search(each.heading) and each not in starts]
    if (len(columns), len(starts), len(ends)) != (2, 1, 1) or any(not each.roles & HELPERS for each in filled(figures)):
        return
    for row, own in grouped(readings, lambda each: each.row).items():
        start, end = sorted(own, key=lambda each: each.column in ends) if len(own) == 2 else (own[0], own[0])
        if start is not end and start.value is not None and end.value is not None and not row.roles:
            end.left_out, end.roles = None, end.roles - {Role.READING}
            if end.value < start.value:
                message = f"{end.text} is below the reading before it. Correct the one that is wrong."
                end.problem = Problem("negative", message)
            end.change(end.value - start.value, f"less {start.text} in {start.address}")
