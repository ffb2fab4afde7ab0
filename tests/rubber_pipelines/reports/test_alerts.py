"""Which facts are mailed, against a real SMTP server on loopback."""

import duckdb
import pytest

from rubber_pipelines.company import Company
from rubber_pipelines.reports.alerts import send_digest
from schemas.problems import UserError
from schemas.storage.store import Store
from tests.mailbox import serving
from tests.support import close_to


@pytest.fixture
def mailbox():
    with serving() as box:
        yield box


@pytest.fixture
def plant(company):
    company.one_plant(
        limits="limit_id,plant_id,pollutant,period,limit,limit_unit,comparator\n<b>L,P,VOC,rolling_12,120,kg,<"
    )
    company.feed("P,2025-01,MIX,,1000,tonne")
    return company


def test_each_fact_is_mailed_once(plant, mailbox, monkeypatch):
    monkeypatch.setenv("RUBBER_PIPELINES_SMTP_USER", "user")
    monkeypatch.setenv("RUBBER_PIPELINES_SMTP_PASSWORD", "secret")
    plant.run()
    assert mailbox.take() == []
    mailbox.configure(plant)
    plant.run().run()
    assert mailbox.messages[0].get_content_type() == "text/plain"
    [body] = mailbox.take()
    assert "limit <b>L is approaching" in body
    assert mailbox.logins == [(b"user", b"secret")]
    plant.feed("P,2025-02,MIX,,x,tonne", name="feb.csv")
    plant.run("2025-02")
    [body] = mailbox.take()
    assert ("late" not in body, "Held back: feeds/feb.csv, row 2" in body, "approaching" in body) == (
        True,
        True,
        False,
    )
    plant.feed("P,2025-02,MIX,,500,tonne", "P,2025-03,MIX,,1,tonne", name="feb.csv")
    plant.run("2025-02").run("2025-03")
    [body] = mailbox.take()
    assert "exceeded since 2025-02; 159 of 120 kg" in body


def test_a_failed_run_is_mailed_once(plant, mailbox):
    mailbox.configure(plant)
    plant.registry(units="plant_id,unit_id,process\nP,MIX,mixxing")
    for _ in range(2):
        with pytest.raises(UserError):
            plant.run()
    [body] = mailbox.take()
    assert "registry/units.csv, row 2" in body


@pytest.mark.slow
def test_a_mail_failure_spares_the_inventory_and_is_tried_again(plant, mailbox):
    mailbox.configure(plant, security="starttls")  # which this server does not offer
    result = plant.command("run", "--through", "2025-01")
    assert (result.status, "could not be sent" in result.text, plant.kg("VOC")) == (0, True, close_to(106))
    assert mailbox.take() == []
    mailbox.configure(plant)
    plant.run()
    assert len(mailbox.take()) == 1


@pytest.mark.slow
def test_minimums_ratios_gaps_and_estimates_are_mailed_once(company, mailbox):
    mailbox.configure(company)
    company.one_plant(
        limits="""
            limit_id,plant_id,pollutant,period,limit,limit_unit,comparator,basis,unit_ids
            CUT,P,VOC,month,75,%,>=,reduction,
            RATE,P,VOC,month,50,g/tonne,<=,,MIX
            HOURLY,P,VOC,month,9,kg/h,<=,,MIX
            YEAR,P,VOC,rolling_12,300,kg,<=,,
        """
    ).feed("P,2025-01,MIX,,1000,tonne", "P,2025-02,MIX,,1000,tonne")
    company.run().run("2025-02")
    [body] = mailbox.take()
    assert "limit CUT is not met since 2025-01; 0%, where it must be at least 75%" in body
    assert "limit RATE is exceeded since 2025-01; 106 g/" in body
    assert "limit HOURLY is incomplete for 2025-01." in body
    assert "YEAR" not in body
    company.run("2025-03").run("2025-03")
    [body] = mailbox.take()
    # Two months of 106 kg are known, and a third like them would make 318.
    assert "limit YEAR may be exceeded since 2025-03; at least 212 of 300 kg" in body
    assert ("318 kg" in body, "P is late for 2025-03: MIX." in body) == (True, True)


def test_a_doubt_is_mailed_once_with_its_cure_and_again_if_it_returns(company, mailbox):
    company.one_plant().feed(*(f"P,2025-0{number},MIX,,1,tonne" for number in range(1, 5)))
    mailbox.configure(company.run("2025-04"))
    bodies = []
    with duckdb.connect(company.published) as connection:
        for month in ("2025-01-01", "2025-02-01", "2025-04-01"):
            connection.execute(
                "INSERT INTO doubts (plant_id, month, code, reason, cure) VALUES ('P', ?, 'lapsed', 'Why.', 'Cure.')",
                [month],
            )
            send_digest(Company(company.path), Store(connection), print)
            bodies += [body.splitlines()[0] for body in mailbox.take()]
    assert bodies == [f"P: the figures for {month} may be too low. Why. Cure." for month in ("2025-01", "2025-04")]


def test_units_that_share_a_doubt_are_one_item(company, mailbox):
    company.one_plant().feed("P,2025-01,MIX,,1,tonne")
    mailbox.configure(company.run())
    with duckdb.connect(company.published) as connection:
        connection.execute(
            "INSERT INTO doubts (plant_id, month, unit_id, code, reason, cure) "
            "SELECT 'P', DATE '2025-01-01', unnest(['A', 'B']), 'open_question', 'Why.', 'Cure.'"
        )
        send_digest(Company(company.path), Store(connection), print)
    [body] = mailbox.take()
    assert (body.count("Why."), "P, units A, B: the figures for 2025-01 may be wrong." in body) == (1, True)
