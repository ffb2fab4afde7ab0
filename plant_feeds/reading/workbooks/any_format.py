"""Picks the reader for a workbook, and falls back on another if it fails."""

from collections.abc import Iterator
from contextlib import contextmanager

from plant_feeds.reading.workbooks.bare_values import read_values
from plant_feeds.reading.workbooks.package import Package
from schemas.problems import Problem
from schemas.sheets import Sheet

_DAMAGED = (
    "The workbook is damaged, half copied or protected by a password. "
    "Open it, save it as .xlsx without a password, and send it again."
)
_VALUES_ONLY = (
    "The workbook is irregular, so only its values were read: not its formats, errors or comments. "
    "Open it, save it as .xlsx and send it again."
)


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (Problem, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can raise anything, a Rust panic included
        raise Problem("unreadable_file", _DAMAGED) from error


def _read_zip(content: bytes) -> list[Sheet]:
    package = Package(content)
    main = package.main_part()
    if main and main.endswith(".bin"):
        from plant_feeds.reading.workbooks.xlsb import read_xlsb

        return read_xlsb(package, main)
    if main and not main.startswith(("word/", "ppt/")):
        from plant_feeds.reading.workbooks.xlsx import read_xlsx

        return read_xlsx(package, main)
    if "content.xml" in package.parts:
        from plant_feeds.reading.workbooks.ods import read_ods

        return read_ods(*(package.read(name) for name in ("styles.xml", "content.xml") if name in package.parts))
    raise Problem(
        "unreadable_file", "This is a zip file or a document, not a workbook. Send the table as .xlsx or .csv."
    )


def _read(kind: str, content: bytes) -> list[Sheet]:
    """A reader is imported only when needed, since every run with a workbook waits for this process to start."""
    if kind == "zip":
        return _read_zip(content)
    if kind == "xls":
        from plant_feeds.reading.workbooks.xls import read_xls

        return read_xls(content)
    from plant_feeds.reading.workbooks import ods, web_pages, xml2003

    if kind == "html":
        return web_pages.read_html(content.decode())
    if kind == "mhtml":
        return web_pages.read_mhtml(content)
    return ods.read_ods(content) if kind == "fods" else xml2003.read_xml2003(content)


def read_workbook(kind: str, content: bytes) -> tuple[list[Sheet], list[Problem]]:
    warnings = []
    with _as_damage():
        try:
            sheets = _read(kind, content)
        except (Problem, MemoryError, ImportError):
            raise
        except Exception as error:
            if getattr(error, "code", None) == 1:  # expat's way to say that memory ran out
                raise MemoryError from error
            sheets = read_values(content)
            warnings.append(Problem("values_only", _VALUES_ONLY))
    if not sheets:
        raise Problem("unreadable_file", "The file has no worksheet. Send the table as .xlsx or .csv.")
    return sheets, warnings
