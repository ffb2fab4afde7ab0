"""Each plant's record and page: what they hold, and that they hold nothing of another plant."""

import html
import re
import shutil
import subprocess
from datetime import date
from itertools import pairwise

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from rubber_pipelines.reports.charts import Point, _heights
from rubber_pipelines.reports.limit_wording import figures
from rubber_pipelines.reports.names import Names
from rubber_pipelines.reports.plant_pages import plant_pages
from rubber_pipelines.reports.plant_status import plant_statuses
from rubber_pipelines.reports.trends import limit_trends
from rubber_pipelines.run.session import Session
from rubber_pipelines.warehouse.publishing import read_published
from schemas.months import month_range
from schemas.problems import Finding, UserError
from schemas.tables.compliance import LimitStatus
from tests.support import MIXING_PM, MIXING_VOC, Folder, close_to, libreoffice, month

MONTHS = month_range(month("2024-01"), month("2025-03"))
NAMES = {"AKRON": "Akron tire", "BOISE": "Boise hose", "CAIRNS": "Cairns retread", "DOVER": "Dover belts"}


@pytest.fixture(scope="module")
def unclosed(tmp_path_factory):
    """AKRON is whole, and mixes twice as much in March. BOISE and CAIRNS lack March. DOVER opened in January."""
    folder = Folder(tmp_path_factory.mktemp("plants")).registry(
        plants="""
            plant_id,name,country,first_month,is_new_plant,address,permit
            AKRON,Akron tire,US,2024-01,false,1 Main Street,PTI-77
            BOISE,Boise hose,US,2024-01,false,,
            CAIRNS,Cairns retread,AU,2024-01,false,,
            DOVER,Dover belts,US,2025-01,true,,
        """,
        units="""
            plant_id,unit_id,name,process,capture_pct,scc,capacity_per_hour,capacity_unit
            AKRON,MIX,Big mixer,mixing,90,30800127,,
            AKRON,DIP,Dip tank,solvent_use,,,,
            BOISE,M,,mixing,,,1000,lb
            CAIRNS,M,,mixing,,,,
            DOVER,M,,mixing,,,,
        """,
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nAKRON,MIX,BAG,particulate,99",
        materials="material_id,name,kind,source\nGLUE,Black cement,solvent,Data sheet of 2024-05-01",
        contents="material_id,pollutant,weight_pct\nGLUE,Toluene,20\nGLUE,Heptane,50",
        limits="""
            limit_id,plant_id,unit_ids,pollutant,period,limit,limit_unit,comparator,basis
            HAP,AKRON,,HAP,rolling_12,10,short_ton,<,
            Baghouse,AKRON,MIX,PM,month,95,%,>=,reduction
            Cap,DOVER,,VOC,rolling_12,10,short_ton,<,
        """,
    )
    folder.write("settings.toml", '[company]\nname = "B&G Rubber"')
    rows = [f"AKRON,{when:%Y-%m},MIX,,{2 if when == MONTHS[-1] else 1}000000,lb" for when in MONTHS]
    rows += [f"AKRON,{when:%Y-%m},DIP,GLUE,1000,lb" for when in MONTHS]
    rows += [f"{plant},{when:%Y-%m},M,,500,tonne" for plant in ("BOISE", "CAIRNS") for when in MONTHS[:-1]]
    folder.feed(*rows, *(f"DOVER,{when:%Y-%m},M,,300000,lb" for when in MONTHS[-3:]))
    return folder.run("2025-03")


@pytest.fixture(scope="module")
def closed(unclosed, tmp_path_factory):
    folder = Folder(shutil.copytree(unclosed.path, tmp_path_factory.mktemp("closed") / "company"))
    arguments = ("2025-03", "--by", "Pat", "--plant-reason", "boise=Scale broken")
    refused = folder.command("close", *arguments)
    assert (refused.status, "CAIRNS" in refused.text, "BOISE" in refused.text) == (2, True, False)
    assert folder.command("close", *arguments, "--plant-reason", "CAIRNS=Flooded").status == 0
    return folder


def record(folder, plant):
    return folder.path / f"output/reports/2025-03/{plant}-edition-1.xlsx"


def sheet(folder, plant, name):
    return CalamineWorkbook.from_path(record(folder, plant)).get_sheet_by_name(name).to_python()


def filled(folder, plant, name):
    """Where tables follow one another, a cell may take several columns."""
    return [own for row in sheet(folder, plant, name) if (own := [cell for cell in row if cell != ""])]


def words_of(path):
    if path.suffix == ".html":
        return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<.*?>", " ", path.read_text("utf-8"))).split())
    book = CalamineWorkbook.from_path(path)
    return " ".join(
        str(cell) for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row
    )


def test_a_record_and_a_page_tell_of_their_own_plant_alone(closed):
    reasons = {"BOISE": "Scale broken", "CAIRNS": "Flooded"}
    for plant, name in NAMES.items():
        others = [word for each in NAMES if each != plant for word in (each, NAMES[each], reasons.get(each)) if word]
        for path in (record(closed, plant), closed.path / f"output/reports/plants/{plant}.html"):
            text = words_of(path)
            assert (name in text, "B&G Rubber" in text, [word for word in others if word in text]) == (True, True, [])
            assert not re.search(r"rolling_12|short_ton|process_mean|solvent_use", text)
        assert reasons.get(plant, "") in words_of(record(closed, plant))
    assert closed.value("SELECT reason FROM closed_months") == "BOISE: Scale broken\nCAIRNS: Flooded"


@pytest.mark.slow
def test_one_reason_for_several_plants_closes_the_month_but_is_in_no_record(unclosed, tmp_path):
    folder = Folder(shutil.copytree(unclosed.path, tmp_path / "company"))
    with Session(folder.path) as session:
        for reasons, edition, message in (({"BOYSE": "x"}, 0, "Did you mean 'BOISE'"), ({}, 7, "figures changed")):
            with pytest.raises(UserError, match=message):
                session.close_month(month("2025-03"), "Pat", "Both late", reasons, edition)
    assert "BOISE, CAIRNS have none" in folder.command("close", "2025-03", "--by", "Pat", "--reason", "Both late").text
    assert folder.value("SELECT reason FROM closed_months") == "Both late"
    assert [plant for plant in NAMES if "Both late" in words_of(record(folder, plant))] == []


def test_the_summary_says_whose_it_is_and_where_to_sign(closed):
    rows = {row[0]: row[1:] for row in sheet(closed, "AKRON", "Summary")}
    facts = [rows[name][0] for name in ("Company", "Plant", "Address", "Permit")]
    assert facts == ["B&G Rubber", "Akron tire (AKRON)", "1 Main Street", "PTI-77"]
    assert rows["Baghouse"][1:4] == [close_to(90 * 0.99), "at least 95%", "not met"]
    assert "Responsible official" in rows
    assert "Outside a limit in the 12 months: Baghouse, in Apr 2024 to Mar 2025. See the sheet Compliance." in rows


def test_the_annual_sheet_is_by_unit_and_pollutant(closed):
    rows = {(row[7], row[0]): row for row in sheet(closed, "AKRON", "Annual")}
    tons = 4_000_000 / 2000  # January to March
    stack, fugitive = tons * MIXING_PM * 0.9 * 0.01, tons * MIXING_PM * 0.1
    assert rows["MIX", "PM"][8:] == ["30800127", close_to(tons), "short tons"]
    assert rows["MIX", "PM"][2:6] == ["published factor", *map(close_to, (stack, fugitive, stack + fugitive))]
    assert rows["DIP", "Toluene (108-88-3)"][1:3] + rows["DIP", "Heptane (142-82-5)"][1:2] == [
        "yes",
        "material balance",
        "no",
    ]
    assert rows["DIP", "Toluene (108-88-3)"][6] == close_to(600)
    assert rows["Whole plant", "VOC"][6] == close_to(3000 * 0.7 + 4_000_000 * MIXING_VOC)
    assert (
        "",
        "Big mixer (MIX): mixing (combined). SCC 30800127. Throughput 2,000 short tons, from 4,000,000 lb reported.",
    ) in rows
    assert "July 2024 to March 2025" in sheet(closed, "CAIRNS", "Annual")[0][0]


def test_units_and_contents_have_their_names_and_data_sheets(closed):
    mixer = [row for row in sheet(closed, "AKRON", "By unit") if row[0] == "Big mixer (MIX)"][1]
    assert mixer[-3:] == close_to([1e6 * MIXING_VOC, 2e6 * MIXING_VOC, 13e6 * MIXING_VOC / 2000])
    rows = filled(closed, "AKRON", "Basis")
    assert ["Toluene (108-88-3)", "yes", 20, "Data sheet of 2024-05-01", "registry/contents.csv, row 2"] in rows
    assert "Black cement (GLUE): solvent" in [row[0] for row in rows]


def test_every_factor_is_listed_once_under_its_unit_with_a_source(closed):
    rows = filled(closed, "AKRON", "Basis")
    starts = [row[0] for row in rows]
    own = rows[starts.index("Big mixer (MIX)", starts.index("Emission factors")) : starts.index("No.")]
    cells = [cell for row in own for cell in row]
    factors = closed.rows(
        "SELECT DISTINCT name, published_factor FROM emission_lines JOIN pollutants USING (pollutant_id) "
        "WHERE plant_id = 'AKRON' AND unit_id = 'MIX' AND counts_as_hap AND factor > 0"
    )
    assert len(factors) > 20
    assert [name for name, factor in factors if [*pairwise(cells)].count((name, factor)) != 1] == []
    number = int(re.fullmatch(r"Mean for the process\. Rated E\. See \[(\d+)\]\.", own[1][0])[1])
    assert "NPI Emission Estimation Technique Manual" in next(row[1] for row in rows if row[0] == number)


def test_a_missing_month_is_no_zero_and_marks_every_total_that_it_is_in(closed):
    book = openpyxl.load_workbook(record(closed, "BOISE"), data_only=True)
    rows = [row for row in book["By unit"] if row[0].value in ("M", "Whole plant") and row[1].value]
    assert {(row[-2].value, "≥" in row[-1].number_format) for row in rows} == {("no data", True)}
    assert all("≥" in row[5].number_format for row in book["Annual"] if row[7].value == "M")
    assert ["Mar 2025", "M", "Figures are missing."] in [row[:3] for row in filled(closed, "BOISE", "Compliance")]
    whole = openpyxl.load_workbook(record(closed, "AKRON"))
    assert not any(
        "≥" in cell.number_format for name in ("Summary", "By unit", "Annual") for row in whole[name] for cell in row
    )


def test_the_companys_change_leaves_out_late_and_new_plants(unclosed):
    text = words_of(unclosed.path / "output/reports/overview.html")
    # AKRON mixed 1,000,000 lb more than a year before: 106 lb of VOC.
    assert "+0.053 short tons since last month at the 1 of 4 plants that can be compared" in text
    assert "HAP HAP" not in text and "The HAP limit" in text


def test_screening_is_shown_only_where_it_was_set_up(unclosed):
    pages = {plant: words_of(unclosed.path / f"output/reports/plants/{plant}.html") for plant in NAMES}
    assert [plant for plant, text in pages.items() if "Potential to emit" in text] == ["BOISE"]


def test_the_first_months_do_not_look_like_growth(unclosed):
    with read_published(unclosed.published) as store:
        assert [at for at, _ in _heights(limit_trends(store, MONTHS[0])["DOVER", "Cap"])] == [2]
    over = [Point(date(2025, 1, 1), value, True, limit=15, is_filling=True) for value in (10, 20, 30)]
    assert _heights(over) == [(1, 20), (2, 30)]
    assert "Month by month, in lb" in words_of(unclosed.path / "output/reports/plants/DOVER.html")


def test_an_incomplete_ratio_is_not_called_a_floor():
    limit = LimitStatus(
        limit_id="L", plant_id="P", month=MONTHS[0], pollutant="VOC", period="month", value=0, comparator=">=",
        limit_value=44, limit_unit="%", status="exceeded", is_complete=False,
    )  # fmt: skip
    assert figures(limit) == "0%, where it must be at least 44% (rests on incomplete data)"


def test_a_plants_page_leaves_out_a_message_that_names_another(unclosed):
    with read_published(unclosed.published) as store:
        names = Names(store)
        [page] = plant_pages(store, plant_statuses(store)[:1], names, MONTHS[-1])
    page.warnings = [Finding(code="a", message=text) for text in ("The same as Dover belts.", "AKRON is high.")]
    assert [each.message for each in page.alone(names).warnings][1:] == ["AKRON is high."]
    assert "Dover" not in page.alone(names).warnings[0].message


@pytest.mark.external
def test_every_printed_page_names_the_plant_in_legible_type(closed, tmp_path):
    pdf = libreoffice(record(closed, "AKRON"), "pdf", tmp_path)
    xml = subprocess.check_output(["pdftohtml", "-xml", "-zoom", "1", "-stdout", "-i", pdf], text=True)
    pages = xml.split("<page ")[1:]
    assert 6 <= len(pages) <= 10 and all("Akron tire (AKRON)" in page and "###" not in page for page in pages)
    lowest = [sorted(map(int, re.findall(r'<text top="(\d+)"', page)))[-3] for page in pages]  # above the footer
    assert min(lowest) > 612 / 3
    assert min(map(int, re.findall(r'<fontspec id="\d+" size="(\d+)"', xml))) >= 8
