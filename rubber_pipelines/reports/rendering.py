"""The templates' environment. Whatever a user typed is escaped."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from rubber_pipelines.reports import limit_wording
from schemas.measures import label
from schemas.tables.feeds import FEED_ROWS
from schemas.tables.registry import REGISTRY_ROWS
from schemas.text import show

_COLUMNS = {name for row in (*FEED_ROWS, *REGISTRY_ROWS) for name in row.table.names}
_BEFORE_A_SHEET = {"in": "on the", "no": "no", "Add": "Fill in the"}
_A_TABLE = re.compile(r"\b(in|no|Add) registry/(units|materials|contents)\b(?!\.\w)")
_ABOUT_A_CELL = re.compile(r"(\w+)(?: (is|holds) |: | (?='))")


def in_words(message: str) -> str:
    """For those who know the set-up as a workbook. A problem with one cell starts with the bare name of its column."""
    message = _A_TABLE.sub(lambda found: f"{_BEFORE_A_SHEET[found[1]]} set-up sheet {found[2]}", message)
    found = _ABOUT_A_CELL.match(message)
    if not (found and found[1] in _COLUMNS):
        return message
    return f"The column {message}" if found[2] else f"In the column {found[1]}: {message[found.end() :]}"


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__ or ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "show": show,
        "in_words": in_words,
        "label": label,
        "month": lambda month: f"{month:%b %Y}" if month else "",
    }
    templates.globals["wording"] = limit_wording
    return templates
