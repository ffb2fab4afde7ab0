import subprocess
import sys
from datetime import UTC, datetime

import dagster as dg
import pytest

from rubber_pipelines import catalog
from rubber_pipelines.calculation import totals
from rubber_pipelines.company import Company
from rubber_pipelines.orchestration import automation
from rubber_pipelines.orchestration.location import build_definitions
from schemas.storage.checks import SCHEMA_CHECK
from tests.support import ROOT, close_to, month

THROUGH = {"resources": {"warehouse": {"config": {"through": "2025-02"}}}}


@pytest.fixture
def plant(company):
    company.one_plant(
        limits="limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\nL,P,VOC,rolling_12,100,kg,<\nM,P,PM,month,9,kg,<"
    )
    company.feed("P,2025-01,MIX,,1000,tonne", "P,2025-02,MIX,,,tonne")
    return company


def definitions(company):
    return build_definitions(Company(company.path))


def execute(company, job="inventory", config=THROUGH, **options):
    return definitions(company).resolve_job_def(job).execute_in_process(config, raise_on_error=False, **options)


def failed_checks(result):
    return {each.check_name: each for each in result.get_asset_check_evaluations() if not each.passed}


def offenders(check):
    return [record.data for record in check.metadata["offending rows"].records]


def test_checks_show_their_rows_and_never_block_publishing(plant):
    result = execute(plant)
    failed = failed_checks(result)
    assert result.success
    assert set(failed) == {
        "every_unit_has_reported",
        "no_limit_is_exceeded",
        "every_limit_has_all_its_data",
        "nothing_is_held_back",
        "no_figure_is_in_doubt",
    }
    assert {name for name, check in failed.items() if check.severity.value == "ERROR"} == {"no_limit_is_exceeded"}
    [validation] = [
        each.metadata
        for each in result.get_asset_check_evaluations()
        if (each.asset_key.path, each.check_name) == (["rolling_emissions"], SCHEMA_CHECK)
    ]
    assert validation["rows validated"].value == plant.value("SELECT count(*) FROM rolling_emissions")
    assert [each.data["table"] for each in validation["tables"].records] == ["rolling_emissions"]
    assert offenders(failed["every_unit_has_reported"]) == [{"plant_id": "P", "unit_id": "MIX", "month": "2025-02-01"}]
    metadata = result.asset_materializations_for_node("rolling_emissions")[0].metadata
    assert metadata["P VOC (short tons)"].value == close_to(106 / 907.18474, rel=1e-12)
    assert (
        result.asset_materializations_for_node("reports")[0].metadata["preview"].records[0].data["status"] == "exceeded"
    )
    assert metadata["dagster/row_count"].value == plant.value("SELECT count(*) FROM rolling_emissions")


def test_every_stored_table_is_under_a_pandera_check(company):
    specs = [spec for asset in definitions(company).assets for spec in asset.check_specs if spec.name == SCHEMA_CHECK]
    named = {word.strip(",.") for spec in specs for word in spec.description.split()}
    assert {table.name for table in catalog.tables() if not table.is_view} - named == set()


@pytest.mark.parametrize(
    ("fault", "check"),
    [("-stack_kg", SCHEMA_CHECK), ("stack_kg / 2", "mass_is_conserved_from_lines_to_totals")],
)
def test_a_faulty_total_fails_its_check_and_is_not_published(plant, monkeypatch, fault, check):
    real = totals.sql_file
    monkeypatch.setattr(
        totals, "sql_file", lambda *names: real(*names).replace("stack_kg + fugitive_kg AS", f"{fault} AS")
    )
    result = execute(plant)
    assert not result.success
    assert offenders(failed_checks(result)[check])[0]["plant_id"] == "P"
    assert not plant.published.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("selected", "edition", "voc"), [("editions", 1, 106), ("findings", 1, 106), ("inventory_file", 2, 212)]
)
def test_any_selection_leaves_ledger_file_and_reports_in_agreement(plant, selected, edition, voc):
    overview = plant.run("2025-02").path / "output/reports/overview.html"
    before = overview.read_text()
    plant.feed("P,2025-01,MIX,,2000,tonne")
    assert execute(plant, asset_selection=[dg.AssetKey(selected)]).success
    assert len(list((plant.path / "archive/ledger").iterdir())) == edition
    assert (plant.kg("VOC"), overview.read_text() == before) == (close_to(voc), edition == 1)
    assert plant.command("verify").status == 0


def test_a_failure_shows_its_cause_in_one_line(plant):
    plant.registry(controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,NO,A,organic,50\nP,NONE,B,organic,50")
    [event] = execute(plant).get_step_failure_events()
    failure = event.step_failure_data.user_failure_data
    assert (event.step_key, "\n" in failure.description) == ("registry", False)
    assert "registry/controls.csv, row 2" in failure.description
    assert len(failure.metadata["problems"].records) == 2


def test_closing_and_withdrawing_are_jobs(plant):
    plant.run("2025-02")
    by = {"ops": {"closed_months": {"config": {"by": "Tester"}}}}
    refused = execute(plant, "close_month", {"ops": {"close": {"config": {"month": "2025-02", "by": "Tester"}}}})
    assert "state a reason" in refused.failure_data_for_node("close").error.message
    asset = definitions(plant).resolve_assets_def("closed_months")
    assert dg.materialize([asset], by, partition_key="2025-01").success
    assert plant.rows("SELECT month, closed_by FROM closed_months") == [(month("2025-01"), "Tester")]
    settings = {"file": "feeds/feed.csv", "reason": "Test data", "by": "Tester"}
    withdrawn = execute(plant, "withdraw_file", {"ops": {"withdraw": {"config": settings}}})
    checks = {each.check_name: each.passed for each in withdrawn.get_asset_check_evaluations()}
    assert (withdrawn.success, checks["no_limit_is_exceeded"], checks["every_unit_has_reported"]) == (True, True, False)
    assert plant.kg("VOC") is None
    assert plant.rows("SELECT closed_kg, current_kg FROM restatements WHERE pollutant_id = 'VOC'") == [
        (close_to(106), None)
    ]


def test_the_schedule_and_staleness_follow_the_settings(company):
    company.write("settings.toml", '[schedule]\nday = 5\nhour = 7\ntime_zone = "Australia/Perth"\n')
    defined = definitions(company)
    schedule = defined.resolve_schedule_def("monthly_inventory")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 7 5 * *", "Australia/Perth")
    assert {each.default_status.value for each in (schedule, *defined.sensors)} == {"RUNNING"}
    context = dg.build_schedule_context(
        scheduled_execution_time=datetime(2025, 3, 5, tzinfo=UTC), repository_def=defined.get_repository_def()
    )
    assert len(schedule.evaluate_tick(context).run_requests) == 1
    policy = defined.resolve_assets_def("inventory_file").get_asset_spec().freshness_policy
    assert (policy.deadline_cron, policy.timezone) == ("59 23 5 * *", "Australia/Perth")


def test_the_sensor_waits_until_files_have_stopped_changing(plant):
    sensor, context = automation.files_sensor(Company(plant.path)), dg.build_sensor_context()

    def ticks(count):
        return [isinstance(sensor(context), dg.RunRequest) for _ in range(count)]

    assert ticks(1) == [False]
    plant.feed("P,2025-03,MIX,,1,kg", name="more.csv")
    assert ticks(3) == [False, True, False]
    plant.run()
    plant.feed("P,2025-03,MIX,,1,kg", name="more.csv")
    assert ticks(2) == [False, False]
    (plant.path / "feeds/more.csv").unlink()
    assert ticks(2) == [False, True]


@pytest.mark.slow
def test_upkeep_shows_closed_months_and_ends_dead_runs(plant, monkeypatch):
    plant.run().command("close", "2025-01", "--by", "Tester")
    monkeypatch.setattr(automation, "STARTING_SECONDS", -1e6)
    with dg.instance_for_test() as instance:
        dead = instance.create_run_for_job(
            definitions(plant).resolve_job_def("inventory"), status=dg.DagsterRunStatus.STARTED
        )
        result = automation.upkeep_sensor(Company(plant.path))(dg.build_sensor_context(instance))
        assert [event.partition for event in result.asset_events] == ["2025-01"]
        assert instance.get_run_by_id(dead.run_id).is_failure


@pytest.mark.slow
def test_the_workspace_file_loads_without_a_company(tmp_path):
    validate = [sys.executable, "-m", "dagster", "definitions", "validate", "-w", ROOT / "workspace.yaml"]
    result = subprocess.run(validate, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
