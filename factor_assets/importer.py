"""Turns sheets laid out as agencies publish them into the rows of a factor set."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from factor_assets import labels
from schemas.pollutants import PollutantIndex
from schemas.problems import Finding, Problem, quoted
from schemas.sheets import Cell, MergedCell, Sheet, cell_text
from schemas.tables.library import LibraryFactor
from schemas.text import as_text

_HEADER_WITHIN = 40
_FIGURE = re.compile(r"\d|<|#|^(n\.?/?d|bdl|not det)", re.I)


@dataclass(frozen=True)
class _FactorColumn:
    index: int
    tested: str
    variant: str | None
    is_interpolated: bool


@dataclass
class Imported:
    file: str
    citation: str
    pollutants: PollutantIndex
    rows: dict[tuple[str, str | None, str, str], LibraryFactor] = field(default_factory=dict)
    unplaced: list[Finding] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)

    def leave(self, sheet: Sheet, row: int | None, message: str) -> None:
        self.unplaced.append(
            Finding(code="not_placed", source_file=self.file, source_sheet=sheet.name, source_row=row, message=message)
        )

    @property
    def grinding_pm(self) -> list[LibraryFactor]:
        return [row for row in self.rows.values() if (row.process, row.pollutant) == ("grinding", "PM")]

    def mark_after_control(self, retread_pct: float | None) -> None:
        for row in self.grinding_pm:
            pct = retread_pct if row.variant == "retread" else None
            self.rows[_key(row)] = replace(row, is_after_control=True, after_control_pct=pct)

    def as_csv(self) -> bytes:
        names = [column.name for column in LibraryFactor.table.typed_columns]
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow([*names, "note"])
        for row in self.rows.values():
            cells = [getattr(row, name) for name in names]
            cells = [f"{each:.12E}" if isinstance(each, float) else each for each in cells]
            if row.after_control_pct is not None:
                cells[names.index("after_control_pct")] = f"{row.after_control_pct:g}%"
            writer.writerow([as_text(each) for each in (*cells, self.pollutants[row.pollutant].name)])
        return text.getvalue().encode("utf-8-sig")


def _key(row: LibraryFactor) -> tuple[str, str | None, str, str]:
    return row.process, row.variant, row.tested, row.pollutant


def _heading(rows: Sequence[Sequence[Cell]], index: int, column: int) -> str:
    """A heading may be stacked over two rows, as in `Interpolated` above `Cmpd #1`."""
    above = rows[index - 1] if index else ()
    is_title = sum(bool(cell_text(cell)) and not isinstance(cell, MergedCell) for cell in above) == 1 and cell_text(
        above[0]
    )
    over = "" if is_title or column >= len(above) else cell_text(above[column])
    return f"{over} {cell_text(rows[index][column])}".strip()


def _columns(sheet: Sheet, index: int, process: str, variant: str | None) -> list[_FactorColumn]:
    found = []
    for column, cell in enumerate(sheet.rows[index]):
        if isinstance(cell, MergedCell) or not cell_text(cell) or labels.is_analyte_heading(cell_text(cell)):
            continue
        heading = _heading(sheet.rows, index, column)
        own_variant = labels.variant_in(heading, process)
        tested = labels.tested_in(heading) or ("mean" if own_variant and not labels.is_not_a_factor(heading) else None)
        if tested and (own_variant or variant or process != "grinding"):
            found.append(_FactorColumn(column, tested, own_variant or variant, "interp" in heading.lower()))
    return found


def _pollutant(imported: Imported, name: str, cas: Cell) -> str:
    by_name = None
    for spelling in (name, labels.without_footnote(name), re.sub(r"\s*\([^()]*\)$", "", name)):
        try:
            by_name = by_name or imported.pollutants.find(spelling)
        except Problem:
            continue
    try:
        by_cas = imported.pollutants.find(cas) if re.search(r"\d", cell_text(cas)) else None
    except Problem as problem:
        # A spreadsheet may have made a date of the number, or the cell may hold two isomers' numbers.
        if by_name is None or problem.code == "bad_cas_number":
            raise
        by_cas = None
    if by_cas and by_name and by_cas != by_name:
        first, second = imported.pollutants[by_cas], imported.pollutants[by_name]
        if not first.hap_group or first.hap_group != second.hap_group:
            raise Problem(
                "unknown_pollutant", f"The CAS number is that of {first.name}, but the name is {quoted(name)}."
            )
        return by_name
    return by_cas or by_name or imported.pollutants.find(name)


def _read_row(
    imported: Imported, sheet: Sheet, number: int, process: str, columns: list[_FactorColumn], cas_at: int
) -> None:
    row = [*sheet.rows[number - 1], *[""] * (columns[-1].index + cas_at + 2)]
    taken = {cas_at, *(column.index for column in columns)}
    texts = (cell_text(cell) for at, cell in enumerate(row) if at not in taken)
    name = next((text for text in texts if re.search(r"[^\W\d]{2}", text)), "")
    cells = [row[column.index] for column in columns]
    if not any(_FIGURE.search(cell_text(cell)) for cell in cells if not isinstance(cell, MergedCell)):
        imported.footnotes += [name] if len(name) > 30 else []
        return
    try:
        pollutant = _pollutant(imported, name, row[cas_at] if cas_at >= 0 else "")
    except Problem as problem:
        imported.leave(sheet, number, problem.message)
        return
    for column, cell in zip(columns, cells, strict=True):
        try:
            factor = labels.read_factor(cell)
        except Problem as problem:
            imported.leave(sheet, number, f"{name}: {problem.message}")
            continue
        if factor is None:
            continue
        made = LibraryFactor(
            process=process,
            variant=column.variant,
            tested=column.tested,
            pollutant=pollutant,
            kg_per_kg=factor[0],
            # Some tables put the `<` in a narrow column of its own.
            is_below_detection=factor[1] or cell_text(row[column.index - 1]) in ("<", "<<"),
            is_interpolated=column.is_interpolated,
            citation=", ".join(
                filter(None, [imported.citation, sheet.name and f"sheet {sheet.name}", f"row {number}"])
            ),
        )
        earlier = imported.rows.setdefault(_key(made), made)
        if (earlier.kg_per_kg, earlier.is_below_detection) != (made.kg_per_kg, made.is_below_detection):
            imported.leave(sheet, number, f"{name} already has another value for {column.tested}, which was kept.")


def _find_process(imported: Imported, sheet: Sheet, given: str | None) -> tuple[str | None, str | None]:
    titles = [
        text
        for row in sheet.rows[:6]
        if len(texts := list(dict.fromkeys(filter(None, map(cell_text, row))))) == 1
        for text in texts
    ]
    for text in (sheet.name or "", *titles, imported.file, given or ""):
        if process := given or labels.process_in(text):
            return process, labels.variant_in(sheet.name or "", process) if process == "grinding" else None
    return None, None


def read_sheet(imported: Imported, sheet: Sheet, given_process: str | None = None) -> None:
    if not any(cell_text(cell) for row in sheet.rows for cell in row):
        return
    process, variant = _find_process(imported, sheet, given_process)
    if process is None:
        imported.leave(
            sheet, None, "Neither its name nor its title says which process it is. Rename it, or give --process."
        )
        return
    columns: list[_FactorColumn] = []
    cas_at = -1
    for index, row in enumerate(sheet.rows):
        texts = [cell_text(cell) for cell in row]
        if unit := labels.other_unit_in(" ".join(texts)) if not columns else None:
            imported.leave(sheet, index + 1, f"The factors are in {quoted(unit)}. Convert them to lb/lb or kg/kg.")
            return
        cas_at = next(
            (at for at, text in enumerate(texts) if re.match(r"(?i)cas(\b|_|rn)", text) and len(text) < 25), cas_at
        )
        has_figures = any(re.match(r"<* ?\d*[.,]\d|\de-", text, re.I) for text in texts)
        is_heading = any(
            labels.tested_in(text) or labels.variant_in(text, process) or re.fullmatch(r"#?\d+", text)
            for text in texts[1:]
        )
        found = _columns(sheet, index, process, variant) if is_heading and not has_figures else []
        if found:  # a wide table is often printed in parts, each under its own header
            columns = found
            used = {column.index for column in found}
            for at, text in enumerate(texts[found[0].index :], found[0].index):
                if text and at not in used and at != cas_at and not isinstance(row[at], MergedCell):
                    imported.leave(
                        sheet, index + 1, f"The column {quoted(text)} is no compound, tire, mean or maximum."
                    )
        elif columns:
            _read_row(imported, sheet, index + 1, process, columns, cas_at)
        elif not columns and index > _HEADER_WITHIN:
            break
    if not columns:
        imported.leave(sheet, None, "No row has headings such as Cmpd #6, Tire A, Belt or Mean.")
