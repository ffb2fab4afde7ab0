"""The arithmetic from a rolling total down to each file, row, factor, citation and control."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from schemas.measures import KG_PER_SHORT_TON
from schemas.months import WINDOW, add_months, month_range
from schemas.pollutants import PollutantIndex
from schemas.problems import Problem, UserError, place, quoted, some, suggestion
from schemas.storage.store import Store
from schemas.tables.library import Pollutant
from schemas.text import id_key, show


def _exact(value: float | None) -> str:
    return show(value, 7)


def _mass(kg: float | None) -> str:
    return "no data" if kg is None else f"{_exact(kg)} kg"


def _factor_steps(line: dict[str, Any], name: str) -> Iterator[str]:
    adjustment = f" x {_exact(line['adjustment'])}" if line["adjustment"] != 1 else ""
    yield (
        f"{name}: {_exact(line['activity'])} x {line['factor']:.7g}{adjustment} = "
        f"{_mass(line['uncontrolled_kg'])} uncontrolled"
    )
    marks = [
        mark
        for mark in ("below_detection", "after_control", "derived", "fallback", "partial_hap")
        if line[f"is_{mark}"]
    ]
    about = [line["published_factor"], line["method"], line["factor_basis"], line["reference"], *marks]
    yield f"  factor: {', '.join(filter(None, about))}"
    yield f"  source: {line['citation']}" + (f"; rating {line['rating']}" if line["rating"] else "")
    if notes := " ".join(filter(None, [line["adjustment_reason"], line["factor_note"]])):
        yield f"  note: {notes}"
    if line["controls"]:
        yield f"  controls: {line['controls']}"
    stack = f"x {_exact(line['capture_fraction'])} captured x {_exact(line['control_pass_fraction'])} passing"
    yield (
        f"  {stack} = {_exact(line['stack_kg'])} stack; + {_exact(line['fugitive_kg'])} "
        f"fugitive = {_mass(line['emitted_kg'])}"
    )


def _row_steps(line: dict[str, Any], species: list[dict[str, Any]]) -> Iterator[str]:
    what = ", ".join(filter(None, [line["unit_id"], line["process"], line["variant"], line["material_id"]]))
    yield f"\n{what}: {_mass(line['emitted_kg'])}"
    yield (
        f"  from {place(line['source_file'], line['source_sheet'], line['source_row'])} (sha256 {line['sha256'][:12]})"
    )
    rubber = f" x {_exact(line['rubber_fraction'])} rubber" if line["rubber_fraction"] != 1 else ""
    note = f" [{line['conversion_note']}]" if line["conversion_note"] else ""
    conversion = f"{show(line['quantity'], 12)} {line['unit']} x {show(line['unit_conversion'], 10)}{rubber}"
    yield f"  {conversion} = {_exact(line['activity'])} {line['activity_unit']}{note}"
    yield from (f"  {step}" for step in _factor_steps(line, line["pollutant_id"]))
    for each in species:
        adjustment = f" x {_exact(each['adjustment'])}" if each["adjustment"] != 1 else ""
        passing = f", {_exact(each['control_pass_fraction'])} passing" if each["controls"] else ""
        yield f"      {each['name']}: x {each['factor']:.4g}{adjustment}{passing} -> {_mass(each['emitted_kg'])}"


def _month_steps(store: Store, plant_id: str, month: date, pollutant_id: str) -> Iterator[str]:
    query = """
        FROM emission_lines JOIN pollutants USING (pollutant_id)
        WHERE plant_id = $plant AND month = $month ORDER BY emitted_kg DESC, source_file, source_row
    """
    by_row: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    lines = store.dicts(query, plant=plant_id, month=month)
    for line in lines:
        if line["counts_as_hap"] and line["factor"] and pollutant_id == "HAP":
            by_row.setdefault((line["version_id"], line["source_sheet"], line["source_row"]), []).append(line)
    own = [line for line in lines if line["pollutant_id"] == pollutant_id]
    yield f"\nThe lines of {month:%Y-%m}" + ("" if own else ": none")
    for line in own:
        yield from _row_steps(line, by_row.get((line["version_id"], line["source_sheet"], line["source_row"]), []))
    if without := {line["unit_id"] or "the facility" for line in lines} - {
        line["unit_id"] or "the facility" for line in own
    }:
        yield f"\nNo factor for {pollutant_id} is published or given for {some(sorted(without), 40)}."


def _identify(store: Store, plant: str, pollutant: str) -> tuple[str, Pollutant]:
    plants = {id_key(name): name for (name,) in store.tuples("SELECT DISTINCT plant_id FROM plant_months ORDER BY 1")}
    if id_key(plant) not in plants:
        raise UserError(
            f"{quoted(plant)} is not a plant.{suggestion(plant, plants.values())} Use one of {some(plants.values())}."
        )
    index = PollutantIndex(store.records(Pollutant), {})
    try:
        return plants[id_key(plant)], index[index.find(pollutant)]
    except Problem as problem:
        raise UserError(problem.message) from None


def explain(store: Store, plant: str, month: date, pollutant: str, every_month: bool) -> Iterator[str]:
    plant_id, about = _identify(store, plant, pollutant)
    states = {row["month"]: row for row in store.dicts("FROM plant_months WHERE plant_id = $plant", plant=plant_id)}
    if month not in states:
        raise UserError(
            f"{plant_id} has figures from {min(states):%Y-%m} to {max(states):%Y-%m}. Choose one of those months."
        )
    scope = {"plant": plant_id, "pollutant": about.pollutant_id}
    rolling, monthly = (
        dict(
            store.tuples(
                f"SELECT month, emitted_kg FROM {table} WHERE plant_id = $plant AND pollutant_id = $pollutant", **scope
            )
        )
        for table in ("rolling_emissions", "monthly_emissions")
    )
    missing = dict(
        store.tuples(
            "SELECT month, list(unit_id ORDER BY unit_id) FROM missing_data WHERE plant_id = $plant GROUP BY ALL",
            plant=plant_id,
        )
    )
    kg = rolling.get(month)
    total = _mass(kg) + (
        "" if kg is None else f" = {_exact(kg / KG_PER_SHORT_TON)} short tons = {_exact(kg / 1000)} tonnes"
    )
    yield f"{plant_id}, {about.name} ({about.pollutant_id}), 12 months through {month:%Y-%m}: {total}"
    if count := states[month]["months_missing"]:
        yield f"Incomplete: {count} of the 12 months lack data, so the true total may be higher."
    window = month_range(add_months(month, 1 - WINDOW), month)
    for each in window:
        figure = "before the plant's records"
        if each in states:
            figure = _mass(monthly.get(each)) if each in monthly or not states[each]["is_reported"] else "no line"
        gap = f" (missing: {some(unit or 'every unit' for unit in missing[each])})" if each in missing else ""
        yield f"  {'+' if each > window[0] else ' '} {each:%Y-%m}  {figure}{gap}"
    for each in [each for each in window if each in states] if every_month else [month]:
        yield from _month_steps(store, plant_id, each, about.pollutant_id)
