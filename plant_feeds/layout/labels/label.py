"""What one text says about the figures that it labels."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from plant_feeds.layout.labels.names import Name, Names
from plant_feeds.layout.labels.periods import Period, take_period
from plant_feeds.layout.labels.tokens import runs, take_phrases, tidy, tokens, without, words
from plant_feeds.layout.labels.words import ABOUT_THE_SHEET, MEANINGS, PROCESS_WORDS, Hint, Role
from plant_feeds.reading.values.month_names import is_weekday
from plant_feeds.registry.model import Registry
from schemas.measure_words import find_scale, is_container
from schemas.measures import is_measure
from schemas.processes import find_process, is_process

_LONGEST = 300
_PART = re.compile(
    r"\b(?:(?:shift|crew|week|wk|schicht|turno|semana|poste|zmiana)[ .#-]*(?:\d\d?|[a-d])|"
    r"(?:[1-5](?:st|nd|rd|th)|first|second|third|day|night|swing|morning|afternoon|evening|[a-d])"
    r"[ -](?:shift|crew|week)|"
    r"^(?:[1-3](?:st|nd|rd)|nights?|swing|graveyard)$)\b",
    re.I,
)
_A_MONTH = re.compile(r" ?(?:/|per\b) ?(?:month|mo|mth|monat|mes|mois)\b\.?", re.I)
_A_PIECE = re.compile(r"\)? ?(?:/|per\b) ?(?:tire|tyre|piece|pc|part|unit|batch|drum|tote|pail|bag|container|ea)", re.I)
_A_RATE = re.compile(r" ?(?:/|per\b) ?\w+", re.I)
_COUNTS = ("each", "ea", "pc", "pcs", "piece", "pieces", "count", "tire", "tires", "tyre", "tyres")
_SCALE_WORDS = re.compile(
    r"hundred|thousand|million|^x ?100$|^(?:x ?)?1?,?000(?:,?000)?(?:'?s)?$|tausend|tsd|miles|milliers|千", re.I
)
_AFTER_A_NUMBER = re.compile(r"(?:(?<!\d)(?<![a-z] )(?<!#)(?:[1-9]\d|\d{3}|\d,\d{3})[ -]|= ?[\d,.]+ ?|\d[,.])$", re.I)
_A_CODE = re.compile(r"[A-Z]{0,2}-?(?!20[0-5]\d[01]\d)\d{7,}(?:-\d+)?|\d\d?:\d\d(?::\d\d)?")
"""Such as an order number, of which a log has thousands."""
_NUMBERING = re.compile(
    r"^(?:(?:Section|Part|Table|Item) )?\(?(?:\d\d?[a-z]?|[A-Ha-h]|[IV]{1,3})[.):]"
    r"(?:\d\.?)? +(?=[^\W\d])(?![^\W\d]+\.? \d{4})"
)
_ONE_MORE = re.compile(
    r"\x00 ?(?:(?:&|and|\+|/|,|und|y|et) ?#?(?:\d\d?|[A-Z])|(?:-|thru |through |to )#?\d\d?)\b(?![\d.,\"-])"
)
"""What is left of `Mixers 1 & 2` or `Presses 1-4` once the first name is taken."""
_A_DEFINITION = re.compile(r"(?i)\b(?:1|one) ([a-z]+) ?= ?[\d,.]+ ?[a-z]+(?: (?:ft|feet))?")
_EXPLAINED = re.compile(r"(?i)\b(mm?s?cf|ccf|klbs?|therms?) ?\(1[0,]+ ?[a-z. ]+\)")
_QTD = re.compile(r"(?i)\bqtde?\b")
"""A quantity in Portuguese, and the quarter to date in English."""
_SAY_QUANTITY = frozenset({Hint.QUANTITY, Hint.WEIGHT})
_POUND_SIGN = re.compile(r"\(#\)")


@dataclass(eq=False, slots=True)
class Label:
    """Cells share these, so none is ever changed. It is not frozen only because a long log makes so many."""

    text: str = ""
    plant: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that it names, at each plant that has one of that name."""
    processes: frozenset[str] = frozenset()
    material: str | None = None
    period: Period | None = None
    part: str | None = None
    """A shift or a week: figures that differ only in this add up."""
    measure: str | None = None
    scale: int = 1
    container: str | None = None
    roles: frozenset[Role] = frozenset()
    hints: frozenset[Hint] = frozenset()
    name: tuple[str, ...] = ()
    """The words that may name a machine or a material which the registry does not know by them."""
    unknown: tuple[str, ...] = ()
    """Those of them that mean nothing here."""
    rest: str = ""
    """The words that are no name or period: what is measured, as against where and when."""
    names_several: bool = False
    is_about_the_sheet: bool = False

    @property
    def names_a_source(self) -> bool:
        return bool(self.units or self.processes)

    @property
    def places(self) -> bool:
        """Whether it says where or when, and so tells its figures from their neighbours."""
        return bool(self.units or self.processes or self.plant or self.material or self.period or self.part)

    @property
    def says_quantity(self) -> bool:
        return bool(self.measure or self.container or self.hints & _SAY_QUANTITY)

    @property
    def says_what_or_where(self) -> bool:
        return bool(self.plant or self.units or self.processes or self.material or self.scale > 1 or self.says_quantity)

    @property
    def is_understood(self) -> bool:
        return not self.unknown and bool(self.places or self.roles or self.says_quantity or self.hints - {Hint.FILLER})


def _only(names: Iterable[Name], kind: str, plant: str | None = None) -> str | None:
    found = {each.means for each in names if (each.kind, each.plant) == (kind, plant)}
    return found.pop() if len(found) == 1 else None


class LabelReader:
    """Reads the labels of a table that is about the given plants."""

    def __init__(self, registry: Registry, plants: Collection[str]) -> None:
        self.registry = registry
        self.names = Names(registry, plants)
        countries = {registry.country_of(plant) for plant in plants} or {registry.country_of(None)}
        self.country = countries.pop() if len(countries) == 1 else None
        self.read = lru_cache(maxsize=20_000)(self._read)

    def is_measure(self, text: str) -> bool:
        return is_measure(text) or self.registry.is_measure_alias(text)

    def _take_measure(self, text: str) -> tuple[str | None, Role | None, str]:
        """The measure, the role that a `per` after it gives, and the text without them."""
        count = None
        for run in runs(text, 6):
            start, end = run[0].start, run[-1].end
            end += text[start:end].count("(") > text[start:end].count(")") and text[end : end + 1] == ")"
            phrase, keys = text[start:end], [each.key for each in run]
            is_alone = text[start - 1 : start] in ("(", "[") or not text[end:].strip(" .)]\x00")
            if not self.is_measure(phrase) or (len(phrase) == 1 and not is_alone) or set(keys) & set("#$%&+/€£¥"):
                continue
            if _AFTER_A_NUMBER.search(text, 0, start) and not _A_PIECE.match(text, end):
                continue  # the size of something, as in `400 ton press`
            if keys[-1] in _COUNTS:
                is_adjective = keys[-1] in ("tire", "tyre", "piece", "pc") and len(tokens(text)) > 1
                is_divisor = text[:start].rstrip().lower().endswith(("/", "per"))
                count = count or (None if is_adjective or is_divisor else (phrase, start, end))
                continue
            if text[:start].rstrip().lower().endswith(("/", " per")):
                return None, Role.RATE, without(text, start, end)
            if _A_PIECE.match(text, end):
                return phrase, Role.EACH, without(text, start, end)
            per = _A_MONTH.match(text, end) or _A_RATE.match(text, end)
            role = (
                None if not per or per.re is _A_MONTH else Role.PER_DAY if per[0].lower().endswith("day") else Role.RATE
            )
            return phrase, role, without(text, start, per.end() if per else end)
        if self.country == "US" and (sign := _POUND_SIGN.search(text)):
            return "lb", None, without(text, *sign.span())
        return (count[0], None, without(text, *count[1:])) if count else (None, None, text)

    @staticmethod
    def _take_scale(text: str) -> tuple[int, str | None, str]:
        scale, container = 1, None
        for run in runs(text, 3):
            phrase = text[run[0].start : run[-1].end]
            if "\x00" in phrase or re.search(r"\d[,.]$|= ?$", text[: run[0].start]):
                continue
            if _SCALE_WORDS.search(phrase) and (found := find_scale(phrase)):
                scale, text = found, without(text, run[0].start, run[-1].end)
            elif len(run) == 1 and is_container(phrase) and (phrase.lower().endswith("s") or len(tokens(text)) == 1):
                container, text = phrase, without(text, run[0].start, run[-1].end)
        return scale, container, text

    def _read(self, original: str) -> Label:
        if exact := self.names.exactly(original):
            names, text = exact, ""
        elif _A_CODE.fullmatch(original) and not self.is_measure(original):
            return Label(original, name=(original,), unknown=(original,), rest=original)
        else:
            names, text = self.names.take(_NUMBERING.sub("", tidy(original[:_LONGEST])))
        text = _A_DEFINITION.sub(lambda match: "" if is_measure(match[1]) else match[0], text)
        text = _EXPLAINED.sub(r"\1", text)
        is_list = bool(_ONE_MORE.search(text))
        is_about_the_sheet = bool(take_phrases(text, ABOUT_THE_SHEET)[0])
        part = _PART.search(text)
        period, text = take_period(without(text, *part.span()) if part else text, self.country)
        rest = " ".join(text.replace("\x00", " ").replace("()", "").split()).strip(" -:,;/")
        rest = "" if is_weekday(rest) and len(rest) < 4 else rest
        text = _QTD.sub("qty", text) if self.country in ("BR", "PT") else text
        measure, per, text = self._take_measure(text)
        scale, container, text = self._take_scale(text)
        meanings, text = take_phrases(text, MEANINGS)
        name = words(text.replace("\x00", " "))
        fitting, text = take_phrases(text, PROCESS_WORDS)
        if is_process(original):
            fitting, text = [(find_process(original).name,)], ""
        roles = {each for each in (*meanings, per) if isinstance(each, Role)}
        roles |= {Role.EMISSION} if Hint.POLLUTANT in meanings else set()
        if words(original) == ("factor",) or (
            Role.MULTIPLIER in roles and roles <= {Role.MULTIPLIER, Role.RATE} and not names
        ):
            roles = {Role.MULTIPLIER}
        if Role.EACH in roles and not roles & {Role.MONEY, Role.EMISSION, Role.TIME}:
            roles = {Role.EACH}  # an average or standard batch weight is still the weight of a batch
        if (fitting or Hint.QUANTITY in meanings) and "stock" in words(original):
            roles -= {Role.STOCK}  # mixed rubber is called stock too
        if "steam" in words(text) and "autoclave_curing" not in {name for own in fitting for name in own} and not names:
            roles |= {Role.OTHER}
        roles |= {Role.TIME} if original in ("h", "H") else set()
        plants = {each.plant for each in names if each.plant}
        units = {plant: unit for plant in plants if (unit := _only(names, "unit", plant))}
        unknown = words(text.replace("\x00", " "))
        is_list = is_list and bool(units)
        shared = set.intersection(*map(set, fitting)) if fitting else set()
        is_list |= Hint.BOTH in meanings and bool(fitting) and bool(units or not shared)
        return Label(
            text=original,
            plant=_only(names, "plant"),
            units={} if is_list else units,
            processes=frozenset(shared or {name for own in fitting for name in own}),
            material=_only(names, "material"),
            period=period,
            part=part[0].casefold() if part else None,
            measure=measure,
            scale=scale,
            container=container,
            roles=frozenset(roles),
            hints=frozenset(each for each in meanings if isinstance(each, Hint)),
            name=name,
            unknown=unknown,
            rest=rest,
            names_several=is_list or len(units) < len(plants),
            is_about_the_sheet=is_about_the_sheet,
        )

    def plant_in(self, label: Label) -> str | None:
        """Also for a label that has only part of a plant's name, as a folder called Akron has."""
        if label.plant or not any(len(word) > 3 for word in label.unknown):
            return label.plant
        found = self.names.containing("plant", None, label.unknown)
        return found.pop() if len(found) == 1 else None
