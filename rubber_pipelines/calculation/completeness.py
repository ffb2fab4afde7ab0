"""Which plants and units owe a report in which months, and which of them have not sent one."""

from collections.abc import Iterator
from datetime import date

from plant_feeds.registry.model import Registry
from rubber_pipelines.calculation.doubts.measurement_history import gaps
from rubber_pipelines.calculation.measurements import Measurements, unit_months
from schemas.problems import Finding, some
from schemas.storage.store import Store, sql_file
from schemas.tables.calculation import MISSING_DATA, REPORTED_MONTHS
from schemas.tables.registry import Plant, Unit


def _infer(store: Store, registry: Registry, through: date) -> Iterator[Finding]:
    """Fill in the plants and units that the registry leaves to the feeds."""
    if not registry.plants:
        plants = store.records(Plant, sql_file(__package__, "inferred_plants"))
        store.replace(Plant.table, plants)
        for name in set(registry.named_plants) - {plant.plant_id for plant in plants}:
            yield _warning("plant_without_feeds", name, f"The registry mentions {name}, but no accepted row does.")
        for plant in plants:
            if plant.last_month and plant.last_month < through:
                message = (
                    f"Its feeds end in {plant.last_month:%Y-%m}. "
                    "Fill in the set-up sheet plants, so that later months count as missing."
                )
                yield _warning("records_end", plant.plant_id, message)
    if not registry.units:
        store.replace(Unit.table, store.records(Unit, sql_file(__package__, "inferred_units")))
        for plant_id, units in store.tuples(sql_file(__package__, "units_that_stopped"), through=through):
            message = (
                f"{some(units)} stopped reporting before the plant did. "
                "Fill in the set-up sheet units, so that this counts as missing."
            )
            yield _warning("records_end", plant_id, message)


def _warning(code: str, plant_id: str, message: str, month: date | None = None) -> Finding:
    return Finding(severity="warning", code=code, plant_id=plant_id, month=month, message=message)


def find_missing(store: Store, registry: Registry, measurements: Measurements, through: date) -> list[Finding]:
    findings = list(_infer(store, registry, through))
    measurements.doubts += (found := list(gaps(measurements, registry, through)))
    partial = {(each.plant_id, each.unit_id, each.month): each.reason for each in found}
    store.register("measured_months", unit_months(measurements.reported()))
    store.register("partly_measured", unit_months(partial))
    store.temporary("calendar", sql_file(__package__, "calendar"), through=through)
    store.fill(MISSING_DATA, sql_file(__package__, "missing_data"))
    store.fill(REPORTED_MONTHS, sql_file(__package__, "reported_months"))
    for plant_id, month, units in store.tuples(
        "SELECT plant_id, month, list(unit_id ORDER BY unit_id) FROM missing_data GROUP BY ALL"
    ):
        reasons = [partial[plant_id, unit, month] for unit in units if (plant_id, unit, month) in partial]
        silent = [unit for unit in units if (plant_id, unit, month) not in partial]
        asked = f"Nothing counts yet for {some(silent)}. Send the month's figures, with 0 for an idle unit."
        message = " ".join([asked] * bool(silent) + reasons)
        if units == [None]:
            message = (
                "The plant has no unit in this month. Send its figures, add its units, or say when it closed "
                "(set-up sheet plants, column last_month)."
            )
        findings.append(_warning("missing_data", plant_id, message, month))
    return findings
