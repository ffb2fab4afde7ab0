"""Compares a run's results with the ledger, and records an edition if anything differs."""

from collections.abc import Iterator
from datetime import date, datetime

from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger
from rubber_pipelines.product import Product
from rubber_pipelines.record.attachments import attach
from rubber_pipelines.record.causes import Changes, find_causes
from rubber_pipelines.record.history import month_of
from schemas.problems import Finding
from schemas.storage.store import Store, sql_file, to_arrow
from schemas.tables import record


def compare_with_ledger(store: Store, edition: int, through: date) -> int:
    """Leaves the differences in figure_changes and accepted_changes, and returns how many there are."""
    store.temporary("figures", sql_file(__package__, "figures"))
    store.temporary("figure_changes", sql_file(__package__, "figure_changes"), edition=edition, through=through)
    store.temporary("accepted_changes", sql_file(__package__, "accepted_changes"), edition=edition)
    return int(store.value("SELECT (SELECT count(*) FROM figure_changes) + (SELECT count(*) FROM accepted_changes)"))


def has_new_inputs(ledger: Ledger, inputs: Inputs, through: date) -> bool:
    if not ledger.editions:
        return True
    last, arrivals = ledger.editions[-1], inputs.arrivals
    has_moved = through != month_of(last, "through") or arrivals.unread != last["unread"]
    return bool(arrivals.received or arrivals.gone or inputs.new_withdrawals or has_moved)


def stage_edition(store: Store, ledger: Ledger, inputs: Inputs, through: date, at: datetime, changes: Changes) -> None:
    causes = to_arrow(record.CAUSES, list(find_causes(store, inputs, changes)))
    details = {
        "edition": inputs.edition,
        "through": f"{through:%Y-%m}",
        **Product.installed().as_details(),
        **vars(inputs.arrivals),
        "figures": attach(ledger.blobs, record.FIGURE_CHANGES, store.arrow("FROM figure_changes")),
        "accepted": attach(ledger.blobs, record.ACCEPTED_CHANGES, store.arrow("FROM accepted_changes")),
        "causes": attach(ledger.blobs, record.CAUSES, causes),
    }
    if changes.limit_statuses:
        details["limit_statuses"] = changes.limit_statuses
    ledger.stage("edition", details, at)


def find_restatements(store: Store, through: date) -> Iterator[Finding]:
    store.fill(record.RESTATEMENTS, sql_file(__package__, "restatements"), through=through)
    query = "SELECT plant_id, min(month), count(DISTINCT month), cause FROM restatements GROUP BY plant_id, cause"
    for plant_id, month, count, cause in store.tuples(query):
        later = f" and {count - 1} more" if count > 1 else ""
        message = f"The closed month {month:%Y-%m}{later} would now read differently. {cause}."
        yield Finding(severity="warning", code="restatement", plant_id=plant_id, month=month, message=message)
