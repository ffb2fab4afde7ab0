"""A cell where a quantity may stand, and the ways in which the steps pick and group them."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.values import rounding_of
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.model import Column, Row, Table, column_letters
from schemas.measures import Measure
from schemas.problems import Problem, some
from schemas.sheets import Cell, Look
from schemas.text import show

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


@dataclass(eq=False, slots=True)
class Figure:
    """A cell where a quantity may stand, and what has been found out about it."""

    table: Table
    row: Row
    column: Column
    cell: Cell
    text: str
    series: str
    """What it measures, in the file's words."""
    part: str | None
    """Its shift or week."""
    value: float | None = None
    roles: frozenset[Role] = frozenset()
    plant: str | None = None
    month: date | None = None
    day: date | None = None
    span: tuple[date, date] | None = None
    """The first day that it covers, and the day after the last."""
    unit: str | None = None
    process: str | None = None
    material: str | None = None
    measure: str | None = None
    size: Measure | None = None
    measured_as: "Figure | None" = None
    """The first figure whose labels say just the same of its measure."""
    each: "Figure | None" = None
    """The weight of one of the pieces that it counts."""
    is_part: bool = False
    """One of several columns or rows that are known to add up."""
    is_confirmed: bool = False
    """A total of the file agrees with it."""
    left_out: str | None = None
    problem: Problem | None = None
    questions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return f"{column_letters(self.column.at)}{self.row.line.row + 1}"

    @property
    def look(self) -> Look | None:
        return self.table.sheet.looks.get((self.row.line.row, self.column.at))

    @property
    def column_labels(self) -> list[Label]:
        return [] if self.row.is_detached else self.column.labels

    @property
    def own_labels(self) -> list[Label]:
        return [*self.column_labels, *self.row.telling]

    @property
    def likeness(self) -> tuple[int, Column]:
        """Figures of one table that share it have the same labels for plant, unit, material and measure."""
        return self.row.likeness, self.column

    @property
    def is_placed(self) -> bool:
        return bool(self.plant and self.month and (self.unit or self.process) and self.measure)

    @property
    def amount(self) -> float:
        """In kg, litres, MMscf or pieces, so that figures in different measures can be compared."""
        size = self.size
        return (self.value or 0) * ((size and (size.kg or size.mmscf or size.litres or size.pieces)) or 1)

    @property
    def rounding(self) -> float:
        """How far its amount may be from what it was rounded from."""
        return rounding_of(self.value) * abs(self.amount / self.value) if self.value else 0

    def change(self, value: float, note: str) -> None:
        self.value, self.notes = value, (*self.notes, note)


def live(figures: Iterable[Figure]) -> Iterator[Figure]:
    return (each for each in figures if not each.left_out)


def filled(figures: Iterable[Figure]) -> list[Figure]:
    """Those that are not left out, and hold a number."""
    return [each for each in figures if not each.left_out and each.value is not None]


def leave_out(figures: Iterable[Figure], reason: str) -> None:
    for figure in figures if reason else ():
        figure.left_out = figure.left_out or reason


def grouped(figures: Iterable[Figure], key: Callable[[Figure], K]) -> dict[K, list[Figure]]:
    found: dict[K, list[Figure]] = defaultdict(list)
    for figure in figures:
        found[key(figure)].append(figure)
    return dict(found)


def once_for(key: Callable[[Figure], Hashable], work: Callable[[Figure], T]) -> Callable[[Figure], T]:
    """`work`, done only for the first figure with each key."""
    found: dict[Hashable, T] = {}

    def recall(figure: Figure) -> T:
        if (own := key(figure)) not in found:
            found[own] = work(figure)
        return found[own]

    return recall


def roles_of(figures: Iterable[Figure]) -> frozenset[Role]:
    return frozenset().union(*{each.roles for each in figures})


def total_of(figures: Iterable[Figure]) -> float:
    return math.fsum(each.amount for each in figures)


def cells(figures: Iterable[Figure]) -> str:
    return some(dict.fromkeys(each.address for each in figures), 4)


def number(value: float | None) -> str:
    return show(value, 9)
