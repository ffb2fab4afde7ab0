"""Natural gas boilers, by US EPA's factors per million cubic feet."""

from factor_assets.library import Library
from rubber_pipelines.methods.case import Case, Estimate
from schemas.measures import KG_PER_LB
from schemas.tables.calculation import Factor

_CITATION = "US EPA WebFIRE (AP-42 section 1.4), SCC 10200602, uncontrolled boilers of 10-100 MMBtu/h"


def estimate(case: Case, library: Library) -> Estimate:
    factors = tuple(
        Factor(
            pollutant_id=row["pollutant_id"],
            factor=float(row["lb_per_mmscf"]) * KG_PER_LB,
            published_factor=f"{row['lb_per_mmscf']} lb/MMscf",
            method="fuel_factor",
            factor_basis="process_mean",
            citation=f"{_CITATION}, factor {row['webfire_id']}",
            rating=row["rating"],
            is_below_detection=(is_limit := row["at_detection_limit"] == "true"),
            factor_note="The published value is a detection limit, and is counted in full." if is_limit else None,
        )
        for row in library.table("natural_gas_boilers")
    )
    return Estimate([factors])
