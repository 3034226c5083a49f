"""Best summaries: how many chances to slip an adaptive strategy can leave the opponent."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array
from bounded.games import parity
from bounded.games.graph import NONE, Graph
from bounded.games.parity import Winning
from bounded.games.values import Values
from bounded.specs.chains import HARM, first_of, rest_of, starting_with


class ChainGame(NamedTuple):
    """What the player can do for one chain, on the nodes of the chain's first rank."""

    safe: Winning  # no play has a worse chain
    toward: Array  # where some play has this very chain, the next node of one; else NONE


class ChainGames:
    """Solves the games of the chains on demand."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self._solved: dict[int, ChainGame] = {}
        self._possible: dict[int, Array] = {}

    def possible(self, chain: int) -> Array:
        """The nodes from which the chain can be had. No game is solved if no bad move fits it."""
        if chain not in self._possible:
            if rest_of(chain) and not self._fitting(chain).any():
                self._possible[chain] = np.zeros(len(self.values.value), dtype=bool)
            else:
                game = self._solve(chain)
                self._possible[chain] = game.toward != NONE if rest_of(chain) else game.safe.won
                self._solved[chain] = game
        return self._possible[chain]

    def solved(self) -> dict[int, ChainGame]:
        return self._solved

    def _fitting(self, chain: int) -> Array:
        """The bad moves with which a play of this chain goes on to its second rank."""
        (sources, targets), value = self.values.bad_moves, self.values.value
        fitting = (value[sources] == first_of(chain)) & (value[targets] == first_of(rest_of(chain)))
        return fitting & self.possible(rest_of(chain))[targets] if fitting.any() else fitting

    def spoiling(self, chain: int) -> Array:
        """The bad moves that lead to a worse chain."""
        (sources, targets), value = self.values.bad_moves, self.values.value
        spoiling = value[sources] == first_of(chain)
        if rest := rest_of(chain):
            spoiling &= (value[targets] <= first_of(rest)) & ~self._solved[rest].safe.won[targets]
        return spoiling

    def _solve(self, chain: int) -> ChainGame:
        values = self.values
        graph, (sources, targets) = values.level_graph, values.bad_moves
        spoiling = self.spoiling(chain)
        inside = values.value == first_of(chain)
        safe = parity.solve(graph, values.game.mine, values.colours, inside, graph.mask(sources[spoiling]))
        safe.move[sources[spoiling]] = targets[spoiling]
        if not rest_of(chain):
            return ChainGame(safe, np.zeros(0, dtype=np.int32))
        fitting = self._fitting(chain) & safe.won[sources]
        toward = graph.reversed.search(sources[fitting], safe.won)[1]
        toward[sources[fitting]] = targets[fitting]
        return ChainGame(safe, toward)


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
        graph = game.graph
        through = self.summary[graph.targets] | graph.at_sources(np.uint8(1) << self.values.value)
        return ~game.mine & (np.minimum.reduceat(HARM[through], graph.offsets[:-1]) != HARM[self.summary])

    @cached_property
    def hopeful(self) -> Array:
        """The nodes whose summary has a bad move in it."""
        return self.summary != np.uint8(1) << self.values.value

    def region_graph(self) -> Graph:
        """The edges that keep a hopeful summary."""
        graph = self.values.game.graph
        return graph.keeping(graph.at_sources(self.summary * self.hopeful) == self.summary[graph.targets])


def summarise(values: Values) -> Summaries:
    games = ChainGames(values)
    summary = np.zeros(len(values.value), dtype=np.uint8)
    for rank in np.flatnonzero(np.bincount(values.value)).tolist():
        open_nodes = values.value == rank
        for chain in starting_with(rank, values.game.spec.objective.top):
            if open_nodes.any():
                # What has no better summary has its bare value.
                found = open_nodes & games.possible(chain) if rest_of(chain) else open_nodes
                summary[found] = chain
                open_nodes = open_nodes & ~found
    return Summaries(values, games, summary)
