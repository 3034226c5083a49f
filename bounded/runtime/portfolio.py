"""Runs a job within its limits: here while it is easy, and in worker processes once it is hard or limited."""

import os
import queue
import time
from collections.abc import Callable
from typing import Any, Protocol

from attrs import evolve

from bounded.runtime import effort
from bounded.runtime.limits import CRASH, INTERRUPT, MEMORY, TIMEOUT, Limits
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.runtime.workers import Ended, Queued, Send, Work, Worker
from bounded.search.job import Job, Knowledge
from bounded.specs.arena import Game
from solver_backends import DEFAULT

_SECONDS_UNTIL_HARD = 2.5
_SMALL_ARENA = 2_000
_OTHER_SOLVERS = ("glucose42", "cadical300", "minisat22", "maplechrono")  # for the third and later pairs of workers


class Helper(Protocol):
    def send(self, message: Any) -> None: ...

    def resident_bytes(self) -> int: ...

    def stop(self) -> None: ...


Launcher = Callable[[Work, Any, "queue.SimpleQueue[tuple[Any, Any]]"], Helper]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Hard(BaseException):
    pass


def supervise(
    job: Job, limits: Limits, progress: Callable[[Knowledge], None], launch: Launcher | None = None
) -> Knowledge:
    """Everything that was established when the job ended, however it ended."""
    known = Knowledge()
    jobs = limits.jobs or cores()
    small = not isinstance(job.spec, Game) or job.spec.size <= _SMALL_ARENA
    try:
        if launch or limits.binding or (jobs > 1 and not small):
            _Portfolio(job, known, limits, progress, launch or Worker).run(jobs, already_hard=False)
        elif not _finishes_here(job, known, progress, patient=jobs == 1):
            _Portfolio(job, known, limits, progress, Worker).run(jobs, already_hard=True)
    except KeyboardInterrupt:
        known.stopped = INTERRUPT
    except MemoryError:
        known.stopped = MEMORY
    return known


def _finishes_here(job: Job, known: Knowledge, progress: Callable[[Knowledge], None], patient: bool) -> bool:
    from bounded.search.plan import run_job

    hard_at = time.monotonic() + _SECONDS_UNTIL_HARD

    def watch(_: float) -> None:
        if not patient and time.monotonic() > hard_at and known.phase == "searching":
            raise _Hard

    try:
        with effort.watched(watch):
            run_job(job, known, lambda _: progress(known))
    except _Hard:
        return False
    return True


def search_in_worker(argument: tuple[Job, Knowledge, str | None], send: Send, inbox: "queue.SimpleQueue[Any]") -> None:
    """The inbox brings what other workers found, or the side to keep to from now on."""
    from bounded.search.plan import run_job

    job, known, side = argument

    def listen(_: float) -> None:
        nonlocal side
        while not inbox.empty():
            message = inbox.get()
            if isinstance(message, Knowledge):
                known.learn(message)
            else:
                side = message

    with effort.watched(listen):
        run_job(job, known, send, lambda: side)


class _Portfolio:
    def __init__(
        self, job: Job, known: Knowledge, limits: Limits, progress: Callable[[Knowledge], None], launch: Launcher
    ) -> None:
        self.job, self.known, self.limits, self.progress, self.launch = job, known, limits, progress, launch
        self.outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        self.workers: list[Helper] = []

    def _add(self, index: int, alone: bool) -> None:
        method = self.job.method
        if index >= 2 and method.solver == DEFAULT:
            method = evolve(method, solver=_OTHER_SOLVERS[(index // 2 - 1) % len(_OTHER_SOLVERS)])
        side = None if alone else (UPPER, LOWER)[index % 2]
        argument = (evolve(self.job, method=method), _bounds(self.known), side)
        self.workers.append(self.launch(search_in_worker, argument, self.outbox))

    def run(self, jobs: int, already_hard: bool) -> None:
        known, method = self.known, self.job.method
        jobs = 1 if method.engine == "explicit" else min(jobs, 2 + 2 * len(_OTHER_SOLVERS) * (method.solver == DEFAULT))
        hard_at = time.monotonic() + (0 if already_hard else _SECONDS_UNTIL_HARD / 2)
        try:
            self._add(0, alone=True)
            while not known.settled(method) and not known.stopped:
                if len(self.workers) < jobs and known.phase == "searching" and time.monotonic() >= hard_at:
                    self.workers[0].send(UPPER)
                    for index in range(1, jobs):
                        self._add(index, alone=False)
                if self._receive():
                    return
                known.stopped = known.stopped or (None if known.settled(method) else self._exceeded())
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
        if self.known.phase == "searching":
            message.phase = None
        self.known.learn(message)
        self.progress(self.known)
        for worker in self.workers:
            if worker is not sender:
                worker.send(_bounds(message))
        return False

    def _exceeded(self) -> str | None:
        if self.limits.out_of_time():
            return TIMEOUT
        if self.known.machine and self.limits.shifted(-self.limits.reserve).out_of_time():
            return TIMEOUT
        return MEMORY if self.limits.out_of_memory(lambda: sum(w.resident_bytes() for w in self.workers)) else None


def _bounds(known: Knowledge) -> Knowledge:
    return Knowledge(exists=known.exists, lower=known.lower, machine=known.machine)
