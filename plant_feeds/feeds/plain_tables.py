"""The fast path: a plain table in the documented columns, in which the layout step would find nothing to ask."""

from collections import defaultdict
from datetime import date
from pathlib import PurePosixPath
from statistics import median
from typing import Any

from plant_feeds.layout.answers.other_layouts import FormInUse
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.amounts.running import only_rises
from plant_feeds.layout.steps.dates.date_checks import days_look_like_years, look_swapped, odd_one_out, shifted_to
from plant_feeds.layout.steps.dates.out_of_time import current_month
from plant_feeds.layout.steps.double_counts.unnamed_totals import sum_among
from plant_feeds.layout.steps.doubts.jumps import FAR, FAR_BELOW
from plant_feeds.layout.tables.finder import TableFinder
from plant_feeds.layout.tables.model import are_own_names
from plant_feeds.reading.tables.blocks import Block
from plant_feeds.reading.tables.headers import DAY, YEAR
from plant_feeds.reading.tables.non_data import says_total
from plant_feeds.reading.tables.table_file import TableFile
from plant_feeds.reading.values.dates import parse_day
from plant_feeds.registry.model import Registry
from schemas.sheets import cell_text
from schemas.tables.feeds import Throughput

_SHIFTED_CELLS = {"too_many_cells", "unclosed_quote", "row_above_header"}
# What the layout step can read, or ask about, and a plain table cannot hold.
_ANSWERABLE = {
    *("unknown_id", "ambiguous_process", "unknown_unit_of_measure", "ambiguous_unit"),
    *("ambiguous_number", "ambiguous_date", "future_month", "outside_life"),
}


def _has_own_names(block: Block) -> bool:
    return are_own_names(cell_text(block.header.cells[at]) for at in block.header.positions.values())


def forms_in(file: TableFile) -> list[FormInUse]:
    """What the layout step would call the forms of the file's plain tables."""
    return [
        (
            tuple(filter(None, (" ".join(cell_text(cell).split()) for cell in block.header.cells))),
            sorted(filter(None, set(block.columns["plant_id"]))),
        )
        for block in file.blocks
        if block.row_type is Throughput
    ]


def is_qualified(file: TableFile, finder: TableFinder) -> bool:
    """Whether the name of the file or a tab, such as `Budget` or `in thousands`, may bear on a plain table."""
    names = [PurePosixPath(file.path).stem, *(block.sheet.name or "" for block in file.blocks)]
    is_foreign = not any(map(_has_own_names, file.blocks))
    return any(each.scale > 1 or (is_foreign and each.roles - {Role.TOTAL}) for each in map(finder.label, names))


def is_plainly_wrong(file: TableFile) -> bool:
    """A bad cell under the documented names needs mending, and so does a row that a stray separator has shifted."""
    codes = {each.code for each in file.findings}
    for block in file.blocks:
        own = {each.code for problems in block.problems.values() for each in problems}
        is_bare = len(file.blocks) == 1 and _has_own_names(block) and not (block.header.unused or block.sheet.looks)
        if is_bare and own - _ANSWERABLE and not block.skipped:
            return True
        codes |= own
    return bool(codes & _SHIFTED_CELLS)


def _quantities_by(block: Block, *names: str) -> dict[Any, list[float]]:
    found = defaultdict(list)
    keys = zip(*(block.columns[name] for name in names), strict=True)
    for key, quantity in zip(keys, block.columns["quantity"], strict=True):
        found[key].append(quantity)
    return found


def _has_odd_dates(block: Block, registry: Registry, is_own: bool) -> bool:
    at = block.header.positions["month"]
    cells = {block.sheet.rows[number - 1][at] for number in block.numbers}
    written = {cell: day for cell in cells if isinstance(day := parse_day(cell), date)}
    days, countries = list(written.values()), {registry.country_of(each) for each in set(block.columns["plant_id"])}
    if len({type(cell) for cell in cells}) > 1 or look_swapped(days) or (days and days_look_like_years(days)):
        return True
    if any(shifted_to(cell, day, country) for cell, day in written.items() for country in countries):
        return True
    return not is_own and bool(odd_one_out(block.columns["month"]))


def _has_odd_repeats(block: Block, is_own: bool) -> bool:
    columns = block.columns
    streams = set(zip(*(columns[name] for name in ("plant_id", "month", "unit_id", "material_id")), strict=True))
    if len(streams) == len(block.numbers) and (None not in columns["material_id"] or not any(columns["material_id"])):
        return False
    if any(map(says_total, filter(None, set(columns["note"])))):
        return True
    is_rare = len(block.numbers) < len(streams) * 3.5 or len(set(columns["revision"])) > 1
    by_unit = _quantities_by(block, "plant_id", "month", "unit_id").values()
    return (is_rare and not is_own) or any(sum_among(each) is not None for each in by_unit)


def _is_uneven(series: list[float]) -> bool:
    usual = median(series)
    return len(series) > 3 and any(each and not usual / FAR_BELOW < each < usual * FAR for each in series)


def is_plain(file: TableFile, registry: Registry, received_on: date | None) -> bool:
    blocks = [block for block in file.blocks if block.row_type is Throughput]
    if len(blocks) != 1 or any(each.is_error for each in file.findings) or len(file.skipped) > len(file.blocks):
        return False
    [block] = blocks
    header, sheet, columns = block.header, block.sheet, block.columns
    has_more = header.unused or "" in map(cell_text, header.cells) or {YEAR, DAY} & header.positions.keys()
    if has_more or block.problems or block.skipped or sheet.looks or sheet.captions:
        return False
    if (
        received_on
        and max(columns["month"], default=date.min) >= current_month(received_on)
        and 0 in columns["quantity"]
    ):
        return False
    named = {name: cell_text(header.cells[at]) == name for name, at in header.positions.items()}
    is_own = _has_own_names(block)
    if _has_odd_dates(block, registry, is_own) or _has_odd_repeats(block, is_own):
        return False
    if not is_own and any(columns["note"]):
        return False
    series = () if all(named.values()) else _quantities_by(block, "plant_id", "unit_id", "material_id").values()
    if not named["quantity"] and any(map(_is_uneven, series)):
        return False
    return not any(only_rises(each) or only_rises(each[::-1]) or only_rises(each[-6:]) for each in series)
