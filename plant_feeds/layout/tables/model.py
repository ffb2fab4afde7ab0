"""A table with its labels read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property

from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.periods import Period
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.lines import Line
from plant_feeds.layout.tables.regions import Region
from schemas.sheets import Cell, Sheet


@cache
def column_letters(at: int) -> str:
    return (column_letters(at // 26 - 1) if at >= 26 else "") + chr(65 + at % 26)


def are_own_names(headings: Iterable[str]) -> bool:
    """Whether the headings spell the main columns exactly as the input reference does."""
    return {"plant_id", "month", "quantity"} <= set(headings)


@dataclass(eq=False)
class Column:
    at: int
    heading: str
    labels: list[Label]
    """From the lowest row of the header upwards."""
    period: Period | None = None
    field: str | None = None
    """For a column of labels, what kind they are."""
    documented: str | None = None
    """The column of the input reference that its header names."""
    roles: frozenset[Role] = frozenset()
    metric: str = ""
    """What it measures, where other columns measure something else of the same thing."""
    place: tuple[object, ...] = ()

    @property
    def name(self) -> str:
        return self.heading or f"column {column_letters(self.at)}"


@dataclass(eq=False, slots=True)
class Row:
    line: Line
    labels: dict[Column, Label] = field(default_factory=dict)
    """Its own, and those that carry on from the rows above."""
    periods: dict[Column, Period] = field(default_factory=dict)
    telling: list[Label] = field(default_factory=list)
    """Those that may say what its figures are, the surest first."""
    headings: tuple[Label, ...] = ()
    """The innermost first."""
    roles: frozenset[Role] = frozenset()
    metric: str = ""
    place: object = None
    is_below_table: bool = False
    is_detached: bool = False
    """A `label: value` line, to which the header above does not apply."""
    by_field: dict[str | None, Label] = field(default_factory=dict)
    """The first label of each kind."""
    parts: tuple[str, ...] = ()
    """The shifts or weeks that its labels and headings name."""
    date_cell: Cell = ""
    likeness: int = 0
    """The same for rows that differ only in their dates, shifts, numbers and remarks."""


@dataclass
class Context:
    """What stands round a table, the nearest first."""

    titles: list[Label] = field(default_factory=list)
    """Its own titles, the corner of its header and its tab."""
    inherited: list[Label] = field(default_factory=list)
    """The titles of earlier tables on the sheet, which give only a plant and a period."""
    outer: list[Label] = field(default_factory=list)
    """The sheet's first titles, footnotes, the file's name and a cover sheet."""
    folders: list[Label] = field(default_factory=list)
    tab: Label | None = None
    file_name: Label | None = None

    @property
    def everything(self) -> list[Label]:
        return [*self.titles, *self.inherited, *self.outer, *self.folders]

    @property
    def for_figures(self) -> list[Label]:
        return [*self.titles, *self.outer, *self.folders]


@dataclass(eq=False)
class Table:
    region: Region
    reader: LabelReader
    context: Context
    label_columns: list[Column]
    figure_columns: list[Column]
    rows: list[Row] = field(default_factory=list)

    @property
    def sheet(self) -> Sheet:
        return self.region.sheet

    @cached_property
    def form(self) -> tuple[str, ...]:
        """Its headers without their months: what stays the same from one month's file to the next."""
        names = (
            " ".join(label.rest if label.period else label.text for label in reversed(column.labels)).split()
            for column in sorted((*self.label_columns, *self.figure_columns), key=lambda column: column.at)
        )
        return tuple(dict.fromkeys(" ".join(name) for name in names if name))

    @property
    def name(self) -> str:
        """For people, and the same next month."""
        own = (label.rest or label.text for label in self.context.titles if not label.is_about_the_sheet)
        return self.sheet.name or next(own, "the table")

    @cached_property
    def is_documented(self) -> bool:
        """A plain table under the input reference's own names, whose meaning the manual fixes."""
        return all(column.heading == column.documented for column in (*self.label_columns, *self.figure_columns))

    @cached_property
    def has_own_names(self) -> bool:
        """The same, but with columns of the sender's own beside them."""
        return are_own_names(each.heading for each in (*self.label_columns, *self.figure_columns))
