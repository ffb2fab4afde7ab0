import io
import re
import tomllib
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from tests.pages_support import links, words
from tests.support import HEADER, Folder


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    company = Folder(tmp_path_factory.mktemp("figures")).registry(
        plants="plant_id,name,country,first_month\nP,Akron,AU,2024-01\nQ,Dayton,AU,2025-01\nR,Lima,AU,2025-01\n",
        units="plant_id,unit_id,process\nP,A,mixing\nP,B,mixing\nP,C,mixing\nQ,A,mixing\nR,A,mixing\n",
        controls="plant_id,unit_id,device_id,target,efficiency_pct,first_month\nP,B,RTO,VOC,90,2025-01\n",
        factors="process,pollutant,factor,factor_unit,source\nmixing,VOC,0.001,kg/kg,Made up\n",
    )
    company.feed(*(f"P,2024-{at:02},{unit},,100000,kg" for at in range(1, 13) for unit in "ABC"), name="2024.csv")
    company.feed("P,2025-01,A,,150000,kg", "P,2025-01,B,,100000,kg", "R,2025-01,A,,1,kg")
    return company.run()


def cells_of(workbook):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def test_a_move_is_told_by_unit_and_missing_data_is_not_a_fall_in_throughput(serve, company):
    text = words(serve(company).get("/plant?plant=P&pollutant=VOC"))
    # At 0.001 kg/kg: A 100 to 150 kg; B 100 to 10 kg behind its new control; C 100 kg to nothing reported.
    assert "went from 3.6 to 3.46 tonnes, by \N{MINUS SIGN}140 kg" in text
    assert "A 150 100 +50 Throughput +50%" in text
    assert "B 10 100 \N{MINUS SIGN}90 Factor or control -90%" in text
    assert "C no data 100 \N{MINUS SIGN}100 No data for January 2025" in text


def test_a_figure_leads_to_its_cell_and_its_factor(serve, company):
    pages = serve(company)
    figure = pages.get("/figure?plant=P&pollutant=VOC&month=2025-01&unit=A")
    cell, factor = (pages.get(each) for each in links(figure) if each.endswith("#here"))
    assert re.search(r'id="here">150000<', cell.text)
    assert re.search(r'<tr id="here">.*0\.001.*Made up', factor.text)


def test_a_close_needs_each_plants_reason_and_the_figures_that_were_seen(serve, company):
    pages = serve(company, "2025-01")
    form, own = pages.get("/close"), {"reason-P": 'C\'s meter: "broken"', "reason-Q": "Strike"}
    assert re.findall(r'<textarea name="(.*?)"', form.text) == [*own]
    refused = pages.submit(form, "/close", by="Pat", **{"reason-P": "Kept as typed"})
    assert ("Give a reason for Q" in words(refused), "Kept as typed" in refused.text) == (True, True)
    assert "The figures changed" in words(pages.submit(form, "/close", by="Pat", edition="7", **own))
    assert pages.runs.launched == []
    closed = pages.submit(form, "/close", by="Pat O'Neil", **own)
    assert "Closed by Pat O'Neil" in words(closed)
    assert company.rows("SELECT 'reason-' || plant_id, reason FROM close_reasons ORDER BY 1") == [*own.items()]
    packed = pages.get(next(each for each in links(closed) if each.startswith("/records"))).content
    assert zipfile.ZipFile(io.BytesIO(packed)).namelist() == [f"{plant}-edition-1.xlsx" for plant in "PQR"]
    assert pages.get("/inventory.duckdb").content == company.published.read_bytes()
    mailed = pages.get("/inventory.zip").content
    assert zipfile.ZipFile(io.BytesIO(mailed)).read("inventory.duckdb") == company.published.read_bytes()
    assert len(mailed) < company.published.stat().st_size / 10


@pytest.mark.slow
def test_a_close_whose_workbooks_are_gone_gives_them_as_they_were_closed(serve, tmp_path):
    company = Folder(tmp_path / "own").registry(plants="plant_id,name,country,first_month\nP,Akron,AU,2025-01\n")
    company.write("feeds/p.csv", "plant_id,month,process,quantity,unit\nP,2025-01,mixing,1000,tonne\n")
    pages = serve(company.run("2025-01"), "2025-01")
    pages.submit(pages.get("/close"), "/close", by="Pat")
    [written] = company.path.glob("output/reports/2025-01/*")
    signed = cells_of(written.read_bytes())
    written.unlink()
    company.write("feeds/p.csv", "plant_id,month,process,quantity,unit\nP,2025-01,mixing,2000,tonne\n")
    company.run("2025-01")
    again = next(each for each in links(pages.get("/close")) if "edition=1" in each)
    assert cells_of(pages.get(again).content) == signed != cells_of(pages.get("/records?month=2025-01").content)
    assert pages.get("/records?month=2025-01&edition=2").status_code == 404


def test_a_cure_names_its_column_as_the_workbook_does_and_an_id_stays_as_typed(serve, tmp_path):
    company = Folder(tmp_path / "own").registry(
        plants="plant_id,name,country,first_month\nP,Akron,AU,2025-01\n",
        units="plant_id,unit_id,process\nP,old_press,platen_press_curing\n",
        limits="limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\nCap,P,VOC,rolling_12,9,tonne,<\n",
    )
    company.feed("P,2025-01,old_press,,1000,short_ton")
    pages = serve(company.run("2025-01"), "2025-01")
    text = words(pages.get("/limit?plant=P&limit=Cap"))
    assert "mark the plant as new (set-up sheet plants, column is_new_plant)" in text
    assert set(re.findall(r"\w+_\w+", text)) == {"is_new_plant", "old_press"}
    assert "In the column quantity: 'lots'" in words(
        pages.send_files({"a.csv": f"{HEADER}P,2025-02,old_press,,lots,kg"})
    )


def test_a_broken_registry_is_explained_on_each_page_that_needs_it(serve, tmp_path):
    pages = serve(Folder(tmp_path).one_plant(units="P,MIX,juggling"))
    assert ["juggling" in words(pages.get(each)) for each in ("/set-up", "/send")] == [True, True]
    assert pages.get("/set-up/workbook").content.startswith(b"PK")
    assert "There are no figures yet" in words(pages.get("/close"))


@pytest.mark.parametrize("start", ["", "[company]\n", '[company]\n# ours\nname = "Old"  # printed\n'])
def test_the_company_is_named_and_the_other_settings_stay(serve, tmp_path, start):
    settings = Folder(tmp_path).write("settings.toml", f"{start}[schedule]\nday = 5  # payday")
    serve(Folder(tmp_path)).post("/set-up/name", data={"name": 'O\'Neil "Rubber" \\1'})
    assert tomllib.loads(settings.read_text()) == {"company": {"name": 'O\'Neil "Rubber" \\1'}, "schedule": {"day": 5}}
    assert "# payday" in settings.read_text()


def test_a_plant_named_in_words_gets_a_readable_record_and_a_warning_of_its_short_year(serve, tmp_path):
    company = Folder(tmp_path / "own").registry(
        plants="plant_id,name,country,first_month\nSt. Mary's,Works,AU,2025-01\n",
        units="plant_id,unit_id,process,capture_pct\nSt. Mary's,MIX,mixing,80\n",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nSt. Mary's,MIX,RTO,organic,90\n",
    )
    company.feed("St. Mary's,2025-01,MIX,,1000,tonne")
    pages = serve(company.run("2025-01"), "2025-01")
    figure = pages.get("/figure", params={"plant": "St. Mary's", "pollutant": "VOC", "later": 99999999})
    # 106 kg: 84.8 is captured, of which 8.48 is left, and 21.2 is not.
    assert "80% is captured, and 10% of that gets through: 8.48 kg by the stack + 21.2 kg fugitive" in words(figure)
    form = pages.get("/close")
    assert "totals of St. Mary's lack data" in words(form)
    closed = pages.submit(form, "/close", by="Pat")
    assert "St. Mary's-edition-1.xlsx" in words(closed)
    record = pages.get(next(each for each in links(closed) if each.startswith("/records")))
    assert record.headers["content-disposition"].endswith("St.%20Mary%27s-edition-1.xlsx")
