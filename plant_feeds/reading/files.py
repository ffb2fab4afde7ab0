"""Bytes to sheets. The content tells the format, since exports often carry the wrong extension."""

from collections.abc import Callable

from plant_feeds.reading import limits
from plant_feeds.reading.text_files import decode, read_text
from schemas.problems import Problem
from schemas.sheets import Sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


def _read_workbook(content: bytes) -> list[Sheet]:
    from plant_feeds.reading.xls import read_xls
    from plant_feeds.reading.xlsx import read_xlsx

    try:
        return read_xlsx(content) if content.startswith(b"PK") else read_xls(content)
    except (Problem, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can raise anything, a Rust panic included
        raise Problem(
            "unreadable_file",
            "The workbook is damaged, half copied or protected by a password. "
            "Open it, save it as .xlsx without a password, and send it again.",
        ) from error


def read_sheets(content: bytes, is_known: Callable[[str], bool] = lambda _: False) -> tuple[list[Sheet], list[Problem]]:
    """The file's sheets, and warnings about how it was read."""
    limits.check_file_size(len(content))
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(content), []
    text, code_page = decode(content, is_known)
    if not text.strip():
        raise Problem("empty_file", "The file is empty. If it was being copied, copy it again; otherwise remove it.")
    if text.lstrip()[:5].lower() in ("<html", "<?xml", "<!doc", "<tabl"):
        raise Problem("unreadable_file", "This is a web page or XML. Open it in a spreadsheet and save it as .xlsx.")
    guess = f"The text is not valid Unicode and was read as {code_page}. If names look wrong, save it as CSV UTF-8."
    return [read_text(text)], [Problem("code_page", guess)] if code_page else []
