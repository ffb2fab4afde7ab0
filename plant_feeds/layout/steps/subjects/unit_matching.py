"""Which of a plant's units a figure's labels could mean."""

from typing import NamedTuple

from plant_feeds.layout.figures import Figure
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.names import name_words
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.words import PROCESS_WORDS
from plant_feeds.layout.tables.model import Table
from schemas.processes import PROCESSES
from schemas.tables.registry import Unit


class Match(NamedTuple):
    units: tuple[str, ...]
    label: Label | None
    """The label that names the unit, or should."""


def numbers_in(keys: tuple[str, ...]) -> set[str]:
    """What tells machines of a kind apart: the 2 of Mixer 2, or the B of Line B."""
    return {key for key in name_words(keys) if key.isdigit() or len(key) == 1}


def fits(process_name: str, figure: Figure) -> bool:
    """Whether a unit of this process could have used this material, in this measure."""
    process, size = PROCESSES[process_name], figure.size
    material = figure.table.reader.registry.materials.get(figure.material or "")
    if not process.material_kinds or (material and material.kind not in process.material_kinds):
        return False
    if not size or process.takes_any_measure:
        return True
    if process.activity_unit == "MMscf":
        return bool(size.mmscf)
    return bool(size.kg or size.pieces or (size.litres and not size.mmscf and process.method != "rubber"))


def _ids(units: list[Unit]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.unit_id for each in units))


class UnitMatcher:
    def __init__(self, table: Table) -> None:
        self._table, self._found = table, dict[tuple[object, ...], Match]()
        self._in_force: dict[tuple[object, ...], frozenset[int]] = {}
        stubs = (pair for row in table.rows if not row.roles for pair in row.labels.items() if pair[0].field == "stub")
        self._naming = {column for column, label in stubs if label.names_a_source}
        self._naming |= {each for each in table.label_columns if each.field == "unit"}
        plain = [column for column in table.figure_columns if not column.roles and column.place]
        self.is_across = any(label.names_a_source for column in plain for label in column.labels)
        self._has_unit_headings = any(label.units for own in {row.headings for row in table.rows} for label in own)

    def in_force(self, figure: Figure) -> list[Unit]:
        units = self._table.reader.registry.plant_units.get(figure.plant or "", [])
        return [each for each in units if not figure.month or each.in_force(figure.month)] or units

    def _described(self, label: Label, figure: Figure, units: list[Unit]) -> tuple[str, ...]:
        """As Banbury 2 is the one mixer with a 2 in its name."""
        if label.names_several:
            return ()
        if label.unknown and any(map(str.isalpha, label.name)):
            named = self._table.reader.names.containing("unit", figure.plant, label.name)
            if len(named) == 1:
                return tuple(named)
        alike = [each for each in units if each.process in label.processes]
        if wanted := numbers_in(label.name):
            own = [(each, numbers_in(words(each.name or "")) or numbers_in(words(each.unit_id))) for each in alike]
            alike = [each for each, numbers in own if numbers == wanted]
            return _ids(alike) if len(_ids(alike)) == 1 else ()
        return _ids([each for each in alike if fits(each.process, figure)] or alike)

    def _required(self, figure: Figure) -> list[Label]:
        """The labels that stand where the others name machines, so that they must name one too."""
        row = figure.row
        labels = [label for column, label in row.labels.items() if column in self._naming]
        labels = [
            each
            for each in labels
            if each.units or each.names_several or (each.name and (each.processes or not each.material))
        ]
        around = (*row.telling, *row.headings, *self._table.context.for_figures)
        is_lone_part = (
            figure.is_part and len(self.in_force(figure)) > 1 and not any(each.names_a_source for each in around)
        )
        if self.is_across or is_lone_part:
            labels += [
                each
                for each in figure.column_labels[:1]
                if each.units or each.names_several or (each.name and not each.material)
            ]
        return labels + [each for each in row.headings[:1] if each.unknown and self._has_unit_headings]

    def _from_around(self, figure: Figure, units: list[Unit], own: list[Label]) -> Match:
        units = [each for each in units if fits(each.process, figure)]
        for label in self._table.context.for_figures:
            named = label.units.get(figure.plant or "")
            found: tuple[str, ...] = (named,) if named and named in _ids(units) else ()
            found = found or (self._described(label, figure, units) if label.processes else ())
            if len(found) == 1:
                return Match(found, None)
            if not found and label.processes and numbers_in(label.unknown) and len(label.name) < 4:
                return Match((), label)
            units = [each for each in units if each.unit_id in found] or units
        by_process = next((each for each in own if each.processes), None)
        if not (figure.material or by_process):
            units = [each for each in units if not PROCESSES[each.process].needs_contents] or units
        return Match(_ids(units), by_process)

    def _match(self, figure: Figure) -> Match:
        plant, units = figure.plant or "", self.in_force(figure)
        own, required = [*figure.own_labels, *figure.row.headings], self._required(figure)
        if exact := next((each for each in required if plant in each.units), None):
            return Match((exact.units[plant],), exact)
        # Beside columns for machines, one that a remark mentions is not the figure's.
        exact = next(
            (
                each
                for each in own
                if plant in each.units and not (self.is_across and each.unknown and each in figure.row.telling)
            ),
            None,
        )
        # A unit that is called Mixing does not make a machine listed under Mixing that unit.
        if exact and (not required or (exact not in figure.row.headings and words(exact.text) not in PROCESS_WORDS)):
            return Match((exact.units[plant],), exact)
        for label in (*required, *(each for each in own if each.processes)):
            found = self._described(label, figure, units)
            if len(found) == 1 or (not found and (label in required or label in figure.column_labels)):
                return Match(found, label)
            units = [each for each in units if each.unit_id in found] or units
        return Match((exact.units[plant],), exact) if exact else self._from_around(figure, units, own)

    @property
    def labels_met(self) -> set[Label | None]:
        return {each.label for each in self._found.values()}

    def match(self, figure: Figure) -> Match:
        if (units := self._in_force.get((figure.plant, figure.month))) is None:
            units = self._in_force[figure.plant, figure.month] = frozenset(map(id, self.in_force(figure)))
        key = (figure.row.likeness, figure.column, figure.plant, units, figure.material, figure.measure, figure.is_part)
        if (found := self._found.get(key)) is None:
            found = self._found[key] = self._match(figure)
        return found
