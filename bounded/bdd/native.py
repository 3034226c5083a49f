"""Opens OxiDD's managers. Each reserves room for all its nodes at once, and can never grow.

Mostly that costs nothing, and each may have a good part of the machine. Where reservations count, the room is shared
out. A few managers solve games, and get large shares. The others hold specifications, which are mostly tiny, but of
which a program may keep hundreds: the k-th gets a share in proportion to 1 / k.
"""

import functools
import gc
import os
import threading
import weakref
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple, ParamSpec, TypeVar

from bounded.bdd.library import BDDManager
from bounded.runtime import reservations

P = ParamSpec("P")
T = TypeVar("T")

USUAL_CACHE = 1 << 18  # entries; a manager that asks for more is one that solves

_BYTES_PER_NODE = 70  # twice what a node takes, so that garbage is collected well before the limit is reached
_RESERVED_PER_NODE = 21  # bytes, with its part of the cache
_FEWEST_NODES, _MOST_NODES = 1 << 14, 1 << 30
_SHARE_WITHOUT_LIMIT = 8  # one part in this many of the machine's memory
_LEAST_WITHOUT_LIMIT = _BYTES_PER_NODE << 24
_LEAST_ROOM = 16 << 20
_MANAGERS_BEFORE_COLLECTING = 48
# OxiDD takes the stack sizes of its two threads from the environment only. Operations run on the caller's stack.
_STACKS = {"OXIDD_STACK_SIZE": str(1 << 18), "RUST_MIN_STACK": str(1 << 18)}


class _Lease(NamedTuple):
    owner: "weakref.ref[object]"
    nodes: int
    solves: bool


_opening = threading.Lock()
_old: list[_Lease] = []
_recent: list[_Lease] = []  # made since the last collection
_generous = ContextVar("generous", default=False)


def capacity_for(memory: int | None) -> int:
    """In nodes, for a limit in bytes."""
    if not memory:
        memory = _LEAST_WITHOUT_LIMIT
        if hasattr(os, "sysconf"):
            memory = max(memory, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // _SHARE_WITHOUT_LIMIT)
    return max(_FEWEST_NODES, min(memory // _BYTES_PER_NODE, _MOST_NODES))


def open_native(owner: object, wanted: int, cache: int) -> tuple[BDDManager, int]:
    """A manager that lives as long as its owner, and the number of nodes that it got."""
    solves = cache > USUAL_CACHE or _generous.get()
    with _opening:
        _collect_forgotten()
        nodes = min(wanted, _share(solves))
        _recent.append(_Lease(weakref.ref(owner), nodes, solves))
        unset = {name: size for name, size in _STACKS.items() if name not in os.environ}
        os.environ.update(unset)
        try:
            return BDDManager(nodes, min(nodes // 4, cache), 1), nodes
        finally:
            for name in unset:
                del os.environ[name]


def _collect_forgotten() -> None:
    """A forgotten manager in a reference cycle keeps its threads and its room, until Python collects it."""
    _recent[:] = [lease for lease in _recent if lease.owner()]
    room, reserved = reservations.room(), _RESERVED_PER_NODE * sum(lease.nodes for lease in _recent)
    if len(_recent) > _MANAGERS_BEFORE_COLLECTING or (room is not None and 3 * reserved > room):
        gc.collect()
        _old[:] = [lease for lease in (*_old, *_recent) if lease.owner()]
        _recent.clear()


def _share(solves: bool) -> int:
    """In nodes. A full manager allocates as much again for its tables."""
    if (room := reservations.room()) is None:
        return _MOST_NODES
    if room < _LEAST_ROOM:
        raise MemoryError
    alike = sum(lease.solves == solves for lease in (*_old, *_recent) if lease.owner())
    part = 6 + 2 * alike if solves else 10 + 10 * alike
    return max(_FEWEST_NODES, room // part // _RESERVED_PER_NODE)


def growing(work: Callable[P, T]) -> Callable[P, T]:
    """For a function that makes its own managers. If their shares prove too small, it is repeated with large ones."""

    @functools.wraps(work)
    def attempts(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return work(*arguments, **keywords)
        except MemoryError:
            if reservations.room() is None:
                raise
        before = _generous.set(True)
        try:
            return work(*arguments, **keywords)
        finally:
            _generous.reset(before)

    return attempts
