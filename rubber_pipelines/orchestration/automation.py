"""The monthly schedule, and the sensors."""

import json
import time
from collections.abc import Iterator
from contextlib import suppress

import dagster as dg

from factor_assets.library import shipped_files
from plant_feeds.archive.blobs import ScratchBlobs, sha256
from plant_feeds.archive.inbox import collect, list_files
from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger
from rubber_pipelines.company import Company
from rubber_pipelines.orchestration.inventory import JOB_NAME
from rubber_pipelines.reports.alerts import send_failure
from rubber_pipelines.run.lock import is_busy, taking_turn
from schemas.problems import UserError

QUIET_SECONDS = 30
STARTING_SECONDS = 120
_RUNNING = dg.DefaultSensorStatus.RUNNING


def monthly_schedule(company: Company) -> dg.ScheduleDefinition:
    schedule = company.settings.schedule
    return dg.ScheduleDefinition(
        name="monthly_inventory",
        job_name=JOB_NAME,
        cron_schedule=schedule.cron,
        execution_timezone=schedule.time_zone.key,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description=(
            "Counts the month that has finished, whether or not every plant has reported. Set in settings.toml."
        ),
    )


def _listing(company: Company) -> str:
    files = [each for name in ("registry", "feeds") for each in list_files(company.folder, name)]
    seen = [
        (path, str(status) if isinstance(status, OSError) else (status.st_size, status.st_mtime_ns))
        for path, _, status in files
    ]
    return sha256(repr(seen).encode()) if files else ""


def _has_news(company: Company) -> bool:
    try:
        inputs = Inputs(Ledger(company.archive).entries)
        arrivals = collect(company.folder, inputs, ScratchBlobs(company.archive), shipped_files())
    except UserError:
        return True  # the run will say what is wrong
    return bool(arrivals.received or arrivals.gone or arrivals.unread != inputs.arrivals.unread)


def files_sensor(company: Company) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=JOB_NAME,
        minimum_interval_seconds=QUIET_SECONDS,
        default_status=_RUNNING,
        description="Starts a run once new or changed files have stayed the same for half a minute.",
    )
    def files_arrived(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        before, handled = json.loads(context.cursor or '["", ""]')
        now = _listing(company)
        context.update_cursor(json.dumps([now, now if now == before else handled]))
        if now == handled:
            return dg.SkipReason("No file has changed.")
        if now != before:
            return dg.SkipReason("Files have changed. Waiting until they have finished arriving.")
        return dg.RunRequest() if _has_news(company) else dg.SkipReason("These files have been read already.")

    return files_arrived


def _dead_runs(instance: dg.DagsterInstance, company: Company) -> Iterator[dg.DagsterRun]:
    """A live run holds the lock, or takes it the moment that it is free."""
    active = dg.RunsFilter(
        statuses=[dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
    )
    old = {
        each.dagster_run.run_id
        for each in instance.get_run_records(active)
        if time.time() - each.update_timestamp.timestamp() > STARTING_SECONDS
    }
    if old and not is_busy(company):
        time.sleep(2)
        if not is_busy(company):
            yield from (run for run in instance.get_runs(active) if run.run_id in old)


def upkeep_sensor(company: Company) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=QUIET_SECONDS,
        default_status=_RUNNING,
        description=(
            "Shows months that were closed from the command line, and ends killed runs, which would block the queue."
        ),
    )
    def upkeep(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        for run in _dead_runs(context.instance, company):
            context.instance.report_run_failed(run, "The process of this run was killed. The next run recovers.")
        shown = context.instance.get_materialized_partitions(dg.AssetKey("closed_months"))
        closes = []
        with suppress(UserError):
            closes = [entry for entry in Ledger(company.archive).of_kind("close") if entry["month"] not in shown]
        events = [
            dg.AssetMaterialization("closed_months", partition=each["month"], metadata={"closed by": each["by"]})
            for each in closes
        ]
        return dg.SensorResult(asset_events=list(events))

    return upkeep


def failure_sensor(company: Company) -> dg.SensorDefinition:
    @dg.run_failure_sensor(default_status=_RUNNING, monitor_all_code_locations=True)
    def run_died(context: dg.RunFailureSensorContext) -> None:
        """Mails about a run that died before it could do so itself."""
        if context.dagster_run.job_name == JOB_NAME and not context.get_step_failure_events():
            with taking_turn(company, context.log.info):
                send_failure(
                    company, "A run was stopped before it finished. Run the inventory again.", context.log.warning
                )

    return run_died
