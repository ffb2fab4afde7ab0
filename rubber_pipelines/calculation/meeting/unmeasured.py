"""Doubts about what is still estimated, where a figure of the site's own says that the estimate is too low."""

from collections.abc import Collection, Iterator, Sequence

from rubber_pipelines.calculation.meeting.outlets import LEAST_OF_SOLVENT, ROUNDING, behind_same_devices, rated
from rubber_pipelines.calculation.meeting.pool import AFTER, BEFORE, Line, Pool
from rubber_pipelines.methods.case import Concern, Given
from rubber_pipelines.methods.controls import Flow
from schemas.tables.doubts import NO_TOTAL, PARTS_ONLY

LAPSED = "measurement_lapsed"
RENEW = "Send a new measurement, or give a site factor that starts after it."
_CURE = "Measure that too, or correct the capture, the device's efficiency or the use."


def if_above_estimate(pool: Pool, given: Given, measured_too: Collection[str]) -> Iterator[Concern]:
    """To be asked before the measurement is applied. Published factors are no more in doubt than they always are."""
    about, name, is_outlet = pool.pollutants, given.factor.pollutant_id, given.factor.is_after_control
    sides = (AFTER,) if is_outlet else (AFTER, BEFORE)
    estimated = {
        part
        for line in pool.lines
        for part, each in line.factors.items()
        if part not in measured_too and line.measured.get(part) not in sides and not each.is_published
        if (each.is_by_contents or is_outlet) and part not in line.resolution.shares
    }
    estimated = {part for part in estimated if pool.mass(part).emitted > 0}
    if name in ("VOC", "PM"):
        kind = about[name].control_class
        if any(about[part].control_class == kind and not about[part].is_total for part in estimated):
            reason = f"{name} was measured above its estimate, but its species are still estimated."
            yield Concern(PARTS_ONLY, name, reason, _CURE, given.row)
    elif is_outlet and pool.mass(name).emitted:
        reason = f"The outlet shows more {about[name].name} than the devices' ratings let pass, so others may pass too."
        for part in sorted(estimated.intersection(behind_same_devices(pool, about[name]))):
            is_inside = about[name].is_voc if part == "VOC" else about[part].is_total
            rest = pool.mass(part).emitted - sum(pool.mass(each).emitted for each in measured_too if is_inside)
            if rest > pool.mass(part).emitted * (ROUNDING - 1):
                yield Concern(NO_TOTAL if part == "VOC" else "device_below_rating", part, reason, _CURE, given.row)


def _with_members(pool: Pool, name: str) -> list[str]:
    return [each for each in pool.names() if name in (each, *pool.pollutants[each].groups)]


def short_inlets(pool: Pool, uses: Sequence[Line], measured: Sequence[Given]) -> Iterator[Concern]:
    """An inlet test that shows little of the solvent used, where no balance says what became of the rest."""
    sited = [each for line in uses for layer in line.resolution.case.site.layers for each in layer]
    balanced = {each.factor.pollutant_id for each in measured if each.factor.method == "mass_balance"}
    tests = {each.factor.pollutant_id: each for each in (*sited, *measured) if each.kind == ("stack_test", False)}
    for name, given in tests.items():
        used = sum(
            line.sign * line.activity * line.resolution.evaporating(name)
            for line in pool.lines
            if not line.is_measurement
        )
        shown = Flow.sum(map(pool.mass, _with_members(pool, name)))
        is_volatile = pool.pollutants[name].control_class == "organic"
        if is_volatile and name not in balanced and shown.uncontrolled < LEAST_OF_SOLVENT * used:
            reason = "The inlet test shows under half of the solvent used, and nothing says where the rest went."
            cure = (
                "Correct the share captured "
                "(set-up sheet units, column capture_pct) or the test, or send a mass balance."
            )
            yield Concern("sources_disagree", name, reason, cure, given.row)


def _unused(line: Line) -> Iterator[tuple[Given, str, str, str]]:
    site = line.resolution.case.site
    for given in site.lapsed:
        yield (
            given,
            LAPSED,
            f"The stack test in {given.row.where} has lapsed, and what stands in its place is lower.",
            RENEW,
        )
    for given in (each for layer in site.layers for each in layer):
        if given.kind == ("site_factor", True) and given.factor.factor_basis.startswith("unit"):
            reason = f"The factor after control in {given.row.where} is above what the figure before control gives."
            yield (
                given,
                "sources_disagree",
                reason,
                "Correct the device's efficiency, or end the factor (set-up sheet factors, column last_month).",
            )


def _is_above(pool: Pool, given: Given, said: float, now: Flow) -> bool:
    if not given.factor.is_after_control:
        return said > now.uncontrolled * ROUNDING
    # With no device at work, only the estimate itself can be too low.
    return said > now.captured * (rated(pool, given) if now.stack * ROUNDING < now.captured else 1) * ROUNDING


def passed_over(pool: Pool, uses: Sequence[Line]) -> Iterator[Concern]:
    """A lapsed test or factor, or the unit's factor after control where a measurement before control took its place."""
    for line in uses:
        for row in line.resolution.case.site.ended:
            is_measured = row.pollutant in line.measured or row.pollutant in line.resolution.outlets
            if not is_measured and line.factors.keys().isdisjoint(
                [row.pollutant, *pool.pollutants[row.pollutant].groups]
            ):
                reason = f"The factor in {row.where} has ended, and nothing stands in its place."
                cure = "Give a factor that starts after it, with 0 if none is emitted any more."
                yield Concern("factor_lapsed", row.pollutant, reason, cure, row)
    for given, code, reason, cure in dict.fromkeys(each for line in uses for each in _unused(line)):
        name, is_outlet = given.factor.pollutant_id, given.factor.is_after_control
        lines = [line for line in uses if any(given == each[0] for each in _unused(line))]
        side = AFTER if name in lines[0].resolution.outlets and name == "HAP" else lines[0].measured.get(name)
        if side == AFTER or (side and not is_outlet):
            continue
        names = (
            [each for each in pool.names() if lines[0].resolution.is_hap(each)]
            if name == "HAP"
            else _with_members(pool, name)
        )
        now = Flow.sum(map((pool if side else pool.only(lines)).mass, names))
        said = given.factor.adjusted * sum(line.activity for line in lines)
        if _is_above(pool, given, said, now):
            yield Concern(code, name, reason, cure, given.row)
            yield from if_above_estimate(pool, given, [name])
