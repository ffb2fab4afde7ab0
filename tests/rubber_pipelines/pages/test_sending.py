import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from rubber_pipelines.company import Company
from rubber_pipelines.pages.sending.placing import Folders
from rubber_pipelines.run.dry_run import current_registry
from tests.pages_support import links, words
from tests.support import HEADER, Folder

PLANTS = "plant_id,name,country,first_month,is_new_plant\nP,Akron,AU,2025-01,true\nQ,Dayton,AU,2025-01,true\n"
UNITS = "plant_id,unit_id,process\nP,MIX,mixing\nP,EXT,extrusion\nQ,MIX,mixing\n"
JANUARY = {("P", "MIX", 1): 1000, ("P", "EXT", 1): 400}
UNCLEAR = "Plant,Month,Machine,Quantity,Unit\nP,{0},Big one,{1},kg\n"


def table(*rows):
    return HEADER + "".join(f"{plant},2025-{at:02},{unit},,{kg},kg\n" for plant, unit, at, kg in rows)


@pytest.fixture(scope="module")
def january(tmp_path_factory):
    company = Folder(tmp_path_factory.mktemp("january")).registry(plants=PLANTS, units=UNITS)
    company.write("feeds/akron/production.csv", table(*((*key, kg) for key, kg in JANUARY.items())))
    return company.run("2025-02")


@pytest.fixture
def company(january, tmp_path):
    return Folder(shutil.copytree(january.path, tmp_path / "company"))


@pytest.fixture
def pages(serve, company):
    return serve(company)


def counted(company):
    rows = company.rows("SELECT plant_id, unit_id, month(month), sum(activity) FROM activity GROUP BY ALL")
    assert "conflict" not in company.codes()
    return {row[:3]: row[3] for row in rows}


def feeds(company):
    return sorted(each.relative_to(company.path / "feeds").as_posix() for each in company.path.glob("feeds/**/*.*"))


def test_nothing_counts_until_it_is_confirmed_and_last_months_name_loses_nothing(company, pages):
    review = pages.send_files({"production.csv": table(("P", "MIX", 2, 1100), ("P", "EXT", 2, 0))})
    assert "MIX Feb 2025 1,100 kg 1,100 kg 1,000 kg +10%" in words(review)
    assert review.text.count('counted" title') == 2
    assert counted(company.run("2025-02")) == JANUARY
    assert "Akron P received" in words(pages.get("/"))
    assert "Akron P ready" in words(pages.confirm(review))
    assert counted(company) == JANUARY | {("P", "MIX", 2): 1100, ("P", "EXT", 2): 0}
    assert feeds(company) == ["akron/production (2).csv", "akron/production.csv"]
    assert "earlier_version" not in company.codes("warning")
    assert "no longer waiting" in words(pages.confirm(review))


def test_a_correction_under_another_name_replaces_only_what_it_has(company, pages):
    review = pages.send_files({"sorry.csv": table(("P", "MIX", 1, 1200))})
    assert "It takes the place of production.csv" in words(review)
    assert "lacks EXT in January 2025, so those earlier figures still count" in words(review)
    pages.confirm(review)
    assert counted(company) == JANUARY | {("P", "MIX", 1): 1200}
    original = next(each for each in reversed(links(pages.get("/files?find=production"))) if "download" in each)
    assert b"1000" in pages.get(original).content


def test_a_correction_under_the_same_name_is_a_new_version_and_says_what_it_drops(company, pages):
    review = pages.send_files({"Production (1).csv": table(("P", "MIX", 1, 1200))})
    assert "lacks EXT in January 2025, so those earlier figures will no longer count" in words(review)
    pages.confirm(review)
    assert (counted(company), feeds(company)) == ({("P", "MIX", 1): 1200}, ["akron/production.csv"])


def test_another_units_file_of_the_same_name_and_month_displaces_nothing(company, pages):
    for unit in ("MIX", "EXT"):
        pages.confirm(pages.send_files({"report.csv": table(("P", unit, 2, 700))}))
    assert counted(company) == JANUARY | {("P", "MIX", 2): 700, ("P", "EXT", 2): 700}


def test_an_answer_changes_the_totals_and_is_not_asked_again(company, pages):
    review = pages.send_files({"log.csv": UNCLEAR.format("2025-02", 900)})
    assert ("1 question to answer" in words(review), "disabled>Confirm" in review.text) == (True, True)
    answered = pages.choose(review, "MIX")
    assert "MIX Feb 2025 900 kg 900 kg 1,000 kg -10%" in words(answered)
    assert "No earlier file\N{RIGHT SINGLE QUOTATION MARK}s figures change" in words(answered)
    assert not list(company.path.glob("registry/layouts/*"))
    pages.confirm(answered)
    assert counted(company)["P", "MIX", 2] == 900
    assert "MIX Mar 2025 950 kg" in words(pages.send_files({"march.csv": UNCLEAR.format("2025-03", 950)}))


@pytest.mark.slow
def test_an_answer_that_changes_an_earlier_file_shows_its_totals_before_and_after(company, pages):
    company.path.joinpath("registry/plants.csv").write_text(PLANTS.replace("2025-01", "2024-11"))
    company.write("feeds/akron/november.csv", UNCLEAR.format("2024-11", 700))
    company.write("feeds/akron/december.csv", UNCLEAR.format("2024-12", 800))
    company.run("2025-02")
    assert company.command("withdraw", "feeds/akron/november.csv", "--reason", "Wrong", "--by", "Pat").status == 0
    first = pages.choose(pages.send_files({"february.csv": UNCLEAR.format("2025-02", 900)}), "MIX")
    assert "also change how 1 earlier file is read, for Dec 2024." in words(first)
    assert "Now With your answers december.csv MIX Dec 2024 held back 800 kg" in words(first)
    pages.confirm(first)
    assert counted(company) == JANUARY | {("P", "MIX", 12): 800, ("P", "MIX", 2): 900}
    question = next(name for name in first.url.params if name.startswith("a-"))
    march = pages.send_files({"march.csv": UNCLEAR.format("2025-03", 950)})
    second = pages.get(march.url.copy_set_param(question, "EXT"))
    said = (
        "2 earlier files",
        "MIX Dec 2024 800 kg nothing",
        "EXT Dec 2024 nothing 800 kg",
        "EXT Feb 2025 nothing 900 kg",
    )
    assert [each for each in said if each not in words(second)] == []
    company.write("feeds/akron/late.csv", UNCLEAR.format("2024-11", 600))
    assert "Something changed while you were looking" in words(pages.confirm(second))


def test_a_file_held_back_in_feeds_is_answered_on_the_page(company, pages):
    company.write("feeds/akron/log.csv", UNCLEAR.format("2025-02", 900))
    company.run("2025-02")
    assert "Akron P held back" in words(pages.get("/"))
    review = pages.get(next(each for each in links(pages.get("/send")) if "version=" in each))
    pages.confirm(pages.choose(review, "EXT"))
    assert (counted(company), company.codes()) == (JANUARY | {("P", "EXT", 2): 900}, set())


def test_a_mended_file_puts_the_held_back_one_aside(company, pages):
    company.write("feeds/akron/february.csv", table(("P", "MIX", 2, "#REF!")))
    assert company.run("2025-02").codes()
    pages.confirm(pages.send_files({"mended.csv": table(("P", "MIX", 2, 900))}))
    assert (counted(company)["P", "MIX", 2], company.codes()) == (900, set())


def test_a_conflict_in_feeds_is_settled_by_choosing_a_file(company, pages):
    company.write("feeds/akron/again.csv", table(("P", "MIX", 1, 1300)))
    assert company.run("2025-02").codes() == {"conflict"}
    pages.confirm(pages.get(next(each for each in links(pages.get("/")) if "version=" in each)))
    assert counted(company) == JANUARY | {("P", "MIX", 1): 1300}


def test_a_file_that_names_no_plant_is_asked_once(company, pages):
    form = "Month,Machine,Quantity,Unit\n{},MIX,500,kg\n"
    review = pages.send_files({"mixer log Jan.csv": form.format("2025-01")})
    assert "Which plant is this file from?" in words(review)
    pages.confirm(pages.get(review.url.copy_set_param("plant", "Q")))
    assert counted(company) == JANUARY | {("Q", "MIX", 1): 500}
    again = words(pages.send_files({"mixer log Feb.csv": form.format("2025-02")}))
    assert ("Q, February 2025" in again, "Earlier files of this name" in again) == (True, True)


def test_only_routine_files_are_confirmed_together(company, pages):
    files = {
        "q.csv": table(("Q", "MIX", 2, 300)),
        "ext.csv": table(("P", "EXT", 2, 300)),
        "correction.csv": table(("P", "MIX", 1, 1)),
        "one.csv": table(("P", "MIX", 2, 5)),
        "rival.csv": table(("P", "MIX", 2, 6)),
        "notes.pdf": b"%PDF",
    }
    listed = pages.send_files(files)
    assert "notes.pdf: this kind of file is not read" in words(listed)
    assert "3 files are waiting" in words(pages.submit(listed, "/send/confirm-many"))
    assert counted(company) == JANUARY | {("Q", "MIX", 2): 300, ("P", "EXT", 2): 300}


def test_two_people_at_once_lose_nothing(company, pages):
    pages.runs.is_paused = True
    sent = [("MIX", 700), ("MIX", 800), ("EXT", 300)]
    reviews = [pages.send_files({"feb.csv": table(("P", unit, 2, kg))}) for unit, kg in sent]
    with ThreadPoolExecutor() as pool:
        outcomes = [words(each) for each in pool.map(pages.confirm, reviews)]
    [loser] = [at for at, text in enumerate(outcomes) if "has just come in" in text]
    assert counted(company.run("2025-02")) == JANUARY | {("P", "MIX", 2): sent[1 - loser][1], ("P", "EXT", 2): 300}
    stale = pages.confirm(reviews[loser])
    assert ("Something changed" in words(stale), "In place of" in words(stale)) == (True, True)


def test_what_would_not_count_cannot_be_confirmed(company, pages):
    same = (company.path / "feeds/akron/production.csv").read_bytes()
    assert "is in already" in words(pages.confirm(pages.send_files({"copy.csv": same})))
    company.write("feeds/akron/revised.csv", f"{HEADER.strip()},revision\nP,2025-02,MIX,,5,kg,2\n")
    company.run("2025-02")
    assert "has a higher number" in words(pages.confirm(pages.send_files({"x.csv": table(("P", "MIX", 2, 6))})))
    assert pages.runs.launched == []


def test_a_file_is_withdrawn_and_brought_back(company, pages):
    address = links(pages.get("/files?plant=P"))[-2]
    pages.post(f"{address}/withdraw", data={"reason": "It's test data", "by": "Pat O'Neil"})
    assert (counted(company), "By Pat O'Neil" in words(pages.get(address))) == ({}, True)
    again = pages.send_files({"copy.csv": pages.get(f"{address}/download").content})
    assert "This very file was withdrawn" in words(again)
    pages.submit(pages.get(address), f"{address}/withdraw", reason="It was real", by="Pat")
    assert (counted(company), "Bring it back" in words(pages.get(address))) == (JANUARY, False)


def test_a_file_goes_where_its_like_are_but_never_into_a_dated_folder(tmp_path):
    registry = current_registry(Company(Folder(tmp_path).registry(plants=PLANTS).path))[0]
    folders = Folders(tmp_path, registry, ["feeds/P/2025/log 1.csv", "feeds/2025/all.csv", "feeds/head office/erp.csv"])
    names = ("Log Feb.csv", "all.csv", "erp 2026-01.csv", "2026.csv")
    assert [folders.with_files_like(name) for name in names] == [["feeds/P"], [], ["feeds/head office"], []]


def test_the_set_up_workbook_is_known_among_the_plants_files(pages):
    assert "the same as what is set up now" in words(
        pages.send_files({"x.xlsx": pages.get("/set-up/workbook").content})
    )


def test_a_unit_that_a_file_lacks_is_named_and_a_waiting_file_is_not_chased(pages):
    review = pages.send_files({"february.csv": table(("P", "MIX", 2, 1100))})
    assert "It has no figure for EXT in February 2025" in words(review)
    assert "No figure for EXT" in words(pages.get("/send"))
    assert "ask for EXT" not in words(pages.get("/"))
    assert "ask for EXT." in words(pages.confirm(review))
    assert "no figure for" not in words(pages.send_files({"extruder.csv": table(("P", "EXT", 2, 5))}))


def test_a_form_whose_date_was_left_standing_replaces_nothing_unless_that_is_meant(company, pages):
    review = pages.send_files({"Akron Feb 2025.csv": table(("P", "MIX", 1, 1100), ("P", "EXT", 1, 400))})
    assert "name says February, but its figures are dated January 2025" in words(review)
    assert "tick that it is a correction" in words(pages.confirm(review))
    assert (counted(company), feeds(company)) == (JANUARY, ["akron/production.csv"])
    pages.confirm(review, is_correction="1")
    assert counted(company) == JANUARY | {("P", "MIX", 1): 1100}
