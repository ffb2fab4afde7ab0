"""Decides what a problem holds back: its file's rows for that plant and month or, if those are unknown, all of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

from plant_feeds.reading.tables.blocks import Records
from plant_feeds.reading.tables.table_file import TableFile
from plant_feeds.registry.model import Registry
from schemas.problems import Finding, Problem
from schemas.sheets import Sheet
from schemas.table import Table
from schemas.text import id_key

if TYPE_CHECKING:
    from plant_feeds.layout.answers.other_layouts import FormInUse
    from plant_feeds.layout.reading import FileTables, Reading

Place = tuple[str | None, date | None]
_MOST_FINDINGS = 200


class SetAside(NamedTuple):
    sheet: str | None
    row: int | None
    status: str
    reason: str


@dataclass
class FeedFile:
    """One version of a feed file: its valid rows, its findings, and what was set aside."""

    rows: list[tuple[Table, dict[str, list[Any]]]] = field(default_factory=list)
    """Valid rows, as columns."""
    findings: list[Finding] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    held_back: set[tuple[Table, str | None, date | None, str | None]] = field(default_factory=set)
    """The kind, plant, month and unit of the rows that are held back, for the doubts."""
    sheets: list[Sheet] = field(default_factory=list)
    layout: "tuple[FileTables, Reading] | None" = None
    """How the layout step read it, unless it took the fast path."""
    forms: "list[FormInUse]" = field(default_factory=list)


def place_of(block: Records, index: int, registry: Registry) -> Place:
    try:
        plant = block.columns["plant_id"][index] and registry.find_plant(block.columns["plant_id"][index])
    except Problem:
        plant = None
    return plant, block.columns["month"][index]


def _unit_of(block: Records, index: int, plant: str | None, registry: Registry) -> str | None:
    text = block.columns["unit_id"][index] if "unit_id" in block.columns else None
    try:
        return registry.find_unit(plant, text) if plant and text else None
    except Problem:
        return None


def _errors(path: str, blocks: Sequence[Records], registry: Registry) -> list[Finding]:
    errors = []
    for block in blocks:
        for index, problems in sorted(block.problems.items()):
            plant, month = place_of(block, index, registry)
            held = f"The file's rows for {plant} in {month:%Y-%m} are" if plant and month else "The whole file is"
            errors += [
                Finding(
                    code=problem.code,
                    source_file=path,
                    source_sheet=block.sheet.name,
                    source_row=block.numbers[index],
                    plant_id=plant,
                    month=month,
                    message=f"{problem.message} {held} held back.",
                )
                for problem in problems
            ]
    return errors


def _shortened(errors: list[Finding]) -> list[Finding]:
    """After many errors, keep only the first for each plant and month."""
    firsts = {(each.plant_id, each.month): each for each in reversed(errors)}
    return [
        *errors[:_MOST_FINDINGS],
        *(each for each in errors[_MOST_FINDINGS:] if firsts[each.plant_id, each.month] is each),
    ]


def hold_back(
    file: TableFile, blocks: Sequence[Records], registry: Registry, counted: Collection[Place] = ()
) -> FeedFile:
    """`counted` are the plants and months that only a problem of their own can hold back."""
    for block in blocks:
        file.take_notes(block)
    errors = [*(each for each in file.findings if each.is_error), *_errors(file.path, blocks, registry)]
    causes = {(each.plant_id and id_key(each.plant_id), each.month): each for each in reversed(errors)}
    for_all = next((each for each in errors if not (each.plant_id and each.month)), None)
    result = FeedFile(findings=[*_shortened(errors), *(each for each in file.findings if not each.is_error)])
    result.set_aside = [SetAside(sheet, row, "skipped", reason) for sheet, row, reason in file.skipped]
    if for_all and not blocks:
        result.set_aside = [SetAside(None, None, "held_back", for_all.code)]
    for block in blocks:
        size, table = len(block.numbers), block.row_type.table
        columns = {**block.columns, "source_row": block.numbers, "source_sheet": [block.sheet.name] * size}
        if errors:
            kept = []
            for index in range(size):
                plant, month = place_of(block, index, registry)
                cause = (None if (plant, month) in counted else for_all) or causes.get((plant and id_key(plant), month))
                kept.append(cause is None)
                if cause:
                    reason = f"{cause.code} in row {cause.source_row}"
                    result.set_aside.append(SetAside(block.sheet.name, block.numbers[index], "held_back", reason))
                    result.held_back.add((table, plant, month, _unit_of(block, index, plant, registry)))
            columns = {name: list(compress(values, kept)) for name, values in columns.items()}
        result.rows.append((table, columns))
    return result
