"""The factor library's Dagster assets."""

from schemas.asset_factory import stage_asset
from schemas.tables.library import LibraryFactor, Pollutant

ASSETS = [
    stage_asset(
        "pollutants",
        "factor_library",
        "Every substance that the product knows: CAS number, names, whether and when it is a HAP, whether it is a "
        "VOC, and which class of device acts on it.",
        deps=["registry"],
        tables=[Pollutant.table],
    ),
    stage_asset(
        "emission_factors",
        "factor_library",
        "The published rubber factors, each with its citation: the sets that ship with the product and those that "
        "you imported.",
        deps=["registry"],
        tables=[LibraryFactor.table],
    ),
]
