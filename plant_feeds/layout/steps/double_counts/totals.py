"""Leaves out totals, and uses them: one that agrees confirms its parts, and one that does not is a question."""

from collections.abc import Callable, Iterator, Sequence

from plant_feeds.layout.answers.questions import HOLD_BACK, Asker, Question, digest
from plant_feeds.layout.figures import Figure, cells, grouped, leave_out, live, number, roles_of
from plant_feeds.layout.labels.values import agrees
from plant_feeds.layout.labels.words import Role

_REACH = 20_000
_MOST_BREAKS = 60
_GROUPINGS: tuple[Callable[[Figure], object], ...] = (
    lambda each: None,
    lambda each: each.month and each.month.year,
    lambda each: each.month,
    lambda each: each.plant,
    lambda each: each.measure,
    lambda each: each.process,
    lambda each: each.unit,
    lambda each: each.material,
    lambda each: each.column.metric,
)


def _totals_a_column(figure: Figure) -> bool:
    if not (figure.roles or figure.row.roles):
        return False
    if Role.MONTH_TO_DATE in figure.column.roles:
        return Role.TOTAL in figure.row.roles
    return Role.TOTAL in figure.row.roles or (
        Role.TOTAL in figure.roles - figure.column.roles and not figure.column.period
    )


def _totals_a_row(figure: Figure) -> bool:
    if not (figure.roles or figure.column.roles):
        return False
    return Role.TOTAL in figure.column.roles or (Role.TOTAL in figure.roles and not _totals_a_column(figure))


def _same_kind(one: Figure, other: Figure) -> bool:
    if not (one.size and other.size):
        return (Role.BATCHES in one.roles) == (Role.BATCHES in other.roles)
    if one.size is other.size:
        return one.size.has_size
    return any(getattr(one.size, base) and getattr(other.size, base) for base in ("kg", "litres", "mmscf", "pieces"))


def _in_measure_of(total: Figure, part: Figure) -> float:
    if (
        total.value
        and total.size
        and part.size
        and total.size is not part.size
        and total.size != part.size
        and _same_kind(total, part)
    ):
        return part.amount * total.value / total.amount
    return part.value or 0


def _is_within(part: Figure, total: Figure, is_down: bool) -> bool:
    """Whether nothing in the total's own label rules the part out."""
    labels = list(total.row.labels.values()) if is_down else total.column.labels
    sources = [each for each in labels if each.names_a_source and part.unit]
    is_dated = bool(total.month and (total.row.periods if is_down else total.column.period))
    return (
        (not sources or any(part.unit in each.units.values() or part.process in each.processes for each in sources))
        and (part.material == total.material or not any(each.material for each in labels))
        and (part.month == total.month or not is_dated)
        and _same_kind(part, total)
    )


def runs_from(line: Sequence[Figure], at: int, is_down: bool) -> Iterator[list[Figure]]:
    """The figures before a place, and then those after it, as far as each total, heading or gap in turn."""
    is_total = _totals_a_column if is_down else _totals_a_row
    for others in (reversed(line[max(0, at - _REACH) : at]), line[at + 1 : at + _REACH]):
        run, previous, breaks = list[Figure](), line[at].row, 0
        for figure in others:
            is_apart = figure.row.headings != previous.headings or abs(figure.row.line.row - previous.line.row) > 1
            if run and (is_apart or is_total(figure)) and (breaks := breaks + 1) < _MOST_BREAKS:
                yield list(run)
            run += [] if is_total(figure) else [figure]
            previous = figure.row
        yield run


def _parts_of(
    line: list[Figure], at: int, ordinary: list[Figure], earlier: list[Figure], is_down: bool
) -> list[Figure] | None:
    """The figures that a total adds up, if any natural set of them agrees with it."""
    total = line[at]

    def readings() -> Iterator[list[Figure]]:
        for run in runs_from(line, at, is_down):
            yield [each for each in live(run) if _same_kind(each, total)]
            yield run
        for parts in (ordinary, [each for each in ordinary if _is_within(each, total, is_down)]):
            for key in _GROUPINGS:
                yield from grouped(parts, key).values()
        yield ordinary[-12:]
        for key in _GROUPINGS if earlier else ():
            yield from grouped([*earlier, *ordinary], key).values()

    found = (
        each for each in readings() if each and agrees(total.value or 0, [_in_measure_of(total, part) for part in each])
    )
    return next(found, None)


def _check_line(line: list[Figure], earlier: list[Figure], is_down: bool) -> dict[Figure, list[Figure]]:
    """Returns the totals that disagree, each with its parts. A total with no parts is the figure itself."""
    is_total = _totals_a_column if is_down else _totals_a_row
    wrong: dict[Figure, list[Figure]] = {}
    ordinary, is_settled = [each for each in live(line) if not is_total(each)], False
    for at, total in enumerate(line):
        if total.left_out or not is_total(total):
            continue
        found = _parts_of(line, at, ordinary, earlier, is_down) if total.value else None
        parts = found or [each for each in ordinary if _is_within(each, total, is_down)]
        if not total.value or any(each.value is not None for each in live(parts)):
            total.left_out = Role.TOTAL.value
            wrong |= {total: parts} if total.value and not found else {}
        for each in found or ():
            each.is_confirmed = is_settled = True
    years = {each.month.year for each in ordinary if each.month}

    def is_another_years(total: Figure) -> bool:
        period = None if is_down else total.column.period
        return bool(period and (is_settled or period.year not in years))

    return {total: parts for total, parts in wrong.items() if not is_another_years(total)}


def check_totals(figures: list[Figure], earlier: list[Figure], asker: Asker) -> None:
    """`earlier` are the figures of the tables before this one, which a report's last total covers too."""
    if Role.MONTH_TO_DATE in roles_of(figures) and any(each.day for each in live(figures)):
        # Beside days, the month to date is their total.
        for figure in figures:
            figure.roles |= {Role.TOTAL} if Role.MONTH_TO_DATE in figure.roles and not figure.day else set()
    if Role.TOTAL not in roles_of(figures):
        return
    wrong: dict[Figure, list[Figure]] = {}
    above = grouped(live(earlier), lambda each: each.column.heading)
    for column, line in grouped(figures, lambda each: each.column).items():
        wrong |= _check_line(line, above.get(column.heading, []), is_down=True)
    for line in grouped(figures, lambda each: each.row).values():
        if len({each.column.place for each in live(line)}) > 1:
            wrong |= _check_line(line, [], is_down=False)
    if any(each.month for each in figures):
        undated = [each for each in figures if Role.TOTAL in each.roles and not (each.month or each.span)]
        leave_out(undated, Role.TOTAL.value)
    if wrong:
        (total, parts), *others = wrong.items()
        shown = sum(_in_measure_of(total, each) for each in parts)
        more = f" Those in {cells(each for each, _ in others)} disagree too." if others else ""
        text = f"The total in {total.address} is {number(total.value)}, but its figures add up to {number(shown)}."
        options = {
            "count the figures": "The figures are right, and the total is wrong or of something else.",
            HOLD_BACK: "Figures are missing or wrong, so the plant must send the file again.",
        }
        question = Question(
            "total_disagrees", f"total {digest(wrong)}", f"{text}{more} Are the figures whole?", options
        )
        asker.ask(question, [each for own in wrong.values() for each in own])
