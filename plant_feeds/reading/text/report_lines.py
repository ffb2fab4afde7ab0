"""Sorts the lines of a fixed-width report into titles, headers and rows, and cuts the last two into cells."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from plant_feeds.reading import limits
from plant_feeds.reading.text.report_columns import NUMBER, Columns, pieces_of
from schemas.sheets import Cell, Look, MergedCell, Sheet

_RULE = re.compile(r"(?=.*[-=_*~\u2500-\u257f]{3})[-=_*~+|: \u2500-\u257f]+")
_PAGE = re.compile(r"\b(page|seite|p[aá]gina|blatt|strona)\b[ .:]*(no\.? *)?\d", re.I)
_LABEL = re.compile(r"[^\W\d]\.* ?:")
FILLER = "\0"  # follows a character that is two columns wide
_DATE = re.compile(r"\d[-/.]\d|\d{4}")


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line[:2000]))


def _holds_figure(text: str) -> bool:
    """Such as 12, 120 000 or 1,200 LB; but not Mixer 2, Oct 2026 or 1000 lb."""
    first, last = text.partition(" ")[0], text.rpartition(" ")[2]
    if NUMBER.fullmatch(first):
        return first == last or not re.fullmatch("1?,?000", first)
    return bool(NUMBER.fullmatch(last)) and last[0].isdigit() and last[-1].isdigit() and not last.isdigit()


def _counts_up(figures: list[str]) -> bool:
    """As days or years do across a header."""
    numbers = [int(each) for each in figures if each.isdecimal() and len(each) < 5]
    return len(numbers) == len(figures) > 1 and all(first + 1 == second for first, second in pairwise(numbers))


@dataclass
class _Table:
    """The lines, on any page, that stand under one header."""

    header: str = ""
    cuts: frozenset[int] = frozenset()
    header_lines: list[int] = field(default_factory=list)
    records: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)


class LinedUpReport:
    def __init__(self, lines: list[str], page_starts: set[int]) -> None:
        self._lines = ["" if is_rule(line) else line for line in lines]
        self._rules = {number: line for number, line in enumerate(lines) if is_rule(line)}
        self._page_lines = {number for number, line in enumerate(lines) if _PAGE.search(line)}
        self._page_starts = page_starts
        self._tables: dict[str, _Table] = {}
        self._current: _Table | None = None
        self.sheet = Sheet(None, [[line.replace(FILLER, "").strip()] if line else [] for line in self._lines])
        self._sort_lines()
        for table in self._tables.values():
            self._lay_out(table)

    def _ruled_cuts(self, number: int) -> frozenset[int]:
        """The single spaces in a ruled line under a header."""
        below = next((self._rules[each] for each in (number + 1, number + 2) if each in self._rules), "")
        return frozenset(match.start() for match in re.finditer(r"(?<=\S) (?=\S)", below) if "- - -" not in below)

    def _size(self, number: int, cuts: frozenset[int] = frozenset()) -> int:
        return len(pieces_of(self._lines[number], cuts))

    def _is_title(self, number: int) -> bool:
        return number in self._page_lines or bool(_LABEL.search(self._lines[number]))

    def _is_record(self, number: int) -> bool:
        """A line of several pieces with a figure, that is no title, and no header with years or days in it."""
        line, table = self._lines[number], self._current
        if self._is_title(number) or line in self._tables:
            return False
        pieces = pieces_of(line, table.cuts if table else self._ruled_cuts(number - 2))
        figures = [piece.text for piece in pieces if _holds_figure(piece.text)]
        may_head = table is None or (number + 1 in self._rules and not self._lines[number - 1])
        return len(pieces) > 1 and bool(figures) and not (may_head and _counts_up(figures))

    def _header_among(self, waiting: list[int], record: int) -> int | None:
        """The header, if any, in the lines since the last record."""
        if known := [number for number in waiting if self._lines[number] in self._tables]:
            return known[-1]
        sizes = {each: self._size(each, self._ruled_cuts(each)) for each in waiting[-6:] if not self._is_title(each)}
        best = max(sizes, key=lambda number: (sizes[number], number), default=None)
        if best is None or sizes[best] < 2:
            return None
        if not (self._current and self._current.header):
            return best
        # A row with no figure, or a group's heading, starts no new table.
        recent, own = self._current.records[-50:], pieces_of(self._lines[best])
        is_apart = not all(self._lines[recent[-1] : best]) or best in self._page_starts
        is_row = _DATE.search(own[0].text) or any(set(own) & set(pieces_of(self._lines[each])) for each in recent)
        is_wide = sizes[best] >= self._size(record) - (sizes[best] > 2)
        return best if is_apart and is_wide and not is_row else None

    def _sort_lines(self) -> None:
        waiting: list[int] = []
        at_top = True  # of a page, where a short line with a number is one of its titles
        for number, line in enumerate(self._lines):
            at_top = at_top or number in self._page_starts or number in self._page_lines
            if not line:
                continue
            if not self._is_record(number):
                waiting.append(number)
                continue
            header = self._header_among(waiting, number)
            if at_top and header is None and self._size(number) < 3 and self._header_follows(number):
                continue
            if header is not None:
                self._close([each for each in waiting if each < header])
                text = self._lines[header]
                self._current = self._tables.setdefault(text, _Table(text, self._ruled_cuts(header)))
                self._current.header_lines.append(header)
                self._current.others += [each for each in waiting if each > header]
            else:
                self._close(waiting)
            self._current = self._current or self._tables.setdefault("", _Table())
            self._current.records.append(number)
            waiting, at_top = [], False
        self._close(waiting)

    def _header_follows(self, number: int) -> bool:
        later = range(number + 1, min(number + 8, len(self._lines)))
        return any(self._size(each) > 2 and not self._is_title(each) and not self._is_record(each) for each in later)

    def _close(self, waiting: list[int]) -> None:
        """The lines after a table's last record are its own, up to the end of the page."""
        if self._current:
            later = range(self._current.records[-1] + 1, max(waiting, default=0) + 1)
            end = next((each for each in later if each in self._page_starts or each in self._page_lines), later.stop)
            self._current.others += [each for each in waiting if each < end]

    def _put(self, number: int, cells: list[str], columns: Columns) -> None:
        line = self._lines[number]
        self.sheet.rows[number] = [cell.replace(FILLER, "") for cell in cells]
        indent = len(line) - len(line.lstrip()) - columns.left
        if indent > 0 and cells[0] and not NUMBER.fullmatch(cells[0]):
            self.sheet.looks[number, 0] = Look(indent=indent)

    def _put_above(self, number: int, columns: Columns) -> bool:
        """An upper line of a header, whose headings may span columns. Returns whether it is one."""
        if number < 0 or not self._lines[number] or self._is_title(number) or len(self.sheet.rows[number]) > 1:
            return False
        pieces = pieces_of(self._lines[number], columns.cuts)
        spans = [columns.under(piece) for piece in pieces]
        if (
            not all(spans)
            or (0 in spans[0] and (len(spans[0]) > 1 or len(spans) == 1))
            or len(spans) == 1 < len(spans[0])
        ):
            return False
        row: list[Cell] = [""] * len(columns)
        for piece, span in zip(pieces, spans, strict=True):
            text = piece.text.replace(FILLER, "").strip("-=<> ")
            first = row[span[0]]
            row[span[0]] = f"{first} {text}" if isinstance(first, str) and first else text
            row[span[0] + 1 : span[-1] + 1] = [MergedCell(text)] * (len(span) - 1)
        self.sheet.rows[number] = row
        return True

    def _lay_out(self, table: _Table) -> None:
        columns = Columns(table.header, [self._lines[number] for number in table.records], table.cuts)
        limits.check_extent(len(self._lines), len(columns))
        for number in table.records:
            self._put(number, columns.cells(self._lines[number]), columns)
        for number in table.header_lines:
            self.sheet.rows[number] = [each.replace(FILLER, "") for each in columns.headings]
            if self._put_above(number - 1, columns):
                self._put_above(number - 2, columns)
        for number in table.others:
            line = self._lines[number]
            pieces = pieces_of(line)
            has_figure = len(pieces) > 1 and any(NUMBER.fullmatch(piece.text.split()[0]) for piece in pieces[1:])
            fits = all(len(columns.under(piece)) == 1 for piece in pieces_of(line, columns.cuts))
            is_sentence = len(pieces) == 1 and len(pieces_of(line, columns.cuts)) > 1 and not self._lines[number - 1]
            is_cells = has_figure or (fits and not is_sentence and not self._is_title(number))
            if is_cells and number not in self._page_lines and len(self.sheet.rows[number]) == 1:
                self._put(number, columns.cells(line), columns)
