"""What the overview says of each plant. The plant's own page is made from this and nothing else."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from markupsafe import Markup

from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.charts import trend_chart
from rubber_pipelines.reports.names import Names, words
from rubber_pipelines.reports.plant_status import PlantStatus
from rubber_pipelines.reports.repeats import said_once
from rubber_pipelines.reports.trends import Trends, limit_trends, monthly_trends, total_trends
from schemas.measures import label
from schemas.months import WINDOW, add_months
from schemas.pollutants import HEADLINE
from schemas.problems import Finding
from schemas.storage.file_names import file_stem
from schemas.storage.store import Store, sql_file

_MONTHS_CHARTED = 24
# With no capacity in the registry, nobody has asked for potential to emit.
_SCREENS = """
    FROM potential_to_emit SEMI JOIN (FROM units WHERE capacity_per_hour IS NOT NULL) USING (plant_id)
    WHERE tier = 3 AND with_controls AND coalesce(hap_rank, 1) = 1
"""
_WITHHELD = "The details name another plant, so they are only in the company's overview."
Rows = list[dict[str, Any]]


@dataclass
class Chart:
    title: str
    about: str
    svg: Markup


@dataclass
class PlantPage:
    status: PlantStatus
    charts: list[Chart]
    """Those of the limits come first, in their order."""
    units: Rows
    deviations: Rows
    screens: Rows
    npi: Rows
    warnings: list[Finding]

    def alone(self, names: Names) -> "PlantPage":
        """A message about a file that plants share may speak of another of them."""
        plant_id = self.status.plant.plant_id

        def own(finding: Finding) -> Finding:
            if names.tells_of_another(plant_id, finding.source_file or ""):
                finding = replace(finding, source_file="another plant's file", source_sheet=None, source_row=None)
            return replace(finding, message=_WITHHELD) if names.tells_of_another(plant_id, str(finding)) else finding

        status = replace(self.status, errors=list(map(own, self.status.errors)))
        return replace(self, status=status, warnings=list(map(own, self.warnings)))


def page_path(reports: Path, plant_id: str) -> Path:
    return reports / "plants" / f"{file_stem(plant_id)}.html"


def _capped(status: PlantStatus) -> set[str]:
    """The pollutants whose 12-month total a limit's chart shows already."""
    return {each.pollutant for each in status.limits if each.period == "rolling_12" and each.limit_unit == status.unit}


def plant_charts(status: PlantStatus, limits: Trends, totals: Trends, months: Trends) -> list[Chart]:
    """One for each limit, and one for each headline pollutant that has no 12-month cap of that name."""
    plant_id, charts = status.plant.plant_id, []
    for limit in status.limits:
        about = (
            f"{limit.description}, in {label(limit.limit_unit)}"
            + f"; {limit_wording.marks(limit)}" * limit.is_partial_hap
        )
        about += "; the limit is a minimum" * limit.comparator.startswith(">")
        charts.append(Chart(limit_wording.name(limit), about, trend_chart(limits[plant_id, limit.limit_id])))
    for name in HEADLINE:
        mark = f"; {limit_wording.PARTIAL_HAP}" * (name == "HAP" and status.is_partial_hap)
        if not any(point.value for point in months[plant_id, name]):
            continue
        if status.months_recorded <= WINDOW:  # no two full totals to draw a line between
            charts.append(
                Chart(name, f"Month by month, in {status.masses.small}{mark}", trend_chart(months[plant_id, name]))
            )
        elif name not in _capped(status):
            charts.append(
                Chart(name, f"12-month total, in {label(status.unit)}{mark}", trend_chart(totals[plant_id, name]))
            )
    return charts


def _by_plant(rows: Rows) -> dict[str, Rows]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["plant_id"]].append(row)
    return grouped


def plant_pages(store: Store, statuses: list[PlantStatus], names: Names, through: date) -> list[PlantPage]:
    earliest = min((each.month for each in statuses), default=through)
    since = add_months(earliest, 1 - _MONTHS_CHARTED)
    capped = {(each.plant.plant_id, name) for each in statuses for name in _capped(each)}
    trends = limit_trends(store, since), total_trends(store, since, capped), monthly_trends(store, since)
    by_unit = store.dicts(sql_file(__package__, "unit_totals"), earliest=add_months(earliest, -WINDOW))
    for row in by_unit:
        periods = names.units.get((row["plant_id"], row["unit_id"]), ())
        row["name"] = names.unit(row["plant_id"], row["unit_id"])
        row["process"] = ", ".join(dict.fromkeys(words(each.process) for each in periods))
    query = "FROM npi_substances WHERE year >= $year ORDER BY year DESC, substance"
    tables = [
        _by_plant(rows)
        for rows in (
            by_unit,
            store.dicts("FROM deviations ORDER BY first_month DESC, limit_id"),
            store.dicts(_SCREENS),
            store.dicts(query, year=add_months(through, -6).year),
        )
    ]
    warnings = defaultdict(list)
    query = "FROM findings WHERE severity = 'warning' AND code <> 'missing_data'"
    for finding in sorted(store.records(Finding, query), key=lambda each: each.month or date.max, reverse=True):
        warnings[finding.plant_id].append(finding)
    pages = []
    for status in statuses:
        units, deviations, screens, npi = (each[status.plant.plant_id] for each in tables)
        said = said_once(warnings[status.plant.plant_id])
        pages.append(PlantPage(status, plant_charts(status, *trends), units, deviations, screens, npi, said))
    return pages
