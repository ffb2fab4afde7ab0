"""What a run tells the terminal."""

from collections.abc import Sequence

from rubber_pipelines.cli.terminal import print_table, say, say_all
from rubber_pipelines.company import Company
from rubber_pipelines.reports.lateness import absences
from rubber_pipelines.reports.plant_status import PlantStatus, plant_statuses
from rubber_pipelines.reports.repeats import once_for_each_file, said_once
from rubber_pipelines.warehouse.publishing import newest, read_published
from schemas.measures import label
from schemas.problems import Finding, counted
from schemas.text import show

_MOST = {"plants": 30, "errors": 30, "others": 8}
_SAID_APART = ("missing_data", "limit_without_factor")


def _print_some(title: str, items: Sequence[object], most: int) -> None:
    if items:
        say(f"\n{title}")
        say_all(f"  {item}" for item in items[:most])
        say_all([f"  ... and {len(items) - most:,} more; see the overview."] * (len(items) > most))


def _total(plant: PlantStatus, pollutant: str) -> str:
    total = plant.totals[pollutant]
    return ">= " * (total is not None and pollutant in plant.incomplete) + show(total)


def print_summary(company: Company) -> int:
    """Returns the exit status: 1 if anything is held back or missing."""
    with read_published(company.published) as store:
        statuses = plant_statuses(store)
        edition, through = store.tuples("SELECT edition, through FROM editions ORDER BY edition DESC LIMIT 1")[0]
        absent = absences(store)
        findings = store.records(
            Finding, "FROM findings ORDER BY month DESC NULLS FIRST, source_file, source_row, message"
        )
    say(f"Edition {edition}: rolling 12-month totals through {through:%Y-%m}\n")
    rows = [
        (
            each.plant.plant_id,
            each.status,
            *(_total(each, name) for name in each.totals),
            label(each.unit) + ("" if each.month == through else f", through {each.month:%Y-%m}"),
            each.months_missing or None,
        )
        for each in statuses[: _MOST["plants"]]
    ]
    if rows:
        print_table(("Plant", "Status", "HAP", "VOC", "PM", "Unit", "Months missing"), rows)
        say_all([f"... and {counted(len(statuses) - len(rows), 'more plant')}."] * (len(statuses) > len(rows)))
    else:
        say("No plant has figures yet. Put a feed in feeds/, for a month that has finished.")
    if any(each.is_partial_hap for each in statuses):
        say("HAP rests on a partial list where the default factors are used; see docs/staff/factors.md.")
    errors = [each for each in findings if each.is_error]
    late = {(each.plant_id, each.month) for each in absent if not each.is_held_back}
    missing = [each for each in findings if each.code == "missing_data" and (each.plant_id, each.month) in late]
    near = [
        f"{each.plant.plant_id}: {text}"
        for each in statuses
        for status, text in each.actions
        if status in ("exceeded", "approaching")
    ]
    doubts = [f"{each.plant.plant_id}: {text}" for each in statuses if not each.is_closed for text in each.open_points]
    warnings = said_once(each for each in findings if not each.is_error and each.code not in _SAID_APART)
    _print_some("Limits", near, _MOST["errors"])
    _print_some("Held back", once_for_each_file(errors), _MOST["errors"])
    _print_some("Missing", missing, _MOST["others"])
    _print_some("May be too low", doubts, _MOST["others"])
    _print_some("Warnings", warnings, _MOST["errors"])
    say(f"\nOverview: {company.reports / 'overview.html'}\nFor auditors: {newest(company.published)}")
    return int(bool(errors or absent))
