"""Gives each figure its plant."""

import re
from collections.abc import Collection

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live, once_for
from plant_feeds.layout.labels.fields import field_of
from plant_feeds.layout.labels.names import known
from plant_feeds.layout.tables.model import Table
from plant_feeds.registry.model import Registry
from schemas.problems import Problem, quoted

_MOST_OFFERED = 8
_ANOTHER_SITE = re.compile(r"(?:north|south|east|west)\w*|new|annex|warehouse|ii|iii|\d\d?|[a-z]")
"""Beside a plant's name, such a word may make it another plant's."""


def _question(code: str, key: str, text: str, likely: list[str], registry: Registry) -> Question:
    offered = likely or (list(registry.plants) if len(registry.plants) <= _MOST_OFFERED else [])
    names = {plant: registry.plants[plant].name if plant in registry.plants else plant for plant in offered}
    options = {**{plant: f"It is {name}." for plant, name in names.items()}, LEAVE_OUT: "It is none of your plants."}
    return Question(code, key, text, options, "a plant's id", lambda answer: known(registry.find_plant, answer))


def _around(table: Table) -> list[str]:
    """The plants that the title, tab, file and folder name, the nearest first."""
    context, registry = table.context, table.reader.registry
    nearest = next(([each.plant] for each in (*context.titles, *context.inherited) if each.plant), [])
    named = [
        *nearest,
        *(each.plant for each in (context.tab, context.file_name, *context.folders) if each and each.plant),
    ]
    named = named or [each.plant for each in context.outer if each.plant]
    if not registry.plants:
        pairs = (each.text.partition(":") for each in context.everything)
        named += [value.strip() for name, _, value in pairs if value and field_of(name, table.reader) == "plant"]
    return list(dict.fromkeys(named)) or (registry.named_plants if len(registry.named_plants) == 1 else [])


def _own(figure: Figure) -> tuple[str | None, str | None]:
    """The plant that the figure's row or column names; or else the text that should have."""
    if label := figure.row.by_field.get("plant"):
        reader = figure.table.reader
        is_another = label.plant and any(map(_ANOTHER_SITE.fullmatch, label.unknown))
        is_exact = is_another or figure.table.has_own_names
        plant = known(reader.registry.find_plant, label.text) or (None if is_exact else reader.plant_in(label))
        return plant, None if plant else label.text
    labels = (*figure.column_labels, *figure.row.telling, *figure.row.headings)
    return next((each.plant for each in labels if each.plant and not each.unknown), None), None


def _is_filed_code(table: Table, text: str, around: list[str], names: Collection[object]) -> bool:
    """Whether a code is the table's only one, in the folder of one plant: the ERP's own number for that plant."""
    registry = table.reader.registry
    is_filed = len(around) == 1 and any(each.plant for each in table.context.folders)
    is_mangled = any(plant.lstrip("0") == text.lstrip("0") for plant in registry.plants)
    return (
        text.isdecimal()
        and is_filed
        and len(set(names) - {(None, None)}) == 1
        and not (is_mangled or table.has_own_names)
    )


def find_plants(table: Table, figures: list[Figure], asker: Asker, has_other_plants: bool) -> None:
    """`has_other_plants` says that the file's tabs or titles name several, so that its folder names none of them."""
    registry, around = table.reader.registry, _around(table)
    around = around[:1] if has_other_plants else around
    has_column = any(column.field == "plant" for column in table.label_columns)
    by_name = grouped(figures, once_for(lambda each: each.likeness, _own))
    for (plant, text), own in by_name.items():
        answer = plant
        if text is not None and _is_filed_code(table, text, around, by_name):
            answer = around[0]
            for figure in own:
                figure.notes += (f"plant {text} read as {answer}, by the file's folder",)
        elif text is not None:
            try:
                registry.find_plant(text)
            except Problem as problem:
                said = f"{problem.message.partition(' Correct it')[0]} Which plant is it?"
                answer = asker.ask(_question(problem.code, f"plant {text}", said, around, registry), own)
        elif plant is None and has_column:
            for figure in live(own):
                figure.problem = Problem("blank", "The plant is blank. Fill it in.")
        elif plant is None and len(around) == 1:
            answer = asker.offer(_question("which_plant", "plant", "Which plant is this?", around, registry), own)
            answer = answer or around[0]
        elif plant is None:
            key = f"plant of {table.name}" if has_other_plants else "plant"
            said = (
                f"The labels name both {' and '.join(map(quoted, around))}." if around else "Nothing names the plant."
            )
            answer = asker.ask(_question("which_plant", key, f"{said} Which plant is this?", around, registry), own)
        if answer == LEAVE_OUT:
            leave_out(own, "not one of the company's plants, as answered")
        found = known(registry.find_plant, answer) if answer and answer != LEAVE_OUT else None
        for figure in own:
            figure.plant = found
