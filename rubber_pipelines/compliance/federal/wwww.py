"""40 CFR 63.5810(c): HAP per ton over all open molding, against a limit that moves with the mix."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from rubber_pipelines.compliance.federal.operation import Operation, Sources, figure
from rubber_pipelines.compliance.permits.series import ByMonth, Series, period_months, total
from schemas.federal_rules import LEFT_OUT, MOLDING_LIMIT
from schemas.measures import KG_PER_SHORT_TON
from schemas.storage.store import sql_file
from schemas.tables.limits import Rule, ids


def _items(rules: list[Rule], unit_id: str, material_id: str, month: date) -> set[str]:
    """A row that names the material wins over one for the whole unit."""
    own = [row for row in rules if unit_id in ids(row.unit_ids) and row.in_force(month)]
    named = {row.option for row in own if material_id in ids(row.material_ids)}
    return named or {row.option for row in own if not row.material_ids}


def _fits(application: str, variant: str) -> bool:
    """Table 3 goes by the method, with which each variant's name starts."""
    return variant.startswith("gelcoat" if "gel coat" in application else application.split()[0])


def _empty(rules: list[Rule], sources: Sources, lowest: float) -> Series:
    words = "HAP per ton of resin and gel coat, 12-month average against the weighted limit"
    series = Operation(rules[0], sources).series_for(
        lowest, "lb/short_ton", "<=", "63.5810(c)", "HAP", "emitted", words, ""
    )
    units = sources.registry.plant_units[series.plant.plant_id]
    molding = {unit.unit_id for unit in units if unit.process == "open_molding"}
    starts, ends = [row.first_month for row in rules], [row.last_month for row in rules]
    limit = replace(
        series.limit,
        limit_id=MOLDING_LIMIT,
        period="rolling_12",
        unit_ids=";".join(sorted(molding)),
        material_ids=None,
        first_month=min(filter(None, starts)) if all(starts) else None,
        last_month=max(filter(None, ends)) if all(ends) else None,
    )
    return replace(series, limit=limit, units=molding, rules=rules, per={}, activity={}, gaps={})


def wwww_series(rules: list[Rule], sources: Sources) -> Series:
    table = {row["item"]: row for row in sources.library.table("open_molding_limits")}
    limits = {item: float(row["limit_lb_per_ton"]) for item, row in table.items()}
    series = _empty(
        rules, sources, min([limits[row.option] for row in rules if row.option != LEFT_OUT] or limits.values())
    )
    plant_id = series.plant.plant_id
    tons: ByMonth = defaultdict(float)
    allowed: ByMonth = defaultdict(float)
    emitted: ByMonth = defaultdict(float)
    streams = sources.store.tuples(sql_file(__package__, "molding_streams"), plant=plant_id)
    for month, unit_id, material_id, kg, hap_kg in streams:
        series.activity[month] = series.activity.get(month, 0) + kg
        # The first windows reach back before the rule's first month, and take its first rows.
        items = _items(rules, unit_id, material_id or "", max(month, series.limit.first_month or month))
        if items == {LEFT_OUT}:
            continue
        if not kg:  # a measurement, or an idle unit
            emitted[month] += hap_kg
        elif len(items) == 1:
            item, own = items.pop(), kg / KG_PER_SHORT_TON
            unit, application = sources.registry.unit_in(plant_id, unit_id, month), table[item]["application"]
            if unit and not _fits(application, unit.variant or ""):
                why = f"Item {item} is for {application}, and {unit_id} is {str(unit.variant).replace('_', ' ')}."
                series.lacks(month, f"{why} Choose its own item on the set-up sheet rules.")
            tons[month] += own
            allowed[month] += own * limits[item]
            emitted[month] += hap_kg
            series.workings[month].append(
                f"{unit_id}, {material_id}: {figure(own)} tons at {figure(hap_kg / kg / series.size)} lb/ton; "
                f"item {item} allows {figure(limits[item])}"
            )
        else:
            cause = "is under more than one item" if items else "is under no item"
            series.lacks(
                month, f"{material_id} at {unit_id} {cause} of Table 3. Give it one row on the set-up sheet rules."
            )
    series.amounts["HAP"] = dict(emitted)
    series.per = {month: own * KG_PER_SHORT_TON for month, own in tons.items()}
    for month in sources.gaps.months.get(plant_id, ()):
        window = period_months("rolling_12", month)
        if total(tons, window):
            series.moving_limit[month] = total(allowed, window) / total(tons, window)
            series.limit = replace(series.limit, limit=series.moving_limit[month])
    sources.gaps.add(series, "HAP", series.units)
    return series
