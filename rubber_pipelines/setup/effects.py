"""Which figures and limit statuses a workbook would change, from a dry run with it and one without."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from plant_feeds.archive.inputs import Arrivals
from plant_feeds.archive.ledger import utc_now
from rubber_pipelines.company import Company
from rubber_pipelines.product import change_since
from rubber_pipelines.reports.names import month_spans
from rubber_pipelines.run.dry_run import dry_run
from rubber_pipelines.setup.review import Review
from rubber_pipelines.warehouse.publishing import read_published
from schemas.measures import KG_PER_SHORT_TON
from schemas.problems import Finding, UserError, counted, some
from schemas.storage.store import Store
from schemas.text import show

_TOTALS = ("VOC", "HAP", "PM")
_FIGURES = """
    SELECT plant_id, pollutant_id, month, rolling.emitted_kg, monthly.emitted_kg, uncontrolled_kg, stack_kg
    FROM rolling_emissions AS rolling LEFT JOIN monthly_emissions AS monthly USING (plant_id, month, pollutant_id)
"""
Key = tuple[str, str, date]


def _span(first: date, last: date) -> str:
    return f"{first:%b %Y}" if first == last else f"{first:%b %Y} to {last:%b %Y}"


@dataclass(frozen=True)
class TotalChange:
    plant_id: str
    pollutant_id: str
    first_month: date
    last_month: date
    months: int
    closed_months: int
    before_kg: float | None
    """The 12-month total at `last_month`."""
    after_kg: float | None
    is_us: bool

    def __str__(self) -> str:
        size, unit = (KG_PER_SHORT_TON, "short tons") if self.is_us else (1000, "tonnes")
        pair = [each if each is None else each / size for each in (self.before_kg, self.after_kg)]
        digits = next((each for each in range(4, 10) if show(pair[0], each) != show(pair[1], each)), 0)
        before, after = ("no figure" if each is None else f"{show(each, digits or 4)} {unit}" for each in pair)
        total = f"goes from {before} to {after}" if digits else f"stays at {after}, though its parts move"
        closed = f", {self.closed_months} of them closed" if self.closed_months else ""
        return (
            f"{self.plant_id} {self.pollutant_id}: the 12-month total through {self.last_month:%B %Y} {total}. Figures "
            f"change in {counted(self.months, 'month')} ({_span(self.first_month, self.last_month)}){closed}."
        )


@dataclass(frozen=True)
class StatusChange:
    plant_id: str
    limit_id: str
    first_month: date
    last_month: date
    before: str | None
    after: str | None

    def __str__(self) -> str:
        before, after = ((each or "not tested").replace("_", " ") for each in (self.before, self.after))
        months = _span(self.first_month, self.last_month)
        return f"{self.plant_id}, limit {self.limit_id}: goes from {before} to {after} in {months}."


@dataclass
class Effects:
    totals: list[TotalChange] = field(default_factory=list)
    statuses: list[StatusChange] = field(default_factory=list)
    held_back: list[Finding] = field(default_factory=list)
    """Errors in the plants' files that are not there now."""
    notes: list[str] = field(default_factory=list)

    def sentences(self) -> list[str]:
        errors = [f"New problem in {each}" for each in self.held_back[:10]]
        more = [f"And {counted(len(self.held_back) - 10, 'more new problem')}."] if len(self.held_back) > 10 else []
        return [*map(str, self.statuses), *errors, *more, *map(str, self.totals), *self.notes]


@dataclass
class _Outcome:
    figures: dict[Key, tuple[float | None, ...]] = field(default_factory=dict)
    statuses: dict[Key, tuple[str, float | None]] = field(default_factory=dict)
    errors: list[Finding] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    countries: dict[str, str] = field(default_factory=dict)
    closed: set[date] = field(default_factory=set)


def _read(store: Store) -> _Outcome:
    statuses = store.tuples("SELECT plant_id, limit_id, month, status, value FROM limit_status")
    return _Outcome(
        {row[:3]: row[3:] for row in store.tuples(_FIGURES)},
        {row[:3]: row[3:] for row in statuses},
        store.records(Finding, "FROM findings WHERE severity = 'error' AND source_file IS NOT NULL"),
        dict(store.tuples("SELECT pollutant_id, name FROM pollutants")),
        dict(store.tuples("SELECT plant_id, country FROM plants")),
        {month for (month,) in store.tuples("SELECT month FROM closed_months")},
    )


def _outcome(company: Company, written: dict[str, bytes], removed: list[str]) -> _Outcome:
    with dry_run(company, written) as calculation:
        inputs, editions = calculation.inputs, calculation.ledger.editions
        if not inputs.feeds:
            return _Outcome()
        if removed:
            inputs.arrive(Arrivals(gone=removed, unread=inputs.arrivals.unread), utc_now())
        if editions and inputs.arrivals == Arrivals() and not change_since(editions[-1]):
            # Nothing has arrived since the last run, so its figures need not be worked out again.
            with suppress(UserError), read_published(company.published) as published:
                if published.value("SELECT max(edition) FROM editions") == editions[-1]["edition"]:
                    return _read(published)
        calculation.build("findings", "limit_status")
        return _read(calculation.store)


def _differ(old: float | None, new: float | None) -> bool:
    return old is not new if old is None or new is None else not math.isclose(old, new, rel_tol=1e-9)


def _status_changes(before: _Outcome, after: _Outcome) -> Iterator[StatusChange]:
    """Months in a row with the same change are said once."""
    run: StatusChange | None = None
    for key in sorted(before.statuses.keys() | after.statuses.keys()):
        old, new = (each.statuses[key][0] if key in each.statuses else None for each in (before, after))
        is_same = run is not None and (run.plant_id, run.limit_id, run.before, run.after) == (*key[:2], old, new)
        if run and not is_same:
            yield run
        first = run.first_month if run and is_same else key[2]
        run = StatusChange(*key[:2], first, key[2], old, new) if old != new else None
    yield from [run] if run else []


def _compare(before: _Outcome, after: _Outcome, effects: Effects) -> None:
    moved, species, nothing = defaultdict(list), defaultdict(list), (None,) * 4
    for key in sorted(before.figures.keys() | after.figures.keys()):
        if any(map(_differ, before.figures.get(key, nothing), after.figures.get(key, nothing))):
            moved[key[:2]].append(key[2])
    for (plant, pollutant), months in moved.items():
        if pollutant not in _TOTALS:
            species[plant].append((before.names | after.names).get(pollutant, pollutant))
            continue
        old, new = (each.figures.get((plant, pollutant, months[-1]), nothing)[0] for each in (before, after))
        counts = len(months), len(after.closed.intersection(months))
        is_us = (before.countries | after.countries).get(plant) == "US"
        effects.totals.append(TotalChange(plant, pollutant, months[0], months[-1], *counts, old, new, is_us))
    effects.notes += [f"{plant}: figures also change for {some(sorted(names), 4)}." for plant, names in species.items()]
    effects.statuses = sorted(_status_changes(before, after), key=lambda each: each.after != "exceeded")
    shared = before.statuses.keys() & after.statuses.keys()
    said = {(each.plant_id, each.limit_id) for each in effects.statuses}
    limits = {key[:2] for key in shared if _differ(before.statuses[key][1], after.statuses[key][1])} - said
    if limits:
        effects.notes.append(
            f"These limits' figures move, and their statuses stay: {some(map(' '.join, sorted(limits)))}."
        )
    if closed := sorted(after.closed.intersection(month for months in moved.values() for month in months)):
        effects.notes.append(
            f"Closed months are affected ({month_spans(closed)}). What was closed stays on "
            "record, and the change is listed as a restatement. If it began in a later month, end the old row "
            "(column last_month) and add a new one that starts then (column first_month)."
        )


def effects_of(company: Company, review: Review) -> Effects:
    effects = Effects()
    after = _outcome(company, review.written, review.removed)
    try:
        before = _outcome(company, {}, [])
    except UserError:
        before = _Outcome()
        effects.notes.append("The set-up as it stands gives no figures, so there are none to compare with.")
    _compare(before, after, effects)
    known = {(each.code, each.where) for each in before.errors}
    effects.held_back = [each for each in after.errors if (each.code, each.where) not in known]
    if mended := {each.source_file for each in before.errors} - {each.source_file for each in after.errors}:
        effects.notes.append(f"These files would no longer have problems: {some(sorted(map(str, mended)))}.")
    if not effects.sentences():
        effects.notes.append("No emission figure or limit status would change.")
    return effects
