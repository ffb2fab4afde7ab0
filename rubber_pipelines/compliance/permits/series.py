"""One general limit: an amount by month, perhaps divided by another, and what each month lacks."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from itertools import repeat
from operator import gt

from schemas.limit_units import LimitUnit
from schemas.months import WINDOW, add_months, month_range
from schemas.tables.limits import HOURS, THROUGHPUT, Limit, Rule
from schemas.tables.registry import Plant

ByMonth = dict[date, float]
RECENT_MONTHS = 3
_CLEARLY_LESS = 0.999
"""Far beyond any rounding of a sum."""


@lru_cache(maxsize=4096)
def period_months(period: str, month: date) -> list[date]:
    first = {"month": month, "calendar_year": month.replace(month=1), "rolling_12": add_months(month, 1 - WINDOW)}
    return month_range(first[period], month)


def total(amounts: ByMonth, months: Iterable[date]) -> float:
    return math.fsum(filter(None, map(amounts.get, months)))


def mean(amounts: ByMonth, months: list[date]) -> float:
    return total(amounts, months) / max(len(months), 1)


def significant(value: float) -> float:
    return float(f"{value:.12g}")


@dataclass
class Series:
    """Amounts are in the base units of `unit`. A permit's row and a federal rule both come down to this."""

    limit: Limit
    plant: Plant
    units: set[str]
    """'' stands for the facility's own balances and spills."""
    unit: LimitUnit
    description: str = ""
    amounts: dict[str, ByMonth] = field(default_factory=lambda: defaultdict(dict))
    """By component, of which the worst gives the value: the one pollutant, or each HAP."""
    per: ByMonth | None = None
    """What a ratio divides by; for a reduction, the mass before control."""
    per_one_process: ByMonth = field(default_factory=dict)
    """Where `per` adds up several processes: the least that it is, should they handle the same goods."""
    activity: ByMonth = field(default_factory=dict)
    """The throughput of each month that has any row."""
    gaps: dict[date, list[str]] = field(default_factory=dict)
    """Why a month is incomplete, each with its cure."""
    undivided: set[date] = field(default_factory=set)
    """Months in which one side of a ratio is unknown, so that neither side counts."""
    unspeciated: ByMonth = field(default_factory=dict)
    """Mass that could belong to any one HAP; for a content, the most that one HAP could be."""
    partial_hap: set[date] = field(default_factory=set)
    materials: dict[tuple[str, date], str] = field(default_factory=dict)
    """For a content: the material behind each component and month."""
    moving_limit: ByMonth = field(default_factory=dict)
    """For a limit that changes with the month's length or the mix."""
    rules: list[Rule] = field(default_factory=list)
    """The rows of registry/rules that supplied the limit, if any did."""
    workings: dict[date, list[str]] = field(default_factory=lambda: defaultdict(list))
    """A federal rule's arithmetic, step by step."""
    after_devices: dict[str | None, ByMonth] = field(default_factory=dict)
    """For estimates: what a month adds to the recent rate once a device has ended. None is unspeciated."""
    can_project: bool = True
    outlook: list[str] = field(default_factory=list)
    """What the projection allows for, or why there is none."""

    @property
    def size(self) -> float:
        return self.unit.size

    @property
    def is_total(self) -> bool:
        """True if months add up, so that a lacking month leaves the value too low."""
        return self.per is None and self.limit.basis != "content"

    @property
    def is_quantity(self) -> bool:
        return self.limit.pollutant in (THROUGHPUT, HOURS)

    @property
    def is_cap(self) -> bool:
        """True for a plain ceiling on all that its units emit, or on all the activity that their factors multiply."""
        limit = self.limit
        is_whole = limit.basis == "emitted" and not limit.material_ids and not (limit.is_minimum or self.rules)
        return self.is_total and is_whole and self.unit.amount in ("kg", "MMscf")

    @property
    def activity_unit(self) -> str:
        return self.unit.amount if self.is_quantity else "MMscf" if self.unit.per == "MMscf" else "kg"

    @property
    def annual_cap(self) -> float:
        """What the limit allows in a year, in base units."""
        return self.limit.limit * self.size * (WINDOW if self.limit.period == "month" else 1)

    def lacks(self, month: date, why: str) -> None:
        if why not in (reasons := self.gaps.setdefault(month, [])):
            reasons.append(why)

    def lacking(self, months: Iterable[date]) -> list[date]:
        first = date.min if self.plant.is_new_plant else self.plant.first_month
        return [month for month in months if month in self.gaps or month < first]

    def limit_in(self, month: date) -> float:
        return self.moving_limit.get(month, self.limit.limit)

    def _combined(self, amounts: ByMonth, months: list[date]) -> float | None:
        if self.limit.basis == "content":
            shares = [amounts[month] / self.size for month in months if month in amounts]
            return (min if self.limit.is_minimum else max)(shares, default=None)
        if self.per is None:
            return total(amounts, months) / self.size
        counted = [month for month in months if month not in self.undivided]
        if not (divisor := total(self.per, counted)):
            return None
        ratio = total(amounts, counted) / divisor
        return (1 - ratio if self.limit.basis == "reduction" else ratio) / self.size

    def value(self, month: date) -> tuple[float | None, str | None]:
        """The period's value in the limit's unit, and the component that gives it."""
        months = period_months(self.limit.period, month)
        if self.activity.keys().isdisjoint(months) and self.lacking(months):
            return None, None
        found: list[tuple[float, str]]
        if self.is_total:  # spelled out, since this runs for each HAP of each plant and month
            size, zeros = self.size, repeat(0.0)
            found = [(math.fsum(map(each.get, months, zeros)) / size, name) for name, each in self.amounts.items()]
        else:
            combined = ((self._combined(each, months), name) for name, each in self.amounts.items())
            found = [(value, name) for value, name in combined if value is not None]
        return (min if self.limit.is_minimum else max)(found) if found else (self._combined({}, months), None)

    def worst_value(self, month: date) -> float | None:
        """The value if all unspeciated HAP were the highest HAP."""
        value = self.value(month)[0]
        unknown = self._combined(self.unspeciated, period_months(self.limit.period, month)) if self.unspeciated else 0
        if not unknown:
            return value
        return max(value or 0, unknown) if self.limit.basis == "content" else (value or 0) + unknown

    def is_outside(self, value: float | None, month: date) -> bool:
        if value is None:
            return False
        rounded, limit = significant(value), significant(self.limit_in(month))
        if rounded == limit:
            return self.limit.comparator in ("<", ">")
        return (rounded < limit) == self.limit.is_minimum

    def contenders(self) -> "Series":
        """The same values in less time: without the components that trail the largest in every month."""
        if len(self.amounts) < 3 or not self.is_total or self.limit.is_minimum or self.after_devices:
            return self
        leader = max(self.amounts.values(), key=lambda each: sum(each.values()))
        bounds = {month: amount * _CLEARLY_LESS for month, amount in leader.items()}
        breaks_ties = max(self.amounts)  # where all are zero
        kept = {
            name: each
            for name, each in self.amounts.items()
            if each is leader or name == breaks_ties or any(map(gt, each.values(), map(bounds.get, each, repeat(0.0))))
        }
        return replace(self, amounts=kept)

    def recent(self, month: date) -> list[date]:
        """The last complete months, up to this one."""
        months = period_months("rolling_12", month)
        return [each for each in months if each in self.activity and each not in self.gaps][-RECENT_MONTHS:]

    def filled(self, months: list[date], recent: list[date]) -> "Series":
        """An estimate: these months at no less than the rate of the recent ones, allowing for devices that end."""

        def fill(amounts: ByMonth, extra: ByMonth | None = None) -> ByMonth:
            rate, added = mean(amounts, recent), extra or {}
            return amounts | {month: max(amounts.get(month, 0), rate + added.get(month, 0)) for month in months}

        names = [name for name in dict.fromkeys([*self.amounts, *self.after_devices]) if name is not None]
        return replace(
            self,
            amounts={name: fill(self.amounts.get(name, {}), self.after_devices.get(name)) for name in names},
            per=None if self.per is None else fill(self.per),
            activity=fill(self.activity),
            unspeciated=self.unspeciated and fill(self.unspeciated, self.after_devices.get(None)),
        )
