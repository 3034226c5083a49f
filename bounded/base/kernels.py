"""Array kernels that start out interpreted and are compiled once that pays.

Loading numba costs about half a second, which small inputs must not pay. A kernel is plain Python over
flat arrays; both ways of running it give the same result.
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bounded.base.effort import spend

Array = NDArray[Any]


def _nothing_cached() -> bool:
    """Where the package is read-only, numba caches elsewhere; then assume that it has."""
    folder = Path(__file__).parents[1] / "games"
    here = os.access(folder, os.W_OK) and "NUMBA_CACHE_DIR" not in os.environ
    return here and not any(folder.glob("__pycache__/parity.*.nbi"))


_INTERPRETED_CELLS = 1_500_000  # about as long to interpret as numba takes to load
_FIRST_TIME_CELLS = 10_000_000  # more of them while compiling would take seconds, since nothing is cached yet
_cells_left = _INTERPRETED_CELLS + _FIRST_TIME_CELLS * _nothing_cached()
_helpers: list[Callable[..., Any]] = []


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call. Keep it in their file: numba's cache watches only that file."""
    _helpers.append(function)
    return function


def compile_from_now_on() -> None:
    global _cells_left
    _cells_left = 0


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a kernel of a function that takes flat arrays and integers and writes into its arguments."""

    @functools.cache
    def compiled() -> Callable[..., Any]:
        import numba
        from numba.extending import register_jitable

        while _helpers:
            register_jitable(_helpers.pop())
        try:
            return numba.njit(cache=True, nogil=True)(function)
        except RuntimeError:  # no folder for the cache is writable
            return numba.njit(nogil=True)(function)

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        global _cells_left
        cells = sum(argument.size for argument in arguments if isinstance(argument, np.ndarray))
        spend(20 + cells / 100)
        _cells_left -= cells
        if _cells_left > 0:
            # A memoryview yields plain integers, several times faster than numpy's scalars.
            return function(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))
        return compiled()(*arguments)

    return run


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
