"""Finds the tables in a file, and accounts for every row and sheet that is not part of one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

from plant_feeds.reading.files import read_sheets
from plant_feeds.reading.tables.blocks import Block, Records, Vocabulary, read_block
from plant_feeds.reading.tables.headers import Header, best_header, documented_column, match_header
from plant_feeds.reading.tables.non_data import filled_cells, has_figure, looks_like_data
from schemas.problems import Finding, Problem, quoted, some
from schemas.sheets import Cell, Sheet, cell_text
from schemas.tables.common import InputRow

_HEADER_WITHIN = 100


@dataclass
class TableFile:
    path: str
    blocks: list[Block] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    """About the file as a whole, so an error here holds all of it back."""
    skipped: list[tuple[str | None, int | None, str]] = field(default_factory=list)
    """The sheet, the row (None for all of it) and the reason."""
    sheets: list[Sheet] = field(default_factory=list)
    misses: list[tuple[Sheet, int, Header]] = field(default_factory=list)
    """For each sheet with no table, the row that comes nearest to a header."""

    def note(self, problem: Problem, severity: str, sheet: str | None = None, row: int | None = None) -> None:
        self.findings.append(
            Finding(
                severity=severity,
                code=problem.code,
                source_file=self.path,
                source_sheet=sheet,
                source_row=row,
                message=problem.message,
            )
        )

    def take_notes(self, block: Records) -> None:
        """Take over a block's warnings and skipped rows, once its last check has run."""
        self.skipped += [(block.sheet.name, number, reason) for number, reason in block.skipped.items()]
        for row, warning in block.warnings:
            self.note(warning, "warning", block.sheet.name, row)


class TableReader:
    """Reads files that may hold any of the given kinds of table."""

    def __init__(self, row_types: Sequence[type[InputRow]], vocabulary: Vocabulary) -> None:
        self._row_types = row_types
        self._vocabulary = vocabulary
        self._header = lru_cache(maxsize=256)(self._match)
        self._is_a_name = lru_cache(maxsize=4096)(self._names_a_column)

    def _match(self, cells: tuple[Cell, ...], has_plant: bool) -> Header:
        aliases = self._vocabulary.column_aliases
        return best_header([match_header(each, cells, aliases, has_plant) for each in self._row_types])

    def _header_at(self, sheet: Sheet, index: int, plant: str | None) -> Header:
        return self._header(tuple(sheet.rows[index]), plant is not None)

    def _may_hold_names(self, row: Sequence[Cell]) -> bool:
        has_words = any(cell and not isinstance(cell, (float, date)) for cell in row)
        may_have_names = has_words or any(map(str.isdigit, self._vocabulary.column_aliases))
        return may_have_names and any(map(self._is_a_name, map(cell_text, row)))

    def _names_a_column(self, text: str) -> bool:
        return any(documented_column(each.table, text, self._vocabulary.column_aliases) for each in self._row_types)

    def read(self, path: str, content: bytes, plant: str | None = None) -> TableFile:
        file = self.find_tables(path, content, plant)
        self.report_misses(file, bool(file.blocks))
        return file

    def find_tables(self, path: str, content: bytes, plant: str | None = None) -> TableFile:
        file = TableFile(path)
        try:
            file.sheets, warnings = read_sheets(content, self._vocabulary.is_known)
        except Problem as problem:
            file.note(problem, "error")
            return file
        for warning in warnings:
            file.note(warning, "warning")
        file.misses = [miss for sheet in file.sheets if (miss := self._read_sheet(file, sheet, plant))]
        return file

    def report_misses(self, file: TableFile, has_tables: bool) -> None:
        for sheet, row, header in file.misses:
            if len(header.positions) >= 2:
                file.note(self._lacking(header), "warning" if has_tables else "error", sheet.name, row)
            elif has_tables and any(
                looks_like_data(each, self._vocabulary.is_known) for each in sheet.rows[:_HEADER_WITHIN]
            ):
                message = (
                    "This sheet seems to hold data but has no header, so it was not read. If it should count, add one."
                )
                file.note(Problem("no_header", message), "warning", sheet.name)
        if not has_tables and not any(finding.is_error for finding in file.findings):
            wanted = self._header((), False)
            is_prose = file.path.lower().endswith(".txt") and sum(len(row) > 3 for row in file.sheets[0].rows) < 2
            message = f"No header row was found in the first {_HEADER_WITHIN} rows of any visible sheet."
            cure = f"Add one with the columns {', '.join(wanted.missing)}, or take the file out."
            file.note(Problem("no_header", f"{message} {cure}"), "warning" if is_prose else "error")

    @staticmethod
    def _lacking(header: Header) -> Problem:
        unused = f" Not recognised: {some(map(quoted, header.unused))}." if header.unused else ""
        return Problem(
            "missing_column",
            f"The header lacks {', '.join(header.missing)}, so the rows under it were not read.{unused} "
            "Add or rename the column, or give your own name for it (or the file's plant) in the set-up sheet aliases.",
        )

    def _read_sheet(self, file: TableFile, sheet: Sheet, plant: str | None) -> tuple[Sheet, int, Header] | None:
        """Add the sheet's tables to the file. If it has none, return its nearest miss of a header."""
        nearest = None
        for index in range(min(len(sheet.rows), _HEADER_WITHIN)):
            if nearest and not self._may_hold_names(sheet.rows[index]):
                continue
            header = self._header_at(sheet, index, plant)
            if not header.missing and sheet.is_hidden:
                file.skipped.append((sheet.name, None, "a hidden sheet"))
                hidden = Problem(
                    "hidden_sheet", "This sheet is hidden, so its table was not read. Unhide it to count it."
                )
                file.note(hidden, "warning", sheet.name)
                return None
            if not header.missing:
                self._read_titles(file, sheet, index, header)
                self._read_tables(file, sheet, index, plant)
                return None
            if nearest is None or len(header.positions) > len(nearest[2].positions):
                nearest = (sheet, index + 1, header)
        if any(map(filled_cells, sheet.rows)):
            file.skipped.append((sheet.name, None, "no table with a known header"))
        return None if sheet.is_hidden else nearest

    def _read_titles(self, file: TableFile, sheet: Sheet, end: int, header: Header) -> None:
        for number, row in enumerate(sheet.rows[:end], 1):
            filled = filled_cells(row)
            is_like_data = has_figure(row, header) or any(map(self._vocabulary.is_known, filled[:1]))
            if is_like_data and len(filled) >= max(3, len(filled_cells(header.cells)) - 1):
                stray = Problem("row_above_header", "This row looks like data but is above the header. Move it below.")
                file.note(stray, "error", sheet.name, number)
            elif filled:
                file.skipped.append((sheet.name, number, "a title above the header"))

    def _read_tables(self, file: TableFile, sheet: Sheet, first: int, plant: str | None) -> None:
        """A header may come again, after a page break or over a second table."""
        column = min(self._header_at(sheet, first, plant).positions.values())
        label = cell_text(sheet.rows[first][column]).casefold()
        leading = [row[column] if len(row) > column else "" for row in sheet.rows]
        labels = {cell for cell in set(leading) if cell_text(cell).casefold() == label}
        later = (index for index in range(first + 1, len(leading)) if leading[index] in labels)
        starts = [first, *(index for index in later if not self._header_at(sheet, index, plant).missing)]
        for start, stop in zip(starts, [*starts[1:], len(sheet.rows)], strict=True):
            header = self._header_at(sheet, start, plant)
            for problem in header.problems:
                file.note(problem, "error", sheet.name, start + 1)
            block = read_block(header, sheet, start + 1, stop, self._vocabulary, plant)
            file.blocks.append(block)
            file.skipped.append((sheet.name, start + 1, "the header"))
