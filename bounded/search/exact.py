"""Decides one size exactly. The problem starts as a relaxation and grows until a machine or a refutation stands."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.certificates.refutation import refutation_of
from bounded.games.graph import Graph
from bounded.machines.machine import Machine
from bounded.runtime.effort import spend
from bounded.search.flaws import PLAY, PREFIX, WEAK, Run, StepArrays, losing_components
from bounded.search.tuning import Tuning
from encoders import co_buchi, weak_condition
from encoders.problem import ALWAYS, DEAD, DONE, KEEP, OVERRIDE, Problem
from encoders.reach import encode_reach
from encoders.symmetry import break_symmetry
from encoders.tables import Tables
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver

_CONFLICTS_PER_SLICE = 2_000
_FLAWS_PER_ROUND = 30


class Candidate(NamedTuple):
    """A machine that solves a problem. Lists are by state."""

    update: dict[int, list[int]]
    moves: dict[tuple[int, int], list[bool]]  # by move key and guard
    outputs: dict[tuple[int, int], list[bool]]  # by move key and bit
    seen: list[list[int]]


class Relaxation(Protocol):
    """A view of the real problem that can be made more exact."""

    def problem(self) -> Problem: ...

    def loosen(self) -> bool:
        """If the last problem asked more than the real one, drop that and say so."""

    def complete(self, candidate: Candidate) -> Machine | None:
        """The real machine, or None after making the view more exact."""

    def describe(self) -> dict[str, Any]:
        """What a certificate needs to know about the keys of the last problem."""


class Refuted(NamedTuple):
    evidence: Callable[[], dict[str, Any]] | None


def solve_in_slices(solver: Solver) -> bool:
    while True:
        before = solver.work
        answer = solver.solve(conflicts=_CONFLICTS_PER_SLICE)
        spend(solver.work - before)
        if answer is not None:
            return answer


def decide(view: Relaxation, size: int, open_solver: Callable[[], Solver], tuning: Tuning) -> Machine | Refuted:
    while True:
        problem, solver = view.problem(), open_solver()
        try:
            candidate = _Encoding(problem, size, solver, tuning).solve()
        finally:
            solver.close()
        if candidate:
            if machine := view.complete(candidate):
                return machine
        elif not view.loosen():
            break
    if not isinstance(solver, RecordingSolver):
        return Refuted(None)
    return Refuted(lambda: {**refutation_of(size, problem, solver), **view.describe()})


class _Encoding:
    def __init__(self, problem: Problem, size: int, solver: Solver, tuning: Tuning) -> None:
        self.problem, self.size, self.solver = problem, size, solver
        self.tables = tables = Tables(solver, problem, size, lambda: spend(3 * size * size))
        self.seen = encode_reach(tables)
        if tuning.break_symmetry:
            break_symmetry(solver, tables.update, size)
        self._lay_out()
        self._annotate(tuning)

    def _lay_out(self) -> None:
        """Put the steps, with their nodes and keys renumbered, into the arrays on which candidates run."""
        problem, tables = self.problem, self.tables
        steps = problem.all_steps
        spend(3 * len(steps))
        self.nodes = np.unique(ints([*self.seen, *problem.weak_steps]))
        guards = {key: index for index, key in enumerate(tables.moves)}
        keys = {key: index for index, key in enumerate(tables.update)}
        rows = [
            (s[0], s[1], -1 if s.guard == ALWAYS else guards[s[2:4]], keys.get(s.update_key, KEEP), s.colour)
            for s in steps
        ]
        source, target, guard, key, colour = ints(rows).reshape(-1, 5).T
        roles = np.where(np.arange(len(steps)) >= len(problem.steps), WEAK, np.where(colour == OVERRIDE, PREFIX, PLAY))
        self.numbers = order = np.argsort(source, kind="stable")
        graph = Graph.of_edges(len(self.nodes), self._index(source), np.where(target < 0, target, self._index(target)))
        weak_roots = None if problem.weak_roots is None else self._index(problem.weak_roots)
        columns = ints(guard[order]), ints(key[order]), ints(colour[order])
        awaiting = graph.mask(self._index(list(problem.weak_steps)))
        self.arrays = StepArrays(
            graph, roles[order].astype(np.int8), *columns, self._index(problem.roots), awaiting, weak_roots
        )
        self.guard_literals = ints(list(tables.moves.values())).reshape(-1, self.size).T
        self.update_literals = ints(list(tables.update.values())).reshape(-1, self.size, self.size)

    def _index(self, nodes: Any) -> Array:
        return ints(np.searchsorted(self.nodes, ints(nodes)))

    def _annotate(self, tuning: Tuning) -> None:
        allowance = tuning.eager_clauses

        def clauses(steps: int) -> int:
            return steps * self.size**2 * 3 * (steps * self.size).bit_length()

        arrays = self.arrays
        plays = (arrays.roles == PLAY) & (arrays.graph.targets != DEAD)
        numbers = self.numbers[plays]
        groups = []
        for edges, components, _ in losing_components(arrays.graph.keeping(plays), arrays.colour[plays]):
            order = np.argsort(components, kind="stable")
            groups += np.split(numbers[edges[order]], np.flatnonzero(np.diff(components[order])) + 1)
        # Many small annotations slow the solver down as much as one large one does.
        for group in groups if sum(clauses(len(group)) for group in groups) <= allowance else ():
            steps = [self.problem.steps[number] for number in group.tolist()]
            rejecting = max(step.colour for step in steps)
            anchors = len({step.source for step in steps if step.colour == rejecting}) * self.size
            marks_are_few = anchors * len(steps) * self.size**2 <= tuning.marks_per_counter * clauses(len(steps))
            (co_buchi.forbid_returns if marks_are_few else co_buchi.annotate)(self.tables, self.seen, group.tolist())
        if self.problem.weak_steps and clauses(sum(map(len, self.problem.weak_steps.values()))) <= allowance:
            weak_condition.annotate_distances(self.tables, self.seen)

    def solve(self) -> Candidate | None:
        while solve_in_slices(self.solver):
            true = np.array([0, *self.solver.model()]) > 0
            allows, update = true[self.guard_literals], true[self.update_literals].argmax(axis=2).T
            run = Run(self.arrays, allows, update)
            cycles = run.losing_cycles(_FLAWS_PER_ROUND)
            traps = run.traps(_FLAWS_PER_ROUND)
            for cycle in cycles:
                spend(3 * len(cycle))
                steps, states = self.numbers[run.steps[cycle]], run.state[run.sources[cycle]]
                co_buchi.forbid_cycle(self.tables, self.seen, steps.tolist(), states.tolist())
            for trap in traps:
                positions = zip(self.nodes[run.node[trap]].tolist(), run.state[trap].tolist())
                weak_condition.forbid_trap(
                    self.tables, self.seen, [self._weak_choices(*position, true) for position in positions]
                )
            if not cycles and not traps:
                tables = self.tables
                moves, outputs = (
                    {key: true[row].tolist() for key, row in t.items()} for t in (tables.moves, tables.outputs)
                )
                seen = [self.nodes[run.node[run.state == state]].tolist() for state in tables.states]
                return Candidate(dict(zip(tables.update, update.T.tolist())), moves, outputs, seen)
        return None

    def _weak_choices(self, node: int, state: int, true: Array) -> weak_condition.Position:
        spend(5 * len(self.problem.weak_steps[node]))
        laters = []
        for step in self.problem.weak_steps[node]:
            taken = step.target != DONE and all(true[-literal] for literal in self.tables.unless_taken(step, state))
            laters.append(int(true[self.tables.update[step.update_key][state]].argmax()) if taken else -1)
        return node, state, laters
