"""Figures for months that have not happened, or that lie outside the life of their plant or unit."""

from datetime import date, timedelta

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out
from plant_feeds.layout.tables.model import Table
from schemas.months import add_months

TYPED_AHEAD = "a zero typed ahead, for a month that had not ended"
NOT_YET = "a month that had not happened"
OUTSIDE_RECORDS = "a month outside the plant's records"


def current_month(received_on: date) -> date:
    return (received_on + timedelta(days=1)).replace(day=1)  # somewhere it is already tomorrow


def check_calendar(table: Table, figures: list[Figure], received_on: date | None, asker: Asker) -> None:
    """Judged by the day of receipt, so that a forecast never turns into a record by waiting."""
    registry, current = table.reader.registry, current_month(received_on) if received_on else date.max
    is_grid = any(column.place for column in table.figure_columns) or not any(
        each.field == "plant" for each in table.label_columns
    )
    for plant_id, own in grouped((each for each in filled(figures) if each.month), lambda each: each.plant).items():
        plant, by_month = registry.plants.get(plant_id or ""), grouped(own, lambda each: each.month or date.min)
        is_idle = {month: not any(each.value for each in within) for month, within in by_month.items()}
        has_records = any(not plant or plant.in_force(month) for month in by_month)
        for month, within in by_month.items():
            if month >= current:
                leave_out([each for each in within if not each.value and (is_idle[month] or not each.day)], TYPED_AHEAD)
                leave_out(within, NOT_YET if month > current and is_grid and not within[0].day else "")
            if (
                plant
                and not plant.in_force(month)
                and (is_idle[month] or (is_grid and has_records and month < plant.first_month))
            ):
                leave_out(within, OUTSIDE_RECORDS)
            for figure in within:
                if (
                    not figure.value
                    and figure.unit
                    and registry.units
                    and not registry.unit_in(plant_id or "", figure.unit, month)
                ):
                    leave_out([figure], "an empty month outside the unit's life")
        _ask_about_last_zeros(by_month, is_idle, current, asker)


def _ask_about_last_zeros(
    by_month: dict[date, list[Figure]], is_idle: dict[date, bool], current: date, asker: Asker
) -> None:
    """Zeros that run on into the future may have been typed before their months ended too."""
    month = current
    while is_idle.get(month) and is_idle.get(month := add_months(month, -1)) and (own := filled(by_month[month])):
        options = {"idle": "Nothing ran in that month.", "not reported yet": "The zeros were typed ahead."}
        text = f"Every figure for {month:%B %Y} is 0, like those of the months still to come. Was the plant idle?"
        if asker.ask(Question("future_zeros", f"zeros in {month:%Y-%m}", text, options), own) == "not reported yet":
            leave_out(own, TYPED_AHEAD)
