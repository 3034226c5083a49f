"""Limits on time and memory, and running any piece of work within them."""

import os
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from attrs import evolve, frozen

from bounded.runtime import effort, reservations
from bounded.runtime.interrupts import interruptibly
from bounded.runtime.processes import resident_bytes
from bounded.runtime.recursion import deep_recursion_through_c

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")

TIMEOUT, MEMORY, INTERRUPT, CRASH, SIZE = "timeout", "memory", "interrupt", "crash", "size"

_GRACE = 0.3  # seconds in which small work is done, and its mistakes are reported, whatever the clock says
_TICK = 0.01


class Stopped(Exception):
    """Work ended early, for one of the reasons above."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@frozen
class Limits:
    deadline: float | None = None  # on the clock of time.monotonic
    memory: int | None = None  # bytes, resident in all processes together
    jobs: int | None = None
    reserve: float = 0  # a search that has a result stops this many seconds early, so that the result can be written
    reserve_share: float = 0  # or this share of the time that its first result took, if that is more
    hard_after: float = 2.5  # seconds, from which a search uses all its jobs

    @property
    def binding(self) -> bool:
        return self.deadline is not None or self.memory is not None

    def shifted(self, seconds: float) -> "Limits":
        return self if self.deadline is None else evolve(self, deadline=self.deadline + seconds)

    def for_improving(self, first_took: float) -> "Limits":
        """Those of a search that has its first result."""
        return self.shifted(-max(self.reserve, self.reserve_share * first_took))

    def out_of_time(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    def out_of_memory(self, elsewhere: Callable[[], int] = lambda: 0) -> bool:
        """`elsewhere` gives the bytes that other processes hold for us."""
        return self.memory is not None and resident_bytes(os.getpid()) + elsewhere() > self.memory

    def run(self, work: Callable[[], T]) -> T:
        """The result of `work`, which must leave nothing half done if it is abandoned. Raises Stopped."""
        try:
            with reservations.guarded():
                return interruptibly(lambda: self._watch(work) if self.binding else work())
        except MemoryError:
            raise Stopped(MEMORY) from None
        except KeyboardInterrupt:
            raise Stopped(INTERRUPT) from None

    def _watch(self, work: Callable[[], T]) -> T:
        """A call into a library cannot be cut short, so the work gets a thread that can be left behind."""
        from concurrent.futures import Future, wait

        outcome: Future[T] = Future()
        abandoned = threading.Event()
        threading.Thread(target=_carry_out, args=(work, outcome, abandoned), daemon=True).start()
        graceful_until = time.monotonic() + _GRACE
        resident = resident_bytes(os.getpid())
        # A limit below what the process holds already must not hide a mistake in a small file either.
        graceful_memory = evolve(self, memory=self.memory and max(self.memory, resident + (32 << 20)))
        try:
            while not wait([outcome], _TICK).done:
                graceful = time.monotonic() < graceful_until
                if (graceful_memory if graceful else self).out_of_memory(_in_child_processes):
                    raise Stopped(MEMORY)
                if not graceful and self.out_of_time():
                    raise Stopped(TIMEOUT)
        finally:
            abandoned.set()
        return outcome.result()


def _in_child_processes() -> int:
    return resident_bytes(os.getpid(), with_children=True) - resident_bytes(os.getpid())


def _carry_out(work: Callable[[], T], outcome: "Future[T]", abandoned: threading.Event) -> None:
    def give_up(_: float) -> None:
        if abandoned.is_set():
            raise SystemExit

    try:
        with deep_recursion_through_c(), reservations.guarded(), effort.watched(give_up):
            outcome.set_result(work())
    except BaseException as error:
        outcome.set_exception(error)
