"""Tables and sections whose title, tab or heading suggests that they are no throughput: a budget, scrap, an example."""

import re

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out, live
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.words import NEVER_THROUGHPUT, Hint, Role
from plant_feeds.layout.steps.double_counts.overlaps import SUMMARY, unit_month
from plant_feeds.layout.tables.model import Table
from schemas.problems import quoted

_HARMLESS_IN_A_TITLE = {Role.TO_DATE, Role.TOTAL, Role.OTHER, Role.READING, Role.CHANGE, Role.STOCK}
_LONGEST_SUBJECT = 3
"""A title with more words than this that mean nothing here is a sentence, and `remarks` weighs it."""
_A_FIGURE = re.compile(r"[:=] ?\d[\d,]*\.\d|[:=] ?[\d,]+ (?:tons|tpy|lb|kg)")
_BESIDE_THROUGHPUT = {Role.EMISSION, Role.MONEY, Role.TIME, Role.STOCK}


def _suspicion(figure: Figure, accounted_for: set[Role]) -> tuple[Role, Label] | None:
    """What a heading, title or tab suggests that the figure is, unless the table's own labels account for that."""
    context = figure.table.context
    is_vouched = any(label.hints & {Hint.QUANTITY, Hint.ACTUAL} for label in figure.own_labels)
    for label in (*figure.row.headings, *context.titles, *filter(None, [context.file_name])):
        roles = label.roles - accounted_for - ({Role.PER_DAY} if figure.day else set())
        roles &= {Role.PLAN, Role.SAMPLE} if label is context.file_name else roles
        roles -= _BESIDE_THROUGHPUT if is_vouched or Hint.QUANTITY in label.hints else set()
        is_about_both = (
            Hint.BOTH in label.hints and (label.says_quantity or label.processes or label.unknown) and not label.measure
        )
        states_a_figure = any(word.isdigit() and len(word) > 1 for word in label.unknown) and Role.TO_DATE not in roles
        states_a_figure |= bool(_A_FIGURE.search(label.text)) and not label.period
        role = next((each for each in (*NEVER_THROUGHPUT, Role.PER_DAY, Role.TOTAL) if each in roles), None)
        if role and not (
            Hint.ACTUAL in label.hints or is_about_both or states_a_figure or len(label.unknown) > _LONGEST_SUBJECT
        ):
            return role, label
    return None


def _is_general(role: Role, label: Label) -> bool:
    """Whether it heads many a table of plain monthly figures too."""
    if role is Role.RATE:
        return not label.measure
    return role in _HARMLESS_IN_A_TITLE or (role is Role.EMISSION and Hint.POLLUTANT not in label.hints)


def _has_telling_title(table: Table) -> bool:
    headings = (label for own in {row.headings for row in table.rows} for label in own)
    return any(label and label.roles for label in (*headings, *table.context.titles, table.context.file_name))


def settle_titles(figures: list[Figure], asker: Asker) -> None:
    """A title may be about the whole workbook, so it rules a table out only where the file has other figures."""
    if not any(_has_telling_title(table) for table in {each.table for each in figures}):
        return
    suspects: dict[tuple[Table, Role, Label], list[Figure]] = {}
    plain, likely = set(), set()
    for table, own in grouped(live(figures), lambda each: each.table).items():
        roles = {role for column in table.figure_columns for role in column.roles} | {
            role for row in table.rows for role in row.roles
        }
        for section in grouped(own, lambda each: (each.row.headings, each.column, each.row.metric)).values():
            covered = {unit_month(each) for each in filled(section) if each.is_placed}
            if suspicion := _suspicion(section[0], roles):
                suspects.setdefault((table, *suspicion), []).extend(section)
            plain |= set() if suspicion else covered
            likely |= covered if not suspicion or _is_general(*suspicion) else set()
    for (table, role, label), own in suspects.items():
        is_general, placed = _is_general(role, label), [each for each in filled(own) if each.is_placed]
        others = plain if is_general else likely
        is_section = label not in table.context.titles and label is not table.context.file_name
        if role is Role.TOTAL:
            leave_out([each for each in own if not each.is_placed and plain], SUMMARY)
        elif any(unit_month(each) in others for each in placed) or (
            others and (not placed or (role is Role.SAMPLE and not table.has_own_names))
        ):
            leave_out(own, f"{role.value}, under {quoted(label.text)}")
        elif not is_general or (is_section and others):
            _ask_if_real(role, label, own, asker)


def _ask_if_real(role: Role, label: Label, figures: list[Figure], asker: Asker) -> None:
    options = {"count": "They are the real throughput.", LEAVE_OUT: f"They are {role.value}."}
    text = f"{quoted(label.text)} suggests that these figures are {role.value}. Are they the real throughput?"
    if asker.ask(Question("not_throughput", f"figures under {label.rest}", text, options), figures) == LEAVE_OUT:
        leave_out(figures, f"{role.value}, as answered")
