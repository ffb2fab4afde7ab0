"""Factors are those of the NPI manual (2002), Tables 5 to 13."""

import pytest

from tests.support import LB, MIXING_PM, MIXING_TOLUENE, MIXING_VOC, Folder, close_to, month

# unit: its registry cells, its feed cells, a pollutant and the kg expected
ROWS = {
    "NP": ("mixing,non_productive,,,", ",1000,tonne", "VOC", 1e6 * MIXING_VOC * 0.9),
    "PR": ("mixing,productive,,,", ",500,short tons", "VOC", 1e6 * LB * MIXING_VOC * 0.1),
    "STEAM": ("autoclave_curing,steam_contact,,,", ",1000,kg", "75-15-0", 1000 * 6.17e-4 * 0.83),
    "CAL": ("calendering,,,,", "PLY,1000,kg", "VOC", 640 * 9.215e-5),
    "OE": ("tire_curing,,,,", "PCR,100,each", "VOC", 100 * 20 * LB * 0.85 * 2.67e-4),
    "HP": ("tire_curing,replacement,,,", "UHP,100,tires", "VOC", 100 * 11 * 0.81 * 2.10e-4),
    "SIDE": ("grinding,sidewall,,,", "PCR,1000,each", "PM", 61 * LB),
    "FORCE": ("grinding,force,,20,g", "PCR,1000,each", "VOC", 20 * 1.59e-2),
    "CARC": ("grinding,carcass,,,", ",10,kg", "PM2.5", 10),
    "BUFF": ("grinding,retread,,,", ",1000,kg", "PM", 1000 * 9.09e-7 / 0.021),
    "CTRL": ("mixing,,90,,", ",1000,tonne", "PM10", 1e6 * MIXING_PM * (0.1 + 0.9 * 0.05 * 0.02)),
}


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("rubber")).one_plant(
        "\n".join(f"P,{unit},{row[0]}" for unit, row in ROWS.items()),
        columns=",variant,capture_pct,removed_each,removed_unit",
        materials=(
            "material_id,kind,rubber_pct,weight_each,weight_unit,tire_class\nPLY,rubber,64,,,\nPCR,tire,,20,lb,\n"
            "UHP,tire,81,11,kg,high_performance"
        ),
        controls="""
            plant_id,unit_id,device_id,target,efficiency_pct,first_month
            P,CTRL,CYC,particulate,95,
            P,CTRL,BAG,particulate,98,
            P,CTRL,RTO,organic,90,2025-02
            P,CTRL,RTO,carbon disulfide,50,2025-02
        """,
    )
    folder.feed(*(f"P,2025-0{n},{unit},{row[1]}" for n in (1, 2, 3) for unit, row in ROWS.items()))
    folder.write("feeds/down.csv", "plant,month,device,down_hours,operating_hours\nP,2025-03,rto,60,600\n")
    return folder.run("2025-03")


@pytest.mark.parametrize("unit", ROWS)
def test_rule(plant, unit):
    assert plant.by_unit(ROWS[unit][2])[unit] == close_to(ROWS[unit][3])


def test_dated_controls_species_rows_and_downtime(plant):
    def stack(pollutant):
        return [plant.by_unit(pollutant, f"2025-0{n}", "stack_kg")["CTRL"] for n in (1, 2, 3)]

    assert stack("108-88-3") == close_to([9e5 * MIXING_TOLUENE * passing for passing in (1, 0.1, 1 - 0.9 * 0.9)])
    assert stack("75-15-0") == close_to([9e5 * 1.36e-5 * passing for passing in (1, 0.5, 1 - 0.5 * 0.9)])
    assert stack("7439-92-1") == close_to([9e5 * 5.84e-9 * 0.05 * 0.02] * 3)
    assert plant.by_unit("VOC", "2025-02", "fugitive_kg")["CTRL"] == close_to(1e5 * MIXING_VOC)


def test_hap_is_the_sum_of_listed_species_after_controls(plant):
    not_hap = ["HAP", "VOC", "PM", "PM10", "PM2.5", "78-93-3", "630-20-6"]
    query = (
        "SELECT sum(emitted_kg) FROM monthly_emissions WHERE month = '2025-02-01' "
        "AND NOT list_contains($names, pollutant_id)"
    )
    assert plant.kg("HAP", "2025-02") == close_to(plant.value(query, names=not_hap))
    assert plant.kg("HAP", "2025-02", column="is_partial_hap") is True


def test_below_detection_differs_from_no_factor(plant):
    query = (
        "SELECT emitted_kg, is_below_detection FROM emission_lines WHERE unit_id = 'OE' AND month = '2025-01-01' "
        "AND pollutant_id = $name"
    )
    assert plant.rows(query, name="75-05-8") == [(0, True)]
    assert plant.rows(query, name="PM") == []


def test_each_line_shows_its_own_arithmetic(plant):
    query = """
        SELECT max(abs(emitted_kg - quantity * unit_conversion * rubber_fraction * factor * adjustment
            * (1 - capture_fraction + capture_fraction * control_pass_fraction)) / greatest(emitted_kg, 1e-30))
        FROM emission_lines
    """
    assert plant.value(query) < 1e-12


def test_species_above_voc_warns_for_just_the_known_cases(plant):
    assert plant.message("species_above_voc").count("For ") == 2
    assert "For carcass grinding" in plant.message("species_above_voc")


def test_the_hap_list_is_dated(company):
    company.write(
        "feeds/f.csv", "plant,month,process,quantity,unit\nP,2005-11,calendering,1000,t\nP,2005-12,calendering,1000,t\n"
    )
    company.run("2005-12")
    assert company.kg("HAP", "2005-11") - company.kg("HAP", "2005-12") == close_to(0.7452)


def test_site_factor_precedence(company):
    company.one_plant(
        "P,A,mixing,productive\nP,B,mixing,productive\nP,C,mixing,",
        columns=",variant",
        materials="material_id,kind,weight_each,weight_unit\nX,rubber,,\nT,tire,10,kg",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,C,RTO,organic,90",
        factors="""
            plant_id,unit_id,material_id,pollutant,factor,factor_unit,is_after_control,first_month,source
            ,,,VOC,1,kg/tonne,,2025-02,company
            P,,,VOC,2,kg/tonne,,2025-03,plant
            P,A,,VOC,6,lb/short_ton,,2025-04,unit
            P,A,X,VOC,4,kg/tonne,,2025-05,material
            P,C,,VOC,5,kg/tonne,true,2025-04,outlet
            P,C,T,VOC,7,g/each,true,2025-05,each
        """,
    )
    company.feed(*(f"P,2025-0{n},{row}" for n in range(1, 6) for row in ("A,X,1,tonne", "B,X,1,tonne", "C,T,100,each")))
    company.run("2025-05")
    kg = [company.by_unit("VOC", f"2025-0{n}") for n in range(1, 6)]
    assert [each["A"] for each in kg] == close_to([0.0106, 0.1, 0.2, 3, 4])
    assert [each["B"] for each in kg] == close_to([0.0106, 0.1, 0.2, 0.2, 0.2])
    assert [each["C"] for each in kg] == close_to([0.85 * 0.0106, 0.085, 0.17, 0.85 * 5, 0.7])


def test_speciation_and_the_higher_voc(company):
    company.one_plant(
        "P,MIX,mixing,\nP,CARC,grinding,carcass",
        columns=",variant",
        speciation=(
            "process,total,pollutant,weight_pct,source\nmixing,VOC,aniline,10,Made up\nmixing,PM,PM2.5,25,Made up"
        ),
        factor_choices="factor_set,voc_basis\nnpi_2002,higher",
    )
    company.feed("P,2025-01,MIX,,1000,tonne", "P,2025-01,CARC,,1,kg")
    company.run()
    assert company.rows(
        "SELECT emitted_kg, is_derived, counts_as_hap FROM emission_lines WHERE pollutant_id = '62-53-3'"
    ) == [(close_to(10.6), True, True)]
    assert company.by_unit("PM2.5")["MIX"] == close_to(321 / 4)
    carcass = 4.13e-6 + 2.65e-5 + 2.58e-6 + 2.24e-6 + 1.60e-5 + 1.92e-5 + 9.59e-3 + 2.23e-6
    assert company.by_unit("VOC") == {"MIX": close_to(106), "CARC": close_to(carcass)}


def test_a_unit_changes_with_its_periods(company):
    company.one_plant(
        "P,U,mixing,,2025-01\nP,U,milling,2025-02,2025-02\nP,V,milling,2025-03,", columns=",first_month,last_month"
    )
    company.feed("P,2025-01,U,,1000,tonne", "P,2025-02,U,,1000,tonne", "P,2025-03,V,,0,kg")
    company.run("2025-04")
    assert [company.kg("VOC", f"2025-0{n}") for n in (1, 2, 3, 4)] == [close_to(106), close_to(153), 0, None]
    assert company.rows("FROM missing_data") == [("P", "V", month("2025-04"))]


def test_a_grinder_with_no_collector_is_pointed_out_and_shows_the_factor_that_is_used(company):
    controls = "plant_id,unit_id,device_id,target,efficiency_pct\nP,CAUGHT,BH,particulate,99"
    company.one_plant("P,BARE,grinding,belt\nP,CAUGHT,grinding,belt", columns=",variant", controls=controls)
    company.feed("P,2025-01,BARE,,300,kg", "P,2025-01,CAUGHT,,300,kg")
    assert company.run().by_unit("PM") == {"BARE": close_to(300), "CAUGHT": close_to(3)}
    assert [name in company.message("uncontrolled_grinding") for name in ("BARE", "CAUGHT")] == [True, False]
    explained = company.command("explain", "P", "2025-01", "PM").text
    assert "factor: 1 kg/kg, from 0.000226 kg/kg after control" in explained
