import json
import shutil

import duckdb
import pytest

from schemas.tables.catalog import TABLES
from tests.support import MIXING_VOC, Folder, close_to, month


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Edition 1, with February closed on it; 2 corrects January; 3 adds a control from February."""
    company = Folder(tmp_path_factory.mktemp("history")).one_plant()
    company.feed("P,2025-01,MIX,,1000,tonne", name="jan.csv")
    company.feed("P,2025-02,MIX,,2000,tonne", name="feb.csv")
    company.run("2025-03").run("2025-03")
    assert company.command("close", "2025-02", "--by", "Tester").status == 0
    company.feed("P,2025-01,MIX,,1500,tonne", name="jan.csv")
    company.run("2025-03")
    company.registry(
        controls="plant_id,unit_id,device_id,target,efficiency_pct,first_month\nP,MIX,RTO,organic,50,2025-02"
    )
    return company.run("2025-03")


@pytest.fixture
def copy(history, tmp_path):
    return Folder(shutil.copytree(history.path, tmp_path / "copy"))


def test_only_a_change_makes_an_edition(history):
    assert history.rows("SELECT edition FROM editions ORDER BY 1") == [(1,), (2,), (3,)]
    assert history.value("SELECT count(*) FROM _figure_changes WHERE edition = 3 AND month = '2025-01-01'") == 0


def test_figures_as_known_at_a_time(history):
    query = """
        SELECT rolling_kg FROM emissions_history, (SELECT created_at FROM editions WHERE edition = $edition)
        WHERE pollutant_id = 'VOC' AND month = '2025-02-01'
            AND known_from <= created_at AND coalesce(known_until > created_at, true)
    """
    assert [history.value(query, edition=n) for n in (1, 2, 3)] == close_to(
        [kg * MIXING_VOC for kg in (3e6, 3.5e6, 2.5e6)]
    )


def test_closed_figures_remain_and_the_change_is_a_restatement(history):
    assert history.kg("VOC", "2025-02", table="closed_emissions") == close_to(212)
    [(*masses, cause)] = history.rows(
        "SELECT closed_kg, current_kg, closed_rolling_kg, current_rolling_kg, cause FROM restatements "
        "WHERE pollutant_id = 'VOC'"
    )
    assert masses == close_to([212, 106, 318, 265])
    assert cause == "Edition 2: feeds/jan.csv was changed; Edition 3: registry/controls.csv was changed"


def test_what_close_refuses(copy):
    for arguments, words in (
        (["2025-02", "--by", "x"], "was closed by Tester"),
        (["2025-04", "--by", "x"], "runs through 2025-03"),
        (["2024-04", "--by", "x"], "nothing to close"),
        (["2025-03", "--by", "x"], "state a reason"),
        (["2025-01", "--by", " "], "Give the name"),
    ):
        result = copy.command("close", *arguments)
        assert (result.status, words in result.text) == (2, True)
    copy.feed("P,2025-03,MIX,,5,tonne", name="unseen.csv")
    assert copy.command("close", "2025-03", "--by", "x", "--reason", "Plant flooded").status == 0
    assert copy.rows("SELECT reason FROM closed_months WHERE month = '2025-03-01'") == [("Plant flooded",)]
    assert copy.kg("VOC", "2025-03", table="closed_emissions") is None
    assert copy.command("verify").status == 0


def test_counting_through_an_earlier_month_restates_nothing(copy):
    assert copy.run("2025-01").rows("FROM restatements") == []


def test_diff(history):
    text = history.command("diff", 1, 2).text
    for words in (
        "P 2025-01: feeds/jan.csv was changed",
        "VOC: 106 kg -> 159 kg",
        "rolling totals of 2025-02, 2025-03",
    ):
        assert words in text
    assert "P 2025-02: registry/controls.csv was changed" in history.command("diff").text
    assert history.command("diff", 1, 9).status == 2


def test_explain(history):
    text = history.command("explain", "p", "2025-02", "voc").text
    for words in (
        "265 kg",
        "2025-01  350.535 lb",
        "feeds/feb.csv, row 2",
        "2,000 tonnes x 2,204.62",
        "0.000106",
        "Table 5",
        "RTO 50%",
    ):
        assert words in text
    assert "Carbon disulfide: x 1.36e-05" in history.command("explain", "P", "2025-02", "HAP").text
    assert "missing: MIX" in history.command("explain", "P", "2025-03", "toluene", "--all").text
    assert "No factor for Aniline" in history.command("explain", "P", "2025-02", "aniline").text
    assert [
        history.command("explain", *each).status
        for each in (("Q", "2025-02", "VOC"), ("P", "2030-01", "VOC"), ("P", "2025-02", "?"))
    ] == [2] * 3


def test_verify_needs_only_the_archive_and_the_published_file(copy):
    for name in ("feeds", "registry", "warehouse"):
        shutil.rmtree(copy.path / name)
    assert copy.command("verify", "--all").status == 0


def alter_feed(company):
    digest = company.value("SELECT min(sha256) FROM input_files WHERE source_file = 'feeds/jan.csv'")
    (company.path / "archive/files" / digest[:2] / digest).write_text("altered")


def alter_ledger(company):
    path = company.path / "archive/ledger/000002.json"
    path.write_text(path.read_text().replace("Tester", "Other"))


def alter_published(statement):
    def alter(company):
        with duckdb.connect(company.published) as connection:
            connection.execute(statement)

    return alter


@pytest.mark.parametrize(
    ("alter", "words"),
    [
        (alter_feed, "feeds/jan.csv"),
        (alter_ledger, "000002.json"),
        (lambda company: (company.path / "archive/ledger/000004.json").unlink(), "editions differs"),
        (
            alter_published("UPDATE rolling_emissions SET emitted_kg = emitted_kg * 0.999 WHERE pollutant_id = 'PM'"),
            "P 2025-01-01 PM",
        ),
        (
            alter_published("UPDATE closed_emissions SET emitted_kg = 1 WHERE pollutant_id = 'HAP'"),
            "closed_emissions differs",
        ),
        (alter_published("UPDATE _throughput SET quantity = 1"), "feeds/feb.csv"),
        (alter_published("CREATE OR REPLACE MACRO as_lb(kg) AS kg"), "as_lb"),
        (lambda company: company.published.unlink(), "does not exist"),
    ],
)
def test_verify_names_what_was_altered(copy, alter, words):
    alter(copy)
    result = copy.command("verify")
    assert (result.status, words in result.text) == (1, True)


@pytest.mark.slow
def test_the_archive_restores_everything(history, copy):
    for name in ("warehouse", "output"):
        shutil.rmtree(copy.path / name)
    copy.run("2025-03")
    for table in TABLES:
        if table.is_public:
            assert copy.rows(f"FROM {table.name} ORDER BY ALL") == history.rows(f"FROM {table.name} ORDER BY ALL"), (
                table.name
            )


def test_a_lost_archive_does_not_overwrite_the_record(copy):
    shutil.rmtree(copy.path / "archive")
    result = copy.command("run")
    assert (result.status, "Restore it" in result.text) == (2, True)
    assert copy.value("SELECT max(month) FROM closed_months") == month("2025-02")


@pytest.mark.parametrize("arguments", [["run"], ["verify"], ["close", "2025-01", "--by", "x"], ["diff"]])
def test_a_newer_store_is_refused_untouched(copy, arguments):
    copy.write("archive/format.json", json.dumps({"format": 2}))
    before = {path: path.read_bytes() for path in copy.path.rglob("*") if path.is_file()}
    result = copy.command(*arguments)
    assert (result.status, "newer rubber-pipelines" in result.text) == (2, True)
    assert {path: path.read_bytes() for path in copy.path.rglob("*") if path.is_file()} == before
