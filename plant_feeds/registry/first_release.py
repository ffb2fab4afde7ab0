"""A file that is unchanged since version 1.0.0 accepted it means what it meant then.

That version passed over columns and tables that it did not know, so such a file may hold anything under their names.
"""

from dataclasses import replace

from plant_feeds.reading.tables.blocks import Vocabulary
from plant_feeds.reading.tables.headers import documented_column, match_header, split_suffix
from plant_feeds.reading.tables.table_file import TableFile
from schemas.problems import Problem, quoted
from schemas.sheets import Sheet, cell_text
from schemas.tables.common import InputRow
from schemas.text import name_key

LATER_TABLES = ("rules",)
# Those that bear on a figure. Names, addresses and the like are read.
_LATER_COLUMNS = {
    "units": ("transfer_pct",),
    "limits": ("basis", "material_ids", "per_unit_ids"),
    "substances": ("hap_group",),
}
_LATER_HEADINGS = {"limits": ("emissionunit", "emissionunits", "unitid")}


def as_note(heading: str) -> str:
    return f"note: {heading}"


def without_later_columns(sheet: Sheet, row_type: type[InputRow], vocabulary: Vocabulary, file: TableFile) -> Sheet:
    """They become notes, which the set-up workbook then keeps."""
    table, aliases = row_type.table, vocabulary.column_aliases
    if table.name not in _LATER_COLUMNS:
        return sheet
    rows = [list(row) for row in sheet.rows]
    for number, row in enumerate(rows, 1):
        if match_header(row_type, row, aliases, False).missing:
            continue
        for at, heading in enumerate(map(cell_text, row)):
            name, key = documented_column(table, heading, aliases), name_key(split_suffix(heading)[0])
            is_later_heading = key in _LATER_HEADINGS.get(table.name, ()) and key not in aliases
            if name in _LATER_COLUMNS[table.name] or is_later_heading:
                row[at] = as_note(heading)
                message = (
                    f"As before the upgrade, the column {quoted(heading)} was not read. Once this file is changed, it "
                    f"is read as {name}. If it is only for people, start its heading with note."
                )
                file.note(Problem("unknown_column", message), "warning", sheet.name, number)
    return replace(sheet, rows=rows)
