"""Runs the steps over a file's tables, with a set of answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from plant_feeds.layout.answers.lapsed import check_lapsed, with_inherited
from plant_feeds.layout.answers.other_layouts import LayoutIndex, OtherLayouts
from plant_feeds.layout.answers.questions import Answers, Asker, Form, Question
from plant_feeds.layout.figures import Figure, leave_out, live
from plant_feeds.layout.steps.amounts import adjustments, measures
from plant_feeds.layout.steps.amounts.multipliers import HELPS, apply_multipliers
from plant_feeds.layout.steps.amounts.quantities import choose_quantities
from plant_feeds.layout.steps.amounts.running import check_running
from plant_feeds.layout.steps.amounts.weights import settle_counts
from plant_feeds.layout.steps.cells import blanks
from plant_feeds.layout.steps.cells.numbers import make_figures, quantity_question
from plant_feeds.layout.steps.cells.reading_pairs import subtract_readings
from plant_feeds.layout.steps.cells.struck import check_struck
from plant_feeds.layout.steps.dates import out_of_time
from plant_feeds.layout.steps.dates.date_checks import check_dates, forget_lone_days, leave_out_daily_rates
from plant_feeds.layout.steps.dates.months import MonthFinder
from plant_feeds.layout.steps.dates.spans import place_spans
from plant_feeds.layout.steps.double_counts import overlaps, totals
from plant_feeds.layout.steps.double_counts.repeats import check_repeats
from plant_feeds.layout.steps.double_counts.unnamed_totals import check_grain, find_unnamed_totals
from plant_feeds.layout.steps.doubts import kinds, remarks
from plant_feeds.layout.steps.doubts.jumps import check_jumps
from plant_feeds.layout.steps.doubts.purchases import check_purchases
from plant_feeds.layout.steps.doubts.titles import settle_titles
from plant_feeds.layout.steps.subjects import materials
from plant_feeds.layout.steps.subjects.plants import find_plants
from plant_feeds.layout.steps.subjects.units import UnitFinder
from plant_feeds.layout.tables.lines import Line
from plant_feeds.layout.tables.model import Table
from schemas.sheets import Sheet

_NO_OTHERS = OtherLayouts(LayoutIndex((), lambda _: frozenset()), "")


@dataclass
class Reading:
    """What a file comes to under one set of answers."""

    figures: list[Figure]
    questions: dict[str, Question]
    """The open ones, by id. Each holds back the figures that name it."""
    optional: list[Question]
    """What nothing puts in doubt, but can be answered all the same."""
    answered: list[tuple[Question, str]]
    unused: list[tuple[str, str]]
    """Answers for one of its forms that are about nothing in it: a row that is gone, or a mistyped key."""


@dataclass
class FileTables:
    """A file's tables, ready to be read under any answers."""

    tables: list[Table]
    loose: list[tuple[Sheet, Line]]
    """The text of the sheets that have no table."""
    fingerprint: str
    received_on: date | None
    """None for a plan, whose months lie ahead."""
    others: OtherLayouts = _NO_OTHERS

    @cached_property
    def _names_several_plants(self) -> bool:
        named = {next((label.plant for label in each.context.titles if label.plant), None) for each in self.tables}
        return len(named - {None}) > 1

    def _place(self, table: Table, earlier: list[Figure], asker: Asker) -> list[Figure]:
        """As far as a table can be read alone."""
        figures = make_figures(table, asker)
        subtract_readings(figures)
        check_struck(table, figures, asker)
        find_plants(table, figures, asker, has_other_plants=self._names_several_plants)
        MonthFinder(table, figures, asker, self.received_on or date.today()).apply()
        leave_out_daily_rates(figures)
        measures.propose_measures(table, figures)
        materials.propose_materials(table, figures)
        units = UnitFinder(table, asker)
        units.propose(figures)
        choose_quantities(table, figures, asker)
        apply_multipliers(figures, asker)
        totals.check_totals(figures, earlier, asker)
        find_unnamed_totals(table, figures, asker)
        check_dates(table, figures, asker)
        forget_lone_days(figures)
        adjustments.shift_months(figures, asker)
        return units.settle(figures)

    def _settle(self, table: Table, figures: list[Figure], everything: list[Figure], asker: Asker) -> list[Figure]:
        materials.settle_materials(table, figures, asker)
        measures.check_measures(table, figures, asker)
        settle_counts(table, figures, everything, asker)
        check_grain(figures, asker)
        kinds.check_kinds(table, figures, asker)
        check_repeats(table, figures, asker)
        check_purchases(figures, asker)
        adjustments.adjust(figures, asker)
        figures = place_spans(figures, asker)
        blanks.settle_blanks(table, figures, asker)
        out_of_time.check_calendar(table, figures, self.received_on, asker)
        remarks.check_remarks(table, figures, [" ".join(line.texts) for _, line in self.loose], asker)
        return figures

    @cached_property
    def _forms(self) -> list[Form]:
        return list(dict.fromkeys(table.form for table in self.tables))

    def _figures(self, asker: Asker) -> list[Figure]:
        by_table, everything = {}, list[Figure]()
        for table in self.tables:
            by_table[table] = self._place(table, everything, asker)
            everything += by_table[table]
        figures = [each for table, own in by_table.items() for each in self._settle(table, own, everything, asker)]
        settle_titles(figures, asker)
        overlaps.leave_out_summaries(figures)
        overlaps.settle_overlaps(figures, asker)
        check_running(figures, asker)
        check_jumps(figures, asker)
        self.others.check_borrowed(figures, self._forms, asker)
        check_lapsed(figures, self._forms, asker)
        leave_out([each for each in figures if not (each.value or each.is_placed or each.problem)], blanks.EMPTY)
        return figures

    def _asker(self, answers: Answers) -> Asker:
        return Asker(self.others.with_borrowed(with_inherited(answers, self._forms), self._forms), self.fingerprint)

    def read(self, answers: Answers) -> Reading:
        asker = self._asker(answers)
        figures = self._figures(asker)
        self.others.ask_if_they_apply(figures, lambda other: self._figures(self._asker(other)), asker)
        held = {name for figure in live(figures) for name in figure.questions}
        if not any(live(figures)) and not asker.answered and (largest := _only_other_figures(figures)):
            asker.ask(quantity_question(largest), largest)
            held = {largest[0].questions[-1]}
        questions = {name: question for name, question in asker.open.items() if name in held}
        unused = [
            (key, own[key]) for form in self._forms if (own := answers.get(form)) for key in asker.unused(form, own)
        ]
        return Reading(figures, questions, list(asker.optional.values()), list(asker.answered.values()), unused)


def _only_other_figures(figures: Sequence[Figure]) -> list[Figure]:
    """The largest table, where the file's numbers were all left out for what their labels call them."""
    named = [each for each in figures if each.value and each.left_out in {HELPS, *(role.value for role in each.roles)}]
    tables = [each.table for each in named]
    largest = max(set(tables), key=lambda table: (tables.count(table), -tables.index(table)), default=None)
    return [each for each in figures if each.table is largest and each.value is not None]
