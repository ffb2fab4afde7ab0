"""The arithmetic of one month's lines: each file, row, factor, citation and control, in the plant's own masses."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from factor_assets.sets import PRINTED_AFTER
from rubber_pipelines.reports.names import basis_words, method_words, words
from rubber_pipelines.reports.usual_masses import UsualMasses
from schemas.measures import label
from schemas.problems import place, some
from schemas.storage.store import Store
from schemas.tables.limits import ids
from schemas.text import show

Line = dict[str, Any]
# One line of each unit and material is enough to tell that it has no factor for these.
_WANTED = """
    QUALIFY $all OR list_has_any($names, [pollutant_id, hap_group]) OR other_groups IS NOT NULL
        OR row_number() OVER (PARTITION BY unit_id, material_id) = 1
"""
_MARKS = {
    "is_below_detection": "below detection",
    "is_after_control": "after control",
    "is_derived": "derived",
    "is_fallback": "a fallback",
    "is_partial_hap": "partial list of HAP",
}


def exact(value: float | None) -> str:
    return show(value, 7)


def _row_key(line: Line) -> tuple[Any, ...]:
    return tuple(
        line[name] for name in ("version_id", "source_sheet", "source_row", "unit_id", "material_id", "quantity")
    )


def source_of(line: Line) -> str:
    cell = f", cell {line['source_cell']}" if line["source_cell"] else ""
    return place(line["source_file"], line["source_sheet"], line["source_row"]) + cell


def factor_as_used(line: Line) -> str:
    """As printed in its source and, where that is not the value used, also as used."""
    printed = label(line["published_factor"] or "")
    if PRINTED_AFTER in (line["factor_note"] or ""):
        return f"{show(line['factor'])} kg/kg, from {printed} after control"
    return printed


class LineSteps:
    """For some units of a plant, where '' is the facility, and perhaps only some materials."""

    def __init__(self, store: Store, plant_id: str, masses: UsualMasses, units: set[str], material_ids: str | None):
        self._store, self._plant_id, self._masses = store, plant_id, masses
        self._units, self._materials = units, ids(material_ids)

    def _mass(self, kg: float | None) -> str:
        return "no data" if kg is None else f"{exact(kg / self._masses.small_kg)} {self._masses.small}"

    def _rows(self, source: str, month: date, order: str, narrowed: str = "", **more: Any) -> list[Line]:
        query = f"FROM {source} WHERE plant_id = $plant AND month = $month {narrowed} ORDER BY {order}"
        return [
            row
            for row in self._store.dicts(query, plant=self._plant_id, month=month, **more)
            if (row["unit_id"] or "") in self._units and (not self._materials or row["material_id"] in self._materials)
        ]

    def _activity(self, line: Line) -> tuple[float, str]:
        """The size in base units, and the name, of the unit in which the activity is shown."""
        is_mass = line["activity_unit"] == "kg"
        return (self._masses.small_kg, self._masses.small) if is_mass else (1.0, line["activity_unit"])

    def conversion(self, line: Line) -> str:
        size, unit = self._activity(line)
        steps = [f"{show(line['quantity'], 12)} {label(line['unit'])}"]
        steps += [show(line["unit_conversion"] / size, 10)] * (line["unit"] != unit)
        steps += [f"{exact(line['rubber_fraction'])} rubber"] * (line["rubber_fraction"] != 1)
        result = f" = {exact(line['activity'] / size)} {unit}" * (len(steps) > 1)
        return " x ".join(steps) + result + (f" [{line['conversion_note']}]" if line["conversion_note"] else "")

    def _factor(self, line: Line, digits: int) -> str:
        factor = line["factor"] * self._activity(line)[0] / self._masses.small_kg
        return f"{factor:.{digits}g}" + (f" x {exact(line['adjustment'])}" if line["adjustment"] != 1 else "")

    def factor_steps(self, line: Line) -> Iterator[str]:
        activity = exact(line["activity"] / self._activity(line)[0])
        name = line["pollutant_id"] if line["is_total"] else line["name"]
        yield f"{name}: {activity} x {self._factor(line, 7)} = {self._mass(line['uncontrolled_kg'])} uncontrolled"
        marks = [mark for flag, mark in _MARKS.items() if line[flag]]
        kind = dict.fromkeys([method_words([line["method"]]), basis_words(line["factor_basis"])])
        about = [factor_as_used(line), *kind, line["reference"], *marks]
        yield f"  factor: {', '.join(filter(None, about))}"
        yield f"  source: {line['citation']}" + (f"; rating {line['rating']}" if line["rating"] else "")
        if notes := " ".join(filter(None, [line["adjustment_reason"], line["factor_note"]])):
            yield f"  note: {notes}"
        if line["controls"]:
            yield f"  controls: {line['controls']}"
        yield (
            f"  x {exact(line['capture_fraction'])} captured x {exact(line['control_pass_fraction'])} passing = "
            f"{self._mass(line['stack_kg'])} stack; + {self._mass(line['fugitive_kg'])} fugitive = "
            f"{self._mass(line['emitted_kg'])}"
        )

    def release(self, line: Line) -> str:
        """The last of `factor_steps`, in words."""
        captured, passing = line["capture_fraction"], line["control_pass_fraction"]
        if captured == 1 and passing == 1:
            return f"{self._mass(line['emitted_kg'])}, all by the stack, with none removed"
        return (
            f"{exact(100 * captured)}% is captured, and {exact(100 * passing)}% of that gets through: "
            f"{self._mass(line['stack_kg'])} by the stack + {self._mass(line['fugitive_kg'])} fugitive = "
            f"{self._mass(line['emitted_kg'])}"
        )

    def _row_steps(self, line: Line, species: list[Line]) -> Iterator[str]:
        kind = [words(line["process"] or ""), words(line["variant"] or "")]
        what = ", ".join(filter(None, [line["unit_id"], *kind, line["material_id"]]))
        yield f"\n{what}: {self._mass(line['emitted_kg'])}"
        yield f"  from {source_of(line)} (sha256 {line['sha256'][:12]})"
        yield f"  {self.conversion(line)}"
        yield from (f"  {step}" for step in self.factor_steps(line))
        for each in species:
            passing = f", {exact(each['control_pass_fraction'])} passing" if each["controls"] else ""
            yield f"      {each['name']}: x {self._factor(each, 4)}{passing} -> {self._mass(each['emitted_kg'])}"

    def emissions(self, month: date, names: list[str], with_species: bool = True) -> Iterator[str]:
        """The lines of these pollutants, with those of a group's members."""
        source = "emission_lines JOIN pollutants USING (pollutant_id)"
        lines = self._rows(
            source, month, "emitted_kg DESC, source_file, source_row", _WANTED, names=names, all=with_species
        )
        species = defaultdict(list)
        for line in lines:
            if with_species and line["counts_as_hap"] and line["factor"]:
                species[_row_key(line)].append(line)
        own = [
            line for line in lines if {line["pollutant_id"], line["hap_group"], *ids(line["other_groups"])} & {*names}
        ]
        yield f"\nThe lines of {month:%B %Y}" + ("" if own else ": none")
        for line in own:
            yield from self._row_steps(line, species[_row_key(line)] if line["pollutant_id"] == "HAP" else [])
        everywhere, found = ({line["unit_id"] or "the facility" for line in each} for each in (lines, own))
        if without := sorted(everywhere - found):
            species_names = dict(self._store.tuples("SELECT pollutant_id, name FROM pollutants WHERE NOT is_total"))
            called = " or ".join(species_names.get(each, each) for each in names)
            yield f"\nNo factor for {called} is published or given for {some(without, 40)}."

    def throughput(self, month: date) -> Iterator[str]:
        for row in self._rows("activity", month, "unit_id, source_file, source_row"):
            if row["is_throughput"]:
                what = ", ".join(filter(None, [row["unit_id"], row["material_id"]]))
                yield f"  {what}: {self.conversion(row)}, from {source_of(row)}"
