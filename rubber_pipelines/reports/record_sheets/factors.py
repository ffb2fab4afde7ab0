"""The record's emission factors, and their numbered sources. What many factors share is said once, above them."""

import re
from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

from rubber_pipelines.reports.line_steps import factor_as_used
from rubber_pipelines.reports.names import basis_words, method_words, month_spans
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.record import Record
from schemas.problems import some
from schemas.text import show

Row = dict[str, Any]
_UNDETECTED = "not detected"
_MOST_FACTORS = 24
"""Of one unit and pollutant. A monitor may give one for every hour."""
_ABREAST, _WIDTHS = 3, (23, 16, 6.5)
_ACROSS = (1, _ABREAST * len(_WIDTHS) - 1)
_LONGEST_ABREAST = 20
_NUMBERED = re.compile(r"(.+), factor (\w+)")
_A_CONTENT = re.compile(r"(?i)registry/contents\..+, row \d+")
_CONTENTS = "The table of materials above has each content, with its data sheet and its row."
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


class _Entry(NamedTuple):
    name: str
    factor: str
    marks: str
    """The rating and the sources that are its own."""


class _Group(NamedTuple):
    heading: str
    entries: tuple[_Entry, ...]
    undetected: tuple[str, ...] = ()

    @property
    def is_single(self) -> bool:
        return len(self.entries) == 1 and not self.undetected


def factor_text(row: Row) -> str:
    is_undetected = (row["published_factor"] or "").startswith("ND")
    return _UNDETECTED if is_undetected else factor_as_used(row) or "sum of its species"


def _basis(row: Row) -> str:
    method, basis = method_words([row["method"]]), basis_words(row["factor_basis"])
    is_plain = row["factor_basis"] in ("sum_of_species", "contents", "speciation", "process_mean")
    parts = [basis] if is_plain else [method] if basis in ("measurement", "equation", method) else [method, basis]
    parts += [row["reference"], "after control" * row["is_after_control"]]
    parts += [f"multiplied by {show(row['adjustment'], 7)}"] * (row["adjustment"] != 1)
    text = ", ".join(filter(None, parts))
    return text[:1].upper() + text[1:]


def _listed(numbers: set[int]) -> str:
    return f"[{', '.join(map(str, sorted(numbers)))}]" if numbers else ""


def _see(numbers: set[int]) -> str:
    return f"See {_listed(numbers)}." if numbers else ""


class _Factors:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.numbers: dict[str, int] = {}
        self._ids: dict[str, dict[str, None]] = defaultdict(dict)
        """Where a source numbers each factor, those numbers."""

    def _cited(self, *texts: str | None) -> set[int]:
        return {self.numbers.setdefault(text, len(self.numbers) + 1) for text in texts if text}

    def _sources(self, row: Row) -> set[int]:
        parts = dict.fromkeys(row["citation"].split("; "))
        citation = "; ".join(each for each in parts if not _A_CONTENT.fullmatch(each))
        if found := _NUMBERED.fullmatch(citation):
            citation = found[1]
            self._ids[citation][f"{found[2]} ({self._name(row['pollutant_id'])})"] = None
        return self._cited(citation, _CONTENTS * any(map(_A_CONTENT.fullmatch, parts)), row["adjustment_reason"])

    def _with_notes(self, rows: list[Row]) -> list[set[int]]:
        """Each row's sources. The sentences that all their notes share become one note."""
        notes = [_SENTENCE_END.split(row["factor_note"] or "") for row in rows]
        shared = [each for each in notes[0] if all(each in other for other in notes)]
        return [
            self._sources(row) | self._cited(" ".join(shared), " ".join(each for each in own if each not in shared))
            for row, own in zip(rows, notes, strict=True)
        ]

    def sources(self) -> list[tuple[int, str]]:
        return [
            (
                number,
                f"{text}. Its numbers for the factors: {'; '.join(self._ids[text])}." if text in self._ids else text,
            )
            for text, number in self.numbers.items()
        ]

    def _name(self, pollutant_id: str) -> str:
        return self.record.names.pollutant(pollutant_id).removesuffix(f" ({pollutant_id})")

    def _marked(self, pollutant_id: str) -> str:
        mark = self.record.names.hap_mark(pollutant_id, self.record.window)
        return self._name(pollutant_id) + {"": "", "yes": "", "no": "†"}.get(mark, f" (HAP {mark})")

    def _group(self, scope: str, basis: str, rows: list[Row]) -> _Group:
        sources = self._with_notes(rows)
        shared, ratings = set.intersection(*sources), {row["rating"] for row in rows}
        rating = next(iter(ratings)) if len(ratings) == 1 else None
        entries, undetected = [], defaultdict(list)
        for row, own in zip(rows, sources, strict=True):
            name, factor = self._marked(row["pollutant_id"]), factor_text(row)
            if row["is_nothing"] and factor == _UNDETECTED:
                undetected[_see(own - shared)].append(name)
            else:
                marks = [None if rating else row["rating"], _listed(own - shared)]
                entries.append(_Entry(name, factor, " ".join(filter(None, marks))))
        heading = [scope and f"For {scope}.", f"{basis}.", rating and f"Rated {rating}.", _see(shared)]
        lines = (f"Not detected, and counted as zero: {'; '.join(own)}. {see}" for see, own in undetected.items())
        return _Group(" ".join(filter(None, heading)), tuple(entries), tuple(map(str.strip, lines)))

    def _counted(self, name: str, measured: list[Row]) -> _Group:
        files = some(sorted({file for row in measured for file in row["files"]}))
        source = self._cited(f"{files}. The auditors' file has each value, in the table emission_lines.")
        heading = f"{method_words(row['method'] for row in measured).capitalize()}. {_see(source)}"
        return _Group(heading, (_Entry(self._marked(name), f"{len(measured):,} values", ""),))

    def of_unit(self, rows: list[Row]) -> tuple[_Group, ...]:
        materials, months = ({each for row in rows for each in row[part]} for part in ("materials", "months"))
        alike, last = defaultdict(list), []
        rows = sorted(rows, key=lambda row: (self.record.names.order(row["pollutant_id"]), row["pollutant_id"]))
        for name, found in groupby(rows, lambda row: row["pollutant_id"]):
            own = list(found)
            if name == "HAP" and all(row["factor_basis"] == "sum_of_species" for row in own):
                if notes := self._cited(*(row["factor_note"] for row in own)):
                    last.append(_Group(f"Total HAP is the sum of its species. {_see(notes)}", ()))
                continue
            measured = [row for row in own if row["factor_basis"] in ("measurement", "sum_of_species")]
            if len(measured) > _MOST_FACTORS:
                own = [row for row in own if row["factor_basis"] not in ("measurement", "sum_of_species")]
                last.append(self._counted(name, measured))
            for row in own:
                scope = [some(sorted(each or "rows with no material" for each in row["materials"]))] * (
                    set(row["materials"]) != materials and row["factor_basis"] != "measurement"
                )
                scope += [month_spans(row["months"])] * (set(row["months"]) != months)
                alike[", ".join(scope), _basis(row)].append(row)
        whole = "all materials and months" * any(scope for scope, _ in alike)
        groups = [*(self._group(scope or whole, basis, own) for (scope, basis), own in alike.items()), *last]
        # A factor that stands alone comes first, or it would seem to fall under the heading of the list above it.
        return tuple(sorted(groups, key=lambda each: not each.is_single))


def _write(sheet: PrintedSheet, group: _Group) -> None:
    """Short factors stand abreast, and read down each column."""
    if group.is_single:
        [(name, factor, marks)] = group.entries
        sheet.row([name, f"{factor} {marks}".strip() + f". {group.heading}"], spans=_ACROSS)
        return
    short = [each for each in group.entries if len(each.factor) <= _LONGEST_ABREAST]
    depth = -(-len(short) // _ABREAST)
    sheet.keep(1 + min(depth, 12) if short else 1 + bool(group.entries or group.undetected))
    sheet.line(group.heading, "basis")
    for at in range(depth):
        cells = [cell for entry in short[at::depth] for cell in entry]
        sheet.row([*cells, *[None] * (_ABREAST * len(_WIDTHS) - len(cells))])
    for entry in (each for each in group.entries if len(each.factor) > _LONGEST_ABREAST):
        sheet.row([entry.name, f"{entry.factor}  {entry.marks}".strip()], spans=_ACROSS)
    for text in group.undetected:
        sheet.line(text, "row")


def factors(record: Record, sheet: PrintedSheet) -> None:
    reader, units = _Factors(record), defaultdict(list)
    for unit_id, own in groupby(record.read("factors"), lambda row: row["unit_id"]):
        units[reader.of_unit(list(own))].append(record.unit(unit_id))
    note = (
        "Each as its source prints it; a factor in kg/kg is the same in lb/lb. Total HAP is the sum of its species, "
        "unless it has a factor here; † marks a species that is not a HAP. Beside a factor, a letter is its rating, "
        "from A (excellent) to E (poor), and a number in brackets is one of the sources and notes below."
    )
    sheet.columns(_WIDTHS * _ABREAST)
    sheet.title("Emission factors", note * bool(units))
    if units:
        sheet.header(["Pollutant", "Factor", "Note"] * _ABREAST)
    for groups, names in units.items():
        sheet.band(", ".join(names), some(names, 3), rows=1)
        for group in groups:
            _write(sheet, group)
    if not units:
        sheet.line("None: nothing was reported.")
        return
    sheet.columns((4, 132))
    sheet.title("Sources of the factors, and notes on them")
    sheet.table(["No.", "Source or note"], reader.sources())
