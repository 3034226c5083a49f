"""Running where memory counts as soon as it is reserved: under `ulimit -v` or `-d`, strict overcommit, and Windows.

OxiDD, the SAT solvers and LLVM abort the process when an allocation fails. So we reserve in proportion to the room
that is left, and raise MemoryError while there still is some.
"""

import functools
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from bounded.runtime import effort

_HEADROOM = 1 / 16  # of a limit, for what a library allocates between two reports of effort
_LARGEST_LIBRARY = 256 << 20
_M_ARENA_MAX = -8


def _limits() -> dict[str, int]:
    """Those of this process, by the size that each bounds. Only Linux enforces them."""
    if sys.platform != "linux":
        return {}
    import resource

    limits = {"vms": resource.getrlimit(resource.RLIMIT_AS)[0], "data": resource.getrlimit(resource.RLIMIT_DATA)[0]}
    return {size: limit for size, limit in limits.items() if limit != resource.RLIM_INFINITY}


def is_confined() -> bool:
    """Whether this process has a limit of its own. Each of its children then has as much again."""
    return bool(_limits())


@functools.cache
def _overcommit_is_strict() -> bool:
    try:
        with open("/proc/sys/vm/overcommit_memory") as setting:
            return setting.read().strip() == "2"
    except OSError:
        return False


def uncommitted(meminfo: str) -> int:
    kilobytes = {name: int(size) for name, size, *_ in map(str.split, meminfo.splitlines())}
    return (kilobytes["CommitLimit:"] - kilobytes["Committed_AS:"]) << 10


def room() -> int | None:
    """The bytes that can still be reserved, or None if reserving costs nothing."""
    if not (_limits() or _overcommit_is_strict() or sys.platform == "win32"):
        return None
    import psutil

    used = psutil.Process().memory_info()
    rooms = [limit - getattr(used, size) for size, limit in _limits().items()]
    if _overcommit_is_strict():
        with open("/proc/meminfo") as meminfo:
            rooms.append(uncommitted(meminfo.read()))
    return min(rooms) if rooms else psutil.virtual_memory().available


def has_room_for_a_library() -> bool:
    return (left := room()) is None or left > _LARGEST_LIBRARY


def economise() -> None:
    """Call it before numpy loads. OpenBLAS reserves 40 MB for each core, and glibc 64 MB for each thread."""
    if is_confined():
        import ctypes

        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 1)


@contextmanager
def guarded() -> Iterator[None]:
    """A block that raises MemoryError shortly before this process's limit, and whichever way it fails at it."""
    if not (limits := _limits()):
        yield
        return
    headroom = _HEADROOM * min(limits.values())

    def check(_: float) -> None:
        if (room() or 0) < headroom:
            raise MemoryError

    try:
        with effort.watched(check):
            yield
    except (ImportError, OSError, RuntimeError, SystemError) as error:  # a library does not load, a thread not start
        if type(error).__module__ != "builtins" or has_room_for_a_library():
            raise
        raise MemoryError from error
