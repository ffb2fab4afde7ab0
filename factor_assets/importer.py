"""Turns sheets laid out as agencies publish them into the rows of a factor set."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from factor_assets import labels
from factor_assets.imported import Imported, key_of
from schemas.problems import Problem, quoted
from schemas.sheets import Cell, MergedCell, Sheet, cell_text
from schemas.tables.library import LibraryFactor

_CAS_HEADING = re.compile(r"cas(\b|_|rn).{0,20}$", re.I)
_FIGURE = re.compile(r"\d|<|#|^(n\.?/?d|bdl|not det)", re.I)


@dataclass(frozen=True)
class _FactorColumn:
    index: int
    tested: str
    variant: str | None
    is_interpolated: bool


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
        earlier = imported.rows.setdefault(key_of(made), made)
        if (earlier.kg_per_kg, earlier.is_below_detection) != (made.kg_per_kg, made.is_below_detection):
            imported.leave(sheet, number, f"{name} already has another value for {column.tested}, which was kept.")


class _SheetReader:
    """Goes down a sheet, which may hold several tables, each under its own title and header."""

    def __init__(self, imported: Imported, sheet: Sheet, given_process: str | None) -> None:
        self.imported, self.sheet, self.given = imported, sheet, given_process
        self.named = given_process or labels.process_in(sheet.name or "")
        self.process = ""
        self.titles: list[str] = []
        """The lines of text since the last row of a table."""
        self.columns: list[_FactorColumn] = []
        self.cas_at = -1
        self.has_met_header = False

    def _process_below(self) -> str | None:
        titled = next(filter(None, map(labels.process_in, reversed(self.titles))), None)
        if self.has_met_header:
            return self.given or titled or self.process
        return self.named or titled or labels.process_in(self.imported.file)

    def _refuse_unit(self, number: int, unit: str) -> None:
        self.imported.leave(self.sheet, number, f"The factors are in {quoted(unit)}. Convert them to lb/lb or kg/kg.")

    def _try_header(self, index: int, texts: list[str]) -> bool:
        process = self._process_below()
        is_heading = any(
            labels.tested_in(text) or labels.variant_in(text, process or "") or re.fullmatch(r"#?\d+", text)
            for text in texts
        )
        variant = (
            labels.variant_in(" ".join([self.sheet.name or "", *self.titles[-1:]]), "grinding")
            if process == "grinding"
            else None
        )
        found = _columns(self.sheet, index, process or "", variant) if is_heading else []
        if not found:
            return False
        unit = labels.other_unit_in(" ".join([*(self.titles[-1:] if self.has_met_header else self.titles), *texts]))
        self.has_met_header, self.process, self.columns = True, process or "", found if process and not unit else []
        self.cas_at = next((at for at, text in enumerate(texts) if _CAS_HEADING.match(text)), self.cas_at)
        if unit:
            self._refuse_unit(index + 1, unit)
        elif not process:
            self.imported.leave(
                self.sheet, index + 1, "No title says which process this is. Name it, or give --process."
            )
        used = {self.cas_at, *(column.index for column in found)}
        for at, text in enumerate(texts):
            is_label = at < found[0].index or labels.is_analyte_heading(text)
            if text and at not in used and not is_label and not isinstance(self.sheet.rows[index][at], MergedCell):
                self.imported.leave(
                    self.sheet, index + 1, f"The column {quoted(text)} is no compound, tire, mean or maximum."
                )
        return True

    def read(self) -> None:
        for index, row in enumerate(self.sheet.rows):
            texts = [cell_text(cell) for cell in row]
            filled = list(dict.fromkeys(filter(None, texts)))
            has_figures = any(re.match(r"<* ?\d*[.,]\d|\de-", text, re.I) for text in texts)
            if len(filled) == 1 and texts[0]:
                self.titles.append(filled[0])
                self.imported.footnotes += filled if self.columns and len(filled[0]) > 30 else []
                continue
            if not self.has_met_header:
                self.cas_at = next((at for at, text in enumerate(texts) if _CAS_HEADING.match(text)), self.cas_at)
            if filled and not has_figures and self._try_header(index, texts):
                self.titles = []
            elif not self.has_met_header:
                self.titles += filled
            elif self.columns and (unit := labels.other_unit_in(" ".join(texts))):
                self._refuse_unit(index + 1, unit)
                self.columns = self.columns if has_figures else []  # a row of units speaks for the whole table
            elif self.columns and filled:
                self.titles = [] if has_figures else self.titles
                _read_row(self.imported, self.sheet, index + 1, self.process, self.columns, self.cas_at)
        if self.titles and not self.has_met_header:
            self.imported.leave(self.sheet, None, "No row has headings such as Cmpd #6, Tire A, Belt or Mean.")


def read_sheet(imported: Imported, sheet: Sheet, given_process: str | None = None) -> None:
    _SheetReader(imported, sheet, given_process).read()
