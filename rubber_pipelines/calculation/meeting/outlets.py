"""A measurement after the controls replaces only what it saw: the stack, in its own hours, while its devices run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rubber_pipelines.calculation.meeting.pool import Line, Pool
from rubber_pipelines.methods.case import Concern, Given
from rubber_pipelines.methods.controls import Flow, rated_pass
from schemas.pollutants import UNSPECIATED_HAP
from schemas.tables.calculation import Factor
from schemas.tables.library import Pollutant

ROUNDING = 1 + 1e-6
FULL_COVERAGE = 0.99
LEAST_OF_SOLVENT = 0.5
"""Parts keep some solvent, but with no device the stack should show most of what is captured."""
_GIVE_ESTIMATE = "Give the figure before control too: an inlet test, a mass balance, or a site factor."


@dataclass
class Outlet:
    given: Given
    seen: Sequence[tuple[Line, float]]
    """The lines that are to carry it, each with its kg."""
    coverage: float | None = None
    """For a monitor, the share of the operating hours. A test speaks for any hour in which its devices run."""
    is_share_unknown: bool = False


def _identity(estimate: Factor | None, outlet: Factor, is_covered: bool) -> Factor:
    """One line holds both: the estimate before control as its factor, and the outlet figure as what passes."""
    if estimate is None or not estimate.adjusted:
        return outlet
    return replace(
        estimate if is_covered else outlet,
        method=outlet.method,
        factor_basis=outlet.factor_basis,
        published_factor=f"after control: {outlet.published_factor}; before: {estimate.published_factor}",
        citation=f"{outlet.citation}; before control: {estimate.citation}",
    )


def _take_out(pool: Pool, name: str, kept: float, moved: float, why: str) -> None:
    """Keep a share of the running stack. What the outlet's lines now carry is no longer counted as captured here."""
    pool.change(name, lambda flow: replace(flow, running=flow.running * kept), why)
    whole = pool.mass(name)
    if (removed := whole.captured - whole.stack) > 0:
        left = max(0.0, 1 - moved / removed)
        pool.change(name, lambda flow: replace(flow, captured=flow.stack + (flow.captured - flow.stack) * left), why)


def rated(pool: Pool, given: Given) -> float:
    """What the ratings let pass, of the devices that a figure was measured behind."""
    devices = pool.lines[0].controls.acting_on(pool.pollutants[given.factor.pollutant_id])
    return given.ended.rated_pass if given.ended else rated_pass(devices)


def behind_same_devices(pool: Pool, pollutant: Pollutant) -> list[str]:
    acting_on = pool.lines[0].controls.acting_on
    devices = {each.device_id for each in acting_on(pollutant)}
    return [name for name in pool.names() if devices & {each.device_id for each in acting_on(pool.pollutants[name])}]


class _Stack:
    """One outlet figure beside the estimate that a pool holds."""

    def __init__(self, pool: Pool, outlet: Outlet) -> None:
        self._pool, self._outlet, self._given = pool, outlet, outlet.given
        self._controls, resolution = pool.lines[0].controls, pool.lines[0].resolution
        self._about = pool.pollutants[outlet.given.factor.pollutant_id]
        # A total HAP stands for what its species leave over.
        is_hap = self._about.pollutant_id == "HAP"
        self.name = UNSPECIATED_HAP if is_hap else self._about.pollutant_id
        species = [each for each in pool.names() if is_hap and each != self.name and resolution.is_hap(each)]
        self._named = Flow.sum(map(pool.mass, species))
        self._estimate = pool.mass(self.name) + self._named
        self._seen = math.fsum(kg for _, kg in outlet.seen)
        self._up = self._controls.up(self._about)
        self._share = 1.0 if outlet.coverage is None else outlet.coverage
        self._is_estimated = any(line.activity and line.flows.keys() & {self.name, *species} for line in pool.lines)
        self._is_covered = self._is_estimated and self._estimate.captured * self._share * ROUNDING >= self._seen
        """True if the estimate can stand for what the outlet did not see."""

    def _concern(self, code: str, reason: str, cure: str) -> Concern:
        return Concern(code, self._about.pollutant_id, reason, cure, self._given.row)

    def _misses_solvent(self) -> bool:
        factors = [line.factors[self.name] for line in self._pool.lines if line.mass(self.name).captured]
        return (
            self._given.factor.method != "site_factor"
            and not (self._given.ended or self._outlet.is_share_unknown or self._controls.acting_on(self._about))
            and all(each.method == "solvent_balance" for each in factors)
            and bool(factors)
            and self._seen < LEAST_OF_SOLVENT * self._estimate.captured * self._share
        )

    def concerns(self) -> Iterator[Concern]:
        ended, up, estimate = self._given.ended, self._up, self._estimate
        unseen = ["what escapes capture"] * (self._controls.capture_pct < 100)
        unseen += [f"the stack since {ended.words}"] if ended else ["the downtime"] * (up < 1)
        is_above_rating = self._seen > estimate.captured * self._share * rated(self._pool, self._given) * ROUNDING
        unseen_share, passed = (1.0, estimate.stack) if ended else (1 - up, estimate.bypass)
        if unseen and not self._is_covered:
            lack = "it is above the estimate before control" if self._is_estimated else "nothing estimates that"
            reason = f"The figure after control cannot see {' or '.join(unseen)}, and {lack}."
            yield self._concern("not_seen_at_outlet", reason, _GIVE_ESTIMATE)
        elif is_above_rating and estimate.captured * unseen_share > passed * ROUNDING:
            reason = "The outlet shows more than the devices' ratings let pass, yet at times one stands on its rating."
            concern = self._concern(
                "device_below_rating", reason, "Correct the efficiencies on the set-up sheet controls."
            )
            yield from (replace(concern, pollutant_id=name) for name in behind_same_devices(self._pool, self._about))
        if self._misses_solvent():
            reason = (
                "With no device, the stack shows under half of the solvent used, and nothing says where the rest went."
            )
            yield self._concern(
                "sources_disagree",
                reason,
                "Correct the share captured "
                "(set-up sheet units, column capture_pct) or the hours, or send a mass balance.",
            )
        has_gap = self._outlet.coverage is not None and up - self._share > 1 - FULL_COVERAGE
        if has_gap and (is_above_rating or not self._is_estimated):
            lack = "it reads above the estimate for the rest" if self._is_estimated else "nothing estimates the rest"
            reason = f"The monitor does not cover all of the operating hours, and {lack}."
            yield self._concern("monitor_gap", reason, "Send a row that stands for the hours that it missed.")

    def _division(self) -> tuple[float, float]:
        """The share of the estimated running stack that stays, and the kg that the outlet figure stands for."""
        if self._outlet.coverage is not None:
            return max(0.0, 1 - self._share / self._up) if self._up else 0.0, self._seen
        if not self._is_covered:  # with no higher estimate to yield to, a device that is down lowers nothing
            return 0.0, max(self._seen * self._up, self._seen - self._estimate.bypass)
        return (1.0, 0.0) if self._given.ended else (0.0, self._seen * self._up)

    def apply(self) -> None:
        name, factor, ended = self.name, self._given.factor, self._given.ended
        kept, running = self._division()
        running, hours = max(0.0, running - self._named.running), min(self._share, self._up)
        why = f"The stack is as given in {self._given.row.where}{f', for {hours:.1%} of the hours' * (hours < 1)}."
        if kept < 1:
            _take_out(self._pool, name, kept, running, why)
        elif ended:
            why = f"It {'does not yet hold' if ended.is_future else 'no longer holds'}, since {ended.words}."
            self._pool.cautions[f"control_changed {factor.citation}"] = (
                f"{factor.citation} is after control. {why} The estimate stands until a new test or factor is given."
            )
        for line, kg in self._outlet.seen:
            own = Flow(running, running) * (kg / self._seen if self._seen else 0.0)
            if not line.is_measurement and kept < 1:
                line.factors[name] = _identity(
                    line.factors.get(name), replace(factor, pollutant_id=name), self._is_covered
                )
                line.flows.setdefault(name, Flow())
                line.notes.setdefault(name, [why])
                line.add(name, own, factor, why)
            elif line.is_measurement and not own.equals(line.mass(name)):
                line.put(name, own * (1 / line.activity), why)
            if not self._is_covered and (self._controls.capture_pct < 100 or self._controls.acting_on(self._about)):
                line.factors[name] = replace(line.factors[name], is_uncontrolled_unknown=True)


def see_stack(pool: Pool, outlet: Outlet) -> None:
    """The pool holds the estimate. A monitor's or an hourly test's own lines are not in it yet."""
    stack = _Stack(pool, outlet)
    pool.concerns += list(stack.concerns())
    stack.apply()
