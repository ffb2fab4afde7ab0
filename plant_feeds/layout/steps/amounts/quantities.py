"""Chooses the quantity among figures that measure the same thing, by their labels and the file's own arithmetic."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from operator import is_

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out
from plant_feeds.layout.labels.words import Hint, Role
from plant_feeds.layout.steps.amounts.multipliers import HELPERS
from plant_feeds.layout.steps.amounts.series import Series, is_conversion, is_product, is_sum
from plant_feeds.layout.steps.cells.numbers import quantity_question
from plant_feeds.layout.steps.subjects.unit_matching import fits
from plant_feeds.layout.tables.model import Table
from schemas.problems import quoted
from schemas.processes import PROCESSES

_ALL = "all of them"
_MOST_RIVALS = 8


class _Rivals:
    def __init__(self, everything: list[Series], asker: Asker) -> None:
        self._everything, self._asker = everything, asker
        self._left = [each for each in everything if each.is_live and not each.roles & HELPERS]

    def _drop(self, test: Callable[[Series], object], reason: str) -> None:
        """Never the last one."""
        dropped = [each for each in self._left if test(each)]
        if len(dropped) < len(self._left):
            leave_out((figure for each in dropped for figure in each.figures), reason)
            self._left = [each for each in self._left if each not in dropped]

    def _settle_product(self, whole: Series, first: Series, second: Series) -> None:
        if Role.MONEY in second.roles or (Hint.VAGUE in whole.hints and not whole.has_own_measure):
            self._drop(lambda each: each is whole, f"money: {first.name} times {second.name}")
        elif second.roles & {Role.RATE, Role.EMISSION} and first.first.size and not first.is_count:
            self._drop(lambda each: each is whole, f"worked out from {first.name} and {second.name}")
        elif (whole.first.size and not whole.is_count) or Role.MULTIPLIER in second.roles:
            self._drop(lambda each: each in (first, second), f"a factor of {whole.name}")
            leave_out(second.figures, f"a factor of {whole.name}")

    def _by_products(self) -> None:
        for whole, first in permutations(self._left[:_MOST_RIVALS], 2):
            for second in self._everything[: 3 * _MOST_RIVALS]:
                is_open = whole in self._left and first in self._left and second not in (whole, first)
                if is_open and is_product(whole, first, second):
                    self._settle_product(whole, first, second)

    def _keep_as_parts(self, parts: list[Series]) -> None:
        self._drop(lambda each: each not in parts, Role.TOTAL.value)
        for figure in (figure for each in parts for figure in each.figures):
            figure.is_part = True
        self._left = []

    def _by_sums(self) -> None:
        for whole in [each for each in self._left if Role.TOTAL in each.roles]:
            parts = [each for each in self._left if each is not whole and each.first.measure == whole.first.measure]
            if len(parts) > 1 and is_sum(whole, parts):
                self._keep_as_parts(parts)

    def _by_measures(self) -> None:
        for derived, source in permutations(self._left[:_MOST_RIVALS], 2):
            if source in self._left and is_conversion(derived, source):
                self._drop(partial(is_, derived), f"the same amount as {source.name}, in another measure")
        self._drop(
            lambda each: each.first.process in PROCESSES and not fits(each.first.process or "", each.first),
            "a measure that this unit does not use",
        )

    def _by_words(self) -> None:
        is_documented = any(each.is_documented and each.first.table.has_own_names for each in self._left)
        self._drop(lambda each: is_documented and not each.is_documented, "not the column named quantity")
        self._drop(lambda each: each.roles & {Role.PURCHASE, Role.MONTH_TO_DATE}, "not what was used in the period")
        named = [
            each
            for each in self._left
            if each.has_own_measure or Hint.QUANTITY in each.hints or each.first.column.documented
        ]
        is_sure = any(each.has_own_measure or each.is_documented for each in named)

        def says_nothing(series: Series) -> bool:
            may_be = (
                series.is_count or Role.TOTAL in series.roles or series.hints & {Hint.WEIGHT, Hint.VAGUE, Hint.ACTUAL}
            )
            return not (may_be or series in named) and (is_sure or not series.is_about_as_large_as(named[0]))

        for each in self._left if named else ():
            if says_nothing(each) and {figure.value for figure in each.sample} <= {1, 10, 100, 1000, None}:
                self._left = [other for other in self._left if other is not each]
                for figure in each.figures:
                    figure.roles |= {Role.MULTIPLIER}
        self._drop(lambda each: named and says_nothing(each), "not named as a quantity")
        if actual := next((each for each in self._left if Hint.ACTUAL in each.hints and not each.is_count), None):
            self._drop(
                lambda each: not each.hints & {Hint.ACTUAL, Hint.QUANTITY} and each.is_about_as_large_as(actual),
                "not the actual figure",
            )
        is_sure = is_sure or any(each.is_before_measure and not each.is_count for each in named)
        self._drop(
            lambda each: is_sure and Hint.VAGUE in each.hints and not (each.has_own_measure or each.is_before_measure),
            "an amount with no measure, beside the quantity",
        )

    def _by_counts(self) -> None:
        amounts = [each for each in self._left if each.first.size and not each.is_count]
        self._drop(
            lambda count: count.is_count and amounts and all(each.is_for_all_of(count) for each in amounts),
            "a count, beside the amount",
        )

    def _ask(self) -> None:
        rivals = sorted(
            self._left, key=lambda each: (each.first.column.documented != "quantity", not each.has_own_measure)
        )
        by_name = {each.name: each for each in rivals}
        products = {
            f"{count.name} times {weight.name}": (count, weight)
            for count, weight in permutations(rivals[:_MOST_RIVALS], 2)
            if weight.first.size
            and not weight.is_count
            and (count.is_count or (weight.has_own_measure and not count.has_own_measure))
        }
        options = {name: f"{quoted(name)} is the quantity." for name in by_name}
        options |= {
            name: f"{quoted(pair[1].name)} is for one: multiply it by {quoted(pair[0].name)}."
            for name, pair in products.items()
        }
        options |= {} if products else {_ALL: "They are different machines or materials, and all count."}
        text = f"Any of {', '.join(map(quoted, by_name))} could be the quantity. Which is it?"
        question = Question("ambiguous_header", f"quantity among {', '.join(sorted(by_name))}", text, options)
        answer = self._asker.ask(question, [figure for each in rivals for figure in each.figures]) or rivals[0].name
        if answer == _ALL:
            self._keep_as_parts(rivals)
            return
        kept = products.get(answer) or (by_name[answer],)
        self._drop(lambda each: each not in kept, "not the quantity, as answered")
        for count, weight in zip(*(each.figures for each in kept), strict=True) if len(kept) == 2 else ():
            weight.roles |= {Role.EACH}
            count.size = count.size if count.size and count.size.pieces else None

    def settle(self) -> None:
        for step in (self._by_products, self._by_sums, self._by_measures, self._by_words, self._by_counts, self._ask):
            if len(self._left) > 1:
                step()
        is_last_by_default = len(self._left) == 1 and self._left[0].is_mute
        if is_last_by_default and any(each.is_before_measure for each in self._everything):
            everything = [figure for each in self._everything for figure in each.figures]
            self._asker.ask(quantity_question(everything), self._left[0].figures)


def choose_quantities(table: Table, figures: list[Figure], asker: Asker) -> None:
    if len(table.figure_columns) < 2 and not any(row.metric for row in table.rows):
        return
    alike: dict[tuple[tuple[str, bool], ...], list[list[Figure]]] = {}
    for record in grouped(figures, lambda each: (each.row.place, each.column.place)).values():
        if len(record) > 1:
            names = tuple([(each.series or each.column.name, bool(each.left_out)) for each in record])
            alike.setdefault(names, []).append(record)
    for names, records in alike.items():
        _Rivals(
            [Series(name, list(own)) for (name, _), own in zip(names, zip(*records, strict=True), strict=True)], asker
        ).settle()
