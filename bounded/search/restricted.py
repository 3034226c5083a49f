"""A goal game, solved again and again with some of the player's moves taken away."""

from typing import Any

import numpy as np

from bounded.base.kernels import Array, ints, offsets_of, spans
from bounded.games import parity
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import NONE, Graph
from bounded.runtime.effort import spend
from bounded.search.turns import Turns
from encoders.problem import DEAD


class RestrictedGame:
    """`choices` has a row for each *observation*: all that a machine sees when it moves. The row lists the moves, and
    what is `allowed` is a mask on all of those."""

    choices: Graph
    chooses: Array  # by observation: whether the player has several moves

    def __init__(self, graph: Graph, mine: Array, colours: Array, moves: Array, inside: Array, must_win: Array) -> None:
        """`moves` has the move that each edge of the graph is."""
        self._graph, self._mine, self._colours, self._moves = graph, mine, colours, moves
        self._inside, self._must_win = inside, must_win
        self._alive = graph.targets != DEAD
        self._ends = graph.mask(graph.sources_of(np.flatnonzero(~self._alive))) & ~mine
        self.all_moves = np.ones(len(self.choices.targets), dtype=bool)

    def traits(self) -> list[Array]:
        """By observation, numbers that tell the special ones from the usual."""
        return [self.choices.degrees]

    def without(self, observation: int, barred: frozenset[int]) -> Array:
        allowed, moves = self.all_moves.copy(), self.choices.edges_of(ints([observation]))
        allowed[moves] = ~np.isin(self.choices.targets[moves], list(barred))
        return allowed

    def _count(self, edges: Array) -> Array:
        return np.bincount(self._moves[edges], minlength=len(self.all_moves))

    def _solve(self, allowed: Array) -> tuple[Graph, parity.Winning]:
        graph = self._graph.keeping(self._alive & allowed[self._moves])
        return graph, parity.solve(graph, self._mine, self._colours, self._inside, self._ends)

    def winning_moves(self, allowed: Array) -> Array | None:
        """By node, NONE where the player does not move or win; None if he cannot meet the goal."""
        won, move = self._solve(allowed)[1]
        return None if (self._must_win & ~won).any() else np.where(won & self._mine, move, NONE)

    def uses(self, move: Array) -> Array:
        """For each move, at how many nodes a strategy makes it."""
        graph = self._graph
        spend(len(graph.targets) / 50)
        return self._count(np.flatnonzero((graph.targets == graph.at_sources(move)) & self._alive))

    def usual_moves(self, move: Array) -> Array:
        """By observation, the move that the strategy makes most often."""
        score, starts = self.uses(move), self.choices.offsets[:-1]
        best = score == self.choices.at_sources(np.maximum.reduceat(score, starts))
        return np.minimum.reduceat(np.where(best, np.arange(len(best)), len(best)), starts)


class RestrictedTurns(RestrictedGame):
    """An observation is a challenge, and its moves are the replies. One more stands for all other edges."""

    def __init__(self, turns: Turns) -> None:
        graph, mine, colours = turns.game
        letters, first, of_reply = np.unique(turns.letter, return_index=True, return_inverse=True)
        counts = np.unique(turns.key[turns.challenge[first]], return_counts=True)[1]
        self.choices = Graph(offsets_of(np.append(counts, 1)), ints(np.arange(len(letters) + 1)))
        self.chooses = self.choices.degrees > 1
        into = np.full(graph.size, len(letters))
        into[turns.first_reply : -1] = of_reply
        super().__init__(graph, mine, colours, into[graph.targets], np.ones_like(mine), graph.mask(turns.given))


class RestrictedArena(RestrictedGame):
    """An observation is a vertex, and its moves are its successors."""

    def __init__(self, goal: ArenaGoal) -> None:
        self.goal, self.arena, graph = goal, goal.arena, goal.graph
        self.choices = Graph(self.arena.offsets, self.arena.targets)
        self.chooses = self.arena.owned_by(goal.player) & (self.choices.degrees > 1)
        must_win = graph.mask(goal.roots)
        must_win[: goal.plain.size] |= goal.overridable
        moves = spans(self.arena.offsets[goal.place], graph.degrees)
        super().__init__(graph, goal.mine, goal.colours, moves, graph.mask(goal.order), must_win)

    def traits(self) -> list[Array]:
        arena = self.arena
        around = np.add.reduceat((arena.letter[arena.targets] + 2).astype(np.int64) ** 2, arena.offsets[:-1])
        return [arena.letter + 1, self.choices.degrees, self.choices.reversed.degrees, around]

    def never_forbidden(self) -> Array:
        """The moves that no prefix rules out."""
        first = len(self.goal.plain.targets)
        return ~(self._count(np.flatnonzero(~self._alive[:first])) > 0) | self.choices.at_sources(~self.chooses)

    def defeat(self, allowed: Array) -> dict[str, Any]:
        """The opponent's winning strategy, as a certificate holds it."""
        goal, plain = self.goal, self.goal.plain
        graph, (won, move) = self._solve(allowed)
        chosen = (graph.targets == graph.at_sources(move)) & ~graph.at_sources(self._ends)
        nodes = graph.keeping(graph.at_sources(goal.mine) | chosen).search(np.flatnonzero(self._must_win & ~won)[:1])[0]
        moves = ints(move % plain.size)
        fatal = np.flatnonzero(~self._alive)
        moves[goal.graph.sources_of(fatal)] = plain.targets[fatal % len(plain.targets)]
        return {"nodes": nodes.tolist(), "moves": np.where(goal.mine, -1, moves)[nodes].tolist()}
