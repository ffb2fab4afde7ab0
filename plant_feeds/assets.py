"""The Dagster assets for what people send."""

from plant_feeds.feeds.cache import CACHED_TABLES
from schemas.asset_factory import stage_asset
from schemas.tables.feeds import Throughput
from schemas.tables.intake import ACCEPTED, INPUT_FILES, PASSED_OVER
from schemas.tables.registry import REGISTRY_ROWS

ASSETS = [
    stage_asset(
        "input_files",
        "inputs",
        "Every version of every file in feeds/ and registry/, kept byte for byte in the archive.",
        tables=[INPUT_FILES],
    ),
    stage_asset(
        "registry",
        "inputs",
        "Your plants, units, controls, materials, site factors and limits. If any row is wrong, the run stops here "
        "and lists every problem.",
        deps=["input_files"],
        tables=[row.table for row in REGISTRY_ROWS],
    ),
    stage_asset(
        "feed_rows",
        "inputs",
        "The valid rows of every feed: throughput, downtime and measurements. A bad row holds back its file's rows "
        "for that plant and month; see findings.",
        deps=["input_files", "registry"],
        tables=sorted(CACHED_TABLES, key=lambda table: table is not Throughput.table),
    ),
    stage_asset(
        "accepted_rows",
        "inputs",
        "Which file counts for each unit and month, after corrections, copies and withdrawals.",
        deps=["feed_rows"],
        tables=[ACCEPTED, PASSED_OVER],
    ),
]
