"""Tables that cover the same ground: a summary and its detail, a copy, a second shift."""

from collections.abc import Callable
from itertools import combinations

from plant_feeds.layout.answers.questions import Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out, live, total_of
from plant_feeds.layout.labels.words import Hint
from plant_feeds.layout.tables.model import Table
from schemas.problems import quoted

SUMMARY = "a summary of other figures in the file"


def unit_month(figure: Figure) -> tuple[object, ...]:
    return figure.plant, figure.unit or figure.process, figure.month


def _is_sum(figure_total: float, slack: float, parts: list[Figure]) -> bool:
    return bool(parts) and abs(figure_total - total_of(parts)) <= slack + abs(figure_total) * 1e-4


def _slack(figures: list[Figure]) -> float:
    return sum(each.rounding for each in figures)


def leave_out_summaries(figures: list[Figure]) -> None:
    """Figures that lack a unit or a month, and are sums of those that have both; and tables of something else."""
    placed = [each for each in filled(figures) if each.is_placed]
    if len(placed) in (0, len(filled(figures))):
        return
    by_month = grouped(placed, lambda each: each.month)

    def is_a_sum(figure: Figure) -> bool:
        within = by_month.get(figure.month, []) if figure.month else placed
        within = [
            each
            for each in within
            if each.table is not figure.table
            and all(getattr(figure, name) in (None, getattr(each, name)) for name in ("plant", "unit", "material"))
        ]
        keys: list[Callable[[Figure], object]] = [
            lambda each: bool(each.size and each.size.kg),
            lambda each: each.process,
            lambda each: (each.month and each.month.year, each.measure),
            lambda each: each.table,
        ]
        sums = [own for key in keys for own in grouped(within, key).values()]
        return any(
            _is_sum(figure.amount, _slack([figure]), own)
            or abs((figure.value or 0) - sum(each.value or 0 for each in own)) < 1
            for own in sums
        )

    for table, own in grouped(
        (each for each in filled(figures) if not each.is_placed), lambda each: each.table
    ).items():
        tried = [each for each in own if each.value][:40]
        if tried and sum(map(is_a_sum, tried)) >= len(tried) * 0.7:
            leave_out(own, SUMMARY)
        elif not any(each.is_placed for each in figures if each.table is table):
            leave_out([each for each in own if not _may_be_throughput(each)], "not a throughput")


def _may_be_throughput(figure: Figure) -> bool:
    """A list of limits, contents or contacts has no month, or neither a machine nor a measure."""
    is_named = any(label.names_a_source or label.material for label in figure.own_labels)
    says_quantity = any(Hint.QUANTITY in label.hints for label in figure.own_labels)
    return bool(
        (figure.month and (figure.measure or is_named or says_quantity))
        or (is_named and says_quantity and figure.measure)
    )


def _are_apart(first: list[Figure], second: list[Figure]) -> bool:
    """Whether they are for different days, shifts or materials."""
    for name in ("day", "span", "part", "material"):
        one, other = ({getattr(each, name) for each in own} for own in (first, second))
        if None not in one | other and not one & other:
            return True
    return False


def settle_overlaps(figures: list[Figure], asker: Asker) -> None:
    if len({each.table for each in figures}) < 2:
        return
    for own in grouped((each for each in filled(figures) if each.is_placed), unit_month).values():
        tables = grouped(own, lambda each: each.table)
        for table in sorted(tables, key=lambda each: len(tables[each])) if len(tables) > 1 else ():
            others = [each for other in tables if other is not table for each in live(tables[other])]
            if others and not any(each.value for each in tables[table]):
                leave_out(tables[table], "a zero, where another table has the figure")
            elif others and not _are_apart(tables[table], others):
                same = [others, *(filled(tables[other]) for other in tables if other is not table)]
                is_detailed = len(others) > len(tables[table]) or len(figures) > 2 * len(own) or len(tables[table]) > 1
                if is_detailed and any(_is_sum(total_of(tables[table]), _slack(tables[table]), each) for each in same):
                    leave_out(tables[table], SUMMARY)
    clashes: dict[tuple[Table, Table], list[Figure]] = {}
    for own in grouped((each for each in filled(figures) if each.is_placed), unit_month).values():
        tables = grouped(own, lambda each: each.table)
        for first, second in combinations(list(tables)[:12], 2):
            is_next_page = second.region.header_sheet is not None
            if not is_next_page and not _are_apart(tables[first], tables[second]):
                clashes.setdefault((first, second), []).extend([*tables[first], *tables[second]])
    for (first, second), own in clashes.items():
        _ask_which(first, second, list(live(own)), asker)


def _ask_which(first: Table, second: Table, figures: list[Figure], asker: Asker) -> None:
    if len({each.table for each in figures}) < 2:
        return
    names = [first.name, second.name]
    if first.name == second.name:
        names = [f"the {which} table of {first.name}" for which in ("first", "second")]
    options = {"both": "Both count, and add up."} | {f"only {name}": f"Only {quoted(name)} counts." for name in names}
    about = f"{figures[0].unit or figures[0].process} in {figures[0].month:%B %Y}"
    said = f"Both {quoted(names[0])} and {quoted(names[1])} have figures for {about}."
    is_equal = _is_sum(
        total_of(each for each in figures if each.table is first), 0, [each for each in figures if each.table is second]
    )
    question = Question(
        "copied_sheet" if is_equal else "sheets_overlap",
        f"{names[0]} beside {names[1]}",
        f"{said} Which count?",
        options,
    )
    answer = asker.ask(question, figures)
    for name, other in zip(names, (second, first), strict=True):
        if answer == f"only {name}":
            leave_out([each for each in figures if each.table is other], f"{name} counts in its place, as answered")
