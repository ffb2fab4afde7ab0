"""How a limit is put to people: its name, figures, marks and advice. Every report takes its words from here."""

import re
from collections.abc import Mapping

from rubber_pipelines.compliance.outlook.headroom import HORIZON_MONTHS
from rubber_pipelines.compliance.permits.status import APPROACHING_PCT
from schemas.measures import is_ratio, label
from schemas.months import add_months
from schemas.tables.compliance import Headroom, LimitStatus
from schemas.text import show

PARTIAL_HAP = "rests on a partial list of HAP"
_BOUNDS = {"<": "under", "<=": "at most", ">=": "at least", ">": "over"}
_SOON_MONTHS = 6


def quantity(value: float | None, unit: str, digits: int = 4) -> str:
    return show(value, digits) + ("" if value is None else unit if unit == "%" else f" {label(unit)}")


def is_total(limit: LimitStatus) -> bool:
    return limit.limit_unit != "%" and not is_ratio(limit.limit_unit)


def digits_apart(amount: float | None, limit: float, least: int = 4) -> int:
    """Enough that a value never looks equal to a limit that it is not equal to."""
    return next((n for n in range(least, 13) if show(amount, n) != show(limit, n)), least)


def apart(amount: float | None, limit: float) -> str:
    return show(amount, digits_apart(amount, limit))


def share(limit: LimitStatus) -> str:
    return f"{show(limit.used_pct, digits_apart(limit.used_pct, 100, 3))}%"


def name(limit: LimitStatus) -> str:
    """An id that only repeats its subject, such as HAP, does not read as a name."""
    is_bare = re.search(rf"\b{re.escape(limit.limit_id)}\b", f"{limit.pollutant} {limit.description}", re.IGNORECASE)
    return f"The {limit.limit_id} limit" if is_bare else limit.limit_id


def subject(limit: LimitStatus, names: Mapping[str, str]) -> str:
    """What is limited, with the HAP or the material that gives the value. `names` are the pollutants'."""
    behind = [limit.highest_hap and names.get(limit.highest_hap, limit.highest_hap), limit.material_id]
    return (limit.description or limit.pollutant) + (f": {' in '.join(filter(None, behind))}" if any(behind) else "")


def value(limit: LimitStatus) -> str:
    """Without its unit. An incomplete total is only a floor."""
    is_floor = limit.value is not None and is_total(limit) and not limit.is_complete
    if limit.value is None and limit.is_complete:
        return "not in use"
    return "at least " * is_floor + apart(limit.value, limit.limit_value)


def allowed(limit: LimitStatus) -> str:
    return f"{_BOUNDS[limit.comparator]} {quantity(limit.limit_value, limit.limit_unit, 8)}"


def is_provisional(limit: LimitStatus) -> bool:
    """An incomplete ratio, reduction or content is no floor: the lacking data could move it either way."""
    return not limit.is_complete and limit.value is not None and not is_total(limit)


def marks(row: LimitStatus | Headroom) -> str:
    """To stand beside a limit's figure or its headroom, wherever that is shown."""
    is_unsure = isinstance(row, LimitStatus) and is_provisional(row)
    if row.is_partial_hap:
        return PARTIAL_HAP + " and on incomplete data" * is_unsure
    return "rests on incomplete data" * is_unsure


def figures(limit: LimitStatus) -> str:
    """Such as `8.2 of 9.9 short tons`, or `73.6%, where it must be at least 75%`; with its marks."""
    if is_total(limit) and limit.comparator.startswith("<") and limit.value is not None:
        text = f"{value(limit)} of {quantity(limit.limit_value, limit.limit_unit, 8)}"
    else:
        unit = quantity(0, limit.limit_unit)[1:] if limit.value is not None else ""
        text = f"{value(limit)}{unit}, where it must be {allowed(limit)}"
    return text + (f" ({marks(limit)})" if marks(limit) else "")


def estimate(limit: LimitStatus) -> str:
    """A sentence on what an incomplete total may be; empty if that adds nothing."""
    if limit.estimated_value is None or show(limit.estimated_value, 3) == show(limit.value, 3):
        return ""
    is_over = limit.comparator.startswith("<") and limit.estimated_value > limit.limit_value
    return (
        "Estimate, with the lacking months at the recent rate: "
        f"{quantity(limit.estimated_value, limit.limit_unit, 3)}{', which is over the limit' * is_over}."
    )


def _rounded_down(amount: float) -> str:
    """To four digits, and never up: the figure is one to keep under."""
    digits, _, power = f"{amount:.11e}".partition("e")
    return show(float(f"{digits[:5]}e{power}"))


def room(row: Headroom) -> str:
    """For a column of headroom. While data is lacking there is no room to rely on."""
    if row.headroom is not None and (row.is_complete or row.headroom <= 0):
        return f"{_rounded_down(row.headroom)} {label(row.limit_unit)}" if row.headroom > 0 else "none"
    if row.is_complete or row.limit_unit == "%" or is_ratio(row.limit_unit):
        return ""
    if row.estimated_headroom is None:
        return "not known"
    guess = quantity(row.estimated_headroom, row.limit_unit, 2) if row.estimated_headroom > 0 else "none"
    return f"not known (estimate: {guess})"


def crossing(row: Headroom) -> str:
    if row.crossing_month:
        return f"{row.crossing_month:%Y-%m}" + ("" if row.is_complete else " (estimate)")
    return f"not in {HORIZON_MONTHS} months" if row.is_projected and row.is_complete else "unknown"


def outlook(row: Headroom) -> str:
    """`crossing` as a sentence."""
    if row.crossing_month:
        return (
            "At the recent rate it is crossed in "
            f"{row.crossing_month:%B %Y}{'' if row.is_complete else ', by estimate'}."
        )
    if row.is_projected and row.is_complete:
        return f"At the recent rate it is not crossed within {HORIZON_MONTHS} months."
    return "When it may be crossed is not known."


def span(row: Headroom) -> str:
    """The time that the room is for."""
    if row.period != "calendar_year":
        return f"{row.month:%B}"
    return f"the rest of {row.month:%Y}" if row.month.month > 1 else f"{row.month:%Y}"


def _room_advice(row: Headroom) -> str:
    if row.headroom is not None:
        return f"Keep {span(row)} under {room(row)}." if row.headroom > 0 else f"There is no room for {span(row)}."
    return "" if not room(row) else f"No room can be given for {span(row)} until the data is complete."


def advice(limit: LimitStatus, row: Headroom | None) -> tuple[str, str] | None:
    """`exceeded` or `approaching`, and what to do; None if the limit is neither, even by estimate."""
    is_minimum = limit.comparator.startswith(">")
    if limit.status == "exceeded":
        return "exceeded", (
            f"{'Short of' if is_minimum else 'Over'} {limit.limit_id}: {figures(limit)}. "
            "Check the plant's files, then follow the permit's terms for a deviation."
        )
    crossed = row.crossing_month if row else None
    is_near = (
        limit.status == "approaching"
        or (limit.used_pct or 0) >= APPROACHING_PCT
        or (not is_minimum and 100 * (limit.estimated_value or 0) > APPROACHING_PCT * limit.limit_value)
    )
    if not (is_near or (crossed and crossed <= add_months(limit.month, _SOON_MONTHS))):
        return None
    if not limit.is_complete:
        opening = f"{limit.limit_id} is incomplete"
    else:
        opening = f"Near {limit.limit_id}" if is_minimum else f"At {limit.used_pct or 0:.0f}% of {limit.limit_id}"
    sentences = [f"{opening}: {figures(limit)}.", estimate(limit)]
    if row:
        is_over_now = (limit.estimated_value or 0) > limit.limit_value
        # Next month's window may have lost the lacking month, but room is no comfort to a plant that may be over now.
        sentences += [_room_advice(row) if limit.is_complete or row.headroom is None else ""]
        sentences += [f"At the recent rate it is crossed in {crossed:%B %Y}."] if crossed and not is_over_now else []
        sentences += [row.note or ""]
    return "approaching", " ".join(filter(None, sentences))
