"""What a country is called, and how it writes numbers and dates, from the Unicode CLDR."""

from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from schemas.problems import Problem, quoted, suggestion
from schemas.text import name_key

# Names in common use that the CLDR's English list lacks.
_OTHER_NAMES = {
    "US": "United States of America",
    "GB": "UK, Great Britain, England, Scotland, Wales, Northern Ireland",
    "CZ": "Czech Republic",
    "TR": "Turkey",
    "KR": "Republic of Korea",
    "AE": "UAE",
    "CI": "Ivory Coast",
    "NL": "Holland",
    "CN": "PRC, People's Republic of China",
}


@cache
def is_country(code: str) -> bool:
    from babel.languages import get_territory_language_info

    return len(code) == 2 and code != "ZZ" and bool(get_territory_language_info(code))


@cache
def _codes_by_name() -> dict[str, str]:
    from babel import Locale
    from babel.core import get_global

    english = {code: name for code, name in Locale("en").territories.items() if is_country(code)}
    own = {locale.territories.get(code, ""): code for code in english for locale in locales(code)}
    # The same table has the codes of countries that are gone, which it gives to their successors.
    three = {name: codes[0] for name, codes in get_global("territory_aliases").items() if len(codes) == 1}
    three = {name: code for name, code in three.items() if len(name) == 3 and name.isalpha() and code in english}
    others = {name: code for code, names in _OTHER_NAMES.items() for name in names.split(", ")}
    return own | {name: code for code, name in english.items()} | three | others


def country_code(text: str) -> str:
    """From the two-letter or three-letter code, or the name in English or the country's own language."""
    key = name_key(text.casefold().removeprefix("the ").replace(" and ", " "))
    if is_country(key.upper()) and key != "uk":
        return key.upper()
    if key == "georgia":
        raise Problem("invalid_row", f"{quoted(text)} is a country and a state. Write GE or US.")
    names = _codes_by_name()
    if code := next((code for name, code in names.items() if key and name_key(name) == key), None):
        return code
    hint = suggestion(text, (name for name in names if len(name) > 3))
    raise Problem("invalid_row", f"{quoted(text)} is not a country.{hint} Write its name or ISO code, like US or AUS.")


def locales(country: str | None) -> list[Any]:
    from babel import Locale, localedata
    from babel.languages import get_official_languages

    names = [f"{language}_{country}" for language in get_official_languages(country, de_facto=True)] if country else []
    return [Locale.parse(name) for name in names if localedata.exists(name)]


def _agreed(answers: set[str]) -> str | None:
    return answers.pop() if len(answers) == 1 else None


@cache
def decimal_mark(country: str | None) -> str | None:
    """'.' or ','; None where the country's official languages differ."""
    return _agreed({locale.number_symbols["latn"]["decimal"] for locale in locales(country)})


@cache
def date_order(country: str | None) -> str | None:
    """'d' for day first or 'M' for month first; None where the year leads or the languages differ."""
    order = _agreed({locale.date_formats["short"].pattern[0] for locale in locales(country)})
    return order if order in ("d", "M") else None


@cache
def time_zones(country: str | None) -> tuple[ZoneInfo, ...]:
    from babel.core import get_global

    return tuple(map(ZoneInfo, get_global("territory_zones").get(country or "", ())))
