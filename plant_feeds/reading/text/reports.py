"""Printed reports: columns lined up with spaces, or framed in bars. Row N of the grid is line N of the file."""

import re
import unicodedata
from collections import Counter
from itertools import pairwise

from plant_feeds.reading import limits
from plant_feeds.reading.text.report_columns import NUMBER, pieces_of
from plant_feeds.reading.text.report_lines import FILLER, LinedUpReport, is_rule
from schemas.sheets import Look, Sheet

_SAMPLE = 20_000
_WIDEST = 2_000
_LINE_END = re.compile(r"\r\n|\r|\n")
_BARS = str.maketrans("\u2502\u2503\u2551\u00a6", "||||")
_GAP = re.compile(r"(?<=[^\s,;|]) {2,}(?=[^\s,;|])")
_DELIMITER = re.compile(r"[;\t|]|(?<!\d),|,(?!\d)")
_TIGHT_DELIMITER = re.compile(r"[;\t|]|,(?! )")


def _is_framed(lines: list[str]) -> bool:
    texts = [line.translate(_BARS).strip() for line in lines if line.strip() and not is_rule(line)]
    framed = [line for line in texts if line.startswith("|")]
    # In a delimited file whose first cell is sometimes empty, other lines have bars too.
    is_delimited = any(line.count("|") > 1 for line in texts if not line.startswith("|")) or any(
        '|"' in line for line in framed
    )
    return sum(line.count("|") > 2 for line in framed) >= 2 and 5 * len(framed) >= len(texts) and not is_delimited


def _read_framed(lines: list[str]) -> Sheet:
    lines = ["" if is_rule(line) else line.translate(_BARS).strip() for line in lines]
    if sum(line.count("|") for line in lines) > limits.CELLS:
        raise limits.too_large(f"The file has more than {limits.CELLS:,} cells.")
    places = [tuple(match.start() for match in re.finditer(r"\|", line)) for line in lines[:1000]]
    usual = Counter(each for each in places if len(each) > 2).most_common(1)[0][0]
    sheet = Sheet(None, [], "|")
    for number, line in enumerate(lines):
        if not line.startswith("|"):
            cells = [line] if line else []
        elif len(line) == usual[-1] + 1 and all(line[at] == "|" for at in usual) and line.count("|") == len(usual) + 1:
            cells = [line[start + 1 : end] for start, end in pairwise(usual)]  # a bar inside a name
        else:
            cells = line[1:].removesuffix("|").split("|")
        if len(cells) > 1 and cells[0].strip() and not NUMBER.fullmatch(cells[0].strip()):
            sheet.looks[number, 0] = Look(indent=len(cells[0]) - len(cells[0].lstrip()))
        sheet.rows.append([cell.strip() for cell in cells])
    padding = min((look.indent for look in sheet.looks.values()), default=0)
    sheet.looks = {at: Look(indent=look.indent - padding) for at, look in sheet.looks.items() if look.indent > padding}
    return sheet


def _heads_delimited_rows(line: str, later: list[str]) -> bool:
    marks = _TIGHT_DELIMITER.findall(line)
    if not marks or _GAP.search(line) or not _DELIMITER.search(line):
        return False
    alike = sum(each.count(marks[0]) == line.count(marks[0]) for each in later)
    return min(len(marks), len(_DELIMITER.findall(line))) >= 3 or 2 * alike > len(later)


def _is_lined_up(lines: list[str]) -> bool:
    """Whether spaces part more cells than any delimiter does."""
    lines, spaced, delimited = [line for line in lines if line.strip()], [], 0
    for number, line in enumerate(lines):
        if _heads_delimited_rows(line, lines[number + 1 : number + 20]):
            return False
        gaps = len(line.split()) - 1 if is_rule(line) else len(_GAP.findall(line))
        marks = len(_DELIMITER.findall(line))
        if gaps > marks:
            spaced.append(gaps)
        else:
            delimited += marks
    return len(spaced) >= 2 and sum(spaced) > delimited and max(map(len, lines)) <= _WIDEST


def _by_width(line: str) -> str:
    wide = (
        each + FILLER if unicodedata.east_asian_width(each) in "WF" else each for each in line.replace("\u3000", "  ")
    )
    return line if line.isascii() else "".join(wide)


def _ragged(lines: list[str]) -> int:
    """In how many places the lines' last pieces start and end."""
    return len({at for line in lines[:200] for piece in pieces_of(line)[-1:] for at in (piece.start, piece.end)})


def read_report(text: str) -> Sheet | None:
    """None if the text is not such a report."""
    if not any(sign in text[:_SAMPLE] for sign in ("  ", "|", "\u2502", "\u2503", "\u2551", "\xa6", "\xa0\xa0")):
        return None
    sample = _LINE_END.split(text[:_SAMPLE].replace("\f", "").replace("\xa0", " "))
    is_framed = _is_framed(sample)
    if "\0" in text or not (is_framed or _is_lined_up(sample)):
        return None
    limits.check_extent(max(text.count("\n"), text.count("\r")), 1)
    raw = _LINE_END.split(text.rstrip("\r\n\f\x1a"))
    lines = [line.replace("\f", "").replace("\xa0", " ").rstrip() for line in raw]
    if is_framed:
        sheet = _read_framed(lines)
    else:
        if max(map(len, lines)) > _WIDEST:
            raise limits.too_large(f"A line of the report has more than {_WIDEST:,} characters.", "Shorten it.")
        lines = [line.expandtabs() for line in lines]
        # Some programs line up wide characters as they are printed, and some by their count.
        lines = lines if text.isascii() else min([_by_width(line) for line in lines], lines, key=_ragged)
        sheet = LinedUpReport(lines, {number for number, line in enumerate(raw) if "\f" in line}).sheet
    width = max(map(len, sheet.rows))
    limits.check_extent(len(sheet.rows), width)
    sheet.ends_abruptly = not text.endswith(("\n", "\r", "\f", "\x1a", "|")) and len(sheet.rows[-1]) > 1
    return sheet if width > 1 else None
