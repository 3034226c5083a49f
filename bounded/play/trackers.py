"""Follows a recorded run through the game, and says after each step what can still be had."""

import bisect
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bounded.base.errors import InputError, InternalError
from bounded.base.kernels import Array, Kernel, ints
from bounded.circuits.ports import side_of
from bounded.formats.log.cells import OUT_OF_RANGE, Field, named_field, typed_field
from bounded.formats.log.reader import Batch
from bounded.games.listed import ListedArena, Position
from bounded.games.solving import monitor_of, solve_explicitly
from bounded.play.probes import Probes
from bounded.play.step_program import StepProgram
from bounded.play.violations import Failures, Violations
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.completion import completed
from bounded.specs.margins import UNBOUNDED, Margin, shown_margin
from bounded.specs.objective import BROKEN, ENVIRONMENT, SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import Goal
from bounded.specs.spec import Spec

_MOST_REMEMBERED = 50_000  # steps in an arena
_INTERPRETED_ASSIGNMENTS = 300_000  # about as long as numba takes to load


class Finding(NamedTuple):
    """After a step. The value and the margin are the best that any machine can still get."""

    value: str
    margin: Margin
    breaks: tuple[str, ...] = ()  # the assumptions that make the step a fault
    bad_move: bool = False
    violates: tuple[str, ...] = ()  # guarantees and hard constraints
    lost: tuple[str, ...] = ()  # at the value `broken`, hard constraints that cannot all be enforced


class Followed(NamedTuple):
    findings: list[Finding]
    refusal: str | None = None  # why the model does not allow the row after them


class Tracker(ABC):
    fields: Sequence[Field]
    start: Finding | None = None  # before the first row, unless that row says where the run starts

    def __init__(self, spec: Spec, goal: Goal, violations: Violations) -> None:
        self._goal, self._violations = goal, violations
        self._names = spec.objective.rank_names()

    @abstractmethod
    def follow(self, batch: Batch) -> Followed: ...

    def _finding(self, rank: int, margin: int, is_bad: bool = False) -> Finding:
        return Finding(self._names[rank], shown_margin(margin), bad_move=is_bad)

    def _blamed(
        self, findings: list[Finding], failures: Failures, lost: Callable[[int], tuple[str, ...]]
    ) -> list[Finding]:
        """With the lines that each row fails, and those that it has lost."""
        violates, breaks = failures
        for row in {*violates, *breaks, *(row for row, finding in enumerate(findings) if finding.value == BROKEN)}:
            value, margin, _, is_bad, _, _ = findings[row]
            blamed = lost(row) if value == BROKEN else ()
            findings[row] = Finding(value, margin, breaks.get(row, ()), is_bad, violates.get(row, ()), blamed)
        return findings


class ArenaTracker(Tracker):
    def __init__(self, arena: Arena, goal: Goal) -> None:
        super().__init__(arena, goal, Violations(arena))
        self._arena = arena
        self.fields = [named_field("vertex", arena.names, "vertex of the game")]
        self._position: Position | None = None
        self._label = functools.lru_cache(_MOST_REMEMBERED)(arena.label)
        self._step = functools.lru_cache(_MOST_REMEMBERED)(self._take)

    @functools.cached_property
    def _solved(self) -> ListedArena:
        return solve_explicitly(self._arena, SYSTEM, goal=self._goal)

    def follow(self, batch: Batch) -> Followed:
        findings: list[Finding] = []
        refusal = None
        try:
            for vertex in batch.codes[0]:
                self._position, finding = self._step(self._position, vertex)
                findings.append(finding)
        except InputError as error:
            refusal = error.cause
        failures = self._violations.follow_labels(list(map(self._label, batch.codes[0][: len(findings)])))
        return Followed(self._blamed(findings, failures, self._violations.lost), refusal)

    def _take(self, source: Position | None, vertex: int) -> tuple[Position, Finding]:
        arena, solved = self._arena, self._solved
        choices = arena.initial.tolist() if source is None else arena.successors(solved.vertex(source))
        if vertex not in choices:
            listed = ", ".join(arena.names[each] for each in choices[:8]) + ", ..." * (len(choices) > 8)
            rule = "the game starts at" if source is None else f"'{arena.names[solved.vertex(source)]}' leads to"
            raise InputError(f"{rule} {listed}, not {'at' if source is None else 'to'} '{arena.names[vertex]}'")
        target = (solved.starts if source is None else solved.successors(source))[choices.index(vertex)]
        rank = solved.value(target)
        is_bad = source is not None and not solved.is_players(source) and rank > solved.value(source)
        return target, self._finding(rank, solved.margin(target) if solved.faults else -1, is_bad)


class PlantTracker(Tracker):
    """What a controller keeps itself has no column, and is derived."""

    def __init__(self, plant: BooleanPlant, goal: Goal) -> None:
        super().__init__(plant, goal, Violations(plant, Probes(plant).primes_of))
        self._plant = plant
        self._columns = [column for player in (ENVIRONMENT, SYSTEM) for column in side_of(plant, player).scalars()]
        self.fields = [typed_field(name, kind) for name, kind, _ in self._columns]
        self._last: frozenset[int] | None = None
        self._work = 0

    @functools.cached_property
    def _program(self) -> StepProgram:
        """Made at the first row, so that a mistake in the header is not found only after the game is solved."""
        monitor = monitor_of(self._plant, goal=self._goal)
        program = StepProgram(self._plant, monitor, self._plant.motion.kept, self._violations.probes)
        assert program.gauges
        self._rank, self.start = monitor.first_value, self._finding(monitor.first_value, monitor.first_margin)
        self._slots = np.zeros(program.size, np.uint8)
        self._slots[program.set_at_start] = 1
        self._tables = (
            ints([(0, 0, 0), (0, 0, 0), *program.decisions]).ravel(),
            ints([*program.deriving, *program.judging]).ravel(),
        )
        gauges = program.gauges
        groups = (
            [*gauges.value, *gauges.midway, *gauges.margin, gauges.unbounded],
            program.probed.values(),
            program.enforceable.values(),
        )
        self._watched, self._cuts = ints([slot for group in groups for slot in group]), np.cumsum([*map(len, groups)])
        return program

    def follow(self, batch: Batch) -> Followed:
        program, width, count = self._program, len(self._plant.order), len(batch.lines)
        in_range = min((codes.index(OUT_OF_RANGE) for codes in batch.codes if OUT_OF_RANGE in codes), default=count)
        letters = np.zeros((count, width), np.uint8)
        for codes, (_, kind, bits) in zip(batch.codes, self._columns):
            column = np.array(codes, np.int64 if kind.width < 64 else object)
            for place, bit in enumerate(bits):
                letters[:, bit] = column >> place & 1
        results = np.zeros((in_range, len(self._watched)), np.uint8)
        self._work += count * len(program.judging)
        run = _run.compiled if self._work > _INTERPRETED_ASSIGNMENTS else _run
        done = run(*self._tables, self._slots, letters.ravel(), width, program.lawful, self._watched, results.ravel())
        if done:
            self._last = frozenset(np.flatnonzero(letters[done - 1]).tolist())
        gauged, probed, enforceable = np.hsplit(results[:done], self._cuts[:-1])
        failures = self._violations.follow(probed)
        findings = self._blamed(self._findings(gauged), failures, self._lost(enforceable))
        return Followed(findings, self._refusal(batch, done) if done < count else None)

    def _lost(self, enforceable: Array) -> Callable[[int], tuple[str, ...]]:
        """The answer seldom changes from one row to the next, so it is worked out only where it may."""
        changes = np.flatnonzero(np.diff(enforceable, axis=0).any(axis=1)) + 1
        starts = sorted({0, *changes.tolist(), *self._violations.first_failures})

        @functools.cache
        def from_start(stretch: int) -> tuple[str, ...]:
            row = starts[stretch - 1]
            alone = [line for line, is_so in zip(self._program.enforceable, bytes(enforceable[row])) if not is_so]
            return self._violations.lost(row, alone)

        return lambda row: from_start(bisect.bisect(starts, row))

    def _findings(self, results: Array) -> list[Finding]:
        program, top = self._program, len(self._names) - 1
        assert program.gauges
        end = 2 * top + len(program.gauges.margin)
        ranks, midway = results[:, :top].sum(1, np.int64), results[:, top : 2 * top].sum(1, np.int64)
        margins = np.where(results[:, end], UNBOUNDED, results[:, 2 * top : end].sum(1, np.int64) - 1)
        before = np.append(self._rank, ranks)
        self._rank = int(before[-1])
        are_bad = ranks > midway if self._plant.moves_first(SYSTEM) else midway > before[:-1]

        return list(map(functools.cache(self._finding), ranks.tolist(), margins.tolist(), are_bad.tolist()))

    def _refusal(self, batch: Batch, row: int) -> str:
        plant, values = self._plant, {}
        assert isinstance(plant, Plant)  # signals have no letter to refuse
        for (name, kind, _), codes, cell in zip(self._columns, batch.codes, batch.cells[row]):
            if codes[row] == OUT_OF_RANGE:
                return f"{name} = {cell.strip()} is outside its range {kind}"
            values[name] = kind.value(codes[row])
        variables = plant.model.variables
        possible = plant.first_observations if self._last is None else plant.following(self._last)
        plain = {each.name: each.declared + f"[{each.index}]" * (each.index is not None) for each in variables}
        given = {name: values[column] for name, column in plain.items() if column in values}
        try:
            completed(variables, possible & plant.allowed, given, None)
        except InputError as error:
            return error.cause
        raise InternalError("the program refuses a letter that the plant allows")


@Kernel
def _run(
    decisions: Array,
    assignments: Array,
    slots: Array,
    letters: Array,
    width: int,
    lawful: int,
    watched: Array,
    results: Array,
) -> int:
    """Up to the first letter that is not lawful; returns how many came before it. Derived bits are written back."""
    rows = len(results) // len(watched)
    for row in range(rows):
        for bit in range(width):
            slots[bit] = letters[row * width + bit]
        for at in range(0, len(assignments), 2):
            node = assignments[at + 1]
            while node > 1:
                node = decisions[3 * node + 1 + slots[decisions[3 * node]]]
            slots[assignments[at]] = node
        if not slots[lawful]:
            return row
        for bit in range(width):
            letters[row * width + bit] = slots[bit]
        for index in range(len(watched)):
            results[row * len(watched) + index] = slots[watched[index]]
    return rows
