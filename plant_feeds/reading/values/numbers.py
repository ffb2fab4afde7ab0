"""Numbers as people write them. One that can be read two ways is returned as both."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from plant_feeds.reading.values.countries import decimal_mark
from schemas.problems import Problem, quoted

_PLAIN = (
    dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000'\u2019"), " ")
    | dict.fromkeys(map(ord, "\u2212\u25b2\u25b3"), "-")  # Japanese accounts mark a negative with a triangle
    | {ord(each) + 0xFEE0: each for each in "0123456789.,+-()"}  # full-width forms
)
_SIGNED = re.compile(r"([+-]?) ?(.*?)(-?)")
_EXPONENT = re.compile(r"(\d+[.,]?\d*|[.,]\d+)[eE][+-]?\d{1,4}", re.A)
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.A)
_UNGROUPED = re.compile(r"\d+([.,]?)\d*|([.,])\d+", re.A)
_GROUPED = re.compile(r"(?:[1-9]\d{0,2}([ .,])\d{3}(?:\1\d{3})*|[1-9]\d?(,)(?:\d\d,)+\d{3})(?:([.,])\d*)?", re.A)


@dataclass(frozen=True)
class NumberDoubt:
    """Such as 1,234: its value if the decimal mark is a point, and if it is a comma."""

    text: str
    by_point: float
    by_comma: float

    def settle(self, evidence: set[str], delimiter: str | None, country: str | None) -> float:
        usual = decimal_mark(country)
        # Spreadsheets save with semicolons where the comma is the decimal mark, and with commas where it is not.
        implied = {";": ",", ",": "."}.get(delimiter or "")
        if evidence:
            # One slip such as 13,50 must not turn a US plant's 12,500 into 12.5.
            marks = evidence if usual is None or evidence == {implied} else {*evidence, usual}
        elif usual:
            marks = {usual, implied or usual}
        else:
            marks = {"."} if "." in self.text and implied != "," else set()
        if len(marks) == 1:
            return self.by_point if "." in marks else self.by_comma
        low, high = sorted((self.by_point, self.by_comma), key=abs)
        raise Problem(
            "ambiguous_number",
            f"{quoted(self.text)} could be {high:.0f} or {low:.4f}. Write it as one of those two.",
        )


def _unsigned(text: str) -> tuple[float, str | None] | None:
    """The value, and the decimal mark that its spelling proves."""
    if _EXPONENT.fullmatch(text):
        return float(text.replace(",", ".")), next((mark for mark in ".," if mark in text), None)
    if match := _UNGROUPED.fullmatch(text):
        return float(text.replace(",", ".")), match[1] or match[2]
    if (match := _GROUPED.fullmatch(text)) and (group := match[1] or match[2]) != match[3]:
        return float(text.replace(group, "").replace(",", ".")), match[3] or {",": ".", ".": ","}.get(group)
    return None


def _split_sign(text: str) -> tuple[int, str]:
    text = text.translate(_PLAIN).strip()
    if text.startswith("(") and text.endswith(")"):
        return -1, text[1:-1]
    match = _SIGNED.fullmatch(text)
    return (-1 if "-" in match[1] + match[3] else 1, match[2]) if match else (1, text)


def parse_number(text: str) -> float | NumberDoubt:
    if len(text) < 20 and text.isascii() and text.isdecimal():
        return float(text)
    sign, digits = _split_sign(text)
    if _TWO_WAYS.fullmatch(digits):
        whole, decimal = sign * float(re.sub("[.,]", "", digits)), sign * float(digits.replace(",", "."))
        return NumberDoubt(text, whole, decimal) if "," in digits else NumberDoubt(text, decimal, whole)
    parsed = _unsigned(digits)
    if parsed is None and digits.lower() not in ("nan", "inf", "infinity"):
        raise Problem("not_a_number", f"{quoted(text)} is not a number. Type the figure alone, or 0 if there was none.")
    if parsed is None or not math.isfinite(parsed[0]):
        raise Problem("not_finite", f"{quoted(text)} is not a finite number. Type the figure.")
    return sign * parsed[0] + 0.0  # adding zero turns -0.0 into 0.0


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    digits = (_split_sign(text.rstrip("% "))[1] for text in texts if not text.isdecimal())
    parsed = (_unsigned(each) for each in digits if not _TWO_WAYS.fullmatch(each))
    return {each[1] for each in parsed if each and each[1]}
