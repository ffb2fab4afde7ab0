"""The registry in memory, and the look-up of ids as people type them."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar

from plant_feeds.layout.answers.saved import Layout
from plant_feeds.reading.tables.blocks import Vocabulary
from schemas.measures import Measure, find_measure
from schemas.pollutants import PollutantIndex
from schemas.problems import Finding, Problem, quoted, suggestion
from schemas.processes import is_process
from schemas.tables.common import InputRow
from schemas.tables.registry import Alias, Content, Control, Material, Plant, Substance, Unit
from schemas.text import id_key, name_key

R = TypeVar("R", bound=InputRow)


def group(rows: Iterable[R], *names: str) -> dict[Any, list[R]]:
    """Rows by the value of one field, or by a tuple of several."""
    grouped: dict[Any, list[R]] = {}
    key_of = attrgetter(*names)
    for row in rows:
        grouped.setdefault(key_of(row), []).append(row)
    return grouped


def content_of(row: InputRow) -> str:
    """What a row says, without where it stands."""
    return repr([getattr(row, column.name) for column in row.table.typed_columns])


def _find(text: str, known: Mapping[str, str], what: str, table: str) -> str:
    if (found := known.get(id_key(text))) is not None:
        return found
    for name in known.values():
        if name.lstrip("0") == text.lstrip("0"):
            raise Problem(
                "lost_leading_zeros",
                f"{quoted(text)} is not a {what}, but {quoted(name)} is: a spreadsheet may have changed its "
                "leading zeros. Format the column as text and type it again.",
            )
    raise Problem(
        "unknown_id",
        f"{quoted(text)} is not a {what}.{suggestion(text, known.values())} "
        f"Correct it, or add it to the set-up sheet {table}.",
    )


@dataclass
class Registry:
    """A table with no rows counts as absent. Look-ups are cached, so `with_rows` makes a new one."""

    pollutants: PollutantIndex
    tables: dict[type[InputRow], list[Any]] = field(default_factory=dict)
    warnings: list[Finding] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)

    def rows(self, row_type: type[R]) -> list[R]:
        return self.tables.get(row_type, [])

    def with_rows(self, row_type: type[R], rows: list[R]) -> "Registry":
        return Registry(self.pollutants, {**self.tables, row_type: rows}, self.warnings, self.layouts)

    @cached_property
    def plants(self) -> dict[str, Plant]:
        return {plant.plant_id: plant for plant in self.rows(Plant)}

    @cached_property
    def materials(self) -> dict[str, Material]:
        return {material.material_id: material for material in self.rows(Material)}

    @cached_property
    def units(self) -> dict[tuple[str, str], list[Unit]]:
        """The periods of each plant's unit."""
        return group(self.rows(Unit), "plant_id", "unit_id")

    @cached_property
    def plant_units(self) -> dict[str, list[Unit]]:
        return group(self.rows(Unit), "plant_id")

    @cached_property
    def contents(self) -> dict[str, list[Content]]:
        return group(self.rows(Content), "material_id")

    @cached_property
    def named_plants(self) -> list[str]:
        """The plants table's ids or, without it, those that the other tables mention."""
        mentioned = (getattr(row, "plant_id", None) for rows in self.tables.values() for row in rows)
        return list(self.plants or dict.fromkeys(filter(None, mentioned)))

    @cached_property
    def _names(self) -> dict[tuple[str, str | None], dict[str, str]]:
        """For each kind of id and plant, the id by each of its spellings. The first spelling wins."""
        names: dict[tuple[str, str | None], dict[str, str]] = {}

        def add(kind: str, plant: str | None, spelling: str, means: str) -> None:
            names.setdefault((kind, plant and id_key(plant)), {}).setdefault(id_key(spelling), means)

        for plant in self.named_plants:
            add("plant", None, plant, plant)
        for material in self.materials:
            add("material", None, material, material)
        for plant, unit in self.units:
            add("unit", plant, unit, unit)
        for control in self.rows(Control):
            add("device", control.plant_id, control.device_id, control.device_id)
        for alias in sorted(self.rows(Alias), key=lambda alias: alias.plant_id is None):
            if alias.kind in ("plant", "material"):
                add(alias.kind, None, alias.alias, alias.means)
            elif alias.kind == "unit":
                for plant in [alias.plant_id] if alias.plant_id else self.plant_units:
                    if means := names.get(("unit", id_key(plant)), {}).get(id_key(alias.means)):
                        add("unit", plant, alias.alias, means)
        named = {
            *(("plant", None, each.name, each.plant_id) for each in self.plants.values()),
            *(("unit", each.plant_id, each.name, each.unit_id) for each in self.rows(Unit) if each.name),
            *(("material", None, each.name, each.material_id) for each in self.materials.values() if each.name),
        }
        owners = Counter(key[:3] for key in {(kind, at, id_key(name), means) for kind, at, name, means in named})
        for kind, at, name, means in named:
            if owners[kind, at, id_key(name)] == 1:  # a name that two share names neither
                add(kind, at, name, means)
        return names

    def spellings(self, plants: Collection[str]) -> Iterator[tuple[str, str | None, str, str]]:
        """The kind, plant, spelling and id of every plant and material, and of the units of the given plants."""
        for kind, plant in (("plant", None), ("material", None), *(("unit", each) for each in plants)):
            for spelling, means in self._names.get((kind, plant and id_key(plant)), {}).items():
                yield kind, plant, spelling, means

    def is_measure_alias(self, text: str) -> bool:
        return id_key(text) in self._measure_aliases

    @cached_property
    def _measure_aliases(self) -> dict[str, dict[str | None, str]]:
        """For each alias, what it means at each plant."""
        found: dict[str, dict[str | None, str]] = {}
        for each in self.rows(Alias):
            if each.kind == "unit_of_measure":
                found.setdefault(id_key(each.alias), {})[each.plant_id] = each.means
        return found

    def find_plant(self, text: str) -> str:
        known = self._names.get(("plant", None), {})
        return _find(text, known, "plant", "plants") if self.plants else known.get(id_key(text), text)

    def find_material(self, text: str) -> str:
        known = self._names.get(("material", None), {})
        return _find(text, known, "material", "materials") if self.materials else known.get(id_key(text), text)

    def find_unit(self, plant_id: str, text: str) -> str:
        return _find(text, self._names.get(("unit", id_key(plant_id)), {}), f"unit of {plant_id}", "units")

    def find_device(self, plant_id: str, text: str) -> str:
        return _find(text, self._names.get(("device", id_key(plant_id)), {}), f"device of {plant_id}", "controls")

    def find_measure(self, plant_id: str | None, text: str) -> Measure:
        means = self._measure_aliases.get(id_key(text), {})
        return find_measure(means.get(plant_id) or means.get(None) or text, self.country_of(plant_id))

    def unit_in(self, plant_id: str, unit_id: str | None, month: date) -> Unit | None:
        return next((unit for unit in self.units.get((plant_id, unit_id or ""), ()) if unit.in_force(month)), None)

    def country_of(self, plant: str | None) -> str | None:
        """The plant's country. With no plant named, the company's, if it has only one."""
        if plant is None:
            countries = {each.country for each in self.plants.values()}
            return countries.pop() if len(countries) == 1 else None
        found = self.plants.get(self._names.get(("plant", None), {}).get(id_key(plant), ""))
        return found.country if found else None

    def plant_of_file(self, path: str) -> str | None:
        """The plant that the first matching `file` alias gives."""
        endings = [path.casefold().split("/", cut)[-1] for cut in range(path.count("/") + 1)]
        for alias in self.rows(Alias):
            pattern = alias.alias.casefold().replace("\\", "/")
            if alias.kind == "file" and any(fnmatchcase(ending, pattern) for ending in endings):
                return alias.means
        return None

    @cached_property
    def vocabulary(self) -> Vocabulary:
        columns = {name_key(alias.alias): alias.means for alias in self.rows(Alias) if alias.kind == "column"}
        known = {spelling for names in self._names.values() for spelling in names}
        return Vocabulary(
            self.pollutants.find,
            columns,
            lambda text: id_key(text) in known or name_key(text) in columns or is_process(text),
            self.country_of,
        )

    @cached_property
    def reading_fingerprint(self) -> str:
        """Changes whenever a feed could be read or judged differently."""
        rows = [content_of(row) for kind in (Plant, Unit, Material, Alias, Substance) for row in self.rows(kind)]
        devices = {
            f"{each.plant_id} {each.device_id} {each.first_month} {each.last_month}" for each in self.rows(Control)
        }
        return hashlib.sha256(
            repr([rows, sorted(devices), sorted(self.contents), self.named_plants]).encode()
        ).hexdigest()
