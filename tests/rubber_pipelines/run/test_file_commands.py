"""`layout` and `check`, as someone at the command line uses them."""

import io
import re

import pytest

from tests.support import LB, close_to

BATCHES = "Month,Machine,Batches,Weight (lb),Cost\n2025-0{0},MIX,{1},400,$900\n"
LAYOUT = "registry/layouts/p.toml"


@pytest.fixture
def plant(company):
    company.one_plant().write("feeds/P/jan.csv", BATCHES.format(1, 30))
    return company


@pytest.fixture
def layout(plant, monkeypatch):
    def answer(*lines, file="feeds/P/jan.csv", options=()):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return plant.command("layout", file, *options)

    return answer


def has_row(result, *cells):
    return bool(re.search(" +".join(map(re.escape, cells)), result.text))


def test_asked_once_with_each_answers_total(plant, layout):
    result = layout("nonsense", "3")
    assert result.status == 0, result.text
    for words in ("400 lb in 2025-01", "12,000 lb in 2025-01", "none of the answers", f"Saved {LAYOUT}"):
        assert words in result.text
    assert plant.run().value("SELECT sum(activity) FROM activity") == close_to(12_000 * LB)

    result = plant.command("check", plant.write("feeds/P/feb.csv", BATCHES.format(2, 33)))
    assert result.status == 0, result.text
    assert has_row(result, "C2", "counted")
    assert has_row(result, "E2", "left out", "money")
    assert has_row(result, "2025-02", "13,200 lb", "13,200 lb", "12,000 lb", "+10%")
    assert "= Batches times Weight (lb)" in result.text

    plant.write("feeds/P/mar.csv", BATCHES.format(3, 31).replace("Cost", "Price"))
    assert layout("", file="feeds/P/mar.csv").status == 1


@pytest.mark.parametrize("lines", [[""], []], ids=["skipped", "no input"])
def test_an_open_question_saves_nothing(plant, layout, lines):
    result = layout(*lines)
    assert (result.status, "1 question still open" in result.text) == (1, True)
    assert not (plant.path / LAYOUT).exists()


def test_check_gives_the_question_and_changes_nothing(plant):
    before = sorted(plant.path.rglob("*"))
    result = plant.command("check", "feeds/P/jan.csv")
    assert (result.status, "Answers:" in result.text, "held back" in result.text) == (1, True, True)
    assert sorted(plant.path.rglob("*")) == before


def test_what_is_held_back_is_not_asked_about_again(plant, layout):
    rows = "2025-01,MIX,100\n2025-02,MIX,130\nTotal,,900\n\nSome data may have been omitted.\n"
    result = layout("hold back", file=plant.write("feeds/P/cut.csv", f"Month,Machine,Pounds\n{rows}"))
    assert (result.status, result.text.count("Your answer")) == (1, 1), result.text
    assert "until the plant sends the file again" in result.text


def test_all_changes_a_saved_answer_and_keeps_the_others(plant, layout):
    layout("3")
    [number] = re.findall(r"(\d+)\. Which month do", layout("", options=["--all"]).text)
    plant.write("feeds/P/feb.csv", BATCHES.format(2, 33))
    result = layout("99", number, "the month before", "", file="feeds/P/feb.csv", options=["--all"])
    assert has_row(result, "2025-01", "13,200 lb"), result.text
    saved = (plant.path / LAYOUT).read_text()
    assert '= "the month before"' in saved
    assert '= "Batches times Weight (lb)"' in saved


def test_a_changed_form_does_not_drop_what_only_the_sender_knew(plant, layout):
    first = plant.write("feeds/P/a.csv", "Month,Machine,Pounds\n2025-01,MIX,120\n")
    [number] = re.findall(r"(\d+)\. Should 'Pounds' be", layout("", file=first, options=["--all"]).text)
    layout(number, "1000", "", file=first, options=["--all"])
    changed = plant.write("feeds/P/b.csv", "Month,Machine,Pounds,Operator\n2025-02,MIX,130,A\n")
    assert layout("", file=changed).status == 1
    result = layout("same answers", file=changed)
    assert (result.status, has_row(result, "2025-02", "130,000 lb")) == (0, True), result.text


@pytest.mark.slow
def test_a_wrong_folder_in_a_layout_holds_back_the_files_that_were_read_without_it(plant, layout):
    plant.write("feeds/P/jan.csv", "plant_id,month,unit_id,quantity,unit\nP,2025-01,MIX,120,lb\n")
    assert plant.run().value("SELECT sum(activity) FROM activity") == close_to(120 * LB)
    headers = '["plant_id", "month", "unit_id", "quantity", "unit"]'
    answers = '[table.answers]\n"multiply quantity by" = 1000\n'
    plant.write(LAYOUT, f'files = ["feeds/Old/*"]\n[[table]]\nheaders = {headers}\n{answers}')
    assert plant.run().value("SELECT count(*) FROM findings WHERE code = 'other_layout'") == 1
    assert layout("same answers").status == 0
    plant.write(LAYOUT, (plant.path / LAYOUT).read_text().replace("1000", "10"))
    assert plant.run().value("SELECT sum(activity) FROM activity") == close_to(1_200 * LB)


@pytest.mark.parametrize(
    ("typed", "mistyped", "status", "words"),
    [
        ('= "Batches times Weight (lb)"', "= Batches", 2, f"{LAYOUT}: Invalid value (at line"),
        ('= "Batches times Weight (lb)"', '= "Batchs"', 1, "'Batchs'"),
        ('"quantity among', '"quantty among', 1, "quantty among"),
    ],
)
def test_a_mistake_in_an_edited_layout_is_named(plant, layout, typed, mistyped, status, words):
    layout("3")
    plant.write(LAYOUT, (plant.path / LAYOUT).read_text().replace(typed, mistyped))
    result = layout("")
    assert (result.status, words in result.text) == (status, True), result.text


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("feeds/P", "is a folder"),
        ("feeds/P/none.csv", "does not exist"),
        ("feeds/P/scan.pdf", "not read"),
        ("registry/units.csv", "belongs to the registry"),
    ],
)
def test_what_is_no_feed_is_refused(plant, layout, file, words):
    plant.write("feeds/P/scan.pdf", b"%PDF-1.4")
    result = layout(file=file)
    assert (result.status, words in result.text) == (2, True), result.text


def test_a_question_that_holds_back_many_months_is_printed_once(company):
    company.one_plant("P,MIX,mixing")
    company.write("feeds/P/log.csv", "Month,Machine,Output\n2025-01,MIX,5\n2025-02,MIX,9\n2025-03,MIX,4\n")
    printed = " ".join(company.command("run", "--through", "2025-03").text.split())
    held = printed.partition("Held back")[2].partition("May be too low")[0]
    assert held.count("Nothing says what 'Output' is measured in") == 1
    assert "And 2 more like it, in 2025-02, 2025-03" in held
