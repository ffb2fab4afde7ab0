import math
import shutil
from dataclasses import dataclass

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from rubber_pipelines.run.session import Session
from tests.support import Folder, month


def send(company, name, *rows):
    """Each row is a month of 2025, kg mixed, and perhaps a revision."""
    lines = "".join(f"P,2025-0{row[0]},MIX,{row[1]},kg,{row[2] if len(row) > 2 else ''}\n" for row in rows)
    return company.write(f"feeds/{name}", "plant_id,month,unit_id,quantity,unit,revision\n" + lines)


def counted(company):
    return dict(company.run("2025-02").rows("SELECT month(month), sum(quantity) FROM activity GROUP BY 1"))


def test_a_changed_file_replaces_only_the_months_that_it_holds(company):
    send(company.one_plant(), "a.csv", (1, 10), (2, 20))
    company.run("2025-02")
    send(company, "a.csv", (2, 25))
    assert counted(company) == {1: 10, 2: 25}
    assert "2025-01" in company.message("earlier_version")
    send(company, "a.csv", (2, -1))
    assert (counted(company), company.codes()) == ({1: 10, 2: 25}, {"negative"})


def test_a_conflict_keeps_the_earlier_figures_until_it_is_settled(company):
    send(company.one_plant(), "a.csv", (1, 10))
    company.run("2025-02")
    send(company, "b.csv", (1, 11), (2, 5))
    send(company, "c.csv", (2, 6))
    assert counted(company) == {1: 10}
    assert "higher revision" in company.message("conflict")
    send(company, "a.csv", (1, 12))
    assert counted(company) == {1: 10}
    send(company, "b.csv", (1, 11, 1), (2, 6))
    assert (counted(company), company.codes()) == ({1: 11, 2: 6}, set())


def test_clearing_out_feeds_loses_nothing(company):
    send(company.one_plant(), "a.csv", (1, 10)).with_name("~$a.xlsx").write_bytes(b"lock")
    company.run("2025-02")
    (company.path / "feeds/a.csv").unlink()
    send(company, "sub/b.csv", (1, 11))
    assert counted(company) == {1: 11}
    shutil.rmtree(company.path / "feeds")
    assert (counted(company), company.codes()) == ({1: 11}, set())


def test_mending_the_registry_frees_a_file_and_breaking_it_says_why(company):
    send(company.one_plant("P,MIXER,mixing"), "a.csv", (1, 10))
    assert counted(company) == {}
    assert counted(company.one_plant()) == {1: 10}
    (company.path / "feeds/a.csv").unlink()
    assert (counted(company.one_plant("P,MIXER,mixing")), company.codes()) == ({}, {"unknown_id"})


@pytest.mark.slow
def test_withdrawing_a_month_and_undoing_it(company):
    send(company.one_plant(), "a.csv", (1, 10), (2, 20))
    company.run("2025-02")
    assert "Did you mean 'feeds/a.csv'" in company.command("withdraw", "b.csv", "--reason", "x").text
    assert "has no rows for 2025-03" in company.command("withdraw", "a.csv", "--month", "2025-03", "--reason", "x").text
    assert (
        company.command("withdraw", company.path / "feeds/a.csv", "--month", "2025-01", "--reason", "Test data").status
        == 0
    )
    assert company.kg("VOC") is None
    assert "withdrawal of feeds/a.csv (Test data)" in company.command("diff").text
    send(company, "a.csv", (1, 10), (2, 21))
    assert counted(company) == {2: 21}
    company.command("withdraw", "feeds/a.csv", "--undo", "--reason", "It was real")
    assert counted(company) == {1: 10, 2: 21}
    assert company.command("verify", "--all").status == 0


def test_a_moved_file_keeps_its_history(company):
    company.write("feeds/a.csv", "plant,month,process,qty,uom\nP,2025-01,mixing,1,kg\nP,2025-01,milling,2,kg\n")
    company.run()
    moved = (company.path / "feeds/a.csv").rename(company.path / "feeds/b.csv")
    company.run()
    moved.write_text(moved.read_text().replace("milling", "extrusion"))
    assert company.run().rows("SELECT process FROM activity ORDER BY 1") == [("extrusion",), ("mixing",)]


def test_a_rejected_and_removed_file_displaces_nothing_later(company):
    good = company.one_plant(materials="material_id,kind\nA,rubber").feed("P,2025-01,MIX,A,10,kg")
    company.run()
    good.unlink()
    wrong = company.feed("P,2025-01,MIX,B,5,kg", name="wrong.csv")
    company.run()
    wrong.unlink()
    assert counted(company.registry(materials="material_id,kind\nA,rubber\nB,rubber")) == {1: 10}


def test_renaming_a_device_does_not_lose_archived_downtime_in_silence(company):
    controls = "plant_id,unit_id,device_id,target,efficiency_pct\nP,MIX,BH1,particulate,99"
    company.one_plant(controls=controls).feed("P,2025-01,MIX,,10,kg")
    company.write("feeds/down.csv", "plant,month,device,down_hours,operating_hours\nP,2025-01,BH1,300,600\n")
    shutil.rmtree(company.run().path / "feeds")
    assert company.registry(controls=controls.replace("BH1", "BH-1")).run().codes() == {"unknown_id"}


@dataclass(eq=False)
class File:
    left_at: float = math.inf


@dataclass(eq=False)
class Sent:
    file: File
    rows: tuple
    is_withdrawn: bool = False


class Model:
    """The rules of docs/auditors/README.md, for one unit. A row is a month, kg (bad if negative) and revision."""

    def __init__(self):
        self.sent, self.latest, self.present, self.clock = [], {}, {}, 0
        self.banned, self.kept, self.has_counted = set(), {}, set()

    def send(self, name, rows):
        if self.present.get(name) == rows:
            return
        gone = [other for other, each in self.latest.items() if other not in self.present and each.rows == rows]
        earlier = self.latest.pop(gone[-1] if gone and name not in self.latest else name, None)
        self.sent.append(Sent(earlier.file if earlier else File(), rows))
        self.present[name], self.latest[name] = rows, self.sent[-1]
        self.sent[-1].file.left_at = math.inf

    def delete(self, name):
        del self.present[name]
        self.latest[name].file.left_at = self.clock

    def withdraw(self, name):
        self.banned.add(self.latest[name].rows)
        for each in self.sent:
            each.is_withdrawn |= each.file is self.latest[name].file

    def _is_out(self, sent, row):
        twins = [each for each in self.sent if each.file is sent.file and row[:2] in [own[:2] for own in each.rows]]
        return any(each.is_withdrawn or each.rows in self.banned for each in twins)

    def _rank(self, sent, row):
        return sent.file.left_at == math.inf or (sent, row) in self.has_counted, row[2], sent.file.left_at

    def figures(self):
        self.clock += 1
        has_conflict = False
        for number in (1, 2):
            valid = [(each, row) for each in self.sent for row in each.rows if row[0] == number and row[1] >= 0]
            live = [pair for pair in {pair[0].file: pair for pair in valid}.values() if not self._is_out(*pair)]
            top = [pair for pair in live if self._rank(*pair) == max(self._rank(*other) for other in live)]
            is_conflict = len({row[1] for _, row in top}) > 1
            has_conflict |= is_conflict
            if not is_conflict:
                self.kept[number] = min(top, key=lambda pair: self.sent.index(pair[0]), default=None)
            elif self.kept.get(number) and self._is_out(*self.kept[number]):
                self.kept[number] = None
            self.has_counted.add(self.kept.get(number))
        return {number: pair[1][1] for number, pair in self.kept.items() if pair}, has_conflict


@pytest.mark.slow
@settings(max_examples=5, phases=[Phase.generate])
@given(chance=st.randoms(use_true_random=True))
def test_random_histories_follow_the_model(tmp_path_factory, chance):
    company, model, names = Folder(tmp_path_factory.mktemp("model")).one_plant(), Model(), ["a.csv", "b.csv", "c.csv"]
    for _ in range(9):
        action = chance.choice(["send", "send", "correct", "copy", "delete", "withdraw"]) if model.present else "send"
        name = chance.choice(names if action in ("send", "copy") else sorted(model.present))
        rows = tuple(
            (n, chance.choice([1, 2, 3, 4, -1]), chance.choice([0, 0, 0, 1])) for n in chance.choice([[1], [2], [1, 2]])
        )
        if action == "delete":
            (company.path / "feeds" / name).unlink()
            model.delete(name)
        elif action == "withdraw":
            with Session(company.path) as session:
                session.withdraw(name, None, "test", "test")
            model.withdraw(name)
        else:
            rows = model.present[chance.choice(sorted(model.present))] if action == "copy" else rows
            send(company, name, *rows)
            model.send(name, rows)
        assert (counted(company), "conflict" in company.codes()) == model.figures()
    assert company.value("SELECT max(through) FROM editions") == month("2025-02")
