"""Takes the first answer of several ways to find it, on one thread."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from bounded.runtime import effort

T = TypeVar("T")

_FIRST_ALLOWANCE = 200_000


def first_to_finish(ways: Sequence[Callable[[], T]]) -> T:
    """Each is tried with a bounded effort, and then again with four times as much. One that runs out of memory
    leaves the race."""
    running, allowance = list(ways), _FIRST_ALLOWANCE
    while len(running) > 1:
        for way in list(running):
            try:
                if answer := effort.within(allowance, lambda way=way: [way()]):  # type: ignore[misc]
                    return answer[0]
            except MemoryError:
                if len(running) == 1:
                    raise
                running.remove(way)
        allowance *= 4
    return running[0]()
