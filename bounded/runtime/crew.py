"""The worker processes of one search: starting them, sharing their news, and stopping them at a limit."""

import queue
import time
from collections.abc import Callable
from typing import Any, Protocol

from bounded.runtime import effort
from bounded.runtime.limits import CRASH, MEMORY, TIMEOUT, Limits
from bounded.runtime.portfolio import SEARCHING, Findings, Known, Searchable
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.runtime.workers import Ended, Queued, Send, Work, Worker


class Helper(Protocol):
    def send(self, message: Any) -> None: ...

    def resident_bytes(self) -> int: ...

    def stop(self) -> None: ...


Launcher = Callable[[Work, Any, "queue.SimpleQueue[tuple[Any, Any]]"], Helper]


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


class Crew:
    def __init__(
        self,
        job: Searchable[Any],
        known: Findings,
        limits: Limits,
        progress: Callable[[], None],
        launch: Launcher | None,
    ) -> None:
        self.job, self.known, self.limits, self.progress, self.launch = job, known, limits, progress, launch or Worker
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
