"""The two examples of docs/developers/extending.md, as they are printed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, close_to, month

IN_THE_PRODUCT, DOWNSTREAM = (
    part.split("```")[0] for part in (ROOT / "docs/developers/extending.md").read_text().split("```python\n")[1:3]
)
DG = shutil.which("dg", path=Path(sys.executable).parent)
MATERIALIZE_ALL = """
job = defs.resolve_implicit_global_asset_job_def()
keys = [key for key in job.asset_layer.executable_asset_keys if key.path != ["closed_months"]]
config = {"resources": {"warehouse": {"config": {"through": "2025-02"}}}}
result = job.execute_in_process(config, asset_selection=keys)
assert "no_peak_is_zero" in [check.check_name for check in result.get_asset_check_evaluations()]
"""


@pytest.mark.slow
def test_one_new_file_is_a_new_asset_and_a_team_can_build_on_the_file(company, tmp_path):
    product = tmp_path / "product"
    for package in ("schemas", "plant_feeds", "factor_assets", "rubber_pipelines"):
        shutil.copytree(ROOT / package, product / package)
    (product / "rubber_pipelines/calculation/peak_months_asset.py").write_text(IN_THE_PRODUCT)
    company.one_plant().feed("P,2025-01,MIX,,2000,tonne", "P,2025-02,MIX,,1000,tonne")
    environment = {**os.environ, "PYTHONPATH": str(product), "RUBBER_PIPELINES_FOLDER": str(company.path)}
    for arguments in (["-c", DOWNSTREAM + MATERIALIZE_ALL], ["-m", "rubber_pipelines", "verify", company.path]):
        result = subprocess.run(
            [sys.executable, *arguments], cwd=product, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr[-3000:]
    assert company.rows("FROM peak_months") == [("P", month("2025-01"), close_to(212))]
    last = (company.path / "output/voc_by_plant.csv").read_text().splitlines()[-1].split(",")
    assert (last[:2], float(last[2])) == (["P", "2025-02-01"], close_to(318))


@pytest.mark.external
@pytest.mark.skipif(not DG, reason="needs dagster-dg-cli")
def test_dg_finds_the_definitions():
    result = subprocess.run([DG, "list", "defs", "--json"], cwd=ROOT, capture_output=True, text=True)
    assert '"rolling_emissions"' in result.stdout, result.stderr
