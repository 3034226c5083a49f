"""Setting up and watching over our own processes."""

import gc
import os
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


def resident_bytes(pid: int, with_children: bool = False) -> int:
    """0 once the process has ended."""
    import psutil

    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [process, *(process.children() if with_children else ())])
    except psutil.Error:
        return 0


def tune_interpreter() -> None:
    """For our own processes: few of our many small objects form cycles, and no matrix is ever multiplied."""
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
