"""Everything that can happen when a machine runs: positions pair a node with a state of the machine.

Where a machine over signals leaves its outputs or its next state open, all its choices are followed. That is right
for what must hold of every play. It is wrong for summaries, which also need some play to exist: see `require_definite`.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Explorable
from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array, filled, ints, kernel, spans
from bounded.base.numbering import Numbering
from bounded.machines.machine import UNSET, GameMachine, Machine, SignalMachine
from bounded.runtime.effort import spend
from bounded.specs.objective import opponent_of
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Board
from bounded.verify.witness import require


@frozen(eq=False)
class Runs:
    edges: Edges
    obeys: Array  # per edge: it overrides no move of the machine
    node: Array  # per position
    state: Array
    roots: Array
    letters: Mapping[tuple[int, int], Bdd]  # over signals: what is read along an edge


def require_definite(machine: Machine) -> None:
    """Establishes that the machine has at most one output and one next state for each input. Open choices would let
    one state show the plays of a strategy that needs several. The tables of a game have one entry per cell anyway."""
    if not isinstance(machine, SignalMachine):
        return
    outputs = [bdd.variable(index) for index in machine.spec.variables_of(machine.player)]
    written = bdd.all_of(outputs)
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        for name, output in zip(machine.writes, outputs):
            either_way = bdd.exists_both(written, emit, output) & bdd.exists_both(written, emit, ~output)
            require(either_way == bdd.FALSE, f"state {state} of the machine leaves the output '{name}' open")
        leading_to: dict[int, Bdd] = {}
        for guard, target in update:
            bdd.add_to(leading_to, target, guard if machine.reads_applied else guard & emit)
        covered = bdd.FALSE
        for guard in leading_to.values():
            require(covered & guard == bdd.FALSE, f"state {state} of the machine has two next states for some input")
            covered |= guard


def runs_on(board: Board, machine: Machine, overridable: bool, roots: Array) -> Runs:
    if isinstance(machine, SignalMachine):
        return _over_signals(board, machine, overridable)
    return _in_arena(board, machine, overridable, roots)


def _in_arena(board: Board, machine: GameMachine, overridable: bool, roots: Array) -> Runs:
    """A position without an obeying edge is one where the machine has no move; `Trial` looks for those."""
    game, size, count = machine.spec, board.edges.size, machine.states
    update = ints(np.where(machine.update == UNSET, np.arange(count)[:, None], machine.update))
    free = ~game.owned_by(machine.player) | (np.diff(game.offsets) == 1)
    number, found = filled(count * size, -1), np.zeros(count * size, dtype=np.int64)
    found[: len(roots)], number[roots] = roots, np.arange(len(roots))
    tables = (update.ravel(), ints(machine.move).ravel(), free | overridable)
    length = _unroll(board.offsets, board.edges.targets, board.place, *tables, number, found, len(roots))
    state, node = np.divmod(found[:length], size)
    degrees, vertex = np.diff(board.offsets)[node], board.place[node]
    sources = np.repeat(np.arange(length, dtype=np.int32), degrees)
    later = board.edges.targets[spans(board.offsets[node], degrees)]
    obeys = free[vertex][sources] | (machine.move[state, vertex][sources] == board.place[later])
    edges = Edges(length, sources, number[update[state, vertex].astype(np.int64)[sources] * size + later])
    kept = obeys | overridable
    return Runs(edges[kept], obeys[kept], node, state, np.arange(len(roots)), {})


@kernel
def _unroll(
    offsets: Array, targets: Array, place: Array, update: Array, move: Array, free: Array, number: Array,
    found: Array, length: int,
) -> int:  # fmt: skip
    index = 0
    while index < length:
        state, node = divmod(found[index], len(place))
        cell = state * len(free) + place[node]
        index += 1
        for target in targets[offsets[node] : offsets[node + 1]]:
            position = update[cell] * len(place) + target
            if number[position] < 0 and (free[place[node]] or move[cell] == place[target]):
                number[position], found[length] = length, position
                length += 1
    return length


class _Recorder:
    """Collects positions (node, state, anything else) and the edges between them."""

    def __init__(self, root: tuple[int, int, Hashable]) -> None:
        self.positions = Numbering([root])
        self.obeys: dict[tuple[int, int], bool] = {}
        self.letters: dict[tuple[int, int], Bdd] = {}

    def link(self, source: int, target: tuple[int, int, Hashable], obeys: bool, letters: Bdd | None = None) -> int:
        spend(3)
        edge = (source, self.positions(target))
        if not self.obeys.get(edge):
            self.obeys[edge] = obeys
            if letters is not None:
                self.letters[edge] = letters
        return edge[1]

    def runs(self) -> Runs:
        pairs = sorted(self.obeys)
        edges = Edges(len(self.positions), *ints(pairs).reshape(-1, 2).T)
        node, state = ints([position[:2] for position in self.positions]).T
        return Runs(
            edges, np.array([self.obeys[pair] for pair in pairs], dtype=bool), node, state, ints([0]), self.letters
        )


def _transitions(machine: SignalMachine) -> Sequence[list[tuple[Bdd, Bdd, int]]]:
    """Per state: the letters of the machine's own plays, those with any outputs, and the next state."""
    spec, player = machine.spec, machine.player
    written, read = (bdd.variables(spec.variables_of(side)) for side in (player, opponent_of(player)))
    rows = []
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        # The machine never blocks a play, which would make every demand on that play hold for nothing.
        require(emit.exists(written) == bdd.TRUE, f"state {state} of the machine has no output for some input")
        # Moving first, it does not use the other side's signals of the same step.
        sees_nothing = not spec.moves_first(player) or emit.exists(read) == emit
        require(sees_nothing, f"in state {state} the output depends on inputs that the machine has not seen yet")
        row = []
        for guard, target in update:
            own = guard & emit
            row.append((own, guard if machine.reads_applied else own.exists(written), target))
        # Nor does its update block one, even after an overridden output.
        total = bdd.any_of(own for own, _, _ in row) == emit and bdd.any_of(any_ for _, any_, _ in row) == bdd.TRUE
        require(total, f"state {state} of the machine has no next state for some input")
        rows.append(row)
    return rows


def _over_signals(board: Board, machine: SignalMachine, overridable: bool) -> Runs:
    transitions, first = _transitions(machine), machine.spec.moves_first(machine.player)
    record = _Recorder((int(board.roots[0]), 0, None))
    for position, (node, state, _) in enumerate(record.positions):
        for reply, letter, after, guard in board.rounds.get(node, ()):
            spend(len(transitions[state]) / 2)
            for own, any_output, later in transitions[state]:
                for obeys, letters in ((True, own), (False, any_output & ~own))[: 1 + overridable]:
                    if (both := guard & letters) == bdd.FALSE:
                        continue
                    # Moving second, the machine may answer the inputs of one class in several ways.
                    middle = position
                    if first or obeys:
                        key = (position, obeys) if first else (letter, later, position)
                        middle = record.link(position, (reply, state, key), obeys)
                    last = record.link(middle, (letter, later, None), obeys or first, both)
                    record.link(last, (after, later, None), True)
    return record.runs()


def runs_against(automaton: Explorable, machine: SignalMachine) -> Runs:
    """The machine's plays, read by an automaton. In place of a node, a position has the last edge's colour."""
    transitions = _transitions(machine)
    record = _Recorder((0, 0, 0))
    for position, (_, state, watched) in enumerate(record.positions):
        assert isinstance(watched, int)
        for guard, colour, target in automaton.edges(watched):
            spend(len(transitions[state]) / 2)
            for own, _, later in transitions[state]:
                if guard & own != bdd.FALSE:
                    record.link(position, (colour, later, target), True, guard & own)
    return record.runs()
