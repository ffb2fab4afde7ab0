"""The kinds of table that plants send. A header tells which kind it is."""

from dataclasses import replace
from datetime import date

from schemas.table import Kind, column, like, row_base, row_of
from schemas.tables.common import (
    DEVICE,
    LAST_MONTH,
    MATERIAL,
    MONTH,
    PLANT,
    POLLUTANT,
    PROCESS,
    SOURCE_CELL,
    UNIT,
    VARIANT,
    VERSION,
    InputRow,
)

_PLANT = replace(PLANT, synonyms=(*PLANT.synonyms, "plant name", "site name"))
_QUANTITY_NAMES = ("qty", "throughput", "amount", "weight", "net weight", "production", "usage", "volume", "value")
_MEASURE_NAMES = ("uom", "unit of measure", "units", "units of measure", "quantity unit", "qty unit", "measure")


@row_base
class FeedRow(InputRow):
    plant_id: str = like(_PLANT)
    month: date = like(MONTH)
    revision: int = column(
        Kind.INTEGER, "Between files, the higher revision wins.", default=0, synonyms=("rev", "revision no")
    )
    note: str | None = column(
        Kind.TEXT, "Free text.", default=None, synonyms=("notes", "comment", "comments", "remarks")
    )
    version_id: int = like(VERSION, default=0)
    subject: str = column(Kind.TEXT, "What two files must share to overlap.", default="", is_typed=False)


@row_of("_throughput", "One row per quantity that a unit processed. Give unit_id or process. An idle unit reports 0.")
class Throughput(FeedRow):
    unit_id: str | None = like(UNIT, default=None)
    process: str | None = like(PROCESS, "In place of unit_id, where it names exactly one unit.", default=None)
    variant: str | None = like(VARIANT, default=None)
    material_id: str | None = like(MATERIAL, default=None)
    quantity: float = column(
        Kind.NUMBER, "How much. A negative reverses part of its month.", synonyms=_QUANTITY_NAMES, low=-1e12, high=1e12
    )
    unit: str = column(Kind.TEXT, "The unit of measure.", synonyms=_MEASURE_NAMES)
    source_cell: str | None = like(SOURCE_CELL, default=None)
    reading_note: str | None = column(
        Kind.TEXT, "How the quantity follows from the cell.", default=None, is_typed=False
    )


@row_of("_downtime", "One row per control device and month. With no row, a device was never down.")
class Downtime(FeedRow):
    device_id: str = like(DEVICE)
    down_hours: float = column(Kind.NUMBER, "Hours that the units ran without it.", synonyms=("downtime", "hours down"))
    operating_hours: float = column(Kind.NUMBER, "Hours that the units ran.")


@row_of("_operating_hours", "One row per unit and month, for an hourly rate or to check a monitor's coverage.")
class OperatingHours(FeedRow):
    unit_id: str = like(UNIT)
    operating_hours: float = column(Kind.NUMBER, "Hours that the unit ran.")


@row_of("_stack_tests", "One row per run of a stack test. It applies from its month until the next test.")
class StackTestRun(FeedRow):
    unit_id: str = like(UNIT)
    pollutant: str = like(POLLUTANT)
    stack_id: str | None = column(
        Kind.ID, "If the unit has several stacks. Their results are added.", default=None, synonyms=("stack",)
    )
    run: str = column(Kind.ID, "The run's number. A stack's runs are averaged.", synonyms=("run id", "run number"))
    is_after_control: bool = column(Kind.FLAG, "True if sampled after the control devices.")
    catch_g: float | None = column(Kind.NUMBER, "Mass caught; needs sample_m3.", default=None)
    sample_m3: float | None = column(Kind.NUMBER, "Metered volume at 0 C and 101.3 kPa.", default=None)
    concentration_ug_per_m3: float | None = column(Kind.NUMBER, "In place of catch_g.", default=None)
    is_non_detect: bool = column(Kind.FLAG, "True if the catch or concentration is a detection limit.", default=False)
    dry_flow_m3_per_s: float | None = column(Kind.NUMBER, "Actual dry flow; needs temperature_c.", default=None)
    wet_flow_m3_per_s: float | None = column(Kind.NUMBER, "Actual wet flow; also needs the moisture.", default=None)
    flow_scfm: float | None = column(Kind.NUMBER, "Flow in standard cubic feet a minute.", default=None)
    temperature_c: float | None = column(Kind.NUMBER, "Gas temperature.", default=None, low=-100, high=2000)
    moisture_pct: float | None = column(Kind.PERCENT, "Moisture in the gas.", default=None)
    moisture_g: float | None = column(Kind.NUMBER, "In place of moisture_pct: water in sample_m3.", default=None)
    gas_density_kg_per_m3: float = column(Kind.NUMBER, "Dry gas density, for moisture_g.", default=1.62)
    process_rate_per_hour: float | None = column(
        Kind.NUMBER, "Rubber, material or gas an hour. With it the test is a factor; without, an hourly rate.",
        default=None,
    )  # fmt: skip
    process_rate_unit: str | None = column(Kind.TEXT, "Its unit of measure.", default=None)
    last_month: date | None = like(LAST_MONTH, default=None)
    source: str | None = column(Kind.TEXT, "The test report.", default=None)


@row_base
class PeriodRow(FeedRow):
    """A row that may cover several months. It is stored once for each, with an equal share."""

    last_month: date | None = like(
        LAST_MONTH, "If it covers several months, the last. Each takes an equal share.", default=None
    )
    pollutant: str = like(POLLUTANT)
    months_covered: int = column(Kind.INTEGER, "How many months share the row.", default=1, is_typed=False)


@row_of("_monitor_periods", "One row per period of a continuous monitor, after the controls.")
class MonitorPeriod(PeriodRow):
    unit_id: str = like(UNIT)
    concentration_ppmvd: float = column(Kind.NUMBER, "Parts per million by volume, dry.", high=1e6)
    molecular_weight: float = column(Kind.NUMBER, "Of the pollutant, in kg/kmol.", high=2000)
    flow_m3_per_s: float = column(Kind.NUMBER, "Actual stack flow.", high=1e5)
    temperature_c: float = column(Kind.NUMBER, "Gas temperature.", low=-100, high=2000)
    hours: float = column(Kind.NUMBER, "Operating hours that the period stands for.")


@row_of("_fuel_analyses", "One row per fuel burnt and pollutant. All of the element becomes the pollutant.")
class FuelAnalysis(PeriodRow):
    unit_id: str = like(UNIT)
    fuel_kg_per_hour: float = column(Kind.NUMBER, "Fuel flow.", high=1e7)
    hours: float = column(Kind.NUMBER, "Operating hours.")
    element_pct: float = column(Kind.PERCENT, "The element in the fuel, by mass.")
    molecular_weight: float = column(Kind.NUMBER, "Of the pollutant, such as 64 for SO2.", high=2000)
    element_weight: float = column(Kind.NUMBER, "Of the element, such as 32 for sulfur.", low=1)


@row_of(
    "_mass_balances",
    "One row per stream of a mass balance. What is not accounted for is emitted, less what the unit's controls remove.",
)
class BalanceStream(PeriodRow):
    unit_id: str | None = like(UNIT, "The unit; blank is the whole facility.", default=None)
    stream: str = column(
        Kind.CHOICE, "Where it goes.", choices=("input", "product", "consumed", "transfer", "water", "land")
    )
    quantity: float = column(Kind.NUMBER, "How much of the stream.", synonyms=_QUANTITY_NAMES, high=1e10)
    unit: str = column(Kind.TEXT, "A mass, or a volume with a density.", synonyms=_MEASURE_NAMES)
    weight_pct: float = column(Kind.PERCENT, "The pollutant's share of the stream.", default=100.0)
    density_kg_per_m3: float | None = column(Kind.NUMBER, "For a volume.", default=None, high=25000)


@row_of("_spills", "One row per spill and pollutant. What reaches the air is added to the unit's emissions.")
class Spill(FeedRow):
    unit_id: str | None = like(UNIT, "The unit, if any.", default=None)
    pollutant: str = like(POLLUTANT)
    spilled: float = column(Kind.NUMBER, "How much was spilled.", high=1e10)
    recovered: float = column(Kind.NUMBER, "How much was recovered or consumed in the clean-up.")
    unit: str = column(Kind.TEXT, "A unit of mass.", synonyms=_MEASURE_NAMES)
    weight_pct: float = column(Kind.PERCENT, "The pollutant's share of the material.", default=100.0)
    medium: str = column(Kind.CHOICE, "Where the rest went.", choices=("air", "water", "land", "transfer"))


@row_of("_rule_facts", "One row per monthly fact that a federal rule needs beside throughput.")
class RuleFact(FeedRow):
    unit_id: str = like(UNIT)
    fact: str = column(
        Kind.CHOICE, "What is reported.", choices=("used_out_of_range", "solvent_recovered", "share_of_system")
    )
    figure: float = column(Kind.NUMBER, "How much; 0 if none.", high=1e10)
    unit: str = column(Kind.TEXT, "A mass or a volume; % for a share.", synonyms=_MEASURE_NAMES)
    material_id: str | None = like(MATERIAL, "What was used or recovered.", default=None)
    rule_id: str | None = column(Kind.ID, "For a shared system: the row of registry/rules it is for.", default=None)


# The most particular header first, since a mass balance also has every column of a throughput table.
FEED_ROWS: tuple[type[FeedRow], ...] = (
    RuleFact,
    StackTestRun,
    MonitorPeriod,
    FuelAnalysis,
    BalanceStream,
    Spill,
    Downtime,
    Throughput,
    OperatingHours,
)

for _row in FEED_ROWS:
    _columns = sorted(_row.table.columns, key=lambda each: (not each.is_typed, each.name in ("revision", "note")))
    _row.table = replace(_row.table, columns=tuple(_columns))
