"""The points of each chart: of a limit, and of a plant's rolling HAP, VOC and PM."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from rubber_pipelines.compliance.permits.series import Series
from rubber_pipelines.compliance.permits.status import status_in
from rubber_pipelines.reports.charts import Point
from rubber_pipelines.reports.limit_wording import is_total
from rubber_pipelines.reports.usual_masses import usual_masses
from schemas.limit_units import LimitUnit
from schemas.months import WINDOW, add_months
from schemas.storage.store import Store
from schemas.tables.compliance import LimitStatus
from schemas.tables.limits import Limit
from schemas.tables.registry import Plant

Trends = dict[tuple[str, str], list[Point]]


def _is_early(first: date, month: date) -> bool:
    return month < add_months(first, WINDOW - 1)


def limit_trends(store: Store, since: date) -> Trends:
    """By plant and limit. Months in another unit than the latest are left out."""
    query = """
        FROM limit_status WHERE month >= $since
        QUALIFY limit_unit = arg_max(limit_unit, month) OVER (PARTITION BY plant_id, limit_id) ORDER BY month
    """
    trends: Trends = defaultdict(list)
    starts = dict(store.tuples("SELECT plant_id, first_month FROM plants"))
    for row in store.records(LimitStatus, query, since=since):
        is_filling = row.period == "rolling_12" and is_total(row) and _is_early(starts[row.plant_id], row.month)
        point = Point(
            row.month,
            row.value,
            row.is_complete,
            row.limit_value,
            row.estimated_value,
            ">" in row.comparator,
            is_filling,
        )
        trends[row.plant_id, row.limit_id].append(point)
    return trends


def total_trends(store: Store, since: date, unwanted: Collection[tuple[str, str]] = ()) -> Trends:
    """By plant and pollutant, in the plant's large unit. Each is worked out as a limit on the whole plant would be."""
    plants, masses = {each.plant_id: each for each in store.records(Plant)}, usual_masses(store)
    query = """
        SELECT plant_id, pollutant_id, list((month, emitted_kg, is_complete) ORDER BY month) FROM monthly_emissions
        WHERE month >= $first AND pollutant_id IN ('HAP', 'VOC', 'PM') GROUP BY ALL
    """
    trends: Trends = defaultdict(list)
    for plant_id, name, months in store.tuples(query, first=add_months(since, -WINDOW)):
        if (plant_id, name) in unwanted:
            continue
        unit = LimitUnit(masses[plant_id].large, "kg", None, masses[plant_id].large_kg)
        limit = Limit(
            limit_id=name,
            plant_id=plant_id,
            pollutant=name,
            period="rolling_12",
            limit=0,
            limit_unit="",
            comparator="<",
        )
        known = {month: kg for month, kg, _ in months if kg is not None}
        gaps = {month: [""] for month, _, is_complete in months if not is_complete}
        series = Series(limit, plants[plant_id], set(), unit, amounts={name: known}, activity=known, gaps=gaps)
        for row in (status_in(series, month) for month, *_ in months if month >= since):
            is_filling = _is_early(plants[plant_id].first_month, row.month)
            point = Point(row.month, row.value, row.is_complete, estimate=row.estimated_value, is_filling=is_filling)
            trends[plant_id, name].append(point)
    return trends


def monthly_trends(store: Store, since: date) -> Trends:
    """By plant and pollutant: each month alone, in the plant's small unit."""
    query = """
        SELECT plant_id, pollutant_id, month, emitted_kg, is_complete FROM monthly_emissions
        WHERE month >= $since AND pollutant_id IN ('HAP', 'VOC', 'PM') ORDER BY month
    """
    masses = usual_masses(store)
    trends: Trends = defaultdict(list)
    for plant_id, name, month, kg, is_complete in store.tuples(query, since=since):
        trends[plant_id, name].append(Point(month, kg and kg / masses[plant_id].small_kg, is_complete))
    return trends
