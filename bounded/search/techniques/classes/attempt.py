"""Upper bounds for games of any size: SAT picks an update and a library strategy per state and class of vertices.

The formula does not grow with the arena. Each candidate is run on the whole goal game, and each flaw becomes a clause
that only machines with the same flaw violate. So a candidate without flaws meets the goal, and the loop ends. Only
machines of this shape are tried, so failing proves nothing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bounded.base.kernels import Array, ints, offsets_of, spans
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import NONE, Graph
from bounded.machines.table import TableMachine
from bounded.runtime.effort import spend
from bounded.search.sat.flaws import PLAY, PREFIX, WEAK, Run, StepArrays
from bounded.search.sat.one_size import solve_in_slices
from bounded.search.techniques.classes.library import Library
from encoders.class_tables import ClassTables
from encoders.problem import DEAD
from encoders.tables import WIDE
from solver_backends.protocol import Solver

_FLAWS_PER_ROUND = 12


def step_arrays_of(goal: ArenaGoal) -> StepArrays:
    """Guards are the arena's edges, and update keys its vertices."""
    arena, graph = goal.arena, goal.graph
    place = goal.place
    chooses = graph.at_sources(goal.mine & (graph.degrees > 1))
    guard = np.where(chooses, spans(arena.offsets[place], graph.degrees), -1)
    roles = (PLAY + WEAK * (goal.weak_edges & graph.at_sources(goal.awaiting))).astype(np.int8)
    sources, targets, steps = graph.sources, graph.targets, np.arange(len(guard))
    if goal.overridable:
        first = len(goal.plain.targets)
        roles[:first] |= PREFIX * (targets[:first] != DEAD).astype(np.int8)
        forbidden = np.flatnonzero(targets[:first] == DEAD)
        steps, targets = np.append(steps, forbidden), np.append(targets, goal.plain.targets[forbidden])
        roles = np.append(roles, np.full(len(forbidden), PREFIX, dtype=np.int8))
    order = np.argsort(sources[steps], kind="stable")
    steps = steps[order]
    whole = Graph(offsets_of(np.bincount(sources[steps], minlength=graph.size)), ints(targets[order]))
    columns = ints(guard[steps]), ints(place[sources[steps]]), ints(goal.colours[sources[steps]])
    weak_roots = None if goal.weak_roots is None else ints(goal.weak_roots)
    weak_colour = ints(goal.weak_colours[sources[steps]]) if goal.weak_cycles else None
    return StepArrays(whole, roles[order], *columns, ints(goal.roots), goal.awaiting, weak_roots, weak_colour)


class Classes(NamedTuple):
    of_update: Array
    of_move: Array
    first_option: Array  # by vertex: where its options start
    options: Array  # the arena's edges, by vertex and then by option
    counts: list[int]  # of options, by class


def classify(library: Library, of_update: Array, of_move: Array) -> Classes:
    """A class's options are the strategies that win on it and differ there; in a tiny class, all moves."""
    arena = library.arena
    graph = Graph(arena.offsets, arena.targets)
    edges = np.zeros(library.moves.shape, dtype=np.int32)
    for row, moves in zip(edges, library.moves):
        spend(len(arena.targets) / 100)
        taken = np.flatnonzero(graph.at_sources(moves) == arena.targets)
        row[:] = NONE
        row[graph.sources_of(taken)] = taken
    order = np.argsort(of_move, kind="stable")
    per_class = []
    for members in np.split(order, np.flatnonzero(np.diff(of_move[order])) + 1):
        spend(20 + len(edges))
        first, degrees = arena.offsets[members], graph.degrees[members]
        rows = [row for row in edges[:, members] if row[0] != NONE] or [first]
        if library.chooses[members[0]] and len(members) == 1:
            rows += [first + index for index in range(degrees[0])]
        per_class.append((members, list({row.tobytes(): row for row in rows}.values())))
    counts = [len(rows) for _, rows in per_class]
    first_option = offsets_of(ints(counts)[of_move])
    options = np.empty(first_option[-1], dtype=np.int32)
    for members, rows in per_class:
        options[first_option[members] + np.arange(len(rows))[:, None]] = rows
    return Classes(of_update, of_move, first_option, options, counts)


def ever_finer(library: Library) -> Iterator[Classes]:
    yield classify(library, library.by_label, library.by_prospects)
    classes = library.by_prospects
    while True:
        yield classify(library, classes, classes)
        finer = library.refined(classes)
        if finer.max() == classes.max():
            return
        classes = finer


class ClassSearch:
    def __init__(
        self,
        goal: ArenaGoal,
        arrays: StepArrays,
        classes: Classes,
        size: int,
        solver: Solver,
        memory: Array | None = None,
    ) -> None:
        """`memory` fixes the update, by state and vertex, where it is not negative."""
        self.arena, self.player = goal.arena, goal.player
        self.arrays, self.classes, self.size, self.solver = arrays, classes, size, solver
        members = np.unique(classes.of_update, return_index=True)[1]
        given = [] if memory is None else memory[:, members].T.tolist()
        self.tables = ClassTables(solver, size, len(members), classes.counts, given)
        self._update_literals = ints(self.tables.update)
        # By state, the options of all classes one after the other.
        self._option_literals = np.concatenate([ints(rows) for rows in self.tables.option], axis=1)
        self._first_literal = offsets_of(classes.counts)[:-1]
        # A wide class of one vertex has an option for each edge, so "not this one" says "one of all the others".
        self._wide = (ints(classes.counts) > WIDE) & (np.bincount(classes.of_move) == 1)
        self.rounds = 0
        # All prefixes cover the whole game. Most flaws show on the machine's own, or on those of earlier flaws.
        self._detours = np.zeros(len(arrays.roles), dtype=bool)
        self._stages = (self._detours.copy(), self._detours, None) if (arrays.roles & PREFIX).any() else (None,)

    def find(self) -> TableMachine | None:
        arena, classes = self.arena, self.classes
        while solve_in_slices(self.solver):
            self.rounds += 1
            spend(1_000)
            true = np.array([0, *self.solver.model()]) > 0
            update = true[self._update_literals].argmax(axis=2).T[:, classes.of_update]
            true_options = np.flatnonzero(true[self._option_literals]) % self._option_literals.shape[1]
            chosen = true_options.reshape(self.size, -1) - self._first_literal
            edges = classes.options[classes.first_option[:-1] + chosen[:, classes.of_move]]
            allows = np.zeros((self.size, len(arena.targets)), dtype=bool)
            allows[np.arange(self.size)[:, None], edges] = True
            if not any(self._learn(Run(self.arrays, allows, update, stage), update) for stage in self._stages):
                return TableMachine(arena, self.player, ints(update), arena.targets[edges])
        return None

    def _learn(self, run: Run, update: Array) -> bool:
        """Forbid the candidate's flaws, the cheapest kind first; False if it has none."""
        arrays, classes = self.arrays, self.classes
        dead = run.dead_moves()
        if len(dead):
            kinds = classes.of_move[arrays.update_key[run.steps[dead]]] * self.size + run.state[run.sources[dead]]
            for move in dead[np.sort(np.unique(kinds, return_index=True)[1])[: 4 * _FLAWS_PER_ROUND]]:
                position = run.sources[[move]]
                self._forbid(run, update, position[0], position[:0], position, run.steps[[move]])
            return True
        cycles = run.losing_cycles(_FLAWS_PER_ROUND)
        for cycle in cycles:
            positions = run.sources[cycle]
            self._forbid(run, update, positions[0], positions, positions, run.steps[cycle])
        traps = [] if cycles else run.traps(_FLAWS_PER_ROUND)
        for trap in traps:
            moves = run.moves.edges_of(trap)
            self._forbid(run, update, trap[0], trap, run.sources[moves], run.steps[moves])
        return bool(cycles or traps)

    def _forbid(self, run: Run, update: Array, start: int, updating: Array, moving: Array, steps: Array) -> None:
        """The flaw stays while the prefix to `start`, the updates at some positions and the steps from others do."""
        arrays, classes, size = self.arrays, self.classes, self.size
        path = run.prefix(int(start))
        entries = run.entry[path[1:]]
        obeyed = arrays.roles[entries] & PREFIX == 0
        self._detours[entries[~obeyed]] = True
        updating = np.append(path[:-1], updating)
        moving, steps = np.append(path[:-1][obeyed], moving), np.append(entries[obeyed], steps)
        spend(150 + len(updating) / 2)
        vertices, states = arrays.update_key[arrays.graph.offsets[run.node[updating]]], run.state[updating]
        cells = (classes.of_update[vertices] * size + states) * size + update[states, vertices]
        guarded = arrays.guard[steps] >= 0
        steps, states = steps[guarded], run.state[moving[guarded]]
        vertices, width = arrays.update_key[steps], len(classes.options)
        first = classes.first_option[vertices]
        counts = classes.first_option[vertices + 1] - first
        at, places = np.repeat(np.arange(len(steps)), counts), spans(first, counts)
        kinds = classes.of_move[vertices[at]].astype(np.int64)
        codes = (kinds * size + states[at]) * width + places - first[at]
        taken, wide = classes.options[places] == arrays.guard[steps[at]], self._wide[kinds]

        def decoded(codes: Array, base: int) -> list[tuple[int, int, int]]:
            return [(code // base // size, code // base % size, code % base) for code in np.unique(codes).tolist()]

        self.tables.forbid(
            decoded(cells, size), decoded(codes[wide & taken], width), decoded(codes[~wide & ~taken], width)
        )
