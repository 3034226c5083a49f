"""Merges compatible states. The result behaves as the machine did wherever that was specified.

Merging two states forces the merger of their successors, so an attempt is a closure that is undone
at the first clash. The order is greedy: this gives a small machine, not a least one.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from bounded.base.numbering import Numbering

Row = TypeVar("Row")
Joined = tuple[Row, Iterable[tuple[int, int]]] | None  # the common row and the mergers that it forces

_ALLOWANCE = 150_000  # attempts to join two rows; later states are then kept as they are


def fold(rows: Sequence[Row], join: Callable[[Row, Row], Joined[Row]]) -> tuple[list[int], list[Row]]:
    """The block of each state, and the row of each block."""
    leader = list(range(len(rows)))
    current = list(rows)
    joins = 0

    def attempt(first: int, second: int) -> bool:
        nonlocal joins
        moved: dict[int, int] = {}
        joined_rows: dict[int, Row] = {}
        todo = [(first, second)]
        while todo:
            ends = []
            for state in todo.pop():
                while (above := moved.get(state, leader[state])) != state:
                    state = above
                ends.append(state)
            low, high = sorted(ends)
            if low != high:
                joins += 1
                joined = join(joined_rows.get(low, current[low]), joined_rows.get(high, current[high]))
                if joined is None:
                    return False
                moved[high], joined_rows[low] = low, joined[0]
                todo.extend(joined[1])
        for state, above in moved.items():
            leader[state] = above
        for state, row in joined_rows.items():
            current[state] = row
        return True

    kept: list[int] = []
    for state in range(len(rows)):
        if leader[state] == state and not any(joins < _ALLOWANCE and attempt(k, state) for k in kept):
            kept.append(state)
    blocks: Numbering[int] = Numbering()
    for state in range(len(rows)):
        leader[state] = leader[leader[state]]
    block = [blocks(above) for above in leader]
    return block, [current[state] for state in blocks]
