"""Against a real SMTP server on loopback."""

import email
import email.policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from schemas.problems import UserError
from tests.support import close_to, free_port


class Mailbox:
    def __init__(self):
        self.messages, self.logins, self.port = [], [], free_port()

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, login):
        self.logins.append((login.login, login.password))
        return AuthResult(success=True)

    def take(self):
        bodies, self.messages = [message.get_content() for message in self.messages], []
        return bodies


@pytest.fixture
def mailbox():
    box = Mailbox()
    server = Controller(
        box, hostname="127.0.0.1", port=box.port, authenticator=box.authenticate, auth_require_tls=False
    )
    server.start()
    yield box
    server.stop()


def configure(company, port, security="none"):
    company.write(
        "settings.toml",
        f'[alerts]\nsmtp_host = "127.0.0.1"\nsmtp_port = {port}\nsecurity = "{security}"\n'
        'sender = "inventory@example.com"\nrecipients = ["ehs@example.com"]\n',
    )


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
    configure(plant, mailbox.port)
    plant.run().run()
    assert mailbox.messages[0].get_content_type() == "text/plain"
    [body] = mailbox.take()
    assert "limit <b>L is approaching" in body
    assert mailbox.logins == [(b"user", b"secret")]
    plant.feed("P,2025-02,MIX,,x,tonne", name="feb.csv")
    plant.run("2025-02")
    [body] = mailbox.take()
    assert ("P is late for 2025-02" in body, "Held back: feeds/feb.csv, row 2" in body, "approaching" in body) == (
        True,
        True,
        False,
    )
    plant.feed("P,2025-02,MIX,,500,tonne", "P,2025-03,MIX,,1,tonne", name="feb.csv")
    plant.run("2025-02").run("2025-03")
    [body] = mailbox.take()
    assert "exceeded since 2025-02; 159 of 120 kg" in body


def test_a_failed_run_is_mailed_once(plant, mailbox):
    configure(plant, mailbox.port)
    plant.registry(units="plant_id,unit_id,process\nP,MIX,mixxing")
    for _ in range(2):
        with pytest.raises(UserError):
            plant.run()
    [body] = mailbox.take()
    assert "registry/units.csv, row 2" in body


def test_a_mail_failure_spares_the_inventory_and_is_tried_again(plant, mailbox):
    configure(plant, mailbox.port, "starttls")  # which this server does not offer
    result = plant.command("run", "--through", "2025-01")
    assert (result.status, "could not be sent" in result.text, plant.kg("VOC")) == (0, True, close_to(106))
    assert mailbox.take() == []
    configure(plant, mailbox.port)
    plant.run()
    assert len(mailbox.take()) == 1
