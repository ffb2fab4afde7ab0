"""What an import has read so far, and the table that it becomes."""

import csv
import io
from dataclasses import dataclass, field, replace

from schemas.pollutants import PollutantIndex
from schemas.problems import Finding
from schemas.sheets import Sheet
from schemas.tables.library import LibraryFactor
from schemas.text import as_text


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
            self.rows[key_of(row)] = replace(row, is_after_control=True, after_control_pct=pct)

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


def key_of(row: LibraryFactor) -> tuple[str, str | None, str, str]:
    return row.process, row.variant, row.tested, row.pollutant
