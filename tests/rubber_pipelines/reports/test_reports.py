import csv
from itertools import pairwise

import duckdb
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from rubber_pipelines.reports.rendering import in_words
from schemas.months import add_months
from tests.support import LB, Folder, close_to, libreoffice, month

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"
MONTHS = [add_months(month("2023-01"), step) for step in range(26)]


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """A plant with awkward names, which missed 2024-06."""
    folder = Folder(tmp_path_factory.mktemp("reports")).registry(
        plants=f"plant_id,name,country,first_month\n../{SCRIPT},{FORMULA},US,2023-01",
        units=f"plant_id,unit_id,process,capture_pct\n../{SCRIPT},{FORMULA},mixing,90",
        controls=(
            "plant_id,unit_id,device_id,target,efficiency_pct\n"
            f"../{SCRIPT},{FORMULA},'); DROP TABLE plants; --,organic,50"
        ),
        limits=(
            "limit_id,plant_id,pollutant,period,limit,limit_unit,comparator,citation\n"
            f"{SCRIPT},../{SCRIPT},VOC,rolling_12,1,lb,<,<r>x</r>"
        ),
    )
    rows = [
        f"../{SCRIPT},{when:%Y-%m},{FORMULA},[red]x,{1000 + at},tonne" for at, when in enumerate(MONTHS) if at != 17
    ]
    folder.feed(*rows)
    folder.feed("Nowhere,2025-01,OVEN-9,,1,kg", name="bad.csv")
    folder.run("2025-02")
    assert folder.command("close", "2025-02", "--by", FORMULA, "--reason", SCRIPT).status == 0
    return folder


@pytest.fixture(scope="module")
def workbook(company):
    [path] = (company.path / "output/reports/2025-02").iterdir()
    return path


def assert_equals_the_database(company, path):
    book = CalamineWorkbook.from_path(path)
    rows = book.get_sheet_by_name("Emissions").to_python()
    pairs = [(row, below) for row, below in pairwise(rows) if row[2] == "Month"]
    names = [below[0].removeprefix("CAS ") or row[0].removeprefix("Total ") for row, below in pairs]
    assert names[:3] == ["HAP", "VOC", "PM"]
    query = (
        "SELECT emitted_short_tons FROM rolling_emissions WHERE pollutant_id = $name AND month > '2024-02-01' "
        "ORDER BY month"
    )
    for name, (monthly, rolling) in zip(names, pairs, strict=True):
        assert rolling[-12:] == close_to([tons for (tons,) in company.rows(query, name=name)])
        assert monthly[-9] == "no data"
    wholes = [row[-1] for row in book.get_sheet_by_name("By unit").to_python() if row[0] == "Whole plant"]
    assert wholes == close_to([company.rows(query, name=name)[-1][0] for name in names[:3]])
    steps = book.get_sheet_by_name("Basis").to_python()
    assert next(each for row in steps if row[0] == "Emitted, lb" for each in row[1:] if each) == close_to(
        1025 * 0.106 * 0.55 / LB
    )


def test_the_record_has_live_formulas_with_stored_values(company, workbook):
    assert_equals_the_database(company, workbook)
    cells = [cell for sheet in openpyxl.load_workbook(workbook) for row in sheet for cell in row]
    formulas, texts = ([cell.value for cell in cells if cell.data_type == kind] for kind in "fs")
    assert "SUM(O6:Z6)/2000" in "".join(formulas)
    assert FORMULA not in formulas
    assert {FORMULA, SCRIPT, "<r>x</r> "} <= set(texts)


@pytest.mark.external
def test_libreoffice_recalculates_the_same_figures(company, workbook, tmp_path):
    openpyxl.load_workbook(workbook).save(tmp_path / "bare.xlsx")  # which drops the stored values
    assert_equals_the_database(company, libreoffice(tmp_path / "bare.xlsx", "xlsx", tmp_path / "out"))


def test_the_overview_is_self_contained_and_names_stay_text(company):
    page = (company.path / "output/reports/overview.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert [text for text in ("<script", "http:", "https:", "src=") if text in page] == []
    assert all(text in page for text in ("Late for June 2024", "feeds/bad.csv", "Deviations"))


def test_a_message_names_the_set_ups_sheet_and_leaves_a_files_path_alone():
    assert in_words("Add it in registry/materials.") == "Add it on the set-up sheet materials."
    assert in_words("As in registry/materials.csv, row 2.") == "As in registry/materials.csv, row 2."


def test_the_terminal_shows_names_as_they_are(company):
    assert "[red]x" in company.command("explain", f"../{SCRIPT}", "2025-02", "VOC").text


def test_export(company, tmp_path):
    for kind in ("csv", "parquet"):
        assert company.command("export", "--format", kind, "--output", tmp_path).status == 0
    assert next(csv.DictReader((tmp_path / "plants.csv").read_text().splitlines()))["name"] == f"'{FORMULA}"
    assert duckdb.read_parquet(str(tmp_path / "plants.parquet")).fetchall()[0][1] == FORMULA
    for kind in ("csv", "parquet"):
        query = "SELECT emitted_kg FROM {} WHERE pollutant_id = 'VOC' ORDER BY month"
        assert duckdb.sql(query.format(f"'{tmp_path}/monthly_emissions.{kind}'")).fetchall() == company.rows(
            query.format("monthly_emissions")
        )
    assert "Did you mean 'emission_lines'" in company.command("export", "--table", "emision_lines").text
