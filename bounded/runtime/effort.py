"""Counts work, so that long computations can be paused, raced and stopped.

Loops report their cost in units of roughly a microsecond. The count depends on the input alone, never
on a clock, which keeps every schedule that is built on it deterministic.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

SLICE = 20_000


class _Meter(threading.local):
    spent = 0.0
    watcher: Callable[[float], None] | None = None


_meter = _Meter()


def spend(cost: float) -> None:
    """Report work. After each slice the watcher is told, and it may raise or switch to other work."""
    _meter.spent += cost
    if _meter.spent >= SLICE:
        spent, _meter.spent = _meter.spent, 0.0
        if _meter.watcher:
            _meter.watcher(spent)


def start_afresh() -> None:
    """Begin a new slice, so that earlier work cannot shift the schedule of what follows."""
    _meter.spent = 0.0


@contextmanager
def watched(watcher: Callable[[float], None]) -> Iterator[None]:
    """Tell `watcher`, after any outer watcher, of the work done inside this block."""
    outer = _meter.watcher

    def both(spent: float) -> None:
        if outer:
            outer(spent)
        watcher(spent)

    _meter.watcher = both
    try:
        yield
    finally:
        _meter.watcher = outer


@contextmanager
def suspended() -> Iterator[None]:
    """Put the current watchers aside while other work runs on this thread."""
    mine = _meter.watcher
    try:
        yield
    finally:
        _meter.watcher = mine


class _Abandoned(BaseException):
    pass


def as_long_as(goes_on: Callable[[float], bool], work: Callable[[], T]) -> T | None:
    """The result of `work`, or None once `goes_on`, which is told the effort of each slice, says no."""
    abandoned = _Abandoned()

    def ask(spent: float) -> None:
        if not goes_on(spent):
            raise abandoned

    try:
        with watched(ask):
            return work()
    except _Abandoned as error:
        if error is not abandoned:
            raise
        return None


def within(allowance: float, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it needs more effort than the allowance."""

    def charge(spent: float) -> bool:
        nonlocal allowance
        allowance -= spent
        return allowance >= 0

    return as_long_as(charge, work)


def if_affordable(allowance: float, work: Callable[[], T]) -> T | None:
    """For work that a result can do without: None also if it runs out of memory."""
    try:
        return within(allowance, work)
    except MemoryError:
        return None
