"""40 CFR 60 subpart BBB: VOC, one operation and one calendar month at a time (60.542, 60.543)."""

import calendar
import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from rubber_pipelines.compliance.federal.operation import Operation, figure, unknown
from rubber_pipelines.compliance.permits.contents import add_contents, makeup, unstated
from rubber_pipelines.compliance.permits.series import Series, significant
from schemas.months import add_months
from schemas.tables.limits import Rule, ids
from schemas.text import id_key

_SEND = "Send it as a rule fact"


def _voc_used(operation: Operation, series: Series, month: date, unit_id: str, materials: dict[str, float]) -> float:
    """M, before any share."""
    most = float(operation.published("definition_water_based")["value"]) if "water" in operation.rule.operation else 100
    masses = []
    for material_id, kg in materials.items():
        own = makeup(material_id, month, operation.registry)
        share = own.shares.get("VOC", 0)
        if not own.states("VOC"):
            series.lacks(month, unstated(material_id, "VOC"))
        elif significant(100 * share) > most:
            why = f"{material_id} has over {most:g}% VOC, so it is a solvent-based spray."
            series.lacks(
                month,
                f"{why} Give it a row of its own, and name the other materials in this one "
                "(set-up sheet rules, column material_ids).",
            )
        else:
            masses.append(kg * share)
            series.workings[month].append(
                f"{unit_id}, {material_id}: {figure(kg)} kg x {figure(100 * share)}% VOC = {figure(kg * share)} kg"
            )
    return math.fsum(masses)


def _share(operation: Operation, series: Series, month: date, unit_id: str) -> float:
    """Fo."""
    rule = operation.rule
    if not rule.is_shared:
        return 1
    facts = operation.facts(unit_id, month, "share_of_system")
    sent = {fact.figure: fact.where for fact in facts if id_key(fact.rule_id or "") == id_key(rule.rule_id)}
    if len(sent) > 1:
        unknown(series, month, f"Two shares of {unit_id} are given for {rule.rule_id}. Keep one.")
    elif sent or rule.share_pct:
        pct, where = sent.popitem() if sent else (rule.share_pct or 0, rule.where)
        series.workings[month].append(f"Share of {unit_id}, Fo: {figure(pct)}% ({where})")
        return pct / 100
    else:
        unknown(
            series,
            month,
            f"The share of {unit_id} that went to {rule.rule_id} is lacking. {_SEND} (column fact: share_of_system).",
        )
    return 0


def _recovered(operation: Operation, series: Series, month: date) -> float:
    """Mr. A figure that names no rule_id will do only where it can be no other operation's."""
    rule = operation.rule
    rivals = {
        unit_id
        for other in operation.registry.rows(Rule)
        if other.plant_id == rule.plant_id and other.rule_id != rule.rule_id and other.control == "recovery"
        for unit_id in ids(other.unit_ids)
        if other.in_force(month)
    }
    facts = [
        fact
        for unit_id in operation.units
        for fact in operation.facts(unit_id, month, "solvent_recovered")
        if (id_key(fact.rule_id) == id_key(rule.rule_id) if fact.rule_id else not (rule.is_shared or unit_id in rivals))
    ]
    if not facts:
        unknown(
            series,
            month,
            f"The solvent recovered is lacking. {_SEND} for {rule.rule_id} (column fact: solvent_recovered).",
        )
    masses = [operation.kg(fact.figure, fact.unit, fact.material_id) for fact in facts]
    series.workings[month] += [
        f"Recovered, Mr: {figure(kg)} kg ({fact.where})" for fact, kg in zip(facts, masses, strict=True)
    ]
    return math.fsum(masses)


def _destroyed(operation: Operation, series: Series, month: date, unit_id: str, used: float) -> float:
    credit = operation.credit(unit_id, month, "VOC")
    if credit is None:
        series.workings[month].append(f"{unit_id} has no device in this month: R = 0")
        return 0
    if operation.rule.option == "equipment_standard":
        credit = replace(credit, capture=1)
    series.workings[month].append(f"{unit_id}, R: {credit} = {figure(100 * credit.overall)}%")
    if hours := operation.hours_down(credit, month):
        series.workings[month].append(f"Its device was down for {figure(hours)} h. The rule takes R as tested.")
    return used * credit.overall


def _add_months(operation: Operation, series: Series) -> set[date]:
    """Returns the months in which the operation got any material."""
    rule, served = operation.rule, set()
    control = {"use_cap": None, "equipment_standard": "destruction"}.get(rule.option, rule.control)
    for month, by_unit in operation.used():
        used = removed = 0.0
        for unit_id, materials in by_unit.items():
            whole = _voc_used(operation, series, month, unit_id, materials)
            if share := _share(operation, series, month, unit_id):
                served.add(month)
            own = whole * share
            used += own
            removed += _destroyed(operation, series, month, unit_id, own) if control == "destruction" else 0
        if control == "recovery" and used:
            removed = _recovered(operation, series, month)
            if significant(removed) > significant(used):
                unknown(series, month, "More solvent was recovered than VOC was used. Check both figures.")
        if month in series.activity:
            series.workings[month].append(f"VOC used, Mo: {figure(used)} kg")
            series.workings[month] += [f"Emitted, Mo x (1 - R): {figure(used - removed)} kg"] * bool(removed)
            series.amounts["VOC"][month] = used - removed
            if series.limit.basis == "reduction" and series.per is not None:
                series.per[month] = used
    return served


def _check_pieces(series: Series, served: set[date]) -> None:
    """The pieces are those that got cement or spray, so there can be none without it."""
    for month, pieces in (series.per or {}).items():
        if pieces and month not in served and month not in series.gaps:
            why = "Pieces were counted, but no cement or spray went to them."
            series.lacks(month, f"{why} Check both figures, and count only the pieces that got it.")


def _use_cap(operation: Operation) -> Series:
    series = operation.series("use_cap_31_days", "VOC", "uncontrolled", "VOC used in the month, before control")
    section = operation.published("use_cap_31_days")["section"]
    citation = (series.limit.citation or "").replace(section, section.removesuffix("(D)"))
    series.limit = replace(series.limit, citation=citation)
    months = operation.sources.gaps.months.get(series.plant.plant_id, [])
    for month in [*months, *(add_months(last, 1) for last in months[-1:])]:
        days = calendar.monthrange(month.year, month.month)[1]
        series.moving_limit[month] = float(operation.published(f"use_cap_{days}_days")["value"])
        series.workings[month].append(f"The cap for a month of {days} days: {figure(series.limit_in(month))} kg")
    return series


def _no_monthly_test(operation: Operation) -> Series:
    """Its threshold is no limit: a month above it is not a deviation, but needs the test after all."""
    series = operation.series("no_monthly_test", "VOC", "content", "highest VOC content, to need no monthly test")
    add_contents(series, operation.uses, operation.registry)
    for month, share in list(series.amounts["VOC"].items()):
        material_id = series.materials["VOC", month]
        series.workings[month].append(f"Highest VOC content: {material_id}, {figure(100 * share)}%")
        if series.is_outside(share / series.size, month):
            why = f"{material_id} has {figure(100 * share)}% VOC, so the monthly test is needed."
            unknown(
                series,
                month,
                f"{why} Choose the limit per tire for these months (set-up sheet rules, column option: per_tire).",
            )
    return series


def bbb_series(operation: Operation) -> Iterator[Series]:
    rule = operation.rule
    if rule.option == "no_monthly_test":
        yield _no_monthly_test(operation)
        return
    if rule.option == "use_cap":
        series = _use_cap(operation)
    elif rule.option == "percent_reduction":
        series = operation.series(rule.option, "VOC", "reduction", "overall reduction of VOC in the month")
    elif rule.option == "equipment_standard":
        series = operation.series(rule.option, "VOC", "reduction", "device efficiency; the enclosure is not checked")
    else:
        piece = "bead" if rule.option == "per_bead" else "tire"
        series = operation.series(rule.option, "VOC", "emitted", f"VOC emitted per {piece} in the month")
    served = _add_months(operation, series)
    if rule.per_unit_ids:
        # A tire has two sidewalls: 60.543(n)(2).
        operation.divide(series, "each", 0.5 if rule.operation == "sidewall_cementing" else 1)
        _check_pieces(series, served)
    yield series
