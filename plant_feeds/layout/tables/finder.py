"""Finds a file's tables and reads their labels. Nothing here depends on an answer."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.values import Kind
from plant_feeds.layout.tables.columns import read_columns
from plant_feeds.layout.tables.context import caption_labels, context_of, path_labels
from plant_feeds.layout.tables.lines import Line, Shape, read_lines, with_pairs_split
from plant_feeds.layout.tables.model import Table
from plant_feeds.layout.tables.outline import apply_outline
from plant_feeds.layout.tables.regions import Region, RegionFinder
from plant_feeds.layout.tables.row_roles import finish_rows
from plant_feeds.layout.tables.rows import read_rows
from plant_feeds.reading import limits
from plant_feeds.reading.values.dates import month_number
from plant_feeds.registry.model import Registry
from schemas.sheets import Sheet, cell_text

_LONGEST_COVER = 40


def _continues(region: Region, earlier: Region) -> bool:
    """A report may put each page on a sheet of its own, and its header only on the first."""
    first, last = (next(line for line in each.body if line.shape is Shape.FIGURES) for each in (region, earlier))
    return not region.header and bool(earlier.header) and len(first.kinds) > 2 and first.kinds == last.kinds


class TableFinder:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._reader = lru_cache(maxsize=64)(lambda plants: LabelReader(registry, plants))
        self.plants_in = lru_cache(maxsize=4096)(self._plants_in)

    def _plants_in(self, path: str) -> frozenset[str]:
        """The plants that a path names."""
        return frozenset(label.plant for label in path_labels(path, self._reader(frozenset())) if label.plant)

    def label(self, text: str) -> Label:
        return self._reader(frozenset()).read(text)

    def says_quantity(self, header: str) -> bool:
        label = self.label(header)
        return label.says_quantity and not label.roles

    def _plants(self, path: str, sheet: Sheet, cover: Iterable[Line] = ()) -> frozenset[str]:
        """The plants that a sheet may be about, so that other plants' names for machines do not get in the way."""
        anyone = self._reader(frozenset())
        leading = {cell for row in sheet.rows for cell in row[:6]}
        texts = {cell_text(cell) for cell in leading if cell != "" and not isinstance(cell, float)}
        texts |= {cell_text(cell) for row in sheet.rows[:20] for cell in row}
        named = {name.means for text in texts for name in anyone.names.exactly(text) if name.kind == "plant"}
        named |= {
            anyone.names.plants[each.casefold()]
            for each in texts
            if each.isupper() and not month_number(each) and each.casefold() in anyone.names.plants
        }
        top = read_lines(sheet, range(min(len(sheet.rows), 12)), range(30), anyone)
        labels: list[Label] = []
        for line in (*top, *cover):
            if line.shape is Shape.CAPTION or len(line.cells) < 5:
                labels += caption_labels(line, anyone)
            else:
                labels += [anyone.read(line.text(at)) for at in line.having(Kind.TEXT)]
        labels += [*path_labels(path, anyone), *path_labels(f"{sheet.name or ''}.tab", anyone)[:1]]
        return frozenset(named | {label.plant for label in labels if label.plant} or self._registry.plant_units)

    def find(self, path: str, sheets: Sequence[Sheet]) -> tuple[list[Table], list[tuple[Sheet, Line]]]:
        """The tables, and the lines of the sheets that have none."""
        found: list[tuple[list[Region], LabelReader]] = []
        loose: list[tuple[Sheet, Line]] = []
        for sheet in map(with_pairs_split, sheets):
            reader = self._reader(self._plants(path, sheet, [line for _, line in loose[:_LONGEST_COVER]]))
            width = max(map(len, sheet.rows), default=0)
            regions, lines = RegionFinder(sheet, reader).find(range(len(sheet.rows)), range(width))
            loose += [(sheet, line) for line in lines]
            if regions and found and _continues(regions[0], earlier := found[-1][0][-1]):
                regions[0].header, regions[0].header_sheet = earlier.header, earlier.header_sheet or earlier.sheet
                regions[0].titles = regions[0].titles or earlier.titles
            found += [(regions, reader)] if regions else []
        cover = [line for _, line in loose if line.shape is Shape.CAPTION][:_LONGEST_COVER]
        tables: list[Table] = []
        for regions, reader in found:
            for index, region in enumerate(regions):
                label_columns, figure_columns = read_columns(region, reader)
                if len(figure_columns) * len(region.body) > limits.ROWS:
                    raise limits.too_large(f"A table has over {limits.ROWS:,} figures.")
                context = context_of(region, regions[:index], cover, label_columns, path, reader)
                table = Table(region, reader, context, label_columns, figure_columns)
                table.rows = apply_outline(table, read_rows(table))
                finish_rows(table, table.rows)
                tables.append(table)
        return tables, loose
