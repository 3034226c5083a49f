"""The value of every node: the best rank that the player can still enforce."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame, ThresholdGame
from bounded.games.graph import Graph
from bounded.games.parity import Winning
from bounded.games.translation import Translator, given_automaton
from bounded.specs.spec import Spec


def solve_alone(game: ExtendedGame) -> ThresholdGame:
    ((rank, automaton),) = game.automata.items()
    winning = parity.solve(Graph(game.graph.offsets, game.graph.targets), game.mine, game.colours[rank])
    kept = game if game.is_worth_keeping else None
    return ThresholdGame(automaton, game.place, game.states[rank], game.roots, winning, kept)


def solve_thresholds(
    kind: type[ExtendedGame], spec: Spec, player: str, translator: Translator, ranks: Iterable[int] | None
) -> dict[int, ThresholdGame]:
    """The given ranks. By default all from the best down to one that is won everywhere:
    no value lies below that, so the weaker thresholds would only enlarge the game."""
    solved = {}
    for rank in ranks if ranks is not None else range(spec.objective.top, 0, -1):
        automaton = given_automaton(spec, player) or kind.translate(
            spec, spec.objective.threshold(rank, player), translator
        )
        solved[rank] = solve_alone(kind.build(spec, player, {rank: automaton}))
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
        alone = self.thresholds[rank]
        return alone.winning if alone.game is self.game else self.game.winning(rank, alone)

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
        """Sources and targets of the opponent's edges along which the value rises."""
        graph = self.game.graph
        edges = np.flatnonzero(graph.at_sources(self.value) < self.value[graph.targets])
        edges = edges[~self.game.mine[graph.sources_of(edges)]]
        return graph.sources_of(edges), graph.targets[edges]


def combine(
    kind: type[ExtendedGame],
    spec: Spec,
    player: str,
    thresholds: dict[int, ThresholdGame],
    watched: Mapping[int, Automaton] | None = None,
) -> Values:
    """The extended game of all the solved thresholds and any further automata, with its values."""
    first = next(iter(thresholds.values()))
    automata = {rank: solved.automaton for rank, solved in thresholds.items()}
    automata |= watched or {}
    game = first.game if first.game and len(automata) == 1 else kind.build(spec, player, automata)
    value = np.zeros(game.graph.size, dtype=np.uint8)
    for rank, alone in sorted(thresholds.items()):
        value[alone.winning.won if alone.game is game else game.won(rank, alone)] = rank
    return Values(game, thresholds, value)
