"""Array kernels that start out interpreted and are compiled once that pays.

Loading numba costs about half a second, which small inputs must not pay. A kernel is plain Python over
flat arrays; both ways of running it give the same result.
"""

import functools
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bounded.runtime.effort import spend
from bounded.runtime.reservations import has_room_for_a_library
from bounded.runtime.signals import Postponed

Array = NDArray[Any]


def _nothing_cached() -> bool:
    """Where the package is read-only, numba caches elsewhere; then assume that it has."""
    folder = Path(__file__).parents[1] / "games"
    here = os.access(folder, os.W_OK) and "NUMBA_CACHE_DIR" not in os.environ
    return here and not any(folder.glob("__pycache__/parity.*.nbi"))


_INTERPRETED_CELLS = 1_500_000  # about as long to interpret as numba takes to load
_FIRST_TIME_CELLS = 10_000_000  # more of them while compiling would take seconds, since nothing is cached yet
_CALLS_AHEAD = 8  # a call seldom comes alone: so many more of its size are expected
_cells_left: float = _INTERPRETED_CELLS + _FIRST_TIME_CELLS * _nothing_cached()
_helpers: list[Callable[..., Any]] = []


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call. Keep it in their file: numba's cache watches only that file."""
    _helpers.append(function)
    return function


@contextmanager
def forced(*, compiled: bool) -> Iterator[None]:
    """Inside this block all kernels run in one way, whatever their sizes."""
    global _cells_left
    before, _cells_left = _cells_left, 0 if compiled else math.inf
    try:
        yield
    finally:
        _cells_left = before


def _jit(function: Callable[..., Any], cache: bool) -> Any:
    with Postponed():  # once half loaded, it stays broken
        import numba
        from numba.extending import register_jitable

    while _helpers:
        register_jitable(_helpers.pop())
    dispatcher = numba.njit(cache=cache, nogil=True)(function)
    if cache:
        with suppress(AttributeError, ImportError):
            _load_without_compiler(dispatcher)
    return dispatcher


def _load_without_compiler(dispatcher: Any) -> None:
    """Before numba looks into its cache it imports all that it can compile, which nearly doubles its start-up. Cached
    code needs only the runtime, and compiling imports the rest by itself. There is no public switch for this."""
    from numba.core.runtime import rtsys

    load = dispatcher._cache._load_overload
    rtsys.initialize(dispatcher.targetctx)
    dispatcher._cache.load_overload = load


def _cells(arguments: tuple[Any, ...]) -> int:
    return sum(argument.size for argument in arguments if isinstance(argument, np.ndarray))


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        spend(20 + _cells(arguments) / 100)
        return self.unmetered(*arguments)

    def unmetered(self, *arguments: Any) -> Any:
        """For a kernel that may touch little of its arguments. The caller reports the effort."""
        global _cells_left
        cells = _cells(arguments)
        _cells_left = _cells_left - cells if cells * _CALLS_AHEAD < _cells_left else 0
        compiles = _cells_left <= 0 and (self._dispatcher or has_room_for_a_library())
        return self.compiled(*arguments) if compiles else self.interpreted(*arguments)

    def interpreted(self, *arguments: Any) -> Any:
        # A memoryview yields plain integers, several times faster than numpy's scalars.
        return self._function(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))

    def compiled(self, *arguments: Any) -> Any:
        """numba reads and writes its cache during a call, before the kernel starts, and a damaged or unwritable one
        can raise anything. Then this process does without it."""
        try:
            self._dispatcher = self._dispatcher or _jit(self._function, cache=True)
            return self._dispatcher(*arguments)
        except Exception as error:
            # Machine code has no frames. If the error is the kernel's own, its arguments are half written.
            if error.__traceback__ and error.__traceback__.tb_next is None:
                raise
        with suppress(Exception):
            self._dispatcher.recompile()  # which empties the cache, for the next process to fill
        self._dispatcher = _jit(self._function, cache=False)
        return self._dispatcher(*arguments)


def kernel(function: Callable[..., Any]) -> Kernel:
    """Make a kernel of a function that takes flat arrays and integers and writes into its arguments."""
    return Kernel(function)


def ints(values: Any) -> Array:
    """The values as a contiguous array of the one integer type that kernels index with."""
    return np.ascontiguousarray(values, dtype=np.int32)


def filled(size: int, value: int = 0) -> Array:
    return np.full(size, value, dtype=np.int32)


def offsets_of(counts: Any) -> Array:
    """Where each of consecutive runs of the given lengths starts, and where the last ends."""
    if np.sum(counts, dtype=np.int64) >= 2**31:
        raise MemoryError("the graph has more than 2^31 nodes or edges")
    offsets = filled(len(counts) + 1)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def spans(starts: Array, counts: Array) -> Array:
    """The ranges start .. start + count, one after the other."""
    offsets = offsets_of(counts)
    result = np.repeat(ints(starts - offsets[:-1]), counts)
    result += np.arange(offsets[-1], dtype=np.int32)
    return result
