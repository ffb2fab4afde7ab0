"""Limits and rules that would read ok if they counted the wrong thing. All figures are made up."""

import pytest

from plant_feeds.registry.limit_rules import may_narrow
from plant_feeds.registry.model import Registry
from schemas.pollutants import PollutantIndex
from tests.support import Folder, close_to, month

HEADER = "plant_id,limit_id,pollutant,period,limit,limit_unit,comparator,basis,unit_ids,material_ids,per_unit_ids\n"
LIMITS = """\
P,use,VOC,month,780,lb,<=,usage,DIP,,
P,net,VOC,month,780,lb,<=,uncontrolled,DIP,,
P,use a year,Individual HAP,rolling_12,2000,lb/yr,<=,used,DIP,,
P,styrene,styrene,month,300,lb,<=,used,LAM,,
P,use a ton,VOC,month,20,lb/ton of rubber,<=,used,DIP,,MIX
P,others' waste,VOC,month,10,lb,<=,,DIP,"THIN, WASTE",
P,own waste,VOC,month,900,lb,<=,,DIP,"CEMENT, WASTE",
P,same goods,PM,month,1.5,lb/ton,<=,,"MIX, MILL",,
P,either way,PM,month,2.5,lb/ton,<=,,"MIX, MILL",,
P,named,PM,month,1.5,lb/ton,<=,,"MIX, MILL",,MIX
P,measured content,VOC,month,10,%,<=,content,STACK,,
P,measured use,THROUGHPUT,month,10,lb,<=,,STACK,,
P,tires,THROUGHPUT,rolling_12,9,tons of tires per year,<=,as_reported,CURE,,
P,rubber,THROUGHPUT,rolling_12,90,tons of rubber/yr,<=,,MIX,,
P,two names,Toluene (CAS No. 108-88-3),twelve (12) consecutive month period,1,tpy,<=,,DIP,,
P,may be toluene,toluene,rolling_12,50,lb,<=,,"WIPE, VAGUE",,
P,room for toluene,toluene,rolling_12,500,lb,<=,,"WIPE, VAGUE",,
P,stated,benzene,rolling_12,50,lb,<=,,VAGUE,,
P,whole,Volatile organic compounds (VOC),"rolling, 12-month summation",90,tpy,<=,,facility-wide,,
"""
RULES = """
    plant_id,rule_id,rule,operation,option,unit_ids,material_ids,per_unit_ids,is_shared,share_pct,first_month
    P,Source,XXXX,tire_production,option_1,WIPE,,,,,
    P,Not tires,XXXX,tire_production,left_out,DIP;VAGUE,,,,,2025-02
    P,Repairs,XXXX,tire_production,left_out,WIPE,THIN,,,,2025-02
    P,Cap,BBB,undertread_cementing,use_cap,DIP,CEMENT,,,,
    P,Wash,BBB,undertread_cementing,left_out,DIP,THIN,,,,2025-02
    P,Ends,BBB,tread_end_cementing,per_tire,ENDS,,TREADS,,,
    P,Resin,WWWW,open_molding,6b,LAM,,,,,
"""


def company(path, limits, **tables):
    return Folder(path).one_plant(
        "P,DIP,solvent_use,\nP,WIPE,solvent_use,\nP,ENDS,solvent_use,\nP,MIX,mixing,\nP,MILL,milling,\n"
        "P,VAGUE,solvent_use,\nP,CURE,tire_curing,\nP,TREADS,count,\nP,STACK,measured,\nP,LAM,open_molding,manual",
        columns=",variant",
        materials="material_id,kind\nCEMENT,solvent\nTHIN,solvent\nMILD,solvent\nWASTE,waste\nT,tire\nRESIN,resin"
        "\nBLEND,solvent",
        contents="material_id,pollutant,weight_pct\nCEMENT,toluene,75\nTHIN,toluene,50\nMILD,toluene,0.5%\n"
        "WASTE,toluene,50\nRESIN,styrene,35\nBLEND,HAP,60\nBLEND,benzene,10",
        limits=HEADER + limits,
        **tables,
    )


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    factors = "plant_id,unit_id,pollutant,factor,factor_unit,source\nP,MIX,PM,1,lb/ton,x\nP,MILL,PM,1,lb/ton,x"
    folder = company(tmp_path_factory.mktemp("scopes"), LIMITS, rules=RULES, factors=factors)
    rows = """
        DIP,CEMENT,1000,lb DIP,THIN,100,lb DIP,WASTE,200,lb WIPE,MILD,100,lb ENDS,MILD,0,lb MIX,,50,short_ton
        MILL,,50,short_ton CURE,T,10,short_ton TREADS,,500,each LAM,RESIN,1000,lb VAGUE,BLEND,100,lb
    """
    folder.feed(
        *(f"P,{when},{row}" for when in ("2025-01", "2025-02") for row in rows.split()), "P,2025-02,WIPE,THIN,9,lb"
    )
    balances = "".join(f"P,2025-0{number},STACK,VOC,input,9,kg\n" for number in (1, 2))
    folder.write("feeds/balances.csv", "plant_id,month,unit_id,pollutant,stream,quantity,unit\n" + balances)
    assert folder.run("2025-02").codes() == set()
    return folder


@pytest.mark.parametrize(
    ("limit", "when", "value", "status", "why"),
    [
        ("use", "01", 750 + 50, "exceeded", ""),
        ("net", "01", 750 + 50 - 100, "approaching", ""),
        ("use a year", "02", 1600, "approaching", ""),
        ("styrene", "01", 350, "exceeded", ""),
        ("use a ton", "01", 800 / 50, "approaching", ""),
        ("others' waste", "01", 0, "incomplete", "not all theirs"),
        ("own waste", "01", 650, "ok", ""),
        ("same goods", "01", 1, "incomplete", "per_unit_ids"),
        ("either way", "01", 1, "ok", ""),
        ("named", "01", 2, "exceeded", ""),
        ("measured content", "01", None, "incomplete", "measured unit"),
        ("measured use", "01", 0, "incomplete", "measured unit"),
        ("tires", "01", 10, "exceeded", ""),
        ("rubber", "01", 50, "ok", ""),
        ("may be toluene", "01", 0.5, "incomplete", "Unspeciated"),
        ("room for toluene", "01", 0.5, "ok", ""),
        ("stated", "01", 10, "ok", ""),
        ("two names", "01", 0.35, "ok", ""),
        ("Source, option 1, other HAP", "01", 5000, "incomplete", "CEMENT at DIP is under no row"),
        ("Source, option 1, other HAP", "02", 5000, "ok", ""),
        ("Cap, use cap", "01", 750 * 0.45359237, "incomplete", "THIN at DIP is under no row"),
        ("Cap, use cap", "02", 750 * 0.45359237, "ok", ""),
        ("Ends, per tire", "01", 0, "incomplete", "Pieces were counted"),
        ("Open molding, weighted limit", "01", (0.286 * 0.35 - 0.0529) * 2000, "incomplete", "6b is for white"),
    ],
)
def test_status(plant, limit, when, value, status, why):
    query = "SELECT value, status, coalesce(note, '') FROM limit_status WHERE limit_id = $limit AND month = $month"
    [(found, found_status, note)] = plant.rows(query, limit=limit, month=month(f"2025-{when}"))
    assert (found, found_status) == (value and close_to(value), status)
    assert why in note


def test_facility_wide_is_the_plant(plant):
    assert plant.rows("SELECT unit_ids, pollutant, period FROM limits WHERE limit_id = 'whole'") == [
        (None, "VOC", "rolling_12")
    ]


def test_a_named_hap_has_no_room_that_unspeciated_hap_may_have_taken(plant):
    room = plant.value("SELECT headroom FROM headroom WHERE limit_id = 'room for toluene'")
    assert room == close_to(500 - 2 * 0.5 - 4.5 - 2 * 50)


@pytest.mark.parametrize(
    ("header", "cell", "narrows"),
    [
        ("Emission Point", "EP-1", True),
        ("EU ID", "EU-7", True),
        ("Fuel", "No. 2 oil", True),
        ("Condition", "Only while spraying", True),
        ("Condition", "SC I.1", False),
        ("Checked by", "The only engineer", False),
    ],
)
def test_a_column_that_narrows_a_limit_is_told_from_one_that_does_not(header, cell, narrows):
    assert may_narrow(header, [cell], Registry(PollutantIndex([], {}), {})) is narrows


def test_use_has_headroom_a_plan_and_an_explanation(plant):
    assert plant.value("SELECT headroom FROM headroom WHERE limit_id = 'use a year'") == close_to(400)
    assert "CEMENT holds 75%" in plant.command("explain", "P", "2025-01", "limit:use").text

    def crossing(*options):
        [line] = [each for each in plant.command("headroom", *options).text.splitlines() if "use a year " in each]
        return line

    plant.write("plan.csv", "plant_id,month,unit_id,material_id,quantity,unit\nP,2025-03,DIP,CEMENT,500,lb\n")
    assert "2025-03" in crossing()
    assert "2025-04" in crossing("--plan", str(plant.path / "plan.csv"))  # 375 lb fits in the 400


REFUSED = {
    "VOC,month,1,lb/ton of rubber,<=,,DIP,,": "throughput of DIP, which is something else",
    "VOC,month,1,lb/ton of resin,<=,,DIP,,MIX": "throughput of MIX, which is something else",
    "THROUGHPUT,month,1,tons of rubber,<=,,,,": "goods (column unit_ids)",
    "THROUGHPUT,month,1,tons of tires,<=,,CURE,,": "(column basis: as_reported)",
    "VOC,month,1,tons of rubber,<=,,MIX,,": "make the pollutant THROUGHPUT",
    "VOC,month,1,lb,<=,,DIP,T,": "None of the limit's units takes T",
    "VOC,month,1,lb,<=,,DIP,WASTE,": "only waste",
    "VOC,month,1,lb,<=,,TREADS,,": "emits nothing",
    "Toluene (71-43-2),month,1,lb,<=,,,,": "two different things",
    "PM/PM10/PM2.5,month,1,lb,<=,,,,": "each size by itself",
    "PM,month,1,gr/dscf,<=,,,,": "concentration in the exhaust",
    "VOC,3-month rolling,1,lb,<=,,,,": "not a period that is worked out",
    "VOC,Instantaneous,1,%,<=,content,,,": "For a cap on content write month",
    "VOC,month,1,lb,=,,,,": "which way the limit runs",
}


def test_a_row_that_would_test_something_else_is_refused(tmp_path):
    folder = company(tmp_path, "".join(f"P,L{number},{row}\n" for number, row in enumerate(REFUSED)))
    folder.feed("P,2025-01,MIX,,1,lb")
    text = " ".join(folder.command("run", "--through", "2025-01").text.split())
    found = {int(each.split(":")[0]): each for each in text.split("limits.csv, row ")[1:]}
    assert [row for number, (row, words) in enumerate(REFUSED.items(), 2) if words not in found.get(number, "")] == []
