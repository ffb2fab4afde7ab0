"""Reads the registry's files, and refuses the whole of it, with every problem listed, if any row is wrong."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any, cast

from plant_feeds.layout.answers.saved import FOLDER as LAYOUTS_FOLDER
from plant_feeds.layout.answers.saved import read_layout
from plant_feeds.reading.files import SUFFIXES, USUAL_SUFFIXES
from plant_feeds.reading.tables.non_data import filled_cells
from plant_feeds.reading.tables.table_file import TableFile
from plant_feeds.registry.first_release import LATER_TABLES
from plant_feeds.registry.model import R, Registry
from plant_feeds.registry.reading import ReadRow, RegistryReader, SentSheets
from plant_feeds.registry.row_rules import rules_of
from plant_feeds.registry.rules import apply_rules
from plant_feeds.registry.table_rules import between_tables, one_spelling, repeats
from schemas.pollutants import PollutantIndex
from schemas.problems import Finding, Problem, UserError, counted, quoted, suggestion
from schemas.sheets import Sheet
from schemas.tables.common import InputRow
from schemas.tables.library import LibraryFactor
from schemas.tables.registry import REGISTRY_ROWS, Alias, Control, FactorChoice, Material, Plant, Substance, Unit
from schemas.text import id_key

SETS_FOLDER = "registry/factor_sets"
_BY_NAME = {row_type.table.name: row_type for row_type in REGISTRY_ROWS}
_DECLARING = (Substance, Plant, Unit, Material)
_ID_OF = {Plant: "plant_id", Unit: "unit_id", Material: "material_id"}
# What other rows' rules go by. While one of these has a problem, those rules wait.
_TELLING = {"process", "variant", "kind", "compound", "weight_each", "weight_unit", "density", "density_unit"}
_LISTS = ("unit_ids", "per_unit_ids", "material_ids")
_PERIOD = {"first_month", "last_month"}


@dataclass
class Examined:
    """A registry with whatever is wrong in it. `registry` is fit for calculation only if no finding is an error."""

    registry: Registry
    findings: list[Finding]
    tables: dict[type[InputRow], TableFile]
    notes: set[str]
    """The first text of each line that was skipped among the rows."""


class _Loader:
    def __init__(
        self,
        files: Mapping[str, bytes],
        pollutants: PollutantIndex,
        compounds: Sequence[Mapping[str, str]],
        sent: SentSheets | None,
        accepted: Collection[str],
    ) -> None:
        self.files, self.compounds, self.sent, self.accepted = files, compounds, sent, accepted
        self.registry = Registry(pollutants)
        self.findings: list[Finding] = []
        self.paths: dict[type[InputRow], list[str]] = {}
        self.tables: dict[type[InputRow], TableFile] = {}
        self.failed_ids: set[str] = set()
        """Of plants, units and materials that could not be declared at all."""
        self.unsure: set[tuple[str, str]] = set()
        """The plant and unit, or '' and the material, where it is not known what they are."""
        self.has_unread_table = False

    def _note(self, path: str, code: str, message: str, severity: str = "error") -> None:
        self.findings.append(Finding(severity=severity, code=code, source_file=path, message=message))

    def sort_files(self) -> None:
        for path in sorted(self.files):
            file = PurePosixPath(path)
            row_type = _BY_NAME.get(file.stem.lower().replace(" ", "_")) if str(file.parent) == "registry" else None
            has_usual_twin = any(
                PurePosixPath(other).stem == file.stem for other in self.files if other.lower().endswith(USUAL_SUFFIXES)
            )
            # People keep a master in another format beside the table that they export from it.
            is_readable = file.suffix.lower() in (SUFFIXES if row_type and not has_usual_twin else USUAL_SUFFIXES)
            if row_type and row_type.table.name in LATER_TABLES and path in self.accepted:
                message = "As before the upgrade, this file was not read. It will be once it is changed."
                self._note(path, "unknown_table", f"{message} If it is only for people, rename it.", "warning")
            elif str(file.parent) == SETS_FOLDER and is_readable:
                self.paths.setdefault(LibraryFactor, []).append(path)
            elif row_type and not is_readable:
                if not has_usual_twin:
                    self._note(path, "unreadable_file", "This format is not read. Save the table as .csv or .xlsx.")
            elif row_type in self.paths:
                self._note(path, "repeated_table", f"{self.paths[row_type][0]} holds the same table. Keep one.")
            elif row_type:
                self.paths[row_type] = [path]
        known = {path for paths in self.paths.values() for path in paths}
        for path in self.files.keys() - known - {finding.source_file for finding in self.findings}:
            file = PurePosixPath(path)
            if file.suffix.lower() in USUAL_SUFFIXES and not path.startswith(f"{SETS_FOLDER}/"):
                # A misspelt name would drop a whole table in silence.
                absent = [name for name, row_type in _BY_NAME.items() if row_type not in self.paths]
                near = difflib.get_close_matches(re.sub(r"[\W\d]+(copy)?$", "", file.stem.lower()), absent, 1, 0.8)
                cure = f"Rename it to registry/{near[0]}{file.suffix}, or take it out." if near else "It was not read."
                severity = "error" if near and path not in self.accepted else "warning"
                self._note(path, "unknown_table", f"This is not a registry table. {cure}", severity)

    def read_layouts(self) -> None:
        for path in sorted(self.files):
            if path.startswith(f"{LAYOUTS_FOLDER}/") and path.lower().endswith(".toml"):
                try:
                    self.registry.layouts.append(read_layout(path, self.files[path]))
                except Problem as problem:
                    self._note(path, problem.code, problem.message)

    def _reject(self, row: InputRow, problems: list[Problem]) -> None:
        self.findings += [row.finding(problem.code, problem.message) for problem in problems]

    def read(self, row_type: type[InputRow]) -> list[ReadRow]:
        sent = self.sent if self.sent and row_type in self.sent.sheets else None
        contents: dict[str, bytes | Sheet] = {path: self.files[path] for path in self.paths.get(row_type, ())}
        rows: list[ReadRow] = []
        for path, content in ({sent.name: sent.sheets[row_type]} if sent else contents).items():
            reader = RegistryReader(row_type, self.registry, self.compounds)
            was_accepted = not sent and path in self.accepted
            file = self.tables[row_type] = reader.file_of(path, content, was_accepted)
            is_lacking = any(_ID_OF.get(row_type) in block.header.missing for block in file.blocks)
            self.has_unread_table |= row_type in _ID_OF and (is_lacking or not file.blocks)
            rows += reader.rows_of(file, sent, was_accepted)
            self.findings += (
                [replace(each, source_sheet=content.name) for each in file.findings]
                if isinstance(content, Sheet)
                else file.findings
            )
        return rows

    def _named(self, row: InputRow) -> list[str]:
        texts = [getattr(row, name, None) or "" for name in (*_ID_OF.values(), "means", *_LISTS)]
        return [id_key(part) for text in texts for part in (text, *re.split("[;,]", text)) if part.strip()]

    def _is_echo(self, row: InputRow, problem: Problem) -> bool:
        """Whether it only repeats the problem of a plant, unit or material that the row names."""
        is_about_an_id = problem.code == "unknown_id" or "needs the table" in problem.message
        own = id_key(getattr(row, _ID_OF[type(row)]) or "") if type(row) in _ID_OF else None
        return is_about_an_id and (
            self.has_unread_table or bool(self.failed_ids.intersection(self._named(row)) - {own})
        )

    def _is_unsure(self, row: InputRow) -> bool:
        if not self.unsure:
            return False
        plant, names = getattr(row, "plant_id", None), self._named(row)
        has_units = any(getattr(row, name, None) for name in ("unit_id", "unit_ids")) or not hasattr(row, "plant_id")
        return any(
            id_key(name) in names if not own else own == plant and (not has_units or id_key(name) in names)
            for own, name in self.unsure
        )

    def _stand_in(self, row: InputRow, failed: set[str]) -> InputRow | None:
        """What other rows can refer to while this one is being mended."""
        if any(name.endswith("_id") for name in failed) or not isinstance(row, (Plant, Unit, Material, Control)):
            if type(row) in _ID_OF:
                self.failed_ids.add(id_key(getattr(row, _ID_OF[type(row)]) or ""))
            return None
        if failed & _TELLING:
            self.unsure.add((getattr(row, "plant_id", ""), getattr(row, "unit_id", getattr(row, "material_id", ""))))
        harmless: dict[str, Any] = {"process": "other", "kind": "other", "name": getattr(row, "plant_id", None)}
        values: dict[str, Any] = {name: harmless.get(name) for name in failed}
        return replace(row, **values)

    def check(self, row_type: type[R], rows: list[ReadRow]) -> None:
        kept: list[Any] = []
        keyed: list[InputRow] = []
        rules = rules_of(row_type)
        for each in rows:
            failed = set(each.unread)
            row, problems = apply_rules(each.row, rules, self.registry, failed, self._is_unsure)
            self._reject(row, [*each.problems, *(one for one in problems if not self._is_echo(row, one))])
            if usable := self._stand_in(row, failed) if failed or each.problems else row:
                kept.append(usable)
            if failed.isdisjoint({*row_type.table.key, *_PERIOD}):
                keyed.append(row)
        self.findings += repeats(keyed)
        self.registry = self.registry.with_rows(row_type, one_spelling(kept))

    def add_substances(self, rows: list[ReadRow]) -> None:
        valid = []
        for each in rows:
            self._reject(each.row, each.problems)
            if isinstance(each.row, Substance) and not (each.problems or each.unread):
                valid.append(each.row)
                try:
                    self.registry.pollutants.declare(each.row)
                except Problem as problem:
                    self._reject(each.row, [problem])
        self.registry = self.registry.with_rows(Substance, valid)

    def read_sets(self, shipped: Collection[str]) -> None:
        rows = self.read(LibraryFactor)
        stems = {each.row.source_file: PurePosixPath(each.row.source_file).stem.lower() for each in rows}
        for each in rows:
            each.row = replace(cast(LibraryFactor, each.row), factor_set=stems[each.row.source_file])
        for path in [path for path, stem in stems.items() if stem in shipped]:
            self._note(path, "invalid_row", "A set that ships with the product has this name. Rename the file.")
        self.check(LibraryFactor, rows)
        names = {*shipped, *stems.values()}
        choices = [replace(row, factor_set=row.factor_set.lower()) for row in self.registry.rows(FactorChoice)]
        for row in choices:
            if row.factor_set not in names:
                hint = f"{suggestion(row.factor_set, names)} Use one of {', '.join(sorted(names))}, or import it."
                self._reject(row, [Problem("unknown_id", f"{quoted(row.factor_set)} is not a factor set.{hint}")])
        self.registry = self.registry.with_rows(FactorChoice, choices)


def examine_registry(
    files: Mapping[str, bytes],
    pollutants: PollutantIndex,
    shipped_sets: Collection[str],
    compounds: Sequence[Mapping[str, str]] = (),
    sent: SentSheets | None = None,
    accepted: Collection[str] = (),
) -> Examined:
    """`files` holds the bytes of everything under registry/, by path from the company's folder. `compounds` are the
    library's reference compounds, to offer where a name stands for a number. `accepted` names the files that
    are unchanged since version 1.0.0 accepted them."""
    loader = _Loader(files, pollutants, compounds, sent, accepted)
    loader.sort_files()
    aliases = loader.read(Alias)
    columns = [each.row for each in aliases if isinstance(each.row, Alias) and not each.unread]
    loader.registry = loader.registry.with_rows(Alias, [alias for alias in columns if alias.kind == "column"])
    loader.add_substances(loader.read(Substance))
    for row_type in (Plant, Unit, Material):
        loader.check(row_type, loader.read(row_type))
    loader.check(Alias, aliases)
    for other_type in REGISTRY_ROWS:
        if other_type not in (*_DECLARING, Alias):
            loader.check(other_type, loader.read(other_type))
    loader.read_sets(shipped_sets)
    loader.read_layouts()
    findings = sorted(
        [*loader.findings, *between_tables(loader.registry)], key=lambda each: (each.source_file, each.source_row or 0)
    )
    blocks = [block for file in loader.tables.values() for block in file.blocks]
    notes = {filled_cells(block.sheet.rows[number - 1])[0] for block in blocks for number in block.skipped}
    return Examined(loader.registry, findings, loader.tables, notes)


def load_registry(
    files: Mapping[str, bytes],
    pollutants: PollutantIndex,
    shipped_sets: Collection[str],
    compounds: Sequence[Mapping[str, str]] = (),
    accepted: Collection[str] = (),
) -> Registry:
    examined = examine_registry(files, pollutants, shipped_sets, compounds, accepted=accepted)
    if errors := [finding for finding in examined.findings if finding.is_error]:
        raise UserError(f"The registry has {counted(len(errors), 'problem')}. Nothing was published.", errors)
    examined.registry.warnings = examined.findings
    return examined.registry
