"""Reads a table's header: which columns hold labels and which hold figures, and what stands over each."""

from collections import Counter

from plant_feeds.layout.labels.fields import documented, field_of
from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.periods import joined, read_axis
from plant_feeds.layout.labels.values import Kind
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.column_kinds import field_by_content, numbers_are_labels
from plant_feeds.layout.tables.lines import Line, heading_field
from plant_feeds.layout.tables.model import Column, column_letters
from plant_feeds.layout.tables.regions import Region
from schemas.processes import GAS_COMBUSTION
from schemas.sheets import MergedCell, cell_text

_SAMPLE = 400


def _row_of_labels(region: Region, line: Line, reader: LabelReader) -> dict[int, Label]:
    """One row of the header, with merged cells spread."""
    cells = (region.header_sheet or region.sheet).rows[line.row]
    numbers = [line.text(at) for at in line.having(Kind.NUMBER)]
    counts = heading_field(numbers, reader) if numbers else None
    is_months = counts == "date" and len(numbers) <= 12 and any("month" in text.lower() for text in line.texts[:1])
    wanted = "month" if is_months else counts
    periods = read_axis(list(line.cells.values()), wanted, reader.country, region.sheet.delimiter)
    labels = {}
    for at in region.columns[: max(0, len(cells) - region.columns.start)]:
        cell = cells[at]
        cell = cell.value if isinstance(cell, MergedCell) else line.cells.get(at, "")
        if text := cell_text(cell):
            is_period = cell in periods and not (reader.names.exactly(text) or Role.TO_DATE in reader.read(text).roles)
            labels[at] = Label(text, period=periods[cell]) if is_period else reader.read(text)
    return labels


def _carries(upper: Label, lower: Label, is_repeated: bool) -> bool:
    """Whether a label of an upper row also stands over the next column, whose cell in that row is empty."""
    is_same_kind = (upper.names_a_source and lower.names_a_source and upper.units) or (
        upper.material and lower.material
    )
    return not is_same_kind and (is_repeated or bool(upper.places or lower.places))


def _header_labels(region: Region, reader: LabelReader, first_figure: int) -> dict[int, list[Label]]:
    rows = [_row_of_labels(region, line, reader) for line in region.header]
    lowest = rows[-1] if rows else {}
    repeats = Counter(label.text for label in lowest.values())
    for line, row in zip(region.header, rows[:-1], strict=False):
        is_merged = any(at not in line.cells and at - 1 in row for at in row if row[at] is row.get(at - 1))
        for at in sorted(lowest) if not is_merged else ():
            upper = row.get(at - 1)
            is_group = upper and (at > first_figure or upper.period)
            if at not in row and upper and is_group and _carries(upper, lowest[at], repeats[lowest[at].text] > 1):
                row[at] = upper
    stacks = {
        at: list({row[at].text: row[at] for row in reversed(rows) if at in row}.values()) for at in region.columns
    }
    for at, stack in stacks.items():
        # A header that is only wrapped, as in `Mixer` over `#1` or `Last` over `Month`, reads as one text.
        if len(stack) > 1 and not any(each.period and not each.rest for each in stack):
            whole = reader.read(" ".join(each.text for each in reversed(stack)))
            roles = frozenset().union(*(each.roles for each in stack))
            if (whole.units and not any(each.units for each in stack)) or whole.roles - roles:
                stacks[at] = [whole]
    return stacks


def _sum_up(column: Column) -> None:
    labels = column.labels
    periods = [label.period for label in labels if label.period]
    column.period = joined(periods) if periods else None
    column.roles = frozenset().union(*(label.roles for label in labels))
    if any(label.period and label.unknown[:1] in (("thru",), ("through",)) for label in labels):
        column.roles |= {Role.TO_DATE}
    if Role.EACH in column.roles and not column.roles & {Role.MONEY, Role.EMISSION, Role.TIME}:
        column.roles = frozenset({Role.EACH})
    column.metric = " ".join(label.rest for label in reversed(labels) if label.rest)
    places = [
        (
            label.plant,
            *label.units.items(),
            label.material,
            label.part,
            *([label.processes, label.name] * (not label.units)),
        )
        for label in labels
        if label.places and (label.text and not (label.period and not label.rest))
    ]
    column.place = (*places, *([column.period] if column.period else []))


def read_columns(region: Region, reader: LabelReader) -> tuple[list[Column], list[Column]]:
    """The columns of labels, and those of figures."""
    body = [line for line in region.body if len(line.cells) > 1 or line.having(Kind.NUMBER)]
    sample = body[:: max(1, len(body) // _SAMPLE)]
    used = {at for line in (*region.header, *region.body) for at in line.cells}
    first_figure = min(at for line in sample for at in (*line.having(Kind.NUMBER), region.columns.stop))
    stacks = _header_labels(region, reader, first_figure)
    label_columns, figure_columns = [], []
    for at in sorted(used):
        stack = stacks[at]
        lowest = stack[0] if stack else Label()
        column = Column(at, " ".join(each.text for each in reversed(stack)), stack)
        column.field, column.documented = field_of(lowest.text, reader), documented(lowest.text, reader)
        column.field = column.field or field_of(column.heading, reader)
        own = [line for line in sample if at in line.cells] or [line for line in region.body if at in line.cells]
        numbers = [line.text(at) for line in own if line.kinds[at] is Kind.NUMBER]
        words = sum(line.kinds[at] in (Kind.TEXT, Kind.DATE) for line in own)
        if numbers and len(numbers) >= words:
            is_figures = not numbers_are_labels(column.field, lowest, numbers, reader)
        else:
            is_expected = column.field == "quantity" or (column.field is None and at > first_figure)
            is_figures = is_expected and (
                not words or bool(numbers) or bool(lowest.period or lowest.measure or column.documented)
            )
            is_figures |= not words and bool(lowest.units or lowest.period or lowest.part)
        if is_figures:
            column.field = None
            _sum_up(column)
            figure_columns.append(column)
        else:
            cells = [line.cells[at] for line in own if line.kinds[at] is not Kind.STAND_IN]
            column.field = field_by_content(column.field, cells, reader)
            is_remark = column.field == "stub" and figure_columns and not field_of(column.heading, reader)
            column.field = None if is_remark and len(own) * 2 < len(sample) else column.field
            label_columns.append(column)
    if not any(each.field in ("unit", "process", "material", "stub") for each in label_columns):
        for column in [
            each for each in label_columns if each.field is None and figure_columns and each.at < figure_columns[0].at
        ][:1]:
            column.field = "stub"
    for column in [each for each in label_columns if each.field == "material"][1:]:
        column.field = "id"  # it only describes the first
    _tell_apart(figure_columns, any(each.field == "unit" for each in label_columns))
    return label_columns, figure_columns


def _tell_apart(columns: list[Column], rows_name_units: bool) -> None:
    """Among columns for machines or months, one that names neither stands for itself, and is no rival of the others."""
    kinds = {label.processes for column in columns if not column.roles - {Role.BATCHES} for label in column.labels} - {
        frozenset()
    }
    for column in columns:
        # A lone `Tires Cured` says what is counted; it is `Mixed` beside `Cured` that says where.
        is_placed = any(each.units or each.material or each.part or each.period or each.plant for each in column.labels)
        is_lone = len(kinds) < 2 and not any(each.unknown for each in column.labels)
        if not is_placed and frozenset({GAS_COMBUSTION}) not in kinds and (is_lone or rows_name_units):
            column.place = ()
    is_across = sum(bool(column.place) for column in columns) > 1
    seen: set[tuple[object, ...]] = set()
    for column in columns:
        is_name = any(label.unknown for label in column.labels) or column.roles == {Role.TOTAL}
        if not column.place and is_across and is_name:
            column.place = (column.at,)
        if (column.place, column.metric) in seen:
            column.metric = f"{column.metric} in column {column_letters(column.at)}".strip()
        seen.add((column.place, column.metric))
