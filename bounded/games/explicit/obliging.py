"""Obliging games, which the strong goals and the goal `dependable` share.

The player must meet a *strong* parity condition on every play, and from every point leave some play that meets a
*weak* one: along weak edges, it comes to a node that awaits nothing, or else its weak colours are accepted.

That is a parity game. On arriving at an awaiting node, the opponent either follows the successor that the player
names, or strays to any successor. Straying, and a node that awaits nothing, are *marks*: the best weak colour. The
player needs the strong and the weak colours both accepted. For each even weak colour, remember the largest strong
colour since a weak one at least as large, and emit it there, in a band of colours above those of all smaller weak
ones. An odd weak colour emits an odd colour of its band. The largest recurring weak colour then picks the band, and
if it is even, the largest recurring strong colour decides.
"""

import itertools
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bounded.base.kernels import Array, filled, ints, offsets_of
from bounded.base.unfolding import Unfolding
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.graph import NONE, Graph

GOES_ON, WON, LOST = range(3)  # what an edge does to the play
ARRIVE, FOLLOW, STRAY = range(3)

Outcomes = Callable[[Array, Array], Array]  # of the edges with these sources and targets


class WeakCondition(NamedTuple):
    awaiting: Array  # by node
    edges: Array  # a mask
    colours: Array  # by node

    @staticmethod
    def none(graph: Graph) -> "WeakCondition":
        nodes = np.zeros(graph.size, dtype=bool)
        return WeakCondition(nodes, np.zeros(len(graph.targets), dtype=bool), nodes.astype(np.int8))


def _compressed(colours: Array) -> Array:
    """The smallest colours that judge every play alike."""
    used = np.flatnonzero(np.bincount(colours))
    table = filled(int(used.max(initial=0)) + 1)
    table[used] = np.cumsum(np.diff(used % 2, prepend=0) != 0)
    return table[colours]


class ObligingGame:
    """The parity game on some nodes, which every edge that GOES_ON must lead to. The player takes only `allowed` edges.

    The first positions are these nodes as marks, at which the owner moves freely, and then two sinks. The others are a
    stage, a memory, and a node that awaits or follows one that does."""

    def __init__(
        self, game: ExtendedGame, nodes: Array, colours: Array, allowed: Array, outcomes: Outcomes, weak: WeakCondition
    ) -> None:
        count, degrees = len(nodes), game.graph.degrees[nodes]
        self.game, self.nodes, self.awaiting = game, ints(nodes), weak.awaiting[nodes]
        self._number = filled(game.graph.size, NONE)
        self._number[nodes] = np.arange(count, dtype=np.int32)
        edges, source = game.graph.edges_of(nodes), np.repeat(np.arange(count, dtype=np.int32), degrees)
        own, successor = game.mine[nodes], game.graph.targets[edges]
        outcome = np.where(own[source] & ~allowed[edges], LOST, outcomes(self.nodes[source], successor))
        target = np.where(outcome == GOES_ON, self._number[successor], count + (outcome == LOST))
        named = np.flatnonzero(self.awaiting[source] & weak.edges[edges])
        is_near = np.append(self.awaiting, [False, False])
        is_near[target[named]] = True
        self._near = ints(np.flatnonzero(is_near[:count]))
        self._near_number = ints(np.cumsum(is_near) - 1)

        strong, waiting = _compressed(colours[nodes]), ints(np.flatnonzero(self.awaiting))
        weak_colours = _compressed(weak.colours[nodes[waiting]])
        band = (int(strong.max(initial=0)) + 2) // 2 * 2
        mark = max((int(weak_colours.max(initial=0)) + 1) // 2 * 2, 2)
        highest = int(strong[waiting].max(initial=0))
        memories = list(itertools.combinations_with_replacement(range(highest + 1), mark // 2))
        self.memories, self._first = len(memories), count + 2
        size = self._first + 3 * self.memories * len(self._near)

        self.entry = np.arange(count + 2, dtype=np.int32)  # the position of each node and sink, after a mark
        self.entry[waiting] = self.position(ARRIVE, 0, waiting)
        self.mine, self.colours = np.zeros(size, dtype=bool), np.zeros(size, dtype=np.int16)
        self.mine[:count], self.colours[:count], self.colours[count + 1] = own, mark * band + strong, 1
        self.later = np.zeros((self.memories, count), dtype=np.int16)  # the memory once an awaiting node is read
        sinks, theirs = ints([count, count + 1]), waiting[~own[waiting]]
        links = [(source, self.entry[target], edges), (sinks, sinks, NONE)]
        stage_after = np.where(np.append(self.awaiting, [False, False])[target[named]], ARRIVE, STRAY)
        for memory, remembered in enumerate(memories if len(waiting) else ()):
            cases = itertools.product(range(highest + 1), range(mark + 1))
            steps = [_read(remembered, *case, band) for case in cases]
            case = strong[waiting] * (mark + 1) + weak_colours
            later = self.later[memory]
            later[waiting] = ints([memories.index(after) for after, _ in steps])[case]
            arrival, straying = self.position(ARRIVE, memory, waiting), self.position(STRAY, memory, self._near)
            self.colours[arrival] = ints([emitted for _, emitted in steps])[case]
            self.colours[straying] = mark * band + remembered[-1]
            self.mine[self.position(FOLLOW, memory, waiting)] = True
            followed = np.where(target[named] < count, self.position(stage_after, memory, target[named]), target[named])
            links += [
                (arrival, self.position(FOLLOW, later[waiting], waiting), NONE),
                (self.position(ARRIVE, memory, theirs), self.position(STRAY, later[theirs], theirs), NONE),
                (self.position(FOLLOW, memory, source[named]), followed, edges[named]),
                (straying, self._near, NONE),
            ]
        sources, targets, origins = (
            np.concatenate([np.broadcast_to(ints(link[part]), len(link[0])) for link in links]) for part in range(3)
        )
        order = np.argsort(sources, kind="stable")
        self.graph = Graph(offsets_of(np.bincount(sources, minlength=size)), targets[order])
        self.origins = origins[order]  # of each edge: the extended game's, or NONE

    def position(self, stage: int | Array, memory: int | Array, local: Array) -> Array:
        """Of nodes by their places in `nodes`."""
        block = np.asarray(stage, dtype=np.int64) * self.memories + memory
        return ints(self._first + block * len(self._near) + self._near_number[local])

    def nodes_at(self, positions: Array) -> Array:
        local = np.array(positions)
        staged = local >= self._first
        local[staged] = self._near[(local[staged] - self._first) % max(len(self._near), 1)]
        return self.nodes[local]

    @cached_property
    def winning(self) -> parity.Winning:
        return parity.solve(self.graph, self.mine, self.colours)

    @property
    def won(self) -> Array:
        """For each of the nodes."""
        return self.winning.won[self.entry[:-2]]

    @cached_property
    def moves(self) -> Array:
        """By position: the successor on the extended game that its owner picks or names where he wins, else NONE."""
        graph, (won, move) = self.graph, self.winning
        picked = graph.targets == graph.at_sources(np.where(won == self.mine, move, NONE))
        taken = np.flatnonzero(picked & (self.origins != NONE))
        successors = filled(graph.size, NONE)
        successors[graph.sources_of(taken)] = self.game.graph.targets[self.origins[taken]]
        return successors

    def defeat(self, starts: Array) -> Unfolding:
        """The opponent's strategy from these nodes, which he must win. Position 0 is that of the first."""
        graph, (_, move), count = self.graph, self.winning, len(self.nodes)
        # Between two nodes, the opponent decides alone. Only the marks and the stage FOLLOW stay as positions.
        is_step = self.mine | (np.arange(graph.size) < self._first)
        onwards = np.where(is_step | (move == NONE), np.arange(graph.size), move)
        onwards = onwards[onwards]
        plays = graph.keeping(graph.at_sources(self.mine) | (graph.targets == graph.at_sources(move)))
        plays = Graph(plays.offsets, ints(onwards[plays.targets]))
        inside = ~plays.mask([count, count + 1])
        positions = plays.search(onwards[self.entry[self._number[starts]]], inside)[0]
        unfolded = plays.induced(positions)
        return Unfolding(self.nodes_at(positions), unfolded.sources, unfolded.targets, positions < count)


def _read(memory: tuple[int, ...], strong: int, weak: int, band: int) -> tuple[tuple[int, ...], int]:
    """The next memory, and the colour emitted. The memory has an entry for each even weak colour from 2 up."""
    seen = [max(colour, strong) for colour in memory]
    emitted = weak * band + (1 if weak % 2 else [strong, *seen][weak // 2])
    return (0,) * (weak // 2) + tuple(seen[weak // 2 :]), emitted
