"""Saved answers: one file in registry/layouts for each form that plants send."""

import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from schemas.problems import Problem, quoted

FOLDER = "registry/layouts"
FORMAT = 1
_INTRODUCTION = """\
# How one form of file is read. `rubber-pipelines layout` wrote this, and you may edit it.
# The answers apply to the files named here, as long as a table has exactly the headers listed.
"""


@dataclass
class Layout:
    path: str
    files: list[str]
    """Patterns, such as feeds/akron/*."""
    answers: dict[tuple[str, ...], dict[str, str]] = field(default_factory=dict)
    comments: dict[tuple[tuple[str, ...], str], str] = field(default_factory=dict, compare=False, repr=False)
    """The comment lines above each answer."""

    def covers(self, path: str) -> bool:
        return any(fnmatchcase(path.casefold(), pattern.casefold().replace("\\", "/")) for pattern in self.files)

    def as_toml(self) -> str:
        lines = [_INTRODUCTION, f"format = {FORMAT}", f"files = {_value(self.files)}"]
        for form, answers in self.answers.items():
            lines += ["", "[[table]]", f"headers = {_value(list(form))}", "", "[table.answers]"]
            for key, answer in answers.items():
                comments = self.comments.get((form, key), "").splitlines()
                lines += [*(f"# {''.join(filter(str.isprintable, each))}" for each in comments)]
                lines += [f"{_value(key)} = {_value(answer)}", ""]
        return "\n".join(lines)


def _value(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def read_layout(path: str, content: bytes) -> Layout:
    cure = "Mend it, or delete it and run `layout` on the plant's file again."
    try:
        text = content.decode("utf-8-sig")
        stored = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise Problem("invalid_layout", f"{error}. Save it as UTF-8, with text in double quotes. {cure}") from None
    if isinstance(stored.get("format"), int) and stored["format"] > FORMAT:
        raise Problem("invalid_layout", "This layout is from a newer rubber-pipelines. Upgrade rubber-pipelines.")
    files, tables = stored.get("files"), stored.get("table", [])
    files = [files] if isinstance(files, str) else files
    is_sound = isinstance(tables, list) and all(
        isinstance(each, dict)
        and each.keys() <= {"headers", "answers"}
        and _texts(each.get("headers"))
        and isinstance(each.get("answers", {}), dict)
        and all(isinstance(answer, (str, int, float)) for answer in each.get("answers", {}).values())
        for each in tables
    )
    is_sound = is_sound and isinstance(stored.get("format", FORMAT), int)
    if not (files and _texts(files) and is_sound and stored.keys() <= {"format", "files", "table"}):
        message = "A layout has `format`, `files`, and [[table]] sections with `headers` and [table.answers]."
        raise Problem("invalid_layout", f"{message} {cure}")
    if stray := [each for each in files if not re.match(r"(?i)\*|feeds[/\\*]", each)]:
        raise Problem(
            "invalid_layout", f"{quoted(stray[0])} in `files` can match no file: start it with feeds/. {cure}"
        )
    layout = Layout(path, files)
    for table in tables:
        form, answers = tuple(table["headers"]), table.get("answers", {})
        layout.answers.setdefault(form, {}).update({key: str(answer) for key, answer in answers.items()})
        for key in answers:
            if above := re.search(rf"(?m)((?:^#.*\n)+){re.escape(_value(key))} *=", text):
                layout.comments[form, key] = re.sub(r"(?m)^# ?", "", above[1])
    return layout


def answers_for(layouts: Iterable[Layout], path: str) -> dict[tuple[str, ...], dict[str, str]]:
    """Raises `Problem` if two layouts answer one question differently."""
    found: dict[tuple[str, ...], dict[str, str]] = {}
    covering = [layout for layout in layouts if layout.covers(path)]
    for layout in covering:
        for form, answers in layout.answers.items():
            for key, answer in answers.items():
                if found.setdefault(form, {}).setdefault(key, answer) != answer:
                    names = " and ".join(each.path for each in covering)
                    raise Problem("invalid_layout", f"{names} differ on '{key}'. Keep one answer, or narrow `files`.")
    return found
