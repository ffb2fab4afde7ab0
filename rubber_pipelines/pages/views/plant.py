"""A plant: its limits against time, and why its totals moved."""

from datetime import date
from typing import Any

from starlette.responses import Response

from rubber_pipelines.pages import plants
from rubber_pipelines.pages.movement import compared_months, moves
from rubber_pipelines.pages.visit import NotFound, Visit, route
from rubber_pipelines.reports.plant_pages import page_path, plant_charts
from rubber_pipelines.reports.plant_status import PlantStatus
from schemas.months import add_months, month_range
from schemas.pollutants import HEADLINE
from schemas.problems import quoted
from schemas.storage.store import Store

_EMITTED = """
    SELECT pollutant_id, name FROM pollutants
    SEMI JOIN (FROM monthly_emissions WHERE plant_id = $plant AND emitted_kg > 0) USING (pollutant_id)
    ORDER BY lower(name)
"""
_RESTATED = """
    SELECT closed_rolling_kg, current_rolling_kg, cause FROM restatements
    WHERE plant_id = $plant AND pollutant_id = $pollutant AND month = $month
"""


def pollutant_names(store: Store) -> dict[str, str]:
    return dict(store.tuples("SELECT pollutant_id, name FROM pollutants WHERE NOT is_total"))


def chosen_plant(visit: Visit) -> tuple[PlantStatus, date]:
    """And the chosen month, or else the plant's latest."""
    for status in visit.site.kept(plants.month_states).statuses:
        if status.plant.plant_id == visit.text("plant"):
            month = visit.month() or status.month
            if not status.plant.first_month <= month <= status.month:
                raise NotFound(f"{status.plant.name} has no records for {month:%B %Y}.")
            return status, month
    raise NotFound(f"There are no figures for a plant {quoted(visit.text('plant'))}.")


def by_month(store: Store, table: str, plant: str, pollutant: str) -> dict[date, dict[str, Any]]:
    query = f"FROM {table} WHERE plant_id = $plant AND pollutant_id = $pollutant"
    return {row["month"]: row for row in store.dicts(query, plant=plant, pollutant=pollutant)}


def names_at(store: Store, plant: str) -> dict[str, dict[str, str]]:
    """What people call the units and materials."""
    units = "SELECT unit_id, name FROM units WHERE plant_id = $plant AND name IS NOT NULL"
    return {
        "unit_names": dict(store.tuples(units, plant=plant)),
        "material_names": dict(store.tuples("SELECT material_id, name FROM materials WHERE name IS NOT NULL")),
    }


def plants_page(visit: Visit) -> Response:
    return visit.page("plants.html", states=visit.site.kept(plants.month_states))


def plant_page(visit: Visit) -> Response:
    site, (status, month) = visit.site, chosen_plant(visit)
    plant, states = status.plant.plant_id, site.kept(plants.month_states)
    limited = [each.pollutant for each in status.limits if each.period == "rolling_12"]
    pollutant = visit.text("pollutant") or next((each for each in limited if each in HEADLINE), HEADLINE[0])
    about = {"plant": plant, "pollutant": pollutant}
    with site.published() as store:
        values: dict[str, Any] = {
            "moves": moves(store, plant, pollutant, month),
            "rolling": by_month(store, "rolling_emissions", plant, pollutant),
            "monthly": by_month(store, "monthly_emissions", plant, pollutant),
            "restated": store.dicts(_RESTATED, month=add_months(month, -1), **about),
            "emitted": [each for each in store.tuples(_EMITTED, plant=plant) if each[0] not in HEADLINE],
            "deviations": store.dicts("FROM deviations WHERE plant_id = $plant ORDER BY first_month DESC", plant=plant),
            **names_at(store, plant),
        }
    own_page = page_path(site.company.reports, plant)
    return visit.page(
        "a_plant.html",
        plant_status=status,
        states=states,
        month=month,
        months=compared_months(month),
        offered=month_range(status.plant.first_month, status.month)[::-1],
        pollutant=pollutant,
        names=site.kept(pollutant_names),
        charts=plant_charts(status, *site.kept(plants.trends)),
        warnings=[each for each in states.warnings if each.plant_id == plant],
        own_page=own_page.relative_to(site.company.reports).as_posix() if own_page.exists() else None,
        **values,
    )


ROUTES = [route("/plants", plants_page), route("/plant", plant_page)]
