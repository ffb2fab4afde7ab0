"""What a printed sheet's cells hold, and how they look."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from schemas.text import show

_BASE = {"font_name": "Arial", "font_size": 9, "valign": "top", "text_wrap": True}
_RULED = {"bottom": 1, "bottom_color": "#D5DAE0"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "note": {"font_color": "#444444"},
    "plain": {},
    "label": {"bold": True},
    "header": {"bold": True, "bg_color": "#DDE4EC", "bottom": 1, "valign": "bottom"},
    "band": {"bold": True, "bg_color": "#F0F3F6"},
    "basis": {"italic": True, **_RULED},
    "row": _RULED,
    "bold": {**_RULED, "bold": True},
    "box": {"border": 1, "border_color": "#888888"},
}


def is_bold(style: str) -> bool:
    return "bold" in _STYLES[style]


def cell_at(column: int, rows_up: int = 0) -> str:
    """Stands in a formula for a cell of the same table, whose address is known only once the pages are laid out."""
    return f"{{{column},{rows_up}}}"


@dataclass(frozen=True)
class Figure:
    """What stands in a column of numbers. The cell holds the whole value, however few digits it shows."""

    value: float | str | None
    is_floor: bool = False
    formula: str | None = None
    digits: int = 4

    @cached_property
    def shown(self) -> tuple[str, str]:
        """Its number format, and about what that prints."""
        if self.value is None or isinstance(self.value, str):
            return "General", ""
        size = abs(self.value)
        if size and not 1e-3 <= size < 1e12:
            decimals = f"{self.value:.{max(2, self.digits - 2)}E}".partition("E")[0].partition(".")[2]
            places = max(2, len(decimals.rstrip("0")))
            code, text = f"0.{'0' * places}E+00", f"{self.value:.{places}E}"
        else:
            text = show(self.value, self.digits)
            code = f"#,##0.{'0' * len(text.partition('.')[2])}".rstrip(".")
        return (f'"≥"{code}', f"≥{text}") if self.is_floor else (code, text)


def as_string(value: object) -> str:
    text = ("no", "yes")[value] if isinstance(value, bool) else str(value)
    # XlsxWriter takes a text of this shape for ready-made XML.
    return text + " " * (text.startswith("<r>") and text.endswith("</r>"))


def wrapping_text(cell: Any) -> str:
    if isinstance(cell, Figure):
        return as_string(cell.value) if isinstance(cell.value, str) else ""
    return "" if cell is None or isinstance(cell, date) else as_string(cell)


class Styles:
    """One format for each look, shared by a workbook's sheets."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, style: str, **more: Any) -> Any:
        key = (style, *more.items())
        if key not in self._made:
            self._made[key] = self._workbook.add_format(_BASE | _STYLES[style] | more)
        return self._made[key]
