from datetime import UTC, date, datetime, time

import pytest
from babel.dates import format_date

from plant_feeds.reading.values.dates import (
    DateDoubt,
    is_month,
    local_days,
    month_number,
    parse_day,
    parse_month,
    parse_time,
)
from plant_feeds.reading.values.numbers import parse_number
from schemas.problems import Problem

OCTOBER = date(2026, 10, 1)


def wide(text):
    return "".join(chr(ord(each) + 0xFEE0) for each in text)


@pytest.mark.parametrize(
    "cell",
    ["2026年10月", "2026年10月度", "令和8年10月", "2026년 10월", "Okt 26", "oct.-26", "2026 Oct", "Oct'26",
     "Oct\u201926", "010.2026", "2026/010", wide("2026/10"), "octubre de 2026", "out/2026",
     "2026. október", 10.2026],
)  # fmt: skip
def test_months_that_name_no_day(cell):
    assert (parse_month(cell), parse_day(cell)) == (OCTOBER, None)


@pytest.mark.parametrize(
    ("locale", "country"),
    [("de", "DE"), ("fr", "FR"), ("es", "MX"), ("pt", "BR"), ("it", "IT"), ("nl", "NL"), ("pl", "PL"), ("cs", "CZ"),
     ("hr", "HR"), ("tr", "TR"), ("ja", "JP"), ("zh", "CN"), ("fi", "FI"), ("ru", "RU"), ("hu", "HU")],
)  # fmt: skip
def test_every_month_in_the_plants_language(locale, country):
    for month in range(1, 13):
        day = date(2026, month, 17)
        assert parse_day(format_date(day, "long", locale), country) == day
        assert month_number(format_date(day, "LLLL", locale), country) == month


def test_names_that_need_a_country():
    assert [month_number(name) for name in ("März", "MRZ", "févr.", "aout", "10月", "十月")] == [3, 3, 2, 8, 10, 10]
    assert [month_number(name) for name in ("Out", "Set", "Haz", "listopad", "Plant")] == [None] * 5
    assert [month_number("listopad", "PL"), month_number("listopad", "HR"), month_number("out", "BR")] == [11, 10, 10]
    assert not is_month("Gen 10")


def test_day_numbers_count_only_where_a_date_is_expected():
    for cell in (45658.0, "45658", 45658.75, "45658,5"):  # Excel shows 45658 as 1 January 2025
        assert (parse_month(cell), parse_day(cell), is_month(cell)) == (date(2025, 1, 1), date(2025, 1, 1), False)
    for cell in ("42025", 12000.0, 99999.0, 2025.1):
        with pytest.raises(Problem):
            parse_month(cell)


def test_days():
    assert parse_day("Montag, 2. März 2026") == parse_day(datetime(2026, 3, 2, 6)) == date(2026, 3, 2)
    assert parse_day("3/4/2026") == DateDoubt("3/4/2026", date(2026, 4, 3), date(2026, 3, 4))
    assert parse_day("soon") is None


def test_times_and_offsets():
    assert parse_time("2026-01-31T23:00:00.000Z") == time(23, tzinfo=UTC)
    assert (parse_time("1/31/2026 12:30 AM"), parse_time("2026-01-31")) == (time(0, 30), None)
    assert local_days("2026-01-31T23:00:00Z", "DE") == {date(2026, 2, 1)}
    assert local_days("2026-02-01 00:30 +01:00", "GB") == {date(2026, 1, 31)}
    assert local_days("2026-02-01T06:00Z", "US") == {date(2026, 1, 31), date(2026, 2, 1)}
    assert local_days("2026-01-31 23:00", "DE") == set()


def test_full_width_numbers():
    assert [parse_number(text) for text in (wide("1,234.5"), wide("-12"), "▲12")] == [1234.5, -12, -12]
