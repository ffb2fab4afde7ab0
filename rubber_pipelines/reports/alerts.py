"""One digest by mail of whatever is new. A mail that fails never fails the inventory, and is tried again next time."""

import json
import os
import smtplib
import ssl
from collections.abc import Callable, Iterator
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from plant_feeds.archive.blobs import sha256
from plant_feeds.archive.ledger import FORMAT_VERSION
from rubber_pipelines.company import Alerts, Company
from schemas.measures import label
from schemas.months import add_months
from schemas.problems import Finding, UserError, counted, some
from schemas.storage.files import write_file
from schemas.storage.store import Store, sql_file
from schemas.text import show

USER_VARIABLE, PASSWORD_VARIABLE = "RUBBER_PIPELINES_SMTP_USER", "RUBBER_PIPELINES_SMTP_PASSWORD"
_TIMEOUT_SECONDS = 20
_MOST_LISTED = 200
Say = Callable[[str], None]
Fact = tuple[list[str], str]
"""The keys that make it news while any is unsent, and its sentence."""


def _facts(company: Company, store: Store) -> Iterator[Fact]:
    for row in store.dicts(sql_file(__package__, "limit_spells")):
        months = [f"{month:%Y-%m}" for month in row["months"]]
        words = "exceeded" if row["is_exceeded"] else "approaching"
        figures = f"{show(row['value'])} of {show(row['limit_value'], 8)} {label(row['limit_unit'])} in {months[-1]}"
        keys = [f"{words} {row['plant_id']} {row['limit_id']} {month}" for month in months]
        yield keys, f"{row['plant_id']}: limit {row['limit_id']} is {words} since {months[0]}; {figures}."
    today = company.today()
    # A month is not late before the day of the schedule.
    due = add_months(today, -1 if today.day >= company.settings.schedule.day else -2)
    query = (
        "SELECT plant_id, month, list(unit_id ORDER BY unit_id) FROM missing_data WHERE month <= $due GROUP BY ALL "
        "ORDER BY ALL"
    )
    for plant_id, month, units in store.tuples(query, due=due):
        yield (
            [f"late {plant_id} {month}"],
            f"{plant_id} is late for {month:%Y-%m}: {some(unit or 'every unit' for unit in units)}.",
        )
    hashes = dict(store.tuples("SELECT source_file, sha256 FROM input_files WHERE gone_edition IS NULL"))
    errors = store.records(Finding, "FROM findings WHERE severity = 'error'")
    for path, finding in {each.source_file: each for each in reversed(errors)}.items():
        yield [f"held back {path} {hashes.get(path)}"], f"Held back: {finding}"


def _send(alerts: Alerts, subject: str, body: str) -> None:
    message = EmailMessage()
    message["Subject"], message["From"], message["To"] = subject, alerts.sender, ", ".join(alerts.recipients)
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain=alerts.sender.partition("@")[2])
    message.set_content(body)
    address, context = (alerts.smtp_host, alerts.smtp_port), ssl.create_default_context()
    is_tls = alerts.security == "tls"
    with (
        smtplib.SMTP_SSL(*address, timeout=_TIMEOUT_SECONDS, context=context)
        if is_tls
        else smtplib.SMTP(*address, timeout=_TIMEOUT_SECONDS) as server
    ):
        if alerts.security == "starttls":
            server.starttls(context=context)
        if user := os.environ.get(USER_VARIABLE):
            server.login(user, os.environ.get(PASSWORD_VARIABLE, ""))
        server.send_message(message)


def _mail(company: Company, facts: Callable[[], list[Fact]], subject: str, say: Say, is_success: bool) -> str:
    path = company.archive / "alerts.json"
    try:
        if (alerts := company.settings.alerts) is None:
            return "off"
        sent = set(json.loads(path.read_bytes())["sent"]) if path.exists() else set()
        current = facts()
        # A spell is one fact, however many months it grows by.
        news = [text for keys, text in current if sent.isdisjoint(keys)]
        if news:
            more = [f"... and {len(news) - _MOST_LISTED} more."] * (len(news) > _MOST_LISTED)
            body = "\n\n".join([*news[:_MOST_LISTED], *more, f"The overview is in {company.reports}."])
            _send(alerts, subject.format(count=counted(len(news), "new item")), body)
        kept = {key for key in sent if not (is_success and key.startswith("failed"))}
        write_file(
            path,
            json.dumps({"format": FORMAT_VERSION, "sent": sorted(kept.union(*(keys for keys, _ in current)))}).encode(),
        )
    except (OSError, ValueError, KeyError, UserError) as error:
        say(
            f"The alert could not be sent or recorded ({error}). The inventory is not affected. "
            "Check [alerts] in settings.toml."
        )
        return "failed"
    return f"sent {counted(len(news), 'item')}" if news else "nothing new"


def send_digest(company: Company, store: Store, say: Say) -> str:
    return _mail(company, lambda: list(_facts(company, store)), "Air emissions: {count}", say, is_success=True)


def send_failure(company: Company, message: str, say: Say) -> None:
    """The same failure is mailed once, until a run succeeds."""
    fact = ([f"failed {sha256(message.encode())}"], f"The inventory run failed.\n\n{message}")
    _mail(company, lambda: [fact], "Air emissions: the run failed", say, is_success=False)
