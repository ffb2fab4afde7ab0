"""Whatever is held back, or counts under a question, puts the figures that it could bear on in doubt."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from plant_feeds.registry.model import Registry
from schemas.months import month_range
from schemas.problems import Finding
from schemas.storage.store import Store, sql_file
from schemas.tables.doubts import HELD_BACK, OPEN_QUESTION, Doubt
from schemas.tables.registry import Control
from schemas.text import id_key

_QUANTITIES = (None, "throughput", "operating_hours", "rule_facts")
# With a day, it may be the date on which the file was sent.
_MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_. ]?(0[1-9]|1[0-2])(?!\d|[-_.]\d\d(?!\d))")
_TEST_IN_NAME = re.compile(r"stack|(?<![a-z])tests?(?![a-z])", re.IGNORECASE)
_MEND = (
    "Answer its question or correct it, as its list of problems says. Remove the file only if none of it should count."
)
_SETTLE = "Give the right file a higher revision, or withdraw the wrong one."


class _Rows(NamedTuple):
    """Some rows of a file, as far as they can be told. None is unknown."""

    kind: str | None
    plant_id: str | None
    month: date | None
    unit_id: str | None


def _by_file(rows: Iterable[Sequence[object]]) -> dict[str, set[_Rows]]:
    files: dict[str, set[_Rows]] = defaultdict(set)
    for path, *rest in rows:
        files[str(path)].add(_Rows._make(rest))
    return files


class _Placer:
    """Tells which plants, months and units some rows could be of."""

    def __init__(self, store: Store, registry: Registry, paths: list[str]) -> None:
        self._registry = registry
        self._months: dict[str, list[date]] = dict(
            store.tuples("SELECT plant_id, list(month ORDER BY month) FROM _reported_months GROUP BY ALL")
        )
        self._ids = {id_key(plant_id): plant_id for plant_id in self._months}
        self.held = _by_file(store.tuples(sql_file(__package__, "held_back_rows"), paths=paths))
        self.claimed = _by_file(store.tuples(sql_file(__package__, "claimed_by_file"), paths=paths))

    def _plants_in_path(self, path: str) -> set[str]:
        def words(text: str) -> str:
            return " ".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])

        names = {plant_id: plant.name for plant_id, plant in self._registry.plants.items()}
        within = words(path.removeprefix("feeds/"))
        return {each for each in self._months if words(each) in within or words(names.get(each, each)) in within}

    def _plants(self, path: str, rows: _Rows, others: set[_Rows]) -> set[str]:
        told = (
            [rows.plant_id]
            if rows.plant_id
            else [self._registry.plant_of_file(path), *(each.plant_id for each in others)]
        )
        found = {self._ids[id_key(each)] for each in told if each and id_key(each) in self._ids}
        if rows.plant_id or (found := found or self._plants_in_path(path)):
            return found
        # Lost throughput shows as missing data. Anything else would not show at all, and may be any plant's.
        return set(self._months) if len(self._months) == 1 or rows.kind != "throughput" else set()

    def places(self, path: str, rows: _Rows) -> Iterator[tuple[str, date, str | None]]:
        others = self.held.get(path, set()) | self.claimed.get(path, set())
        named = {date(int(year), int(month), 1) for year, month in _MONTH_IN_NAME.findall(path)}
        if named:
            named = {*month_range(min(named), max(named)), *(each.month for each in others if each.month)}
        kinds = {rows.kind} if rows.kind else {each.kind for each in others if each.kind}
        is_test = "stack_tests" in kinds if kinds else bool(_TEST_IN_NAME.search(path))
        for plant_id in self._plants(path, rows, others):
            months = self._months[plant_id]
            # Rows whose month cannot be read may be of any, unless the file's name gives one.
            told = {rows.month} if rows.month else named or set(months)
            first = min(filter(None, told))
            units: set[str | None] = {rows.unit_id}
            if rows.kind == "downtime":
                units = {each.unit_id for each in self._registry.rows(Control) if each.plant_id == plant_id}
            for month in months:
                if month in told or (is_test and month > first):  # a test holds until the next
                    yield from ((plant_id, month, unit_id) for unit_id in units)


def _doubts(placer: _Placer, finding: Finding, rows: _Rows, code: str, reason: str, cure: str) -> Iterator[Doubt]:
    for plant_id, month, unit_id in placer.places(finding.source_file or "", rows):
        yield Doubt(
            plant_id=plant_id,
            month=month,
            unit_id=unit_id,
            code=code if rows.kind in _QUANTITIES else f"{code}_{rows.kind}",
            reason=reason,
            cure=cure,
            source_file=finding.source_file,
            source_sheet=finding.source_sheet,
            source_row=finding.source_row,
        )


def _of_error(placer: _Placer, finding: Finding) -> Iterator[Doubt]:
    path, place = finding.source_file or "", (finding.plant_id, finding.month)
    held = {each for each in placer.held.get(path, ()) if not all(place) or (each.plant_id, each.month) == place}
    for rows in held or {_Rows(None, *place, None)}:
        what = f"The {rows.kind.replace('_', ' ')} rows of {path} are" if rows.kind else f"{path} is"
        # A month that has not come yet is a slip for one that has.
        told = rows._replace(month=None) if finding.code == "future_month" else rows
        yield from _doubts(placer, finding, told, HELD_BACK, f"{what} held back.", _MEND)


def _of_question(placer: _Placer, finding: Finding) -> Iterator[Doubt]:
    claimed = {
        each._replace(kind=None)
        for each in placer.claimed.get(finding.source_file or "", ())
        if finding.plant_id in (None, each.plant_id) and finding.month in (None, each.month)
    }
    reason = f"{finding.source_file} counts, but there is a question about how to read it."
    for rows in claimed or {_Rows(None, finding.plant_id, finding.month, None)}:
        yield from _doubts(
            placer,
            finding,
            rows,
            OPEN_QUESTION,
            reason,
            "Answer it on the Send files page or with `layout`, or correct the file.",
        )


def held_back(store: Store, registry: Registry, findings: Sequence[Finding]) -> Iterator[Doubt]:
    """`findings` are those of the feeds that are still open."""
    # One error speaks for the others of its file, plant and month.
    errors = {
        (each.source_file, each.plant_id, each.month): each
        for each in reversed(findings)
        if each.is_error and each.code != "conflict"
    }
    questions = [each for each in findings if each.code == OPEN_QUESTION and not each.is_error]
    conflicts = store.tuples(sql_file(__package__, "rows_in_conflict"))
    if not (errors or questions or conflicts):
        return
    placer = _Placer(store, registry, ["", *{each.source_file or "" for each in (*errors.values(), *questions)}])
    for (path, plant_id, month), finding in errors.items():
        if (plant_id and month) or (plant_id, month) == (None, None) or (path, None, None) not in errors:
            yield from _of_error(placer, finding)
    for finding in questions:
        yield from _of_question(placer, finding)
    for path, kind, plant_id, month, subject in conflicts:
        units: list[str | None] = [
            unit.unit_id
            for unit in registry.plant_units.get(plant_id, ())
            if f"{subject} ".startswith(f"{unit.unit_id} ")
        ]
        finding = Finding(code="conflict", source_file=path, message="")
        reason = f"{path} and another file give different {kind.replace('_', ' ')} rows."
        for unit_id in units or [None]:
            yield from _doubts(placer, finding, _Rows(kind, plant_id, month, unit_id), HELD_BACK, reason, _SETTLE)
