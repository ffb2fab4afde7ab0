import pytest

from schemas.problems import UserError
from schemas.tables.registry import Content, Control
from tests.plant_feeds.reading_support import registry

BASE = {
    "plants": "plant_id,name,country,first_month\nP,Plant,US,2025-01\n",
    "units": "plant_id,unit_id,process\nP,MIX,mixing\n",
    "materials": "material_id,kind\nGLUE,solvent\nTREAD,rubber\n",
}
CONTROLS = "plant_id,unit_id,device_id,target,efficiency_pct,first_month,last_month\n"
FACTORS = "plant_id,unit_id,process,material_id,pollutant,factor,factor_unit,source\n"
LIMITS = "limit_id,plant_id,unit_ids,pollutant,period,limit,limit_unit,comparator\n"
CONTENTS = "material_id,pollutant,weight_pct\n"


def problems(**tables):
    with pytest.raises(UserError) as error:
        registry(**BASE | tables)
    return error.value.findings


@pytest.mark.parametrize(
    ("table", "text", "row", "words"),
    [
        ("controls", CONTROLS + "P,MIX,D,organic,100,,", 2, "no device removes everything"),
        ("controls", CONTROLS + "P,MIX,D,organic,0.95,,", 2, "may be a fraction"),
        ("controls", CONTROLS + "P,MIX,D,organic,101,,", 2, "between 0 and 100"),
        (
            "controls",
            CONTROLS + "P,MIX,D,organic,90,,2025-03\np,mix,d,Organic,95,2025-03,",
            3,
            "overlaps that of row 2",
        ),
        ("controls", CONTROLS + "P,MIX,D,organic,90,2025-03,2025-02", 2, "before the first month"),
        ("controls", CONTROLS + "P,MIXX,D,organic,90,,", 2, "Did you mean 'MIX'"),
        ("control", CONTROLS, None, "Rename it to registry/controls.csv"),
        ("units", "plant_id,unit_id,process,captur_pct\nP,MIX,mixing,90", None, "Rename it to capture_pct"),
        ("units", "plant_id,unit_id,process,Hood capture\nP,MIX,mixing,90", None, "Rename it to capture_pct"),
        ("controls", "plant,unit,device,target,efficiency,Installed\nP,MIX,D,organic,9,2025-03", None, "first_month"),
        ("units", "plant_id,unit_id,process\nP,G,grinding", 2, "needs a variant"),
        ("units", "plant_id,unit_id,process\nP,G,mixxing", 2, "Did you mean 'mixing'"),
        ("units", "plant_id,unit_id\nP,G", 1, "lacks process"),
        ("plants", BASE["plants"] + "p,Again,US,2025-01", 3, "same plant_id"),
        ("plants", BASE["plants"].replace("US", "Ohio"), 2, "ISO code"),
        ("materials", "material_id,kind,weight_each\nT,tire,20", 2, "go together"),
        ("materials", "material_id,kind,density,density_unit\nS,solvent,820,kg/L", 2, "density"),
        ("materials", "material_id,kind,compound\nT,rubber,27", 2, "between 1 and 26"),
        ("contents", CONTENTS + "GLUE,108-88-4,5", 2, "check digit"),
        ("contents", CONTENTS + "GLUE,9/2/1975,5", 2, "turned into a date"),
        ("contents", CONTENTS + "GLUE,toluene,30-10", 2, "backwards"),
        ("contents", CONTENTS + "GLUE,toluene,5\nGLUE,108-88-3,6", 3, "same material_id, pollutant"),
        ("factors", FACTORS + "P,MIX,,,VOC,1,lb/ton,a\nP,MIX,,,VOC,2,lb/ton,b", 3, "equally specific"),
        ("factors", FACTORS + "P,,mixing,,VOC,1,lb/ton,a\nP,,,TREAD,VOC,2,lb/ton,b", 3, "equally specific"),
        ("factors", FACTORS + "P,MIX,,,VOC,1,lb/MMscf,a", 2, "not per mass"),
        ("factors", FACTORS + "P,MIX,,,VOC,1,lb/ton,", 2, "source is blank"),
        ("limits", LIMITS + "L,P,,VOC,rolling_12,5,gal,<", 2, "wrong kind"),
        ("limits", LIMITS + "L,P,,HAP,rolling_12,5,lb/ton,<", 2, "open molding"),
        ("limits", LIMITS + "L,P,,VOC,rolling_12,5,lb,>", 2, "Use one of <, <="),
        ("factor_choices", "factor_set\nepa_2008", 2, "import it"),
    ],
)
def test_problem_names_file_row_and_cure(table, text, row, words):
    [finding] = problems(**{table: text})
    assert (finding.source_file, finding.source_row) == (f"registry/{table}.csv", row)
    assert words in finding.message


def test_every_problem_is_listed_and_none_is_echoed():
    found = problems(
        units="plant_id,unit_id,process,capture_pct\nP,MIX,mixing,0.9\nQ,A,milling,\nP,B,milling,",
        controls=CONTROLS + "P,MIX,D,organic,90,,\nP,B,D,organic,100,,",
    )
    assert [each.where for each in found] == [
        "registry/controls.csv, row 3",
        "registry/units.csv, row 2",
        "registry/units.csv, row 3",
    ]


def test_percent_signs_ranges_and_open_ended_years():
    loaded = registry(
        **BASE,
        controls=CONTROLS + 'P,MIX,A,organic,0.95%,,9999-12-31\nP,MIX,B,organic,"99,975",,',
        contents=CONTENTS + "GLUE,toluene,10-30\nGLUE,xylene,<5\nGLUE,benzene,0.1 - 0.5 %",
    )
    assert [each.efficiency_pct for each in loaded.rows(Control)] == [0.95, 99.975]
    assert [each.weight_pct for each in loaded.rows(Content)] == [30, 5, 0.5]
