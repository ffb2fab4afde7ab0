import pytest

from tests.support import MIXING_PM, Folder, close_to

TONS = 8760 / 2000


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("screen")).registry(
        plants=(
            "plant_id,name,country,first_month,major_source_tons\nMEANS,a,US,2025-01,\nMAXIMA,b,US,2025-01,25\n"
            "BARE,c,US,2025-01,"
        ),
        units="""
            plant_id,unit_id,process,capacity_per_hour,capacity_unit,permitted_hours
            MEANS,MIX,mixing,100000,lb,4380
            MAXIMA,CAL,calendering,200000,lb,
            BARE,MIX,mixing,10,lb,
            BARE,MILL,milling,,,
        """,
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nMEANS,MIX,BH,particulate,99",
        materials="material_id,kind,compound\nCRG,rubber,12",
        factor_choices="plant_id,factor_set\nMAXIMA,rma_1995",
        limits=(
            "limit_id,plant_id,unit_ids,pollutant,period,limit,limit_unit,comparator\n"
            "cap,MAXIMA,CAL,THROUGHPUT,month,1000,short_ton,<="
        ),
    )
    folder.feed("MAXIMA,2025-01,CAL,CRG,5,lb")
    return folder.run()


@pytest.mark.parametrize(
    ("plant", "tier", "factors", "with_controls", "pollutant", "tons", "result"),
    [
        ("MEANS", 1, "maximum", False, "VOC", None, "undetermined"),
        ("MEANS", 3, "plant_specific", False, "PM", 1e5 * MIXING_PM * TONS, "at_or_above"),
        ("MEANS", 3, "plant_specific", True, "PM", 1e5 * MIXING_PM * TONS / 2 / 100, "below"),
        ("MEANS", 2, "mean", False, "75-15-0", 1e5 * 1.36e-5 * TONS, "below"),
        ("MAXIMA", 1, "maximum", False, "VOC", 2e5 * 5.31e-5 * TONS, "at_or_above"),
        # Each printed total, less the methyl ethyl ketone that has since left the list.
        ("MAXIMA", 1, "maximum", False, "HAP", 2e5 * (1.34e-5 - 2.61e-7) * TONS, "below"),
        ("MAXIMA", 1, "maximum", True, "VOC", 12_000 * 5.31e-5, "below"),
        ("MAXIMA", 2, "mean", False, "HAP", 2e5 * (8.43e-6 - 1.52e-7) * TONS, "below"),
        ("MAXIMA", 3, "plant_specific", False, "HAP", 2e5 * (3.49e-6 - 4.24e-8) * TONS, "below"),
        ("BARE", 3, "plant_specific", False, "PM", 10 * MIXING_PM * TONS, "undetermined"),
    ],
)
def test_potential(screened, plant, tier, factors, with_controls, pollutant, tons, result):
    query = """
        SELECT potential_short_tons, result FROM potential_to_emit
        WHERE plant_id = $plant AND tier = $tier AND factors = $factors
            AND with_controls = $controlled AND pollutant_id = $name
    """
    rows = screened.rows(query, plant=plant, tier=tier, factors=factors, controlled=with_controls, name=pollutant)
    assert rows == [(tons and close_to(tons), result)]


def test_a_partial_hap_list_never_makes_a_plant_minor(screened):
    assert screened.rows(
        "SELECT DISTINCT result FROM potential_to_emit WHERE plant_id = 'MEANS' AND pollutant_id = 'HAP'"
    ) == [("undetermined",)]


def test_what_only_unscreened_units_emit_is_unknown_and_not_zero(company):
    company.one_plant("P,CAL,calendering,10,lb\nP,MIX,mixing,,", columns=",capacity_per_hour,capacity_unit").run()
    query = "SELECT DISTINCT potential_short_tons, result FROM potential_to_emit WHERE pollutant_id = 'PM'"
    assert company.rows(query) == [(None, "undetermined")]


def test_the_command_ranks_and_says_what_is_lacking(screened):
    text = screened.command("screen").text
    for words in (
        "npi_2002 has no maxima: MIX",
        "No hourly capacity (set-up sheet units, column capacity_per_hour): MILL",
        "CAL (compound 2) 100%",
        "too partial",
    ):
        assert words in text
    query = (
        "SELECT pollutant_id FROM potential_to_emit WHERE plant_id = 'MAXIMA' AND tier = 2 AND factors = 'maximum' "
        "AND NOT with_controls AND hap_rank <= 2 ORDER BY hap_rank"
    )
    assert screened.rows(query) == [("108-88-3",), ("75-15-0",)]


def test_australian_thresholds(company):
    company.one_plant(
        "P,DIP,solvent_use,75\nP,BOILER,natural_gas_combustion,",
        first="2025-06",
        country="AU",
        columns=",capture_pct",
        materials="material_id,kind\nGLUE,solvent",
        contents="material_id,pollutant,weight_pct\nGLUE,toluene,50\nGLUE,xylenes,45",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,DIP,RTO,organic,90",
        npi_usage=(
            "plant_id,year,energy_mwh,max_power_mw,other_fuel_tonnes,nitrogen_to_water_tonnes,"
            "phosphorus_to_water_tonnes\nP,2025,59999,,100,15,2"
        ),
    )
    # The manual takes gas at 51.4 MJ/kg, so this is 300 tonnes.
    company.feed("P,2025-06,DIP,GLUE,20,tonne", "P,2025-06,BOILER,,15420,GJ")
    company.run("2025-06")
    results = {
        (category, test): result
        for category, test, result in company.rows("SELECT category, test, result FROM npi_thresholds")
    }
    assert {key for key, result in results.items() if result == "triggered"} == {
        ("1", "Use of Toluene"), ("2a", "Fuel and waste burnt"), ("3", "Total nitrogen to water"),
    }  # fmt: skip
    assert (results["1", "Use of Xylenes"], results["2b", "Maximum power consumption"]) == (
        "not_triggered",
        "undetermined",
    )
    due = {
        name: rest
        for name, *rest in company.rows("SELECT substance, point_kg, fugitive_kg, technique FROM npi_substances")
    }
    assert due["Toluene"] == [close_to(750, rel=1e-4), close_to(2500), "emission factor, mass balance"]
    assert due["Hydrochloric acid"][0] is due["Total nitrogen"][0] is None
    assert "Xylenes" not in due
    assert "Lead compounds" not in due


def test_start_up_caps_measurements_and_actual_emissions_never_make_a_plant_minor(company):
    company.one_plant(
        "P,DIP,solvent_use,100,lb\nP,BOILER,natural_gas_combustion,1,Mcf",
        columns=",capacity_per_hour,capacity_unit",
        materials="material_id,kind\nGLUE,solvent",
        contents="material_id,pollutant,weight_pct\nGLUE,VOC,50\nGLUE,HAP,3",
        limits=(
            "limit_id,plant_id,pollutant,period,limit,limit_unit,comparator,last_month\nS,P,VOC,month,2,ton,<,2025-01"
        ),
    )
    company.feed("P,2025-01,DIP,GLUE,1,lb", "P,2025-01,BOILER,,3000,MMscf")
    header = "plant,month,unit_id,pollutant,concentration_ppmvd,molecular_weight,flow_m3_per_s,temperature_c,hours"
    company.write("feeds/m.csv", f"{header}\nP,2025-01,BOILER,NOX,1,46,1,0,1\n")
    query = "SELECT pollutant_id, result FROM potential_to_emit WHERE tier = 3 AND with_controls"
    results = dict(company.run().rows(query))
    assert [results[name] for name in ("VOC", "CO", "NOX", "HAP")] == ["at_or_above"] * 2 + ["undetermined"] * 2


def test_a_device_that_ends_earns_nothing_and_a_doubt_proves_nothing(company):
    company.one_plant(
        "P,MIX,mixing,100000,lb\nP,TREADS,count,,",
        columns=",capacity_per_hour,capacity_unit",
        controls="plant_id,unit_id,device_id,target,efficiency_pct,last_month\nP,MIX,BH,particulate,99,2025-06",
    )
    query = """
        SELECT pollutant_id, potential_short_tons, result FROM potential_to_emit
        WHERE tier = 3 AND with_controls AND pollutant_id IN ('PM', 'VOC') ORDER BY 1
    """
    pm, voc = company.run().rows(query)
    assert (pm[1:], voc[2]) == ((close_to(1e5 * MIXING_PM * TONS), "at_or_above"), "below")
    company.feed("P,2025-01,MIX,,many,lb")
    assert company.run().rows(query)[1][2] == "undetermined"


def test_australian_use_is_before_control_and_counted_once(company):
    company.one_plant(
        "P,DIP,solvent_use\nP,KILN,measured\nP,ENGINE,measured",
        first="2025-06",
        country="AU",
        materials="material_id,kind\nGLUE,solvent",
        contents="material_id,pollutant,weight_pct\nGLUE,toluene,100",
        controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,KILN,RTO,organic,99",
    )
    company.feed("P,2025-06,DIP,GLUE,6,tonne")
    # At this flow, 1,000 ug/m3 is 1 kg/h.
    runs = "".join(
        f"P,2025-06,{row},1,yes,{1000 / 3.6},0\n"
        for row in ("DIP,toluene,59000", "KILN,styrene,1500", "KILN,phenol,10")
    )
    header = "plant_id,month,unit_id,pollutant"
    company.write(
        "feeds/tests.csv",
        f"{header},concentration_ug_per_m3,run,is_after_control,dry_flow_m3_per_s,temperature_c\n{runs}",
    )
    company.write("feeds/hours.csv", "plant_id,month,unit_id,operating_hours\nP,2025-06,DIP,100\nP,2025-06,KILN,100")
    company.write(
        "feeds/fuel.csv",
        f"{header},fuel_kg_per_hour,hours,element_pct,molecular_weight,element_weight\nP,2025-06,ENGINE,SO2,1200,5,1,64,32",
    )
    company.write(
        "feeds/spills.csv",
        f"{header},spilled,recovered,unit,medium\nP,2025-06,,styrene,50,20,kg,water\nP,2025-06,,styrene,9,1,kg,land",
    )
    results = {
        test: rest for test, *rest in company.run("2025-06").rows("SELECT test, value, result FROM npi_thresholds")
    }
    assert results["Use of Toluene"] == [close_to(6), "not_triggered"]
    assert results["Use of Styrene"] == [close_to(15), "triggered"]
    assert results["Use of Phenol"] == [close_to(0.1), "undetermined"]
    assert results["Most fuel burnt in an hour"] == [close_to(1.2), "triggered"]
    query = "SELECT point_kg, water_kg, land_kg FROM npi_substances WHERE substance = 'Styrene'"
    assert company.rows(query) == [close_to((150, 30, 8))]


def test_voc_of_no_known_species_never_makes_a_plant_minor_for_hap(company):
    # 5 lb an hour is 21.9 tons a year, and 1 lb is 4.38.
    plants = {"BIG": ("VAGUE", 5), "SMALL": ("VAGUE", 1), "TOLD": ("CLEAN", 5)}
    company.registry(
        plants="plant_id,name,country,first_month,is_new_plant\n"
        + "".join(f"{p},{p},US,2025-01,yes\n" for p in plants),
        units="plant_id,unit_id,process,capacity_per_hour,capacity_unit\n"
        + "".join(f"{p},DIP,solvent_use,{rate},lb\n" for p, (_, rate) in plants.items()),
        materials="material_id,kind\nVAGUE,solvent\nCLEAN,solvent",
        contents="material_id,pollutant,weight_pct\nVAGUE,VOC,100\nCLEAN,VOC,100\nCLEAN,HAP,0",
    )
    company.feed("\n".join(f"{p},2025-01,DIP,{material},10,lb" for p, (material, _) in plants.items()))
    query = "SELECT DISTINCT plant_id, result FROM potential_to_emit WHERE pollutant_id = 'HAP' ORDER BY 1"
    assert company.run("2025-01").rows(query) == [("BIG", "undetermined"), ("SMALL", "below"), ("TOLD", "below")]


def test_australian_voc_use_holds_its_species_and_a_stated_peak_is_checked(company):
    company.one_plant(
        "P,BOILER,natural_gas_combustion",
        first="2025-06",
        country="AU",
        npi_usage="plant_id,year,max_fuel_tonnes_per_hour\nP,2025,0.001",
    )
    company.feed("P,2025-06,BOILER,,3700800,MJ")  # 72 tonnes in 720 hours
    company.write(
        "feeds/spills.csv",
        "plant_id,month,pollutant,spilled,recovered,unit,medium\nP,2025-06,toluene,26,0,tonne,land",
    )
    results = {
        test: rest for test, *rest in company.run("2025-06").rows("SELECT test, value, result FROM npi_thresholds")
    }
    assert results["Use of total VOC"] == [pytest.approx(26, abs=0.02), "triggered"]
    assert results["Most fuel burnt in an hour"] == [pytest.approx(0.1, abs=0.001), "undetermined"]
