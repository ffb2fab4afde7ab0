"""A file that is sent again each month, with one more row."""

import shutil

import pytest

from tests.support import MIXING_VOC, Folder, close_to

ROWS = [f"P,2025-0{number},MIX,,{number}000,kg" for number in range(1, 6)]
STATUSES = """
    SELECT received_edition, source_row, status FROM row_status JOIN input_files USING (version_id)
    WHERE month IS NOT NULL ORDER BY ALL
"""


@pytest.fixture(scope="module")
def sent_four_times(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("tracker")).one_plant()
    for count in range(1, 5):
        folder.feed(*ROWS[:count])
        folder.run(f"2025-0{count}")
    return folder


@pytest.fixture
def tracker(sent_four_times, tmp_path):
    return Folder(shutil.copytree(sent_four_times.path, tmp_path / "copy"))


@pytest.mark.slow
def test_each_month_is_stored_once_and_every_row_is_accounted_for(sent_four_times):
    folder = sent_four_times
    for table in ("_throughput", "_claims", "_accepted_changes"):
        assert folder.value(f"SELECT count(*) FROM {table}") == 4
    assert folder.rows(STATUSES) == [
        (sent, row, "counted" if sent == 4 else "replaced") for sent in range(1, 5) for row in range(2, sent + 2)
    ]
    cited = "SELECT DISTINCT received_edition FROM emission_lines JOIN input_files USING (version_id)"
    assert folder.rows(cited) == [(4,)]
    assert folder.command("verify", "--all").status == 0


@pytest.mark.slow
def test_a_correction_and_a_dropped_month(tracker):
    tracker.feed(ROWS[0], "P,2025-02,MIX,,2500,kg", ROWS[2], ROWS[4])
    tracker.run("2025-05")
    kg = [tracker.kg("VOC", f"2025-0{number}") for number in range(1, 6)]
    assert kg == close_to([each * MIXING_VOC for each in (1000, 2500, 3000, 4000, 5000)])
    assert tracker.rows("SELECT month(month) FROM _accepted_changes WHERE edition = 5 ORDER BY 1") == [(2,), (5,)]
    assert tracker.codes("warning") >= {"earlier_version"}
    assert tracker.command("verify").status == 0


@pytest.mark.slow
def test_a_withdrawn_month_stays_out_when_it_is_repeated(tracker):
    tracker.command("withdraw", "feeds/feed.csv", "--month", "2025-02", "--reason", "Wrong", "--by", "A")
    tracker.feed(*ROWS)
    tracker.run("2025-05")
    assert tracker.kg("VOC", "2025-02") is None
    assert tracker.rows("SELECT status FROM row_status WHERE month = '2025-02-01'") == [("withdrawn",)] * 4


def test_a_conflict_keeps_a_month_that_was_first_counted_from_an_earlier_version(tracker):
    tracker.feed("P,2025-01,MIX,,9000,kg", name="other.csv")
    tracker.run("2025-04")
    assert "conflict" in tracker.codes()
    assert tracker.kg("VOC", "2025-01") == close_to(1000 * MIXING_VOC)
