"""Numbers each distinct set of capture, devices and downtime."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from plant_feeds.registry.model import Registry, group
from rubber_pipelines.methods.controls import Controls, Device, Ended, pass_fraction, rated_pass, targets
from rubber_pipelines.methods.periods import change_months, runs_of_months
from schemas.months import add_months
from schemas.tables.feeds import Downtime
from schemas.tables.library import Pollutant
from schemas.tables.registry import Control, Unit

UNCONTROLLED = 0


class ControlBook:
    def __init__(self, registry: Registry, downtime: Sequence[Downtime] = ()) -> None:
        self._controls = group(registry.rows(Control), "plant_id", "unit_id")
        self._downtime = {key: group(rows, "month") for key, rows in group(downtime, "plant_id", "device_id").items()}
        self._numbers = {Controls(): UNCONTROLLED}

    def rows(self, plant_id: str, unit_id: str) -> list[Control]:
        return self._controls.get((plant_id, unit_id), [])

    def _device(self, control: Control, month: date) -> Device:
        rows = self._downtime.get((control.plant_id, control.device_id), {}).get(month, [])
        down, operating = math.fsum(row.down_hours for row in rows), math.fsum(row.operating_hours for row in rows)
        words = f"{control.device_id} {control.efficiency_pct:g}% ({control.where})"
        if down:
            words += f", down {down:g} of {operating:g} h ({rows[0].where})"
        return Device(control.device_id, control.target, control.efficiency_pct, down, operating if down else 0, words)

    def of(self, unit: Unit, month: date) -> Controls:
        rows = self.rows(unit.plant_id, unit.unit_id)
        return Controls(unit.capture_pct, tuple(self._device(row, month) for row in rows if row.in_force(month)))

    def number(self, unit: Unit, month: date) -> int:
        return self._numbers.setdefault(self.of(unit, month), len(self._numbers))

    def ended(self, unit: Unit, pollutant: Pollutant, since: date | None, month: date) -> Ended | None:
        """A device that has ended or been rated lower, so that an outlet figure of `since` no longer holds.

        A figure with no date is taken to be of the devices as they were last installed.
        """
        starts = [row.first_month or date.min for row in self.rows(unit.plant_id, unit.unit_id)]
        starts = [start for start in starts if start <= month and self.of(unit, start).acting_on(pollutant)]
        since = since or max(starts, default=month)
        now = {each.device_id: each.efficiency_pct for each in self.of(unit, month).acting_on(pollutant)}
        for then in sorted({since, *(start for start in starts if start > since)}):
            for device in (devices := self.of(unit, then).acting_on(pollutant)):
                if now.get(device.device_id, 0) < device.efficiency_pct:
                    return Ended(device.device_id, rated_pass(devices))
        return None

    def yet_to_start(self, unit: Unit, pollutant: Pollutant, month: date, last: date | None) -> Ended | None:
        """With no device in the month, an undated figure after control can only be of one that starts later."""
        if self.of(unit, month).acting_on(pollutant):
            return None
        for start in sorted(row.first_month or month for row in self.rows(unit.plant_id, unit.unit_id)):
            if month < start <= (last or start) and (devices := self.of(unit, start).acting_on(pollutant)):
                return Ended(devices[0].device_id, rated_pass(devices), is_future=True)
        return None

    def changes(self, plant_id: str, unit_id: str) -> set[date]:
        rows = self.rows(plant_id, unit_id)
        down = {month for each in rows for month in self._downtime.get((plant_id, each.device_id), ())}
        return change_months(rows) | down | {add_months(month, 1) for month in down}

    def periods(self, unit: Unit, first: date, last: date) -> Iterator[dict[str, Any]]:
        for start, end in runs_of_months(first, last, self.changes(unit.plant_id, unit.unit_id)):
            names = {"plant_id": unit.plant_id, "unit_id": unit.unit_id}
            yield {**names, "first_month": start, "last_month": end, "control_group": self.number(unit, start)}

    def captures(self) -> list[dict[str, Any]]:
        return [{"control_group": number, "capture_pct": each.capture_pct} for each, number in self._numbers.items()]

    def devices(self) -> list[dict[str, Any]]:
        return [
            {"control_group": number, **device._asdict()}
            for controls, number in self._numbers.items()
            for device in controls.devices
        ]

    def passes(self, wanted: dict[int, list[Pollutant]]) -> Iterator[dict[str, Any]]:
        """For each control group, the pollutants that a device acts on."""
        pollutants = {each.pollutant_id: each for own in wanted.values() for each in own}
        targets_of = {name: targets(each) for name, each in pollutants.items()}
        for controls, number in self._numbers.items():
            aimed_at = {each.target for each in controls.devices}
            by_targets: dict[tuple[str, ...], dict[str, Any]] = {}
            for pollutant in wanted.get(number, ()) if aimed_at else ():
                if not (hit := tuple(filter(aimed_at.__contains__, targets_of[pollutant.pollutant_id]))):
                    continue
                if hit not in by_targets:
                    devices = controls.acting_on(pollutant)
                    words = "; ".join(each.description for each in devices)
                    by_targets[hit] = {"pass_fraction": pass_fraction(devices), "controls": words}
                yield {"control_group": number, "pollutant_id": pollutant.pollutant_id, **by_targets[hit]}
