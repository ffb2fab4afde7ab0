from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plant_feeds.reading.values.dates import DateDoubt, parse_month
from plant_feeds.reading.values.numbers import NumberDoubt, parse_number
from schemas.problems import Problem
from tests.plant_feeds.reading_support import read
from tests.support import HEADER

MARKS = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u00a0", ","), ("\u202f", "."), ("'", ".")]
DAYS = st.dates(date(1970, 1, 1), date(2069, 12, 31))
CLEAR = ["%Y-%m", "%Y/%m", "%Y%m", "%b-%y", "%B %Y", "%m/%Y", "%Y-%m-%d", "%Y%m%d", "%d %B %Y", "%B %d, %Y", "%d-%b-%y",
         "%Y-%m-%d 13:45:00", "%A, %B %d, %Y", "%Y-%b"]  # fmt: skip


@given(st.integers(0, 10**11), st.text("0123456789", max_size=5), st.sampled_from(MARKS))
def test_a_number_is_read_right_or_doubted(whole, decimals, marks):
    group, point = marks
    parsed = parse_number(f"{whole:,}".replace(",", group) + (point + decimals if decimals else ""))
    if isinstance(parsed, NumberDoubt):
        parsed = parsed.settle({point}, None, None)
    assert parsed == float(f"{whole}.{decimals}")


@given(st.floats(0, 1e300), st.sampled_from(".,"))
def test_exponents(value, point):
    assert parse_number(f"{value:.16E}".replace(".", point)) == value


@pytest.mark.parametrize(
    "text", ["1,23,4", "1.2.3", "12 34", "1,234,56", "1_000", "0x10", "-", "1e", "$5", "--5", "5%"]
)
def test_near_numbers_are_refused(text):
    with pytest.raises(Problem):
        parse_number(text)


@given(DAYS, st.sampled_from(CLEAR))
def test_clear_months(day, pattern):
    assert parse_month(day.strftime(pattern)) == parse_month(day) == day.replace(day=1)


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%Y"]))
def test_a_date_is_read_right_or_doubted(day, pattern):
    parsed = parse_month(day.strftime(pattern))
    if isinstance(parsed, DateDoubt):
        parsed = parsed.day_first if pattern.startswith("%d") else parsed.month_first
    assert parsed == day.replace(day=1)


@pytest.mark.parametrize(
    "text", ["2025-13", "2025-02-30", "25-Mar", "03/25", "March", "2025", "1899-12", "Q1 2025", "13/13/2025"]
)
def test_near_months_are_refused(text):
    with pytest.raises(Problem):
        parse_month(text)


@given(
    st.lists(
        st.sampled_from([*',;"\n\t -.%#(e', "007", "2025-03", "MIX-1", "5", "lb", "Total", "1/2/25", "²", "٣"]),
        max_size=30,
    )
)
def test_no_row_crashes_the_reader_or_goes_unaccounted(pieces):
    file = read(HEADER + "007,2025-03,MIX-1,,5,lb\n" + "".join(pieces))
    assert "unreadable_file" not in {finding.code for finding in file.findings}
    counted = [number for _, columns in file.rows for number in columns["source_row"]]
    assert 2 in counted or any(status == "held_back" for _, _, status, _ in file.set_aside)
