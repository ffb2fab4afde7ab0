"""A layout that fits a file's form, but whose `files` do not reach it."""

from dataclasses import replace

import pytest

from plant_feeds.feeds.feed_file import FeedReader
from plant_feeds.layout.answers.saved import read_layout
from tests.plant_feeds.layout_support import COMPANY, codes, look, totals

LOG = "Month,Machine,Pounds\n2026-01,M1,130\n"
PLAIN = "plant_id,month,unit_id,quantity,unit\nAKR,2026-01,M1,130,lb\n"
TIMES = '"multiply Pounds by" = 1000'
AS_SENT, MULTIPLIED = {"M1 26-01": 130}, {"M1 26-01": 130_000}


def layout(files, answers=TIMES, name="akron", content=LOG):
    headers = content.partition("\n")[0].split(",")
    text = f"files = ['{files}']\n[[table]]\nheaders = {headers}\n[table.answers]\n{answers}\n"
    return read_layout(f"registry/layouts/{name}.toml", text.encode())


def company(*layouts):
    return replace(COMPANY, layouts=list(layouts))


def saved(seen, known):
    new = seen.layout(known)
    return company(
        *(each for each in known.layouts if each.path != new.path), read_layout(new.path, new.as_toml().encode())
    )


@pytest.mark.parametrize(
    ("files", "name", "path"),
    [
        ("feeds/Akorn/*", "akron", "feeds/Akron/log.csv"),
        ("feeds/Lima/*", "akron", "feeds/Akron/log.csv"),
        ("feeds/Lima/*", "log", "feeds/Akron/log.csv"),
        ("feeds/Akron/*", "mine", "feeds/Akron Plant/log.csv"),
        ("feeds/Akron/*", "akron", "feeds/AKR log.csv"),
        ("feeds/*report*", "report", "feeds/Akron/log.csv"),
    ],
)
@pytest.mark.parametrize(("answer", "expected"), [("same answers", MULTIPLIED), ("read afresh", AS_SENT)])
def test_it_asks_once_whether_the_answers_apply(files, name, path, answer, expected):
    known = company(layout(files, name=name))
    seen = look(LOG, path=path, known=known)
    assert (codes(seen), totals(seen)) == ({"other_layout"}, {})
    again = look(LOG, path=path, known=saved(look(LOG, answer, path=path, known=known), known))
    assert (codes(again), totals(again), again.unused_answers) == (set(), expected, [])


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (LOG, '"the figures belong to" = "the month before"'),
        (LOG, '"measure of Pounds, whatever its label" = "kg"'),
        (LOG, '"unit M1 at AKR" = "M2"'),
        (LOG, '"plant" = "ONE"'),
        (PLAIN, '"multiply quantity by" = 1000'),
    ],
)
def test_any_answer_that_changes_what_counts_raises_it(content, answers):
    seen = look(content, known=company(layout("feeds/Old/*", answers, "old", content)))
    assert (codes(seen), totals(seen)) == ({"other_layout"}, {})


def test_a_file_in_another_plants_folder_is_still_its_own_plants():
    known = company(layout("feeds/Akron/*", '"multiply quantity by" = 1000', content=PLAIN))
    assert codes(look(PLAIN, path="feeds/Lima/log.csv", known=known)) == {"other_layout"}


def test_a_plants_form_may_change_along_with_its_folder():
    content, known = "Month,Machine,Pounds,Operator\n2026-01,M1,130,AB\n", company(layout("feeds/Akron/2025/*"))
    assert codes(look(content, known=known)) == {"other_layout"}
    assert totals(look(content, "same answers", known=known)) == MULTIPLIED


@pytest.mark.parametrize(
    ("layouts", "expected"),
    [
        ([layout("feeds/Lima/*", name="lima")], AS_SENT),
        ([layout("feeds/*lima*", name="lima")], AS_SENT),
        ([layout("feeds/Old/*", '"multiply Pounds by" = 1')], AS_SENT),
        ([layout("feeds/Old/*", '"unit Big One at AKR" = "M2"')], AS_SENT),
        ([layout("feeds/Old/*", '"multiply Pounds by" = 5', "old"), layout("feeds/Akron/*")], MULTIPLIED),
    ],
)
def test_another_plants_layout_or_one_that_would_change_nothing_raises_nothing(layouts, expected):
    seen = look(LOG, known=company(*layouts))
    assert (codes(seen), totals(seen)) == (set(), expected)


@pytest.mark.parametrize(
    ("other", "is_read_again"),
    [
        (layout("feeds/Old/*", name="old"), True),
        (layout("feeds/Lima/*", name="lima"), False),
        (layout("feeds/Old/*", name="old", content="Day,Gas"), False),
    ],
)
def test_a_new_layout_has_only_the_files_that_it_fits_read_again(other, is_read_again):
    path, forms = "feeds/Akron/log.csv", look(LOG).file.forms
    before, after = (FeedReader(each).layouts_fingerprint(path, forms) for each in (COMPANY, company(other)))
    assert (before != after) is is_read_again


def test_an_answer_that_was_declined_is_not_offered_again_from_another_layout():
    known = company(layout("feeds/Old/*", name="old"), layout("feeds/Older/*", name="older"))
    assert totals(look(LOG, "read afresh", known=known)) == AS_SENT


def test_answering_another_question_afresh_does_not_lose_the_rest():
    content, known = LOG.replace("M1", "BB"), company(layout("feeds/Old/*", f'{TIMES}\n"unit BB at AKR" = "M1"', "old"))
    assert codes(look(content, "M1", known=known)) == {"other_layout"}


def test_deleting_the_layout_that_lent_its_answers_asks_again():
    known = company(layout("feeds/Old/*", name="old"))
    known = company(look(LOG, "same answers", known=known).layout(known))
    assert (codes(look(LOG, known=known)), totals(look(LOG, "read afresh", known=known))) == ({"other_layout"}, AS_SENT)


@pytest.mark.parametrize("bad_row", ["AKR,2026-02,M1,lots,lb", "AKR,2026-02,M1,1,300,lb"])
def test_a_bad_row_does_not_let_the_other_months_count_without_their_answers(bad_row):
    known = company(layout("feeds/Akron/*", '"multiply quantity by" = 1000', content=PLAIN))
    seen = look(f"{PLAIN}{bad_row}\n", known=known)
    assert ("answers_not_applied" in codes(seen), totals(seen)) == (True, {})
