"""Cuts a text into words, and finds known phrases among them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

T = TypeVar("T")
# Chinese and Japanese have no spaces, so each character is a word.
_TOKEN = re.compile(r"[\u3040-\u30ff\u3400-\u9fff]|[^\W\d_\u3040-\u30ff\u3400-\u9fff]+|\d+|[$%€£¥#&+/]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_LONGEST_PHRASE = 8


class Token(NamedTuple):
    key: str
    start: int
    end: int


@lru_cache(maxsize=65536)
def _fold(word: str) -> str:
    plain = unicodedata.normalize("NFKD", word.casefold())
    return "".join(each for each in plain if not "\u0300" <= each <= "\u036f")


@lru_cache(maxsize=16384)
def tidy(text: str) -> str:
    return " ".join(_CAMEL.sub(" ", unicodedata.normalize("NFKC", text)).replace("_", " ").split())


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[Token, ...]:
    return tuple(Token(_fold(match[0]), *match.span()) for match in _TOKEN.finditer(text))


@lru_cache(maxsize=16384)
def words(text: str) -> tuple[str, ...]:
    return tuple(each.key for each in tokens(tidy(text)))


def without(text: str, start: int, end: int) -> str:
    """The text with a stretch blanked, so that the other words keep their places."""
    return text[:start] + "\x00" * (end - start) + text[end:]


def runs(text: str, longest: int = _LONGEST_PHRASE) -> Iterator[Sequence[Token]]:
    """Every run of neighbouring words, the longest first."""
    found = tokens(text)
    for size in range(min(longest, len(found)), 0, -1):
        for start in range(len(found) - size + 1):
            if "\x00" not in text[found[start].start : found[start + size - 1].end]:
                yield found[start : start + size]


def take_phrases(text: str, known: Mapping[tuple[str, ...], T]) -> tuple[list[T], str]:
    """What the known phrases in a text mean, and the text without them."""
    meanings = []
    for run in runs(text, 5):
        key = tuple(each.key for each in run)
        if key in known and "\x00" not in text[run[0].start : run[-1].end]:
            meanings.append(known[key])
            text = without(text, run[0].start, run[-1].end)
    return meanings, text


def phrases(table: Iterable[tuple[T, str]]) -> dict[tuple[str, ...], T]:
    """From each meaning with its phrases, commas between, to the meaning of each phrase."""
    return {words(phrase): meaning for meaning, listed in table for phrase in listed.split(",") if phrase.strip()}
