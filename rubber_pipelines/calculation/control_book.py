"""Numbers each distinct set of capture, devices and downtime."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from plant_feeds.registry.model import Registry, group
from rubber_pipelines.calculation.factor_book import change_months, runs_of_months
from schemas.months import add_months
from schemas.tables.feeds import Downtime
from schemas.tables.registry import Control, Unit

UNCONTROLLED = 0


class ControlBook:
    def __init__(self, registry: Registry, downtime: Sequence[Downtime] = ()) -> None:
        self._controls = group(registry.rows(Control), "plant_id", "unit_id")
        self._downtime = {key: group(rows, "month") for key, rows in group(downtime, "plant_id", "device_id").items()}
        self._numbers: dict[tuple[Any, ...], int] = {(100.0, ()): UNCONTROLLED}

    def _device(self, control: Control, month: date) -> tuple[str, str, float, float, float, str]:
        rows = self._downtime.get((control.plant_id, control.device_id), {}).get(month, [])
        down, operating = math.fsum(row.down_hours for row in rows), math.fsum(row.operating_hours for row in rows)
        words = f"{control.device_id} {control.efficiency_pct:g}% ({control.where})"
        if down:
            words += f", down {down:g} of {operating:g} h ({rows[0].where})"
        return control.device_id, control.target, control.efficiency_pct, down, operating if down else 0.0, words

    def number(self, unit: Unit, month: date) -> int:
        controls = self._controls.get((unit.plant_id, unit.unit_id), ())
        devices = tuple(self._device(control, month) for control in controls if control.in_force(month))
        return self._numbers.setdefault((unit.capture_pct, devices), len(self._numbers))

    def periods(self, unit: Unit, first: date, last: date) -> Iterator[dict[str, Any]]:
        controls = self._controls.get((unit.plant_id, unit.unit_id), [])
        down = {month for each in controls for month in self._downtime.get((each.plant_id, each.device_id), ())}
        changes = change_months(controls) | down | {add_months(month, 1) for month in down}
        for start, end in runs_of_months(first, last, changes):
            names = {"plant_id": unit.plant_id, "unit_id": unit.unit_id}
            yield {**names, "first_month": start, "last_month": end, "control_group": self.number(unit, start)}

    def captures(self) -> list[dict[str, Any]]:
        return [{"control_group": number, "capture_pct": capture} for (capture, _), number in self._numbers.items()]

    def devices(self) -> list[dict[str, Any]]:
        names = ("device_id", "target", "efficiency_pct", "down_hours", "operating_hours", "description")
        return [
            {"control_group": number, **dict(zip(names, device, strict=True))}
            for (_, devices), number in self._numbers.items()
            for device in devices
        ]
