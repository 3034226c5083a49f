"""Follows a strategy until it repeats."""

from collections.abc import Callable, Hashable
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def lasso(
    start: Item, advance: Callable[[Item], Item | None], may_close: Callable[[Item], bool]
) -> tuple[list[Item], int]:
    """Follow `advance` until it ends or repeats. Gives the path, and the index at which its loop starts."""
    path, seen = [start], {start: 0} if may_close(start) else {}
    while (item := advance(path[-1])) is not None:
        if item in seen:
            return path, seen[item]
        if may_close(item):
            seen[item] = len(path)
        path.append(item)
    return path, len(path)
