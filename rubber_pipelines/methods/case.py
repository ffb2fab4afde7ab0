"""What a method is given, and what it returns."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from rubber_pipelines.methods.controls import Controls, Ended
from schemas.tables.calculation import Factor
from schemas.tables.common import InputRow
from schemas.tables.doubts import Doubt
from schemas.tables.library import DEFAULT_SET
from schemas.tables.registry import Content, SiteFactor, Speciation

Layer = tuple[Factor, ...]
"""Factors that are equally specific."""


@dataclass(frozen=True)
class Concern:
    """A doubt about factors, before it is known which plants, units and months use them."""

    code: str
    pollutant_id: str | None
    reason: str
    cure: str
    row: InputRow | None = None

    def doubt(self, plant_id: str, unit_id: str | None, month: date) -> Doubt:
        return Doubt(
            plant_id=plant_id,
            month=month,
            unit_id=unit_id,
            pollutant_id=self.pollutant_id,
            code=self.code,
            reason=self.reason,
            cure=self.cure,
            **{name: getattr(self.row, name, None) for name in ("source_file", "source_sheet", "source_row")},
        )


@dataclass(frozen=True)
class Given:
    """A site's own factor, or a measurement's, with the row that gives it."""

    factor: Factor
    row: InputRow
    ended: Ended | None = None

    @property
    def kind(self) -> tuple[str, bool]:
        return self.factor.method, self.factor.is_after_control


class Site(NamedTuple):
    layers: tuple[tuple[Given, ...], ...] = ()
    """The most specific first."""
    lapsed: tuple[Given, ...] = ()
    """Stack tests that ended with nothing in their place."""
    ended: tuple[SiteFactor, ...] = ()
    """Factors that applied in earlier months of the records."""
    concerns: tuple[Concern, ...] = ()


class Choice(NamedTuple):
    factor_set: str = DEFAULT_SET
    statistic: str = "compound"
    non_detects: str = "zero"
    voc_basis: str = "method_25a"
    interpolate: bool = False


class Case(NamedTuple):
    """Everything that decides a row's factors. Rows with equal cases share one factor group."""

    process: str
    variant: str | None
    hap_list_month: date
    """A month that has the same HAP list as the row's."""
    choice: Choice = Choice()
    references: tuple[tuple[str, float], ...] = ()
    """The material's reference compounds or tire, each with its share."""
    contents: tuple[Content, ...] = ()
    is_waste: bool = False
    vapor_suppressant_pct: float | None = None
    covered_cure: str | None = None
    transfer_pct: float | None = None
    site: Site = Site()
    speciation: tuple[Speciation, ...] = ()
    controls: Controls | None = None
    """Only where they bear on the factors, so that most cases are shared by units with different controls."""


@dataclass
class Estimate:
    layers: list[Layer]
    """The most specific first."""
    adjustment: float = 1.0
    """Applies to these layers and to site factors, except those made for the unit itself."""
    adjustment_reason: str | None = None
    is_partial_list: bool = False
    """True if the factors leave out some HAP, so that their sum is no total."""
    cautions: dict[str, str] = field(default_factory=dict)
    """Warnings by code, for every plant that uses the estimate."""
    concerns: list[Concern] = field(default_factory=list)
    """Why its figures may be too low."""
