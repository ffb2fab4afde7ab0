"""Warns of quantities that are valid but look wrong beside the unit's history."""

from collections.abc import Iterator

from schemas.measures import KG_PER_LB
from schemas.problems import Finding
from schemas.storage.store import Store, sql_file
from schemas.text import show


def _likely_cause(ratio: float) -> str:
    times = max(ratio, 1 / ratio)
    if abs(times * KG_PER_LB - 1) < 0.2:
        return " That looks like " + ("pounds entered as kg." if ratio > 1 else "kg entered as pounds.")
    if 600 < times < 1500:
        return " That looks like a slip of 1,000 times, such as kg for tonnes or a misplaced separator."
    return " That looks like pounds and short tons mixed up." if 1500 <= times < 3000 else ""


def unusual_figures(store: Store) -> Iterator[Finding]:
    for row in store.dicts(sql_file(__package__, "unusual_quantities")):
        unit_id, ratio = row.pop("unit_id"), row.pop("ratio")
        message = (
            f"{unit_id} has {show(ratio, 3)} times its usual quantity in {row['month']:%Y-%m}.{_likely_cause(ratio)} "
            "It was counted. Check the figure and its unit."
        )
        yield Finding(severity="warning", code="unusual_quantity", message=message, **row)
    for row in store.dicts(sql_file(__package__, "repeated_months")):
        message = (
            f"Every quantity in {row['month']:%Y-%m} equals the month before. It was counted. "
            "Check that it is not a copy."
        )
        yield Finding(severity="warning", code="same_as_last_month", message=message, **row)
    for row in store.dicts(sql_file(__package__, "grinding_without_control")):
        message = (
            f"All that {row.pop('unit_id')} reports is counted as PM, since it is taken to be the rubber ground off "
            "and the unit has no dust collector. Check that it is not the mass of the parts, and add any collector "
            "(set-up sheet controls)."
        )
        yield Finding(severity="warning", code="uncontrolled_grinding", message=message, **row)
