"""Decides one size exactly. The problem starts as a relaxation and grows until a machine or a refutation stands."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from attrs import evolve

from bounded.base.kernels import Array, ints
from bounded.certificates.refutation import refutation_of
from bounded.games.graph import Graph
from bounded.machines.machine import Machine
from bounded.runtime.effort import spend
from bounded.search.sat.flaws import PLAY, PREFIX, WEAK, Run, StepArrays
from bounded.search.tuning import Tuning
from encoders import symmetry, weak_condition
from encoders.clique import Clique, keep_apart, pin
from encoders.problem import ALWAYS, DONE, KEEP, OVERRIDE, Problem
from encoders.reach import encode_reach
from encoders.tables import Tables
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver

if TYPE_CHECKING:
    from bounded.search.sat.cycles import Cycles

_CONFLICTS_PER_SLICE = 2_000
_FLAWS_PER_ROUND = 30
_EFFORT_PER_ROUND = 400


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


def decide(
    view: Relaxation, size: int, open_solver: Callable[[], Solver], tuning: Tuning, clique: Clique | None = None
) -> Machine | Refuted:
    """The clique must be one of the view's nodes. One solver serves as long as its clauses stay true."""
    encoding = _Encoding(size, open_solver(), tuning, clique)
    try:
        while True:
            if not encoding.can_take(problem := view.problem()):
                encoding.solver.close()
                encoding = _Encoding(size, open_solver(), tuning, clique)
            encoding.extend(problem)
            if candidate := encoding.solve():
                if machine := view.complete(candidate):
                    return machine
            elif not view.loosen():
                break
    finally:
        encoding.solver.close()
    if not isinstance(recorder := encoding.solver, RecordingSolver):
        return Refuted(None)
    whole = evolve(problem, steps=encoding.tables.steps)
    return Refuted(lambda: {**refutation_of(size, whole, recorder), **view.describe()})


class _Encoding:
    problem: Problem
    tables: Tables
    cycles: Cycles

    def __init__(self, size: int, solver: Solver, tuning: Tuning, clique: Clique | None) -> None:
        self.size, self.solver, self.tuning, self.clique = size, solver, tuning, clique
        self._ordered_by: int | None = None  # so many keys, once there is a problem

    def can_take(self, problem: Problem) -> bool:
        """The weak condition does not only grow with the window and the sample. Nor can the order of the states be
        refined, so it is written anew once it could rest on twice as many keys."""
        if self._ordered_by is None:
            return True
        keys = min(len({step.update_key for step in problem.steps}), symmetry.KEYS)
        has_weak_steps = bool(problem.weak_steps or self.problem.weak_steps)
        unpinned = self.size - 1 - (len(self.clique.situations) if self.clique else 0)
        is_ordered_well = unpinned < 2 or bool(problem.given) or keys <= 2 * self._ordered_by
        return problem.continues and not has_weak_steps and is_ordered_well

    def extend(self, problem: Problem) -> None:
        from bounded.search.sat.cycles import Cycles, counter_clauses

        self.problem, clique, size = problem, self.clique, self.size
        if is_first := self._ordered_by is None:
            is_firm = not (isinstance(self.solver, RecordingSolver) or problem.weak_steps)
            possible = clique.states_at(size) if clique and len(clique.situations) > 1 and is_firm else None
            self.tables = Tables(self.solver, size, lambda clauses: spend(3 * clauses), possible)
            if possible:
                self.tables.free_initial_state()
            self.cycles = Cycles(self.tables, self.tuning)
        tables, known = self.tables, len(self.tables.nodes)
        encode_reach(tables, tables.extend(problem))
        if is_first:
            self._ordered_by = len(tables.update)
            if clique:
                pin(tables, clique)
            elif self.tuning.break_symmetry and not problem.given:
                symmetry.break_symmetry(self.solver, tables.update, size)
        if clique:
            nodes = list(tables.nodes)
            keep_apart(tables, clique, nodes[:known], nodes[known:])
        self._lay_out()
        self.cycles.take(self.arrays, self.numbers)
        weak_steps = [step for row in problem.weak_steps.values() for step in row]
        if problem.weak_steps and counter_clauses(tables, weak_steps) <= self.tuning.eager_clauses:
            weak_condition.annotate_distances(tables)

    def _lay_out(self) -> None:
        """Put the steps, with their nodes and keys renumbered, into the arrays on which candidates run."""
        problem, tables = self.problem, self.tables
        steps = problem.all_steps
        spend(3 * len(steps))
        self.nodes = np.unique(ints([*tables.nodes, *problem.weak_steps]))
        guards = {key: index for index, key in enumerate(tables.moves)}
        keys = {key: index for index, key in enumerate(tables.update)}
        rows = [
            (s[0], s[1], -1 if s.guard == ALWAYS else guards[s[2:4]], keys.get(s.update_key, KEEP), s.colour)
            for s in steps
        ]
        source, target, guard, key, colour = ints(rows).reshape(-1, 5).T
        roles = np.where(np.arange(len(steps)) >= len(problem.steps), WEAK, np.where(colour == OVERRIDE, PREFIX, PLAY))
        order = np.argsort(source, kind="stable")
        self.numbers = ints([tables.numbers.get(step, -1) for step in steps])[order]
        graph = Graph.of_edges(len(self.nodes), self._index(source), np.where(target < 0, target, self._index(target)))
        weak_roots = None if problem.weak_roots is None else self._index(problem.weak_roots)
        columns = ints(guard[order]), ints(key[order]), ints(colour[order])
        awaiting = graph.mask(self._index(list(problem.weak_steps)))
        self.arrays = StepArrays(
            graph,
            roles[order].astype(np.int8),
            *columns,
            self._index(problem.roots),
            awaiting,
            weak_roots,
            columns[-1] if problem.weak_cycles else None,
        )
        self.guard_literals = ints(list(tables.moves.values())).reshape(-1, self.size).T
        self.update_literals = ints(list(tables.update.values())).reshape(-1, self.size, self.size)

    def _index(self, nodes: Any) -> Array:
        return ints(np.searchsorted(self.nodes, ints(nodes)))

    def solve(self) -> Candidate | None:
        before = self.solver.work
        while solve_in_slices(self.solver):
            true = np.array([0, *self.solver.model()]) > 0
            swap, first = np.arange(self.size), int(np.append(true[self.tables.initial], True).argmax())
            swap[[0, first]] = first, 0  # between the solver's numbers and those of a machine that starts in state 0
            allows, update = true[self.guard_literals][swap], swap[true[self.update_literals].argmax(axis=2).T[swap]]
            run = Run(self.arrays, allows, update)
            cycles = run.losing_cycles(_FLAWS_PER_ROUND)
            traps = run.traps(_FLAWS_PER_ROUND)
            spend(_EFFORT_PER_ROUND)
            cost = _EFFORT_PER_ROUND + len(run.steps) / 10 + self.solver.work - before
            for cycle in cycles:
                steps, states = self.numbers[run.steps[cycle]], swap[run.state[run.sources[cycle]]]
                self.cycles.forbid(steps.tolist(), states.tolist(), cost / len(cycles))
            before = self.solver.work
            for trap in traps:
                positions = zip(self.nodes[run.node[trap]].tolist(), run.state[trap].tolist())
                weak_condition.forbid_trap(self.tables, [self._weak_choices(*position, true) for position in positions])
            if not cycles and not traps:
                tables = self.tables
                moves, outputs = (
                    {key: true[row][swap].tolist() for key, row in t.items()} for t in (tables.moves, tables.outputs)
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
