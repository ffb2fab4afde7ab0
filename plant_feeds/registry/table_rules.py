"""The rules between registry rows: no repeats, no overlapping periods, no ties."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from plant_feeds.registry.model import R, Registry, group
from schemas.problems import Finding
from schemas.table import Dated, updated
from schemas.tables.common import InputRow
from schemas.tables.registry import Content, Control, Material, Plant, SiteFactor, Speciation, Unit
from schemas.text import id_key


def one_spelling(rows: list[R]) -> list[R]:
    """Give ids that differ only by case the spelling of their first row."""
    seen: dict[tuple[str, str, str], str] = {}

    def respell(row: Any, name: str) -> str:
        plant = "" if name == "plant_id" else id_key(row.plant_id or "")
        return seen.setdefault((name, plant, id_key(getattr(row, name))), getattr(row, name))

    names = ("plant_id", "unit_id", "device_id", "limit_id")
    changes: list[dict[str, Any]] = [
        {name: respell(row, name) for name in names if getattr(row, name, None)} for row in rows
    ]
    return [updated(row, **change) for row, change in zip(rows, changes, strict=True)]


def repeats(rows: Sequence[InputRow]) -> Iterator[Finding]:
    if not rows or not rows[0].table.key:
        return
    is_periodic = isinstance(rows[0], Dated) and not isinstance(rows[0], Plant)
    names = [name for name in rows[0].table.key if not (is_periodic and name == "first_month")]
    seen: dict[tuple[str, ...], list[InputRow]] = {}
    for row in rows:
        earlier = seen.setdefault(tuple(id_key(str(getattr(row, name))) for name in names), [])
        for other in earlier:
            has_months = any(
                getattr(each, name, None) for each in (row, other) for name in ("first_month", "last_month")
            )
            if is_periodic and not has_months:
                message = (
                    f"Row {other.source_row} has the same {', '.join(names)}. Keep one or, if it changed over "
                    "time, end one (column last_month) and start the other after it (column first_month)."
                )
                yield row.finding("overlapping_periods", message)
                break
            if not is_periodic:
                yield row.finding("repeated_row", f"Row {other.source_row} has the same {', '.join(names)}. Keep one.")
                break
            if isinstance(row, Dated) and isinstance(other, Dated) and row.overlaps(other):
                message = (
                    f"Its period overlaps that of row {other.source_row}, which has the same {', '.join(names)}. "
                    "End one period in the month before the other starts."
                )
                yield row.finding("overlapping_periods", message)
                break
        earlier.append(row)


def _tied_factors(factors: list[SiteFactor]) -> Iterator[Finding]:
    for rivals in group(factors, "pollutant", "plant_id", "unit_id").values():
        for first, second in combinations(rivals, 2):
            pairs = ((first.process, second.process), (first.material_id, second.material_id))
            can_meet = all(one is None or other is None or one == other for one, other in pairs)
            if can_meet and first.specificity == second.specificity and first.overlaps(second):
                message = (
                    f"This factor and the one in row {first.source_row} are equally specific for {first.pollutant} "
                    "in the same months. End one, or narrow it to a unit or material."
                )
                yield second.finding("tied_factors", message)


def between_tables(registry: Registry) -> Iterator[Finding]:
    yield from _tied_factors(registry.rows(SiteFactor))
    for shares in group(registry.rows(Speciation), "plant_id", "process", "material_id", "total").values():
        if sum(each.weight_pct for each in shares if each.pollutant not in ("PM10", "PM2.5")) > 100.5:
            yield shares[-1].finding(
                "invalid_row", f"The shares of {shares[-1].total} add up to over 100. Correct them."
            )
    for contents in group(registry.rows(Content), "material_id").values():
        stated = next((each for each in contents if each.pollutant == "VOC"), None)
        species = sum(each.weight_pct for each in contents if registry.pollutants[each.pollutant].is_voc)
        if species > (stated.weight_pct if stated else 100) + 1e-9:
            message = f"The species that are VOC add up to {species:g}%, above {'the VOC row' if stated else '100%'}."
            effect = "VOC is raised to their sum, up to 100%." if stated else "They are used as given."
            cure = "Give single figures in place of ranges."
            yield contents[0].finding("contents_exceed_total", f"{message} {effect} {cure}", "warning")
    for material in registry.rows(Material):
        if material.kind == "waste" and material.material_id not in registry.contents:
            message = f"{material.material_id} has no rows on the set-up sheet contents, so it earns no credit."
            yield material.finding("waste_without_contents", message, "warning")
    for rows in group(registry.rows(Control), "plant_id", "device_id").values():
        classed = {row.unit_id for row in rows if row.target == "organic"}
        if voc := next((row for row in rows if row.target == "VOC" and row.unit_id not in classed), None):
            message = (
                f"{voc.device_id} has a row for VOC and none for organic, so it acts on the species that are VOC "
                "and on no others. Write organic if it acts on those too."
            )
            yield voc.finding("control_follows_voc", message, "warning")
    for control in registry.rows(Control):
        units: list[Unit] = registry.units[control.plant_id, control.unit_id]
        if not any(control.overlaps(unit) for unit in units):
            message = f"{control.unit_id} is never in force in this period, so the row has no effect."
            yield control.finding("unused_control", message, "warning")
