"""Tells from a column's cells what it holds, since a header may be missing or may mislead."""

import re
from collections.abc import Callable, Sequence

from plant_feeds.layout.labels.fields import documented
from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.periods import read_axis
from plant_feeds.layout.labels.words import Hint, Role
from plant_feeds.layout.tables.lines import heading_field
from plant_feeds.reading.tables.non_data import says_total
from schemas.sheets import Cell, cell_text

DATED = ("year", "month", "date")
_COMPACT_DATE = re.compile(r"20[1-4]\d(0[1-9]|1[0-2])([0-3]\d)?")
_MOST_READ = 60
_MOST_METRICS = 8


def numbers_are_labels(field: str | None, header: Label, texts: Sequence[str], reader: LabelReader) -> bool:
    """Whether a column of numbers holds years, codes or the like. `field` is what its header suggests."""
    if not header.measure and len(set(texts)) > 2 and all(map(_COMPACT_DATE.fullmatch, texts)):
        return True
    if not header.measure and all(text.isdecimal() and len(text) > 10 for text in texts):
        return True
    if header.says_quantity or header.roles - {Role.MONTH_TO_DATE} or header.units or header.part or header.period:
        return False
    if field in DATED:
        is_mangled = field == "month" and all(re.match(r"20\d\d\.", each) for each in texts)
        return is_mangled or len(read_axis(texts, field, reader.country, None)) * 2 > len(set(texts))
    if not all(re.fullmatch(r"\d[\d.-]*" if field in ("id", "note") else r"\d+", text) for text in texts):
        return False
    is_known = sum(bool(reader.names.exactly(text)) for text in texts) * 2 > len(texts)
    is_short = all(len(text) < 3 for text in texts)
    if field in ("unit", "material", "process"):
        is_documented = documented(header.text, reader) and not header.processes
        return is_known or (is_short and not header.unknown) or bool(is_documented)
    if field is None:
        is_code = all(len(text) > 9 for text in texts) or (len(set(texts)) == 1 and re.match(r"0\d", texts[0]))
        return is_known or bool(is_code and header.unknown) or (not header.text and bool(heading_field(texts, reader)))
    return is_short if field == "part" else field not in ("measure", "quantity")


def _dated_field(named: str | None, cells: Sequence[Cell], reader: LabelReader) -> str | None:
    distinct = {cell for cell in cells if not says_total(cell)}
    periods = read_axis(cells, named, reader.country, None)
    found = [period for cell, period in periods.items() if not reader.names.exactly(cell_text(cell))]
    if found and named in DATED and len(found) * 2 >= len(distinct):
        return named
    if len(found) * 2 > len(distinct) and (len(distinct) > 1 or found[0].year or named is None):
        return "date" if any(each.day for each in found) else "month"
    return None


def _are_metrics(labels: Sequence[Label]) -> bool:
    """Neither a verdict that is Good on every row, nor remarks that differ by a number."""
    are_remarks = sum(any(map(str.isdigit, label.unknown)) for label in labels) > _MOST_METRICS
    return not are_remarks and [label.text.casefold() for label in labels] != ["good"]


def field_by_content(named: str | None, cells: Sequence[Cell], reader: LabelReader) -> str | None:
    """`stub` is a column whose rows are labelled with all sorts of things, as a form's or a pivot's are."""
    if named in ("note", "revision", "variant"):
        return named
    if dated := named != "plant" and _dated_field(named, cells, reader):
        return dated
    texts = list(dict.fromkeys(map(cell_text, cells)))[:_MOST_READ]
    if not (labels := [label for label in map(reader.read, texts) if Role.TOTAL not in label.roles]):
        return named

    def share(test: Callable[[Label], object]) -> float:
        return sum(bool(test(label)) for label in labels) / len(labels)

    units, materials = share(lambda each: each.units), share(lambda each: each.material)
    sources = share(lambda each: each.names_a_source and not each.material)
    says_more = share(lambda each: each.hints - {Hint.FILLER} or each.period or Role.PLAN in each.roles)
    if (
        named == "measure"
        or share(lambda each: (each.measure or each.container) and not (each.places or each.unknown)) > 0.5
    ):
        return "stub" if says_more else "unit" if sources else "measure"
    if named in DATED:
        return "stub" if sources or materials else "date" if named == "year" else named
    if named == "plant":
        return "stub" if units and not share(lambda each: each.plant) else named
    if named in ("unit", "process"):
        return "stub" if materials and (sources or not units) else named
    if named == "material":
        is_metric = not materials and share(lambda each: each.says_quantity) > 0.5
        return "stub" if is_metric or (materials and units) or (sources > 0.5 and not materials) else named
    if share(lambda each: each.plant and not each.unknown) == 1:
        return "plant"
    if materials > 0.5 and not sources:
        return "material"
    if named is None and share(lambda each: each.roles or each.says_quantity) > 0.6 and _are_metrics(labels):
        return "stub"
    return "stub" if named == "id" and units > 0.5 else None if named == "quantity" else named
