"""One registry file or sheet to rows. A row that has problems is kept, so that its other cells can be checked too."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from plant_feeds.reading.files import read_sheets
from plant_feeds.reading.tables.blocks import Block, read_block
from plant_feeds.reading.tables.non_data import filled_cells
from plant_feeds.reading.tables.table_file import TableFile, TableReader
from plant_feeds.registry.first_release import as_note, without_later_columns
from plant_feeds.registry.headings import LATER_COLUMNS, NOTE, in_documented_columns, unknown_column
from plant_feeds.registry.limit_rules import may_narrow
from plant_feeds.registry.model import Registry
from schemas.problems import Problem, quoted, some
from schemas.sheets import Sheet, cell_text
from schemas.tables.common import InputRow
from schemas.tables.limits import CONDITION_ROWS
from schemas.tables.registry import Material, Plant, Unit
from schemas.text import name_key
from schemas.trade_words import process_in

_HEADER_WITHIN = 100
_POLYMERS = {"natural": "nr", "neoprene": "cr", "nitrile": "nbr", "buna": "nbr", "butyl": "iir", "viton": "fkm"}
_VAGUE = {"rubber", "type", "only", "polymer", "cure", "coat"}


@dataclass(frozen=True)
class SentSheets:
    """A workbook's sheets, which stand in for their tables' files. Their sender can mend whatever is unclear."""

    name: str
    sheets: Mapping[type[InputRow], Sheet]
    notes: Collection[str] = ()
    """The lines that the registry has among its rows already, by their first text."""


@dataclass
class ReadRow:
    row: InputRow
    problems: list[Problem] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    """The columns that gave no value, and hold None."""


def _compound_problem(text: str, compounds: Sequence[Mapping[str, str]]) -> Problem:
    words = {name_key(word) for word in text.replace("/", " ").replace("-", " ").split() if not word.isdigit()} - {""}
    words |= {polymer for word, polymer in _POLYMERS.items() if word in name_key(text)}
    fitting = [
        each
        for each in compounds
        if words & {*map(name_key, [*each["polymer"].split("/"), *each["name"].replace("/", " ").split()])} - _VAGUE
    ]
    named = "; ".join(f"{each['compound']} ({each['name']}, {each['polymer']})" for each in fitting or compounds)
    which = "Those like it are" if fitting else "They are"
    return Problem(
        "not_a_number",
        f"The compound {quoted(text)} needs the number of a tested reference compound. {which}: {named}. Write the one "
        "whose recipe is nearest to yours, or leave it blank if none is.",
    )


def _excuse_later_columns(block: Block) -> None:
    """A registry that was accepted before a column came may have one of that name, with anything in it."""
    header = block.header
    for name in LATER_COLUMNS & header.positions.keys() - ({"name"} if block.row_type is Plant else set()):
        if cell_text(header.cells[header.positions[name]]) == name == "transfer_pct":
            continue
        for index, number in enumerate(block.numbers):
            own = [each for each in block.problems.get(index, []) if each.message.startswith(f"{name} ")]
            if name == "transfer_pct" and block.columns[name][index] is not None:
                with suppress(Problem):
                    if process_in(block.columns["process"][index] or "")[0].name != "solvent_use":
                        own, block.columns[name][index] = (
                            [Problem("invalid_row", f"The column {name} is for solvent use.")],
                            None,
                        )
            block.warnings += [(number, Problem(each.code, f"{each.message} The cell was not read.")) for each in own]
            if own and index in block.problems:
                block.problems[index] = [each for each in block.problems[index] if each not in own]


class RegistryReader(TableReader):
    def __init__(self, row_type: type[InputRow], registry: Registry, compounds: Sequence[Mapping[str, str]]) -> None:
        super().__init__([row_type], registry.vocabulary)
        self._registry, self._compounds = registry, compounds

    def _prepared(self, sheet: Sheet) -> Sheet:
        headers = [self._header_at(sheet, index, None) for index in range(min(len(sheet.rows), 1))]
        while len(headers) < min(len(sheet.rows), _HEADER_WITHIN) and headers[-1].missing:
            headers.append(self._header_at(sheet, len(headers), None))
        if not headers:
            return sheet
        nearest = max(range(len(headers)), key=lambda at: (not headers[at].missing, len(headers[at].positions)))
        return in_documented_columns(sheet, nearest, headers[nearest])

    def file_of(self, path: str, content: bytes | Sheet, was_accepted: bool = False) -> TableFile:
        file = TableFile(path)
        try:
            sheets, warnings = (
                ([content], []) if isinstance(content, Sheet) else read_sheets(content, self._vocabulary.is_known)
            )
        except Problem as problem:
            file.note(problem, "error")
            return file
        for warning in warnings:
            file.note(warning, "warning")
        if was_accepted:
            sheets = [without_later_columns(each, self._row_types[0], self._vocabulary, file) for each in sheets]
        file.sheets = [self._prepared(sheet) for sheet in sheets]
        file.misses = [miss for sheet in file.sheets if (miss := self._read_sheet(file, sheet, None))]
        self.report_misses(file, bool(file.blocks))
        for sheet, number, header in [] if file.blocks else file.misses:
            if len(header.positions) >= 2:  # the file is refused, but its other columns can be checked all the same
                file.blocks.append(read_block(header, sheet, number, len(sheet.rows), self._vocabulary))
                file.skipped.append((sheet.name, number, "the header"))
        return file

    def _check_columns(self, file: TableFile, block: Block, is_sent: bool, was_accepted: bool) -> None:
        header, rows = block.header, [block.sheet.rows[number - 1] for number in block.numbers]

        def filled(at: int) -> Iterator[str]:
            return (text for row in rows if at < len(row) and (text := cell_text(row[at])))

        def texts(at: int) -> list[str]:
            return list(filled(at))

        names = [column.name for column in header.row_type.table.typed_columns]
        absent = [name for name in names if name not in header.positions]
        blank = [name for name in names if name not in absent and not any(filled(header.positions[name]))]
        is_shifted = any(each.code == "too_many_cells" for own in block.problems.values() for each in own)
        for at in set(range(max(map(len, [header.cells, *rows])))) - set(header.positions.values()):
            heading = cell_text(header.cells[at]) if at < len(header.cells) else ""
            if not heading:
                if texts(at) and not is_shifted:
                    message = (
                        f"Column {at + 1} has no heading, so {some(map(quoted, texts(at)), 2)} in it was not read. "
                        "Give it a heading, such as note."
                    )
                    file.note(Problem("no_heading", message), "error" if is_sent else "warning", block.sheet.name)
                continue
            if NOTE.match(heading) or header.missing:
                continue
            is_strict = (is_sent or was_accepted) and texts(at)
            severity, message = unknown_column(heading, [*absent, *blank] if is_strict else absent, blank)
            is_of_limits = block.row_type in CONDITION_ROWS and name_key(heading) != "description"
            if severity != "error" and is_of_limits and may_narrow(heading, texts(at), self._registry):
                severity = "error"
                message = (
                    f"The column {quoted(heading)} is not known, and may narrow the condition. Use unit_ids, "
                    "material_ids, per_unit_ids or basis, or rename it to note."
                )
            if severity == "error" and was_accepted:
                severity, message = "warning", f"{message} As before the upgrade, it was not read."
                cells = [as_note(heading) if index == at else cell for index, cell in enumerate(block.header.cells)]
                block.header = replace(block.header, cells=cells)  # so that its workbook can be sent back
            if severity == "error" or texts(at):
                file.note(Problem("unknown_column", message), severity, block.sheet.name)

    def _unfinished(self, block: Block, number: int, file: TableFile) -> ReadRow:
        """A row with too few cells to look like data."""
        cells, table = block.sheet.rows[number - 1], block.row_type.table
        given = {name: cell_text(cells[at]) for name, at in block.header.positions.items() if at < len(cells)}
        lacking = [each.name for each in table.typed_columns if not each.optional and not given.get(each.name)]
        values = {
            each.name: (given.get(each.name) or None) if each.name.endswith("_id") else None
            for each in table.typed_columns
        }
        row = block.row_type(source_file=file.path, source_sheet=block.sheet.name, source_row=number, **values)
        cause = (
            f"The row has nothing under {', '.join(lacking)}"
            if lacking
            else f"The row looks like {block.skipped[number]}"
        )
        problem = Problem("blank", f"{cause}. Fill it in or delete it. If it is a remark, start it with #.")
        return ReadRow(row, [problem], {name for name, value in values.items() if value is None})

    def rows_of(self, file: TableFile, sent: SentSheets | None, was_accepted: bool = False) -> Iterator[ReadRow]:
        for block in file.blocks:
            self._check_columns(file, block, sent is not None, was_accepted)
            for number, reason in block.skipped.items():
                text = filled_cells(block.sheet.rows[number - 1])[0]
                if sent and not text.startswith("#") and text not in sent.notes:
                    yield self._unfinished(block, number, file)
                elif not (sent and text.startswith("#")):
                    block.warnings.append((number, Problem("skipped_row", f"{quoted(text)} was skipped as {reason}.")))
            if not sent and block.row_type in (Plant, Unit, Material):
                _excuse_later_columns(block)
            file.take_notes(block)
            for index, number in enumerate(block.numbers):
                yield self._row(file, block, index, number)

    def _row(self, file: TableFile, block: Block, index: int, number: int) -> ReadRow:
        record, problems = block.record(index), block.problems.get(index, [])
        row = block.row_type(source_file=file.path, source_sheet=block.sheet.name, source_row=number, **record)
        if not (problems or block.header.missing):
            return ReadRow(row)
        cells, positions = block.sheet.rows[number - 1], block.header.positions
        texts = {name: cell_text(cells[at]) for name, at in positions.items() if at < len(cells)}
        unread = {
            each.name
            for each in block.row_type.table.typed_columns
            if record[each.name] is None and (texts.get(each.name) or not each.optional)
        }
        if any(each.code in ("too_many_cells", "unclosed_quote") for each in problems):
            unread |= {name for name in record if not name.endswith("_id")}
            cleared: dict[str, Any] = dict.fromkeys(unread)
            row = replace(row, **cleared)
        for at, each in enumerate(problems):
            if self._compounds and each.code == "not_a_number" and each.message.startswith("compound '"):
                problems[at] = _compound_problem(texts["compound"], self._compounds)
        return ReadRow(row, problems, unread)
