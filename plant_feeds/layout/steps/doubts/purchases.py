"""What was bought, where the file does not say what was used."""

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, filled, grouped, leave_out, roles_of
from plant_feeds.layout.labels.words import Hint, Role
from plant_feeds.layout.tables.model import Row
from schemas.problems import quoted
from schemas.processes import GAS_COMBUSTION

_BY_STOCK = "add the opening stock and subtract the closing"


def _stocks(figures: list[Figure]) -> dict[Row, list[Figure]]:
    """Each row's opening and closing stock, where it has just these two."""
    stock = {Role.STOCK}
    stocks = (each for each in figures if each.column.roles == stock and each.value is not None)
    return {row: own for row, own in grouped(stocks, lambda each: each.row).items() if len(own) == 2}


def check_purchases(figures: list[Figure], asker: Asker) -> None:
    stocks = _stocks(figures)
    has_purchases = Role.PURCHASE in roles_of(figures)

    if not (stocks or has_purchases):
        return

    def is_bought(figure: Figure) -> bool:
        is_mute = not any(Hint.QUANTITY in label.hints or label.processes for label in figure.own_labels)
        is_between_stocks = figure.row in stocks and not has_purchases and is_mute
        return (Role.PURCHASE in figure.roles or is_between_stocks) and figure.process != GAS_COMBUSTION

    for name, own in grouped(filter(is_bought, filled(figures)), lambda each: each.series or "the figures").items():
        options = {"count": "It counts as what was used in the month.", LEAVE_OUT: "Purchases do not count."}
        if all(each.row in stocks for each in own):
            options[_BY_STOCK] = "It was bought, and the stocks beside it give what was used."
        text = f"{quoted(name)} looks like what was bought, and the file does not say what was used. Does it count?"
        answer = asker.ask(Question("not_throughput", f"purchases in {name}", text, options), own)
        leave_out(own, "a purchase, as answered" if answer == LEAVE_OUT else "")
        for figure in own if answer == _BY_STOCK else ():
            opening, closing = stocks[figure.row]
            used = (figure.value or 0) + (opening.value or 0) - (closing.value or 0)
            figure.change(used, f"plus {opening.address}, less {closing.address}")
