"""Runs a search within its limits: here while it is easy, and in worker processes once it is hard or limited."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, Self, TypeVar

from bounded.runtime import effort, reservations
from bounded.runtime.interrupts import interruptibly
from bounded.runtime.limits import INTERRUPT, MEMORY, Limits

if TYPE_CHECKING:
    from bounded.runtime.crew import Launcher

SEARCHING = "searching"  # the phase in which more workers help

_EFFORT_OF_A_START = 400_000  # of a worker


class Findings(Protocol):
    """What has been established, or news of it."""

    phase: str | None
    stopped: str | None

    @property
    def has_result(self) -> bool: ...

    def learn(self, news: Self) -> None: ...

    def bounds(self) -> Self:
        """The part that helps other workers."""


Known = TypeVar("Known", bound=Findings)


class Searchable(Protocol[Known]):
    """Something to search for. It is sent to other processes."""

    @property
    def is_small(self) -> bool:
        """Whether it is worth trying without the cost of a new process."""

    @property
    def can_pause(self) -> bool:
        """Whether it reports its effort often. If not, only killing its process stops it."""

    @property
    def most_workers(self) -> int: ...

    def for_worker(self, index: int) -> Self:
        """Workers 2k and 2k + 1 are a pair, which share the two sides."""

    def is_settled(self, known: Known) -> bool: ...

    def search(self, known: Known, report: Callable[[Known], None], only_side: Callable[[], str | None]) -> None:
        """Work until `known` is settled or nothing is left to try. Others may add to `known` meanwhile."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def supervise(
    job: Searchable[Known], known: Known, limits: Limits, progress: Callable[[], None], launch: Launcher | None = None
) -> None:
    """Afterwards `known` has everything that was established, however the search ended."""
    try:
        with reservations.guarded():
            interruptibly(lambda: _search(job, known, limits, progress, launch))
    except KeyboardInterrupt:
        known.stopped = INTERRUPT
    except MemoryError:
        known.stopped = MEMORY


def _search(
    job: Searchable[Known], known: Known, limits: Limits, progress: Callable[[], None], launch: Launcher | None
) -> None:
    jobs, is_confined = limits.jobs or cores(), reservations.is_confined()
    hard_at = time.monotonic() + limits.hard_after

    def is_easy(_: float) -> bool:
        return jobs == 1 or time.monotonic() < hard_at or known.phase != SEARCHING

    def here() -> bool:
        job.search(known, lambda _: progress(), lambda: None)
        return True

    def in_workers(already_hard: bool) -> None:
        from bounded.runtime.crew import Crew

        Crew(job, known, limits, progress, launch).run(jobs, already_hard)

    if launch or limits.binding or not job.can_pause or ((jobs > 1 or is_confined) and not job.is_small):
        in_workers(already_hard=False)
    elif is_confined:  # a worker has the whole limit to itself, and if a library aborts there, the results remain
        with contextlib.suppress(MemoryError):
            if effort.within(_EFFORT_OF_A_START, here) and known.stopped != MEMORY:
                return
        known.stopped = None
        in_workers(already_hard=False)
    elif not effort.as_long_as(is_easy, here):
        in_workers(already_hard=True)
