"""Gives each figure its material."""

from plant_feeds.layout.answers.questions import LEAVE_OUT, Asker, Question
from plant_feeds.layout.figures import Figure, grouped, leave_out, live, once_for
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.names import known
from plant_feeds.layout.labels.words import Role
from plant_feeds.layout.tables.model import Table
from schemas.problems import quoted
from schemas.processes import PROCESSES

_NONE = "no material"
_MOST_OFFERED = 8


def _described(table: Table, label: Label) -> str | None:
    """As `Chemlok 205` is the one material with both words in its name."""
    found = table.reader.names.containing("material", None, label.name) if label.unknown else set()
    return found.pop() if len(found) == 1 and any(len(word) > 2 for word in label.unknown) else None


def _named(figure: Figure) -> str | None:
    return next((each.material for each in (*figure.own_labels, *figure.row.headings) if each.material), None)


def propose_materials(table: Table, figures: list[Figure]) -> None:
    has_table, named = bool(table.reader.registry.materials), once_for(lambda each: each.likeness, _named)
    for figure in live(figures):
        typed = figure.row.by_field.get("material")
        figure.material = named(figure)
        if typed and not has_table and Role.TOTAL not in typed.roles:
            figure.material = typed.text
        elif typed and typed.material and any(each.material for each in figure.column_labels):
            figure.left_out = Role.EMISSION.value  # a solvent's name over another's row is what that one contains


def _unknown_label(figure: Figure, needs_one: bool) -> Label | None:
    """The label that stands where a material should."""
    own = figure.row.labels.items()
    labels = [label for column, label in own if column.field == "material" and (needs_one or column.documented)]
    others = [*figure.column_labels, *(label for column, label in own if column.field == "stub")] if needs_one else []
    return next(iter([*labels, *(each for each in others if each.name and not each.units)]), None)


def settle_materials(table: Table, figures: list[Figure], asker: Asker) -> None:
    registry = table.reader.registry
    wanting = [each for each in live(figures) if not each.material and each.process in PROCESSES and each.unit]
    label_of = once_for(
        lambda each: (each.likeness, each.process),
        lambda each: _unknown_label(each, PROCESSES[each.process or ""].needs_contents),
    )
    for (name, plant, label), own in grouped(wanting, lambda each: (each.process, each.plant, label_of(each))).items():
        process = PROCESSES[name or ""]
        fitting = [each.material_id for each in registry.materials.values() if each.kind in process.material_kinds]
        around = next((each.material for each in table.context.for_figures if each.material in fitting), None)
        described = _described(table, label) if label else None
        answer = described if described in fitting else around if not (label and label.unknown) else None
        is_needed = process.needs_contents or (
            label and not label.roles and label.name and process.activity_unit == "kg"
        )
        if answer is None and is_needed and any(each.value for each in own) and registry.materials:
            options = {} if process.needs_contents else {_NONE: "It counts, with the process's usual factors."}
            options |= {
                each: f"It is {registry.materials[each].name or each}."
                for each in fitting
                if len(fitting) <= _MOST_OFFERED
            }
            text = (
                f"{quoted(label.text)} is not a material in the set-up."
                if label
                else f"Nothing names the material of {own[0].unit}."
            )
            key = f"material {label.text}" if label else f"material of {own[0].unit} at {plant}"
            question = Question(
                "unknown_id",
                key,
                f"{text} Which is it?",
                {**options, LEAVE_OUT: "It is no throughput."},
                "a material's id",
                lambda typed: known(registry.find_material, typed),
            )
            answer = asker.ask(question, own)
        if answer == LEAVE_OUT:
            leave_out(own, "no material that counts, as answered")
        for figure in own if answer and answer not in (LEAVE_OUT, _NONE) else ():
            figure.material = known(registry.find_material, answer or "")
