"""What a stage of a run tells whoever started it. Plain data, so that stages need no Dagster."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from schemas.problems import UserError

if TYPE_CHECKING:
    from schemas.storage.store import Store

SCHEMA_CHECK = "rows_match_their_pandera_schema"


@dataclass
class Verdict:
    """The rows that fail a check, and what is wrong with them."""

    offenders: list[dict[str, Any]]
    complaint: str


class FailedCheck(UserError):
    """A check that stops the run. Input is checked earlier, so this is a fault in the product."""

    def __init__(self, name: str, verdict: Verdict) -> None:
        super().__init__(f"Some {verdict.complaint}, so nothing was published. The first is {verdict.offenders[0]}.")
        self.name = name
        self.verdict = verdict


@dataclass
class Outcome:
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    facts: dict[str, str | int | float] = field(default_factory=dict)
    """Numbers among these are plotted over time in the Dagster UI."""
    preview: list[dict[str, Any]] = field(default_factory=list)


class Stages(Protocol):
    @property
    def store(self) -> "Store": ...

    def build(self, name: str) -> Outcome:
        """Run a stage, after every earlier one that this run has not yet done."""
