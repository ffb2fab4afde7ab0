"""The rules for one row of the permit conditions."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import permutations
from typing import Any

from plant_feeds.registry.federal_choices import checked_rule
from plant_feeds.registry.limit_scopes import check_scope
from plant_feeds.registry.model import Registry
from plant_feeds.registry.rules import RowRule
from schemas.limit_units import LimitUnit, limit_unit
from schemas.measures import is_ratio
from schemas.permit_words import listed
from schemas.pollutants import FINE_PM, SUBTOTALS, UNSPECIATED_HAP
from schemas.problems import Problem, quoted, require
from schemas.processes import PROCESSES
from schemas.table import updated
from schemas.tables.library import Pollutant
from schemas.tables.limits import HOURS, SINGLE_HAP, THROUGHPUT, Limit, Rule, ids
from schemas.text import id_key, name_key

_GAS = "natural_gas_combustion"
_WHOLE_PLANT = re.compile("(whole|entire)?(facility|plant|site|source)(wide)?|all(units|sources)?")
_NARROWING = re.compile(
    r"materi|compound|product|coating|solvent|cement|resin|unit|equip|machine|process|operation|stack|\bline|"
    r"emission source|source id|device|control|basis|scope|applies|only|except|exclu|inclu|"
    r"denomin|divid|averag|area|group|\bper\b|"
    r"\b(point|eu|fg|department|dept|building|booth|press|oven|boiler|mixer|fuel|day|hour|season|when)s?\b",
)
_PROVISO = re.compile(r"(?i)\s*(only|except|excluding|applies|when|while|during|other than)\b")


def may_narrow(header: str, cells: Iterable[str], registry: Registry) -> bool:
    """Whether a column that is not known could change what a limit covers, by its name or by what it holds."""
    cells = list(cells)
    texts = {id_key(part) for cell in cells for part in (cell, *re.split("[;,]", cell)) if part.strip()}
    known = {*registry.materials, *(unit for _, unit in registry.units), *PROCESSES, *Limit.table["basis"].choices}
    is_telling = _NARROWING.search(header.lower().replace("_", " ")) or any(map(_PROVISO.match, cells))
    return bool(texts and (is_telling or not texts.isdisjoint(map(id_key, known))))


def unit_list(text: str | None, plant_id: str, registry: Registry) -> str | None:
    return ";".join(listed(text, partial(registry.find_unit, plant_id))) if text and text.strip("; ") else None


def material_list(text: str | None, registry: Registry) -> str | None:
    if not text:
        return None
    require(
        registry.materials,
        "Naming materials (column material_ids) needs the table of materials. Fill in the set-up sheet materials.",
    )
    return ";".join(listed(text, registry.find_material))


def processes_of(unit_ids: str | None, plant_id: str, registry: Registry) -> set[str]:
    """Of the whole plant, if no unit is named."""
    named = ids(unit_ids)
    return {unit.process for unit in registry.plant_units.get(plant_id, ()) if not named or unit.unit_id in named}


def unit_of(row: Limit, registry: Registry) -> LimitUnit:
    is_gas = processes_of(row.per_unit_ids or row.unit_ids, row.plant_id, registry) == {_GAS}
    return limit_unit(row.limit_unit, partial(registry.find_measure, row.plant_id), is_gas)


def means_open_molding(row: Limit, unit: LimitUnit) -> bool:
    """A mass per mass that names no scope is the weighted average over open molding."""
    is_plain = row.basis == "emitted" and row.pollutant != THROUGHPUT
    return is_plain and unit.per == "kg" and not (row.unit_ids or row.material_ids or row.per_unit_ids)


def _is_within(part: Pollutant, whole: Pollutant) -> bool:
    if whole.pollutant_id in ("PM", *FINE_PM):
        return part.control_class == "particulate"
    if whole.pollutant_id == "HAP":
        return part.is_total or (part.is_hap and part.hap_last_month is None)
    return part.is_voc if whole.pollutant_id == "VOC" else whole.pollutant_id in part.groups


def _check_sum(names: list[str], registry: Registry) -> None:
    for name in names:
        require(name not in (SINGLE_HAP, THROUGHPUT, HOURS), f"{name} cannot be added to another. Give each a row.")
        require(name not in (*SUBTOTALS, UNSPECIATED_HAP), f"{name} is worked out here. Name a species or HAP.")
    for part, whole in permutations(map(registry.pollutants.__getitem__, names), 2):
        require(
            not _is_within(part, whole),
            f"{part.name} overlaps {whole.name}, so their sum would count it twice. Name one, or give each a row.",
        )


def _check_period(row: Limit, unit: LimitUnit) -> None:
    fitting = ("rolling_12", "calendar_year") if unit.period == "year" else (unit.period or row.period,)
    require(
        row.period in fitting,
        f"The limit's unit {quoted(row.limit_unit)} (column limit_unit) and its period disagree. Make the period "
        f"{' or '.join(fitting)}, or correct the unit.",
    )


def _check_kind(row: Limit, unit: LimitUnit) -> None:
    wrong = f"The limit's unit {quoted(row.limit_unit)} (column limit_unit) is of the wrong kind."
    if row.pollutant == HOURS:
        require((unit.amount, unit.per) == ("h", None), f"{wrong} HOURS are in h.")
        require(
            row.basis == "emitted" and not row.material_ids,
            "HOURS are a unit's. Clear the columns basis and material_ids.",
        )
    elif row.pollutant == THROUGHPUT:
        require(unit.amount not in ("h", "%"), f"{wrong} Use a mass, a volume, each or gas; for hours, write HOURS.")
        require(row.basis not in ("reduction", "content"), f"THROUGHPUT has no {row.basis}. Name a pollutant.")
        require(
            unit.per in (None, "h") or row.per_unit_ids,
            "THROUGHPUT has no weighted average over itself. Name the units to divide by (column per_unit_ids).",
        )
    elif row.basis == "reduction":
        require(unit.amount == "%", f"{wrong} A reduction is in %.")
        require(row.is_minimum, "A reduction is a minimum. Make the comparator >= or >.")
        require(row.pollutant != SINGLE_HAP, "A reduction is of one pollutant or total. Name it, or use HAP.")
    elif row.basis == "content":
        is_share = unit.amount == "%" or (unit.amount == "kg" and unit.per in ("kg", "L"))
        require(is_share, f"{wrong} A content is in %, or like lb/gal.")
        require(not row.per_unit_ids, "A content is of each material by itself. Clear the column per_unit_ids.")
    else:
        require(unit.amount != "%", "A limit in % needs its basis. Write content or reduction.")
        require(
            not unit.goods or unit.per not in (None, "h"),
            f"{wrong} For an amount of material, make the pollutant THROUGHPUT.",
        )
        require(not row.is_minimum, "Emissions have a ceiling, and only a reduction has a floor. Use one of <, <=.")
        require(unit.amount == "kg", f"{wrong} Use a mass; for an amount of material, make the pollutant THROUGHPUT.")
        require(
            row.basis != "as_reported" or unit.per == "kg",
            "The mass as reported (column basis: as_reported) is for a THROUGHPUT, or for a mass that is divided by "
            "one. Clear the basis.",
        )
    require(
        unit.per or not row.per_unit_ids,
        "Dividing by other units (column per_unit_ids) needs a ratio, such as g/each. Correct the limit's unit "
        "(column limit_unit).",
    )
    require(unit.amount != "%" or row.limit <= 100, "The limit is above 100%. Correct it.")
    require(
        row.basis != "reduction" or not 0 < row.limit <= 1,
        f"A reduction of {row.limit:g}% may be a fraction. Write {row.limit * 100:g} for {row.limit * 100:g} percent.",
    )


def _check_throughput(unit_ids: str | None, base: str, row: Limit, registry: Registry) -> None:
    for unit_id in ids(unit_ids):
        process = registry.units[row.plant_id, unit_id][0].process
        require(
            PROCESSES[process].takes_any_measure or (process == _GAS) == (base == "MMscf"),
            f"{unit_id} has no throughput in {row.limit_unit.replace('_', ' ')}. Change the limit's unit "
            "(column limit_unit).",
        )


def _list_rule(name: str) -> RowRule:
    def check(row: Limit | Rule, registry: Registry) -> Any:
        def found(text: str | None) -> str | None:
            return material_list(text, registry) if name == "material_ids" else unit_list(text, row.plant_id, registry)

        text = getattr(row, name)
        try:
            change: dict[str, Any] = {name: found(text)}
        except Problem as first:
            if name == "unit_ids" and isinstance(row, Limit) and _WHOLE_PLANT.fullmatch(name_key(text)):
                return updated(row, unit_ids=None)
            messages = [first.message]
            for part in re.split("[;,]", text):
                try:
                    found(part.strip())
                except Problem as problem:
                    messages.append(problem.message)
            raise Problem(first.code, " ".join(dict.fromkeys(messages))) from None
        return updated(row, **change)

    return RowRule(check, name if name == "material_ids" else f"{name} plant_id")


def _sum(row: Limit, registry: Registry) -> None:
    if len(names := ids(row.pollutant)) > 1:
        _check_sum(names, registry)


def _limit_unit(row: Limit, registry: Registry) -> None:
    unit_of(row, registry)


def _period(row: Limit, registry: Registry) -> None:
    _check_period(row, unit_of(row, registry))


def _kind(row: Limit, registry: Registry) -> None:
    # A figure or comparator that could not be read has its own problem, and must not hide the others.
    comparator = row.comparator or (">=" if row.basis == "reduction" else "<=")
    _check_kind(updated(row, comparator=comparator, limit=row.limit or 0), unit_of(row, registry))


def _limit(row: Limit, registry: Registry) -> Limit:
    unit = unit_of(row, registry)
    if row.pollutant == THROUGHPUT:
        _check_throughput(row.unit_ids, unit.amount, row, registry)
    if unit.per not in (None, "h") and row.basis != "content":
        _check_throughput(row.per_unit_ids, unit.per or "", row, registry)
    require(
        not means_open_molding(row, unit) or "open_molding" in processes_of(None, row.plant_id, registry),
        "With no units named, a mass per mass is the weighted average over open molding, and the plant has none. "
        "Name its units (column unit_ids), and any others whose throughput divides it (column per_unit_ids).",
    )
    check_scope(row, unit, registry)
    # A ratio keeps the permit's own words, such as g/tire.
    is_as_typed = is_ratio(row.limit_unit) and unit.per and not unit.period
    return updated(row, limit_unit=row.limit_unit if is_as_typed else unit.name)


_LISTS = [_list_rule(name) for name in ("unit_ids", "per_unit_ids", "material_ids")]
_SCOPE = "plant_id unit_ids per_unit_ids material_ids"
CONDITION_RULES: dict[type, list[RowRule]] = {
    Limit: [
        *_LISTS,
        RowRule(_sum, "pollutant"),
        RowRule(_limit_unit, "limit_unit"),
        RowRule(_period, "period limit_unit"),
        RowRule(_kind, "limit_unit pollutant basis"),
        RowRule(_limit, f"limit_unit pollutant basis {_SCOPE}", True),
    ],
    Rule: [*_LISTS, RowRule(checked_rule, f"option rule_id rule operation control is_shared share_pct {_SCOPE}", True)],
}
