"""A made-up company as version 1.0.0 (commit 08e06de) left it, with its warehouse and published file.

One feed has months across, and for unit MIX an Actual row (1,000 and 2,000 tonnes) and a Budget row (1,200 and 1,800).
That version added the two. MIX2 mixes 500 tonnes a month. January is closed.
"""

import shutil
from pathlib import Path

import duckdb
import pytest

from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger
from rubber_pipelines import product
from tests.support import MIXING_VOC, close_to, finish, start


@pytest.fixture
def stored(company):
    shutil.unpack_archive(Path(__file__).with_name("version-1.0.0.tar.xz"), company.path, filter="data")
    return company


@pytest.mark.slow
def test_commands_work_or_say_to_run_first(stored):
    assert stored.command("verify").status == 0
    for arguments in (
        ["explain", "P", "2025-01", "VOC"],
        ["report"],
        ["export"],
        ["diff"],
        ["headroom"],
        ["screen"],
        ["close", "2025-02", "--by", "Tester"],
    ):
        result = stored.command(*arguments)
        assert result.status == 0 or "Run the inventory first" in result.text, (arguments, result.text)
    assert stored.command("withdraw", "feeds/plain.csv", "--reason", "Test").status == 0
    assert "MIX2" not in stored.by_unit("VOC")
    assert stored.command("verify", "--all").status == 0


@pytest.mark.slow
def test_the_first_run_restates_the_closed_month_and_says_why(stored):
    result = stored.command("run", "--through", "2025-02")
    assert "went from version 1.0.0 to" in result.text
    [(closed, now, cause)] = stored.rows(
        "SELECT closed_kg, current_kg, cause FROM restatements WHERE pollutant_id = 'VOC'"
    )
    assert [closed, now] == close_to([1000 * tonnes * MIXING_VOC for tonnes in (2700, 1500)])
    assert "That moved" in result.text
    assert "went from version 1.0.0 to" in cause
    assert "feeds/plan-and-actual.csv is now read differently" in cause
    result = stored.command("verify")
    # February's PM, at 3.21e-4: 4,300 tonnes then, and 2,500 now.
    assert (result.status, "from 1,380.3 kg to 802.5 kg (-41.9%)" in result.text) == (0, True), result.text


def test_versions_know_which_release_received_them(stored):
    stored.feed("P,2025-03,MIX,,1,tonne", name="new.csv")
    feeds = Inputs(Ledger(stored.run("2025-03").path / "archive").entries).feeds
    assert [each.path for each in feeds if not each.is_from_first_release] == ["feeds/new.csv"]


@pytest.mark.parametrize(
    ("statement", "has_warehouse", "words"),
    [
        ("UPDATE limit_status SET value = 1", True, "limit_status differs"),
        ("UPDATE monthly_emissions SET stack_kg = 1 WHERE pollutant_id = 'VOC'", False, "P 2025-01-01 VOC"),
        ("UPDATE rolling_emissions SET emitted_lb = 1 WHERE pollutant_id = 'HAP'", False, "P 2025-01-01 HAP"),
        ("UPDATE _throughput SET quantity = 1", False, "their own lines"),
    ],
)
def test_an_altered_figure_fails_before_the_first_run(stored, statement, has_warehouse, words):
    with duckdb.connect(stored.published) as connection:
        connection.execute(statement)
    if not has_warehouse:
        shutil.rmtree(stored.path / "warehouse")
    result = stored.command("verify")
    assert (result.status, words in result.text) == (1, True), result.text


def test_report_works_before_the_first_run_where_nothing_moves(company, monkeypatch):
    company.one_plant().feed("P,2025-01,MIX,,1,tonne")
    with duckdb.connect(company.run().published) as connection:
        connection.execute("DROP TABLE close_reasons; DROP TABLE doubts")  # version 1.0.0 had neither
    monkeypatch.setattr(product, "calculation_fingerprint", lambda: "later")
    assert company.command("report").status == 0
    assert len(list(company.path.glob("output/reports/2025-01/*.xlsx"))) == 1


def test_a_corrected_constant_does_not_make_the_earlier_file_wrong(stored):
    prelude = "import schemas.measures; schemas.measures.KG_PER_LB = 0.46"
    result = finish(start("verify", stored.path, prelude=prelude))
    assert result.status == 0, result.text
