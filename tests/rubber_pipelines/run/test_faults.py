"""Real processes, killed, starved of disk and run against each other."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import duckdb
import pytest

from plant_feeds.archive import inbox
from rubber_pipelines.company import Company
from rubber_pipelines.run.lock import taking_turn
from tests.plant_feeds.reading_support import xlsx
from tests.support import Folder, close_to, finish, start

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
THROUGH = ("--through", "2025-01")
STAGES = ["input_files", "feed_rows", "monthly_emissions", "editions", "findings"]
KILL_AFTER_STAGE = """
    import os, signal
    from rubber_pipelines.run.calculation import Calculation
    real = Calculation._build
    def attempt(self, stage):
        outcome = real(self, stage)
        if stage.name == {0!r}:
            os.kill(os.getpid(), signal.SIGKILL)
        return outcome
    Calculation._build = attempt
"""
KILL_AT_RENAME = """
    import os, signal, sys
    def hook(event, arguments):
        if event == "os.rename" and {0!r} in str(arguments[1]):
            os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(hook)
"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    company = Folder(tmp_path_factory.mktemp("faults")).one_plant()
    company.feed("P,2025-01,MIX,,1000,tonne")
    assert company.command("run", *THROUGH).status == 0
    return company


@pytest.fixture
def corrected(published, tmp_path):
    """106 kg of VOC are published, and a correction to 212 kg waits in feeds/."""
    company = Folder(shutil.copytree(published.path, tmp_path / "company"))
    company.feed("P,2025-01,MIX,,2000,tonne")
    return company


def assert_recovers(company):
    assert company.run().kg("VOC") == close_to(212)
    assert company.rows("SELECT edition FROM editions ORDER BY 1") == [(1,), (2,)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prelude", "point", "voc"),
    [
        *((KILL_AFTER_STAGE, stage, 106) for stage in STAGES),
        *(
            (KILL_AT_RENAME, target, 106)
            for target in ("archive/files", "ledger", "seal", "inventory.new", "inventory.duckdb")
        ),
        (KILL_AT_RENAME, "overview", 212),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_killed_run_leaves_the_output_whole_and_the_next_recovers(corrected, prelude, point, voc):
    assert finish(start("run", corrected.path, *THROUGH, prelude=prelude.format(point))).status == -signal.SIGKILL
    with duckdb.connect(corrected.published, read_only=True) as auditor:
        assert auditor.sql("SELECT emitted_kg FROM monthly_emissions WHERE pollutant_id = 'VOC'").fetchall() == [
            (close_to(voc),)
        ]
    assert_recovers(corrected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("point", "is_closed"),
    [("archive/files", False), (".xlsx", False), ("ledger", False), ("inventory.duckdb", True), ("reports/2025", True)],
)
def test_a_killed_close_has_happened_or_has_not(corrected, point, is_closed):
    closing = start("close", corrected.path, "2025-01", "--by", "T", prelude=KILL_AT_RENAME.format(point))
    assert finish(closing).status == -signal.SIGKILL
    assert_recovers(corrected)
    closed = corrected.rows("SELECT emitted_kg FROM closed_emissions WHERE pollutant_id = 'VOC'")
    assert closed == [(close_to(106),)] * is_closed
    assert corrected.command("verify").status == 0


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 5])
def test_ctrl_c_publishes_nothing_of_a_calculation_that_is_ahead_of_dagster(corrected, delay):
    prelude = f"""
        import os, signal, time
        from rubber_pipelines.calculation import totals
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def build_rolling(store, build=totals.build_rolling):
            time.sleep({delay})
            os.kill(os.getpid(), signal.SIGINT)
            build(store)
        totals.build_rolling = build_rolling
    """
    before = corrected.published.read_bytes()
    result = finish(start("run", corrected.path, *THROUGH, prelude=prelude))
    assert (result.status, result.text.count("\n"), "was interrupted" in result.text) == (2, 1, True), result.text
    assert corrected.published.read_bytes() == before
    assert corrected.command("run", *THROUGH).status == 0
    assert (corrected.value("SELECT max(edition) FROM editions"), corrected.command("verify").status) == (2, 0)


@pytest.mark.slow
@pytest.mark.parametrize("work", ["time.sleep(0.1)", "self.store.value('SELECT sum(range) FROM range(100000000)')"])
def test_ctrl_c_is_no_fault(corrected, work):
    prelude = f"""
        import os, signal, threading, time
        from rubber_pipelines.run.calculation import Calculation
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def attempt(self, stage):
            threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
            for _ in range(600):  # short pieces, since DuckDB may finish one before it stops
                {work}
        Calculation._build = attempt
    """
    result = finish(start("run", corrected.path, *THROUGH, prelude=prelude))
    assert (result.status, result.text.count("\n"), "was interrupted" in result.text) == (2, 1, True), result.text
    assert_recovers(corrected)


@pytest.mark.slow
def test_an_edition_that_was_never_published_cannot_be_closed(corrected):
    finish(start("run", corrected.path, *THROUGH, prelude=KILL_AT_RENAME.format("inventory.new")))
    assert "did not finish" in corrected.command("close", "2025-01", "--by", "T").text


@pytest.mark.slow
def test_runs_from_the_command_line_and_the_ui_take_turns(corrected):
    as_the_ui_does = f"""
        import os, sys
        os.environ["RUBBER_PIPELINES_FOLDER"] = {str(corrected.path)!r}
        from rubber_pipelines.definitions import defs
        config = {{"resources": {{"warehouse": {{"config": {{"through": "2025-01"}}}}}}}}
        sys.exit(not defs.resolve_job_def("inventory").execute_in_process(config).success)
    """
    with taking_turn(Company(corrected.path), print):
        runs = [start("run", corrected.path, *THROUGH), start(prelude=as_the_ui_does)]
        for run in runs:
            assert any("Waiting" in line for line in run.stdout)
        assert corrected.kg("VOC") == close_to(106)
    assert [finish(run).status for run in runs] == [0, 0]
    assert_recovers(corrected)


@pytest.mark.parametrize("file", ["output/inventory.duckdb", "warehouse/warehouse.duckdb"])
@pytest.mark.parametrize("is_read_only", [True, False])
def test_an_open_connection_stops_nothing(corrected, file, is_read_only):
    script = f"""
import duckdb
connection = duckdb.connect({str(corrected.path / file)!r}, read_only={is_read_only})
print("open", flush=True)
input()
print(round(connection.sql("SELECT emitted_kg FROM monthly_emissions WHERE pollutant_id = 'VOC'").fetchall()[0][0]))
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as auditor:
        assert auditor.stdout.readline() == "open\n"
        assert_recovers(corrected)
        assert auditor.communicate("\n")[0] == "106\n"


@pytest.mark.slow
def test_a_refused_rename_leaves_the_new_file_beside_the_old(corrected, monkeypatch):
    def as_on_windows(source, target, replace=os.replace):
        if Path(target) == corrected.published:
            raise PermissionError(13, "in use")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        assert "inventory.new.duckdb" in corrected.command("run", *THROUGH).text
        assert corrected.kg("VOC") == close_to(212)
    assert_recovers(corrected)
    assert [path.name for path in corrected.published.parent.glob("*.duckdb")] == ["inventory.duckdb"]


@pytest.mark.parametrize("most_bytes", [50, 3_000_000])
def test_a_full_disk(corrected, most_bytes):
    prelude = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({most_bytes}, {most_bytes}))"
    result = finish(start("run", corrected.path, *THROUGH, prelude=prelude))
    assert (result.status, "The disk is full" in result.text, "Traceback" in result.text) == (2, True, False), (
        result.text
    )
    assert corrected.kg("VOC") == close_to(106)
    assert_recovers(corrected)


@pytest.mark.slow
def test_an_unreadable_folder_is_not_taken_for_an_empty_one(corrected):
    corrected.feed("P,2025-02,MIX,,1,tonne", name="plant/feb.csv")
    corrected.run()
    # Root reads everything, unless it gives up the capabilities that let it.
    as_a_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    run = [*as_a_user, sys.executable, "-m", "rubber_pipelines", "run", corrected.path, "--through", "2025-02"]
    for folder, status in (("feeds/plant", 1), ("registry", 2)):
        (corrected.path / folder).chmod(0)
        result = subprocess.run(run, capture_output=True, text=True)
        (corrected.path / folder).chmod(0o755)
        assert (result.returncode, f"{folder}: It cannot be read" in result.stdout + result.stderr) == (status, True)
        assert corrected.kg("VOC", "2025-02") == close_to(0.106)


@pytest.mark.slow
def test_a_file_that_is_still_being_copied_waits_for_the_next_run(corrected, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE_SECONDS", 1.0)
    path, done = corrected.path / "feeds/feed.csv", threading.Event()

    def copy_slowly():
        while not done.wait(0.02):
            with path.open("a") as file:
                file.write("\n")

    copier = threading.Thread(target=copy_slowly)
    copier.start()
    time.sleep(0.1)
    try:
        assert (corrected.run().codes(), corrected.kg("VOC")) == ({"still_arriving"}, close_to(106))
    finally:
        done.set()
        copier.join()
    assert corrected.run().kg("VOC") == close_to(212)


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda content: content[:5000], lambda content: content[:-9999] + b"x" * 9999])
def test_a_corrupt_warehouse_is_rebuilt(corrected, damage):
    for name in ("warehouse/warehouse.duckdb", ".dagster/history/runs.db"):
        corrected.write(name, damage((corrected.path / name).read_bytes()))
    result = corrected.command("run", *THROUGH)
    assert (result.status, "Rebuilding it from the archive" in result.text) == (0, True)
    assert_recovers(corrected)


@pytest.mark.slow
def test_huge_and_corrupt_files_are_refused_under_a_memory_cap_and_the_rest_go_on(corrected):
    corrected.write("feeds/stray.xlsx", xlsx([["a"]], change=lambda book: book["S0"].cell(1048576, 16384, "x")))
    corrected.write("feeds/half.xlsx", xlsx([["a"]])[:900])
    corrected.feed("P,9999-12,MIX,,1,kg", name="far.csv")
    with (corrected.path / "feeds/huge.csv").open("wb") as file:
        file.truncate(20_000_000_000)
    prelude = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (3 * 10**9,) * 2)"
    assert finish(start("run", corrected.path, *THROUGH, prelude=prelude)).status == 1
    assert (corrected.codes(), corrected.kg("VOC")) == ({"too_large", "unreadable_file", "future_month"}, close_to(212))


def test_an_invalid_registry_leaves_the_earlier_output(corrected):
    before = corrected.published.read_bytes()
    corrected.registry(
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,MIX,A,organic,100\nP,MIX,B,organic,0.95"
    )
    result = corrected.command("run", *THROUGH)
    assert result.status == 2
    assert [line.split(":")[0].strip() for line in result.text.splitlines()[1:]] == [
        f"registry/controls.csv, row {n}" for n in (2, 3)
    ]
    assert corrected.published.read_bytes() == before
