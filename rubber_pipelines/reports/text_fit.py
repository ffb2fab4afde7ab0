"""How many lines a text takes in a cell. Not every spreadsheet fits a row to its text, and none fits merged cells."""

from functools import lru_cache

_EM_PIXELS = 12
_SPARE = 1.02
_ARIAL = {
    letter: width
    for letters, width in (
        ("ijl'|", 0.23), (" .,:;/![]ftI", 0.28), ('r()-"*', 0.34), ("cksvxyzJ", 0.5), ("FLTZ+<=>≥", 0.61),
        ("ABEKPSVXY&", 0.67), ("CDHNRUw", 0.73), ("GOQ", 0.78), ("mM%", 0.87), ("W@", 1),
    )
    for letter in letters
}  # fmt: skip


@lru_cache(maxsize=16384)
def pixels(text: str, is_bold: bool = False) -> float:
    """In Arial of 9 points."""
    ems = sum(_ARIAL.get(each) or (0.56 if each.isascii() else 1 if each > "\u2e7f" else 0.7) for each in text)
    return ems * _EM_PIXELS * _SPARE * (1.08 if is_bold and not text.isdigit() else 1)


def line_count(text: str, room: float, is_bold: bool) -> int:
    count, space, room = 0, pixels(" "), max(room, _EM_PIXELS)
    for line in text.splitlines():
        count, used = count + 1, -space
        for width in (pixels(word, is_bold) for word in line.split(" ")):
            if used > 0 and used + space + width > room:
                count, used = count + 1, -space
            more, used = divmod(used + space + width, room)
            count += int(more)
    return count
