"""One declaration yields a table's reader, DDL, pandera schema and documentation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from datetime import date
from enum import Enum
from typing import Any, ClassVar, TypeVar, dataclass_transform


class Kind(Enum):
    """What a column holds. The value is how the input reference describes it."""

    ID = "id"
    TEXT = "text"
    MONTH = "month"
    NUMBER = "number"
    PERCENT = "percent"
    PERCENT_RANGE = "percent or range"
    INTEGER = "whole number"
    FLAG = "true or false"
    CHOICE = "choice"
    POLLUTANT = "pollutant"
    TIMESTAMP = "time"


class Span(float):
    """The upper end of a range, which also knows its lower end."""

    low: float = 0.0


NUMERIC_KINDS = frozenset({Kind.NUMBER, Kind.PERCENT, Kind.PERCENT_RANGE, Kind.INTEGER})
_SQL_TYPES = {
    Kind.MONTH: "DATE",
    Kind.NUMBER: "DOUBLE",
    Kind.PERCENT: "DOUBLE",
    Kind.PERCENT_RANGE: "DOUBLE",
    Kind.INTEGER: "INTEGER",
    Kind.FLAG: "BOOLEAN",
    Kind.TIMESTAMP: "TIMESTAMP",
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    optional: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    is_typed: bool = True
    """False for a column of an input table that the product fills in."""
    wording: Callable[[str], str | None] | None = None
    """Finds the choice that other words stand for. It may raise `Problem` to say why they are refused."""
    is_list: bool = False
    """True for pollutants of which a cell may name several. They are stored with ; between."""

    def __hash__(self) -> int:
        return hash(self.name)  # columns are keys in the reader's inner loop

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES.get(self.kind, "VARCHAR")

    def nullable(self, description: str = "") -> "Column":
        return replace(self, optional=True, description=description or self.description)


@dataclass(frozen=True, eq=False)
class Table:
    """A stored table or a view. A name that starts with an underscore is internal."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    is_view: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def typed_columns(self) -> list[Column]:
        return [column for column in self.columns if column.is_typed]

    @property
    def is_public(self) -> bool:
        return not self.name.startswith("_")

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    def pick(self, *names: str) -> Iterator[Column]:
        return (self[name] for name in names)


def column(kind: Kind, description: str, *, default: Any = MISSING, **rules: Any) -> Any:
    """Declare a field of a `Row`. A field with a default may be absent or blank."""
    optional = default is not MISSING
    declared = Column("", kind, description, optional, default if optional else None, **rules)
    return field(default=default, metadata={"column": declared})


def like(model: Column, description: str = "", *, default: Any = MISSING) -> Any:
    """Declare a field of a `Row` after a column that several tables share."""
    rules = {name: getattr(model, name) for name in ("choices", "synonyms", "low", "high", "is_typed")}
    return column(model.kind, description or model.description, default=default, **rules)


class Row:
    """Base of the dataclasses that are both a table's declaration and one of its rows."""

    table: ClassVar[Table]


RowT = TypeVar("RowT", bound=Row)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(column, like))
def row_base(cls: type[RowT]) -> type[RowT]:
    """For columns that several tables share. Only mypy holds rows frozen, since frozen ones are slow to make."""
    return dataclass(unsafe_hash=True, kw_only=True)(cls)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(column, like))
def row_of(name: str, description: str, key: Sequence[str] = ()) -> Callable[[type[RowT]], type[RowT]]:
    def declare(cls: type[RowT]) -> type[RowT]:
        made: Any = row_base(cls)
        columns = [replace(each.metadata["column"], name=each.name) for each in fields(made)]
        columns.sort(key=lambda each: (not each.is_typed, each.name in ("first_month", "last_month")))
        cls.table = Table(name, description, tuple(columns), tuple(key))
        return cls

    return declare


def updated(row: RowT, **changes: Any) -> RowT:
    """As `dataclasses.replace`, in a tenth of the time."""
    new = object.__new__(type(row))
    new.__dict__.update(row.__dict__, **changes)
    return new


class Dated:
    """A row that is in force between two inclusive months, either of which may be open."""

    first_month: date | None
    last_month: date | None

    def in_force(self, month: date) -> bool:
        return (self.first_month or month) <= month <= (self.last_month or month)

    def overlaps(self, other: "Dated") -> bool:
        start = max(self.first_month or date.min, other.first_month or date.min)
        return start <= min(self.last_month or date.max, other.last_month or date.max)
