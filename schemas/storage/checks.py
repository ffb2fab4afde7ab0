"""What a failed check has to say."""

from dataclasses import dataclass
from typing import Any

from schemas.problems import UserError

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

    def __reduce__(self) -> tuple[type["FailedCheck"], tuple[str, Verdict]]:
        return FailedCheck, (self.name, self.verdict)
