"""Delimited text, in whatever encoding and dialect it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import cast

from plant_feeds.reading import limits
from schemas.problems import Problem
from schemas.sheets import BrokenCell, Cell, Look, Sheet

DELIMITERS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp874", "cp932", "cp936", "cp949", "cp950")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.I)
_SAMPLE = 20_000
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding) ?= ?["']?([\w-]+)""", re.I)
# What Windows writes under these names.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030", "euc_kr": "cp949"}


def _code_page(content: bytes, is_known: Callable[[str], bool]) -> str:
    """No file says which code page it is in. Prefer one that spells the company's own names."""
    sample = content[:_SAMPLE]
    fields = {field.strip(b'" ') for field in re.split(rb"[,;\t\r\n]", sample) if not field.isascii()}
    hits = {page: sum(is_known(field.decode(page, "replace")) for field in fields) for page in _CODE_PAGES}
    best = max(hits, key=lambda page: hits[page])
    if hits[best] or not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=[codecs.lookup(page).name for page in _CODE_PAGES]).best()
    return guess.encoding if guess else best


def decode(content: bytes, is_known: Callable[[str], bool]) -> tuple[str, str | None]:
    """The text, and the code page if one had to be inferred."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if encoding is None and abs(even - odd) > len(head) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8-sig"), None
    except UnicodeDecodeError:
        if encoding or content.startswith(codecs.BOM_UTF8):
            raise Problem("unreadable_file", "The text is cut off or damaged. Save it and send it again.") from None
    mended = content.decode("utf-8", "replace")
    damaged = mended.count("\ufffd")
    is_mostly_utf8 = len(re.findall(r"[^\x00-\x7f]", mended)) >= 3 * damaged
    page = "utf-8" if is_mostly_utf8 else _code_page(content, is_known)
    return content.decode(page, "replace"), page


def decode_declared(
    content: bytes, is_known: Callable[[str], bool], charset: str | None = None
) -> tuple[str, str | None]:
    """As `decode`, for HTML and XML. They name their encoding, though valid UTF-8 is better evidence."""
    declared = _CHARSET.search(content[:_SAMPLE])
    text, code_page = decode(content, is_known)
    for name in filter(None, (charset, declared and declared[1].decode()) if code_page else ()):
        with suppress(LookupError, ValueError):
            known = codecs.lookup(name).name
            if not known.startswith("utf"):
                return content.decode(_SUPERSETS.get(known, known)), None
    return text, code_page


def _delimiter(text: str) -> str:
    """The one that cuts the most lines into the same large number of cells."""
    sample = text[:_SAMPLE]
    present = [each for each in DELIMITERS if each in sample] or [","]

    def score(delimiter: str) -> int:
        widths = Counter(map(len, csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)))
        return max((width - 1) * lines for width, lines in widths.items())

    return present[0] if len(present) == 1 else max(present, key=score)


def _mark_runaway_quotes(rows: list[list[Cell]], delimiter: str) -> None:
    """A quote that is never closed swallows the rows after it, which would then vanish unseen."""
    for row in rows:
        for index, cell in enumerate(row):
            if isinstance(cell, str) and ("\n" in cell or "\r" in cell):
                most = max(line.count(delimiter) for line in [*cell.splitlines()[1:], ""])
                if most >= max(2, len(row) - 2):
                    row[index] = BrokenCell("unclosed_quote", "a quotation mark that takes in the rows below it")


def _mark_indents(sheet: Sheet, text: str, delimiter: str) -> None:
    """Pivots indent their labels with spaces, which the CSV reader drops."""
    lines = io.StringIO(text, newline="").readlines()
    reader, first = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for number, row in enumerate(reader):
        if row and row[0] and (indent := len(lines[first]) - len(lines[first].lstrip(" "))):
            sheet.looks[number, 0] = Look(indent=indent)
        first = reader.line_num


def read_text(text: str) -> Sheet:
    if "\0" in text:
        raise Problem("unreadable_file", "This is not a whole text file. If it was being copied, copy it again.")
    # A spreadsheet hides the sep= line, so it takes no row number.
    declared = _SEP_LINE.match(text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(text)
    if text.count(delimiter) > limits.CELLS:
        raise limits.too_large(f"The file has more than {limits.CELLS:,} cells.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = cast(list[list[Cell]], list(islice(reader, limits.ROWS + 1)))
    except csv.Error:
        raise Problem(
            "unreadable_file",
            f"A cell near line {reader.line_num} is too long. Look above it for a quotation mark that is not closed.",
        ) from None
    limits.check_extent(len(rows), max(map(len, rows), default=0))
    sheet = Sheet(None, rows, delimiter, ends_abruptly=not text.endswith(("\n", "\r")))
    if reader.line_num > len(rows):
        sheet.has_multiline_cells = True
        _mark_runaway_quotes(rows, delimiter)
    if text.startswith(" ") or "\n " in text or "\r " in text:
        _mark_indents(sheet, text, delimiter)
    return sheet
