"""A later release is played by patching the product and giving it another fingerprint."""

import shutil
import subprocess
import sys
from dataclasses import replace

import duckdb
import pytest

import rubber_pipelines
from factor_assets import library
from plant_feeds.archive.blobs import Blobs
from plant_feeds.registry import assets as registry_assets
from rubber_pipelines import product
from rubber_pipelines.run import session
from schemas.problems import Finding, UserError
from schemas.storage.store import Store
from schemas.tables.calculation import Factor
from tests.support import ROOT, Folder, close_to, month

NOW = rubber_pipelines.__version__


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    """106 kg of VOC in January, which is closed, and 212 kg in February."""
    company = Folder(tmp_path_factory.mktemp("upgrades")).one_plant()
    company.feed("P,2025-01,MIX,,1000,tonne", name="jan.csv")
    company.feed("P,2025-02,MIX,,2000,tonne", name="feb.csv")
    assert company.run("2025-02").command("close", "2025-01", "--by", "Tester").status == 0
    return company


@pytest.fixture
def upgraded(before, tmp_path, monkeypatch):
    monkeypatch.setattr(product, "calculation_fingerprint", lambda: "later")
    return Folder(shutil.copytree(before.path, tmp_path / "company"))


def double_the_factors(monkeypatch):
    def doubled(store, table, rows, real=Store.replace):
        if table is Factor.table:
            rows = [row if isinstance(row, dict) else vars(row) for row in rows]
            rows = [{**row, "factor": row["factor"] * 2} for row in rows]
        real(store, table, rows)

    monkeypatch.setattr(Store, "replace", doubled)


def verified(company, *words):
    result = company.command("verify", "--all")
    assert result.status == 0, result.text
    assert [each for each in words if each not in result.text] == [], result.text
    return result.text


def restated(company):
    [row] = company.rows("SELECT closed_kg, current_kg, cause FROM restatements WHERE pollutant_id = 'VOC'")
    return row


@pytest.mark.slow
def test_a_corrected_formula_under_the_same_version_number(upgraded, monkeypatch):
    double_the_factors(monkeypatch)
    # PM is the largest: 2,000 tonnes at 3.21e-4.
    size = "the largest change is PM at P in 2025-02, from 642 kg to 1,284 kg (+100%)"
    verified(upgraded, size, "After the next `rubber-pipelines run`")
    refused = upgraded.command("close", "2025-02", "--by", "Tester")
    assert (refused.status, "Run the inventory first" in refused.text) == (2, True)
    result = upgraded.command("run", "--through", "2025-02")
    cause = f"the calculation was changed within rubber-pipelines {NOW}"
    assert (result.status, f"Since edition 1, {cause}. That moved" in result.text, size in result.text) == (
        0,
        True,
        True,
    )
    assert restated(upgraded) == (close_to(106), close_to(212), f"Edition 2: {cause}")
    assert size in upgraded.message("upgrade")
    assert "After the next" not in verified(upgraded, f"Since edition 1 was made, {cause}", size)


@pytest.mark.slow
def test_a_stricter_reader(upgraded, monkeypatch):
    monkeypatch.setattr(rubber_pipelines, "__version__", "9.0.0")
    real = Blobs.read
    monkeypatch.setattr(Blobs, "read", lambda *arguments: real(*arguments).replace(b",1000,tonne", b",1000,furlong"))
    verified(upgraded, "PM at P in 2025-01, from 321 kg to no data")
    closed, now, cause = restated(upgraded.run("2025-02"))
    assert (closed, now) == (close_to(106), None)
    assert "feeds/jan.csv no longer counts" in cause
    assert f"rubber-pipelines went from version {NOW} to 9.0.0" in cause
    verified(upgraded, "from 321 kg to no data")


@pytest.mark.slow
def test_a_new_shipped_factor_set(upgraded, monkeypatch):
    files = library.shipped_files()
    monkeypatch.setitem(files, "library/made_up.csv", files["library/rma_1995.csv"])
    monkeypatch.setattr(library, "SHIPPED_SETS", (*library.SHIPPED_SETS, "made_up"))
    verified(upgraded)
    upgraded.registry(units="plant_id,unit_id,process\nP,MIX,mixing\n\n")
    assert "That moved no figure." in upgraded.command("run", "--through", "2025-02").text
    assert upgraded.value("SELECT count(*) FROM emission_factors WHERE factor_set = 'made_up'") > 0
    assert upgraded.rows("FROM restatements") == []
    verified(upgraded)


@pytest.mark.slow
def test_a_stricter_registry_rule(upgraded, monkeypatch):
    def stricter(files, *others, real=registry_assets.load_registry):
        if b",Plant," in files["registry/plants.csv"]:
            finding = Finding(code="invalid_row", source_file="registry/plants.csv", message="Give a real name.")
            raise UserError("The registry is wrong.", [finding])
        return real(files, *others)

    monkeypatch.setattr(registry_assets, "load_registry", stricter)
    for arguments in (("close", "2025-02", "--by", "T"), ("withdraw", "feeds/feb.csv", "--reason", "Test")):
        result = upgraded.command(*arguments)
        assert (result.status, "Run the inventory first" in result.text) == (2, True)
    with pytest.raises(UserError, match="Give a real name"):
        upgraded.run("2025-02")
    verified(upgraded, "can no longer be calculated (registry/plants.csv: Give a real name)")
    upgraded.write(
        "registry/plants.csv", (upgraded.path / "registry/plants.csv").read_text().replace("Plant,", "Akron,")
    )
    verified(upgraded.run("2025-02"), "Since edition 1 was made", "Its stored figures stand")
    assert upgraded.rows("FROM withdrawals") == []


@pytest.mark.slow
def test_an_upgrade_that_moves_nothing_stops_nothing_and_is_blamed_for_nothing(upgraded):
    assert upgraded.command("close", "2025-02", "--by", "Tester").status == 0
    verified(upgraded)
    upgraded.feed("P,2025-03,MIX,,1,tonne", name="mar.csv")
    upgraded.run("2025-03").run("2025-03")
    assert upgraded.rows("SELECT edition, calculation_sha256 = 'later' FROM editions ORDER BY 1") == [
        (1, False),
        (2, True),
    ]
    assert upgraded.rows("SELECT cause FROM edition_causes WHERE edition = 2") == [("feeds/mar.csv came in",)]
    assert "upgrade" not in upgraded.codes("warning")


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE rolling_emissions SET emitted_kg = emitted_kg * 0.999 WHERE pollutant_id = 'PM'", "P 2025-01-01 PM"),
        ("UPDATE closed_emissions SET emitted_kg = 1", "closed_emissions differs"),
        ("UPDATE plants SET name = 'Other'", "byte for byte"),
    ],
)
def test_an_altered_file_still_fails_before_the_first_run(upgraded, statement, words):
    with duckdb.connect(upgraded.published) as connection:
        connection.execute(statement)
    result = upgraded.command("verify")
    assert (result.status, words in result.text) == (1, True), result.text


def test_the_same_product_must_arrive_at_the_same_figures(before, monkeypatch):
    double_the_factors(monkeypatch)
    result = before.command("verify")
    assert (result.status, "Edition 1 differs from its recalculation" in result.text) == (1, True)


def test_a_closed_figure_must_be_that_of_its_edition(upgraded, monkeypatch):
    double_the_factors(monkeypatch)
    with session.Session(upgraded.path, month("2025-02")) as forging:
        forging.build("findings")
        ledger = forging._open()[1]
        ledger.entries, ledger._staged = ledger.entries[: ledger.committed], []
        forging.freeze(month("2025-02"), "Forger", "Not what was published")
    assert "The closed figures differ" in upgraded.command("verify").text


def test_a_new_library_is_a_change_of_product():
    now = product.Product.installed()
    earlier = replace(now, libraries={**now.libraries, "duckdb": "0.1"})
    assert now.change_from(earlier) == f"duckdb went from version 0.1 to {duckdb.__version__}"
    assert now.change_from(now) is None


def test_the_fingerprint_follows_the_calculation_and_not_the_pages(tmp_path):
    for package in ("schemas", "plant_feeds", "factor_assets", "rubber_pipelines"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    code = "from rubber_pipelines.product import calculation_fingerprint as f; print(f(), end='')"
    for name, is_same in (("cli/audit.py", True), ("record/sql/figures.sql", False)):
        with (tmp_path / "rubber_pipelines" / name).open("a") as file:
            file.write("\n")
        seen = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
        assert (seen == product.calculation_fingerprint()) == is_same


def test_a_file_that_can_only_now_be_read_is_not_said_to_have_come_in(company, monkeypatch):
    company.one_plant().feed("P,2025-01,MIX,,1000,furlong")
    company.run()
    monkeypatch.setattr(rubber_pipelines, "__version__", "9.0.0")
    real = Blobs.read
    monkeypatch.setattr(Blobs, "read", lambda *arguments: real(*arguments).replace(b",furlong", b",tonne"))
    assert company.run().rows("SELECT cause FROM edition_causes WHERE edition = 2 ORDER BY 1") == [
        ("feeds/feed.csv now counts",),
        (f"rubber-pipelines went from version {NOW} to 9.0.0",),
    ]


@pytest.mark.slow
def test_a_status_that_changes_with_no_figure_is_told(company, monkeypatch):
    limits = "limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\nCAP,P,VOC,month,100,kg,<=\n"
    company.one_plant(limits=limits).feed("P,2025-01,MIX,,1000,tonne")  # 106 kg
    with duckdb.connect(company.run().published) as connection:
        connection.execute("UPDATE limit_status SET status = 'ok'")  # as an earlier product had it
    monkeypatch.setattr(rubber_pipelines, "__version__", "9.0.0")
    told = "limit CAP at P went from ok to exceeded for 2025-01"
    assert told in company.command("run", "--through", "2025-01").text
    assert told in company.run().message("upgrade")
    verified(company)
