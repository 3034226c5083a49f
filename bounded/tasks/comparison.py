"""Compares the goals on a batch of specifications. Each runs in a process of its own, and is solved once."""

import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from attrs import asdict, evolve, field, frozen

from bounded.base.errors import InputError, choose
from bounded.base.version import VERSION
from bounded.formats.loading import Reading, load_bytes
from bounded.machines.merging import merge_states
from bounded.search.job import Job, Knowledge, Method
from bounded.search.workers import Ended, Send, Worker
from bounded.specs.game import Game
from bounded.specs.question import GOALS, Question, ask
from bounded.specs.spec import Spec
from bounded.tasks.synthesis import result_of

Column = tuple[str, str]  # a goal and a prefix mode


@frozen
class Row:
    spec: str
    vertices: int | None = None
    goal: str | None = None
    prefixes: str | None = None
    status: str = "error"
    states: int | None = None
    lower_bound: int | None = None
    explicit_states: int | None = None
    value: dict[str, str] | None = None
    summary: dict[str, list[str]] | None = None
    obstruction: str | None = None
    solver: str | None = None
    version: str = VERSION
    seconds: float | None = None
    error: str | None = None
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        return asdict(
            self, filter=lambda column, _: column.name != "certificate" and (column.name != "error" or bool(self.error))
        )


@frozen
class Entry:
    """One specification of a batch, with its content, since the machine that runs it may not see the file."""

    name: str
    content: bytes
    reading: Reading
    columns: tuple[Column, ...]
    player: str
    method: Method
    timeout: float | None  # for each row


def columns_of(goals: Sequence[str] | None) -> tuple[Column, ...]:
    """From names such as `strong` or `adaptive/own`; weaker questions come first."""
    wanted = set()
    for name in goals or GOALS:
        goal, _, prefixes = name.strip().partition("/")
        modes = [choose("prefix mode", prefixes, ("own", "all"))] if prefixes else ["own", "all"]
        wanted |= {(choose("goal", goal, GOALS), mode) for mode in modes}
    return tuple((goal, mode) for goal in GOALS for mode in ("own", "all") if (goal, mode) in wanted)


def _implies(strong: Question, weak: Question) -> bool:
    order = list(GOALS.values())
    return order.index(strong.goal) >= order.index(weak.goal) and strong.overridable >= weak.overridable


def _answer_all(entry: Entry, send: Send, _: "queue.SimpleQueue[Any]") -> None:
    """In the worker: the specification, then for each column the news of its search and None."""
    from bounded.search.plan import Cache, run_job

    spec = load_bytes(entry.content, entry.name, entry.reading)
    send(spec)
    cache: Cache = {}
    answered: list[tuple[Question, Knowledge]] = []
    for goal, prefixes in entry.columns:
        question = ask(spec, goal, prefixes, entry.player)
        # A borrowed bound would come without its proof.
        weaker = [known.lower for other, known in answered if _implies(question, other) and not entry.method.certify]
        known = Knowledge(lower=max(weaker, default=1))
        send(known)
        hints = tuple(earlier.machine for _, earlier in answered if earlier.machine)
        run_job(Job(spec, question, entry.method, hints), known, send, cache=cache)
        if known.exists and known.explicit_states is None:
            send(Knowledge(explicit_states=merge_states(cache[entry.player, False].solution.machine(question)).states))
        send(None)
        answered.append((question, known))


def rows_of(entry: Entry, cancelled: Callable[[], bool] = lambda: False) -> Iterator[Row]:
    """A row that overruns its time costs the worker its life; a new one goes on with the next row."""
    columns: list[Column] = list(entry.columns)
    while columns and not cancelled():
        outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        worker = Worker(_answer_all, evolve(entry, columns=tuple(columns)), outbox)
        spec, known, started = None, Knowledge(), time.monotonic()
        try:
            while columns and not known.stopped and not cancelled():
                try:
                    message = outbox.get(timeout=0.05)[1]
                except queue.Empty:
                    message = Knowledge()
                if isinstance(message, Ended) and message.error and not isinstance(message.error, MemoryError):
                    cause = (
                        message.error if isinstance(message.error, InputError) else f"internal error: {message.error!r}"
                    )
                    yield Row(entry.name, error=str(cause))
                    return
                if isinstance(message, Spec):
                    spec, started = message, time.monotonic()
                elif isinstance(message, Knowledge):
                    known.learn(message)
                late = entry.timeout is not None and time.monotonic() > started + entry.timeout + (spec is None)
                if message is None or late or isinstance(message, Ended) or known.stopped:
                    yield _row(entry, spec, columns.pop(0), known, time.monotonic() - started)
                    known, started = Knowledge(stopped=None if message is None else "timeout"), time.monotonic()
        finally:
            worker.stop()


def _row(entry: Entry, spec: Spec | None, column: Column, known: Knowledge, seconds: float) -> Row:
    row = Row(entry.name, None, *column, status="unknown", solver=entry.method.solver, seconds=round(seconds, 3))
    if spec is None:
        return row
    result = result_of(Job(spec, ask(spec, *column, entry.player), entry.method), known, seconds)
    shared = ("status", "states", "lower_bound", "explicit_states", "value", "summary", "obstruction", "certificate")
    return evolve(
        row, vertices=spec.size if isinstance(spec, Game) else None, **{name: getattr(result, name) for name in shared}
    )


def all_rows_of(entry: Entry) -> list[Row]:
    return list(rows_of(entry))


def run_batch(entries: Sequence[Entry], jobs: int, scheduler: str | None) -> Iterator[tuple[int, Row]]:
    """The rows as they finish, each with the index of its entry."""
    if scheduler:
        from bounded.search.cluster import Cluster

        with Cluster(scheduler) as cluster:
            for index, rows in cluster.map(all_rows_of, entries):
                failed = isinstance(rows, BaseException)
                yield from (
                    (index, row)
                    for row in ([Row(entries[index].name, error=f"the cluster failed: {rows}")] if failed else rows)
                )
        return
    todo, stop = list(enumerate(entries))[::-1], threading.Event()
    finished: queue.SimpleQueue[tuple[int, Row]] = queue.SimpleQueue()

    def work() -> None:
        while not stop.is_set():
            try:
                index, entry = todo.pop()
            except IndexError:
                return
            for row in rows_of(entry, stop.is_set):
                finished.put((index, row))

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(jobs, len(entries)))]
    try:
        for thread in threads:
            thread.start()
        while any(thread.is_alive() for thread in threads) or not finished.empty():
            try:
                yield finished.get(timeout=0.05)
            except queue.Empty:
                continue
    finally:
        stop.set()
        for thread in threads:
            thread.join()
