"""Bytes to sheets. The content tells the format, since exports often carry the wrong extension."""

import re
from collections.abc import Callable

from plant_feeds.reading import limits
from plant_feeds.reading.text.delimited import decode, decode_declared, read_text
from plant_feeds.reading.text.reports import read_report
from plant_feeds.reading.workbooks.child import READER
from schemas.problems import Problem
from schemas.sheets import Sheet

USUAL_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
PAGE_SUFFIXES = (".htm", ".html", ".mht", ".mhtml", ".xml", ".prn")
"""Files of these kinds are as often not data at all."""
SUFFIXES = (*USUAL_SUFFIXES, ".xlsb", ".ods", ".fods", *PAGE_SUFFIXES)

# Web applications let a blank line or a byte-order mark slip out before the workbook.
_BINARY = re.compile(rb"(?:\xef\xbb\xbf|\s){0,64}(?:(PK\x03\x04)|(\xd0\xcf\x11\xe0))")
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10]\x00", re.S)  # with no container around it
_MIME = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?(?:MIME-Version:|Content-Type: *multipart/)", re.I)
_TAG = re.compile(
    r"<(?:\?xml|!doctype|!--|(?:\w+:)?Workbook|html|head|body|meta|style|title|link|script|table|tr|div|p|span|font"
    r"|b|br|center|form|h\d)(?![a-z])",
    re.I,
)


def _markup_kind(text: str) -> str | None:
    head = text[:20_000].lstrip("\ufeff \t\r\n")
    if _MIME.match(head):
        return "mhtml"
    if not _TAG.match(head):
        return None
    if re.search(r"<(\w+:)?Workbook[\s>]", head) and not re.search("<html", head, re.I):
        return "xml2003"
    return "fods" if "<office:document" in head else "html"


def holds_table(content: bytes) -> bool:
    """Whether a web page, an XML file or a printer's file may have a table in it."""
    if _BINARY.match(content):
        return True
    try:
        text = decode(content, lambda _: False)[0]
    except Problem:
        return False
    kind = _markup_kind(text)
    if kind == "html":
        return bool(re.search(r"<t[dh][\s>]", text, re.I))
    return bool(kind) or not (text.lstrip().startswith(("<", "%!")) or "\0" in text or "\x1b" in text)


def read_sheets(content: bytes, is_known: Callable[[str], bool] = lambda _: False) -> tuple[list[Sheet], list[Problem]]:
    """The file's sheets, and warnings about how it was read."""
    limits.check_file_size(len(content))
    if binary := _BINARY.match(content):
        return READER.read("zip" if binary[1] else "xls", content[binary.start(binary.lastindex or 0) :])
    if _BARE_XLS.match(content):
        return READER.read("xls", content)
    text, code_page = decode(content, is_known)
    if not text.strip():
        raise Problem("empty_file", "The file is empty. If it was being copied, copy it again; otherwise remove it.")
    kind = _markup_kind(text)
    if kind == "mhtml":
        return READER.read(kind, text.encode() if b"\0" in content[:200] else content)
    if kind:
        text, code_page = decode_declared(content, is_known) if code_page else (text, None)
        sheets = READER.read(kind, re.sub(r"\A[\s\ufeff]*(<\?xml[^>]*>)?", "", text).encode())[0]
    else:
        sheets = [read_report(text) or read_text(text)]
    guess = f"The text is not valid Unicode and was read as {code_page}. If names look wrong, save it as CSV UTF-8."
    return sheets, [Problem("code_page", guess)] if code_page else []
