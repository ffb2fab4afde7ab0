"""Cuts a sheet into tables, stacked or side by side, each with its titles, header and body."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from plant_feeds.layout.labels.fields import field_of
from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.values import Kind
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.lines import PAGE_MARK, Line, Shape, read_lines
from schemas.sheets import MergedCell, Sheet, cell_text

_CONSTANTS = {Role.RATE, Role.EMISSION, Role.PLAN, Role.TO_DATE}


@dataclass
class Region:
    sheet: Sheet
    columns: range
    titles: list[Line] = field(default_factory=list)
    header: list[Line] = field(default_factory=list)
    body: list[Line] = field(default_factory=list)
    asides: list[Line] = field(default_factory=list)
    """Footnotes, and what a page break repeats."""
    header_sheet: Sheet | None = None
    """Where the header stands, if it is on an earlier sheet."""


class RegionFinder:
    def __init__(self, sheet: Sheet, labels: LabelReader) -> None:
        self._sheet, self._labels = sheet, labels

    def _label(self, line: Line, at: int) -> Label:
        return self._labels.read(line.text(at))

    def _is_header(self, line: Line, first: Line, earlier: Region | None) -> bool:
        """Whether a line without figures heads the one with them, or is a row like it whose figures are missing."""
        figures = first.having(Kind.NUMBER, Kind.STAND_IN)
        over = [at for at in figures if line.kinds.get(at) not in (None, Kind.STAND_IN)]
        over = [at for at in over if not (line.kinds[at] is Kind.NUMBER and self._names_its_row(first, at))]
        if line.shape is Shape.CAPTION:
            is_over_figures = len(line.cells) == 1 and over and min(line.cells) > min(first.cells)
            return bool(is_over_figures) and not (earlier and earlier.header) and len(line.texts[0]) < 40
        if not over:
            return False
        is_row_of_data = any(
            kind is first.kinds.get(at) and (kind is Kind.DATE or self._names_its_row(line, at))
            for at, kind in line.kinds.items()
            if at < over[-1]
        )
        if is_row_of_data and sum(line.text(at) == first.text(at) for at in line.having(Kind.TEXT, Kind.NUMBER)) > 1:
            return False
        if is_row_of_data and len(over) == 1 and line.kinds[over[0]] is Kind.DATE and len(line.having(Kind.DATE)) > 1:
            return False  # a figure that a date format has spoilt
        if is_row_of_data:
            heads = [at for at in over if line.kinds[at] is not Kind.NUMBER or len(over) > 9]
            return (
                bool(heads)
                and all(self._label(line, at).is_understood for at in heads[:2])
                and len(heads) * 2 > len(over)
            )
        return True

    def _names_its_row(self, line: Line, at: int) -> bool:
        label = self._label(line, at)
        return bool(label.units or label.material or (label.period and label.period.month) or label.plant)

    def _find_header(self, pending: list[Line], first: Line, earlier: Region | None) -> slice | None:
        lowest = next(
            (at for at in reversed(range(len(pending))) if self._is_header(pending[at], first, earlier)), None
        )
        if lowest is None:
            return None
        top, left = lowest, min(first.cells)
        while top and lowest - top < 4 and self._adjoin(pending[top - 1], pending[top]):
            above = pending[top - 1]
            at = min(above.cells)
            label, row = self._label(above, at), self._sheet.rows[above.row]
            is_group = len(above.cells) == 1 and at > left and len(label.text) < 60 and not label.plant
            days = [self._label(above, each).period for each in above.having(Kind.DATE)]
            if (label.plant and at <= left) or (len(days) == 1 and days[0] and (days[0].day or 0) > 1):
                break
            is_merged = any(isinstance(cell, MergedCell) for cell in row[at + 1 : at + 2])
            is_group &= is_merged or bool(label.roles or label.says_quantity or label.names_a_source)
            if not (is_group or (above.shape is Shape.WORDS and max(above.cells) >= min(first.having(Kind.NUMBER)))):
                break
            top -= 1
        return slice(top, lowest + 1)

    def _adjoin(self, above: Line, below: Line) -> bool:
        """A ruled line between two rows does not part them."""
        return all(any(map(cell_text, row)) for row in self._sheet.rows[above.row + 1 : below.row])

    @staticmethod
    def _is_new_page(region: Region, header: list[Line], before: list[Line]) -> bool:
        def gist(line: Line) -> str:
            return PAGE_MARK.sub("", " ".join(line.texts)).strip(" -(*")

        seen = {"", *map(gist, region.titles)}
        is_same = [line.texts for line in header] == [line.texts for line in region.header]
        return is_same and all(gist(line) in seen or PAGE_MARK.search(" ".join(line.texts)) for line in before)

    def _constants_among_titles(self, lines: list[Line]) -> set[int]:
        """The rows of lines such as `VOC factor | 0.0004` that stand between a title and its table's header."""
        found: set[int] = set()
        run: list[int] | None = None
        for line in lines:
            if line.shape is not Shape.FIGURES:
                found.update(run if run and line.shape is Shape.WORDS else ())
                run = (run or []) if line.shape is Shape.CAPTION else None
            elif run is not None and len(line.cells) < 4 and len(line.having(Kind.NUMBER)) == 1:
                roles = self._label(line, min(line.cells)).roles
                run = [*run, line.row] if roles and roles <= _CONSTANTS else None
            else:
                run = None
        return found

    def _stacked(self, rows: Sequence[int], columns: range) -> tuple[list[Region], list[Line]]:
        regions: list[Region] = []
        pending: list[Line] = []

        def end_of_body() -> None:
            """Rows that were left empty still belong to the table above them."""
            while regions and pending and pending[0].shape is Shape.WORDS and not is_headed(pending[0]):
                regions[-1].body.append(pending.pop(0))

        def is_headed(line: Line) -> bool:
            last = next(each for each in reversed(regions[-1].body) if each.shape is Shape.FIGURES)
            return self._is_header(line, last, regions[-1]) or min(line.cells) > max(last.cells)

        lines = list(read_lines(self._sheet, rows, columns, self._labels))
        constants = self._constants_among_titles(lines)
        for line in (each for each in lines if each.row not in constants):
            if line.shape is not Shape.FIGURES:
                pending.append(line)
                continue
            current = regions[-1] if regions else None
            found = self._find_header(pending, line, current) if pending else None
            if found:
                header, after, pending = pending[found], pending[found.stop :], pending[: found.start]
                end_of_body()
                if current and self._is_new_page(current, header, pending):
                    current.asides += [*pending, *header]
                elif current and not pending and self._holds_only_constants(current, header):
                    regions.append(Region(self._sheet, columns, current.titles, [*current.header, *header]))
                else:
                    regions.append(Region(self._sheet, columns, pending, header))
                pending = after
            elif current is None:
                is_title = [each.shape is Shape.CAPTION and not self._heads_rows(each) for each in pending]
                cut = max((at + 1 for at, flag in enumerate(is_title) if flag), default=0)
                regions.append(Region(self._sheet, columns, pending[:cut]))
                pending = pending[cut:]
            regions[-1].body += [*pending, line]
            pending = []
        end_of_body()
        if regions:
            regions[-1].asides += pending
        return regions, [] if regions else pending

    def _holds_only_constants(self, region: Region, header: list[Line]) -> bool:
        """Rows such as a density may stand between the rows of one header."""
        roles = (
            self._label(line, min(line.cells)).roles & {Role.RATE, Role.EACH, Role.EMISSION, Role.PLAN}
            for line in region.body
        )
        return bool(region.header) and len(region.body) < 6 and region.body[-1].row + 1 == header[0].row and all(roles)

    def _heads_rows(self, line: Line) -> bool:
        label = self._label(line, min(line.cells))
        return len(line.cells) == 1 and not (label.plant or label.period) and bool(label.names_a_source or label.roles)

    def _seam(self, region: Region) -> int | None:
        """The column at which a second table starts, beside the first."""
        data = [line for line in region.body if line.shape is Shape.FIGURES][:200]
        numbers = Counter(at for line in data for at in line.having(Kind.NUMBER))
        words = Counter(at for line in data for at in line.having(Kind.TEXT, Kind.DATE))
        heads = {at: line.text(at).casefold() for line in region.header for at in line.cells}
        used = sorted({*numbers, *words, *(region.header[-1].cells if region.header else ())})
        figures = [at for at in used if numbers[at] > words[at]]
        for before, at in pairwise(used):
            if not figures or not figures[0] < at <= figures[-1]:
                continue
            is_repeat = (
                at in heads and heads[at] == heads.get(used[0]) and (at not in figures) == (used[0] not in figures)
            )
            if is_repeat and (at not in figures or field_of(heads[at], self._labels)):
                return at
            texts = [line.text(at) for line in data if at in line.cells]
            is_stub = at not in figures and texts and not any(map(self._labels.is_measure, texts))
            is_apart = at > before + 1 and not self._is_spanned(region, at - 1)
            if is_stub and (is_apart or (not region.header and all(text.endswith(":") for text in texts))):
                return at
        return None

    def _is_spanned(self, region: Region, at: int) -> bool:
        rows = (self._sheet.rows[line.row] for line in region.body[:3])
        return any(at < len(row) and isinstance(row[at], MergedCell) for row in rows)

    def find(self, rows: Sequence[int], columns: range) -> tuple[list[Region], list[Line]]:
        """The tables; or, if there is no figure, the lines of text."""
        stacked, loose = self._stacked(rows, columns)
        regions = []
        for region in stacked:
            if (seam := self._seam(region)) is None:
                regions.append(region)
                continue
            own = sorted(line.row for line in (*region.titles, *region.header, *region.body, *region.asides))
            for part in (range(columns.start, seam), range(seam, columns.stop)):
                regions += self.find(own, part)[0]
        return regions, loose
