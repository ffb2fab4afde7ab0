"""The dialogue of `factors import`."""

import re
from collections import defaultdict
from pathlib import Path

from factor_assets.imported import Answers, Imported
from factor_assets.importer import read_sheet
from factor_assets.library import SHIPPED_SETS, Library
from factor_assets.sets import printed
from plant_feeds.reading.files import read_sheets
from plant_feeds.registry.loading import SETS_FOLDER
from rubber_pipelines.cli.factor_questions import open_questions
from rubber_pipelines.cli.factor_tables import process_named
from rubber_pipelines.cli.terminal import print_table, say, say_all
from rubber_pipelines.company import Company
from rubber_pipelines.run.dry_run import current_registry, read_input
from schemas.problems import Problem, UserError, counted, quoted, some
from schemas.storage.files import write_file
from schemas.tables.library import STATISTICS


def target_of(company: Company, name: str, may_exist: bool) -> Path:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,60}", name) or name in SHIPPED_SETS:
        raise UserError(
            f"{quoted(name)} cannot name a set. Use small letters, digits and _, and not {' or '.join(SHIPPED_SETS)}."
        )
    target = company.folder / SETS_FOLDER / f"{name}.csv"
    if target.exists() and not may_exist:
        raise UserError(
            f"The set {name} exists already. Choose another name, or give --replace, which changes past figures too."
        )
    return target


def _library(company: Company) -> Library:
    try:
        return current_registry(company)[1]
    except UserError:  # as when factor_choices already names the set that is about to be imported
        return Library()


def read_and_preview(company: Company, file: Path, citation: str, process: str | None, answers: Answers) -> Imported:
    if not citation.strip():
        raise UserError("Give the publication as --citation. Every figure must trace to one.")
    try:
        sheets, _ = read_sheets(read_input(file))
    except Problem as problem:
        raise UserError(f"{file}: {problem.message}") from None
    imported = Imported(file.name, citation.strip(), _library(company).pollutants, answers)
    for sheet in sheets:
        read_sheet(imported, sheet, process_named(process))
    if not imported.readings:
        raise UserError(
            f"No factor could be read from {file}. docs/staff/factors.md shows the layout.", imported.unplaced
        )
    if answers.group and not any(map(imported.in_group, imported.readings)):
        places = dict.fromkeys(each.place for each in imported.readings if each.row.tested in STATISTICS)
        raise UserError(
            f"No mean or maximum is headed {quoted(answers.group)}. The file has: {'; '.join(places) or 'none'}."
        )
    tables, factors = defaultdict(list), imported.rows.values()
    for row in factors:
        tables[row.process, row.variant].append(row)
    summary = [
        (
            *place,
            some(dict.fromkeys(row.tested for row in rows), 30),
            len({row.pollutant for row in rows}),
            len(rows),
            sum(row.is_below_detection for row in rows),
            f"{imported.pollutants[rows[0].pollutant].name}, {rows[0].tested}: {printed(rows[0])}",
        )
        for place, rows in tables.items()
    ]
    print_table(("Process", "Variant", "For", "Pollutants", "Values", "Below detection", "First value, kg/kg"), summary)
    assumed = {row.pollutant for row in factors if imported.pollutants[row.pollutant].is_assumed}
    say_all(
        [f"\nOf a status that the product's lists do not settle (see registry/substances): {some(sorted(assumed), 20)}"]
        * bool(assumed)
    )
    say_all(
        ["\nNotes in the file, which were not applied:", *(f"  {each}" for each in dict.fromkeys(imported.footnotes))]
        * bool(imported.footnotes)
    )
    if blanks := imported.blanks:
        say(
            f"\n{counted(len(blanks), 'blank cell')} of tested compounds will count as not detected, since EPA "
            "leaves out what it did not detect. If they were not tested for, give --blank-cells not-tested."
        )
    questions = open_questions(imported)
    say_all(f"\n{each}" for each in questions)
    say_all(
        ["\nNot placed:", *(f"  {each}" for each in imported.unplaced)]
        if imported.unplaced
        else ["\nEverything was placed."] * (not questions)
    )
    return imported


def save(imported: Imported, file: Path, target: Path) -> None:
    write_file(target.parent / "originals" / f"{target.stem}{file.suffix}", file.read_bytes())
    write_file(target, imported.as_csv())
    say(
        f"\nWrote {counted(len(imported.rows), 'factor')} to {target}\n"
        f"To use them, name {target.stem} in registry/factor_choices."
    )
