"""A workbook that was sent back: which sheet holds which table, and what the registry was when it was written."""

import difflib
from collections import defaultdict
from dataclasses import dataclass, field, replace

from plant_feeds.reading.files import read_sheets
from plant_feeds.reading.tables.non_data import filled_cells
from rubber_pipelines.setup.workbook import EXAMPLES, FORMAT, LISTS, ORIGIN, START, TO_DO
from schemas.problems import Finding, Problem, UserError
from schemas.sheets import Sheet, cell_text
from schemas.tables.common import InputRow
from schemas.tables.registry import REGISTRY_ROWS
from schemas.text import name_key

_TOP = 100
_TABLES = {name_key(row_type.table.name): row_type for row_type in REGISTRY_ROWS}


@dataclass
class SentWorkbook:
    sheets: dict[type[InputRow], Sheet] = field(default_factory=dict)
    origin: dict[str, dict[str, str]] | None = None
    """Each table's digests when the workbook was written; None for a workbook of the sender's own."""
    findings: list[Finding] = field(default_factory=list)


def _origin(name: str, sheet: Sheet) -> dict[str, dict[str, str]]:
    first, *lines = [cell_text(row[0]) for row in sheet.rows if row] or [""]
    entries = [line.split() for line in lines if line]
    if first != FORMAT or any(len(entry) != 3 for entry in entries):
        raise UserError(
            f"{name} was written by another version of rubber-pipelines, or its hidden sheet {ORIGIN} was changed. "
            "Download the workbook again, and copy your rows into it."
        )
    origin: dict[str, dict[str, str]] = defaultdict(dict)
    for table, key, content in entries:
        origin[table][key] = content
    return origin


def read_sent(name: str, content: bytes, compound_labels: dict[str, str]) -> SentWorkbook:
    try:
        sheets, warnings = read_sheets(content)
    except Problem as problem:
        raise UserError(f"{name}: {problem.message}") from None
    sent, numbers = SentWorkbook(), {label: number for number, label in compound_labels.items()}

    def note(sheet: str | None, code: str, message: str, severity: str = "error", row: int | None = None) -> None:
        sent.findings.append(
            Finding(severity=severity, code=code, source_file=name, source_sheet=sheet, source_row=row, message=message)
        )

    for warning in warnings:
        note(None, warning.code, warning.message, "warning")
    for sheet in sheets:
        row_type = _TABLES.get(key := name_key(sheet.name or ""))
        if sheet.name == ORIGIN:
            sent.origin = _origin(name, sheet)
        elif row_type in sent.sheets:
            note(sheet.name, "repeated_table", f"The sheet {sent.sheets[row_type].name} holds this table. Keep one.")
        elif row_type:
            rows = [[numbers.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in sheet.rows]
            for at in {at for row in rows[:_TOP] for at, cell in enumerate(row) if cell == TO_DO}:
                rows = [[*row[:at], "", *row[at + 1 :]] for row in rows]
            sent.sheets[row_type] = replace(sheet, rows=rows, is_hidden=False)
            for row in sorted({row for (row, _), look in sheet.looks.items() if look.is_struck or look.unstruck}):
                message = "Text in this row is struck through, and would still count. Delete it, or clear the line."
                note(sheet.name, "struck_through", message, row=row + 1)
        elif sheet.name not in (START, EXAMPLES, LISTS) and any(map(filled_cells, sheet.rows)):
            if near := difflib.get_close_matches(key.rstrip("0123456789"), _TABLES, 1, 0.8):
                table = _TABLES[near[0]].table.name
                message = f"Only the sheet {table} is read. Put these rows there, or give this sheet an unlike name."
                note(sheet.name, "unknown_table", message)
            else:
                note(
                    sheet.name,
                    "unknown_table",
                    "This sheet is no part of the set-up. It is neither read nor kept.",
                    "warning",
                )
    if not sent.sheets:
        raise UserError(
            f"{name} is not the set-up workbook: it has no sheet named plants, units or after another table. "
            "Download the workbook, fill it in and send that."
        )
    return sent
