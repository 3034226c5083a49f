"""Runs the rows of `compare`. Each specification has a process of its own, which is held to the limits."""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from attrs import evolve

from bounded.api.batch_worker import Measures, answer_all
from bounded.api.options import connect
from bounded.api.rows import Column, Entry, Row, error_row, needs_tolerance, question_of, refused_rows, row_of
from bounded.runtime.crew import Helper, Launcher
from bounded.runtime.limits import CRASH, MEMORY, TIMEOUT
from bounded.runtime.portfolio import cores
from bounded.runtime.processes import resident_bytes
from bounded.runtime.workers import Ended, Queued, Worker
from bounded.search.job import Knowledge
from bounded.search.sharing import Answer
from bounded.specs.objective import TOLERANT

_START_UP = 1.0  # seconds that a worker may take to start, beyond the time for reading
_TICK = 0.02


class _Crowded(Exception):
    """The workers together exceed the memory, and this one holds most of it."""


class _Batch:
    """Runs entries side by side. A row that overruns a limit costs its worker's life; a new one goes on.

    The memory is shared, so a row that runs out of it in company may be blameless. It starts again once it is alone."""

    def __init__(self, launch: Launcher) -> None:
        self.launch, self.cancelled = launch, threading.Event()
        self._workers: list[Helper] = []
        self._door = threading.Lock()  # held to start a worker, and for all the life of one that runs alone

    def rows_of(self, entry: Entry) -> Iterator[Row]:
        answers: list[Answer] = []
        has_tolerance = any(reading.logic == TOLERANT for reading in entry.readings)
        for reading in entry.readings or [entry.reading]:
            is_left_to_tolerance = has_tolerance and reading.logic != TOLERANT
            columns = [column for column in entry.columns if not (is_left_to_tolerance and needs_tolerance(column))]
            yield from self._rows_under(evolve(entry, reading=reading), columns, answers)

    def _rows_under(self, entry: Entry, columns: list[Column], answers: list[Answer]) -> Iterator[Row]:
        alone = False
        while columns and not self.cancelled.is_set():
            rest = evolve(entry, columns=tuple(columns), answers=tuple(answers))
            try:
                with self._worker(rest, alone) as (worker, outbox):
                    yield from self._rows_from(worker, outbox, entry, columns, answers)
                alone = False
            except _Crowded:
                alone = True

    @contextlib.contextmanager
    def _worker(self, entry: Entry, alone: bool) -> Iterator[tuple[Helper, "queue.SimpleQueue[tuple[Any, Any]]"]]:
        outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        with contextlib.ExitStack() as door:
            door.enter_context(self._door)
            while alone and self._workers:
                time.sleep(_TICK)
            self._workers.append(worker := self.launch(answer_all, entry, outbox))
            if not alone:
                door.close()
            try:
                yield worker, outbox
            finally:
                worker.stop()
                self._workers.remove(worker)

    def _rows_from(
        self,
        worker: Helper,
        outbox: "queue.SimpleQueue[tuple[Any, Any]]",
        entry: Entry,
        columns: list[Column],
        answers: list[Answer],
    ) -> Iterator[Row]:
        """Takes each column that gets its row off the list, and adds its answer."""
        spec, known, measures, started = None, Knowledge(), Measures(), time.monotonic()
        while columns and not self.cancelled.is_set():
            try:
                message = outbox.get(timeout=_TICK)[1]
            except queue.Empty:
                message = Knowledge()
            if isinstance(message, Ended):
                if message.error and not isinstance(message.error, MemoryError):
                    columns.clear()
                    yield error_row(entry, message.error)
                    return
                known.stopped = MEMORY if message.error else CRASH
            elif isinstance(message, Knowledge):
                known.learn(message)
            elif isinstance(message, Measures):
                measures |= message
            elif isinstance(message, Queued):
                started = time.monotonic()
            elif message is not None:
                if spec is not None:  # the cluster has lost a machine, and starts over with columns that are done
                    return
                spec, started = message, time.monotonic()
                yield from refused_rows(entry, spec, columns)
                continue
            seconds = time.monotonic() - started
            if message is not None:
                known.stopped = known.stopped or self._exceeded(worker, entry, seconds - _START_UP * (spec is None))
            if message is None or known.stopped:
                column = columns.pop(0)
                # The logic of a file that was never read is not known.
                if (
                    spec is not None
                    or entry.goals_were_named
                    or entry.reading.logic == TOLERANT
                    or not needs_tolerance(column)
                ):
                    yield evolve(row_of(entry, spec, column, known, seconds), **measures)
                if spec is not None:
                    question = question_of(spec, column, entry.player)
                    answers.append(
                        Answer(
                            spec.objective.logic,
                            question,
                            known.lower,
                            known.machine.to_json() if known.machine else None,
                        )
                    )
                if known.stopped:
                    return
                known, measures, started = Knowledge(), Measures(), time.monotonic()

    def _exceeded(self, worker: Helper, entry: Entry, seconds: float) -> str | None:
        if entry.timeout is not None and seconds > entry.timeout:
            return TIMEOUT
        if entry.memory is None:
            return None
        used = {each: each.resident_bytes() for each in list(self._workers)}
        room = entry.memory - resident_bytes(os.getpid())
        if used[worker] > room:
            return MEMORY
        if sum(used.values()) > room and used[worker] == max(used.values()):
            raise _Crowded
        return None

    def run(self, entries: Sequence[Entry], jobs: int) -> Iterator[tuple[int, Row]]:
        todo = list(enumerate(entries))[::-1]
        finished: queue.SimpleQueue[tuple[int, Row]] = queue.SimpleQueue()

        def work() -> None:
            while not self.cancelled.is_set():
                try:
                    index, entry = todo.pop()
                except IndexError:
                    return
                try:
                    for row in self.rows_of(entry):
                        finished.put((index, row))
                except Exception as error:  # or this thread would end, and the table would silently lack its files
                    finished.put((index, error_row(entry, error)))

        threads = [threading.Thread(target=work, daemon=True) for _ in range(min(jobs, len(entries)))]
        try:
            for thread in threads:
                thread.start()
            while any(thread.is_alive() for thread in threads) or not finished.empty():
                with contextlib.suppress(queue.Empty):
                    yield finished.get(timeout=0.05)
        finally:
            self.cancelled.set()
            for thread in threads:
                thread.join()


def run_batch(
    entries: Sequence[Entry], jobs: int | None, scheduler: str | None
) -> Generator[tuple[int, Row], None, None]:
    """The rows as they finish, each with the index of its entry."""
    if not scheduler:
        yield from _Batch(Worker).run(entries, jobs or cores())
        return
    with connect(scheduler) as cluster:
        yield from _Batch(cluster.launch).run(entries, jobs or cluster.slots)
