"""A run that counts: the calculation, then the ledger, the auditors' file, the reports and the alerts."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger
from plant_feeds.feeds.cache import Progress
from rubber_pipelines.company import Company
from rubber_pipelines.record.causes import changed_rows
from rubber_pipelines.record.editions import has_new_inputs, record_edition
from rubber_pipelines.record.history import load_history
from rubber_pipelines.reports.alerts import send_digest
from rubber_pipelines.reports.overview import write_overview
from rubber_pipelines.run.calculation import Calculation, Stage, read_registry
from rubber_pipelines.warehouse.database import Warehouse
from rubber_pipelines.warehouse.publishing import publish
from schemas.problems import UserError
from schemas.storage.stages import Outcome
from schemas.tables.common import InputRow


class Publication(Calculation):
    def __init__(
        self,
        company: Company,
        warehouse: Warehouse,
        ledger: Ledger,
        inputs: Inputs,
        through: date,
        at: datetime | None,
        progress: Progress,
        say: Callable[[str], None],
    ) -> None:
        """`at` is when the inputs were collected, or None if they are the latest edition's over again."""
        super().__init__(warehouse, ledger, inputs, through, progress)
        self._company, self._at, self._say = company, at, say
        self.published: Path = company.published

    def stages(self) -> list[Stage]:
        return [*super().stages(), self.inventory_file, self.reports, self.alerts]

    def _registry_changes(self) -> list[InputRow]:
        before = Inputs(self.ledger.entries)
        if not self.ledger.editions or before.under("registry") == self.inputs.under("registry"):
            return []
        with suppress(UserError):  # a stricter product may refuse a registry that once passed
            return changed_rows(read_registry(self.ledger, before)[0], self._references[0])
        return [row for rows in self._references[0].tables.values() for row in rows[:1]]

    def editions(self) -> Outcome:
        super().editions()
        if self._at is None and self.differences:
            raise UserError(
                "This version of the product gives other figures than were published. Run the inventory first."
            )
        if self._at and (self.differences or has_new_inputs(self.ledger, self.inputs, self.through)):
            record_edition(self.store, self.ledger, self.inputs, self.through, self._at, self._registry_changes())
            load_history(self.store, self.ledger)
        return Outcome(facts={"edition": len(self.ledger.editions)})

    def inventory_file(self) -> Outcome:
        self.warehouse.close_and_seal(len(self.ledger.entries))
        self.published = publish(self.warehouse.path, self._company.published)
        if self.published != self._company.published:
            self._say(
                f"{self._company.published} is in use and could not be replaced. The new file is {self.published}."
            )
        return Outcome(facts={"path": str(self.published), "size in MB": round(self.published.stat().st_size / 1e6, 1)})

    def reports(self) -> Outcome:
        try:
            return Outcome(facts={"path": str(write_overview(self.store, self._company.reports))})
        except OSError as error:  # the figures are published by now, so the run has not failed
            self._say(note := f"The overview could not be written ({error.strerror}), so it is out of date. Run again.")
            return Outcome(facts={"problem": note})

    def alerts(self) -> Outcome:
        return Outcome(facts={"mail": send_digest(self._company, self.store, self._say)})
