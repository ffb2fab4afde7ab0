"""Layouts that fit a file's form but whose `files` do not reach it, as after a folder is renamed.

If their answers would change what counts, the file asks once whether they apply. A layout that is plainly another
plant's raises nothing.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from pathlib import PurePosixPath
from typing import NamedTuple

from plant_feeds.layout.answers.lapsed import SAME_ANSWERS, answers_of, form_like
from plant_feeds.layout.answers.questions import Answers, Asker, Form, Question, with_answer
from plant_feeds.layout.answers.saved import Layout
from plant_feeds.layout.figures import Figure, grouped, live
from schemas.problems import some

FormInUse = tuple[Form, Collection[str]]
"""A form, and the plants that a file has figures for in it."""
_KEY, _AFRESH = "answers in ", "read afresh"


def plants_by_form(figures: Iterable[Figure]) -> dict[Form, list[str]]:
    by_form = grouped(figures, lambda each: each.table.form)
    return {form: sorted({each.plant for each in own if each.plant}) for form, own in by_form.items()}


def _outcome(figures: Iterable[Figure], in_doubt: Collection[object]) -> Counter[object]:
    return Counter(
        (each.plant, each.month, each.unit, each.process, each.material, each.value, each.measure, bool(each.questions))
        for each in live(figures)
        if (each.row, each.column) not in in_doubt
    )


def _differ(own: list[Figure], other: list[Figure]) -> bool:
    """Cells that an open question holds back are compared once it is answered."""
    in_doubt = {(each.row, each.column) for each in live(own) if each.questions}
    return _outcome(own, in_doubt) != _outcome(other, in_doubt)


class _Owner(NamedTuple):
    plants: frozenset[str]
    is_sure: bool
    """The layout's name and each of its patterns name a plant."""
    says_plant: bool
    """It says which plant a file is for, and so may overrule what the file itself says."""


class LayoutIndex:
    """A company's layouts, by the key of the question about each. `plants_in` gives the plants that a path names."""

    def __init__(self, layouts: Sequence[Layout], plants_in: Callable[[str], frozenset[str]]) -> None:
        self.by_key, self.plants_in = {_KEY + layout.path: layout for layout in layouts}, plants_in
        self.like = cache(self._like)

    def _owner(self, layout: Layout) -> _Owner:
        # A layout is named for its first pattern, so its name still tells after a wrong edit.
        paths = (f"{PurePosixPath(layout.path).stem}/*", *layout.files)
        named = [self.plants_in(re.sub(r"[*?]", " ", each.replace("\\", "/"))) for each in paths]
        says_plant = any(key.startswith("plant") for own in layout.answers.values() for key in own)
        return _Owner(frozenset().union(*named), all(named), says_plant)

    def _like(self, form: Form) -> dict[str, _Owner]:
        """Those that have this form, or one like it."""
        return {
            key: self._owner(each) for key, each in self.by_key.items() if form_like(form, each.answers, ()) is not None
        }


class OtherLayouts:
    """The company's layouts, as one file sees them."""

    def __init__(self, index: LayoutIndex, path: str) -> None:
        self._index, self._by_key, self._path = index, index.by_key, path

    def _answers(self, key: str, form: Form, forms: Collection[Form], may_differ: bool = True) -> dict[str, str]:
        found = answers_of(form, self._by_key[key].answers, forms, may_differ) if key in self._by_key else {}
        return {name: answer for name, answer in found.items() if not name.startswith(_KEY)}

    def fitting(self, form: Form, plants: Collection[str], forms: Collection[Form] = ()) -> dict[str, dict[str, str]]:
        """The answers that may be meant for a table, by the key of their question. `forms` are all the file's."""
        found, alike = {}, self._index.like(form)
        filed = self._index.plants_in(self._path) if alike else frozenset()
        for key, owner in alike.items():
            is_same_plant = not (owner.plants.isdisjoint(plants) and owner.plants.isdisjoint(filed))
            is_another_plants = owner.is_sure and not is_same_plant and (filed or (plants and not owner.says_plant))
            if not (is_another_plants or self._by_key[key].covers(self._path)):
                found[key] = self._answers(key, form, forms, may_differ=is_same_plant)
        return {key: answers for key, answers in found.items() if answers}

    def bearing_on(self, in_use: Iterable[FormInUse]) -> list[Layout]:
        """Every layout on which the reading of the file depends."""
        keys = {key for key, each in self._by_key.items() if each.covers(self._path)}
        keys |= {name for key in keys for own in self._by_key[key].answers.values() for name in own}
        keys |= {key for form, plants in in_use for key in self.fitting(form, plants)}
        return [each for key, each in self._by_key.items() if key in keys]

    def with_borrowed(self, answers: Answers, forms: Collection[Form]) -> Answers:
        """The file's own answers, over those of the layouts that were said to apply to it."""
        found = dict(answers)
        for form in forms:
            for key, answer in answers.get(form, {}).items():
                if key.startswith(_KEY) and " ".join(answer.casefold().split()) == SAME_ANSWERS:
                    found[form] = {**self._answers(key, form, forms), **found[form]}
        return found

    def _question(self, key: str, form: Form, theirs: Mapping[str, str]) -> Question:
        name, afresh = key.removeprefix(_KEY), {_AFRESH: "They do not: read this file as it stands."}
        if not theirs:
            text = f"This form takes answers from {name}, which is gone or has none for it. Put them back, or answer."
            return Question("other_layout", key, text, afresh, form=form)
        text = (
            f"{name} has answers for this form ({some(f'{each}: {answer}' for each, answer in theirs.items())}), "
            f"but only for {some(self._by_key[key].files)}. If a folder or file was renamed, add its path to `files` "
            "there. Do those answers apply to this file?"
        )
        return Question("other_layout", key, text, {SAME_ANSWERS: "They apply here too.", **afresh}, form=form)

    def check_borrowed(self, figures: list[Figure], forms: Collection[Form], asker: Asker) -> None:
        """The question opens again if the layout that lent its answers has lost them."""
        for form, own in grouped(figures, lambda each: each.table.form).items() if asker.answers else ():
            for key in (each for each in asker.answers.get(form, ()) if each.startswith(_KEY)):
                asker.ask(self._question(key, form, self._answers(key, form, forms)), own)

    def ask_if_they_apply(self, figures: list[Figure], read: Callable[[Answers], list[Figure]], asker: Asker) -> None:
        """`read` gives the file's figures under other answers."""
        answers, in_use = asker.answers, plants_by_form(figures) if self._by_key else {}
        for form, plants in in_use.items():
            own, saved = [each for each in figures if each.table.form == form], answers.get(form, {})
            # What was declined once is not asked again for each plant that has the same answer.
            tried = {pair for key in saved for pair in self._answers(key, form, in_use).items()}
            for key, theirs in self.fitting(form, plants, in_use).items():
                if not {pair for pair in theirs.items() if pair[0] not in saved} - tried:
                    continue
                question = self._question(key, form, {name: each for name, each in theirs.items() if name not in saved})
                other = [each for each in read(with_answer(answers, question, SAME_ANSWERS)) if each.table.form == form]
                if _differ(own, other):
                    counted = {(each.row, each.column) for each in live(other)}
                    for figure in own:
                        figure.left_out = None if (figure.row, figure.column) in counted else figure.left_out
                    asker.ask(question, own)
                    break
