"""The registry's way out to a workbook and back. Workbooks are edited with openpyxl, which the product does not use."""

import csv
import io
import threading
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant_feeds.registry.model import content_of
from plant_feeds.registry.reading import RegistryReader
from rubber_pipelines.company import Company
from rubber_pipelines.run import registry_change
from rubber_pipelines.run.dry_run import current_registry
from rubber_pipelines.setup import guide
from rubber_pipelines.setup.applying import apply_workbook
from rubber_pipelines.setup.effects import effects_of
from rubber_pipelines.setup.grids import Grid, grid_of
from rubber_pipelines.setup.proposals import propose
from rubber_pipelines.setup.review import review_workbook
from rubber_pipelines.setup.workbook import registry_workbook
from schemas.problems import UserError
from schemas.sheets import cell_text
from schemas.tables.registry import REGISTRY_ROWS, Content, Control, Material, Unit
from tests.plant_feeds.reading_support import REGISTRY, xlsx
from tests.support import MIXING_PM, Folder, close_to, finish, libreoffice, start

ODD = ["=1+1", "+SUM(A1)", "@home", '-5 "C", dry', "<r>x</r>", "_x0041_", "1e5", "TRUE", "1/2", "0012", "Zoë\nline 2"]
AWKWARD = {
    "plants": "Our plants\n\nSite;name;country;first_month;Who\n007;=Akron;USA;2024-03;Pat\n"
    "K;Köln;Germany;03.04.2024;\n",
    "units": "plant_id,unit_id,process,capture_pct,note,note\n007,01,Banbury,99.975,a,b\n"
    "\n# Germany\nK,1E3,mixing,0.5%,,\n",
    "controls": "plant_id,unit_id,device_id,target,efficiency_pct\n007,01,1-2,dust,95.50\n",
    "materials": "material_id,kind,compound,weight_each,weight_unit,note\n0042,rubber,8,1.2345678901234567,kg,\n"
    + "".join(f'M{at},solvent,,,,"{text.replace(chr(34), chr(34) * 2)}"\n' for at, text in enumerate(ODD)),
    "contents": "material_id,pollutant,weight_pct\nM0,75-09-2,5-10\nM0,50-00-0,0.1%\nM0,VOC,<80\n",
    "limits": "limit_id;plant_id;pollutant;period;limit;limit_unit;comparator\nA;K;VOC;month;1,234;tonne;<=\n"
    "B;K;PM;month;2.500;kg;=<\n",
}


def edited(content, add=None, change=None, then=lambda book: None):
    book = openpyxl.load_workbook(io.BytesIO(content))

    def put(sheet, row, values):
        top = next(each for each in sheet.iter_rows() if len([cell for cell in each if cell.value]) > 1)
        for name, value in values.items():
            headings = [cell.value for cell in sheet[top[0].row]]
            column = headings.index(name) + 1 if name in headings else len(headings) + 1
            sheet.cell(top[0].row, column, name)
            sheet.cell(row, column).value = value

    for (name, row), values in (change or {}).items():
        put(book[name], row, values)
    for name, rows in (add or {}).items():
        for values in rows:
            put(book[name], book[name].max_row + 1, values)
    then(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def files(folder):
    return {path.name: path.read_bytes() for path in (folder.path / "registry").iterdir() if path.is_file()}


def meaning(company):
    registry = current_registry(company)[0]
    return {each.table.name: sorted(map(content_of, registry.rows(each))) for each in REGISTRY_ROWS}


def units_of(company):
    return {each.unit_id: each.capture_pct for each in current_registry(company)[0].rows(Unit)}


def unit(name, **cells):
    return {"plant_id": "P", "unit_id": name, "process": "mixing", **cells}


@pytest.fixture
def place(tmp_path):
    return Folder(tmp_path), Company(tmp_path)


def test_a_workbook_that_is_sent_back_as_it_was_changes_nothing(place):
    folder, company = place
    before = files(folder.registry(**AWKWARD))
    review = apply_workbook(company, "s.xlsx", registry_workbook(company), None)
    assert (review.changes, review.written, files(folder)) == ([], {}, before)


def round_trip(place, resave):
    folder, company = place
    folder.registry(**AWKWARD)
    before = meaning(company)
    rows = {"plants": 4, **dict.fromkeys(("units", "controls", "materials", "contents", "limits"), 2)}
    content = edited(registry_workbook(company), change={(name, row): {"remark": "seen"} for name, row in rows.items()})
    review = apply_workbook(company, "s.xlsx", resave(content), None)
    assert [each.detail for each in review.changes] == ["column remark from blank to seen"] * 6
    assert meaning(company) == before
    saved = {name: list(csv.reader(io.StringIO(text.decode("utf-8-sig")))) for name, text in files(folder).items()}
    assert saved["plants.csv"][0] == ["Our plants", *saved["plants.csv"][0][1:]]
    assert saved["plants.csv"][3] == ["007", " =Akron", "USA", "2024-03", "Pat", "seen"]
    assert saved["plants.csv"][4][3] == "2024-04"
    assert saved["units.csv"][1] == ["007", "01", "Banbury", "99.975", "a", "b", "seen"]
    assert saved["units.csv"][3][0] == "# Germany"
    assert [row[4] for row in saved["limits.csv"][1:]] == ["1.2340", "2500"]
    assert [row[1:3] for row in saved["contents.csv"][1:]] == [["75-09-2", "5-10"], ["50-00-0", "0.1%"], ["VOC", "<80"]]
    assert [row[5].strip() for row in saved["materials.csv"][2:]] == ODD
    assert not any(row[5].startswith(("=", "+", "-", "@")) for row in saved["materials.csv"])


def test_a_table_that_is_written_again_loses_nothing(place, monkeypatch):
    # openpyxl itself does not keep this one when it saves.
    monkeypatch.setitem(AWKWARD, "materials", AWKWARD["materials"].replace("_x0041_", "plain"))
    monkeypatch.setitem(globals(), "ODD", [each.replace("_x0041_", "plain") for each in ODD])
    round_trip(place, lambda content: content)


@pytest.mark.external
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_saved_by_a_spreadsheet_says_the_same(place, tmp_path_factory, kind):
    folder, company = place
    folder.registry(**AWKWARD)
    (source := tmp_path_factory.mktemp("in") / "s.xlsx").write_bytes(registry_workbook(company))
    review = review_workbook(company, "s", libreoffice(source, kind, tmp_path_factory.mktemp("out")).read_bytes())
    assert (review.problems, review.changes) == ([], [])


@settings(max_examples=60)
@given(st.lists(st.text(st.sampled_from("ab1 ,;\t\"'=+-@#|.\né"), max_size=8), min_size=1, max_size=4))
def test_any_remark_is_read_back_from_the_saved_table(remarks):
    grid, expected = Grid(Material, {"material_id": "material_id", "kind": "kind", "#note#1": "note"}), []
    for at, text in enumerate(remarks):
        if cell_text(text) == text.strip():
            expected.append(
                {"material_id": f"M{at}", "kind": "tire", **({"#note#1": text.strip()} if text.strip() else {})}
            )
            grid.add(expected[-1])
    file = RegistryReader(Material, REGISTRY, ()).file_of("materials.csv", grid.as_csv(grid))
    assert [line.texts for line in grid_of(Material, file, REGISTRY.vocabulary).lines] == expected


def test_the_examples_are_valid_and_never_count(place):
    _folder, company = place
    empty = registry_workbook(company)
    assert not review_workbook(company, "s.xlsx", empty).written
    typed = edited(empty, {each.table.name: guide.examples(each.table.name) for each in REGISTRY_ROWS})
    assert apply_workbook(company, "s.xlsx", typed, None).warnings == []
    assert all(meaning(company).values())


def test_cells_as_a_spreadsheet_stores_them(place):
    folder, company = place
    folder.one_plant(materials="material_id,kind\nGLUE,solvent\n")
    control = {"plant_id": "P", "unit_id": "MIX", "device_id": 7, "target": "PM", "efficiency_pct": 0.995}

    def as_percent(book):
        book["controls"]["E2"].number_format = "0.0%"

    rows = {
        "controls": [{**control, "first_month": datetime(2025, 3, 1)}],
        "contents": [{"material_id": "GLUE", "pollutant": "toluene", "weight_pct": 12.125}],
        "materials": [{"material_id": "SEAL", "kind": "rubber", "compound": "9: EPDM 2, peroxide cure"}],
    }
    apply_workbook(company, "s.xlsx", edited(registry_workbook(company), rows, then=as_percent), None)
    registry = current_registry(company)[0]
    [device] = registry.rows(Control)
    assert (device.device_id, device.efficiency_pct, device.first_month) == ("7", 99.5, date(2025, 3, 1))
    assert (registry.rows(Content)[0].weight_pct, registry.materials["SEAL"].compound) == (12.125, 9)


def test_problems_have_the_workbooks_sheet_and_row_and_nothing_is_written(place):
    folder, company = place
    before = files(folder.one_plant())
    rows = {
        "units": [unit("A", process="Curing", capture_pct=0.9), {"unit_id": "ALONE"}, unit("B", Installed=80)],
        "controls": [{"plant_id": "P", "unit_id": "Z", "device_id": "D", "target": "dust", "efficiency_pct": 100}],
    }

    def more(book):
        book["units"]["Z2"] = "stray"
        book.copy_worksheet(book["limits"]).title = "limits (2)"

    with pytest.raises(UserError) as error:
        apply_workbook(company, "s.xlsx", edited(registry_workbook(company), rows, then=more), None)
    found = [(each.source_sheet, each.source_row, each.code) for each in error.value.findings]
    assert sorted(found, key=str) == sorted(
        [
            ("limits (2)", None, "unknown_table"),
            ("units", None, "unknown_column"),
            ("units", None, "no_heading"),
            ("units", 3, "percent_or_fraction"),
            ("units", 3, "unknown_process"),
            ("units", 4, "blank"),
            ("controls", 2, "unknown_id"),
            ("controls", 2, "invalid_row"),
        ],
        key=str,
    )
    assert "add it to the set-up sheet units" in str(error.value)
    assert files(folder) == before


def test_a_broken_registry_can_be_mended_in_the_workbook(place):
    folder, company = place
    folder.one_plant().registry(units="plant_id,unit_id,capture_pct\nP,MIX,90\n")
    content = edited(registry_workbook(company), change={("units", 2): {"process": "Mixer"}})
    apply_workbook(company, "s.xlsx", content, None)
    assert units_of(company) == {"MIX": 90}


def test_a_table_kept_as_a_workbook_is_replaced_and_kept(place):
    folder, company = place
    (folder.one_plant().path / "registry/units.csv").unlink()
    header = ["plant_id", "unit_id", "process"]
    old = xlsx([header, ["P", "A", "mixing"]], [[*header, "capture_pct"], ["P", "B", "mixing", 80]])
    folder.write("registry/Units.xlsx", old)
    folder.feed("P,2025-01,A,,1000,kg")
    folder.run()
    content = edited(registry_workbook(company), change={("units", 2): {"unit_id": "C"}})
    [held] = effects_of(company, review_workbook(company, "s.xlsx", content)).held_back
    assert (held.source_file, held.source_row) == ("feeds/feed.csv", 2), held
    apply_workbook(company, "s.xlsx", content, None)
    assert units_of(company) == {"B": 80, "C": 100}
    assert [path.read_bytes() for path in folder.path.glob("registry/.replaced/*/Units.xlsx")] == [old]


def test_two_people_at_once_lose_nothing(place):
    folder, company = place
    folder.one_plant("P,A,mixing\nP,B,mixing\nP,OLD,mixing")
    start = registry_workbook(company)
    first = edited(start, {"units": [unit("C")]}, {("units", 2): {"capture_pct": 70}})
    second = edited(
        start, {"units": [unit("D")]}, {("units", 3): {"capture_pct": 60}}, lambda b: b["units"].delete_rows(4)
    )
    threads = [
        threading.Thread(target=apply_workbook, args=(company, "s.xlsx", each, None)) for each in (first, second)
    ]
    for act in ("start", "join"):
        for thread in threads:
            getattr(thread, act)()
    assert units_of(company) == {"A": 70, "B": 60, "C": 100, "D": 100}
    again = review_workbook(company, "s.xlsx", first)
    assert not again.written
    assert "has changed since" in again.notes[0]
    clash = edited(start, change={("units", 2): {"capture_pct": 50}, ("units", 4): {"capture_pct": 50}})
    problems = review_workbook(company, "s.xlsx", clash).problems
    assert [(each.code, each.source_row) for each in problems] == [("changed_since", 2), ("changed_since", 4)]
    assert "capture_pct 70" in problems[0].message


def test_what_was_not_seen_is_not_applied_and_a_failed_write_is_undone(place, monkeypatch):
    folder, company = place
    folder.one_plant()
    content = edited(
        registry_workbook(company), {"units": [unit("C")], "materials": [{"material_id": "M", "kind": "tire"}]}
    )
    token = review_workbook(company, "s.xlsx", content).token
    before = files(folder.registry(aliases="kind,alias,means\nplant,Q,P\n"))
    with pytest.raises(UserError, match="while you were looking"):
        apply_workbook(company, "s.xlsx", content, token)

    def refusing(path, content, real=registry_change.write_file):
        if path.name == "materials.csv":
            raise PermissionError(13, "Permission denied")
        real(path, content)

    monkeypatch.setattr(registry_change, "write_file", refusing)
    with pytest.raises(UserError, match="Nothing was changed"):
        apply_workbook(company, "s.xlsx", content, None)
    assert files(folder) == before


@pytest.mark.slow
def test_a_process_killed_between_two_tables_changes_nothing(place, tmp_path):
    folder, company = place
    folder.one_plant().feed("P,2025-01,MIX,,1000,kg")
    before, meant = files(folder), meaning(company)
    rows = {
        "units": [unit("C")],
        "materials": [{"material_id": "M", "kind": "tire"}],
        "aliases": [{"kind": "plant", "alias": "Q", "means": "P"}],
    }
    (book := tmp_path / "s.xlsx").write_bytes(edited(registry_workbook(company), rows))
    prelude = """
        import os
        from rubber_pipelines.run import registry_change
        def dying(path, content, real=registry_change.write_file):
            os._exit(9) if path.name == "aliases.csv" else real(path, content)
        registry_change.write_file = dying
    """
    assert finish(start("setup", folder.path, book, "--apply", prelude=prelude)).status == 9
    assert files(folder)["units.csv"] != before["units.csv"]
    assert "materials.csv" in files(folder)
    assert meaning(company) == meant
    assert len(review_workbook(company, "s.xlsx", book.read_bytes()).changes) == 3
    assert "cut short" in folder.command("run", "--through", "2025-01").text
    assert files(folder) == before


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2\n", b"PK\x03\x04torn", xlsx([["plant_id"]])])
def test_another_file_is_refused(place, content):
    with pytest.raises(UserError, match=r"^s\.xlsx"):
        review_workbook(place[1], "s.xlsx", content)


@pytest.mark.slow
def test_effects_are_those_of_the_next_run(place):
    folder, company = place
    limits = "limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\nDust,P,PM,month,100,kg,<=\n"
    controls = "plant_id,unit_id,device_id,target,efficiency_pct\nP,MIX,D,particulate,90\n"
    folder.one_plant("P,MIX,mixing\nP,MILL,milling", limits=limits, controls=controls)
    folder.feed("P,2025-01,MIX,,1000000,kg", "P,2025-01,MILL,,500,kg")
    folder.run()
    start = registry_workbook(company)
    content = edited(start, change={("controls", 2): {"efficiency_pct": 50}})
    effects = effects_of(company, review_workbook(company, "s.xlsx", content))
    [total] = [each for each in effects.totals if each.pollutant_id == "PM"]
    assert (total.before_kg, total.after_kg) == (close_to(1e6 * MIXING_PM * 0.1), close_to(1e6 * MIXING_PM * 0.5))
    assert [(each.limit_id, each.before, each.after) for each in effects.statuses] == [("Dust", "ok", "exceeded")]
    path = folder.write("sent.xlsx", content)
    assert b",90" in files(folder)["controls.csv"]
    assert "goes from ok to exceeded" in folder.command("setup", path, "--apply").text
    assert folder.run().kg("PM") == close_to(total.after_kg)


def test_an_empty_company_starts_from_its_first_file(place):
    folder, company = place
    report = xlsx(
        [
            ["Plant: Akron"],
            ["Production 2025, lb"],
            ["Machine", "Jan", "Feb"],
            ["Banbury 1", 1000, 2000],
            ["Curing presses", 900, 1800],
            ["Total", 1900, 3800],
        ]
    )
    plain = b"plant_id,month,unit_id,process,material_id,quantity,unit\nK,2025-02,C1,solvent_use,Glue 7,40,gal\n"
    proposal = propose(company, {"akron.xlsx": report, "k.csv": plain, "empty.csv": b""})
    assert [(each.cells, each.open_columns) for each in proposal.rows] == [
        ({"plant_id": "Akron", "first_month": "2025-01"}, ["name", "country"]),
        ({"plant_id": "K", "first_month": "2025-02"}, ["name", "country"]),
        ({"plant_id": "Akron", "unit_id": "Banbury 1", "process": "mixing"}, []),
        ({"plant_id": "Akron", "unit_id": "Curing presses"}, ["process"]),
        ({"plant_id": "K", "unit_id": "C1", "process": "solvent_use"}, []),
        ({"material_id": "Glue 7", "kind": "solvent"}, ["density", "density_unit", "contents"]),
    ]
    assert "empty.csv" in proposal.notes[0]
    answers = {("plants", row): {"name": f"Plant {row}", "country": "USA"} for row in (2, 3)}
    content = edited(registry_workbook(company, proposal), change={**answers, ("units", 3): {"process": "tire press"}})
    apply_workbook(company, "s.xlsx", content, None)
    assert propose(company, {"akron.xlsx": report, "k.csv": plain}).rows == []
    folder.write("feeds/akron.xlsx", report)
    assert folder.run("2025-02").kg("PM", "2025-02", "Akron") == close_to(2000 * 0.45359237 * MIXING_PM)
