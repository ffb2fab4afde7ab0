"""Decides, for each plant and month that release 1.0.0 counted, between its reading of a file and today's."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from plant_feeds.feeds.first_release import read_as_first_release
from plant_feeds.feeds.holding_back import Place, place_of
from plant_feeds.reading.tables.blocks import Records
from plant_feeds.reading.tables.table_file import TableFile
from plant_feeds.registry.model import Registry
from schemas.problems import Finding, Problem
from schemas.tables.feeds import Throughput

OPEN_QUESTION = "open_question"
_GONE = Problem("", "Today's reader leaves out a unit's figures here. `rubber-pipelines check` on the file says why.")


def _by_unit(blocks: Sequence[Records]) -> dict[Place, dict[str, float]]:
    found: dict[Place, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for columns in (block.columns for block in blocks):
        for plant, month, unit, quantity in zip(
            *(columns[name] for name in ("plant_id", "month", "unit_id", "quantity")), strict=True
        ):
            found[plant, month][unit] += quantity or 0
    return found


def _doubts(blocks: Sequence[Records], registry: Registry) -> dict[Place, Problem]:
    """The first problem of each plant and month. One of neither is under (None, None).

    A question lists its answers only where it first comes up, and each month's warning must stand alone.
    """
    found: dict[Place, Problem] = {}
    in_full: dict[str, Problem] = {}
    for block in blocks:
        for index, problems in sorted(block.problems.items()):
            place = place_of(block, index, registry)
            worded = [in_full.setdefault(each.message.partition(" Answer")[0], each) for each in problems]
            if worded:
                found.setdefault(place if all(place) else (None, None), worded[0])
    return found


def keep_counting(
    file: TableFile, blocks: list[Records], registry: Registry, counted: Collection[Place], is_answered: bool
) -> list[Records]:
    """Today's reading stands where it raises no question and loses no unit, or where someone's answers shaped it."""
    laid_out = [block for block in blocks if block.row_type is Throughput]
    before = read_as_first_release(file.path, file.sheets, registry, counted)
    then, now, doubts = _by_unit(before), _by_unit(laid_out), _doubts(laid_out, registry)
    for_all = doubts.get((None, None)) or next(
        (Problem(each.code, each.message) for each in file.findings if each.is_error), None
    )
    kept = {}
    for place, units in then.items():
        is_gone = not is_answered and any(quantity and unit not in now[place] for unit, quantity in units.items())
        if doubt := for_all or doubts.get(place) or (_GONE if is_gone else None):
            kept[place] = doubt
        elif not is_answered and not math.isclose(sum(units.values()), sum(now[place].values()), rel_tol=1e-9):
            message = (
                "Today's reader counts other figures here than the last version did. `check` on the file shows them."
            )
            file.findings.append(_warning("read_differently", file, place, message))
    for place, doubt in kept.items():
        message = f"This counts as it did before the upgrade, but is in doubt. {doubt.message}"
        file.findings.append(_warning(OPEN_QUESTION, file, place, message))
    # A figure that cannot be placed goes on holding back the file's other months, if it has any.
    has_others = any(all(place) and place not in kept for place in now)
    for block in laid_out:
        places = [place_of(block, index, registry) for index in range(len(block.numbers))]
        block.drop(
            {
                index
                for index, place in enumerate(places)
                if place in kept or (kept and not all(place) and not has_others)
            }
        )
    for block in before:
        own = zip(block.columns["plant_id"], block.columns["month"], strict=True)
        block.drop({index for index, place in enumerate(own) if place not in kept})
    return [block for block in (*blocks, *before) if block.numbers or block.row_type is not Throughput]


def _warning(code: str, file: TableFile, place: Place, message: str) -> Finding:
    return Finding(
        severity="warning", code=code, source_file=file.path, plant_id=place[0], month=place[1], message=message
    )
