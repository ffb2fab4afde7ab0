"""The two companies of ../shared/cases, whose results come from an independent calculation."""

import csv
import shutil

import pytest

from tests.support import ROOT, Folder, month

CASES = ROOT.parent / "shared" / "cases"
pytestmark = [pytest.mark.external, pytest.mark.skipif(not CASES.exists(), reason="the reference cases are not here")]


@pytest.fixture(scope="module", params=["core", "full"])
def case(request, tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp(request.param))
    for path in (CASES / request.param).rglob("*.csv"):
        target = folder.path / path.relative_to(CASES / request.param)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    assert folder.command("run", "--through", "2025-06").status == 1
    assert folder.codes() == set()
    return folder


def typed(name, text):
    if name == "month":
        return month(text)
    if name.endswith("_kg") or name in ("value", "months_missing"):
        return pytest.approx(float(text), rel=1e-9, abs=1e-9) if text else None
    return {"true": True, "false": False}.get(text, text)


@pytest.mark.parametrize("table", ["monthly_emissions", "rolling_emissions", "missing_data", "limit_status"])
def test_table_matches(case, table):
    path = case.path / "expected" / f"{table}.csv"
    names, *lines = csv.reader(path.read_text().splitlines()) if path.exists() else [["limit_id"]]
    expected = {row[:3]: row[3:] for row in (tuple(map(typed, names, line)) for line in lines)}
    actual = {row[:3]: row[3:] for row in case.rows(f"SELECT {', '.join(names)} FROM {table}")}
    assert {key: actual.get(key) for key in expected} == expected
    unlisted = [actual[key] for key in actual.keys() - expected.keys()]
    assert all(table.endswith("emissions") and row[0] == 0 for row in unlisted)


def test_verify_agrees(case):
    assert case.command("verify").status == 0
