import socket
import subprocess
import sys

import duckdb
import openpyxl
import pytest

from tests.support import ROOT, Folder, close_to, command, finish, start


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "it's made up"
    result = finish(start("demo", folder))
    return Folder(folder), result


def test_the_demo_tells_its_story_and_nothing_else(demo):
    company, result = demo
    assert result.status == 0
    for words in ("made up", "short tons", "tonnes", "overview.html", "Try next"):
        assert words in result.text
    assert not any(noise in result.text for noise in ("DEBUG", "Warning:", "dagster -"))
    latest = "month = (SELECT max(month) FROM plant_months)"
    assert company.rows(f"SELECT plant_id, pollutant FROM limit_status WHERE {latest} AND status = 'approaching'") == [
        ("HOSE", "HAP")
    ]
    assert company.rows("SELECT DISTINCT plant_id FROM missing_data") == [("RETREAD",)]
    assert company.rows("SELECT DISTINCT plant_id FROM restatements") == [("TIRE",)]
    assert company.value("SELECT count(DISTINCT month) FROM plant_months") == 36
    assert company.value("SELECT count(DISTINCT method) FROM emission_lines WHERE pollutant_id <> 'HAP'") == 6


def test_the_demos_plants_send_forms_of_their_own_that_need_no_set_up(demo):
    company = demo[0]
    assert not (company.path / "registry" / "layouts").exists()
    assert company.rows("SELECT message FROM findings WHERE source_file LIKE 'feeds/%'") == []
    query = "SELECT DISTINCT plant_id, regexp_extract(source_file, '/([A-Z][a-z ]+|ERP export) [0-9]', 1) FROM activity"
    assert {row for row in company.rows(query) if row[1]} == {
        ("TIRE", "ERP export"),
        ("HOSE", "Air permit tracking"),
        ("TANKS", "Daily usage log"),
        ("RETREAD", "Monthly returns"),
    }


def test_the_auditors_file_is_commented_and_works_under_any_name(demo, tmp_path):
    (tmp_path / "copy.db").write_bytes(demo[0].published.read_bytes())
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{tmp_path / 'copy.db'}' AS other (READ_ONLY)")
        for kind in ("tables", "views", "columns"):
            assert (
                connection.sql(
                    f"FROM duckdb_{kind}() WHERE database_name = 'other' AND coalesce(comment, '') = ''"
                ).fetchall()
                == []
            )
        assert connection.sql("SELECT count(*) FROM other.annual_emissions").fetchall()[0][0] > 0


def test_the_demos_file_can_be_mailed(demo):
    assert demo[0].published.stat().st_size < 18e6  # an attachment takes a third more, and many servers stop at 25 MB


def auditors_queries():
    return [block.split("```")[0] for block in (ROOT / "docs/auditors/README.md").read_text().split("```sql\n")[1:]]


def test_the_ten_queries_for_auditors_give_answers(demo):
    answers = [demo[0].rows(query) for query in auditors_queries()]
    assert len(answers) == 10
    assert all(answers)
    assert all(lines == close_to(total) for *_, lines, total in answers[2])


@pytest.mark.external
def test_duckdb_1_0_gives_the_same_rows_for_every_view_and_query(demo):
    views = [f"FROM {name}" for (name,) in demo[0].rows("SELECT view_name FROM duckdb_views() WHERE NOT internal")]
    script = f"""
import sys
sys.path.insert(0, {str(ROOT / ".venv/duckdb-1.0")!r})
import duckdb
connection = duckdb.connect({str(demo[0].published)!r}, read_only=True)
print(duckdb.__version__, [len(connection.execute(query).fetchall()) for query in {views + auditors_queries()!r}],
    round(connection.execute("SELECT sum(emitted_lb) FROM corporate_rolling_emissions").fetchall()[0][0]))
"""
    counts = [len(demo[0].rows(query)) for query in views + auditors_queries()]
    pounds = round(demo[0].value("SELECT sum(emitted_lb) FROM corporate_rolling_emissions"))
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == f"1.0.0 {counts} {pounds}\n"


def test_from_init_to_a_filled_in_template(tmp_path):
    assert command("init", tmp_path / "new").status == 0
    company = Folder(tmp_path / "new")
    assert (command("init", company.path).status, command("demo", company.path).status) == (2, 2)
    assert company.command("run").status == 0
    company.one_plant("P,007,mixing\nP,=1+1,milling")
    assert company.command("template", "p", "2025-01", "--output", tmp_path / "t.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    sheet = book["Throughput"]
    assert [(cell.value, cell.data_type) for cell in sheet["C"][2:4]] == [("007", "s"), ("=1+1", "s")]
    assert sum(rule.type == "list" for rule in sheet.data_validations.dataValidation) == 2
    assert company.command("check", tmp_path / "t.xlsx").status == 1
    sheet["F3"], sheet["G3"], sheet["F4"], sheet["G4"] = 1000, "tonne", 0, "kg"
    book.save(tmp_path / "t.xlsx")
    before = {path: path.read_bytes() for path in company.path.rglob("*") if path.is_file()}
    assert "errors 0, warnings 0. Rows: 2 counted" in company.command("check", tmp_path / "t.xlsx").text
    assert {path: path.read_bytes() for path in company.path.rglob("*") if path.is_file()} == before
    book.save(company.path / "feeds/t.xlsx")
    assert company.run().kg("VOC") == close_to(106)


def test_one_feed_alone_is_shown_in_its_own_units_and_through_its_own_month(company):
    company.write("feeds/a.csv", "plant,month,process,qty,uom\nA,2025-01,mixing,2000000,lb\nB,2025-02,mixing,1,tonne")
    lines = {line.split()[0]: line for line in company.command("run", "--through", "2025-02").text.splitlines() if line}
    assert ("0.106 " in lines["A"], "short tons, through 2025-01" in lines["A"]) == (True, True)
    assert ("tonnes" in lines["B"], "through" in lines["B"]) == (True, False)
    assert "short tons, through Jan 2025" in (company.path / "output/reports/overview.html").read_text("utf-8")


def test_check_sees_conflicts_and_registry_tables(company, tmp_path):
    company.one_plant().feed("P,2025-01,MIX,,1,kg")
    company.run()
    (tmp_path / "other.csv").write_text("plant,month,unit_id,qty,uom\nP,2025-01,MIX,2,kg\n")
    assert "give different rows" in company.command("check", tmp_path / "other.csv").text
    (tmp_path / "units.csv").write_text("plant_id,unit_id,process\nP,MIX,mixxing\n")
    assert "registry/units.csv, row 2" in company.command("check", tmp_path / "units.csv").text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "--through", "soon"], "like 2025-03"),
        (["run", "--through", "2999-01"], "has not begun"),
        (["explain", "P", "2025-01", "VOC"], "does not exist"),
        (["check", "nowhere.csv"], "does not exist"),
        (["template", "P", "2025-01"], "no unit in force"),
        (["verify"], "Nothing has been published"),
        (["withdraw", "a.csv", "--reason", "x"], "Nothing has been published"),
    ],
)
def test_mistakes_get_a_plain_message(company, arguments, words):
    result = company.command(*arguments)
    assert (result.status, words in result.text) == (2, True)


def test_bad_folders_and_settings(company, tmp_path):
    assert "not a company's folder" in command("run", tmp_path / "typo").text
    company.write("settings.toml", '[schedule]\nday = 31\ntime_zone = "Mars/Base"\n[alert]\n')
    text = company.command("run").text
    assert [words for words in ("schedule.day", "schedule.time_zone", "alert:") if words not in text] == []


def test_help_imports_nothing_heavy():
    prelude = (
        "import atexit, sys; atexit.register(lambda: print('heavy:', {'dagster', 'pandas', "
        "'duckdb'} & set(sys.modules)))"
    )
    assert "heavy: set()" in finish(start("--help", prelude=prelude)).text


def test_ui_warns_beyond_loopback_and_names_a_port_in_use(company):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        texts = [
            company.command("ui", "--host", host, "--port", taken.getsockname()[1]).text
            for host in ("127.0.0.1", "0.0.0.0")
        ]
    assert [("no login" in text, "--port" in text) for text in texts] == [(False, True), (True, True)]
