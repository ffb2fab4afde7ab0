"""Figures that are out of scale with their own series, as after a slipped digit or a change of measure."""

import math
import re
from itertools import permutations
from statistics import median

from plant_feeds.layout.answers.questions import HOLD_BACK, Asker, Question, digest
from plant_feeds.layout.figures import Figure, cells, filled, grouped, number
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.steps.amounts.adjustments import is_positive
from plant_feeds.layout.steps.amounts.measures import size_of
from plant_feeds.layout.tables.model import Row

FAR = 7
FAR_BELOW = 200
_FEWEST = 4
_PRICE_PER = re.compile(r"(?:/|\bper\b) ?(\w+)\)?$")


def _out_of_scale(series: list[Figure], costs: dict[Row, list[Figure]]) -> list[Figure]:
    """A plant may run little in a month, but hardly a trace; nor seven times as much, nor at seven times the price."""
    for by_column in zip(*(costs.get(each.row, []) for each in series), strict=False):
        prices = [abs((cost.value or 0) / each.amount) for cost, each in zip(by_column, series, strict=True)]
        usual, spent = median(prices[: _FEWEST - 1]), {abs(each.value or 0) for each in by_column}
        is_steady = [usual / 1.6 < price < usual * 1.6 for price in prices]
        odd = [each for each, price in zip(series, prices, strict=True) if not usual / FAR < price < usual * FAR]
        if odd and 0 not in spent and sum(is_steady) + len(odd) == len(series) and len(spent) > 2:
            return odd
    amounts = [abs(each.amount) for each in series]
    usual = median(amounts)
    odd = [each for each, amount in zip(series, amounts, strict=True) if not usual / FAR_BELOW < amount < usual * FAR]
    return odd if odd and sum(usual / 2 < each < usual * 2 for each in amounts) * 3 >= len(series) * 2 else []


def _disagrees_with_price(figure: Figure, costs: list[Figure]) -> bool:
    """Whether the row's cost is its quantity times its price, but for a power of ten."""
    for price, cost in permutations(costs[:4], 2):
        per = _PRICE_PER.search(price.column.heading)
        if per and price.value and figure.value and size_of(figure, per[1]) == figure.size:
            ratio = (cost.value or 0) / (price.value * figure.value)
            if any(math.isclose(ratio, off, rel_tol=0.001) for off in (0.001, 0.1, 10, 1000)):
                return True
    return False


def _ask(odd: list[Figure], evidence: str, asker: Asker) -> None:
    text = f"The figure in {cells(odd)} is out of scale: {evidence}. "
    text += "A digit may have slipped, or the measure changed. Is it right?"
    options = {"right": "It is right as it stands.", HOLD_BACK: "The plant must send the right figure."}
    question = Question(
        "out_of_scale", f"scale of {digest(odd)}", text, options, "a number to multiply by", is_positive
    )
    if (answer := asker.ask(question, odd)) and answer not in options:
        for figure in odd:
            figure.change((figure.value or 0) * float(answer), f"times {answer}, as answered")


def check_jumps(figures: list[Figure], asker: Asker) -> None:
    costs = grouped(
        (each for each in figures if each.roles and Role.MONEY in each.roles and each.value is not None),
        lambda each: each.row,
    )
    counted = (each for each in filled(figures) if each.value and each.is_placed and each.column.heading != "quantity")
    for series in grouped(
        counted, lambda each: (each.table, each.plant, each.unit, each.material, each.series)
    ).values():
        is_monthly = len({each.month for each in series}) == len(series) >= _FEWEST
        if is_monthly and (odd := _out_of_scale(series, costs)):
            usual = next(each for each in series if each not in odd)
            _ask(odd, f"{number(odd[0].value)}, against {number(usual.value)} in {usual.address}", asker)
        elif odd := [each for each in series if each.row in costs and _disagrees_with_price(each, costs[each.row])]:
            _ask(odd, f"{number(odd[0].value)} times the row's price is not its cost", asker)
