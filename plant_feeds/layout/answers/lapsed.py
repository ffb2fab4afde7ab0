"""Saved answers that no longer fit, because the form has changed or an edit went wrong. None lapses in silence."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher, get_close_matches

from plant_feeds.layout.answers.questions import HOLD_BACK, Answers, Asker, Form, Question
from plant_feeds.layout.figures import Figure, filled, grouped
from schemas.problems import quoted, some

SAME_ANSWERS = "same answers"
_KEY, _IDLE = "changed form", "idle answer"
_FOR_ONE_FILE = re.compile(r"\b[0-9a-f]{8}\b")
_ABOUT_A_LABEL = ("unit ", "rows where ", "running totals in ", "material ", "plant ")
"""Such an answer is idle in a month whose file lacks that label."""


def _earlier_form(form: Form, answers: Answers, present: Collection[Form]) -> Form | None:
    """The answered form that this one most likely was."""
    gone = {each: SequenceMatcher(None, sorted(each), sorted(form)).ratio() for each in answers if each not in present}
    return max((each for each in reversed(gone) if gone[each] >= 0.5), key=gone.__getitem__, default=None)


def with_inherited(answers: Answers, present: Collection[Form]) -> Answers:
    found = dict(answers)
    for form in present:
        if answers.get(form, {}).get(_KEY) == SAME_ANSWERS and (earlier := _earlier_form(form, answers, present)):
            found[form] = {**with_inherited(_without(answers, form), [earlier])[earlier], **answers[form]}
    return found


def form_like(form: Form, answers: Answers, present: Collection[Form]) -> Form | None:
    return form if form in answers else _earlier_form(form, answers, present)


def answers_of(form: Form, answers: Answers, present: Collection[Form], may_differ: bool) -> dict[str, str]:
    """Those for a form, or else for the one that it most likely was; unless it `may_differ`, with the same headers."""
    known = form_like(form, answers, present)
    if known is None or not (may_differ or set(known) == set(form)):
        return {}
    return {key: answer for key, answer in with_inherited(answers, [known])[known].items() if key != _KEY}


def _without(answers: Answers, form: Form) -> Answers:
    return {each: own for each, own in answers.items() if each != form}


def _check_form(form: Form, earlier: Form, lapsed: list[str], figures: list[Figure], asker: Asker) -> None:
    changes = [f"{quoted(each)} is new" for each in form if each not in earlier]
    changes += [f"{quoted(each)} is gone" for each in earlier if each not in form]
    text = (
        f"This form differs from one that has saved answers: {some(changes) or 'the columns have moved'}. "
        f"Do those answers ({some(lapsed)}) still apply?"
    )
    options = {SAME_ANSWERS: "They apply to this form too.", "read afresh": "They do not: read this form as it stands."}
    asker.ask(Question("changed_form", _KEY, text, options), figures)


def _check_idle(key: str, offered: list[str], figures: list[Figure], asker: Asker) -> None:
    if not key.startswith(_ABOUT_A_LABEL) and (near := get_close_matches(key, offered, 1, 0.75)):
        text = (
            f"The saved answer to {quoted(key)} fits nothing in this file, but one to {quoted(near[0])} would. "
            "Can the file be read without it?"
        )
        options = {"ignore it": "That answer does not apply.", HOLD_BACK: "It must be corrected in registry/layouts."}
        asker.ask(Question("invalid_layout", f"{_IDLE} {key}", text, options), figures)


def _idle(saved: Collection[str], form: Form, asker: Asker) -> list[str]:
    """The lasting answers among these for which the form raises no question."""
    unused = asker.unused(form, saved)
    return [key for key in unused if not (key.startswith((_KEY, _IDLE)) or _FOR_ONE_FILE.search(key))]


def check_lapsed(figures: list[Figure], present: Collection[Form], asker: Asker) -> None:
    if not (answers := asker.answers):
        return
    for form, own in grouped(filled(figures), lambda each: each.table.form).items():
        if all(each.questions for each in own) and not answers.get(form):
            continue  # one question at a time: its answer may take the place of an earlier one
        earlier = _earlier_form(form, answers, present)
        if earlier and ((lapsed := _idle(answers[earlier], form, asker)) or _KEY in answers.get(form, ())):
            _check_form(form, earlier, [f"{key}: {answers[earlier][key]}" for key in lapsed], own, asker)
        for key in _idle(answers.get(form, {}), form, asker):
            _check_idle(key, [each.key for each in asker.optional.values() if each.form == form], own, asker)
