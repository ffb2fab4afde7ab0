"""What every sheet of one plant's record for one month starts from."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from rubber_pipelines.reports.lateness import Absence
from rubber_pipelines.reports.names import Names
from rubber_pipelines.reports.usual_masses import UsualMasses
from schemas.measures import LITRES_PER_GALLON
from schemas.months import WINDOW, add_months, month_range
from schemas.storage.store import Store, sql_file
from schemas.tables.compliance import LimitStatus
from schemas.tables.doubts import Doubt
from schemas.tables.registry import Plant

NO_DATA = "no data"
FLOOR_NOTE = "≥ marks a figure that may be too low: see the gaps, on the sheet Compliance."
_OWN = "WHERE plant_id = $plant AND month BETWEEN $first AND $month"


@dataclass
class Record:
    store: Store
    names: Names
    plant: Plant
    month: date
    masses: UsualMasses
    company: str
    absences: list[Absence]
    """The plant's own."""

    def since(self, first: date) -> list[date]:
        return month_range(max(first, self.plant.first_month), self.month)

    @cached_property
    def window(self) -> list[date]:
        """The months of the 12 that the plant has records for."""
        return self.since(add_months(self.month, 1 - WINDOW))

    def query(self, query: str, first: date | None = None) -> list[dict[str, Any]]:
        """The query takes $plant, and the months from $first to $month: the window, unless `first` is given."""
        return self.store.dicts(query, plant=self.plant.plant_id, first=first or self.window[0], month=self.month)

    def read(self, name: str, first: date | None = None) -> list[dict[str, Any]]:
        return self.query(sql_file("rubber_pipelines.reports", f"record_{name}"), first)

    def own(self, table: str, first: date | None = None) -> list[dict[str, Any]]:
        return self.query(f"FROM {table} {_OWN} ORDER BY ALL", first)

    def unit(self, unit_id: str | None) -> str:
        return self.names.unit(self.plant.plant_id, unit_id)

    @cached_property
    def limits(self) -> list[LimitStatus]:
        """Of every month so far, by limit and month."""
        return [LimitStatus(**row) for row in self.own("limit_status", self.plant.first_month)]

    @cached_property
    def missing(self) -> set[tuple[str | None, date]]:
        return {(row["unit_id"], row["month"]) for row in self.own("missing_data")}

    @cached_property
    def doubts(self) -> list[Doubt]:
        return [Doubt(**row) for row in self.own("doubts")]

    @cached_property
    def _doubted(self) -> set[tuple[str | None, date, str]]:
        """A doubt's unit, with each pollutant that is in doubt at the plant in its month."""
        rows = self.own("_in_doubt")
        units = {(each.unit_id, each.month) for each in self.doubts}
        return {(unit, month, row["pollutant_id"]) for row in rows for unit, month in units if month == row["month"]}

    def is_floor(self, unit_id: str | None, months: list[date], pollutant_id: str) -> bool:
        """Whether a unit's sum over these months may be too low."""
        return any(
            (unit, month) in self.missing or (unit, month, pollutant_id) in self._doubted
            for month in months
            for unit in (unit_id, None)
        )

    def starts_late(self, first: date) -> bool:
        """Whether the plant ran in months since `first` that it has no records of."""
        return not self.plant.is_new_plant and first < self.plant.first_month

    def shown_unit(self, activity_unit: str) -> tuple[float, str]:
        """The size in base units, and the name, of the unit in which this plant's people read an activity."""
        if activity_unit == "L" and self.masses.small == "lb":
            return LITRES_PER_GALLON, "gal"
        return (self.masses.small_kg, self.masses.small) if activity_unit == "kg" else (1.0, activity_unit)
