"""Runs a search within its limits: here while it is easy, and in worker processes once it is hard or limited."""

import contextlib
import os
import queue
import time
from collections.abc import Callable
from typing import Any, Protocol, Self, TypeVar

from bounded.runtime import effort, reservations
from bounded.runtime.interrupts import interruptibly
from bounded.runtime.limits import CRASH, INTERRUPT, MEMORY, TIMEOUT, Limits
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.runtime.workers import Ended, Queued, Send, Work, Worker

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


class Helper(Protocol):
    def send(self, message: Any) -> None: ...

    def resident_bytes(self) -> int: ...

    def stop(self) -> None: ...


Launcher = Callable[[Work, Any, "queue.SimpleQueue[tuple[Any, Any]]"], Helper]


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

    portfolio = _Portfolio(job, known, limits, progress, launch or Worker)
    if launch or limits.binding or not job.can_pause or ((jobs > 1 or is_confined) and not job.is_small):
        portfolio.run(jobs, already_hard=False)
    elif is_confined:  # a worker has the whole limit to itself, and if a library aborts there, the results remain
        with contextlib.suppress(MemoryError):
            if effort.within(_EFFORT_OF_A_START, here) and known.stopped != MEMORY:
                return
        known.stopped = None
        portfolio.run(jobs, already_hard=False)
    elif not effort.as_long_as(is_easy, here):
        portfolio.run(jobs, already_hard=True)


def search_in_worker(
    argument: tuple[Searchable[Known], Known, str | None], send: Send, inbox: "queue.SimpleQueue[Any]"
) -> None:
    """The inbox brings what other workers found, or the side to keep to from now on."""
    job, known, side = argument

    def listen(_: float) -> None:
        nonlocal side
        while not inbox.empty():
            message = inbox.get()
            if isinstance(message, str):
                side = message
            else:
                known.learn(message)

    with effort.watched(listen):
        job.search(known, send, lambda: side)


class _Portfolio:
    def __init__(
        self, job: Searchable[Any], known: Findings, limits: Limits, progress: Callable[[], None], launch: Launcher
    ) -> None:
        self.job, self.known, self.limits, self.progress, self.launch = job, known, limits, progress, launch
        self.outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        self.workers: list[Helper] = []
        self._started = time.monotonic()
        self._improving: Limits | None = None  # once there is a result

    def _add(self, index: int, alone: bool) -> None:
        side = None if alone else (UPPER, LOWER)[index % 2]
        argument = (self.job.for_worker(index), self.known.bounds(), side)
        self.workers.append(self.launch(search_in_worker, argument, self.outbox))

    def run(self, jobs: int, already_hard: bool) -> None:
        known, jobs = self.known, min(jobs, self.job.most_workers)
        hard_at = time.monotonic() + (0 if already_hard else self.limits.hard_after / 2)
        try:
            self._add(0, alone=True)
            while not self.job.is_settled(known) and not known.stopped:
                if len(self.workers) < jobs and known.phase == SEARCHING and time.monotonic() >= hard_at:
                    self.workers[0].send(UPPER)
                    for index in range(1, jobs):
                        self._add(index, alone=False)
                if self._receive():
                    return
                known.stopped = known.stopped or (None if self.job.is_settled(known) else self._exceeded())
        finally:
            for worker in self.workers:
                worker.stop()

    def _receive(self) -> bool:
        """Take in one message; True once a worker has nothing left to try."""
        try:
            sender, message = self.outbox.get(timeout=0.03)
        except queue.Empty:
            return False
        if isinstance(message, Queued):
            return False
        if isinstance(message, Ended):
            if message.error:
                raise message.error
            if message.crashed:
                time.sleep(0.1)  # if Ctrl-C ended the worker, it is about to reach this process too
                self.known.stopped = CRASH
            return True
        if self.known.phase == SEARCHING:
            message.phase = None
        self.known.learn(message)
        self.progress()
        for worker in self.workers:
            if worker is not sender:
                worker.send(message.bounds())
        return False

    def _exceeded(self) -> str | None:
        if self.limits.out_of_time():
            return TIMEOUT
        if self.known.has_result:
            self._improving = self._improving or self.limits.for_improving(time.monotonic() - self._started)
            if self._improving.out_of_time():
                return TIMEOUT
        return MEMORY if self.limits.out_of_memory(lambda: sum(w.resident_bytes() for w in self.workers)) else None
