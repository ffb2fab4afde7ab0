"""A made-up company as each format stored it. Never write one of these again: add the next beside it.

January (1,000 tonnes mixed, 50% control) was closed and then corrected to 1,500. February is 2,000 tonnes, in a
workbook. March was sent and withdrawn.
"""

import shutil
from pathlib import Path

import pytest

from plant_feeds.archive.ledger import FORMAT_VERSION
from tests.support import MIXING_VOC, close_to


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_opens_whole(company, version):
    shutil.unpack_archive(Path(__file__).with_name(f"format-{version}.tar.xz"), company.path, filter="data")
    company.run("2025-03")
    kg = [1000 * tonnes * MIXING_VOC / 2 for tonnes in (1000, 1500, 3500)]
    assert company.kg("VOC", table="closed_emissions") == close_to(kg[0])
    assert company.kg("VOC") == close_to(kg[1])
    assert company.kg("VOC", "2025-03", table="rolling_emissions") == close_to(kg[2])
    assert company.kg("VOC", "2025-03") is None
    assert company.rows("SELECT source_file FROM withdrawals") == [("feeds/test.csv",)]
    assert company.value("SELECT count(*) FROM editions") >= 3
    assert company.command("verify", "--all").status == 0


@pytest.mark.slow
def test_saved_layouts_keep_their_meaning(company):
    """From version 1.1.0. January is 5,000 batches of 200 kg; February, closed, 2,400 tonnes less 400 reversed."""
    shutil.unpack_archive(Path(__file__).with_name("version-1.1.0.tar.xz"), company.path, filter="data")
    company.run("2025-02")
    assert company.kg("VOC") == close_to(5000 * 200 * MIXING_VOC)
    assert company.kg("VOC", "2025-02") == close_to(2_000_000 * MIXING_VOC)
    assert company.kg("VOC", "2025-02", table="closed_emissions") == close_to(2_000_000 * MIXING_VOC)
    assert company.command("verify", "--all").status == 0
