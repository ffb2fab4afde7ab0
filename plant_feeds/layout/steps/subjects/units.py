"""Gives each figure its emission unit, or asks."""

import re
from copy import copy

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.subjects.unit_matching import Match, UnitMatcher, fits, numbers_in
from plant_feeds.layout.tables.model import Table
from schemas.problems import Problem, quoted, some

_SHARE = re.compile(r"\s*(.+?)[ :=]+(\d+(?:\.\d+)?) ?%\s*(?:[,;]|$)")
_MOST_OFFERED = 12
_NO_PROCESS = Problem("unknown_id", "Nothing names its process. Add the set-up sheet units, or a process column.")


class UnitFinder:
    def __init__(self, table: Table, asker: Asker) -> None:
        self._table, self._asker, self._registry = table, asker, table.reader.registry
        self._matcher = UnitMatcher(table)

    def _give(self, figure: Figure, unit_id: str | None) -> None:
        periods = self._registry.units.get((figure.plant or "", unit_id or ""))
        figure.unit, figure.process = unit_id, periods[0].process if periods else None

    def propose(self, figures: list[Figure]) -> None:
        """Gives a unit to the figures whose labels settle it."""
        for figure in live(figures):
            if self._registry.units:
                found = self._matcher.match(figure).units
                self._give(figure, found[0] if len(found) == 1 else None)
            else:
                self._infer(figure)

    def _infer(self, figure: Figure) -> None:
        """With no table of units, a process is a unit."""
        unit, process = figure.row.by_field.get("unit"), figure.row.by_field.get("process")
        labels = (*figure.own_labels, *figure.row.headings, *self._table.context.for_figures)
        named = next((each for each in labels if len(each.processes) == 1), None)
        figure.process = next(iter(named.processes)) if named else process.text if process else None
        figure.unit = unit.text if unit else " ".join(named.name) if named and numbers_in(named.name) else None

    def _shares(self, plant: str, answer: str) -> dict[str, float] | None:
        pairs = [(name, float(share)) for name, share in _SHARE.findall(answer)] or [(answer, 100.0)]
        try:
            shares = {self._registry.find_unit(plant, name): share / 100 for name, share in pairs}
        except Problem:
            return None
        return shares if abs(sum(shares.values()) - 1) < 1e-6 else None

    def _question(self, figure: Figure, match: Match) -> Question:
        plant, units = figure.plant or "", self._matcher.in_force(figure)
        name = match.label.text if match.label else figure.series or "these figures"
        code, text = "ambiguous_process", f"{quoted(name)} could be any of {some(match.units)}."
        if len(match.units) < 2:
            text = f"{quoted(name)} is read as {match.units[0]}." if match.units else f"No unit fits {quoted(name)}."
        if match.label and not match.units:
            try:
                self._registry.find_unit(plant, name)
            except Problem as problem:
                code, text = problem.code, problem.message.partition(" Correct it")[0]
        offered = (
            match.units if len(match.units) > 1 else [each.unit_id for each in units if fits(each.process, figure)]
        )
        names = {each.unit_id: each.name or each.unit_id for each in units}
        options = {LEAVE_OUT: "It is no emission unit."}
        options |= {each: f"It is {names.get(each, each)}." for each in offered[:_MOST_OFFERED]}
        return Question(
            code,
            f"unit {name} at {plant}",
            f"{text} Which unit is it?",
            options,
            "a unit's id, or shares like A 60%, B 40%",
            lambda answer: self._shares(plant, answer),
            neutral=f"Which unit is {quoted(name)}?",
        )

    def _doubly_named(self, figures: list[Figure]) -> set[Label]:
        """Labels that only describe a unit which another label names too, as Strip Mill and Warm-up Mill may."""
        doubtful: set[Label] = set()
        counted = (each for each in figures if each.unit and each.value)
        if not any(label and label.unknown and not label.units for label in self._matcher.labels_met):
            return doubtful
        for own in grouped(counted, lambda each: (each.plant, each.unit, each.month, each.material)).values():
            found = filter(None, (self._matcher.match(each).label for each in own))
            labels = {() if label.units else label.name: label for label in found}
            doubtful |= {each for each in labels.values() if each.unknown and not each.units and len(labels) > 1}
        return doubtful

    def _is_something_else(self, figure: Figure, label: Label | None) -> bool:
        """Such as `Employees: 45` on a form, or `Bladder changes` beside the machines' columns."""
        row, table = figure.row, self._table
        if label is None or label.names_a_source or label.material or Role.TOTAL in figure.roles:
            return False
        if label in figure.column_labels:
            has_measure = any(each.says_quantity for each in figure.column_labels)
            return not has_measure and any(each.measure for column in table.figure_columns for each in column.labels)
        if row.metric or row.by_field.get("measure"):
            return False
        is_form = not table.region.header or any(each.metric or each.by_field.get("measure") for each in table.rows)
        return row.is_below_table or (is_form and not any(each.measure for each in figure.column_labels))

    def settle(self, figures: list[Figure]) -> list[Figure]:
        """Asks about the rest. Returns the figures, with one for each share of those that are split."""
        self.propose(figures)
        placed = [each for each in live(figures) if each.plant]
        if not self._registry.units:
            for figure in placed:
                figure.problem = figure.problem or (None if figure.unit or figure.process else _NO_PROCESS)
            return figures
        doubtful, shares = self._doubly_named(placed), []
        for (plant, match, _), own in grouped(
            placed, lambda each: (each.plant, self._matcher.match(each), each.series)
        ).items():
            is_sure = len(match.units) == 1 and match.label not in doubtful
            is_other = not is_sure and self._is_something_else(own[0], match.label)
            ask = self._asker.offer if is_sure or is_other else self._asker.ask
            answer = ask(self._question(own[0], match), own)
            if answer == LEAVE_OUT or (is_other and not answer):
                leave_out(own, "no emission unit, as answered" if answer else "not a throughput")
            elif answer:
                shares += self._split(own, self._shares(plant or "", answer) or {})
        return [*figures, *shares]

    def _split(self, figures: list[Figure], shares: dict[str, float]) -> list[Figure]:
        extra = []
        for figure in figures:
            parts = [figure, *(copy(figure) for _ in range(len(shares) - 1))]
            for part, (unit_id, share) in zip(parts, shares.items(), strict=True):
                self._give(part, unit_id)
                if share != 1 and part.value is not None:
                    part.change(part.value * share, f"{share * 100:g}% of it")
            extra += parts[1:]
        return extra
