"""Printing. Users' text is never taken for markup or for the terminal's own codes."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from schemas.problems import counted
from schemas.text import show

T = TypeVar("T")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MANY_FILES = 500


def _safe(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return _CONTROL.sub("?", text).encode(encoding, "replace").decode(encoding)


def say(text: object = "") -> None:
    print(_safe(str(text)), flush=True)


def complain(text: object) -> None:
    print(_safe(str(text)), file=sys.stderr, flush=True)


def say_all(lines: Iterable[object]) -> None:
    for line in lines:
        say(line)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    listed = list(rows)
    table = Table(box=SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for at, header in enumerate(headers):
        is_number = any(isinstance(row[at], (int, float)) for row in listed)
        table.add_column(Text(_safe(header)), justify="right" if is_number else "left", overflow="fold")
    for row in listed:
        table.add_row(
            *(Text(show(cell) if isinstance(cell, float) else _safe("" if cell is None else str(cell))) for cell in row)
        )
    Console(width=None if sys.stdout.isatty() else 200).print(table)


class Activity:
    """Shows that work goes on: live on a terminal, and as a line for large jobs in a log."""

    def __init__(self, progress: Progress, label: str) -> None:
        self._progress = progress
        self._task = progress.add_task(label, total=None)

    def track(self, files: Sequence[T]) -> Iterator[T]:
        if self._progress.disable and len(files) >= _MANY_FILES:
            complain(f"Reading {counted(len(files), 'file')} ...")
        self._progress.update(self._task, description="Reading files", total=len(files) or None)
        for file in files:
            yield file
            self._progress.advance(self._task)
        self._progress.remove_task(self._task)
        self._task = self._progress.add_task("Calculating and publishing", total=None)


@contextmanager
def working(label: str) -> Iterator[Activity]:
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as progress:
        yield Activity(progress, label)
