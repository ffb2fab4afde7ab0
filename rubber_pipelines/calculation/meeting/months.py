"""Gathers each month in which throughput meets waste or a measurement, and has it settled."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.measurements import UnitMonth
from rubber_pipelines.calculation.meeting.outlets import FULL_COVERAGE
from rubber_pipelines.calculation.meeting.pool import Line, Pool
from rubber_pipelines.calculation.meeting.settling import Source, settle_facility, settle_unit
from rubber_pipelines.calculation.streams import Quantity, Stream, unit_and_conversion
from rubber_pipelines.methods.case import Case, Concern, Given
from rubber_pipelines.methods.controls import Controls
from rubber_pipelines.methods.measured import Measurement
from schemas.months import hours_in
from schemas.problems import Finding, some
from schemas.processes import PROCESSES
from schemas.tables.doubts import Doubt

EVAPORATING = [name for name, process in PROCESSES.items() if process.needs_contents]
_OVER_CAPACITY = 1.25
_SEND_HOURS = "Send the unit's operating hours for the month."


@dataclass
class _Month:
    """Of a unit, or of the facility itself."""

    streams: dict[Stream, Line] = field(default_factory=dict)
    rows: list[Measurement] = field(default_factory=list)
    hours_needed: float = 0.0
    """For its throughput at its rated capacity, as far as that is known."""


class Meetings:
    def __init__(
        self,
        book: FactorBook,
        quantities: Iterable[Quantity],
        measurements: Sequence[Measurement] = (),
        hours: dict[UnitMonth, float] | None = None,
    ) -> None:
        self._book, self._hours = book, hours or {}
        self.findings: list[Finding] = []
        self.doubts: list[Doubt] = []
        self.sources: dict[UnitMonth, list[Source]] = {}
        self.stream_groups: dict[tuple[Stream, date], int] = {}
        self._lines = {id(each): self._measured_line(each) for each in measurements}
        plants: dict[tuple[str, date], dict[str | None, _Month]] = defaultdict(lambda: defaultdict(_Month))
        for stream, month, quantity in quantities:
            unit, conversion = unit_and_conversion(book, stream, month)
            resolution = book.resolution(book.case(unit, stream.material_id, month, conversion.activity_unit))
            line = Line(resolution, max(quantity, 0) * conversion.total, book.controls.of(unit, month))
            own = plants[stream.plant_id, month][stream.unit_id]
            own.streams[stream] = line
            if unit.capacity_per_hour and line.sign > 0:
                _, rated = unit_and_conversion(book, stream._replace(unit=unit.capacity_unit or ""), month)
                is_comparable = rated.total and rated.activity_unit == conversion.activity_unit
                own.hours_needed += line.activity / rated.total / unit.capacity_per_hour if is_comparable else 0
        for each in measurements:
            plants[each.row.plant_id, each.row.month][each.unit_id].rows.append(each)
        for (plant_id, month), units in plants.items():
            self._settle_plant(plant_id, month, units)
            for own in units.values():
                self.stream_groups |= {
                    (stream, month): book.number_settled(line) for stream, line in own.streams.items()
                }

    def factor_group(self, measurement: Measurement) -> int:
        return self._book.number_settled(self._lines[id(measurement)])

    def _blank(self, key: UnitMonth, is_of_unit: bool = True) -> Line:
        """A line of no activity. It brings the unit's controls and shares to a month with no throughput."""
        unit = self._book.registry.unit_in(*key) if is_of_unit else None
        case = Case("measured", None, key[2], speciation=self._book.case(unit, None, key[2]).speciation if unit else ())
        return Line(self._book.resolution(case), 0.0, self._book.controls.of(unit, key[2]) if unit else Controls())

    def _measured_line(self, each: Measurement) -> Line:
        blank = self._blank(each.unit_month)
        return Line(blank.resolution, each.activity, blank.controls, each.factor)

    def _coverage(self, key: UnitMonth, rows: list[Measurement]) -> float | None:
        """The share of the operating hours that a monitor's rows stand for; None if nothing tells."""
        monitored, whole = math.fsum(each.activity for each in rows), hours_in(key[2]) - 1
        if operating := self._hours.get(key):
            return min(1.0, monitored / operating)
        return 1.0 if monitored >= FULL_COVERAGE * whole or not monitored else None

    def _sources(self, key: UnitMonth, rows: list[Measurement], pool: Pool) -> list[Source]:
        kinds: dict[tuple[str, str, bool], list[Measurement]] = defaultdict(list)
        for each in rows:
            kinds[each.factor.pollutant_id, each.factor.method, each.factor.is_after_control].append(each)
        sources = self.sources.setdefault(key, [])
        unit = self._book.registry.unit_in(*key)
        for (name, method, _), own in kinds.items():
            first, test = own[0], own[0].test
            given = Given(first.factor, first.row)
            if test and unit:
                given = Given(first.factor, test.first_run, self._book.site.ended(unit, test.first_run, key[2]))
                pool.concerns += test.concerns() if first.activity else ()
            sources.append(source := Source(given, [self._lines[id(each)] for each in own]))
            if method == "monitor":
                coverage = self._coverage(key, own)
                source.coverage, source.is_share_unknown = coverage or 1.0, coverage is None
            if source.is_share_unknown:
                reason = "Nothing says how long the unit ran, so the monitor covers an unknown share of it."
                pool.concerns.append(Concern("coverage_unknown", name, reason, _SEND_HOURS, first.row))
            if source.is_idle and (self._hours.get(key) or any(line.activity for line in pool.lines)):
                reason = "The unit ran, but the measurement has no hours, so it was not applied."
                pool.concerns.append(Concern("no_operating_hours", None, reason, "Correct the hours.", first.row))
            hours = math.fsum(each.quantity / getattr(each.row, "months_covered", 1) for each in own)
            if method == "fuel_analysis" and hours < FULL_COVERAGE * self._hours.get(key, 0):
                reason, cure = (
                    "The fuel analysis does not cover all of the operating hours.",
                    "Send a row for the rest.",
                )
                pool.concerns.append(Concern("analysis_gap", name, reason, cure, first.row))
        return sources

    def _report(self, key: UnitMonth, pool: Pool) -> None:
        self.doubts += [concern.doubt(*key) for concern in pool.concerns]
        self.findings += [
            Finding(severity="warning", code=code.split()[0], plant_id=key[0], message=message)
            for code, message in pool.cautions.items()
        ]

    def _say_replaced(self, sources: Iterable[Source], winners: Sequence[Source]) -> None:
        for source in sources:
            others = [each for each in winners if each.name == source.name and each is not source]
            if others and source.result.emitted and not any(line.mass(source.name).emitted for line in source.lines):
                where = others[-1].given.row.where
                message = f"The measurement in {where} covers the same pollutant, so this one is not counted."
                self.findings.append(source.given.row.finding("measurement_replaced", message, "warning"))

    def _settle_unit(self, key: UnitMonth, own: _Month) -> list[Line]:
        """Returns the lines that a facility's balance would cover."""
        pool = Pool(list(own.streams.values()) or [self._blank(key)])
        sources = self._sources(key, [each for each in own.rows if each.factor.method != "spill"], pool)
        hours = self._hours.get(key)
        if hours and own.hours_needed > hours * _OVER_CAPACITY and any(each.activity_unit == "h" for each in own.rows):
            reason = "The throughput is more than the unit's capacity gives in its operating hours."
            pool.concerns.append(
                Concern(
                    "sources_disagree",
                    None,
                    reason,
                    "Correct the hours, or the unit's capacity (set-up sheet units, column capacity_per_hour).",
                )
            )
        if excess := settle_unit(pool, sources):
            message = f"The waste of {key[1]} holds more {some(excess)} than it used. The credit stops at zero."
            self.findings.append(
                Finding(severity="warning", code="waste_above_use", plant_id=key[0], month=key[2], message=message)
            )
        self._report(key, pool)
        unit = self._book.registry.unit_in(*key)
        process = unit.process if unit else next((stream.process for stream in own.streams), None)
        is_all_balances = all(each.given.factor.method == "mass_balance" for each in sources)
        return pool.lines if process in EVAPORATING or (process == "measured" and is_all_balances) else []

    def _settle_plant(self, plant_id: str, month: date, units: dict[str | None, _Month]) -> None:
        facility: UnitMonth = (plant_id, None, month)
        evaporating = [self._blank(facility)]
        for unit_id, own in units.items():
            evaporating += self._settle_unit((plant_id, unit_id, month), own) if unit_id else []
            for spill in (each for each in own.rows if each.factor.method == "spill"):
                line = self._lines[id(spill)]
                settle_facility(Pool([self._blank(facility)]), [Source(Given(spill.factor, spill.row), [line])])
                line.measured.clear()
                evaporating.append(line)
        if rows := [each for each in units.get(None, _Month()).rows if each.factor.method != "spill"]:
            pool = Pool(evaporating)
            settle_facility(pool, self._sources(facility, rows, pool))
            self._report(facility, pool)
        for unit_id in filter(None, units):
            own_sources = self.sources[plant_id, unit_id, month]
            self._say_replaced(own_sources, [*own_sources, *self.sources.get(facility, ())])
