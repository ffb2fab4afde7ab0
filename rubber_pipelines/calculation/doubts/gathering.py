"""Gathers the doubts that follow from factors and measurements, and stores what each doubt bears on."""

import math
from collections.abc import Iterable, Iterator
from datetime import date

from plant_feeds.registry.model import group
from rubber_pipelines.calculation.doubts.bearing import Doubts
from rubber_pipelines.calculation.doubts.measurement_history import over_the_months
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.measurements import Measurements
from rubber_pipelines.calculation.meeting.months import Meetings
from rubber_pipelines.calculation.site_factors import UNUSABLE
from rubber_pipelines.methods.case import Concern
from schemas.pollutants import HEADLINE, PollutantIndex
from schemas.problems import Finding
from schemas.storage.store import Store, sql_file
from schemas.tables.doubts import IN_DOUBT, Doubt
from schemas.tables.registry import Control

_MOST_DEVICE_HOURS = 1.05
_IN_USE = """
    SELECT plant_id, unit_id, month, factor_group FROM pooled_activity
    WHERE activity > 0 AND list_contains($groups, factor_group)
"""
_NO_FACTORS = Concern(
    "no_site_factor",
    None,
    "The unit has throughput, and no site factor that applies to it.",
    "Add its factors to the set-up sheet factors. If it emits nothing, make its process 'count'.",
)
_NO_HOURS = Concern(
    "no_operating_hours", "HOURS", "The unit has throughput in 0 operating hours.", "Correct the hours."
)


def _thin_downtime(book: FactorBook, measurements: Measurements) -> Iterator[Doubt]:
    """Downtime is a share of the operating hours, so too many of those make it look small."""
    served = group(book.registry.rows(Control), "plant_id", "device_id")
    for plant_id, unit_id, month in measurements.hours:
        unit = book.registry.unit_in(plant_id, unit_id, month)
        for device in book.controls.of(unit, month).devices if unit else ():
            units = {row.unit_id for row in served[plant_id, device.device_id] if row.in_force(month)}
            hours = sum(measurements.hours.get((plant_id, each, month), math.inf) for each in units)
            if device.operating_hours > hours * _MOST_DEVICE_HOURS:
                reason = f"The downtime of {device.device_id} gives more operating hours than its units ran."
                cure = "Correct the operating hours in the downtime or in the units' hours."
                yield Concern("sources_disagree", None, reason, cure).doubt(plant_id, unit_id, month)


def of_the_lines(store: Store, book: FactorBook, measurements: Measurements, meetings: Meetings) -> Iterator[Doubt]:
    yield from (*measurements.doubts, *meetings.doubts)
    if groups := [number for number, each in enumerate(book.groups) if each.concerns]:
        for plant_id, unit_id, month, number in store.tuples(_IN_USE, groups=groups):
            yield from (concern.doubt(plant_id, unit_id, month) for concern in book.groups[number].concerns)
    yield from (_NO_FACTORS.doubt(*key) for key in store.tuples(sql_file(__package__, "without_site_factors")))
    if measurements.hours or measurements.tests or measurements.all:
        running = set(store.tuples(sql_file(__package__, "running_months")))
        yield from (_NO_HOURS.doubt(*key) for key in running if measurements.hours.get(key) == 0)
        yield from _thin_downtime(book, measurements)
        running |= {key for key, hours in measurements.hours.items() if hours}
        yield from over_the_months(book, measurements, meetings, running)


def unusable_factors(doubts: Iterable[Doubt]) -> set[Finding]:
    """A factor that is held back is an error, as a feed's row would be."""
    return {
        Finding(
            code=UNUSABLE,
            source_file=each.source_file,
            source_sheet=each.source_sheet,
            source_row=each.source_row,
            plant_id=each.plant_id,
            message=f"{each.reason} {each.cure}",
        )
        for each in doubts
        if each.code == UNUSABLE
    }


def store_doubts(store: Store, found: Iterable[Doubt], pollutants: PollutantIndex) -> None:
    months: set[tuple[str, date]] = set(store.tuples("SELECT plant_id, month FROM _reported_months"))
    in_order = sorted(
        {each for each in found if (each.plant_id, each.month) in months}, key=lambda each: str(vars(each))
    )
    # Several rows may raise the same doubt. The first speaks for them.
    firsts = {
        (each.plant_id, each.month, each.unit_id, each.pollutant_id, each.code, each.reason): each
        for each in reversed(in_order)
    }
    doubts = list(reversed(firsts.values()))
    store.replace(Doubt.table, doubts)
    names = {*HEADLINE, *(name for (name,) in store.tuples("SELECT DISTINCT pollutant_id FROM _applied_factors"))}
    judge, kinds = Doubts((), pollutants.by_id), {(each.pollutant_id, each.code): each for each in doubts}
    reach = {kind: [name for name in names if judge.bears_on(each, name)] for kind, each in kinds.items()}
    keys = {(each.plant_id, each.month, name) for each in doubts for name in reach[each.pollutant_id, each.code]}
    store.replace(IN_DOUBT, [dict(zip(IN_DOUBT.names, key, strict=True)) for key in sorted(keys)])
