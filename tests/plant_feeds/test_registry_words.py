"""The registry as people type it."""

import pytest

from schemas.problems import Problem, UserError
from schemas.processes import is_process
from schemas.tables.limits import Limit
from schemas.tables.registry import Control, Unit
from schemas.trade_words import process_in
from tests.plant_feeds.reading_support import registry

PLANTS = "plant_id,name,country,first_month\nP,Plant,US,2025-01\n"
LIMITS = "limit_id,plant_id,unit_ids,pollutant,period,limit,limit_unit,comparator\n"


def problems(**tables):
    with pytest.raises(UserError) as error:
        registry(**{"plants": PLANTS} | tables)
    return [(each.source_file[9:-4], each.source_row, each.message) for each in error.value.findings]


def test_countries_by_name_or_code_settle_their_own_dates():
    typed = {"USA": "US", "U.S.": "US", "the United States": "US", "uk": "GB", "AUS": "AU", "Deutschland": "DE"}
    typed |= {"Mexico": "MX", "Trinidad and Tobago": "TT", "ca": "CA"}
    rows = "".join(f"P{at},Plant {at},{name},2025-01\n" for at, name in enumerate(typed))
    plants = registry(plants=PLANTS + rows + "A,a,Australia,3/4/2025\nB,b,USA,3/4/2025\n").plants
    assert [plants[f"P{at}"].country for at in range(len(typed))] == list(typed.values())
    assert (plants["A"].first_month.month, plants["B"].first_month.month) == (4, 3)
    assert "Write GE or US" in problems(plants=PLANTS.replace("US", "Georgia"))[0][2]


@pytest.mark.parametrize(
    ("text", "process", "variant"),
    [
        ("Banbury #2", "mixing", None),
        ("Final mixer", "mixing", "productive"),
        ("2-roll mills", "milling", None),
        ("Cold feed extruder", "extrusion", None),
        ("Tyre curing presses", "tire_curing", None),
        ("V-belt grinder", "grinding", "belt"),
        ("Adhesive", "solvent_use", None),
        ("Boiler", "natural_gas_combustion", None),
    ],
)
def test_the_trades_words_name_a_process_but_not_in_feeds(text, process, variant):
    found = process_in(text)
    assert (found[0].name, found[1], is_process(text)) == (process, variant, False)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Curing", "tire_curing.*platen_press_curing.*autoclave_curing.*hot_air_curing"),
        ("Injection moulding", "Write platen_press_curing.*section 3.7"),
        ("Oil-fired boiler", "Only natural gas"),
        ("Retread buffing", "carcass.*retread"),
        ("Salt bath cure", "name no other way"),
        ("Hammer mill", "is not a process. Use"),
    ],
)
def test_a_word_that_leaves_a_choice_lists_it(text, words):
    with pytest.raises(Problem, match=words):
        process_in(text)


def test_a_compound_by_its_polymer_lists_the_tested_ones(company):
    company.one_plant(materials="material_id,kind,compound\nM,compound,EPDM 70\n")
    with pytest.raises(UserError, match=r"are: 8 \(EPDM 1[^;]*; 9 \(EPDM 2[^;]*; 10 \(EPDM 3[^;]*$"):
        company.run()


def test_capacities_densities_and_headings():
    loaded = registry(
        plants=PLANTS,
        units="Plant,EU,Type,Capacity (lb/hr),capacity_per_hour,capacity_unit\nP,A,Banbury,9000,,\n"
        "P,B,Mill,,2,tons per hour\nP,C,Boiler,,25 MMBtu/hr,\n",
        materials="Material,Type,Density (lb/gal),Specific gravity\nA,adhesive,,1.020\nB,Paint,7.2,\n",
        controls="plant,unit,device,Pollutant,efficiency\nP,A,D,Dust,99\nP,A,R,VOC/HAP,95\n",
        limits=LIMITS + "L,P,Facility-wide,VOC,month,1,lb,<=\n",
    )
    capacities = [(each.capacity_per_hour, each.capacity_unit) for each in loaded.rows(Unit)]
    assert capacities == [(9000, "lb"), (2, "short_ton"), (25, "MMBtu")]
    densities = [(each.kind, each.density, each.density_unit) for each in loaded.materials.values()]
    assert densities == [("solvent", 1.02, "kg/L"), ("solvent", 7.2, "lb/gal")]
    assert [each.target for each in loaded.rows(Control)] == ["particulate", "organic"]
    assert (loaded.rows(Limit)[0].unit_ids, loaded.warnings) == (None, [])


def test_a_limit_with_its_unit_in_the_cell():
    units = "plant_id,unit_id,process\nP,A,solvent_use\n"
    header = "limit_id,plant_id,pollutant,period,limit,limit_unit,comparator,basis\n"
    rows = "A,P,VOC,month,75%,%,>=,reduction\nB,P,VOC,month,3.80000000000000e+01%,,<=,content\n"
    rows += "C,P,VOC,rolling_12,24.9 tpy,,<,\nD,P,VOC,month,1e3,lb,<,\n"
    limits = registry(plants=PLANTS, units=units, limits=header + rows).rows(Limit)
    assert [(each.limit, each.limit_unit) for each in limits] == [
        (75, "%"),
        (38, "%"),
        (24.9, "short_ton"),
        (1000, "lb"),
    ]
    [(*_, message)] = problems(units=units, limits=header + "A,P,VOC,month,75%,lb,<=,\n")
    assert "not a number" in message


def test_a_unit_that_is_given_twice_must_agree():
    [(*_, message)] = problems(materials="material_id,kind,Density (lb/gal),density_unit\nA,solvent,0.9,kg/L\n")
    assert "cannot carry the unit" in message


def test_no_column_is_dropped_unseen_and_none_of_these_stops_a_run():
    loaded = registry(
        plants=PLANTS,
        units="plant_id,unit_id,process,Description,SCC code,Rating,Transfer efficiency,,Notes: stack\n"
        "P,A,mixing,Big one,123,50 lb/day,65,stray,S1\nP,B,solvent_use,,,,n/a,,\n",
        materials="material_id,kind,Trade name,SG,Source\nA,solvent,Glue,0.8-0.9,#REF!\n",
    )
    said = [each.message for each in loaded.warnings]
    seen = (
        "'Description'",
        "'SCC code'",
        "'Rating'",
        "solvent use",
        "'n/a'",
        "'stray'",
        "'Trade name'",
        "'SG'",
        "#REF",
    )
    assert [sum(word in each for each in said) for word in seen] == [1] * len(said) == [1] * len(seen)
    assert [each.transfer_pct for each in loaded.rows(Unit)] == [None, None]


def test_one_round_shows_everything_and_no_echo():
    found = problems(
        plants="plant_id,name,country\nP,Plant,Ohio\n",
        units="plant_id,unit_id,process,capture_pct,capacity_per_hour,capacity_unit\nP,A,Curing,0.9,5,lb/day\n"
        "P,A,mixing,,,\nP,B,grinding,,5,\nQ,C,mixxing,,,\n",
        materials="material_id,kind,density\nM,goo,7\n",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,A,D,HAP,100\nP,Z,D,organic,x\nP,C,D,dust,9\n",
        contents="material_id,pollutant,weight_pct\nM,toluene,10\nN,toluene,110\n",
        limits=LIMITS + "L,P,X;Y,VOC,annual,5,gal,\nK,P,A,VOC,month,5,lb,<=\n",
    )
    expected = {
        ("plants", 1): ["lacks first_month"],
        ("plants", 2): ["not a country"],
        ("units", 2): ["fraction", "needs a choice", "not per hour"],
        ("units", 3): ["Row 2 has the same"],
        ("units", 4): ["needs a variant", "go together"],
        ("units", 5): ["not a plant", "not a process"],
        ("materials", 2): ["'goo'", "go together"],
        ("controls", 2): ["removes everything", "HAP is a sum"],
        ("controls", 3): ["not a number", "'Z' is not a unit"],
        ("contents", 3): ["between 0 and 100", "not a material"],
        ("limits", 2): ["could be any 12", "comparator is blank", "'Y' is not a unit", "wrong kind"],
    }
    assert len(found) == sum(map(len, expected.values()))
    for place, wanted in expected.items():
        own = [message for *where, message in found if tuple(where) == place]
        assert all(word in message for word, message in zip(wanted, own, strict=True)), own
