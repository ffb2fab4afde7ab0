"""The name of a new layout, and the files that it covers."""

import glob
import re
from pathlib import PurePosixPath

from plant_feeds.layout.answers.saved import FOLDER, Layout
from plant_feeds.reading.values.dates import month_number
from plant_feeds.registry.model import Registry
from schemas.text import name_key


def _any_month(name: str) -> str:
    """A pattern for a name, whatever its month and numbers."""
    name = re.sub(
        r"[^\W\d_]+|\d+|\(\d+\)",
        lambda word: "\0" if word[0][-1] in "0123456789)" or month_number(word[0]) else word[0],
        name,
    )
    return re.sub(r"[-_ .]*(\0[-_ .]*)+", "*", glob.escape(name))


def new_layout(path: str, registry: Registry) -> Layout:
    """A plant's own folder is covered whole. Elsewhere, only files of like name are, as plants may share a form."""
    file = PurePosixPath(path)
    plants = {spelling for kind, _, spelling, _ in registry.spellings(()) if kind == "plant"}
    own = next((at for at, name in enumerate(file.parts[:-1]) if name.casefold() in plants), None)
    folders = [part if part.casefold() in plants else _any_month(part) for part in file.parts[:-1]]
    pattern = "/".join([*folders, f"{_any_month(file.stem).rstrip('*')}*"])
    if own is not None:
        pattern = "/".join([*folders[:own], glob.escape(file.parts[own]), "*"])
    elif len(folders) == 1:
        pattern = f"feeds/*{_any_month(file.stem).strip('*')}*" if _any_month(file.stem).strip("*") else pattern
    stem = "-".join(filter(None, map(name_key, re.split(r"[\W_]+", pattern.removeprefix("feeds/")))))[:60] or "form"
    taken = {each.path.casefold() for each in registry.layouts}
    names = (f"{FOLDER}/{stem}{f'-{number}' * (number > 1)}.toml" for number in range(1, len(taken) + 2))
    return Layout(next(name for name in names if name not in taken), [pattern])
