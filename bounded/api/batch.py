"""Runs the rows of `compare`. Each game is solved once, in a process of its own."""

import contextlib
import importlib
import os
import queue
import threading
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import asdict, evolve, field, fields_dict, frozen

from bounded.api.long_operators import admitted
from bounded.api.options import connect
from bounded.api.synthesis import result_of
from bounded.base.errors import InputError, choose
from bounded.base.limits import deep_recursion
from bounded.base.version import VERSION
from bounded.formats.loading import Reading, load_bytes
from bounded.runtime.limits import CRASH, MEMORY, TIMEOUT
from bounded.runtime.portfolio import Helper, Launcher, cores
from bounded.runtime.processes import resident_bytes
from bounded.runtime.workers import Ended, Queued, Send, Worker
from bounded.search.job import Job, Knowledge, Method
from bounded.search.sharing import Answer, lower_bound_from, machines_from
from bounded.specs.margins import Margin
from bounded.specs.objective import BROKEN, LTL, RLTL, TOLERANT, Objective
from bounded.specs.question import GOALS, Question, ask, goals_for
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.search.state import Games, Search

Column = tuple[str | None, str | None]  # a goal and a prefix mode; None is the default of `synth`

_START_UP = 1.0  # seconds that a worker may take to start, beyond the time for reading
_TICK = 0.02
_FROM_RESULT = ("goal", "prefixes", "status", "states", "lower_bound", "explicit_states", "value", "summary",
                "obstruction", "margin", "nominal", "exists", "certificate")  # fmt: skip


@frozen
class Row(Mapping[str, Any]):
    """A row of `compare --json`, whose fields are both attributes and keys."""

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
    logic: str | None = None
    margin: dict[str, Margin] | None = None
    nominal: bool | None = None
    params: dict[str, int] = field(factory=dict)
    cpu_seconds: float | None = None  # None if a limit ended the row
    game_nodes: int | None = None  # where the game was listed
    game_bits: int | None = None  # of a position, where it was built symbolically
    automata_states: int | None = None  # of the thresholds if the game was listed, and else of their parts
    exists: bool | None = None  # whether any machine does, which may be known before one is found
    error: str | None = None
    stopped: str | None = None  # why the search for this row ended early
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        data = asdict(self, recurse=False)
        del data["certificate"]
        return {key: value for key, value in data.items() if value is not None or key not in ("error", "stopped")}

    def __getitem__(self, key: str) -> Any:
        if key == "certificate" or key not in fields_dict(Row):
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_json())

    def __len__(self) -> int:
        return len(self.to_json())


class _Measures(dict[str, Any]):
    """A worker's message: some fields of the present row."""


@frozen
class Entry:
    """One specification of a batch, with its content, since the machine that runs it may not see the file."""

    name: str
    content: bytes | Spec
    reading: Reading
    columns: tuple[Column, ...]
    player: str
    method: Method
    timeout: float | None  # for each row
    memory: int | None  # for all processes together
    goals_were_named: bool = False  # then one that this specification does not have is an error, and else left out
    readings: tuple[Reading, ...] = ()  # one for each logic, in place of `reading`
    params: Mapping[str, int] = field(factory=dict)  # as its rows show them
    answers: tuple[Answer, ...] = ()  # of the rows that are done


def columns_of(goals: Sequence[str] | None) -> tuple[Column, ...]:
    """From names such as `strong` or `adaptive/own`; weaker questions come first."""
    if goals and any(name.lower().partition("/")[0] == "default" for name in goals):
        if len(goals) > 1:
            raise InputError("the goal 'default' stands alone")
        prefixes = goals[0].partition("/")[2]
        return ((None, choose("prefix mode", prefixes, ("own", "all")) if prefixes else None),)
    wanted = set()
    for name in goals or GOALS:
        goal, _, prefixes = name.strip().partition("/")
        modes = [choose("prefix mode", prefixes, ("own", "all"))] if prefixes else ["own", "all"]
        wanted |= {(choose("goal", goal, [*GOALS, "default"]), mode) for mode in modes}
    return tuple((goal, mode) for goal in GOALS for mode in ("own", "all") if (goal, mode) in wanted)


def readings_under(logics: Sequence[str], reading: Reading) -> tuple[Reading, ...]:
    """Plain LTL comes first, since its answers serve the others. A cut applies to the logics that have its value."""
    order = (LTL, RLTL, TOLERANT)
    named = {choose("logic", logic, order) for logic in logics}
    values = {logic: (BROKEN, *Objective(logic=logic).rank_names()) for logic in order if logic in named}
    known = dict.fromkeys(value for names in values.values() for value in names)
    cut = reading.up_to and choose("value", reading.up_to, known)
    return tuple(evolve(reading, logic=logic, up_to=cut if cut in names else None) for logic, names in values.items())


def _needs_tolerance(column: Column) -> bool:
    return column[0] is not None and GOALS[column[0]].keeps_margin


def _question(spec: Spec, column: Column, player: str) -> Question:
    """Plain LTL is won or lost: a machine that only gets the losing value is no answer."""
    best = spec.objective.rank_names(player)[-1] if spec.objective.logic == "ltl" else None
    return ask(spec, *column, player, best)


@deep_recursion()
def _answer_all(entry: Entry, send: Send, _: "queue.SimpleQueue[Any]") -> None:
    """In the worker: the specification, then for each column that applies the news of its search and None."""
    importlib.import_module("bounded.search.plan")  # so that no row is charged for loading it
    given = entry.content
    spec = admitted(
        load_bytes(given, entry.name, entry.reading) if isinstance(given, bytes) else given.within(entry.memory)
    )
    send(spec)
    games: Games = {}
    answers, logic = list(entry.answers), spec.objective.logic
    hints = machines_from(answers, spec)
    for column in entry.columns:
        if column[0] and GOALS[column[0]] not in goals_for(spec, entry.player):
            continue
        question = _question(spec, column, entry.player)
        # A borrowed bound would come without its proof.
        known = Knowledge(lower=1 if entry.method.certify else lower_bound_from(answers, logic, question))
        send(known)
        _answer(Job(spec, question, entry.method, tuple(hints)), known, games, send)
        send(None)
        answers.append(Answer(logic, question, known.lower))
        hints += filter(None, [known.machine])


def _answer(job: Job, known: Knowledge, games: "Games", send: Send) -> None:
    """The sizes are sent as soon as they are known, since a limit may end the row at any time."""
    from bounded.games.solving import solve_explicitly
    from bounded.search.plan import run_job

    spec, question, sent = job.spec, job.question, _Measures()
    key = (question.player, question.fixed_rank is not None, question.goal.is_gracious)
    searches: list[Search] = []

    def report(news: Knowledge) -> None:
        sizes = _Measures()
        for product in filter(None, (search.product for search in searches)):
            sizes |= {"game_bits": len(product.next), "automata_states": product.automata_states}
        if game := games.get(key):
            sizes |= {"game_nodes": game.size, "automata_states": sum(map(len, game.automata.values()))}
        if sizes != sent:
            sent.update(sizes)
            send(sizes)
        send(news)

    started = _cpu_seconds()
    run_job(job, known, report, games=games, on_start=searches.append)
    send(_Measures(cpu_seconds=round(_cpu_seconds() - started, 3)))
    report(Knowledge())
    if known.exists and known.explicit_states is None and (key in games or spec.is_surely_listable):
        if key not in games:
            ranks = range(1, spec.objective.top + 1) if question.fixed_rank is not None else None
            games[key] = solve_explicitly(spec, question.player, ranks=ranks, goal=question.goal)
        report(Knowledge(explicit_states=games[key].machine(question).merged().states))


def _cpu_seconds() -> float:
    """With the solvers that have run in processes of their own."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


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
            columns = [column for column in entry.columns if not (is_left_to_tolerance and _needs_tolerance(column))]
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
            self._workers.append(worker := self.launch(_answer_all, entry, outbox))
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
        spec, known, measures, started = None, Knowledge(), _Measures(), time.monotonic()
        while columns and not self.cancelled.is_set():
            try:
                message = outbox.get(timeout=_TICK)[1]
            except queue.Empty:
                message = Knowledge()
            if isinstance(message, Ended):
                if message.error and not isinstance(message.error, MemoryError):
                    columns.clear()
                    yield _error_row(entry, message.error)
                    return
                known.stopped = MEMORY if message.error else CRASH
            elif isinstance(message, Knowledge):
                known.learn(message)
            elif isinstance(message, _Measures):
                measures |= message
            elif isinstance(message, Queued):
                started = time.monotonic()
            elif message is not None:
                if spec is not None:  # the cluster has lost a machine, and starts over with columns that are done
                    return
                spec, started = message, time.monotonic()
                yield from _refused_rows(entry, spec, columns)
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
                    or not _needs_tolerance(column)
                ):
                    yield evolve(_row(entry, spec, column, known, seconds), **measures)
                if spec is not None:
                    question = _question(spec, column, entry.player)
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
                known, measures, started = Knowledge(), _Measures(), time.monotonic()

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
                    finished.put((index, _error_row(entry, error)))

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


def _error_row(entry: Entry, error: BaseException) -> Row:
    cause = str(error) if isinstance(error, InputError) else f"internal error: {error!r}"
    return Row(entry.name, logic=entry.reading.logic, params=dict(entry.params), error=cause)


def _refused_rows(entry: Entry, spec: Spec, columns: list[Column]) -> Iterator[Row]:
    """Takes the columns that do not apply off the list."""
    for column in list(columns):
        try:
            _question(spec, column, entry.player)
        except InputError as error:
            columns.remove(column)
            if entry.goals_were_named:
                row = Row(entry.name, spec.vertices, *column, logic=spec.objective.logic, params=dict(entry.params))
                yield evolve(row, error=f"{entry.name}: {error}")


def _row(entry: Entry, spec: Spec | None, column: Column, known: Knowledge, seconds: float) -> Row:
    row = Row(
        entry.name,
        None,
        *column,
        status="unknown",
        solver=entry.method.solver,
        seconds=round(seconds, 3),
        logic=entry.reading.logic,
        params=dict(entry.params),
    )
    if spec is not None:
        result = result_of(Job(spec, _question(spec, column, entry.player), entry.method), known, seconds)
        shared = {name: getattr(result, name) for name in _FROM_RESULT}
        row = evolve(row, vertices=spec.vertices, logic=spec.objective.logic, **shared)
    return evolve(row, stopped=known.stopped if row.status in ("unknown", "found") else None)


def run_batch(
    entries: Sequence[Entry], jobs: int | None, scheduler: str | None
) -> Generator[tuple[int, Row], None, None]:
    """The rows as they finish, each with the index of its entry."""
    if not scheduler:
        yield from _Batch(Worker).run(entries, jobs or cores())
        return
    with connect(scheduler) as cluster:
        yield from _Batch(cluster.launch).run(entries, jobs or cluster.slots)
