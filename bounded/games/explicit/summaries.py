"""Best summaries: how many chances to slip an adaptive strategy can leave the opponent."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, ints, kernel
from bounded.games import parity
from bounded.games.explicit.values import Values
from bounded.games.graph import NONE, Graph
from bounded.games.parity import Winning
from bounded.specs.chains import HARM, first_of, rest_of, starting_with


class ChainGame(NamedTuple):
    """What the player can do for one chain, on the nodes of the chain's first rank."""

    safe: Winning  # no play has a worse chain
    toward: Array  # where some play has this very chain, the next node of one; else NONE


class Level(NamedTuple):
    """The nodes of one value, numbered anew, and the bad moves that leave them."""

    nodes: Array
    graph: Graph
    sources: Array  # in the new numbering
    targets: Array


class ChainGames:
    """The games of the chains that some bad moves make possible. Of each, only the outcome at the targets of bad
    moves is kept, since large games have no room for more; strategies are worked out again on demand."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.chains: list[int] = []
        self._entries = np.unique(values.bad_moves[1])
        self._safe: dict[int, Array] = {}  # by entry
        self._possible: dict[int, Array] = {}
        self._strategies: dict[int, ChainGame] = {}

    def level(self, rank: int) -> Level:
        values = self.values
        nodes, (sources, targets) = ints(np.flatnonzero(values.value == rank)), values.bad_moves
        leaving = values.value[sources] == rank
        return Level(
            nodes, values.game.graph.induced(nodes), np.searchsorted(nodes, sources[leaving]), targets[leaving]
        )

    def _at(self, table: dict[int, Array], chain: int, targets: Array) -> Array:
        return (
            table[chain][np.searchsorted(self._entries, targets)]
            if chain in table
            else np.zeros(len(targets), dtype=bool)
        )

    def spoiling(self, chain: int, level: Level) -> Array:
        """The level's bad moves that lead to a worse chain."""
        if not (rest := rest_of(chain)):
            return np.ones(len(level.targets), dtype=bool)
        return (self.values.value[level.targets] <= first_of(rest)) & ~self._at(self._safe, rest, level.targets)

    def _play(self, chain: int, level: Level) -> ChainGame:
        """In the level's numbering, where a bad move is NONE - 1 - its index."""
        graph, spoiling = level.graph, np.flatnonzero(self.spoiling(chain, level))
        mine, colours = self.values.game.mine[level.nodes], self.values.colours[level.nodes]
        safe = parity.solve(graph, mine, colours, lost=graph.mask(level.sources[spoiling]))
        safe.move[level.sources[spoiling]] = NONE - 1 - spoiling
        fitting = np.flatnonzero(self._at(self._possible, rest_of(chain), level.targets) & safe.won[level.sources])
        toward = graph.reversed.search(level.sources[fitting], safe.won)[1]
        toward[level.sources[fitting]] = NONE - 1 - fitting
        return ChainGame(safe, toward)

    def solve(self, chain: int, level: Level) -> Array | None:
        """Where on the level the chain can be had; None if nowhere. The chain's rest must have been solved."""
        if rest_of(chain) and not self._at(self._possible, rest_of(chain), level.targets).any():
            return None
        safe, toward = self._play(chain, level)
        possible = toward != NONE if rest_of(chain) else safe.won
        here = self.values.value[self._entries] == first_of(chain)
        at = np.searchsorted(level.nodes, self._entries) * here
        self._safe[chain], self._possible[chain] = here & safe.won[at], here & possible[at]
        self.chains.append(chain)
        return possible

    def strategies(self, chain: int) -> ChainGame:
        """On the nodes of the extended game."""
        if chain not in self._strategies:
            level, size = self.level(first_of(chain)), len(self.values.value)
            safe, toward = self._play(chain, level)
            meaning = np.concatenate([level.nodes, level.targets[::-1], [NONE]])
            moves = np.full((2, size), NONE, dtype=np.int32)
            moves[:, level.nodes] = meaning[safe.move], meaning[toward]
            won = self.values.game.graph.mask(level.nodes[safe.won])
            self._strategies[chain] = ChainGame(Winning(won, moves[0]), moves[1])
        return self._strategies[chain]


@frozen(eq=False, slots=False)
class Summaries:
    values: Values
    games: ChainGames
    summary: Array  # a chain per node

    def through(self, sources: Array, targets: Array) -> Array:
        """The best chain of the plays that take these edges of the opponent."""
        return self.summary[targets] | (np.uint8(1) << self.values.value[sources])

    @cached_property
    def offers(self) -> Array:
        sources, targets = self.values.bad_moves
        return self.values.game.graph.mask(sources[self.through(sources, targets) == self.summary[sources]])

    @cached_property
    def conflicts(self) -> Array:
        """The opponent's nodes whose best summary is not built from the best summaries after them."""
        game = self.values.game
        least = np.zeros(len(self.summary), dtype=np.uint8)
        _least_harm(game.graph.offsets, game.graph.targets, self.summary, self.values.value, HARM, least)
        return ~game.mine & (least != HARM[self.summary])

    @cached_property
    def can_rise(self) -> Array:
        """The nodes whose summary has a bad move in it."""
        return self.summary != np.uint8(1) << self.values.value

    def region_graph(self) -> Graph:
        """The edges that keep a summary with a bad move in it."""
        graph = self.values.game.graph
        return graph.keeping(graph.at_sources(self.summary * self.can_rise) == self.summary[graph.targets])


@kernel
def _least_harm(offsets: Array, targets: Array, summary: Array, value: Array, harm: Array, least: Array) -> None:
    for node in range(len(summary)):
        least[node] = 255
        for edge in range(offsets[node], offsets[node + 1]):
            least[node] = min(least[node], harm[summary[targets[edge]] | 1 << value[node]])


def summarise(values: Values) -> Summaries:
    games = ChainGames(values)
    summary = np.uint8(1) << values.value  # for the nodes that can do no better than their bare value
    ranks = [rank for rank in range(values.game.spec.objective.top, -1, -1) if (values.value == rank).any()]
    for rank in ranks if len(ranks) > 1 else ():
        level = games.level(rank)
        for chain in reversed(starting_with(rank, ranks[0])):
            if (possible := games.solve(chain, level)) is not None:
                summary[level.nodes[possible]] = chain
    return Summaries(values, games, summary)
