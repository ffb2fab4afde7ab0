"""Folders that are awkwardly named, shared, unwritable or in use by an auditor."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import dagster as dg
import duckdb
import pytest

from rubber_pipelines.company import Company
from rubber_pipelines.orchestration import instance
from tests.mailbox import serving
from tests.support import Folder, close_to

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's mounts, locks and capabilities")
THROUGH = ("--through", "2025-01")
VOC = "SELECT emitted_kg FROM monthly_emissions WHERE pollutant_id = 'VOC'"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    company = Folder(tmp_path_factory.mktemp("places")).one_plant()
    company.feed("P,2025-01,MIX,,1000,tonne")
    return company.run()


@pytest.fixture
def plant(published, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return Folder(shutil.copytree(published.path, tmp_path / "my share" / "company"))


def assert_dagster_has_our_settings_and_the_run(company):
    with dg.DagsterInstance.from_config(str(instance.dagster_home(Company(company.path)))) as history:
        assert not history.telemetry_enabled
        [run] = history.get_runs()
        assert run.is_success
        assert history.get_latest_materialization_event(dg.AssetKey("reports")).run_id == run.run_id


@pytest.mark.slow
def test_a_folder_may_have_any_name(plant):
    odd = Folder(plant.path.rename(plant.path.with_name("what? [a] 50%41 #1 * it's")))
    result = odd.command("run", *THROUGH)
    assert (result.status, "cannot be used" in result.text) == (0, False), result.text
    assert_dagster_has_our_settings_and_the_run(odd)
    assert (odd.path / ".dagster/history/runs.db").exists()
    for arguments in (["close", "2025-01", "--by", "T"], ["export", "--table", "plants"], ["verify"]):
        assert odd.command(*arguments).status == 0
    assert list(odd.path.parent.iterdir()) == [odd.path]


def test_on_a_share_dagster_keeps_its_history_on_this_machine(plant, tmp_path, monkeypatch):
    share = str(plant.path.parent).replace(" ", "\\040")
    (tmp_path / "mounts").write_text(f"/dev/sda1 / ext4 rw 0 0\n//server/ehs {share} cifs rw 0 0\n")
    monkeypatch.setattr(instance, "_MOUNTS", tmp_path / "mounts")
    assert plant.command("run", *THROUGH).status == 0
    assert_dagster_has_our_settings_and_the_run(plant)
    assert [path.name for path in (plant.path / ".dagster").iterdir()] == ["dagster.yaml"]


@pytest.mark.parametrize("has_lock_file", [True, False])
def test_verify_needs_no_right_to_write(plant, has_lock_file):
    (plant.path / ".run.lock").touch() if has_lock_file else (plant.path / ".run.lock").unlink(missing_ok=True)
    # Root writes everywhere, unless it gives up the capabilities that let it.
    as_a_user = ["setpriv", "--bounding-set=-dac_override,-fowner"] if os.geteuid() == 0 else []
    subprocess.run(["chmod", "-R", "a-w", plant.path], check=True)
    verify = [*as_a_user, sys.executable, "-m", "rubber_pipelines", "verify", plant.path]
    result = subprocess.run(verify, capture_output=True, text=True, timeout=120)
    subprocess.run(["chmod", "-R", "u+w", plant.path], check=True)
    assert (result.returncode, "all agree" in result.stdout) == (0, True), result.stderr


@contextmanager
def writing_auditor(company):
    """Changes a figure each time that it is called, and is killed at the end."""
    script = f"""
import duckdb
connection = duckdb.connect({str(company.published)!r})
while True:
    print("ready", flush=True)
    input()
    try:
        connection.execute("UPDATE monthly_emissions SET emitted_kg = 1")
    except duckdb.Error:
        pass
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as auditor:

        def write():
            auditor.stdin.write(b"\n")
            auditor.stdin.flush()
            assert auditor.stdout.readline()

        try:
            assert auditor.stdout.readline()
            yield write
        finally:
            auditor.kill()


@pytest.mark.parametrize("writes_first", [True, False])
def test_changes_to_the_old_file_never_reach_a_new_one(plant, writes_first):
    with writing_auditor(plant) as write:
        if writes_first:
            write()
        for tonnes in (2000, 3000):
            plant.feed(f"P,2025-01,MIX,,{tonnes},tonne")
            plant.run()
        write()
    with duckdb.connect(plant.published, read_only=True) as reader:
        assert reader.sql(VOC).fetchall() == [(close_to(318),)]
    plant.run()
    assert [path.name for path in plant.published.parent.iterdir() if "duckdb" in path.name] == ["inventory.duckdb"]


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("archive/ledger/000001.json", "{}", "000001.json is missing or altered"),
        ("archive/format.json", "", "format.json is damaged"),
        ("warehouse/seal.json", '{"format": 1, "entries": 9}', "has lost entries"),
        ("settings.toml", "[schedule]\nday = 99\n", "schedule.day"),
    ],
)
def test_a_folder_that_cannot_even_be_opened_sends_a_failure_mail(plant, file, text, words):
    with serving() as box:
        box.configure(plant, more=text if file == "settings.toml" else "")
        if file != "settings.toml":
            plant.write(file, text)
        assert plant.command("run", *THROUGH).status == 2
        [body] = box.take()
    assert words in body
