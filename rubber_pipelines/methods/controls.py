"""The core formula: how capture and control devices divide a mass between stack and fugitive."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from schemas.pollutants import FINE_PM
from schemas.tables.calculation import Factor
from schemas.tables.library import Pollutant


@dataclass(frozen=True, slots=True)
class Flow:
    """Where one pollutant goes, as masses or as rates."""

    captured: float = 0.0
    """What reaches the controls."""
    running: float = 0.0
    """What leaves the stack while every device runs. An outlet measurement sees this alone."""
    bypass: float = 0.0
    """What leaves the stack while a device is down."""
    fugitive: float = 0.0

    @property
    def parts(self) -> tuple[float, float, float, float]:
        return self.captured, self.running, self.bypass, self.fugitive

    @property
    def uncontrolled(self) -> float:
        return self.captured + self.fugitive

    @property
    def stack(self) -> float:
        return self.running + self.bypass

    @property
    def emitted(self) -> float:
        return self.stack + self.fugitive

    @classmethod
    def sum(cls, flows: Iterable["Flow"]) -> "Flow":
        return cls(*map(math.fsum, zip(*(flow.parts for flow in flows), strict=True)))

    def __add__(self, other: "Flow") -> "Flow":
        return Flow.sum((self, other))

    def __mul__(self, times: float) -> "Flow":
        return Flow(*(part * times for part in self.parts))

    def __sub__(self, other: "Flow") -> "Flow":
        return self + other * -1

    def above(self, other: "Flow") -> "Flow":
        """What each part exceeds the other's by, beyond rounding."""
        pairs = zip(self.parts, other.parts, strict=True)
        return Flow(*(own - its if own - its > 1e-12 * max(abs(own), abs(its)) else 0.0 for own, its in pairs))

    def equals(self, other: "Flow") -> bool:
        return self.above(other) == other.above(self) == Flow()


class Device(NamedTuple):
    device_id: str
    target: str
    efficiency_pct: float
    down_hours: float
    operating_hours: float
    description: str

    @property
    def up(self) -> float:
        return 1 - (self.down_hours / self.operating_hours if self.operating_hours else 0)


class Ended(NamedTuple):
    """A device that an outlet was measured behind, and that has ended, been rated lower or not yet started."""

    device_id: str
    rated_pass: float
    """What the ratings of the devices of that time let pass."""
    is_future: bool = False

    @property
    def words(self) -> str:
        return f"{self.device_id} {'had not started' if self.is_future else 'ended or changed'}"


def targets(pollutant: Pollutant) -> list[str]:
    """The rows of a device that can act on a pollutant, the closest first."""
    name = pollutant.pollutant_id
    coarser = ("PM",) if name in FINE_PM else ()
    return [name, *pollutant.groups, *coarser, pollutant.control_class, *(("VOC",) if pollutant.is_voc else ())]


@dataclass(frozen=True)
class Controls:
    """A unit's capture, devices and downtime in one month."""

    capture_pct: float = 100.0
    devices: tuple[Device, ...] = ()

    def acting_on(self, pollutant: Pollutant) -> list[Device]:
        """A control follows the pollutant: each device acts by its closest row."""
        rows = [row for target in reversed(targets(pollutant)) for row in self.devices if row.target == target]
        return sorted({row.device_id: row for row in rows}.values())

    def up(self, pollutant: Pollutant) -> float:
        """The share of the hours in which every device runs."""
        return math.prod(each.up for each in self.acting_on(pollutant))

    def flow(self, factor: Factor, pollutant: Pollutant) -> Flow:
        captured = factor.adjusted * {"stack": 1, "fugitive": 0}.get(factor.release, self.capture_pct / 100)
        devices = [] if factor.is_after_control else self.acting_on(pollutant)
        running = math.prod(each.up for each in devices) * rated_pass(devices)
        bypass = max(0.0, pass_fraction(devices) - running)
        return Flow(captured, captured * running, captured * bypass, factor.adjusted - captured)


def rated_pass(devices: Iterable[Device]) -> float:
    """While all of them run."""
    return math.prod(1 - each.efficiency_pct / 100 for each in devices)


def pass_fraction(devices: Iterable[Device]) -> float:
    return math.prod(sorted(1 - each.efficiency_pct / 100 * each.up for each in devices))
