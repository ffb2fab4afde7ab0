"""What kind of label a column holds, going by its header."""

import re

from plant_feeds.layout.labels.label import LabelReader
from plant_feeds.layout.labels.tokens import take_phrases, tidy, words
from plant_feeds.layout.labels.words import FIELDS
from plant_feeds.reading.tables.headers import documented_column
from schemas.tables.feeds import Throughput

_DOCUMENTED = {"plant_id": "plant", "unit_id": "unit", "material_id": "material", "unit": "measure"}
# Where a header has words of two kinds, as `Material Document` has, the earlier kind wins.
_ORDER = (
    "note",
    "measure",
    "date",
    "month",
    "year",
    "kind",
    "part",
    "plant",
    "unit",
    "process",
    "material",
    "revision",
)
_NAMES_ITS_NEIGHBOUR = {"id", "no", "nr", "num", "number", "#", "code", "name"}
START = re.compile(r"(?i)\b(from|start|begin|beginning|starting|von|desde|du|prev\w*|prior|last)\b")
END = re.compile(r"(?i)\b(to|end|ending|ended|thru|through|bis|hasta|au|w/e|current|present)\b")


def documented(text: str, labels: LabelReader) -> str | None:
    """The column of the input reference that a header stands for."""
    return documented_column(Throughput.table, text, labels.registry.vocabulary.column_aliases)


def field_of(text: str, labels: LabelReader) -> str | None:
    """One of the keys of `FIELDS`, or quantity or variant."""
    text = tidy(text[:80]).rstrip(":")
    if name := documented(text, labels):
        is_day = name == "month" and "date" in text.casefold()
        return "date" if is_day else _DOCUMENTED.get(name, name)
    found = set(take_phrases(text, FIELDS)[0])
    others = {word for word in words(text) if FIELDS.get((word,)) == "id"} - _NAMES_ITS_NEIGHBOUR
    if others and not found & {"note", "date", "kind"} and "tire size" not in text.casefold():
        return "id"
    return next((each for each in (*_ORDER, "id") if each in found), None)
