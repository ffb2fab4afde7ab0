"""The labels that stand round a table: titles, `label: value` lines, and the names of the tab, file and folder."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from plant_feeds.layout.labels.fields import field_of
from plant_feeds.layout.labels.label import Label, LabelReader
from plant_feeds.layout.labels.periods import last_day, read_axis
from plant_feeds.layout.labels.tokens import runs, tidy
from plant_feeds.layout.labels.words import ABOUT_THE_SHEET, Hint
from plant_feeds.layout.tables.lines import Line
from plant_feeds.layout.tables.model import Column, Context
from plant_feeds.layout.tables.regions import Region
from schemas.text import id_key

_GAP = re.compile(r"(?<![:\s])(?:\s{2,}|\s*[|;\n]\s*)")
_LONGEST_TITLE = 16
_OF_A_PERSON = re.compile(r"(?i)from|to|cc|attn|name|operator|(?:\w+ )?(?:manager|supervisor|engineer|by)")
_UNNAMED_TAB = re.compile(r"(?i)(sheet|tabelle|feuil|hoja|foglio|planilha|page|table|s) ?\d*")


def _statements(line: Line, reader: LabelReader) -> Iterator[str]:
    """A line's separate statements, each `label: value` pair as one."""
    texts = [part for text in line.texts for part in _GAP.split(text) if part]
    while texts:
        text = texts.pop(0)
        is_name = (
            ":" not in text and len(text) < 25 and (field_of(text, reader) or reader.read(text).is_about_the_sheet)
        )
        if texts and not texts[0].endswith(":") and (text.endswith(":") or (is_name and len(line.cells) % 2 == 0)):
            text = f"{text.rstrip(': ')}: {texts.pop(0)}"
        text = tidy(text)
        starts = [run[0].start for run in runs(text[:300], 3) if tuple(each.key for each in run) in ABOUT_THE_SHEET]
        cut = min(starts, default=0)
        is_apart = cut > 12 and not text[:cut].rstrip().lower().endswith(("date", "last"))
        yield from [text[:cut], text[cut:]] if is_apart else [text]


def _as_a_period(label: Label, is_stated: bool) -> Label:
    """A lone date is likelier the day of writing, unless it begins or ends a month."""
    day = label.period and label.period.full_date
    if label.period and day:
        is_edge = day.day == 1 or day == last_day(day)
        return replace(label, period=replace(label.period, day=None) if is_edge or is_stated else None)
    return label


def caption_labels(line: Line, reader: LabelReader) -> list[Label]:
    labels = []
    for text in _statements(line, reader):
        name, _, value = (part.strip() for part in text.partition(":"))
        label, field = reader.read(text), field_of(name, reader) if value and len(name) < 30 else None
        if label.is_about_the_sheet and not (field == "plant" or reader.read(name).rest.lower() == "for"):
            label = Label(text, is_about_the_sheet=True)
        elif value and _OF_A_PERSON.fullmatch(name) and not (label.period and label.period.year):
            label = Label(text, plant=label.plant if name.lower() == "from" else None)
        elif field in ("year", "month", "date"):
            stated = read_axis([value], field, reader.country, None).get(value) or label.period
            label = Label(text, period=stated)
            label = label if field == "date" and "date" not in name.lower() else _as_a_period(label, field != "date")
        elif field in ("plant", "unit", "material", "process", "measure"):
            own = reader.read(value)
            label = replace(
                own,
                text=text,
                roles=frozenset(),
                plant=reader.names.plants.get(id_key(value)) or reader.plant_in(own) if field == "plant" else own.plant,
            )
        elif len(text.split()) > _LONGEST_TITLE or text.lower().startswith(("note", "*")):
            is_general = Hint.FILLER in label.hints and not label.roles and not label.places
            label = Label(text, measure=label.measure, scale=label.scale) if is_general else Label(text)
        else:
            label = _as_a_period(replace(label, plant=label.plant or _plant_at_an_end(text, reader)), False)
        labels.append(label)
    return labels


def _plant_at_an_end(text: str, reader: LabelReader) -> str | None:
    """As in `Acme Rubber - Akron Plant`, where the registry has `Akron Mixing`."""
    parts = [
        part for part in re.split(r" [-\u2013\u2014] |, ", text) if re.search(r"(?i)\b(plant|facility|site)$", part)
    ]
    return next(filter(None, (reader.plant_in(reader.read(part)) for part in parts)), None)


def _of_lines(lines: Iterable[Line], reader: LabelReader) -> list[Label]:
    return [label for line in lines for label in caption_labels(line, reader)]


def _named(text: str, reader: LabelReader) -> Label:
    label = reader.read(text)
    if not label.period and re.fullmatch(r"\d\d[-.]\d\d", text) and 0 < int(text[:2]) < 13 < 19 < int(text[3:]):
        label = reader.read(f"{text[:2]}/20{text[3:]}")
    return replace(label, plant=reader.plant_in(label), is_about_the_sheet=False)


def path_labels(path: str, reader: LabelReader) -> list[Label]:
    """The file's name, then its folders outwards."""
    file = PurePosixPath(path)
    folders = [name for name in reversed(file.parts[:-1]) if name != "feeds"]
    labels = [_as_a_period(_named(name, reader), False) for name in (file.stem, *folders)]
    for at, name in enumerate(folders, 1):
        labels[at] = replace(labels[at], plant=labels[at].plant or reader.names.plants.get(id_key(name)))
    if plant := reader.registry.plant_of_file(path):
        labels = [replace(each, plant=None) for each in labels] + [Label(path, plant=plant)]
    return labels


def _is_own_title(region: Region, line: Line) -> bool:
    """Whether the last of a sheet's first titles is about its first table alone."""
    top = (region.header or region.body)[0].row
    return line is region.titles[-1] and (
        (len(region.titles) > 1 and line.row > region.titles[-2].row + 1) or line.row + 1 == top
    )


def context_of(
    region: Region, earlier: list[Region], cover: list[Line], corner: list[Column], path: str, reader: LabelReader
) -> Context:
    """`earlier` are the sheet's tables before this one, and `cover` the lines of sheets that have no table."""
    titles = _of_lines(reversed(region.titles), reader)
    titles += [
        label
        for column in corner
        for label in column.labels
        if (label.period or label.measure or label.units or label.scale > 1 or label.plant)
        and not (label.units and column.field in ("unit", "process"))
        and not label.roles
    ]
    name = region.sheet.name
    tab = _named(name, reader) if name and not _UNNAMED_TAB.fullmatch(name) else None
    file_name, *folders = path_labels(path, reader)
    shared = [line for each in earlier[:1] for line in each.titles if not (region.titles and _is_own_title(each, line))]
    footnotes = [
        Label(label.text, measure=label.measure, scale=label.scale)
        for label in (*_of_lines(region.asides[-8:], reader), *map(reader.read, region.sheet.captions))
        if not (label.roles or label.places)
    ]
    covering = [replace(label, units={}, processes=frozenset(), material=None) for label in _of_lines(cover, reader)]
    return Context(
        titles=[*titles, *filter(None, [tab])],
        inherited=_of_lines((line for each in reversed(earlier) for line in reversed(each.titles)), reader),
        outer=[
            *_of_lines(reversed(shared), reader),
            *footnotes,
            file_name,
            *(each for each in covering if not each.roles),
        ],
        folders=folders,
        tab=tab,
        file_name=file_name,
    )
