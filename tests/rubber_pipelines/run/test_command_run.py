"""`run` as a process of its own, which has Dagster execute the job in a second one."""

import sys
import time
from pathlib import Path

import dagster as dg
import pytest

from rubber_pipelines import catalog
from tests.support import close_to, finish, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and /proc")
TWO_CORES = "import os; os.cpu_count = lambda: 2\n"
AT_THE_TOTALS = """
import os, signal, sys
from rubber_pipelines.calculation import totals
started = []
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and started.append(sys._getframe(1).f_locals["self"]))
def build_monthly(store, build=totals.build_monthly):
    {}
    build(store)
totals.build_monthly = build_monthly
"""


@pytest.fixture
def plant(company):
    company.one_plant().feed("P,2025-01,MIX,,1000,tonne")
    return company


def run(company, prelude=""):
    return finish(start("run", company.path, "--through", "2025-01", prelude=TWO_CORES + prelude))


def events(company, kind):
    with dg.DagsterInstance.from_config(str(company.path / ".dagster")) as instance:
        return [each.dagster_event for run in instance.get_runs() for each in instance.all_logs(run.run_id, kind)]


def test_every_asset_is_in_dagsters_history_with_its_figures(plant):
    result = run(plant, "import atexit, sys; atexit.register(lambda: print('here:', 'dagster' in sys.modules))")
    assert (result.status, result.text.splitlines()[-1], plant.kg("VOC")) == (0, "here: False", close_to(106))
    made = {each.step_key: each for each in events(plant, dg.DagsterEventType.ASSET_MATERIALIZATION)}
    assert made.keys() == catalog.assets().keys()
    shown = made["rolling_emissions"].step_materialization_data.materialization.metadata
    assert shown["P VOC (short tons)"].value == close_to(106 / 907.18474)
    assert len(events(plant, dg.DagsterEventType.RUN_SUCCESS)) == 1


@pytest.mark.slow
def test_a_refusal_fails_its_own_step_and_is_told_in_full(plant):
    plant.registry(controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,NO,A,organic,50\nP,NONE,B,organic,50")
    result = run(plant)
    [event] = events(plant, dg.DagsterEventType.STEP_FAILURE)
    assert (result.status, result.text.count("registry/controls.csv, row"), event.step_key) == (2, 2, "registry")
    assert len(event.step_failure_data.user_failure_data.metadata["problems"].records) == 2


@pytest.mark.slow
def test_a_check_that_stops_the_run_shows_its_rows(plant):
    halving = "totals.sql_file = lambda *a, real=totals.sql_file: real(*a).replace('stack_kg +', 'stack_kg / 2 +')"
    assert run(plant, AT_THE_TOTALS.format(halving)).status == 2
    checks = [each.event_specific_data for each in events(plant, dg.DagsterEventType.ASSET_CHECK_EVALUATION)]
    assert [each.check_name for each in checks if not each.passed] == ["mass_is_conserved_from_lines_to_totals"]
    assert not plant.published.exists()


@pytest.mark.slow
def test_the_inventory_is_published_even_if_dagsters_process_is_lost(plant):
    result = run(plant, AT_THE_TOTALS.format("started[0].kill()"))
    assert (result.status, plant.kg("VOC"), "could not follow" in result.text) == (0, close_to(106), True)


@pytest.mark.slow
def test_a_damaged_event_log_stops_neither_a_run_nor_a_withdrawal(plant):
    plant.write(".dagster/history/runs/index.db", b"not a database" * 99)
    assert (run(plant).status, plant.kg("VOC")) == (0, close_to(106))
    assert "will not show in the UI" in plant.command("withdraw", "feeds/feed.csv", "--reason", "Test data").text
    assert plant.kg("VOC") is None


@pytest.mark.slow
def test_ctrl_c_does_not_part_the_published_file_from_its_overview(plant):
    prelude = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def hook(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("inventory.duckdb"):
        os.kill(os.getpid(), signal.SIGINT)
sys.addaudithook(hook)
"""
    assert run(plant, prelude).status == 0
    assert (plant.kg("VOC"), (plant.path / "output/reports/overview.html").exists()) == (close_to(106), True)


@pytest.mark.slow
def test_a_run_needs_no_terminal(plant):
    result = run(plant, "import sys; sys.stdin = sys.stdout = sys.stderr = None; [os.close(at) for at in range(3)]")
    assert (result.status, plant.kg("VOC")) == (0, close_to(106))


@pytest.mark.slow
def test_a_killed_command_leaves_no_run_under_way(plant):
    killing = "print(started[0].pid, flush=True); os.kill(os.getpid(), signal.SIGKILL)"
    left = int(run(plant, AT_THE_TOTALS.format(killing)).text)
    for _ in range(600):
        if not Path(f"/proc/{left}/cwd").exists():
            break
        time.sleep(0.1)
    assert len(events(plant, dg.DagsterEventType.RUN_FAILURE)) == 1


@pytest.mark.slow
def test_a_withdrawal_leaves_no_outdated_check(plant):
    plant.registry(limits="limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\nL,P,VOC,month,100,kg,<")
    plant.command("run", "--through", "2025-01")
    plant.command("withdraw", "feeds/feed.csv", "--reason", "Test data")
    checks = [each.event_specific_data for each in events(plant, dg.DagsterEventType.ASSET_CHECK_EVALUATION)]
    assert [each.passed for each in checks if each.check_name == "no_limit_is_exceeded"] == [
        True,
        False,
    ]  # latest first
