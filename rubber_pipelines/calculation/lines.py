"""Stores what the emission_lines view joins: conversions, factors, controls and the rates that they make."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from rubber_pipelines.calculation.bases import bases
from rubber_pipelines.calculation.control_book import UNCONTROLLED, ControlBook
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.measurements import Measurements, unit_months
from rubber_pipelines.calculation.meeting.months import EVAPORATING, Meetings
from rubber_pipelines.calculation.streams import Stream
from schemas.problems import Finding
from schemas.storage.store import Store, sql_file
from schemas.tables import calculation as tables
from schemas.tables.registry import Unit


def cautions(store: Store, book: FactorBook) -> Iterator[Finding]:
    """Each caution once, for each plant that it concerns."""
    used = store.tuples("SELECT DISTINCT plant_id, factor_group FROM pooled_activity WHERE activity > 0")
    said = {
        (plant, code.split()[0], text) for plant, number in used for code, text in book.groups[number].cautions.items()
    }
    for plant_id, code, message in said:
        yield Finding(severity="warning", code=code, plant_id=plant_id, message=message)
    assumed = {name for each in book.groups for name in each.factors if book.library.pollutants[name].is_assumed}
    for pollutant in map(book.library.pollutants.__getitem__, sorted(assumed)):
        status = f"{'a' if pollutant.is_hap else 'no'} HAP and {'a' if pollutant.is_voc else 'no'} VOC"
        message = (
            f"The lists that the product holds do not settle {pollutant.name} ({pollutant.pollutant_id}). It was "
            f"counted as {status}. Confirm or change this on the set-up sheet substances."
        )
        yield Finding(severity="warning", code="assumed_pollutant", message=message)


def passes(store: Store, book: FactorBook, controls: ControlBook) -> list[dict[str, Any]]:
    """For the pairs of groups that the store's pooled_activity has."""
    query = "SELECT control_group, list(DISTINCT factor_group) FROM pooled_activity GROUP BY ALL"
    wanted = {
        number: [
            book.library.pollutants[name] for name in {name for each in groups for name in book.groups[each].factors}
        ]
        for number, groups in store.tuples(query)
    }
    return list(controls.passes(wanted))


def _meetings(store: Store, book: FactorBook, measurements: Measurements) -> Meetings:
    wastes = [name for name, material in book.registry.materials.items() if material.kind == "waste"]
    rows = []
    if wastes or measurements.by_month:
        store.register("measured_unit_months", unit_months(measurements.by_month))
        rows = store.tuples(sql_file(__package__, "meeting_months"), wastes=[*wastes, ""], evaporating=EVAPORATING)
    quantities = [(Stream(*names), month, quantity) for *names, month, quantity in rows]
    return Meetings(book, quantities, measurements.all, measurements.hours)


def _measured_activity(book: FactorBook, measurements: Measurements, meetings: Meetings) -> Iterator[dict[str, Any]]:
    for each in measurements.all:
        unit = book.registry.unit_in(*each.unit_month)
        yield {
            **vars(each.row),
            "unit_id": each.unit_id,
            "process": unit.process if unit else "facility",
            "variant": unit and unit.variant,
            "quantity": each.quantity,
            "unit": each.unit,
            "unit_conversion": each.per_quantity,
            "rubber_fraction": 1.0,
            "conversion_note": each.note,
            "activity_unit": each.activity_unit,
            "factor_group": meetings.factor_group(each),
            "control_group": book.controls.number(unit, each.row.month) if unit else UNCONTROLLED,
        }


def build_lines(store: Store, book: FactorBook, measurements: Measurements, through: date) -> Meetings:
    controls = book.controls
    store.execute(f"CREATE OR REPLACE TEMP VIEW counted_throughput AS {sql_file(__package__, 'counted_throughput')}")
    meetings = _meetings(store, book, measurements)
    store.replace(tables.Basis.table, list(bases(store, book, meetings)))
    first = store.value("SELECT coalesce(min(month), $through) FROM _reported_months", through=through)
    periods = [
        period
        for unit in book.registry.rows(Unit) or store.records(Unit)
        if (start := max(unit.first_month or first, first)) <= (end := min(unit.last_month or through, through))
        for period in controls.periods(unit, start, end)
    ]
    store.replace(tables.CONTROL_PERIODS, periods)
    store.replace(tables.MEASURED_ACTIVITY, list(_measured_activity(book, measurements, meetings)))
    store.replace(tables.OTHER_RELEASES, measurements.other_releases())
    store.replace(tables.CAPTURES, controls.captures())
    store.replace(tables.CONTROL_DEVICES, controls.devices())
    store.replace(tables.Factor.table, book.rows())
    store.temporary("pooled_activity", sql_file(__package__, "pooled_activity"))
    store.replace(tables.PASSES, passes(store, book, controls))
    store.fill(tables.RATES, sql_file(__package__, "rates"))
    return meetings
