"""Where a sheet's pages end: never inside what belongs together, and never so that the last is nearly empty."""

from collections.abc import Sequence
from typing import NamedTuple

_LEAST_LAST_PAGE = 0.5
_LEAST_AFTER_A_TITLE = 0.3
_STEP = 0.02


class Block(NamedTuple):
    """A row, as far as paging goes."""

    height: float
    may_start_page: bool = True
    heading_height: float = 0
    """Of what is repeated above it, if it starts a page."""
    is_title: bool = False


def _filled(blocks: Sequence[Block], room: float) -> tuple[list[int], float]:
    """The rows that start a new page when each is filled, and the height of the last."""
    starts: list[int] = []
    first, at, used = 0, 0, 0.0
    while at < len(blocks):
        if used + blocks[at].height > room and at > first:
            first = at = next((each for each in range(at, first, -1) if blocks[each].may_start_page), at)
            starts.append(first)
            used = blocks[at].heading_height
        used += blocks[at].height
        at += 1
    return starts, used


def _held_to_their_titles(blocks: Sequence[Block], points: float) -> list[Block]:
    held, since = [], points
    for block in blocks:
        since = 0 if block.is_title else since
        held.append(block if block.is_title or since >= points else block._replace(may_start_page=False))
        since += block.height
    return held


def page_starts(blocks: Sequence[Block], room: float) -> list[int]:
    """As long as it takes no further page, no table just begins at the foot of one, and the last is well filled."""
    held = _held_to_their_titles(blocks, _LEAST_AFTER_A_TITLE * room)
    blocks = min(held, blocks, key=lambda each: len(_filled(each, room)[0]))
    starts, last = _filled(blocks, room)
    share = 1 - _STEP
    while starts and share > _LEAST_LAST_PAGE:
        if last >= room * (_LEAST_AFTER_A_TITLE if blocks[starts[-1]].is_title else _LEAST_LAST_PAGE):
            break
        evener, height = _filled(blocks, share * room)
        if len(evener) > len(starts):
            break
        if all(blocks[each].may_start_page for each in evener):
            starts, last = evener, height
        share -= _STEP
    return starts
