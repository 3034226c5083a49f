"""Python 3.12 and 3.13 have a second limit on recursion, for calls that pass through C, as those of `functools.cache`,
`map` and generators do. It allows some 500 of them, and no function sets it. This lifts it to what 3.11 allows.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

DEPTH = 60_000

# The pointers and the ints that come before the three counters of a thread's state, in cpython/pystate.h.
_BEFORE_THE_COUNTERS = {(3, 12): (3, 1), (3, 13): (4, 3)}.get(sys.version_info[:2])


@contextmanager
def deep_recursion_through_c() -> Iterator[None]:
    """Each thread and each greenlet has its own allowance, so a new one must ask again."""
    if not _BEFORE_THE_COUNTERS or sys.implementation.name != "cpython":
        yield
        return
    import ctypes

    pointers, ints = _BEFORE_THE_COUNTERS
    state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    counters = (ctypes.c_int * (ints + 3)).from_address(state + pointers * ctypes.sizeof(ctypes.c_void_p))
    _, limit, left_for_c = counters[ints:]
    more = max(DEPTH - left_for_c, 0) if limit == sys.getrecursionlimit() else 0  # else the layout is another
    counters[-1] += more
    try:
        yield
    finally:
        counters[-1] -= more
