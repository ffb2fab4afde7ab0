"""The names of months and weekdays, from the Unicode CLDR. English needs no look-up."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

from plant_feeds.reading.values.countries import locales

_NAMES = "january february march april may june july august september october november december"
_ENGLISH = {name[:size]: number for number, name in enumerate(_NAMES.split(), 1) for size in (3, 4, 9)}
_ENGLISH_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MAIN = ("de", "de_AT", "fr", "es", "pt", "it", "nl", "sv", "zh")
_OTHERS = ("pl", "cs", "hr", "hu", "ro", "tr", "ru", "id")
# Spellings that Excel or habit uses, and the CLDR lacks.
_ALSO = {"mrz": 3, "maerz": 3, "fev": 2, "aou": 8, "setiembre": 9}
# Abbreviations that are likelier to be an English word or a machine, unless a year or the country says otherwise.
_WORDS = ("out", "set", "gen", "ago", "mag", "des")


def _key(name: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", name.casefold()) if each.isalnum())


def _months(locale: Any, *widths: str) -> Iterator[tuple[str, int]]:
    for context in ("format", "stand-alone"):
        for width in widths:
            for number, name in locale.months[context][width].items():
                if (key := _key(name.removeprefix("de "))).isalpha():
                    yield key, number


def _agreed(names: Iterable[tuple[str, int]]) -> dict[str, int | None]:
    """A name that means two months, as listopad does, means none."""
    found: dict[str, int | None] = {}
    for name, number in names:
        found[name] = number if found.get(name, number) == number else None
    return found


@cache
def _common_locales() -> dict[str, Any]:
    from babel import Locale

    return {name: Locale.parse(name) for name in (*_MAIN, *_OTHERS)}


@cache
def _anywhere(beside_year: bool) -> dict[str, int | None]:
    loaded = _common_locales()
    every = _agreed(pair for locale in loaded.values() for pair in _months(locale, "wide", "abbreviated")) | _ALSO
    if beside_year:
        return every
    plain = {name for locale in loaded.values() for name, _ in _months(locale, "wide")}
    plain |= {name for language in _MAIN for name, _ in _months(loaded[language], "abbreviated")}
    return {name: every[name] for name in (*plain, *_ALSO) if name not in _WORDS}


@cache
def _in_country(country: str) -> dict[str, int | None]:
    return _agreed(pair for locale in locales(country) for pair in _months(locale, "wide", "abbreviated"))


@lru_cache(maxsize=16384)
def named_month(name: str, country: str | None, beside_year: bool = False) -> int | None:
    if number := _ENGLISH.get(name.lower()):
        return number
    if not 2 <= len(name) <= 14 or (name.isascii() and not name.isalpha()):
        return None
    key = _key(name)
    own = _in_country(country) if country and country != "US" else {}
    return own[key] if key in own else _anywhere(beside_year).get(key)


@cache
def _weekdays() -> set[str]:
    tables = [each.days["format"][width] for each in _common_locales().values() for width in ("wide", "abbreviated")]
    return {_key(name) for table in tables for name in table.values()} - {*_ENGLISH, *_anywhere(True)}


def is_weekday(name: str) -> bool:
    name = name.lower()
    return name.startswith(_ENGLISH_DAYS) or (name not in ("", *_ENGLISH) and _key(name) in _weekdays())
