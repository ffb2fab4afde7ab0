"""Where in feeds/ a sent file goes. Its name never chooses the folder, and never displaces other figures."""

import calendar
import re
from collections.abc import Collection, Iterable
from datetime import date
from itertools import count
from pathlib import Path, PurePosixPath

from plant_feeds.feeds.holding_back import Place
from plant_feeds.feeds.preview import Preview
from plant_feeds.layout.tables.finder import TableFinder
from plant_feeds.reading.values.dates import month_number
from plant_feeds.registry.model import Registry
from rubber_pipelines.pages.sending.coverage import Claim, Earlier, claims_of
from rubber_pipelines.pages.sending.uploads import safe_name
from schemas.text import id_key

FEEDS = "feeds"
WHICH_PLANT = "plant"
"""The key of the question that a file raises when nothing names its plant."""


def folder_of(path: str) -> str:
    return path.rpartition("/")[0]


def _unnumbered(path: str) -> str:
    file = PurePosixPath(path)
    return (re.sub(r" ?\(\d+\)$", "", file.stem) + file.suffix).casefold()


def _likeness(path: str) -> tuple[str, ...]:
    """A name, whatever its month and numbers."""
    words = re.findall(r"[^\W\d_]+", PurePosixPath(path).stem.casefold())
    return tuple(word for word in words if not month_number(word))


def _is_dated(folder: str) -> bool:
    return any(word.isdecimal() or month_number(word) for word in re.findall(r"\d+|[^\W\d_]+", folder))


def plants_in(seen: Preview) -> list[str]:
    figures = seen.file.layout[1].figures if seen.file.layout else ()
    named = (
        *(each.plant_id for each in claims_of(seen.file)),
        *(each.plant_id for each in seen.file.findings),
        *(each.plant for each in figures if not each.left_out),
    )
    return sorted(set(filter(None, named)))


def other_month_named(path: str, months: Collection[date], registry: Registry) -> str:
    """Last month's form, filled in anew with its date left standing, looks just like a correction."""
    period = TableFinder(registry).label(PurePosixPath(path).stem).period
    if not (period and period.month) or any(each.month == period.month for each in months):
        return ""
    return calendar.month_name[period.month]


class Folders:
    def __init__(self, company_folder: Path, registry: Registry, paths: Collection[str]) -> None:
        """`paths` are those of the files in feeds/."""
        self._root, self._registry, self._paths = company_folder, registry, paths
        self._plants = {spelling: means for kind, _, spelling, means in registry.spellings(()) if kind == "plant"}

    def plant_of(self, folder: str) -> str | None:
        return next(filter(None, (self._plants.get(id_key(part)) for part in folder.split("/")[1:])), None)

    def for_plant(self, plant: str) -> str:
        """The one that it has already, if any, since saved answers go by the folder."""
        present = sorted(f"{FEEDS}/{each.name}" for each in (self._root / FEEDS).glob("*/"))
        own = (each for each in present if self.plant_of(each) == plant)
        name = safe_name(re.sub(r"[/\\]", "_", plant))
        # A run passes over what looks like a half-copied file, and so over a folder of such a name.
        return next(own, f"{FEEDS}/{name.replace('.', '_') if re.search(r'[.][A-Za-z]+$', name) else name}")

    def with_files_like(self, name: str) -> list[str]:
        """A plant's own folder stands for those within it. A dated one is no use: it would date the file."""
        likeness = _likeness(name)
        folders = {folder_of(path) for path in self._paths if likeness and _likeness(path) == likeness}
        plants = {each: self.plant_of(each) for each in folders}
        shared = {each for each in folders if not (plants[each] or _is_dated(each))}
        return sorted(shared | {self.for_plant(plant) for plant in plants.values() if plant})

    def with_answers_for(self, seen: Preview) -> list[str]:
        """Where it has been said what this form's own word for its plant means."""
        asked = [each for each in seen.questions if each.key.startswith(f"{WHICH_PLANT} ")]
        patterns = {
            pattern
            for layout in self._registry.layouts
            if any(each.key in layout.answers.get(each.form, ()) for each in asked)
            for pattern in layout.files
        }
        return sorted(set(map(folder_of, self._paths)) & set(map(folder_of, patterns)))


def new_version_of(path: str, claims: set[Claim], places: set[Place], earlier: Iterable[Earlier]) -> Earlier | None:
    """The file of that name that this one corrects or carries on: one with nothing that this one leaves uncovered."""
    return next(
        (
            each
            for each in earlier
            if (folder_of(each.path), _unnumbered(each.path)) == (folder_of(path), _unnumbered(path))
            and each.places <= places
            and (each.claims & claims or (each.is_held_back and each.places and not each.claims))
        ),
        None,
    )


def unused_path(company_folder: Path, path: str, ever_used: Iterable[str]) -> str:
    """A path that was ever used would make it a version of that file, which replaces that file's months."""
    file = PurePosixPath(path)
    here = (f"{file.parent}/{each.name}" for each in (company_folder / file.parent).glob("*"))
    taken = {each.casefold() for each in (*ever_used, *here)}
    paths = (path if number == 1 else str(file.with_stem(f"{file.stem} ({number})")) for number in count(1))
    return next(each for each in paths if each.casefold() not in taken)
