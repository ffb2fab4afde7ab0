"""Columns that several tables share."""

from schemas.problems import Finding, place
from schemas.table import Column, Kind, Row, like, row_base

PLANT = Column(
    "plant_id",
    Kind.ID,
    "The plant.",
    synonyms=("plant", "plant code", "plant no", "site id", "site code", "site", "facility id", "facility", "factory"),
)
UNIT = Column(
    "unit_id",
    Kind.ID,
    "The emission unit, within its plant.",
    synonyms=("emission unit", "emission unit id", "equipment id", "equipment", "machine id", "machine", "work center"),
)
MATERIAL = Column(
    "material_id",
    Kind.ID,
    "The material.",
    synonyms=("material code", "material no", "material number", "material", "item", "sku", "product", "compound"),
)
DEVICE = Column("device_id", Kind.ID, "The control device, within its plant.", synonyms=("device", "control device"))
MONTH = Column(
    "month",
    Kind.MONTH,
    "The month. In the database, its first day.",
    synonyms=("reporting month", "year month", "period", "reporting period", "production date", "date", "posting date"),
)
FIRST_MONTH = Column(
    "first_month",
    Kind.MONTH,
    "First month in force; blank is open.",
    synonyms=("start month", "from", "start", "start date", "valid from", "effective from", "effective date"),
)
LAST_MONTH = Column(
    "last_month",
    Kind.MONTH,
    "Last month in force; blank is open.",
    synonyms=("end month", "to", "end", "end date", "valid to", "effective to"),
)
POLLUTANT = Column(
    "pollutant",
    Kind.POLLUTANT,
    "CAS number, code, name or synonym.",
    synonyms=("pollutant id", "cas", "cas number", "cas no", "substance", "analyte"),
)
POLLUTANT_ID = Column(
    "pollutant_id",
    Kind.ID,
    "CAS number or code. The totals VOC, HAP and PM overlap their species: never sum across pollutants.",
)
PROCESS = Column("process", Kind.TEXT, "What the unit does.", synonyms=("process type", "operation"))
VARIANT = Column("variant", Kind.TEXT, "The kind of that process.", optional=True)
SOURCE_FILE = Column("source_file", Kind.TEXT, "The file, relative to the company's folder.", is_typed=False)
SOURCE_SHEET = Column("source_sheet", Kind.TEXT, "The sheet, in a workbook.", optional=True, is_typed=False)
SOURCE_ROW = Column("source_row", Kind.INTEGER, "The row number that a spreadsheet shows.", is_typed=False)
SOURCE_CELL = Column("source_cell", Kind.TEXT, "The cell that holds the quantity.", optional=True, is_typed=False)
VERSION = Column("version_id", Kind.INTEGER, "The version of the file, in input_files.", is_typed=False)
SHA256 = Column("sha256", Kind.TEXT, "Hash of the file's bytes, and its name under archive/files.")
EDITION = Column("edition", Kind.INTEGER, "The edition's number.")


def number(name: str, description: str, *, optional: bool = False, low: float | None = 0) -> Column:
    return Column(name, Kind.NUMBER, description, optional, low=low)


def text(name: str, description: str, *, optional: bool = False) -> Column:
    return Column(name, Kind.TEXT, description, optional)


def flag(name: str, description: str) -> Column:
    return Column(name, Kind.FLAG, description)


def whole(name: str, description: str, *, optional: bool = False) -> Column:
    return Column(name, Kind.INTEGER, description, optional)


def choice(name: str, description: str, *choices: str) -> Column:
    return Column(name, Kind.CHOICE, description, choices=choices)


@row_base
class InputRow(Row):
    """A row that someone typed, with where they typed it."""

    source_file: str = like(SOURCE_FILE, default="")
    source_sheet: str | None = like(SOURCE_SHEET, default=None)
    source_row: int | None = like(SOURCE_ROW, default=None)

    @property
    def where(self) -> str:
        return place(self.source_file, self.source_sheet, self.source_row)

    def finding(self, code: str, message: str, severity: str = "error") -> Finding:
        return Finding(
            severity=severity,
            code=code,
            source_file=self.source_file,
            source_sheet=self.source_sheet,
            source_row=self.source_row,
            plant_id=getattr(self, "plant_id", None),
            month=getattr(self, "month", None),
            message=message,
        )
