"""Reads one version of a feed file: tables in the documented columns directly, and any other form by its labels."""

import os
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from plant_feeds.archive.blobs import sha256
from plant_feeds.feeds import measurements, repeats
from plant_feeds.feeds.holding_back import FeedFile, Place, hold_back, place_of
from plant_feeds.feeds.laid_out import lay_out
from plant_feeds.feeds.plain_tables import forms_in, is_plain, is_plainly_wrong, is_qualified
from plant_feeds.feeds.throughput import ThroughputRules
from plant_feeds.feeds.timing import check_calendar, check_ending
from plant_feeds.feeds.upgrading import keep_counting
from plant_feeds.layout.answers.lapsed import answers_of
from plant_feeds.layout.answers.other_layouts import FormInUse, LayoutIndex, OtherLayouts, plants_by_form
from plant_feeds.layout.answers.questions import Answers
from plant_feeds.layout.answers.saved import answers_for
from plant_feeds.layout.reading import FileTables
from plant_feeds.layout.tables.finder import TableFinder
from plant_feeds.layout.tables.model import column_letters
from plant_feeds.reading.tables.blocks import Block, Records
from plant_feeds.reading.tables.non_data import looks_like_data
from plant_feeds.reading.tables.table_file import TableFile, TableReader
from plant_feeds.registry.model import Registry
from schemas.problems import Problem
from schemas.sheets import Sheet
from schemas.tables.feeds import FEED_ROWS, OperatingHours, Throughput

_HIDDEN = Problem("hidden_sheet", "This sheet is hidden, so its table was not read. Unhide it to count it.")
_UNANSWERED = Problem(
    "answers_not_applied",
    "This form has saved answers, which cannot be applied until the file's bad rows are mended. "
    "The whole file is held back.",
)


class FeedReader:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._tables = TableReader(FEED_ROWS, registry.vocabulary)
        self._finder = TableFinder(registry)
        self._layouts = LayoutIndex(registry.layouts, self._finder.plants_in)
        self._throughput = ThroughputRules(registry)

    def read(
        self,
        path: str,
        content: bytes,
        received_on: date | None,
        counted: Collection[Place] = (),
        answers: Answers | None = None,
    ) -> FeedFile:
        """`received_on` is None for a plan, whose months lie ahead. `counted` is what release 1.0.0 counted of it.

        `answers` stand in for the saved ones, and have even a plain table go through the layout step.
        """
        try:
            return self._read(path, content, received_on, counted, answers)
        except Problem as problem:
            failure = problem
        except Exception as error:  # no one file may stop the other plants
            if os.environ.get("RUBBER_PIPELINES_DEBUG"):
                raise
            message = f"The file could not be read ({error!r}). Copy its table into a new file, and report this."
            failure = Problem("unreadable_file", message)
        file = TableFile(path)
        file.note(failure, "error")
        return hold_back(file, [], self._registry)

    def _read(
        self, path: str, content: bytes, received_on: date | None, counted: Collection[Place], answers: Answers | None
    ) -> FeedFile:
        file = self._tables.find_tables(path, content, self._registry.plant_of_file(path))
        for block in file.blocks:
            if block.row_type is Throughput:
                self._check_plain_table(block)
            else:
                self._check_measurements(block)
        blocks: list[Records] = list(file.blocks)
        layout, saved = None, answers_for(self._registry.layouts, path)
        others, forms = OtherLayouts(self._layouts, path), forms_in(file)
        # Neither short cut applies saved answers.
        may_have_answers = any(answers_of(form, saved, (), True) or others.fitting(form, own) for form, own in forms)
        is_fast = answers is None and not (saved or may_have_answers) and is_plain(file, self._registry, received_on)
        is_fast = is_fast and not (received_on and is_qualified(file, self._finder))
        if (is_wrong := not is_fast and is_plainly_wrong(file)) and may_have_answers:
            file.note(_UNANSWERED, "error")
        if not (is_fast or is_wrong) and (laid_out := self._file_tables(file, content, received_on, others)).tables:
            self._forget_plain_tables(file, laid_out)
            found, reading = lay_out(file, laid_out, saved if answers is None else answers)
            for each in found:
                self._throughput.apply(each)
            blocks, layout = [*file.blocks, *found], (laid_out, reading)
            forms += plants_by_form(reading.figures).items()
            if counted:
                blocks = keep_counting(file, blocks, self._registry, counted, bool(reading.answered))
            if not blocks:
                file.note(Problem("no_rows", "The file has no throughput. Nothing was counted."), "warning")
        self._tables.report_misses(file, bool(blocks or layout))
        for records in blocks:
            if received_on:
                check_calendar(records, received_on)
            check_ending(records)
            records.warnings += [*repeats.repeated_rows(records), *repeats.mixed_revisions(records)]
        return replace(hold_back(file, blocks, self._registry, counted), sheets=file.sheets, layout=layout, forms=forms)

    def layouts_fingerprint(self, path: str, forms: Iterable[FormInUse]) -> str:
        """An answer has only those files read again on which it bears."""
        bearing = OtherLayouts(self._layouts, path).bearing_on(forms)
        return sha256(repr(bearing).encode()) if bearing else ""

    def _check_plain_table(self, block: Block) -> None:
        letters = column_letters(block.header.positions["quantity"])
        block.columns["source_cell"] = list(_addresses(letters, tuple(block.numbers)))
        self._throughput.apply(block)

    def _file_tables(
        self, file: TableFile, content: bytes, received_on: date | None, others: OtherLayouts
    ) -> FileTables:
        """The tables of everything in the file that is not a table of measurements."""
        taken: dict[int, set[int]] = {}
        for block in file.blocks:
            # Hours may stand beside the throughput, in one table.
            is_shared = block.row_type is OperatingHours and any(map(self._finder.says_quantity, block.header.unused))
            if block.row_type is not Throughput and not is_shared:
                rows = [*block.numbers, *block.skipped] or [1]
                taken.setdefault(id(block.sheet), set()).update(range(min(rows) - 2, max(rows)))
        measuring = [sheet for sheet, _, header in file.misses if _is_for_measurements(header.positions)]
        sheets = [
            replace(sheet, rows=[[] if at in taken[id(sheet)] else row for at, row in enumerate(sheet.rows)])
            if id(sheet) in taken
            else sheet
            for sheet in file.sheets
            if not sheet.is_hidden and not any(sheet is each for each in measuring)
        ]
        sheets = [sheet for sheet in sheets if not taken or _has_more_than_titles(sheet, self._registry)]
        return FileTables(*self._finder.find(file.path, sheets), sha256(content), received_on, others)

    def _forget_plain_tables(self, file: TableFile, laid_out: FileTables) -> None:
        """The layout step accounts for the sheets that it reads."""
        read = {table.sheet.name for table in laid_out.tables} | {sheet.name for sheet, _ in laid_out.loose}
        file.blocks = [block for block in file.blocks if block.row_type is not Throughput]
        kept = {block.sheet.name for block in file.blocks}
        file.misses = [miss for miss in file.misses if miss[0].name not in read]
        file.skipped = [each for each in file.skipped if each[0] not in read - kept]
        file.findings = [each for each in file.findings if not each.source_row or each.source_sheet not in read - kept]
        warned = {each.source_sheet for each in file.findings if each.code == _HIDDEN.code}
        for sheet in file.sheets:
            has_figures = sheet.is_hidden and any(isinstance(cell, float) for row in sheet.rows for cell in row)
            if has_figures and sheet.name not in warned:
                file.note(_HIDDEN, "warning", sheet.name)

    def _check_measurements(self, block: Block) -> None:
        """Rebuild the block with one record for each month of each row."""
        row_type = block.row_type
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
        broken = {place_of(block, index, self._registry) for index in block.problems}
        whole = [row for row, problems in records if not problems and (row.plant_id, row.month) not in broken]
        faults = {id(row): problem for row, problem in measurements.group_problems(whole)}
        for index, (row, _) in enumerate(records):
            if id(row) in faults:
                block.add_problem(index, faults[id(row)])


@lru_cache(maxsize=8)
def _addresses(letters: str, numbers: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(f"{letters}{number}" for number in numbers)


def _is_for_measurements(columns: Collection[str]) -> bool:
    return "month" in columns and any(name in columns for name in ("pollutant", "device_id", "fact"))


def _has_more_than_titles(sheet: Sheet, registry: Registry) -> bool:
    return any(looks_like_data(row, registry.vocabulary.is_known) for row in sheet.rows[:1000])
