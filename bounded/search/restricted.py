"""An arena's goal game, solved again and again with some of the player's moves taken away."""

from typing import Any

import numpy as np

from bounded.base.kernels import Array, ints, spans
from bounded.games import parity
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import NONE, Graph
from bounded.runtime.effort import spend
from encoders.problem import DEAD


class RestrictedGame:
    """What is `allowed` is a mask on the edges of the arena."""

    def __init__(self, goal: ArenaGoal) -> None:
        self.goal, self.arena = goal, goal.arena
        graph = goal.graph
        self.arena_graph = Graph(self.arena.offsets, self.arena.targets)
        self.chooses = self.arena.owned_by(goal.player) & (self.arena_graph.degrees > 1)
        self.all_moves = np.ones(len(self.arena.targets), dtype=bool)
        self.place, self.mine = goal.place, goal.mine
        self._arena_edge = spans(self.arena.offsets[self.place], graph.degrees)
        self._inside = graph.mask(goal.order)
        self._alive = graph.targets != DEAD
        self._ends = graph.mask(graph.sources_of(np.flatnonzero(~self._alive))) & ~self.mine
        self._must_win = graph.mask(goal.roots)
        self._must_win[: goal.plain.size] |= goal.overridable

    def never_forbidden(self) -> Array:
        """The moves that no prefix rules out."""
        first = len(self.goal.plain.targets)
        return ~(self._count(np.flatnonzero(~self._alive[:first])) > 0) | self.arena_graph.at_sources(~self.chooses)

    def _count(self, edges: Array) -> Array:
        return np.bincount(self._arena_edge[edges], minlength=len(self.all_moves))

    def _solve(self, allowed: Array) -> tuple[Graph, parity.Winning]:
        graph = self.goal.graph.keeping(self._alive & allowed[self._arena_edge])
        return graph, parity.solve(graph, self.mine, self.goal.colours, self._inside, self._ends)

    def winning_moves(self, allowed: Array) -> Array | None:
        """By node, NONE where the player does not move or win; None if he cannot meet the goal."""
        won, move = self._solve(allowed)[1]
        return None if (self._must_win & ~won).any() else np.where(won & self.mine, move, NONE)

    def uses(self, move: Array) -> Array:
        """For each edge of the arena, at how many nodes a strategy takes it."""
        graph = self.goal.graph
        spend(len(graph.targets) / 50)
        return self._count(np.flatnonzero((graph.targets == graph.at_sources(move)) & self._alive))

    def usual_edges(self, move: Array) -> Array:
        """By vertex, the edge that the strategy takes most often."""
        score = self.uses(move)
        best = score == self.arena_graph.at_sources(np.maximum.reduceat(score, self.arena.offsets[:-1]))
        return np.minimum.reduceat(np.where(best, np.arange(len(best)), len(best)), self.arena.offsets[:-1])

    def defeat(self, allowed: Array) -> dict[str, Any]:
        """The opponent's winning strategy, as a certificate holds it."""
        goal, plain = self.goal, self.goal.plain
        graph, (won, move) = self._solve(allowed)
        chosen = (graph.targets == graph.at_sources(move)) & ~graph.at_sources(self._ends)
        nodes = graph.keeping(graph.at_sources(self.mine) | chosen).search(np.flatnonzero(self._must_win & ~won)[:1])[0]
        moves = ints(move % plain.size)
        fatal = np.flatnonzero(~self._alive)
        moves[goal.graph.sources_of(fatal)] = plain.targets[fatal % len(plain.targets)]
        return {"nodes": nodes.tolist(), "moves": np.where(self.mine, -1, moves)[nodes].tolist()}
