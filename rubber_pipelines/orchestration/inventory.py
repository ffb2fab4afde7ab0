"""The inventory job and its assets. The command line and the schedule both execute this job."""

from datetime import timedelta
from typing import Any

import dagster as dg

import factor_assets.assets
import plant_feeds.assets
from rubber_pipelines.company import Schedule
from schemas.asset_factory import stage_asset
from schemas.problems import Finding
from schemas.tables import calculation, compliance, inventory, record

JOB_NAME = "inventory"

_CALCULATED = [
    stage_asset(
        "missing_data",
        "calculation",
        "Who is late: each unit and month with no accepted row. Missing is never counted as zero.",
        deps=["accepted_rows"],
        tables=[calculation.MISSING_DATA, calculation.PLANT_MONTHS],
        checks={"every_unit_has_reported": "Each unit in force has a row in each month, if only a 0."},
    ),
    stage_asset(
        "emission_lines",
        "calculation",
        "The arithmetic: each feed row times its cited factors, with its conversions and controls.",
        deps=["missing_data", "pollutants", "emission_factors"],
        tables=[
            calculation.EMISSION_LINES,
            calculation.Basis.table,
            calculation.Factor.table,
            calculation.CONTROL_PERIODS,
            calculation.CAPTURES,
            calculation.CONTROL_DEVICES,
            calculation.MEASURED_ACTIVITY,
            calculation.OTHER_RELEASES,
            calculation.RATES,
        ],
        checks={"every_accepted_row_found_factors": "No accepted row drops out of the join. A failure stops the run."},
    ),
    stage_asset(
        "monthly_emissions",
        "calculation",
        "Each plant's emissions by month and pollutant.",
        deps=["emission_lines"],
        tables=[inventory.MONTHLY],
        checks={
            "mass_is_conserved_from_lines_to_totals": "Each total equals the sum of its lines. A failure stops the run."
        },
    ),
    stage_asset(
        "rolling_emissions",
        "calculation",
        "Each plant's 12-month totals. Plots follows HAP, VOC and PM over the runs.",
        deps=["monthly_emissions"],
        tables=[inventory.ROLLING],
    ),
    stage_asset(
        "limit_status",
        "compliance",
        "Each permit limit: exceeded, incomplete, approaching (80% or more) or ok; and the headroom for next month.",
        deps=["rolling_emissions"],
        tables=[compliance.LimitStatus.table, compliance.Headroom.table],
        checks={
            "no_limit_is_exceeded": "In the latest month. A failure never stops the run.",
            "every_limit_has_all_its_data": "In the latest month. A failure never stops the run.",
        },
    ),
    stage_asset(
        "potential_to_emit",
        "compliance",
        "Whether a US plant could be a major source, if every unit ran at its rated capacity all year.",
        deps=["limit_status"],
        tables=[compliance.Potential.table],
    ),
    stage_asset(
        "npi_thresholds",
        "compliance",
        "Which National Pollutant Inventory thresholds each Australian plant triggers, and what it must report.",
        deps=["rolling_emissions"],
        tables=[compliance.NPI_THRESHOLDS, compliance.NPI_SUBSTANCES],
    ),
    stage_asset(
        "editions",
        "record",
        "A numbered edition for each run that changes inputs or figures, so that any past answer can be replayed.",
        deps=["potential_to_emit", "npi_thresholds"],
        tables=[
            record.EDITIONS,
            record.FIGURE_CHANGES,
            record.ACCEPTED_CHANGES,
            record.CAUSES,
            record.CLOSED_MONTHS,
            record.CLOSED_EMISSIONS,
            record.WITHDRAWALS,
        ],
    ),
    stage_asset(
        "findings",
        "record",
        "Every problem in plain words, with its file, row and cure. An error means that data is held back.",
        deps=["editions"],
        tables=[Finding.table, record.RESTATEMENTS],
        checks={"nothing_is_held_back": "No file has an error or a conflict."},
    ),
]


def inventory_assets(schedule: Schedule) -> list[dg.AssetsDefinition]:
    by_end_of_day = dg.FreshnessPolicy.cron(f"59 23 {schedule.day} * *", timedelta(days=1), schedule.time_zone.key)
    published = [
        stage_asset(
            "inventory_file",
            "published",
            "output/inventory.duckdb, for auditors. It shows as stale if the monthly run was missed.",
            deps=["findings"],
            freshness_policy=by_end_of_day,
        ),
        stage_asset(
            "reports",
            "published",
            "Start here: each plant's status and what to do. The overview page is at the path shown.",
            deps=["inventory_file"],
        ),
        stage_asset(
            "alerts", "published", "One mail with whatever is new. Off until set in settings.toml.", deps=["reports"]
        ),
    ]
    return [*plant_feeds.assets.ASSETS, *factor_assets.assets.ASSETS, *_CALCULATED, *published]


def inventory_job(assets: list[dg.AssetsDefinition]) -> Any:
    description = "Reads the feeds, calculates all months, and publishes. It is safe to run at any time."
    return dg.define_asset_job(JOB_NAME, selection=assets, description=description)
