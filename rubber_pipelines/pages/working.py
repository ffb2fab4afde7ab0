"""The arithmetic that `explain` prints, in paragraphs, with links to the months, cells and rows that it names."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from rubber_pipelines.pages.rendering import url
from rubber_pipelines.reports.line_steps import source_of

Parts = list[tuple[str, str | None]]
"""Pieces of a line, each with the address that it links to."""
_REGISTRY_ROW = r"(?P<file>registry/[^\s,]+)(?:, sheet (?P<sheet>[^,]+))?,? row (?P<row>\d+)"
_MONTH = re.compile(r"(?:\+ )?(\d{4}-\d\d)  ((?!before).*)")


def cell_url(row: Mapping[str, Any]) -> str:
    place = {"sheet": row["source_sheet"], "row": row["source_row"], "at": row["source_row"]}
    return url(f"/files/{row['version_id']}", cell=row.get("source_cell"), **place) + "#here"


@dataclass
class Paragraph:
    lines: list[tuple[int, Parts]]
    """Each with its depth."""
    is_one_row: bool


class Linker:
    def __init__(self, versions: Mapping[str, int], rows: Iterable[dict[str, Any]] = ()) -> None:
        """`versions` are the inputs' by path, and `rows` those of `activity` that may be named."""
        self._versions, self._cells = versions, {source_of(row): cell_url(row) for row in rows}
        places = [f"{re.escape(place)}(?!\\d)" for place in self._cells]
        self._named = re.compile("|".join([_REGISTRY_ROW, *places]))

    def parts(self, text: str) -> Parts:
        parts: Parts = []
        start = 0
        for found in self._named.finditer(text):
            address = self._cells.get(found[0])
            if version := self._versions.get(found["file"]):
                address = cell_url({"version_id": version, "source_sheet": found["sheet"], "source_row": found["row"]})
            parts += [(text[start : found.start()], None), (found[0], address)]
            start = found.end()
        parts.append((text[start:], None))
        return parts

    def _line(self, line: str, month_url: Callable[[str], str]) -> tuple[int, Parts]:
        if month := _MONTH.fullmatch(line.strip()):
            named = f"{date.fromisoformat(f'{month[1]}-01'):%B %Y}"
            return 1, [(named, month_url(month[1])), (f": {month[2]}", None)]
        return (len(line) - len(line.lstrip())) // 2, self.parts(line.strip())

    def paragraphs(self, lines: Iterable[str], month_url: Callable[[str], str]) -> list[Paragraph]:
        texts = filter(None, (each.strip("\n") for each in "\n".join(lines).split("\n\n")))
        return [
            Paragraph([self._line(line, month_url) for line in text.splitlines()], "\n  from " in text)
            for text in texts
        ]
