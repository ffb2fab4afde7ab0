"""Where each plant stands in its latest month, and what to do about it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from rubber_pipelines.compliance.permits.gaps import MISSING
from rubber_pipelines.compliance.permits.status import BEFORE_RECORDS, spans
from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.lateness import absences
from rubber_pipelines.reports.usual_masses import UsualMasses, usual_masses
from schemas.months import WINDOW, add_months, months_between
from schemas.pollutants import HEADLINE
from schemas.problems import Finding, counted, some
from schemas.storage.store import Store, sql_file
from schemas.tables.compliance import STATUSES, Headroom, LimitStatus
from schemas.tables.doubts import Doubt
from schemas.tables.registry import Plant

ORDER = (*STATUSES, "no limits", "closed")
_LATEST = "SEMI JOIN (SELECT plant_id, max(month) AS month FROM plant_months GROUP BY ALL) USING (plant_id, month)"


def _named(months: Iterable[date]) -> str:
    return some(f"{month:%B %Y}" for month in sorted(months))


@dataclass
class PlantStatus:
    plant: Plant
    month: date
    is_closed: bool
    masses: UsualMasses
    totals: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(HEADLINE))
    """Rolling HAP, VOC and PM, in `unit`."""
    changes: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(HEADLINE))
    """How they moved since last month. None unless the month that came in and the one that left are both complete."""
    months_missing: int = 0
    missing_units: set[str | None] = field(default_factory=set)
    """Those that lack a month of the window. None is all."""
    incomplete: set[str] = field(default_factory=set)
    """The totals that may be too low."""
    is_partial_hap: bool = False
    limits: list[LimitStatus] = field(default_factory=list)
    """The most pressing first."""
    earlier_gaps: list[LimitStatus] = field(default_factory=list)
    """Monthly limits that are still incomplete in earlier months of the window."""
    headroom: dict[str, Headroom] = field(default_factory=dict)
    late: dict[date, list[str]] = field(default_factory=dict)
    """Units that have sent nothing, by month of the window."""
    held_back: list[date] = field(default_factory=list)
    """Months of the window that lack a unit because its file is held back."""
    doubts: list[Doubt] = field(default_factory=list)
    """Of the window, the latest last."""
    errors: list[Finding] = field(default_factory=list)
    restated: list[date] = field(default_factory=list)
    """Closed months of the window that would now read differently."""

    @property
    def unit(self) -> str:
        return self.masses.large

    @property
    def status(self) -> str:
        statuses = [limit.status for limit in self.limits] + ["incomplete"] * bool(self.incomplete or self.doubts)
        return "closed" if self.is_closed else min(statuses, key=ORDER.index, default="no limits")

    @property
    def months_recorded(self) -> int:
        return months_between(self.plant.first_month, self.month) + 1

    @property
    def is_incomplete(self) -> bool:
        """Whatever the status, which an exceeded limit takes first."""
        is_open = self.incomplete or self.doubts or not all(limit.is_complete for limit in self.limits)
        return bool(is_open) and not self.is_closed

    def may_be_low(self, unit_id: str | None, pollutant: str) -> bool:
        """Of one unit's part in a rolling total."""
        units = self.missing_units | {doubt.unit_id for doubt in self.doubts}
        is_short = self.months_recorded < WINDOW and not self.plant.is_new_plant
        return pollutant in self.incomplete and (is_short or not units.isdisjoint({unit_id, None}))

    @property
    def is_late(self) -> bool:
        return bool(self.late) and not self.is_closed

    @property
    def is_near(self) -> bool:
        """Missing data hides the status `approaching`, but not the nearness."""
        return self.status != "exceeded" and any(status == "approaching" for status, _ in self.actions)

    def _limit_gaps(self) -> Iterator[str]:
        """What only a limit needs, such as hours or a density. The plant's own gaps are said apart."""
        said = (MISSING, BEFORE_RECORDS, *(doubt.reason for doubt in self.doubts))
        limits, months = defaultdict(list), defaultdict(list)
        for limit in [*self.earlier_gaps, *self.limits]:
            for line in (limit.note or "").splitlines():
                if any(each in line for each in said):
                    continue
                if limit.period == "month":
                    months[limit.limit_id, line.removeprefix(f"{limit.month:%Y-%m}: ")].append(limit.month)
                else:
                    limits[line].append(limit.limit_id)
        for (limit_id, why), own in months.items():
            limits[f"{spans(own)}: {why}"].append(limit_id)
        yield from (f"{line} ({some(names, 3)})" for line, names in limits.items())

    def _doubt_actions(self) -> Iterator[str]:
        by_kind = defaultdict(list)
        for doubt in self.doubts:
            if not (doubt.code == "held_back" and self.errors):
                by_kind[doubt.code].append(doubt)
        for own in by_kind.values():
            latest, others = own[-1], len({doubt.reason for doubt in own}) - 1
            months = spans(sorted({doubt.month for doubt in own if doubt.reason == latest.reason}))
            more = f" And {others} more of this kind." * bool(others)
            units = {doubt.unit_id for doubt in own if doubt.reason == latest.reason}
            where = "" if None in units else f" at {some(sorted(filter(None, units)), 3)}"
            yield f"In doubt{where} for {months}: {latest.reason} {latest.cure}{more}"

    @property
    def open_points(self) -> list[str]:
        """What keeps a figure from being complete though every unit has reported, each with its cure."""
        return [*self._doubt_actions(), *self._limit_gaps()]

    @property
    def actions(self) -> list[tuple[str, str]]:
        """Each with the status that it stems from."""
        if self.is_closed:
            return []
        advice = (limit_wording.advice(limit, self.headroom.get(limit.limit_id)) for limit in self.limits)
        lacking = []
        if self.late:
            units = some(sorted({unit for each in self.late.values() for unit in each}))
            lacking.append(f"Late for {_named(self.late)}: ask for {units}.")
        if self.errors or self.held_back:
            files = some(dict.fromkeys(each.source_file for each in self.errors), 3)
            held = f"Sent for {_named(self.held_back)}, but held back. " if self.held_back else ""
            mend = f"{counted(len(self.errors), 'problem')} to mend in {files}." if self.errors else ""
            lacking.append(f"{held}{mend}".strip())
        if not self.plant.is_new_plant and self.plant.first_month > add_months(self.month, 1 - WINDOW):
            start = f"The records start in {self.plant.first_month:%B %Y}"
            new = "mark it as new (set-up sheet plants, column is_new_plant)"
            lacking.append(f"{start}: add the months before or, if it emitted nothing then, {new}.")
        actions = [each for each in advice if each]
        actions += [("incomplete", text) for text in (*lacking, *self.open_points)]
        if self.restated:
            months = _named(self.restated)
            actions.append(("restated", f"Figures have changed since the close of {months}: review the restatement."))
        return actions


def plant_statuses(store: Store) -> list[PlantStatus]:
    """The most pressing first."""
    months = dict(store.tuples("SELECT plant_id, max(month) FROM plant_months GROUP BY ALL"))
    through, masses = max(months.values(), default=date.min), usual_masses(store)
    statuses = {
        plant.plant_id: PlantStatus(
            plant,
            months[plant.plant_id],
            is_closed=months[plant.plant_id] < through and plant.source_file != "feeds",
            masses=masses[plant.plant_id],
        )
        for plant in store.records(Plant)
        if plant.plant_id in months
    }
    for row in store.dicts(f"FROM rolling_emissions {_LATEST} WHERE pollutant_id IN ('HAP', 'VOC', 'PM')"):
        own = statuses[row["plant_id"]]
        own.totals[row["pollutant_id"]] = row["emitted_kg"] and row["emitted_kg"] / own.masses.large_kg
        own.months_missing = row["months_missing"]
        own.incomplete |= set() if row["is_complete"] else {row["pollutant_id"]}
        own.is_partial_hap |= row["is_partial_hap"]
    for plant_id, name, kg in store.tuples(sql_file(__package__, "changes")):
        statuses[plant_id].changes[name] = kg / statuses[plant_id].masses.large_kg
    for plant_id, unit_id, month in store.tuples("SELECT plant_id, unit_id, max(month) FROM missing_data GROUP BY ALL"):
        if month > add_months(months[plant_id], -WINDOW):
            statuses[plant_id].missing_units.add(unit_id)
    for limit in store.records(
        LimitStatus, f"FROM limit_status {_LATEST} ORDER BY status <> 'exceeded', used_pct DESC, limit_id"
    ):
        statuses[limit.plant_id].limits.append(limit)
    for limit in store.records(
        LimitStatus, "FROM limit_status WHERE period = 'month' AND NOT is_complete ORDER BY month"
    ):
        if add_months(months[limit.plant_id], -WINDOW) < limit.month < months[limit.plant_id]:
            statuses[limit.plant_id].earlier_gaps.append(limit)
    for room in store.records(Headroom):
        statuses[room.plant_id].headroom[room.limit_id] = room
    for plant_id, month, units, is_held_back in absences(store):
        if month > add_months(months[plant_id], -WINDOW):
            if is_held_back:
                statuses[plant_id].held_back.append(month)
            else:
                statuses[plant_id].late[month] = units
    for doubt in store.records(Doubt, "FROM doubts ORDER BY month, reason"):
        if doubt.plant_id in months and doubt.month > add_months(months[doubt.plant_id], -WINDOW):
            statuses[doubt.plant_id].doubts.append(doubt)
    for finding in store.records(Finding, "FROM findings WHERE severity = 'error'"):
        if finding.plant_id in statuses:
            statuses[finding.plant_id].errors.append(finding)

    for plant_id, month in store.tuples("SELECT DISTINCT plant_id, month FROM restatements ORDER BY ALL"):
        if plant_id in months and month > add_months(months[plant_id], -WINDOW):
            statuses[plant_id].restated.append(month)

    def urgency(each: PlantStatus) -> tuple[float, float, str]:
        return (
            0.5 if each.is_near else ORDER.index(each.status),
            -max((limit.used_pct or 0 for limit in each.limits), default=0),
            each.plant.plant_id,
        )

    return sorted(statuses.values(), key=urgency)
