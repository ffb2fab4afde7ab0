"""Joins a workbook's changes with those that others have made since it was downloaded, row by row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from rubber_pipelines.setup.grids import TITLES, Grid, Line
from schemas.problems import quoted


@dataclass(frozen=True)
class RowChange:
    sheet: str
    row: int | None
    """In the workbook. A row that is removed has none."""
    action: str
    subject: str
    detail: str

    def __str__(self) -> str:
        place = f"{self.sheet}, row {self.row}" if self.row else self.sheet
        return f"{place}: {self.subject} is {self.action}" + (f" ({self.detail})" if self.detail else "")


@dataclass
class Merged:
    grid: Grid
    kept: list[str] = field(default_factory=list)
    """The rows that others have added, changed or removed, and that stay as they left them."""
    theirs: set[int] = field(default_factory=set)
    """The numbers that those rows have in `grid`."""
    conflicts: list[tuple[int | None, str]] = field(default_factory=list)


def subject_of(grid: Grid, line: Line) -> str:
    texts = line.texts
    return " ".join(texts[name] for name in grid.key if name in texts) or quoted(next(iter(texts.values())))


def _said(grid: Grid, line: Line) -> str:
    return ", ".join(
        f"{grid.headings.get(name, name)} {text}" for name, text in line.texts.items() if name not in grid.key
    )


def _difference(grid: Grid, old: Line, new: Line) -> str:
    before, after = old.texts, new.texts
    return "; ".join(
        f"column {grid.headings.get(name) or name.strip('#0123456789')} from {before.get(name, 'blank')} to "
        f"{after.get(name, 'blank')}"
        for name in after | before
        if before.get(name) != after.get(name)
    )


def merge(sent: Grid, current: Grid, origin: Mapping[str, str]) -> Merged:
    mine, theirs = sent.digests(), current.digests()
    own, others = sent.by_key(), current.by_key()
    merged = Merged(replace(sent, headings=dict(sent.headings), lines=list(sent.lines)))
    end = max((line.number for line in sent.lines), default=len(sent.titles) + 1)
    for key in {**theirs, **mine}:
        if theirs.get(key) in (origin.get(key), mine.get(key)):
            continue
        if key == TITLES:
            if mine.get(key) == origin.get(key):
                merged.grid.titles = current.titles
            else:
                merged.conflicts.append((1, "The lines above the header were also changed since the download."))
            continue
        lines, now = own.get(key, []), others.get(key, [])
        subject = subject_of(sent, (lines or now)[0])
        if mine.get(key) != origin.get(key):
            what = f"now has {_said(current, now[0]) or 'nothing else'}" if now else "has been removed"
            message = f"This workbook {'changes' if lines else 'removes'} {subject}, which since the download {what}."
            merged.conflicts.append((lines[0].number if lines else None, message))
            continue
        numbers = [*(line.number for line in lines), *range(end + 1, end + 1 + len(now))][: len(now)]
        end = max([end, *numbers])
        merged.grid.lines = [each for each in merged.grid.lines if not any(each is line for line in lines)]
        merged.grid.lines += [Line(number, line.cells) for number, line in zip(numbers, now, strict=True)]
        filled = {name for line in now for name in line.cells}
        merged.grid.headings |= {name: current.headings[name] for name in filled - sent.headings.keys()}
        merged.kept.append(subject)
        merged.theirs.update(numbers)
    return merged


def changes(before: Grid, after: Grid) -> Iterator[RowChange]:
    old, new, name = before.by_key(), after.by_key(), after.name
    if before.digests().get(TITLES) != after.digests().get(TITLES):
        yield RowChange(name, 1, "changed", "the text above the header", "")
    for key in new | old:
        was, now = old.get(key, []), new.get(key, [])
        gone = [line for line in was if all(line.texts != each.texts for each in now)]
        come = [line for line in now if all(line.texts != each.texts for each in was)]
        for first, second in zip(gone, come, strict=False):
            yield RowChange(
                name, second.number, "changed", subject_of(after, second), _difference(after, first, second)
            )
        for line in come[len(gone) :]:
            yield RowChange(name, line.number, "added", subject_of(after, line), _said(after, line))
        for line in gone[len(come) :]:
            yield RowChange(name, None, "removed", subject_of(before, line), _said(before, line))
