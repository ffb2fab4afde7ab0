"""Finds the registry's plants, units and materials in a text, however they are spaced or punctuated."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from plant_feeds.layout.labels.tokens import runs, tokens, without, words
from plant_feeds.layout.labels.words import MEANINGS, PROCESS_WORDS, Role
from plant_feeds.reading.values.dates import month_number
from plant_feeds.registry.model import Registry
from schemas.measure_words import is_container
from schemas.measures import is_measure
from schemas.problems import Problem
from schemas.text import id_key

_JOINERS = ("/", "&", "+")
_A_SUFFIX = re.compile(r"-?[A-Za-z]\b")
_NOISE = ("#", "no", "nr", "number", *_JOINERS)


class Name(NamedTuple):
    kind: str
    plant: str | None
    means: str


def known(find: Callable[[str], str], text: str) -> str | None:
    """The id that one of the registry's look-ups gives, if it gives one."""
    try:
        return find(text)
    except Problem:
        return None


def name_words(keys: Iterable[str]) -> list[str]:
    """`Mixers No. 01` and `mixer #1` have the same."""
    kept = (key for key in keys if key not in _NOISE)
    return [key.lstrip("0") or "0" if key.isdigit() else key.removesuffix("s") if key[3:] else key for key in kept]


@lru_cache(maxsize=16384)
def _spellings(keys: tuple[str, ...]) -> Sequence[str]:
    plain = name_words(keys)
    if all(map(str.isdigit, plain)):
        return []  # 01 and 1 may be different units, so a number matches only as it is written
    marked = [f"<{key}>" if key.isdigit() else key for key in plain]
    if any(len(key) == 1 for key in marked) or any(key in _JOINERS for key in keys):
        return ["".join(marked)]  # #1 Mixer is Mixer 1, but 1B is not B1, and `1 & Mixer` is part of two names
    return ["".join(marked), "".join(sorted(marked, key=lambda key: key.startswith("<")))]


def _is_ordinary_word(keys: tuple[str, ...]) -> bool:
    text = " ".join(keys)
    return isinstance(MEANINGS.get(keys), Role) or is_measure(text) or is_container(text)


class Names:
    """The names of all plants and materials, and of the units of some plants."""

    def __init__(self, registry: Registry, plants: Collection[str]) -> None:
        self.plants: dict[str, str] = {}
        self._exact: dict[str, list[Name]] = {}
        self._words: list[tuple[Name, tuple[str, ...]]] = []
        loose: dict[str, set[Name]] = {}
        for kind, plant, spelling, means in registry.spellings(plants):
            name, keys = Name(kind, plant, means), words(spelling)
            if kind == "plant":
                self.plants[spelling] = means
                if keys in MEANINGS or keys in PROCESS_WORDS or (spelling.isalpha() and month_number(spelling)):
                    continue  # MAR or LOG is a plant only where a plant is expected
            self._exact.setdefault(spelling, []).append(name)
            self._words.append((name, keys))
            for key in _spellings(keys):
                loose.setdefault(key, set()).add(name)
        self._loose = {
            key: [each for each in names if len(names) == 1 or sum(other[:2] == each[:2] for other in names) == 1]
            for key, names in loose.items()
        }

    def exactly(self, text: str) -> list[Name]:
        return self._exact.get(id_key(text), [])

    def take(self, text: str) -> tuple[list[Name], str]:
        """The names in a text, and the text without them."""
        found: list[Name] = []
        everything = tokens(text)
        for run in runs(text):
            start, end, keys = run[0].start, run[-1].end, tuple(each.key for each in run)
            if "\x00" in text[start:end] or keys[-1] in _NOISE or keys[0] in _JOINERS:
                continue
            names = next(filter(None, map(self._loose.get, _spellings(keys))), [])
            if len(run) < len(everything):
                if keys[0].isdigit() and len(keys) == 1 and len(keys[0]) > 4:
                    names = self.exactly(keys[0])
                after = name_words(each.key for each in everything if each.start >= end)[:1]
                # `Mixer 2` is not the unit called Mixer, nor is `Mixer 1B` Mixer 1.
                is_numbered = keys in PROCESS_WORDS and after and after[0].isdigit() and len(after[0]) < 3
                is_numbered = is_numbered or bool(keys[-1].isdigit() and _A_SUFFIX.match(text, end))
                if len(everything) > 5 and end - start < 5 and text[start:end].islower() and not text.islower():
                    names = [each for each in names if each.kind != "plant"]  # `day` in a sentence is not DAY
                if is_numbered or _is_ordinary_word(keys) or (len("".join(keys)) < 3 and len(keys) == 1):
                    continue
            if names:
                found += names
                text = without(text, start, end)
        return found, text

    def containing(self, kind: str, plant: str | None, keys: Iterable[str]) -> set[str]:
        """The ids that have all of these words in one of their names, as Banbury Mixer 1 has Banbury 1."""
        wanted = set(name_words(keys))
        of_kind = (pair for pair in self._words if wanted and pair[0][:2] == (kind, plant))
        return {name.means for name, own in of_kind if wanted.issubset(name_words(own))}
