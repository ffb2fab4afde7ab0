"""What is asked, what each answer gives, and that an answer is given once. All files are made up."""

from dataclasses import replace
from datetime import date

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from plant_feeds.layout.answers.saved import read_layout
from schemas.problems import Problem, UserError
from tests.plant_feeds.layout_support import COMPANY, codes, look, table, totals
from tests.plant_feeds.reading_support import xlsx

PLAIN = "Month,Machine,Qty,UOM"
BILLS = "From,To,Therms\n2026-01-22,2026-02-11,2040\n2026-02-11,2026-03-03,4080\n"
CASES = {
    "two quantities": (
        "Month,Machine,Gross lb,Net lb\n2026-01,M1,900,800\n",
        "ambiguous_header",
        ["Net lb"],
        {"M1 26-01": 800},
    ),
    "a weight for one": (
        "Month,Machine,Batches,Weight (lb)\n2026-01,M1,40,450\n",
        "ambiguous_header",
        ["Batches times Weight (lb)"],
        {"M1 26-01": 18000},
    ),
    "a count alone": ("Month,Machine,Batches\n2026-01,M1,40\n", "wrong_kind_of_unit", ["450 lb"], {"M1 26-01": 18000}),
    "a container": ("Month,Product,Drums\n2026-01,TOL,2\n", "wrong_kind_of_unit", ["55 gal"], {"CEM 26-01": 770}),
    "no measure": ("Month,Machine,Output\n2026-01,M1,40\n", "no_measure", ["lb"], {"M1 26-01": 40}),
    "a multiplier": (f"{PLAIN},Multiplier\n2026-01,B1,42,Mcf,10\n", "multiplier", ["multiply"], {"B1 26-01": 420}),
    "a return": (f"{PLAIN},Returned\n2026-01,M1,500,lb,40\n", "deduction", ["subtract"], {"M1 26-01": 460}),
    "unsigned reversals": (
        f"{PLAIN},Type\n2026-01,M1,700,lb,101\n2026-01,M1,200,lb,102\n",
        "rows_differ",
        ["count", "subtract"],
        {"M1 26-01": 500},
    ),
    "a status": (
        f"{PLAIN},Src\n2026-01,M1,700,lb,ACT\n2026-02,M1,900,lb,LE\n",
        "rows_differ",
        ["leave out"],
        {"M1 26-01": 700},
    ),
    "a later line": (
        f"{PLAIN},Notes\n2026-01,M1,700,lb,\n2026-01,M1,750,lb,revised\n",
        "repeated_lines",
        ["a later line replaces an earlier one"],
        {"M1 26-01": 750},
    ),
    "a second submission": (
        f"{PLAIN},Submission\n2026-01,M1,700,lb,1\n2026-01,M1,300,lb,2\n",
        "repeated_lines",
        ["a later line replaces an earlier one"],
        {"M1 26-01": 300},
    ),
    "one amount on two lines of a bill": (
        f"{PLAIN},Charge\n2026-01,B1,437,Mcf,Supply\n2026-01,B1,437,Mcf,Delivery\n",
        "repeated_lines",
        ["count it once"],
        {"B1 26-01": 437},
    ),
    "one amount in two measures": (
        f"{PLAIN}\n2026-01,M1,99811,lb\n2026-01,M1,45274,kg\n",
        "repeated_lines",
        ["count it once"],
        {"M1 26-01": 99811},
    ),
    "a ticket pasted again": (
        "Ticket,Date,Machine,Lbs\nT4410,2026-01-07,M1,71\nT4411,2026-01-18,M1,83\nT4411,2026-01-18,M1,83\n",
        "repeated_lines",
        ["count it once"],
        {"M1 26-01": 154},
    ),
    "an old machine": (
        "Month,Machine,Lbs\n2026-01,M1,700\n2026-01,Old line,40\n",
        "unknown_id",
        ["M2"],
        {"M1 26-01": 700, "M2 26-01": 40},
    ),
    "a machine with a suffix": (
        "Month,Machine,Lbs\n2026-01,Mixer 1B,40\n",
        "unknown_id",
        ["M2"],
        {"M2 26-01": 40},
    ),
    "an id that only describes a unit": (
        "plant_id,month,unit_id,quantity,unit\nONE,2026-01,MIX,40,lb\n",
        "unknown_id",
        ["M1"],
        {"M1 26-01": 40},
    ),
    "a mark in place of an id": (
        "plant_id,month,unit_id,quantity,unit\nONE,2026-01,x,40,lb\n",
        "unknown_id",
        ["M1"],
        {"M1 26-01": 40},
    ),
    "a plant of like name": (f"Plant,{PLAIN}\nWest Akron,2026-01,M1,40,lb\n", "unknown_id", ["AKR"], {"M1 26-01": 40}),
    "a meter": (
        "Date,Gas meter (Mcf)\n2026-01-31,7316\n2026-02-28,7402\n",
        "only_rises",
        ["meter readings"],
        {"B1 26-02": 86},
    ),
    "purchases between two stocks": (
        "Month,Solvent,Opening,Gallons,Closing\n2026-01,TOL,40,110,50\n",
        "not_throughput",
        ["add the opening stock and subtract the closing"],
        {"CEM 26-01": 700},
    ),
    "a gross weight": (
        "Month,Machine,Scale Wt (lb),Tare (lb)\n2026-01,M1,900,60\n",
        "deduction",
        ["subtract"],
        {"M1 26-01": 840},
    ),
    "scrap under the documented names": (
        "plant_id,month,unit_id,quantity,unit,type\nAKR,2026-01,M1,100,lb,Good\nAKR,2026-01,M1,50,lb,Scrap\n",
        "rows_differ",
        ["count"],
        {"M1 26-01": 150},
    ),
    "two machines on one line": (
        "Month,Machine,Lbs\n2026-01,Mixer 1 & Mixer 2,1000\n",
        "unknown_id",
        ["M1 65%, M2 35%"],
        {"M1 26-01": 650, "M2 26-01": 350},
    ),
    "a total that disagrees": (
        f"{PLAIN}\n2026-01,M1,700,lb\n2026-01,M2,100,lb\nTotal,,990,\n",
        "total_disagrees",
        ["count the figures"],
        {"M1 26-01": 700, "M2 26-01": 100},
    ),
    "an unnamed total": (
        f"{PLAIN},Shift\n2026-01,M1,70,lb,A\n2026-01,M1,50,lb,B\n2026-01,M1,120,lb,\n",
        "looks_like_total",
        ["leave out"],
        {"M1 26-01": 120},
    ),
    "work centers": (
        f"{PLAIN}\n2026-01,WC7,70,lb\n2026-01,WC8,50,lb\n2026-01,PACK,9,lb\n",
        "unknown_id",
        ["M1", "Mixer #1", "leave out"],
        {"M1 26-01": 120},
    ),
    "one total for two": (
        "Month,Mixers 1 & 2 (lb),Calender (lb)\n2026-01,1000,5\n",
        "unknown_id",
        ["M1 60%, M2 40%"],
        {"M1 26-01": 600, "M2 26-01": 400, "CAL 26-01": 5},
    ),
    "a period and a date": (
        "Year,Period,Posting Date,Machine,Lbs\n2026,1,2025-07-15,M1,9\n",
        "periods_disagree",
        ["Posting Date"],
        {"M1 25-07": 9},
    ),
    "fiscal periods": (
        "Fiscal Year,Period,Machine,Lbs\n2026,2,M1,9\n",
        "fiscal_year",
        ["starts in July of the year before"],
        {"M1 25-08": 9},
    ),
    "no month": ("Machine,Lbs\nM1,9\n", "not_a_month", ["the month before the file came"], {"M1 26-11": 9}),
    "a mistyped year": (
        f"{PLAIN}\n2026-01,M1,7,lb\n2025-02,M1,6,lb\n2026-03,M1,7,lb\n",
        "date_out_of_place",
        ["2026-02"],
        {"M1 26-01": 7, "M1 26-02": 6, "M1 26-03": 7},
    ),
    "running totals": (
        f"{PLAIN}\n2026-01,M1,100,lb\n2026-02,M1,210,lb\n2026-03,M1,305,lb\n",
        "only_rises",
        ["running total for the year"],
        {"M1 26-01": 100, "M1 26-02": 110, "M1 26-03": 95},
    ),
    "meter readings": (
        "Date,Gas meter reading (Mcf)\n2026-01-31,9000\n2026-02-28,9400\n",
        "no_quantity",
        ["Gas meter reading (Mcf)", "meter readings"],
        {"B1 26-02": 400},
    ),
    # February has 10 of the first bill's 20 days and 18 of the second's, and 10.2 therms are 1 Mcf.
    "bills": (BILLS, "spans_months", ["spread"], {"B1 26-02": 460}),
    "a scale in the title": (f"(in thousands)\n{PLAIN}\n2026-01,M1,7,lb\n", "scale", ["scaled"], {"M1 26-01": 7000}),
    "a footnote": (f"{PLAIN}\n2026-01,M1,7,lb\n\nJanuary is estimated\n", "remark", ["count"], {"M1 26-01": 7}),
    "a slipped digit": (
        f"{PLAIN}\n2026-01,M1,70,lb\n2026-02,M1,60,lb\n2026-03,M1,650,lb\n2026-04,M1,62,lb\n",
        "out_of_scale",
        ["0.1"],
        {"M1 26-01": 70, "M1 26-02": 60, "M1 26-03": 65, "M1 26-04": 62},
    ),
}


def with_layout(seen):
    layout = seen.layout(COMPANY)
    return replace(COMPANY, layouts=[read_layout(layout.path, layout.as_toml().encode())])


@pytest.mark.parametrize("case", CASES)
def test_asked_then_answered_then_saved(case):
    text, code, answers, expected = CASES[case]
    unanswered = look(text)
    assert code in codes(unanswered)
    assert totals(unanswered).items() <= expected.items()
    answered = look(text, *answers)
    assert (codes(answered), totals(answered)) == (set(), expected)
    again = look(text, known=with_layout(answered))
    assert (codes(again), totals(again)) == (set(), expected)


def test_a_question_gives_each_answer_with_its_total():
    [finding] = look(CASES["a weight for one"][0]).file.findings
    assert "Weight (lb) (450 lb in 2026-01)" in finding.message
    assert "Batches times Weight (lb) (18,000 lb in 2026-01)" in finding.message


def test_next_months_file_needs_nothing_and_a_changed_form_asks_again():
    known = with_layout(look("Machine,Batches,Weight (lb),Month\nM1,40,450,2026-01\n", "Batches times Weight (lb)"))
    later = "Machine,Batches,Weight (lb),Month\nM2,10,400,2026-02\n"
    assert totals(look(later, path="feeds/Akron/february.csv", known=known)) == {"M2 26-02": 4000}
    assert codes(look(later.replace("Batches", "Loads"), known=known)) == {"ambiguous_header"}
    assert codes(look(later.replace("M2", "M1"), path="feeds/Lima/f.csv", known=known)) == {"ambiguous_header"}


def test_an_answer_about_one_files_figures_does_not_carry_over():
    text = CASES["a total that disagrees"][0]
    assert codes(look(text.replace("990", "2000"), known=with_layout(look(text, "count the figures")))) == {
        "total_disagrees"
    }


def test_a_new_kind_of_row_is_asked_about():
    known = with_layout(look(CASES["unsigned reversals"][0], "count", "subtract"))
    assert codes(look(f"{PLAIN},Type\n2026-02,M1,700,lb,551\n", known=known)) == {"rows_differ"}


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (("multiply", "2.5"), {"M1 26-02": 100}),
        (("the figures belong to", "the month before"), {"M1 26-01": 40}),
        (("unit M1", "M2"), {"M2 26-02": 40}),
        (("measure of", "short_ton"), {"M1 26-02": 80000}),
    ],
)
def test_what_only_the_sender_knows(answer, expected):
    assert totals(look(f"{PLAIN}\n2026-02,M1,40,lb\n", answer)) == expected


def test_a_fixed_plant():
    assert totals(look("Month,Mixer (kg)\n2026-01,453.59237\n", "KOL", path="feeds/x.csv")) == {"M1 26-01": 1000}


def marked(change):
    rows = table("Month|Machine|Qty (lb)\n2026-01|M1|950\n2026-02|M1|980")
    return xlsx(rows, change=lambda book: change(book["S0"]["C3"]))


@pytest.mark.parametrize(
    ("change", "code", "answer", "february"),
    [
        (lambda cell: setattr(cell, "font", Font(strike=True)), "struck_out", "leave out", None),
        (lambda cell: setattr(cell, "number_format", '0 "tons"'), "units_disagree", "the cell", 1_960_000),
        (lambda cell: setattr(cell, "comment", Comment("should be 1,080", "")), "remark", "count", 980),
    ],
)
def test_marks_on_a_cell(change, code, answer, february):
    assert (codes(look(marked(change))), totals(look(marked(change)))) == ({code}, {"M1 26-01": 950})
    assert totals(look(marked(change), answer)).get("M1 26-02") == february


def test_swapped_dates():
    content = xlsx([["Month", "Machine", "Lbs"], *([date(2026, 1, day), "M1", 5] for day in (1, 2))])
    assert (codes(look(content)), totals(look(content, "swapped"))) == (
        {"dates_swapped"},
        {"M1 26-01": 5, "M1 26-02": 5},
    )


def test_holding_back_is_never_saved():
    seen = look(CASES["a total that disagrees"][0], "hold back")
    assert (totals(seen), seen.layout(COMPANY)) == ({}, None)


def test_a_wrong_answer_is_refused_with_the_right_ones():
    with pytest.raises(UserError, match="already applied; multiply"):
        look(CASES["a multiplier"][0], "perhaps")


@pytest.mark.parametrize("text", ["files = [", "format = 99", 'files = ["*"]\n[[table]]\nheader = []', "files = 3"])
def test_a_broken_layout_is_refused_with_a_cure(text):
    with pytest.raises(Problem, match=r"Mend it|Upgrade"):
        read_layout("registry/layouts/x.toml", text.encode())


def with_edited_layout(text):
    return replace(COMPANY, layouts=[read_layout("registry/layouts/akron.toml", text.encode())])


THOUSANDS = """files = ["feeds/Akron/*"]
[[table]]
headers = ["Month", "Machine", "Pounds"]
[table.answers]
"multiply Pounds by" = 1000
"""


@pytest.mark.parametrize(("answer", "pounds"), [("same answers", 130_000), ("read afresh", 130)])
def test_an_answer_that_nothing_would_raise_again_does_not_lapse_with_a_new_column(answer, pounds):
    content, known = "Month,Machine,Pounds,Operator\n2026-01,M1,130,AB\n", with_edited_layout(THOUSANDS)
    assert codes(look(content, known=known)) == {"changed_form"}
    assert totals(look(content, answer, known=known)) == {"M1 26-01": pounds}


@pytest.mark.parametrize("slip", [("multiply", "multipy"), ('"Machine"', '"Machin"')])
def test_a_slip_in_an_edited_layout_holds_the_file_back(slip):
    content = "Month,Machine,Pounds\n2026-01,M1,130\n"
    assert totals(look(content, known=with_edited_layout(THOUSANDS))) == {"M1 26-01": 130_000}
    assert totals(look(content, known=with_edited_layout(THOUSANDS.replace(*slip)))) == {}


def test_a_note_about_a_lasting_change_holds_back_the_later_months_too():
    seen = look("Month,M1 (lb),Notes\n2026-01,900,\n2026-02,410,metric from here on\n2026-03,380,\n")
    assert (codes(seen), totals(seen)) == ({"remark"}, {"M1 26-01": 900})


@pytest.mark.parametrize("line", ["3-Roll Calender - 38,031 lbs", "The Calender ran 38,031 lbs", "Calender 38,031 lbs"])
def test_a_thousands_separator_in_running_text_never_cuts_a_figure(line):
    seen = look(f"Rubber run in January 2026, as asked\n\n{line}\n", path="feeds/Akron/mail.txt")
    assert totals(seen) in ({"CAL 26-01": 38031}, {})
    assert totals(seen) or codes(seen)


def test_each_unit_that_is_offered_shows_its_own_total():
    seen = look("Month,Machine,Lbs\n2026-01,M1,700\n2026-01,BB-9,40\n")
    outcomes = {each.answer: each.outcome for each in seen.choices(seen.questions[0])}
    assert (outcomes["M1"], outcomes["M2"]) == ("M1 has 740 lb in 2026-01", "M2 has 40 lb in 2026-01")
