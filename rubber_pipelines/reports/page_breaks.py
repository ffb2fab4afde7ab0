"""Where a sheet's pages end: never inside what belongs together, and never so that the last is nearly empty."""

from collections.abc import Sequence
from typing import NamedTuple

_LEAST_LAST_PAGE = 0.4
_LEAST_AFTER_A_TITLE = 0.3


class Block(NamedTuple):
    """A row, as far as paging goes."""

    height: float
    may_start_page: bool = True
    heading_height: float = 0
    """Of what is repeated above it, if it starts a page."""
    is_title: bool = False


def _filled(blocks: Sequence[Block], room: float) -> list[int]:
    """The rows that start a new page when each is filled."""
    starts: list[int] = []
    first, at, used = 0, 0, 0.0
    while at < len(blocks):
        if used + blocks[at].height > room and at > first:
            first = at = next((each for each in range(at, first, -1) if blocks[each].may_start_page), at)
            starts.append(first)
            used = blocks[at].heading_height
        used += blocks[at].height
        at += 1
    return starts


def _held_to_their_titles(blocks: Sequence[Block], points: float) -> list[Block]:
    held, since = [], points
    for block in blocks:
        since = 0 if block.is_title else since
        held.append(block if block.is_title or since >= points else block._replace(may_start_page=False))
        since += block.height
    return held


def _last_start(blocks: Sequence[Block], first: int, start: int, room: float) -> int:
    """The page that starts at `first` gives up rows until the last is well filled, or the two are most alike."""
    left, last = (sum(each.height for each in part) for part in (blocks[first:start], blocks[start:]))
    emptier = last
    for at in range(start - 1, first, -1):
        if emptier >= room * (_LEAST_AFTER_A_TITLE if blocks[start].is_title else _LEAST_LAST_PAGE):
            break
        left, last = left - blocks[at].height, last + blocks[at].height
        if blocks[at].may_start_page and min(left, last) > emptier and last + blocks[at].heading_height <= room:
            start, emptier = at, min(left, last)
    return start


def page_starts(blocks: Sequence[Block], room: float) -> list[int]:
    """As long as it takes no further page, no table just begins at the foot of one, and the last is well filled."""
    held = _held_to_their_titles(blocks, _LEAST_AFTER_A_TITLE * room)
    chosen = min(held, blocks, key=lambda each: len(_filled(each, room)))
    if starts := _filled(chosen, room):
        starts[-1] = _last_start(chosen, [0, *starts][-2], starts[-1], room)
    return starts
