"""The value of every node: the best rank that the player can still enforce."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.automata.translator import Translation
from bounded.base.kernels import Array, filled
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.translation import Translator, extend, threshold_automaton
from bounded.games.graph import NONE, Graph
from bounded.games.parity import Winning
from bounded.specs.arena import Game
from bounded.specs.spec import Spec

_KEPT_WHOLE = 1_000_000  # nodes; the edges of a larger game are built again when they are needed


@frozen(eq=False)
class ThresholdGame:
    """The parity game of one threshold alone, solved."""

    spec: Spec
    player: str
    automaton: Automaton
    place: Array
    states: Array
    roots: Array
    winning: Winning
    game: ExtendedGame | None


def solve_alone(game: ExtendedGame) -> ThresholdGame:
    ((rank, automaton),) = game.automata.items()
    winning = parity.solve(Graph(game.graph.offsets, game.graph.targets), game.mine, game.colours[rank])
    kept = game if game.graph.size <= _KEPT_WHOLE or game.rounds else None
    return ThresholdGame(game.spec, game.player, automaton, game.place, game.states[rank], game.roots, winning, kept)


def solve_thresholds(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
) -> dict[int, ThresholdGame]:
    """The given ranks. By default all from the best down to one that is won everywhere:
    no value lies below that, so the weaker thresholds would only enlarge the game."""
    solved = {}
    for rank in ranks if ranks is not None else range(spec.objective.top, 0, -1):
        solved[rank] = solve_alone(extend(spec, player, {rank: threshold_automaton(spec, rank, player, translator)}))
        if ranks is None and solved[rank].winning.won.all():
            break
    return solved


def initial_values(thresholds: dict[int, ThresholdGame]) -> Array:
    return np.max([rank * solved.winning.won[solved.roots] for rank, solved in thresholds.items()], axis=0)


@frozen(eq=False, slots=False)
class Values:
    game: ExtendedGame
    thresholds: dict[int, ThresholdGame]
    value: Array

    def winning(self, rank: int) -> Winning:
        """Both players' regions and strategies for one threshold, on the nodes of the extended game."""
        game, alone = self.game, self.thresholds[rank]
        if alone.game is game:
            return alone.winning
        if not isinstance(game.spec, Game):
            return parity.solve(game.graph, game.mine, game.colours[rank])
        count = len(alone.automaton)
        twin = np.searchsorted(
            alone.place * np.int64(count) + alone.states, game.place * np.int64(count) + game.states[rank]
        )
        chosen = np.append(alone.place, NONE)[alone.winning.move][twin]
        edges = np.flatnonzero(game.place[game.graph.targets] == game.graph.at_sources(chosen))
        move = filled(game.graph.size, NONE)
        move[game.graph.sources_of(edges)] = game.graph.targets[edges]
        return Winning(alone.winning.won[twin], move)

    @cached_property
    def colours(self) -> Array:
        """Each node's colour for the threshold of its own value. Rank 0 accepts every play."""
        colours = np.zeros(len(self.value), dtype=np.int16)
        for rank, of_rank in self.game.colours.items():
            np.copyto(colours, of_rank, where=self.value == rank)
        return colours

    def moves_for(self, ranks: Array) -> Array:
        """At each node of the player, a move that enforces the rank given for it."""
        graph = self.game.graph
        move = graph.targets[graph.offsets[:-1]]
        for rank in self.thresholds:
            if (ranks == rank).any():
                won, best = self.winning(rank)
                np.copyto(move, best, where=(ranks == rank) & won & self.game.mine)
        return move

    @cached_property
    def bad_moves(self) -> tuple[Array, Array]:
        """Sources and targets of the edges along which the value rises."""
        graph = self.game.graph
        edges = np.flatnonzero(graph.at_sources(self.value) < self.value[graph.targets])
        return graph.sources_of(edges), graph.targets[edges]


def combine(thresholds: dict[int, ThresholdGame]) -> Values:
    """The extended game of all the solved thresholds, with its values."""
    first = next(iter(thresholds.values()))
    automata = {rank: solved.automaton for rank, solved in thresholds.items()}
    game = first.game if first.game and len(automata) == 1 else extend(first.spec, first.player, automata)
    values = Values(game, thresholds, np.zeros(game.graph.size, dtype=np.uint8))
    for rank, alone in sorted(thresholds.items()):
        if isinstance(game.spec, Game):
            wins = np.zeros((game.spec.size, len(alone.automaton)), dtype=bool)
            wins[alone.place, alone.states] = alone.winning.won
            values.value[wins[game.place, game.states[rank]]] = rank
        else:
            values.value[values.winning(rank).won] = rank
    return values
