"""Where the columns of a fixed-width table lie, and which of them each piece of a line belongs to."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from schemas.measures import is_measure

NUMBER = re.compile(r"[-+(]?[$\u20ac\u00a3]?(?:\d[\d,.']*|[.,]\d+)[-)%]?\*{0,3}")
_DATE = re.compile(r"\d+[-/.]\w+([-/.]\d+)?")
_PIECE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_SAMPLE = 2000


class Piece(NamedTuple):
    """Text with two or more spaces on each side."""

    start: int
    end: int
    text: str


def pieces_of(line: str, cuts: frozenset[int] = frozenset()) -> list[Piece]:
    """`cuts` are places where one space parts two columns."""
    marked = (
        "".join("\t" if index in cuts and each == " " else each for index, each in enumerate(line)) if cuts else line
    )
    return [Piece(match.start(), match.end(), match[0]) for match in _PIECE.finditer(marked)]


def _is_figure(word: str) -> bool:
    return bool(NUMBER.fullmatch(word) or _DATE.fullmatch(word))


def _is_one_number(left: str, right: str) -> bool:
    """Thousands, parted by a space."""
    return bool(re.fullmatch(r"-?\d{1,3}", left) and re.fullmatch(r"\d{3}([.,]\d+)?-?", right))


def _narrow_gaps(header: str, records: list[str]) -> frozenset[int]:
    """Single spaces that run down the whole table and part two columns, not two words of a name."""
    cuts = set()
    for at in {match.start() for line in records for match in re.finditer(r"(?<=\S) (?=\S)", line)}:
        if any(line[at : at + 1].strip() for line in records):
            continue
        sides = [(line[:at].split(), line[at:].split()) for line in records]
        pairs = {(before[-1], after[0]) for before, after in sides if before and after}
        if any(_is_one_number(*pair) for pair in pairs):
            continue
        left, right = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
        has_figures = all(map(_is_figure, left)) or all(_is_figure(each) and not each.isdigit() for each in right)
        is_quantity = len(left) > 1 and all(map(NUMBER.fullmatch, left)) and all(map(is_measure, right))
        if is_quantity or (has_figures and _heads(header, at, records)):
            cuts.add(at)
    return frozenset(cuts)


def _heads(header: str, at: int, records: list[str]) -> bool:
    """Whether the header has a space at this place too, and then a word over the text that follows."""
    if not (header[:at].strip() and header[at : at + 1] == " "):
        return False
    start = len(header) - len(header[at:].lstrip())
    return any((piece := _PIECE.match(line, at + 1)) and start < piece.end() for line in records)


@dataclass(eq=False)
class Column:
    start: int
    end: int

    def overlap(self, piece: Piece) -> int:
        return min(self.end, piece.end) - max(self.start, piece.start)

    def widen(self, piece: Piece) -> None:
        self.start, self.end = min(self.start, piece.start), max(self.end, piece.end)


class Columns:
    def __init__(self, header: str, records: list[str], ruled_cuts: frozenset[int]) -> None:
        records = records[:: len(records) // _SAMPLE + 1]
        self.cuts = ruled_cuts | _narrow_gaps(header, records)
        self._columns: list[Column] = []
        rows = [pieces_of(line, self.cuts) for line in records]
        sizes = Counter(map(len, rows))
        # Rows of the commonest shape go first: a total's label may run across several columns.
        for row in sorted(rows, key=lambda row: (-sizes[len(row)] * len(row), -len(row))):
            for piece in row:
                under = self.under(piece)
                if len(under) == 1:
                    self._columns[under[0]].widen(piece)
                elif not under:
                    self._insert(piece)
        self.headings = self._fit_header(header)

    def __len__(self) -> int:
        return len(self._columns)

    @property
    def left(self) -> int:
        return self._columns[0].start

    def _insert(self, piece: Piece) -> None:
        self._columns.insert(sum(each.start < piece.start for each in self._columns), Column(piece.start, piece.end))

    def under(self, piece: Piece) -> list[int]:
        return [index for index, each in enumerate(self._columns) if each.start < piece.end and piece.start < each.end]

    def _by_word(self, piece: Piece) -> list[Piece]:
        """Headings that only one space parts, each over its own column."""
        if len(self.under(piece)) < 2:
            return [piece]
        parts: dict[int, Piece] = {}
        for match in _WORD.finditer(piece.text):
            word = Piece(piece.start + match.start(), piece.start + match.end(), match[0])
            index = self._nearest(word)
            before = parts.get(index)
            parts[index] = Piece(before.start, word.end, f"{before.text} {word.text}") if before else word
        return list(parts.values())

    def _nearest(self, piece: Piece) -> int:
        return max(range(len(self)), key=lambda index: self._columns[index].overlap(piece))

    def _fit_header(self, header: str) -> list[str]:
        """Give each heading a column. One over nothing is beside its figures, or heads an empty column."""
        headings = [part for piece in pieces_of(header, self.cuts) for part in self._by_word(piece)]
        owners = {piece: self._columns[self._nearest(piece)] for piece in headings if self.under(piece)}
        for number, piece in enumerate(headings):
            if piece not in owners:
                low = headings[number - 1].end if number else 0
                high = headings[number + 1].start if number + 1 < len(headings) else 10**9
                free = [each for each in self._columns if each not in owners.values() and low <= each.start < high]
                after = [each for each in free if each.start >= piece.end]
                owners[piece] = after[0] if after else free[-1] if free else Column(piece.start, piece.end)
        self._columns += [column for column in owners.values() if column not in self._columns]
        self._columns.sort(key=lambda each: each.start)
        for piece, column in owners.items():  # a heading widens its column, but never into a neighbour
            index = self._columns.index(column)
            low = self._columns[index - 1].end if index else 0
            high = self._columns[index + 1].start if index + 1 < len(self) else piece.end
            column.widen(Piece(max(piece.start, low), min(piece.end, high), piece.text))
        return [" ".join(piece.text for piece in headings if owners[piece] is column) for column in self._columns]

    def _parted(self, piece: Piece) -> list[Piece]:
        """A long name may come within one space of the next column."""
        under = self.under(piece)
        for column in (self._columns[index] for index in under[1:]):
            at, last = column.start - piece.start, piece.text.rfind(" ") + 1
            if not (at > 0 and piece.text[at - 1] == " "):
                at = last if piece.end == column.end and NUMBER.fullmatch(piece.text[last:]) else 0
            if at and not _is_one_number(piece.text[:at].split()[-1], piece.text[at:].split()[0]):
                rest = Piece(piece.start + at, piece.end, piece.text[at:])
                return [Piece(piece.start, piece.start + at - 1, piece.text[: at - 1]), *self._parted(rest)]
        return [piece]

    def cells(self, line: str) -> list[str]:
        """Two pieces in one column keep two spaces between them, so that they are never taken for one number."""
        row, cut = [""] * len(self), pieces_of(line, self.cuts)
        for piece in (part for each in cut for part in self._parted(each)):
            under = self.under(piece)
            index = (under[-1] if NUMBER.fullmatch(piece.text) else under[0]) if under else self._nearest(piece)
            row[index] = f"{row[index]}  {piece.text}" if row[index] else piece.text
        return row
