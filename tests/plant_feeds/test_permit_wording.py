import pytest

from factor_assets.library import SHIPPED_SETS, Library
from plant_feeds.registry.loading import load_registry
from schemas.problems import UserError
from schemas.tables.limits import Limit, Rule

BASE = {
    "plants": "plant_id,name,country,first_month\nP,Plant,US,2025-01",
    "units": "plant_id,unit_id,process\n"
    'P,A,solvent_use\nP,B,solvent_use\nP,"C, east",solvent_use\nP,N,count\nP,M,mixing',
    "materials": "material_id,kind\nX,solvent\nY,solvent",
    "controls": "plant_id,unit_id,device_id,target,efficiency_pct\nP,B,RTO,organic,95",
}
ROWS = {
    Limit: {
        "limit_id": "L",
        "pollutant": "VOC",
        "period": "rolling_12",
        "limit": "9",
        "limit_unit": "lb",
        "comparator": "<",
    },
    Rule: {"rule_id": "R", "rule": "BBB", "operation": "undertread_cementing", "option": "use_cap", "unit_ids": "A"},
}


def load(row_type, cells):
    row = {"plant_id": "P", **ROWS[row_type], **cells}
    table = ",".join(row) + "\n" + ",".join(f'"{cell}"' for cell in row.values())
    files = {f"registry/{name}.csv": text.encode() for name, text in {**BASE, row_type.table.name: table}.items()}
    return load_registry(files, Library().pollutants, SHIPPED_SETS).rows(row_type)[0]


@pytest.mark.parametrize(
    ("column", "stored", "typed"),
    [
        ("limit_unit", "short_ton", ["tpy", "TPY", "tons/yr", "tons per year", "tons/12-month rolling period"]),
        ("limit_unit", "short_ton", ["tons/year (12-month rolling)"]),
        ("limit_unit", "lb/h", ["pph"]),
        (
            "period",
            "rolling_12",
            ["12-month rolling", "Rolling 12 months", "12 consecutive months", "12-mo. rolling sum"],
        ),
        ("period", "rolling_12", ["12-month rolling time period as determined at the end of each calendar month"]),
        ("period", "month", ["Monthly", "calendar month", "per month", "monthly average"]),
        ("period", "calendar_year", ["Calendar year", "per calendar year"]),
        ("pollutant", "SINGLE_HAP", ["Individual HAP", "Each individual HAP", "any single HAP"]),
        ("pollutant", "HAP", ["Total HAPs", "Aggregate HAPs"]),
        ("pollutant", "VOC;67-64-1", ["VOC;acetone", "VOC, acetone", "VOC and acetone", "VOC + Acetone"]),
        ("pollutant", "106-99-0;71-55-6", ["1,3-butadiene, 1,1,1-trichloroethane"]),
        ("comparator", "<=", ["\u2264", "=<", "not to exceed"]),
        ("unit_ids", "A;B", ["A,B", "a, b", "A and B", "A; B;"]),
        ("unit_ids", "C, east;A", ["C, east, A", "C, east; A"]),
        ("material_ids", "X;Y", ["X, Y"]),
    ],
)
def test_the_words_of_permits(column, stored, typed):
    assert [getattr(load(Limit, {column: text}), column) for text in typed] == [stored] * len(typed)


@pytest.mark.parametrize(
    ("row_type", "cells", "words"),
    [
        (Limit, {"period": "daily"}, "summed by the month"),
        (Limit, {"period": "365-day rolling"}, "summed by the month"),
        (Limit, {"period": "24-hr"}, "summed by the month"),
        (Limit, {"limit_unit": "lb/day"}, "summed by the month"),
        (Limit, {"period": "annual"}, "rolling_12 or calendar_year"),
        (Limit, {"period": "month", "limit_unit": "tpy"}, "disagree"),
        (Limit, {"limit_unit": "lb/month"}, "disagree"),
        (Limit, {"limit_unit": "tons/calendar year"}, "disagree"),
        (Limit, {"limit_unit": "%"}, "content or reduction"),
        (Limit, {"limit_unit": "lb/gal less water", "basis": "content"}, "volume of water"),
        (Limit, {"limit_unit": "%", "basis": "reduction"}, "is a minimum"),
        (Limit, {"limit_unit": "%", "basis": "reduction", "comparator": ">=", "limit": "0.75"}, "Write 75"),
        (Limit, {"limit_unit": "lb/gal of coating solids", "basis": "content"}, "not a unit of measure"),
        (Limit, {"basis": "content"}, "wrong kind"),
        (Limit, {"pollutant": "HOURS"}, "wrong kind"),
        (Limit, {"pollutant": "VOC;toluene"}, "count it twice"),
        (Limit, {"pollutant": "VOC;THROUGHPUT"}, "Give each a row"),
        (Limit, {"per_unit_ids": "N"}, "needs a ratio"),
        (Limit, {"unit_ids": "A, Z"}, "'Z' is not a unit"),
        (Limit, {"material_ids": "Q"}, "'Q' is not a material"),
        (Rule, {"operation": "tire_production"}, "BBB has no"),
        (Rule, {"option": "per_tire"}, "not an option"),
        (Rule, {"option": "alternate_per_tire"}, "per_unit_ids"),
        (Rule, {"option": "alternate_per_tire", "per_unit_ids": "N", "unit_ids": "B"}, "no control system"),
        (Rule, {"option": "percent_reduction", "unit_ids": "B"}, "destruction, recovery or none"),
        (Rule, {"option": "percent_reduction", "control": "destruction"}, "has no device"),
        (Rule, {"unit_ids": "M"}, "solvent use"),
    ],
)
def test_a_row_is_refused_with_its_reason(row_type, cells, words):
    with pytest.raises(UserError) as error:
        load(row_type, cells)
    [finding] = error.value.findings
    assert (words in finding.message, finding.source_row) == (True, 2), finding.message
