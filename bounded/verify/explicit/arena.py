"""The product of an arena, and the runs of a table machine on it."""

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, kernel, spans
from bounded.bdd import operations as bdd
from bounded.machines.table import UNSET, TableMachine
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import MISSING, Product
from bounded.verify.explicit.runs import Runs, Steps
from bounded.verify.witness import NO_LIMIT, Witness, integers, require


@frozen(eq=False)
class ArenaRuns(Runs):
    machine: TableMachine
    vertex: Array  # per position

    def without_move(self, plays: Edges) -> Array:
        return ~plays.marking(plays.sources)

    def tell(self, prefix: list[int], stem: list[int], cycle: list[int]) -> tuple[Steps, Steps, Steps]:
        def names(path: list[int]) -> Steps:
            return tuple(self.machine.spec.names[vertex] for vertex in self.vertex[path].tolist())

        return names(prefix), names(stem[1:]), names(cycle)

    def used_part(self) -> TableMachine:
        return self.machine.restricted_to(self.state, self.vertex)


@frozen(eq=False)
class ArenaProduct(Product[Arena]):
    def require_definite(self, machine: TableMachine) -> None:
        """A table has one entry per cell."""

    def runs(self, machine: TableMachine, overridable: bool, roots: Array) -> ArenaRuns:
        """A position without an obeying edge is one where the machine has no move."""
        game, size, count = machine.spec, self.edges.size, machine.states
        update = ints(np.where(machine.update == UNSET, np.arange(count)[:, None], machine.update))
        free = ~game.owned_by(machine.player) | (np.diff(game.offsets) == 1)
        number, found = filled(count * size, -1), np.zeros(count * size, dtype=np.int64)
        found[: len(roots)], number[roots] = roots, np.arange(len(roots))
        tables = (update.ravel(), ints(machine.move).ravel(), free | overridable)
        length = _unroll(self.offsets, self.edges.targets, self.place, *tables, number, found, len(roots))
        state, node = np.divmod(found[:length], size)
        degrees, vertex = np.diff(self.offsets)[node], self.place[node]
        sources = np.repeat(np.arange(length, dtype=np.int32), degrees)
        later = self.edges.targets[spans(self.offsets[node], degrees)]
        obeys = free[vertex][sources] | (machine.move[state, vertex][sources] == self.place[later])
        edges = Edges(length, sources, number[update[state, vertex].astype(np.int64)[sources] * size + later])
        kept = obeys | overridable
        return ArenaRuns(edges[kept], obeys[kept], node, state, np.arange(len(roots)), machine, vertex)


def rebuild(game: Arena, witness: Witness) -> ArenaProduct:
    nodes = integers(witness.nodes, 0, NO_LIMIT, "a node", columns=1 + len(witness.automata))
    require(len(nodes) > 0, MISSING)
    place, size = integers(nodes[:, 0], 0, game.size, "a vertex"), len(nodes)
    colours = {0: np.zeros(size, dtype=np.int16)}
    joint = np.zeros(2 * size + 1, dtype=np.int64)  # the states of each node, those after it, and the initial ones
    for state, (rank, automaton) in zip(nodes[:, 1:].T, witness.automata.items()):
        width = len(game.labels) + 1
        cases, case = np.unique(state.astype(np.int64) * width + game.letter[place] + 1, return_inverse=True)
        steps = []
        for before, letter in zip(*(part.tolist() for part in np.divmod(cases, width))):
            spend(20)
            code = game.alphabet.bits_of(letter - 1)
            fitting = [edge[1:] for edge in automaton.rows[before] if bdd.holds(edge.guard, code)]
            # Every play has exactly one run. A silent vertex, letter 0 here, leaves the automaton alone.
            require(len(fitting) == 1 or not letter, "an automaton is not deterministic and complete")
            steps.append(fitting[0] if letter else (0, before))
        colour, later = ints(steps)[case].T
        colours[rank] = colour.astype(np.int16)
        joint = np.unique(joint * len(automaton) + np.concatenate([state, later, [0]]), return_inverse=True)[1]
    keys = place.astype(np.int64) * len(joint) + joint[:size]
    order = np.argsort(keys, kind="stable")
    degrees = np.diff(game.offsets)[place]
    sources = np.repeat(np.arange(size, dtype=np.int32), degrees)

    def find(vertices: Array, states: Array) -> Array:
        wanted = vertices.astype(np.int64) * len(joint) + states
        found = order[np.searchsorted(keys[order], wanted) % size]
        require((keys[found] == wanted).all(), MISSING)
        return ints(found)

    edges = Edges(size, sources, find(game.targets[spans(game.offsets[place], degrees)], joint[size + sources]))
    mine = game.owned_by(witness.player)[place]
    return ArenaProduct(
        game, witness.player, edges, edges.offsets(), place, mine, colours, find(game.initial, joint[-1])
    )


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
