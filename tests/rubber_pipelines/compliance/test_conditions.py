"""Each kind of permit condition, on one made-up plant."""

import pytest

from tests.support import LB, MIXING_VOC, Folder, close_to, month

LIMITS = """
    plant_id,limit_id,pollutant,period,limit,limit_unit,comparator,basis,unit_ids,material_ids,per_unit_ids
    P,gallons,THROUGHPUT,month,200,gal,<=,,,A,
    P,all gallons,usage,monthly,500,gal/month,<=,,DIP,,
    P,no density,THROUGHPUT,month,500,gal,<=,,WIPE,,
    P,tires,THROUGHPUT,calendar year,2500,tires/yr,<=,,CURE,,
    P,whole,THROUGHPUT,month,12,tons,<=,as_reported,CURE,,
    P,rubber,THROUGHPUT,month,12,tons,<=,,CURE,,
    P,at least,THROUGHPUT,month,1200,each,>=,,CURE,,
    P,sum,"VOC, acetone",month,1500,lb,<=,,"DIP, WIPE",,
    P,one material,VOC,month,1500,lb,<=,,,B,
    P,use,VOC,month,800,lb,<=,uncontrolled,DIP,,
    P,per tread,VOC,month,10,g/tire,<=,,DIP,,TREADS
    P,per tread a year,VOC,rolling_12,10,g/tread,<=,,DIP,,TREADS
    P,per ton,VOC,month,1,lb/ton of rubber mixed,<=,,MIX,,
    P,per gallon,VOC,month,2,lb VOC/gal,<=,,DIP,,
    P,twice,VOC,month,10,g/each,<=,,,,
    P,reduction,VOC,month,75,percent,at least,reduction,DIP,,
    P,share,VOC,month,55,% by weight,<=,content,DIP,,
    P,share a year,VOC,rolling_12,55,%,<=,content,DIP,,
    P,by volume,VOC,month,6,lb/gal,<=,content,DIP,,
    P,by volume unknown,VOC,month,6,lb/gal,<=,content,,,
    P,one HAP,Individual HAP,month,70,%,<=,content,DIP,,
    P,HAP unknown,HAP,month,70,%,<=,content,WIPE,,
    P,toluene,toluene,month,70,%,<=,content,DIP,,
    P,toluene unknown,toluene,month,70,%,<=,content,,,
    P,rate,VOC,month,2,pph,<=,,DIP,,
    P,rate of two,VOC,month,9,lb/hr,<=,,DIP;WIPE,,
    P,hours,HOURS,12-month rolling,1000,hours/yr,<=,,DIP;WIPE,,
    P,VOC,xylenes,month,9,tons,<=,,,,
"""
A_VOC, B_VOC = 700 * 0.6, 800 * 0.5  # 100 gal of each
LEFT = 1 - 0.8 * 0.95


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("conditions")).one_plant(
        "P,DIP,solvent_use,80\nP,WIPE,solvent_use\nP,CURE,tire_curing\nP,MIX,mixing\nP,TREADS,count",
        columns=",capture_pct",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,DIP,RTO,organic,95",
        materials="material_id,kind,density,density_unit,weight_each,weight_unit\n"
        "A,solvent,7,lb/gal\nB,solvent,8,lb/gal\nW,solvent\nUNUSED,solvent\nT,tire,,,25,lb",
        contents="material_id,pollutant,weight_pct\nA,o-xylene,35\nA,p-xylene,25\nB,toluene,50\nB,acetone,20\n"
        "W,VOC,10\nUNUSED,toluene,99",
        limits=LIMITS,
    )
    both = ("DIP,B,800,lb", "WIPE,W,1000,lb", "CURE,T,1000,each", "MIX,,100,short_ton")
    folder.feed(
        *(f"P,2025-0{number},{row}" for number in (1, 2, 3) for row in both),
        "P,2025-01,DIP,A,700,lb",
        "P,2025-01,TREADS,,10000,each",
        "P,2025-03,TREADS,,0,each",
    )
    folder.write(
        "feeds/hours.csv",
        "plant_id,month,unit_id,operating_hours\nP,2025-01,DIP,100\nP,2025-01,WIPE,50\nP,2025-03,DIP,0\n",
    )
    return folder.run("2025-03")


@pytest.mark.parametrize(
    ("limit", "when", "value", "status"),
    [
        ("gallons", "01", 100, "ok"),
        ("gallons", "02", 0, "ok"),
        ("all gallons", "01", 200, "ok"),
        ("no density", "01", 0, "incomplete"),
        ("tires", "03", 3000, "exceeded"),
        ("whole", "01", 12.5, "exceeded"),
        ("rubber", "01", 12.5 * 0.85, "approaching"),
        ("at least", "01", 1000, "exceeded"),
        ("sum", "01", (A_VOC + B_VOC + 160) * LEFT + 100, "ok"),
        ("one material", "01", B_VOC * LEFT, "ok"),
        ("use", "01", A_VOC + B_VOC, "exceeded"),
        ("per tread", "01", (A_VOC + B_VOC) * LEFT * LB / 10, "approaching"),
        ("per tread", "02", None, "incomplete"),
        ("per tread", "03", None, "incomplete"),
        ("per tread a year", "02", (A_VOC + B_VOC) * LEFT * LB / 10, "incomplete"),
        ("per ton", "01", MIXING_VOC * 2000, "ok"),
        ("per gallon", "01", (A_VOC + B_VOC) * LEFT / 200, "ok"),
        ("twice", "01", None, "incomplete"),
        ("reduction", "01", 76, "approaching"),
        ("share", "01", 60, "exceeded"),
        ("share", "02", 50, "approaching"),
        ("share a year", "03", 60, "exceeded"),
        ("by volume", "01", 4.2, "ok"),
        ("by volume unknown", "01", 4.2, "incomplete"),
        ("one HAP", "01", 60, "approaching"),
        ("HAP unknown", "01", None, "incomplete"),
        ("toluene", "01", 50, "ok"),
        ("toluene unknown", "01", 50, "incomplete"),
        ("rate", "01", (A_VOC + B_VOC) * LEFT / 100, "approaching"),
        ("rate", "02", None, "incomplete"),
        ("rate", "03", None, "incomplete"),
        ("rate of two", "01", ((A_VOC + B_VOC) * LEFT + 100) / 100, "ok"),
        ("hours", "01", 150, "ok"),
        ("hours", "02", 150, "incomplete"),
    ],
)
def test_status(plant, limit, when, value, status):
    query = "SELECT value, status FROM limit_status WHERE limit_id = $limit AND month = $month"
    assert plant.rows(query, limit=limit, month=month(f"2025-{when}")) == [(value and close_to(value), status)]


def test_an_hourly_figure_says_that_it_is_an_average(plant):
    assert "month's average" in plant.value("SELECT DISTINCT description FROM limit_status WHERE limit_id = 'rate'")


@pytest.mark.slow
def test_every_limit_can_be_explained(plant):
    for (name,) in plant.rows("SELECT DISTINCT limit_id FROM limit_status"):
        result = plant.command("explain", "P", "2025-01", f"limit:{name}")
        assert (result.status, "feeds/" in result.text) == (0, True), name


@pytest.mark.parametrize(
    ("what", "words"),
    [
        ("per tread", ["TREADS: 10,000 each, from feeds/feed.csv, row 15", "8.926698 g/tire"]),
        ("share", ["A holds 60% (registry/contents.csv, row 2, 3)"]),
        ("rate", ["DIP: 100 h, from feeds/hours.csv, row 2"]),
        ("xylenes", ["o-Xylenes: 700 x 0.35 = 245 lb uncontrolled", "p-Xylenes: 700 x 0.25"]),
        ("Individual HAP", ["The highest HAP", "Xylenes"]),
        ("VOC", ["write limit:VOC"]),
        ("per tred", ["The limits of P", "per tread;"]),
    ],
)
def test_explain(plant, what, words):
    text = plant.command("explain", "P", "2025-01", what).text
    assert [each for each in words if each not in text] == [], text
