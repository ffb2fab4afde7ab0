"""Executes the inventory job for the command line."""

from collections.abc import Callable

import dagster as dg

from rubber_pipelines.company import Company
from rubber_pipelines.orchestration.asset_factory import Inspector
from rubber_pipelines.orchestration.instance import dagster_home
from rubber_pipelines.orchestration.inventory import JOB_NAME, inventory_assets, inventory_job
from rubber_pipelines.orchestration.overrides import overrides
from rubber_pipelines.run.errors import INTERRUPTED

_SILENT = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def _instance(company: Company, say: Callable[[str], None]) -> dg.DagsterInstance:
    home = company.folder / ".dagster"
    try:
        home = dagster_home(company)
        instance = dg.DagsterInstance.local_temp(str(home), overrides=overrides(home))
        instance.get_run_ids(limit=1)
        instance.get_asset_keys(limit=1)
    except Exception as error:  # the inventory needs no history of runs
        cause = str(error).strip().partition("\n")[0]
        say(f"Dagster's history in {home} cannot be used ({cause}), so this run will not show in the UI.")
        return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
    return instance


def _why_stopped(result: dg.ExecuteInProcessResult) -> str:
    causes = [error for event in result.get_step_failure_events() if (error := event.step_failure_data.error)]
    if all(each.cls_name == dg.DagsterExecutionInterruptedError.__name__ for each in causes):
        return INTERRUPTED
    return f"The run was stopped. {' '.join(each.message for each in causes)}"


def execute_inventory(company: Company, session: Inspector, say: Callable[[str], None]) -> str | None:
    """Returns why the run failed, if it did."""
    assets = inventory_assets(company, company.settings.schedule)
    resources = {"warehouse": dg.ResourceDefinition.hardcoded_resource(session)}
    definitions = dg.Definitions(assets=assets, jobs=[inventory_job(assets, company)], resources=resources)
    with _instance(company, say) as instance:
        job = definitions.resolve_job_def(JOB_NAME)
        result = job.execute_in_process(_SILENT, instance, raise_on_error=False, tags=company.run_tags)
    return None if result.success else _why_stopped(result)
