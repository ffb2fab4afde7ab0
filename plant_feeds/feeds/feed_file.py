"""One version of a feed file: its valid rows, its findings, and what was set aside."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from itertools import compress
from typing import Any

from plant_feeds.feeds import measurements, repeats
from plant_feeds.feeds.throughput import ThroughputRules
from plant_feeds.reading.blocks import Block
from plant_feeds.reading.tables import TableFile, TableReader
from plant_feeds.registry.model import Registry
from schemas.problems import Finding, Problem, quoted, some
from schemas.table import Table
from schemas.tables.feeds import FEED_ROWS, StackTestRun, Throughput
from schemas.text import id_key, name_key

_MOST_FINDINGS = 200


@dataclass
class FeedFile:
    rows: list[tuple[Table, dict[str, list[Any]]]] = field(default_factory=list)
    """Valid rows, as columns."""
    findings: list[Finding] = field(default_factory=list)
    set_aside: list[tuple[str | None, int | None, str, str]] = field(default_factory=list)
    """The sheet, the row, the status and the reason."""


class FeedReader:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._tables = TableReader(FEED_ROWS, registry.vocabulary)
        self._throughput = ThroughputRules(registry)
        self._known_plant = lru_cache(maxsize=4096)(self._find_plant)

    def read(self, path: str, content: bytes, received_on: date | None) -> FeedFile:
        """`received_on` is None for a plan, whose months lie ahead."""
        file = self._tables.read(path, content, self._registry.plant_of_file(path))
        for block in file.blocks:
            if block.header.row_type is Throughput:
                self._throughput.apply(block)
                repeats.drop_subtotals(block)
            else:
                self._check_measurements(block)
            if received_on:
                _check_calendar(block, received_on)
            _check_layout(block)
        cautions = [
            each for block in file.blocks for each in (*repeats.repeated_rows(block), *repeats.mixed_revisions(block))
        ]
        for block, index, problem in [*cautions, *repeats.across_tables(file.blocks)]:
            if problem.code == "copied_sheet":
                block.add_problem(index, problem)
            else:
                block.warnings.append((block.numbers[index], problem))
        return self._hold_back(file)

    def _check_measurements(self, block: Block) -> None:
        """Rebuild the block with one record for each month of each row."""
        row_type = block.header.row_type
        records: list[tuple[Any, list[Problem]]] = []
        for index, number in enumerate(block.numbers):
            row: Any = row_type(source_row=number, **block.record(index))
            problems = block.problems.get(index, [])
            try:
                months = measurements.by_month(row) if row.month else [row]
            except Problem as problem:
                months, problems = [row], [*problems, problem]
            for each in months:
                try:
                    records.append((each if problems else measurements.checked(each, self._registry), problems))
                except Problem as problem:
                    records.append((each, [problem]))
        block.numbers = [row.source_row for row, _ in records]
        block.columns = {name: [getattr(row, name) for row, _ in records] for name in row_type.table.names}
        block.problems = {index: list(problems) for index, (_, problems) in enumerate(records) if problems}
        # A group that has lost a row would only echo that row's problem.
        broken = {self._place(block, index) for index in block.problems}
        whole = [row for row, problems in records if not problems and (row.plant_id, row.month) not in broken]
        faults = {id(row): problem for row, problem in measurements.group_problems(whole)}
        for index, (row, _) in enumerate(records):
            if id(row) in faults:
                block.add_problem(index, faults[id(row)])

    def _place(self, block: Block, index: int) -> tuple[str | None, date | None]:
        plant = block.columns["plant_id"][index]
        return plant and self._known_plant(plant), block.columns["month"][index]

    def _find_plant(self, text: str) -> str | None:
        try:
            return self._registry.find_plant(text)
        except Problem:
            return None

    def _errors(self, file: TableFile) -> list[Finding]:
        errors = []
        for block in file.blocks:
            for index, problems in sorted(block.problems.items()):
                plant, month = self._place(block, index)
                held = f"The file's rows for {plant} in {month:%Y-%m} are" if plant and month else "The whole file is"
                errors += [
                    Finding(
                        code=problem.code,
                        source_file=file.path,
                        source_sheet=block.sheet.name,
                        source_row=block.numbers[index],
                        plant_id=plant,
                        month=month,
                        message=f"{problem.message} {held} held back.",
                    )
                    for problem in problems
                ]
        return errors

    def _hold_back(self, file: TableFile) -> FeedFile:
        for block in file.blocks:
            file.take_notes(block)
        errors = [*(each for each in file.findings if each.is_error), *self._errors(file)]
        causes = {(each.plant_id and id_key(each.plant_id), each.month): each for each in reversed(errors)}
        for_all = next((each for each in errors if not (each.plant_id and each.month)), None)
        result = FeedFile(findings=[*_shortened(errors), *(each for each in file.findings if not each.is_error)])
        result.set_aside = [(sheet, row, "skipped", reason) for sheet, row, reason in file.skipped]
        if for_all and not file.blocks:
            result.set_aside = [(None, None, "held_back", for_all.code)]
        for block in file.blocks:
            size = len(block.numbers)
            columns = {**block.columns, "source_row": block.numbers, "source_sheet": [block.sheet.name] * size}
            if errors:
                keys = (self._place(block, index) for index in range(size))
                blame = [for_all or causes.get((plant and id_key(plant), month)) for plant, month in keys]
                for index, cause in enumerate(blame):
                    if cause:
                        reason = f"{cause.code} in row {cause.source_row}"
                        result.set_aside.append((block.sheet.name, block.numbers[index], "held_back", reason))
                kept = [cause is None for cause in blame]
                columns = {name: list(compress(values, kept)) for name, values in columns.items()}
            result.rows.append((block.header.row_type.table, columns))
        return result


def _shortened(errors: list[Finding]) -> list[Finding]:
    """After many errors, keep only the first for each plant and month."""
    firsts = {(each.plant_id, each.month): each for each in reversed(errors)}
    return [
        *errors[:_MOST_FINDINGS],
        *(each for each in errors[_MOST_FINDINGS:] if firsts[each.plant_id, each.month] is each),
    ]


def _check_calendar(block: Block, received_on: date) -> None:
    """Judged by the day of receipt, so that a forecast never turns into a record by waiting."""
    current = (received_on + timedelta(days=1)).replace(day=1)  # somewhere it is already tomorrow
    months = block.columns["month"]
    if all(month < current for month in set(months) if month):
        return
    quantities = block.columns.get("quantity", [None] * len(months))
    placeholders = set()
    for index, month in enumerate(months):
        if month and month >= current and block.header.months and quantities[index] == 0:
            placeholders.add(month)
        if month and month > current:
            message = (
                f"{month:%Y-%m} was in the future when the file came, on {received_on}. "
                "Correct the month or remove the row."
            )
            block.add_problem(index, Problem("future_month", message))
    placeholders -= {month for month, quantity in zip(months, quantities, strict=True) if quantity}
    if current in months and current not in placeholders and block.header.row_type is not StackTestRun:
        message = (
            f"{current:%Y-%m} was not over when the file came, on {received_on}. Send it again when the month is whole."
        )
        block.warnings.append((block.numbers[months.index(current)], Problem("month_not_over", message)))
    if placeholders:
        message = (
            f"The zeros under {some(f'{month:%Y-%m}' for month in sorted(placeholders))} "
            "lie ahead and were not counted."
        )
        block.warnings.append((None, Problem("future_zeros", message)))
        block.drop({index for index, month in enumerate(months) if month in placeholders})


def _check_layout(block: Block) -> None:
    header, sheet = block.header, block.sheet
    if not (block.numbers or block.skipped):
        block.warnings.append((None, Problem("no_rows", "The table has a header and no rows. Nothing was counted.")))
    strays = [
        name for name in header.unused if not any(word in name_key(name) for word in ("total", "ytd", "sum", "avg"))
    ]
    if header.months and strays:
        message = f"The columns {some(map(quoted, strays))} were not read. If one is a month, head it like 2025-03."
        block.warnings.append((None, Problem("unknown_column", message)))
    last = len(header.cells) - 1
    ends_in_figure = last in header.months or last == header.positions.get("quantity")
    if sheet.ends_abruptly and ends_in_figure and len(sheet.rows) in block.numbers:
        message = (
            "The file ends in a figure with no line end, as a half-copied file does. Check that the figure is whole."
        )
        block.warnings.append((len(sheet.rows), Problem("abrupt_end", message)))
