"""Says what a change of the product did to the figures."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from math import isclose
from pathlib import Path
from typing import Any

from plant_feeds.archive.ledger import Entry, Ledger
from rubber_pipelines.product import Product, change_since
from rubber_pipelines.warehouse.publishing import read_published
from schemas.problems import Finding, UserError, counted, some
from schemas.storage.store import Store, sql_file
from schemas.text import show

_AS_READ = "SELECT plant_id, month, source_file, version_id, sum(quantity) FROM activity GROUP BY ALL"
_STATUSES = "SELECT plant_id, limit_id, month, status FROM limit_status ORDER BY ALL"


class OutdatedEdition(UserError):
    """The installed product cannot stand in for the one that made an edition."""

    def __init__(self, edition: Entry, trouble: str) -> None:
        self.trouble = trouble
        since = f"Since edition {edition['edition']} was made, {change_since(edition)}, and {trouble}."
        super().__init__(f"{since} Run the inventory first (`rubber-pipelines run`), and look it over.")


def size_of_moves(store: Store, moves: str, plant_id: str | None = None) -> str | None:
    """`moves` names a table of figures, each with its earlier value. None if it has no row."""
    rows = store.dicts(sql_file(__package__, "size_of_moves").replace("{moves}", moves), plant=plant_id)
    if not rows:
        query = f"SELECT DISTINCT month FROM {moves} WHERE coalesce(plant_id = $plant, true) ORDER BY month"
        months = some(f"{month:%Y-%m}" for (month,) in store.tuples(query, plant=plant_id))
        return f"no emitted total, only the completeness or make-up of {months}" if months else None
    row, old, new = rows[0], rows[0]["old_kg"], rows[0]["new_kg"]
    extent = f"{counted(row['figures'], 'figure')} in {some(f'{month:%Y-%m}' for month in row['months'])}"
    before, after = ("no data" if kg is None else f"{show(kg, 7)} kg" for kg in (old, new))
    share = f" ({'+' * (new > old)}{show((new / old - 1) * 100, 3)}%)" if old and new is not None else ""
    figure = f"{'rolling ' * row['is_rolling']}{row['pollutant_id']} at {row['plant_id']} in {row['month']:%Y-%m}"
    return f"{extent}; the largest change is {figure}, from {before} to {after}{share}"


def read_differently(store: Store, published: Path | None) -> dict[tuple[str, date], str]:
    """For each plant and month, a file that gives other quantities now than in the published file."""
    earlier = {}
    if published:
        with suppress(UserError), read_published(published) as old:  # without it, the cause is only less exact
            earlier = {tuple(key): total or 0 for *key, total in old.tuples(_AS_READ)}
    return {
        (key[0], key[1]): key[2]
        for *key, total in store.tuples(f"{_AS_READ} ORDER BY ALL")
        if not isclose(earlier.get(tuple(key), total or 0), total or 0)
    }


def changed_statuses(store: Store, published: Path | None) -> list[dict[str, Any]]:
    """The limits whose status in some month is not that of the published file."""
    earlier = {}
    if published:
        with suppress(UserError), read_published(published) as old:  # a restored folder may have no output yet
            earlier = {tuple(key): status for *key, status in old.tuples(_STATUSES)}
    months = defaultdict(list)
    for plant_id, limit_id, month, now in store.tuples(_STATUSES):
        if (was := earlier.get((plant_id, limit_id, month), now)) != now:
            months[plant_id, limit_id, was, now].append(f"{month:%Y-%m}")
    return [
        dict(zip(("plant_id", "limit_id", "was", "now", "months"), (*key, months[key]), strict=True)) for key in months
    ]


def _status_sentences(edition: Entry) -> Iterator[tuple[str, str]]:
    """Each with its plant. They claim no cause, since inputs may have changed in the same run."""
    for each in edition.details.get("limit_statuses", ()):
        limit = f"limit {each['limit_id']} at {each['plant_id']}"
        yield each["plant_id"], f"{limit} went from {each['was']} to {each['now']} for {some(each['months'])}"


def _latest_change(store: Store, ledger: Ledger) -> str | None:
    """How the product of the latest edition differs from the one before. Leaves what moved in moved_by_upgrade."""
    if len(ledger.editions) < 2:
        return None
    before, latest = ledger.editions[-2:]
    if change := Product.of(latest).change_from(Product.of(before)):
        query = sql_file(__package__, "moved_by_upgrade")
        store.temporary("moved_by_upgrade", query, edition=latest["edition"], change=change)
    return change


def describe_upgrade(store: Store, ledger: Ledger) -> str | None:
    if not (change := _latest_change(store, ledger)):
        return None
    opening = f"Since edition {len(ledger.editions) - 1}, {change}."
    size = size_of_moves(store, "moved_by_upgrade")
    moved = f"That moved {size}. `diff` lists it all, with the causes." if size else "That moved no figure."
    statuses = [f"In this run, {text}." for _, text in _status_sentences(ledger.editions[-1])]
    return "\n".join([f"{opening} {moved}", *statuses])


def upgrade_findings(store: Store, ledger: Ledger) -> Iterator[Finding]:
    """They stand until the next edition, so that those who see only the overview are told too."""
    if change := _latest_change(store, ledger):
        for (plant_id,) in store.tuples("SELECT DISTINCT plant_id FROM moved_by_upgrade"):
            size = size_of_moves(store, "moved_by_upgrade", plant_id)
            message = f"In edition {len(ledger.editions)}, {change}. That moved {size}."
            yield Finding(severity="warning", code="upgrade", plant_id=plant_id, message=message)
        for plant_id, text in _status_sentences(ledger.editions[-1]):
            message = f"In edition {len(ledger.editions)}, {change}, and {text}."
            yield Finding(severity="warning", code="upgrade", plant_id=plant_id, message=message)
