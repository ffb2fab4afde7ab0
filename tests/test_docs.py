import re
import runpy
import sys
import types

import pytest

from factor_assets import library
from rubber_pipelines.run import session
from schemas import processes
from tests.support import ROOT, close_to

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "benchmarks/README.md"]


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


def test_the_example_of_a_new_method_works(company, monkeypatch):
    module = types.ModuleType("adhesive_tape")
    exec((ROOT / "docs/developers/extending.md").read_text().split("```python\n")[-1].split("```")[0], vars(module))
    monkeypatch.setitem(sys.modules, "rubber_pipelines.methods.adhesive_tape", module)
    process = processes.Process("tape_coating", "adhesive_tape")
    monkeypatch.setitem(processes.PROCESSES, process.name, process)
    monkeypatch.setitem(processes._BY_KEY, "tapecoating", process)
    data = {"library/adhesive_tape.csv": b"pollutant_id,kg_per_kg,citation\n108-88-3,0.02,Made up\n"}
    monkeypatch.setattr(session, "shipped_files", lambda: library.shipped_files() | data)
    company.one_plant("P,T,tape_coating", controls="plant_id,unit_id,device_id,target,efficiency_pct\nP,T,D,organic,75")
    company.feed("P,2025-01,T,,1,tonne")
    assert company.run().kg("HAP") == close_to(5)


def test_pages_that_the_code_names_exist():
    folders = ("benchmarks", "factor_assets", "plant_feeds", "rubber_pipelines", "schemas", "scripts", "tests")
    sources = [path for name in folders for path in (ROOT / name).rglob("*") if path.suffix in (".py", ".sql", ".html")]
    named = {page for path in sources for page in re.findall(r"\bdocs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert "docs/staff/factors.md" in named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / file for file in re.findall(r"\]\(([^)#]*)", (ROOT / "README.md").read_text("utf-8"))}
    assert set((ROOT / "docs").rglob("*.md")) <= linked
