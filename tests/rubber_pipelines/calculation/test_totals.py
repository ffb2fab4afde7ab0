import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from schemas.months import add_months
from tests.support import LB, MIXING_VOC, Folder, close_to, month

FEED = "plant,month,process,quantity,unit\n"
MONTHS = [f"{add_months(month('2024-01'), step):%Y-%m}" for step in range(18)]


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """In month N, each mixer mixes N tonnes. OLD misses 2024-03, and GONE closes in 2024-08."""
    folder = Folder(tmp_path_factory.mktemp("totals")).registry(
        plants="plant_id,name,country,first_month,last_month,is_new_plant\nOLD,a,US,2024-01,,false\nNEW,b,US,2024-07,,true\nGONE,c,US,2024-01,2024-08,true",
        units="plant_id,unit_id,process\nOLD,M,mixing\nNEW,M,mixing\nGONE,M,mixing",
    )
    spans = {"OLD": [n for n in range(18) if n != 2], "NEW": range(6, 18), "GONE": range(8)}
    folder.feed(*(f"{plant},{MONTHS[n]},M,,{n + 1},tonne" for plant, steps in spans.items() for n in steps))
    return folder.run("2025-05")


def voc(company, table, where):
    query = f"SELECT emitted_kg / {1000 * MIXING_VOC}, is_complete FROM {table} WHERE pollutant_id = 'VOC' AND {where}"
    [(tonnes, is_complete)] = company.rows(query)
    return tonnes and round(tonnes, 8), is_complete


def test_a_missing_month_is_null_and_marks_its_twelve_windows(company):
    assert voc(company, "monthly_emissions", "plant_id = 'OLD' AND month = '2024-03-01'") == (None, False)
    query = "SELECT months_missing FROM rolling_emissions WHERE plant_id = 'OLD' AND pollutant_id = 'PM' ORDER BY month"
    assert [count for (count,) in company.rows(query)] == [11, 10, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize(
    ("table", "where", "tonnes", "is_complete"),
    [
        ("rolling_emissions", "plant_id = 'OLD' AND month = '2025-02-01'", sum(range(4, 15)), False),
        ("rolling_emissions", "plant_id = 'OLD' AND month = '2025-03-01'", sum(range(4, 16)), True),
        ("rolling_emissions", "plant_id = 'NEW' AND month = '2024-08-01'", 7 + 8, True),
        ("rolling_unit_emissions", "plant_id = 'OLD' AND month = '2025-04-01'", sum(range(5, 17)), True),
        ("rolling_process_emissions", "plant_id = 'OLD' AND month = '2025-04-01'", sum(range(5, 17)), True),
        ("monthly_process_emissions", "plant_id = 'NEW' AND month = '2025-04-01'", 16, True),
        ("corporate_monthly_emissions", "month = '2024-03-01'", 3, False),
        (
            "corporate_rolling_emissions",
            "month = '2025-04-01'",
            sum([*range(5, 17), *range(7, 17), *range(5, 9)]),
            True,
        ),
        ("annual_emissions", "plant_id = 'OLD' AND year_type = 'calendar' AND year = 2024", 78 - 3, False),
        ("annual_emissions", "plant_id = 'NEW' AND year_type = 'calendar' AND year = 2024", sum(range(7, 13)), True),
        (
            "annual_emissions",
            "plant_id = 'NEW' AND year_type = 'july_to_june' AND year = 2025",
            sum(range(7, 18)),
            False,
        ),
        ("annual_emissions", "plant_id = 'GONE' AND year_type = 'july_to_june' AND year = 2025", 7 + 8, True),
    ],
)
def test_total(company, table, where, tonnes, is_complete):
    assert voc(company, table, where) == (tonnes, is_complete)


def test_later_rows_are_kept_and_not_counted(company):
    assert company.rows("SELECT DISTINCT month FROM row_status WHERE status = 'not_yet_counted'") == [
        (month("2025-06"),)
    ]
    assert company.value("SELECT max(month) FROM emission_lines") == month("2025-05")


def test_one_feed_alone_gives_an_inventory(tmp_path):
    folder = Folder(tmp_path)
    folder.write(
        "feeds/a.csv", FEED + "akron,2025-01,mixing,1000,lb\nAKRON,2025-03,Mixing,3000,lb\nakron,2025-01,milling,0,lb\n"
    )
    assert folder.command("run").status == 1
    assert folder.kg("VOC", "2025-03", "AKRON", "emitted_lb", "rolling_emissions") == close_to(4000 * MIXING_VOC)
    assert folder.rows("FROM missing_data") == [("AKRON", "mixing", month("2025-02"))]
    assert "milling stopped reporting" in folder.message("records_end")


def test_a_plant_that_never_reports_is_missing_even_with_no_units(tmp_path):
    folder = Folder(tmp_path).registry(plants="plant_id,name,country,first_month\nP,a,US,2025-01").run()
    assert (folder.rows("FROM missing_data"), folder.kg("HAP")) == ([("P", None, month("2025-01"))], None)


def test_unusual_and_repeated_months_warn(tmp_path):
    folder = Folder(tmp_path)
    amounts = [1000, 1040, 980, 980, 2210, 1010, 1_000_000]
    folder.write(
        "feeds/a.csv",
        FEED + "".join(f"P,{when},mixing,{amount},kg\n" for when, amount in zip(MONTHS, amounts, strict=False)),
    )
    folder.run()
    warned = folder.rows("SELECT source_row, message FROM findings WHERE code = 'unusual_quantity' ORDER BY 1")
    assert [(row, "pounds entered as kg" in text, "1,000 times" in text) for row, text in warned] == [
        (6, True, False),
        (8, False, True),
    ]
    assert folder.rows("SELECT month FROM findings WHERE code = 'same_as_last_month'") == [(month("2024-04"),)]


ROWS = st.lists(
    st.tuples(
        st.sampled_from(MONTHS[:3]), st.sampled_from(["mixing", "extrusion", "tire_curing"]), st.floats(1e-3, 1e9)
    ),
    min_size=8,
    max_size=40,
)


@pytest.mark.slow
@settings(max_examples=5, phases=[Phase.generate])
@given(rows=ROWS, chance=st.randoms(use_true_random=False))
def test_order_units_and_splitting_do_not_change_totals(tmp_path_factory, rows, chance):
    sizes = {"lb": LB, "short_ton": 2000 * LB, "tonne": 1000}
    plants = {
        "plain": [(*row, "kg") for row in rows],
        "shuffled": [(*row, "kg") for row in chance.sample(rows, len(rows))],
        "converted": [
            (when, process, kg / sizes[unit], unit)
            for when, process, kg in rows
            for unit in [chance.choice(list(sizes))]
        ],
        "split": [(when, process, kg * share, "kg") for when, process, kg in rows for share in (0.3, 0.7)],
    }
    folder = Folder(tmp_path_factory.mktemp("property"))
    lines = [
        f"{plant},{when},{process},{amount:.17E},{unit}\n"
        for plant, own in plants.items()
        for when, process, amount, unit in own
    ]
    folder.write("feeds/a.csv", FEED + "".join(lines))
    folder.run()
    for table in ("monthly_emissions", "rolling_emissions"):
        query = f"SELECT emitted_kg FROM {table} WHERE plant_id = $plant ORDER BY month, pollutant_id"
        totals = {plant: [kg for (kg,) in folder.rows(query, plant=plant)] for plant in plants}
        assert totals["shuffled"] == totals["plain"]
        assert totals["converted"] == close_to(totals["plain"], rel=1e-12)
        assert totals["split"] == close_to(totals["plain"], rel=1e-12)
