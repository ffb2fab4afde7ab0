"""One turn at a company's folder: everything that changes it happens here, under the lock."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path

from factor_assets.library import shipped_files
from plant_feeds.archive.inbox import collect
from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger, check_format, utc_now
from plant_feeds.feeds.cache import Progress
from rubber_pipelines import catalog
from rubber_pipelines.company import Company
from rubber_pipelines.record import closing, withdrawing
from rubber_pipelines.record.history import latest_inputs, load_history
from rubber_pipelines.reports.alerts import send_failure
from rubber_pipelines.run.calculation import Calculation, Outcome
from rubber_pipelines.run.dry_run import check_still_stands
from rubber_pipelines.run.errors import in_one_sentence, plain_errors
from rubber_pipelines.run.lock import taking_turn
from rubber_pipelines.run.publication import Publication
from rubber_pipelines.run.registry_change import undo_unfinished_change
from rubber_pipelines.warehouse.database import Connect, Warehouse
from schemas.problems import UserError, some
from schemas.storage.store import Store


class Session:
    def __init__(
        self,
        folder: Path | str,
        through: date | None = None,
        say: Callable[[str], None] = lambda _: None,
        progress: Progress = iter,
        connect: Connect | None = None,
    ) -> None:
        self._folder, self._through, self._say, self._progress, self._connect = folder, through, say, progress, connect
        self._stack = ExitStack()
        self._opened: tuple[Company, Ledger, Warehouse] | None = None
        self._run: Publication | None = None
        self._is_in_order = True
        self.error: Exception | None = None
        """The first failure of an asset, for a caller from whom Dagster keeps it."""

    def _open(self) -> tuple[Company, Ledger, Warehouse]:
        if self._opened is None:
            company = Company.at(self._folder)
            check_format(company.archive)
            self._stack.enter_context(taking_turn(company, self._say))
            if undo_unfinished_change(company.folder):
                self._say("Applying a set-up workbook was cut short, so the registry is as it was. Apply it again.")
            ledger, warehouse = Ledger(company.archive), Warehouse(company.warehouse, self._connect)
            self._stack.callback(warehouse.close)
            if warehouse.read_seal().get("entries", 0) > len(ledger.entries):
                raise UserError(
                    "archive/ has lost entries that the last run saw. Restore it from a backup. If you mean to go back "
                    "to this archive, keep a copy of output/, delete warehouse/ and run again."
                )
            self._opened = company, ledger, warehouse
        return self._opened

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with plain_errors():
            try:
                yield
            except BaseException as error:
                self._is_in_order &= isinstance(error, UserError)
                raise

    @contextmanager
    def _mailing_failure(self) -> Iterator[None]:
        """Nobody may be watching an inventory run, so its first failure is mailed, whatever it is."""
        try:
            with self._guarded():
                yield
        except Exception as error:
            if self.error is None:
                self.error = error
                send_failure(Company(Path(self._folder).resolve()), str(error), self._say)
            raise

    def begin_inventory(self) -> None:
        """Waits for its turn, and fails early if the folder cannot be run."""
        with self._mailing_failure():
            _ = self._open()[0].settings

    @property
    def company(self) -> Company:
        return self._open()[0]

    @property
    def store(self) -> Store:
        return self._open()[2].store

    def _start(self, inputs: Inputs, through: date, is_replay: bool) -> Publication:
        company, ledger, warehouse = self._open()
        at = None if is_replay else utc_now()
        if at:
            inputs.arrive(collect(company.folder, inputs, ledger.blobs, shipped_files()), at)
        if warehouse.store and warehouse.was_damaged:
            self._say("The warehouse was damaged or left half-written. Rebuilding it from the archive.")
            warehouse.was_damaged = False
        return Publication(company, warehouse, ledger, inputs, through, at, self._progress, self._say)

    @contextmanager
    def _running(self) -> Iterator[Publication]:
        with self._mailing_failure():
            company, ledger, _ = self._open()
            self._run = self._run or self._start(
                Inputs(ledger.entries), company.through(self._through), is_replay=False
            )
            yield self._run

    def build(self, *names: str) -> None:
        """Build assets of the inventory, after those that they read. With no name, all."""
        with self._running() as run:
            run.build(*names or catalog.assets())

    def inspect(self, name: str) -> Outcome:
        """Build an asset, and return what it has to show."""
        with self._running() as run:
            return run.inspect(name)

    def freeze(self, month: date, by: str, reason: str | None) -> None:
        """The ledger's part of a close, once the findings are built."""
        ledger = self._open()[1]
        closing.stage_close(self.store, ledger, month, by, reason)
        ledger.commit()

    @contextmanager
    def _once_closed(self, cure: str) -> Iterator[None]:
        """A close that is in the ledger has happened, whatever fails after it."""
        try:
            yield
        except Exception as error:
            ledger = self._open()[1]
            if ledger.committed < len(ledger.entries):
                raise
            self._say(f"The month is closed, but not everything could be written. {in_one_sentence(error)} {cure}")

    def close_month(
        self, month: date, by: str, reason: str | None, plant_reasons: Mapping[str, str] | None = None, edition: int = 0
    ) -> Path:
        """Freezes what was last published, and reads no new file: people sign the figures that they saw.

        `edition`, if given, is the one that they saw.
        Returns the folder of the plants' records. It raises only if the month has not been closed.
        """
        from rubber_pipelines.run.plant_records import make_records, records_folder, save_records  # slow to import

        with self._guarded():
            company, ledger, _ = self._open()
            closing.check_can_close(ledger, month, by, company.today())
            if edition and edition != len(ledger.editions):
                raise UserError("The figures changed while you were closing. Look them over, and close again.")
            closing.check_was_published(ledger, company.published)
            check_still_stands(company, ledger)
            run = self._start(*latest_inputs(ledger), is_replay=True)
            run.build("findings")
            if run.result("editions"):
                raise UserError("A recalculation gives other figures than were published. Run the inventory first.")
            closing.stage_close(self.store, ledger, month, by, reason, plant_reasons)
            load_history(self.store, ledger)
            records = make_records(self.store, month, company)
            incomplete = closing.plants_with_gaps_in_window(self.store, month)
            sharing = closing.plants_sharing_a_reason(self.store, month)
            with self._once_closed("Run the inventory to publish that."):
                run.build(*catalog.assets().keys() - {"alerts"})  # inventory_file commits the close
            with self._once_closed("`report` writes the plants' records."):
                save_records(records, self._say)
            if incomplete:
                self._say(f"The rolling totals of {some(incomplete)} lack months, and are frozen as incomplete.")
            if sharing:
                self._say(f"A record prints only its plant's own reason, so those of {some(sharing)} have none.")
            return records_folder(company, month)

    def withdraw(
        self,
        file: str,
        month: date | None,
        reason: str,
        by: str,
        undo: bool = False,
        publish: Callable[[], None] | None = None,
    ) -> str:
        """`publish` builds every asset in a way that Dagster hears of, so that it shows no outdated check."""
        with self._guarded():
            company, ledger, warehouse = self._open()
            inputs, through = latest_inputs(ledger)
            Calculation(warehouse, ledger, inputs, through, self._progress).build("feed_rows")
            done = withdrawing.withdraw(self.store, ledger, company.folder, file, month, reason, by, undo)
            self._through, self._run = self._through or through, None
        try:
            with plain_errors():
                (publish or self.build)()
        except UserError as error:
            raise UserError(f"{done} It takes effect with the next run, since this one failed.\n{error}") from error
        return done

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack:
            if self._run and "inventory_file" in self._run.built and self._is_in_order and not self.error:
                self.build()  # whatever was selected, the reports and the mail follow the published file
            if self._opened and self._is_in_order:
                with suppress(Exception):  # an unsealed warehouse is only rebuilt
                    self._opened[2].close_and_seal(self._opened[1].committed)
