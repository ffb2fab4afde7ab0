"""Declares an asset: its function, what it reads, the tables that it writes, its checks and its preview.

Dagster's definitions, the order of a run and every replay come from these. See docs/developers/extending.md.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Protocol

from schemas.problems import Finding
from schemas.storage.checks import Verdict
from schemas.storage.store import Store
from schemas.table import Table

Group = Literal["inputs", "factor_library", "calculation", "compliance", "record", "published"]
Rows = list[dict[str, Any]]
Fact = str | int | float


class Run(Protocol):
    """What an asset's function is given first."""

    through: date
    """The last month that counts."""

    @property
    def store(self) -> Store: ...

    def result(self, name: str) -> Any:
        """What an asset's function returned."""

    def report(self, findings: Iterable[Finding]) -> None:
        """Add rows to the table `findings`."""

    def note(self, label: str, value: Fact) -> None:
        """Show a fact in the Dagster UI, which plots a number over the runs."""


@dataclass(frozen=True)
class Check:
    name: str
    """Reads as a statement that holds when the check passes."""
    description: str
    offenders: str | Callable[[Store], Verdict]
    """A query for the rows that fail it, or a function that finds them."""
    complaint: str = "rows fail"
    """Comes before the count of a query's rows, as in "Limits are exceeded: 3"."""
    on_failure: Literal["warn", "error", "stop"] = "warn"
    """`warn` and `error` are how Dagster shows it. `stop` is an error that also keeps the run from publishing."""

    def evaluate(self, store: Store) -> Verdict:
        if isinstance(self.offenders, str):
            return Verdict(store.dicts(self.offenders), self.complaint)
        return self.offenders(store)


@dataclass(frozen=True)
class Asset:
    name: str
    group: Group
    description: str
    function: Callable[..., Any]
    arguments: tuple[str, ...]
    """The assets whose results the function takes."""
    reads: tuple[str, ...]
    """Every asset that it reads, by their results or their tables."""
    tables: tuple[Table, ...]
    checks: tuple[Check, ...]
    preview: str | Callable[[Run], Rows] | None
    reads_all: bool
    row_count: str | None = None


def asset(
    group: Group,
    *,
    reads: Sequence[str] = (),
    tables: Sequence[Table] = (),
    checks: Sequence[Check] = (),
    preview: str | Callable[[Run], Rows] | None = None,
    reads_all: bool = False,
    row_count: str | None = None,
) -> Callable[[Callable[..., Any]], Asset]:
    """The function names the asset, and its docstring is what staff read in the UI.

    Each parameter after the run names another asset, and is given what that one returned. `reads` names the assets of
    which it reads only tables; `reads_all` stands for every asset that does not itself come later. The first of
    `tables` is the one that the UI describes and counts; `row_count` is a query that counts it more quickly.
    """

    def declare(function: Callable[..., Any]) -> Asset:
        arguments = tuple(inspect.signature(function).parameters)[1:]
        return Asset(
            name=function.__name__,
            group=group,
            description=" ".join((function.__doc__ or "").split()),
            function=function,
            arguments=arguments,
            reads=tuple(dict.fromkeys((*arguments, *reads))),
            tables=tuple(tables),
            checks=tuple(checks),
            preview=preview,
            reads_all=reads_all,
            row_count=row_count,
        )

    return declare
