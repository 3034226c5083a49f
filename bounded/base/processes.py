"""Ties a child process to the life of its parent, where the platform can do that."""

import sys
from collections.abc import Callable


def die_with_parent_hook() -> Callable[[], object] | None:
    """A function for the child to call, after which the kernel kills it when its parent ends."""
    if sys.platform != "linux":
        return None
    import ctypes

    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    set_parent_death_signal, kill = 1, 9
    return prctl and (lambda: prctl(set_parent_death_signal, kill))
