"""Runs several techniques on one thread, each as a plain function, giving them equal effort.

A technique is paused wherever it reports effort. Effort is counted, not timed, so the schedule is the same on
every run.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from attrs import define
from greenlet import getcurrent, greenlet

from bounded.runtime import effort
from bounded.runtime.recursion import deep_recursion_through_c

UPPER, LOWER = "upper", "lower"  # the sides into which a portfolio splits the techniques


@define
class _Strand:
    runner: greenlet
    side: str | None
    wanted: Callable[[], bool]
    ready: Callable[[], bool]
    afterwards: Callable[[], None]
    spent: float


class Scheduler:
    def __init__(self, only_side: Callable[[], str | None] = lambda: None) -> None:
        self._strands: list[_Strand] = []
        self.only_side = only_side
        self._home = getcurrent()
        self._now = 0.0
        self._favoured: greenlet | None = None
        self.spent = 0.0  # by all techniques together
        self.ran_out_of_memory = False

    def start(
        self,
        work: Callable[[], object],
        side: str | None = None,
        weight: float | Callable[[], float] = 1,
        wanted: Callable[[], bool] = lambda: True,
        ready: Callable[[], bool] = lambda: True,
        afterwards: Callable[[], None] = lambda: None,
    ) -> None:
        """Add a technique. It waits while it is not `ready`, and is dropped once it is no longer `wanted`."""

        def pause(spent: float) -> None:
            self.spent += spent
            strand.spent += spent / (weight() if callable(weight) else weight)
            with effort.suspended():
                self._home.switch()

        def body() -> None:
            try:
                with deep_recursion_through_c(), effort.watched(pause):
                    work()
            except MemoryError:
                self.ran_out_of_memory = True

        strand = _Strand(greenlet(body, self._home), side, wanted, ready, afterwards, self._now)
        self._strands.append(strand)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """The other techniques wait while the present one is inside this block."""
        self._favoured = getcurrent()
        try:
            yield
        finally:
            self._favoured = None

    def _active(self) -> list[_Strand]:
        if favoured := [strand for strand in self._strands if strand.runner is self._favoured]:
            return favoured
        side = self.only_side()
        ready = [strand for strand in self._strands if strand.ready()]
        return [strand for strand in ready if side is None or strand.side in (None, side)] or ready

    def run(self, finished: Callable[[], bool]) -> None:
        try:
            while not finished():
                for strand in [strand for strand in self._strands if strand.runner.dead or not strand.wanted()]:
                    self._drop(strand)
                    strand.afterwards()
                if not (active := self._active()):
                    return
                strand = min(active, key=lambda strand: strand.spent)
                self._now = strand.spent = max(strand.spent, self._now)  # waiting earns no credit
                with effort.suspended():
                    strand.runner.switch()
        finally:
            for strand in list(self._strands):
                self._drop(strand)

    def _drop(self, strand: _Strand) -> None:
        self._strands.remove(strand)
        if strand.runner:  # started and not finished: unwind it, so that its solver is freed
            with effort.suspended():
                strand.runner.throw()
