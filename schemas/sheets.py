"""A file's cells, once its format no longer matters."""

from dataclasses import dataclass, field
from datetime import date, datetime


@dataclass(frozen=True)
class BrokenCell:
    """An error value such as #REF!, or a formula with no stored value."""

    code: str
    cause: str


@dataclass(frozen=True)
class MergedCell:
    """A cell that a merged range covers. It shares a label with the range's first cell, but never a number."""

    value: "Cell"


Cell = str | float | date | BrokenCell | MergedCell


@dataclass(frozen=True, slots=True)
class Look:
    """What a reader sees on a cell besides its value."""

    number_format: str = ""
    """Only a format that shows more than digits: a currency, a unit or other text, or a scale."""
    is_struck: bool = False
    """All of it is struck through."""
    unstruck: str | None = None
    """Where only a part is struck through, the text that is left."""
    indent: int = 0
    comment: str = ""


@dataclass
class Sheet:
    """Row N of the spreadsheet is `rows[N - 1]`. An empty cell is ''."""

    name: str | None
    rows: list[list[Cell]]
    delimiter: str | None = None
    is_hidden: bool = False
    has_multiline_cells: bool = False
    ends_abruptly: bool = False
    """A text file with no line end after its last row."""
    looks: dict[tuple[int, int], Look] = field(default_factory=dict)
    """By zero-based row and column, for the few cells that have one."""
    captions: list[str] = field(default_factory=list)
    """Text outside the grid: text boxes, and the printed header and footer."""


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        text = (cell if cell.isascii() and cell.isprintable() else cell.translate(_INVISIBLE)).strip()
        if text.startswith('="') and text.endswith('"'):  # how exports keep Excel from eating leading zeros
            return text[2:-1].strip()
        return text[1:] if text[:1] == "'" and text[1:2].isdigit() else text
    if isinstance(cell, MergedCell):
        return cell_text(cell.value)
    if isinstance(cell, BrokenCell):
        return cell.cause
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    return f"{cell:.15g}"
