"""Builds the extended game of an arena, one automaton at a time."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from attrs import frozen

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array, filled, ints, kernel, offsets_of
from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.games.explicit.extended import ExtendedGame, ThresholdGame
from bounded.games.graph import NONE, Graph
from bounded.games.parity import Winning
from bounded.games.translation import Translator, arena_automaton
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena

_ONES = ints([number.bit_count() for number in range(256)])


def letter_tables(automaton: Automaton, alphabet: Alphabet, letters: int) -> tuple[Array, Array]:
    """Target and colour by state and letter. The last column is for silent vertices.
    A letter that the automaton was not built for keeps the state and rejects."""
    target = np.repeat(np.arange(len(automaton), dtype=np.int32)[:, None], letters + 1, axis=1)
    small = all(edge.colour < 128 for row in automaton.rows for edge in row)
    colour = np.ones(target.shape, dtype=np.int8 if small else np.int16)
    colour[:, letters] = 0
    codes = [alphabet.bits_of(letter) for letter in range(letters)]
    members: dict[bdd.Bdd, list[int]] = {}
    for state, row in enumerate(automaton.rows):
        for edge in row:
            if edge.guard not in members:
                spend(2 * letters)
                members[edge.guard] = [letter for letter, code in enumerate(codes) if bdd.holds(edge.guard, code)]
            target[state, members[edge.guard]] = edge.target
            colour[state, members[edge.guard]] = edge.colour
    return target, colour


def winning_pairs(arena: Arena, alone: ThresholdGame) -> Array:
    """By the automaton's state and vertex."""
    wins = np.zeros((len(alone.automaton), arena.size), dtype=bool)
    wins[alone.states, alone.place] = alone.winning.won
    return wins


@frozen(eq=False)
class ArenaProduct(ExtendedGame[Arena]):
    """A place is a vertex. Nodes are sorted by vertex and states, and have their vertex's successors in its order."""

    @classmethod
    def build(cls, spec: Arena, player: str, automata: Mapping[int, Automaton], everywhere: bool = False) -> Self:
        """With `everywhere`, all pairs of a vertex and states, reached or not."""
        graph, roots = Graph(spec.offsets, spec.targets), spec.initial
        place = np.arange(spec.size, dtype=np.int32)
        column = ints(spec.letter % (len(spec.labels) + 1))
        states: dict[int, Array] = {}
        colour_tables = {}
        for rank, automaton in automata.items():
            table, colour_tables[rank] = letter_tables(automaton, spec.alphabet, len(spec.labels))
            graph, parent, state, roots = _pair(graph, column[place], table, roots, everywhere)
            place, state = place[parent], state.astype(np.min_scalar_type(len(automaton)))
            states = {**{earlier: array[parent] for earlier, array in states.items()}, rank: state}
            del parent
        column = column[place]
        colours = {rank: table[states[rank], column] for rank, table in colour_tables.items()}
        return cls(spec, player, automata, graph, place, spec.owned_by(player)[place], states, colours, roots)

    @staticmethod
    def translate(spec: Arena, formula: Formula, translator: Translator) -> Automaton:
        return arena_automaton(spec, formula, translator)

    @property
    def is_worth_keeping(self) -> bool:
        return self.graph.size <= SETTINGS.nodes_kept

    def won(self, rank: int, alone: ThresholdGame) -> Array:
        return winning_pairs(self.spec, alone)[self.states[rank], self.place]

    def winning(self, rank: int, alone: ThresholdGame) -> Winning:
        count = len(alone.automaton)
        twin = np.searchsorted(
            alone.place * np.int64(count) + alone.states, self.place * np.int64(count) + self.states[rank]
        )
        chosen = np.append(alone.place, NONE)[alone.winning.move][twin]
        edges = np.flatnonzero(self.place[self.graph.targets] == self.graph.at_sources(chosen))
        move = filled(self.graph.size, NONE)
        move[self.graph.sources_of(edges)] = self.graph.targets[edges]
        return Winning(alone.winning.won[twin], move)

    def positions(self) -> Array:
        return np.stack([self.place, *self.states.values()], axis=1)


def _pair(
    graph: Graph, column: Array, table: Array, roots: Array, everywhere: bool
) -> tuple[Graph, Array, Array, Array]:
    """A bit per pair says whether it is reached, and a pair's number is the count of the bits before it."""
    count, width = table.shape
    pairs = graph.size * count
    bits = np.zeros(pairs // 8 + 1, dtype=np.uint8)
    starts = roots.astype(np.int64) * count
    stack = np.arange(pairs, dtype=np.int64) if everywhere else starts
    np.bitwise_or.at(bits, stack >> 3, (1 << (stack & 7)).astype(np.uint8))
    height = 0 if everywhere else len(stack)
    room = int(graph.degrees.max(initial=0))
    while height:
        stack = np.concatenate([stack[:height], np.empty(height + room + graph.size, dtype=np.int64)])
        height = _mark(graph.offsets, graph.targets, column, table.ravel(), count, width, bits, stack, height, room)
    del stack
    before = offsets_of(np.bitwise_count(bits))
    size = int(before[-1])
    parent, state, offsets = filled(size), filled(size), filled(size + 1)
    edges = _list_pairs(graph.offsets, count, bits, parent, state, offsets)
    if edges >= 2**31:
        raise MemoryError("the extended game has more than 2^31 edges")
    targets = filled(edges)
    _link(
        graph.offsets, graph.targets, column, table.ravel(), count, width, bits, before, _ONES, parent, state, targets
    )
    new_roots = before[starts >> 3] + _ONES[bits[starts >> 3] & ((1 << (starts & 7)) - 1)]
    return Graph(offsets, targets), parent, state, ints(new_roots)


@kernel
def _mark(
    offsets: Array, targets: Array, column: Array, table: Array, count: int, width: int, bits: Array, stack: Array,
    height: int, room: int,
) -> int:  # fmt: skip
    """Depth first, until the stack is empty or nearly full."""
    while 0 < height <= len(stack) - room:
        height -= 1
        node, state = divmod(stack[height], count)
        later = table[state * width + column[node]]
        for edge in range(offsets[node], offsets[node + 1]):
            pair = targets[edge] * count + later
            if not bits[pair >> 3] >> (pair & 7) & 1:
                bits[pair >> 3] |= 1 << (pair & 7)
                stack[height] = pair
                height += 1
    return height


@kernel
def _list_pairs(offsets: Array, count: int, bits: Array, parent: Array, state: Array, new_offsets: Array) -> int:
    number = edges = 0
    for byte in range(len(bits)):
        for bit in range(8 if bits[byte] else 0):
            if bits[byte] >> bit & 1:
                parent[number], state[number] = divmod(byte * 8 + bit, count)
                edges += offsets[parent[number] + 1] - offsets[parent[number]]
                number += 1
                new_offsets[number] = min(edges, 2**31 - 1)
    return edges


@kernel
def _link(
    offsets: Array, targets: Array, column: Array, table: Array, count: int, width: int, bits: Array, before: Array,
    ones: Array, parent: Array, state: Array, new_targets: Array,
) -> None:  # fmt: skip
    written = 0
    for number in range(len(parent)):
        node = parent[number]
        later = table[state[number] * width + column[node]]
        for edge in range(offsets[node], offsets[node + 1]):
            pair = targets[edge] * count + later
            new_targets[written] = before[pair >> 3] + ones[bits[pair >> 3] & ((1 << (pair & 7)) - 1)]
            written += 1
