"""Checks a workbook that was sent back, and works out the files that it would become. Nothing is written."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from plant_feeds.registry.model import content_of
from rubber_pipelines.company import Company
from rubber_pipelines.setup import guide
from rubber_pipelines.setup.merging import Merged, RowChange, changes, merge
from rubber_pipelines.setup.sent import read_sent
from rubber_pipelines.setup.state import State
from schemas.problems import Finding, quoted, some
from schemas.tables.common import InputRow
from schemas.tables.registry import REGISTRY_ROWS
from schemas.text import name_key

_ORDER = {name_key(row_type.table.name): at for at, row_type in enumerate(REGISTRY_ROWS)}
_INTERPRETED = ("country", "process", "variant", "kind", "target", "period")


@dataclass
class Review:
    token: str
    """Stands for the registry that the workbook was checked against."""
    problems: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    changes: list[RowChange] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    written: dict[str, bytes] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    """Tables in another format or under another spelling, whose place a written file takes."""

    @property
    def can_apply(self) -> bool:
        return bool(self.written) and not self.problems


def _in_the_workbook(finding: Finding, name: str, merged: dict[type[InputRow], Merged]) -> Finding:
    """Says so where the row at fault is not as the sender saw it."""
    message = finding.message
    for row_type, each in merged.items():
        table = row_type.table.name
        is_own = finding.source_file == name and name_key(finding.source_sheet or "") == name_key(table)
        if is_own and finding.source_row in each.theirs:
            message += (
                " This row is as someone else left it after your download: download the workbook again to see it."
            )
    return replace(finding, message=message)


def _readings(state: State, review: Review) -> Iterator[str]:
    """The trade's words in new and changed rows, with what each was taken for."""
    touched = {(each.sheet, each.row) for each in review.changes}
    for row_type, grid in state.grids.items():
        lines = {line.number: line.texts for line in grid.lines if (grid.name, line.number) in touched}
        for row in state.examined.registry.rows(row_type):
            for name in _INTERPRETED:
                typed, taken = lines.get(row.source_row or 0, {}).get(name), getattr(row, name, None)
                if typed and taken and name_key(typed) != name_key(taken):
                    yield f"{quoted(typed)} as {taken}"


def _plan_files(review: Review, current: State, checked: State, tables: list[type[InputRow]]) -> None:
    """What is written must load, and say what the sheets said."""
    for row_type in tables:
        path, old = f"registry/{row_type.table.name}.csv", current.examined.tables.get(row_type)
        review.written[path] = checked.grids[row_type].as_csv(current.grids[row_type])
        if old and old.path != path:
            review.removed.append(old.path)
            review.notes.append(f"{path} takes the place of {old.path}, which is kept in registry/.replaced.")
    after = current.with_files(review.written, review.removed)
    review.problems += [each for each in after.examined.findings if each.is_error]
    for row_type in () if review.problems else REGISTRY_ROWS:
        wanted, got = (sorted(map(content_of, each.examined.registry.rows(row_type))) for each in (checked, after))
        if wanted != got:
            message = "This sheet would read differently once saved. Write its numbers and months plainly, like 1234.5."
            review.problems.append(Finding(code="not_portable", source_sheet=row_type.table.name, message=message))


def review_workbook(company: Company, name: str, content: bytes) -> Review:
    """`name` is only for the messages. A table that has no sheet in the workbook stays as it is."""
    current = State.of(company)
    sent = read_sent(name, content, guide.compound_labels(current.library))
    review, checked = Review(current.token), current.with_sheets(name, sent.sheets)
    findings, merged = list(sent.findings), {}
    for row_type, sheet in sent.sheets.items():
        now = current.grids[row_type]
        origin = now.digests() if sent.origin is None else sent.origin.get(now.name, {})
        merged[row_type] = merge(checked.grids[row_type], now, origin)
        for row, what in merged[row_type].conflicts:
            message = f"{what} Download the workbook again, and make your change there."
            findings.append(
                Finding(
                    code="changed_since", source_file=name, source_sheet=sheet.name, source_row=row, message=message
                )
            )
    if sent.origin is None and any(grid.lines for grid in current.grids.values()):
        review.notes.append("This workbook was not downloaded here, so each of its sheets replaces its table whole.")
    if kept := {row_type: each for row_type, each in merged.items() if each.grid != checked.grids[row_type]}:
        rows = "; ".join(f"{each.grid.name}: {some(each.kept) or 'its titles'}" for each in kept.values())
        review.notes.append(f"The set-up has changed since this workbook was downloaded. Those changes stay ({rows}).")
        # Rendering a sheet anew mends its header and gives its stray cells a heading, which the sender must still see.
        findings += [each for each in checked.examined.findings if each.code in ("no_heading", "ambiguous_header")]
        joined = {row_type: each.grid.as_sheet(sent.sheets[row_type].name) for row_type, each in kept.items()}
        checked = current.with_sheets(name, sent.sheets | joined)
    findings = [_in_the_workbook(each, name, merged) for each in dict.fromkeys([*findings, *checked.examined.findings])]
    findings.sort(key=lambda each: (_ORDER.get(name_key(each.source_sheet or ""), -1), each.source_row or 0))
    review.problems = [each for each in findings if each.is_error]
    review.warnings = [each for each in findings if not each.is_error]
    tables = [each for each in REGISTRY_ROWS if checked.grids[each].digests() != current.grids[each].digests()]
    review.changes = [change for each in tables for change in changes(current.grids[each], checked.grids[each])]
    if not review.problems and (readings := list(dict.fromkeys(_readings(checked, review)))):
        review.notes.append(f"Read {some(readings, 40)}.")
    if not review.problems:
        _plan_files(review, current, checked, tables)
    if not (tables or review.problems):
        review.notes.append("The workbook says what is set up already. There is nothing to apply.")
    return review
