"""The stages from archived inputs to figures. They write to the warehouse and nowhere else."""

from collections.abc import Callable
from datetime import date
from functools import cached_property

from factor_assets.library import SHIPPED_SETS, Library
from plant_feeds.archive.inputs import Inputs
from plant_feeds.archive.ledger import Ledger
from plant_feeds.feeds.cache import FEED_TABLES, Progress, read_feeds
from plant_feeds.feeds.selection import select_rows
from plant_feeds.registry.loading import load_registry
from plant_feeds.registry.model import Registry
from rubber_pipelines.calculation import totals
from rubber_pipelines.calculation.completeness import find_missing
from rubber_pipelines.calculation.factor_book import FactorBook
from rubber_pipelines.calculation.lines import build_lines
from rubber_pipelines.calculation.measurements import Measurements
from rubber_pipelines.calculation.plausibility import doubts
from rubber_pipelines.compliance.headroom import headroom
from rubber_pipelines.compliance.limits import limit_status, unsupported_limits
from rubber_pipelines.compliance.npi import build_npi
from rubber_pipelines.compliance.potential import potential_to_emit
from rubber_pipelines.compliance.series import Series, load_series
from rubber_pipelines.record.editions import compare_with_ledger, find_restatements
from rubber_pipelines.record.history import load_history, load_input_files
from rubber_pipelines.warehouse.database import Warehouse
from schemas.problems import Finding
from schemas.storage.stages import FailedCheck, Outcome, Verdict
from schemas.storage.store import Store
from schemas.tables.compliance import Headroom, LimitStatus, Potential
from schemas.tables.library import LibraryFactor, Pollutant
from schemas.tables.registry import REGISTRY_ROWS

Stage = Callable[[], Outcome | None]


def read_registry(ledger: Ledger, inputs: Inputs) -> tuple[Registry, Library]:
    """As the archive holds them, so that a replay uses the very factors of its edition."""
    shipped, own = (
        {path: ledger.blobs.read(digest) for path, digest in inputs.under(name).items()}
        for name in ("library", "registry")
    )
    library = Library(shipped)
    registry = load_registry(own, library.pollutants, SHIPPED_SETS)
    library.add_sets(registry.rows(LibraryFactor))
    return registry, library


def _must_hold(name: str, verdict: Verdict) -> Outcome:
    if verdict.offenders:
        raise FailedCheck(name, verdict)
    return Outcome({name: verdict})


class Calculation:
    """Each stage is named as its Dagster asset."""

    def __init__(
        self, warehouse: Warehouse, ledger: Ledger, inputs: Inputs, through: date, progress: Progress = iter
    ) -> None:
        self.warehouse, self.ledger, self.inputs, self.through = warehouse, ledger, inputs, through
        self._progress = progress
        self._findings: list[Finding] = []
        self._outcomes: dict[str, Outcome] = {}
        self._failure: Exception | None = None
        self.differences = 0
        """How many figures and accepted versions differ from the ledger's."""

    def stages(self) -> list[Stage]:
        return [
            self.input_files,
            self.registry,
            self.feed_rows,
            self.pollutants,
            self.emission_factors,
            self.accepted_rows,
            self.missing_data,
            self.emission_lines,
            self.monthly_emissions,
            self.rolling_emissions,
            self.limit_status,
            self.potential_to_emit,
            self.npi_thresholds,
            self.editions,
            self.findings,
        ]

    @property
    def store(self) -> Store:
        return self.warehouse.store

    def build(self, name: str) -> Outcome:
        """Earlier stages always run first, so no asset can be made from stale or half-made ones."""
        for stage in self.stages():
            if name in self._outcomes:
                break
            if stage.__name__ not in self._outcomes:
                self._outcomes[stage.__name__] = self._attempt(stage)
        return self._outcomes[name]

    def _attempt(self, stage: Stage) -> Outcome:
        if self._failure:
            raise self._failure
        try:
            if stage not in Calculation.stages(self):
                return stage() or Outcome()
            with self.store.transaction():
                return stage() or Outcome()
        except Exception as error:
            self._failure = error
            raise

    @cached_property
    def _references(self) -> tuple[Registry, Library]:
        return read_registry(self.ledger, self.inputs)

    @cached_property
    def _measurements(self) -> Measurements:
        return Measurements(self.store, self._references[0], self.through)

    @cached_property
    def series(self) -> list[Series]:
        return load_series(self.store, self._references[0])

    def factor_book(self) -> FactorBook:
        return FactorBook(*self._references, self._measurements.tests)

    def input_files(self) -> Outcome:
        load_history(self.store, self.ledger)
        load_input_files(self.store, self.inputs)
        return Outcome(facts={"new or changed files": len(self.inputs.arrivals.received)})

    def registry(self) -> None:
        registry = self._references[0]
        self._findings += registry.warnings
        for row_type in REGISTRY_ROWS:
            self.store.replace(row_type.table, registry.rows(row_type))

    def feed_rows(self) -> Outcome:
        count = read_feeds(self.store, self.inputs.feeds, self.ledger.blobs, self._references[0], self._progress)
        return Outcome(facts={"files read": count})

    def pollutants(self) -> None:
        registry, library = self._references
        measured = " UNION ".join(
            f"SELECT pollutant FROM {table.name}" for table in FEED_TABLES if "pollutant" in table.names
        )
        named = {name for (name,) in self.store.tuples(measured)}
        library.pollutants.meet(named)
        named |= {getattr(row, "pollutant", None) for rows in registry.tables.values() for row in rows}
        # One that was met only in a held-back row would be here after a fresh reading, and not after a cached one.
        known = library.pollutants.by_id.values()
        self.store.replace(
            Pollutant.table, [each for each in known if not each.is_assumed or each.pollutant_id in named]
        )

    def emission_factors(self) -> None:
        self.store.replace(LibraryFactor.table, self._references[1].factors)

    def accepted_rows(self) -> None:
        self._findings += select_rows(self.store, self.inputs)

    def missing_data(self) -> None:
        self._findings += find_missing(self.store, self._references[0], self._measurements, self.through)

    def emission_lines(self) -> Outcome:
        self._findings += build_lines(self.store, *self._references, self._measurements, self.through)
        return _must_hold("every_accepted_row_found_factors", totals.rows_without_factors(self.store))

    def monthly_emissions(self) -> Outcome:
        totals.build_monthly(self.store)
        return _must_hold("mass_is_conserved_from_lines_to_totals", totals.mass_not_conserved(self.store))

    def rolling_emissions(self) -> None:
        totals.build_rolling(self.store)

    def limit_status(self) -> None:
        self._findings += unsupported_limits(self.series)
        self.store.replace(LimitStatus.table, limit_status(self.series, self.through))
        self.store.replace(Headroom.table, headroom(self.series, self.through))

    def potential_to_emit(self) -> None:
        self.store.replace(
            Potential.table, potential_to_emit(self.store, self.factor_book(), self.series, self.through)
        )

    def npi_thresholds(self) -> None:
        build_npi(self.store, *self._references)

    def editions(self) -> Outcome | None:
        self.differences = compare_with_ledger(self.store, self.inputs.edition, self.through)
        return None

    def findings(self) -> None:
        found = {*self._findings, *doubts(self.store), *find_restatements(self.store, self.through)}
        in_order = sorted(
            found, key=lambda each: (each.severity, each.source_file or "~", each.source_row or 0, str(each))
        )
        self.store.replace(Finding.table, in_order)
