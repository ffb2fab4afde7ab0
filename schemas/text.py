"""How typed text is compared, and how numbers are shown."""

import math
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=65536)
def id_key(text: str) -> str:
    """Ids match without regard to case or surrounding spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


@lru_cache(maxsize=65536)
def name_key(text: str) -> str:
    """Headers, choices and names of substances match on their letters and digits alone."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def show(value: float | None, digits: int = 4) -> str:
    """A number for people: `digits` significant digits, or more where it is a large whole number."""
    if value is None:
        return "no data"
    if value == 0 or not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def as_text(value: object) -> object:
    """Keep a spreadsheet that opens a CSV file from running a text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
