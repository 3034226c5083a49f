"""The stated limits on inputs. Anything beyond them is refused at once."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from bounded.runtime.recursion import DEPTH, deep_recursion_through_c

MAX_VERTICES = 20_000_000
MAX_NESTING = 1_000
MAX_STEPS = 100_000  # in X[n], F[a:b] and G[a:b]
MAX_HISTORY = 1_000  # of those, where no counter serves
MAX_FORMULA_NODES = 1_000_000
MAX_SIGNALS = 10_000
MAX_COLOURS = 5_000
MAX_MACHINE_STATES = 1_000_000
MAX_LATCHES = 10_000
MAX_FILE_BYTES = 4 << 30

_lock = threading.Lock()
_limits_found: list[int] = []  # by each block that is open


@contextmanager
def deep_recursion() -> Iterator[None]:
    """For the entry points. Formulas and decision diagrams are walked recursively, to a depth that the limits above
    bound; nothing recurses on the size of a graph. The last block to end puts Python's limit back."""
    with _lock:
        _limits_found.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_limits_found[-1], DEPTH))
    try:
        with deep_recursion_through_c():
            yield
    finally:
        with _lock:
            sys.setrecursionlimit(_limits_found.pop())
