"""The figures under one heading, such as `Batches` or `Total Lbs`, and how arithmetic relates two of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from plant_feeds.layout.figures import Figure, grouped, live
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.labels.values import agrees, rounding_of
from plant_feeds.layout.labels.words import Hint, Role

_ROWS_TRIED = 60
_HEAVIEST_PIECE = 1_350
"""In kg or litres: no batch, tire or container holds more."""
_ANY_QUANTITY = {"quantity", "qty", "volume", "net", "gross", "menge"}


@dataclass(eq=False)
class Series:
    """Figure N of a series stands beside figure N of each of its rivals."""

    name: str
    figures: list[Figure]

    @cached_property
    def first(self) -> Figure:
        return next((each for each in self.figures if each.value), self.figures[0])

    @cached_property
    def sample(self) -> list[Figure]:
        ordinary = [each for each in self.figures if Role.TOTAL not in each.row.roles]
        return ordinary[:: len(ordinary) // _ROWS_TRIED + 1]

    @cached_property
    def _labels(self) -> list[Label]:
        return [*self.first.column_labels, *(self.first.row.labels.values() if self.first.row.metric else ())]

    @cached_property
    def hints(self) -> set[Hint]:
        return {hint for label in self._labels for hint in label.hints}

    @property
    def roles(self) -> frozenset[Role]:
        return self.first.roles

    @property
    def is_live(self) -> bool:
        return any(live(self.figures))

    @property
    def has_own_measure(self) -> bool:
        return any(label.measure or label.container for label in self._labels)

    @property
    def is_before_measure(self) -> bool:
        """Whether the next column gives each row's measure."""
        at = self.first.column.at + 1
        return any(each.at == at and each.field == "measure" for each in self.first.table.label_columns)

    @property
    def is_mute(self) -> bool:
        """Whether it has a heading, and that says nothing of what, where or when."""
        says = any(each.places or each.says_quantity or each.hints - {Hint.FILLER} for each in self._labels)
        return bool(self._labels) and not (says or self.is_count or self.is_before_measure)

    @property
    def is_count(self) -> bool:
        size = self.first.size
        return Role.BATCHES in self.roles or bool(size.pieces if size else any(each.container for each in self._labels))

    @property
    def is_documented(self) -> bool:
        return self.first.column.heading == "quantity"

    def is_for_all_of(self, count: "Series") -> bool:
        """Whether it is plainly the whole amount, and not that of one of the pieces that `count` counts."""
        is_said = Hint.QUANTITY in self.hints and not _ANY_QUANTITY & set(words(self.name))
        if (
            is_said
            or Role.TOTAL in self.roles
            or self.is_documented
            or not (counted := [each for each in self.sample if each.value])
        ):
            return True
        pairs = [
            (own.amount, other.value)
            for own, other in zip(self.sample, count.sample, strict=True)
            if own.value and other.value
        ]
        each, counts = [amount / number for amount, number in pairs], [number for _, number in pairs]
        if (
            len(pairs) > 2
            and max(counts) > 1.2 * min(counts)
            and 0 < max(each) < min(each) * (max(counts) / min(counts)) ** 0.5
        ):
            return True  # it rises and falls with the count
        # One material's pieces all weigh about the same.
        kinds = [
            {abs(one.amount) for one in own}
            for own in grouped(counted, lambda one: one.material).values()
            if own[0].material
        ]
        varies = [max(own) > min(own) * 1.3 for own in kinds if len(own) > 3]
        return (bool(varies) and all(varies)) or median(abs(one.amount) for one in counted) > _HEAVIEST_PIECE

    def is_about_as_large_as(self, other: "Series") -> bool:
        own, others = (sum(abs(each.value or 0) for each in series.figures) for series in (self, other))
        return others / 3 < own < others * 3


def _holds(test: Callable[[list[float]], bool], *series: Series) -> bool:
    rows = [
        [each.value or 0 for each in row] for row in zip(*(one.sample for one in series), strict=True) if row[0].value
    ]
    return bool(rows) and sum(map(test, rows)) >= len(rows) * 0.9


def is_product(whole: Series, first: Series, second: Series) -> bool:
    def test(row: list[float]) -> bool:
        result, one, other = row
        rounded = 0 if float(other).is_integer() else abs(one) * rounding_of(other)
        return other != 1 and abs(result - one * other) <= rounding_of(result) + min(abs(result) * 0.01, rounded)

    return _holds(test, whole, first, second)


def is_sum(whole: Series, parts: list[Series]) -> bool:
    return _holds(lambda row: agrees(row[0], row[1:]), whole, *parts)


def is_conversion(derived: Series, source: Series) -> bool:
    """Whether it is the same amount in a coarser or less direct measure: tons for pounds, therms for cubic feet."""
    own, other = derived.first.size, source.first.size
    pairs = [(one, two) for one, two in zip(derived.sample, source.sample, strict=True) if one.value and two.value]
    if not (own and other and pairs) or own == other:
        return False
    if own.litres and other.kg:
        return all(0.55 < two.amount / one.amount < 1.8 for one, two in pairs)
    if not any(getattr(own, base) and getattr(other, base) for base in ("kg", "mmscf", "litres")):
        return False
    heat = 0.12 if own.is_heat != other.is_heat else 0.005  # gas differs in its heat content
    is_coarser = (
        own.is_heat if own.is_heat != other.is_heat else abs(pairs[0][0].value or 0) <= abs(pairs[0][1].value or 0)
    )
    return is_coarser and all(
        abs(one.amount - two.amount) <= heat * abs(two.amount) + one.rounding for one, two in pairs
    )
