"""Lower bounds from the game solver: a vertex that needs k different moves needs k states.

A set of successors is needed if the player loses once he may not move there from that vertex.
One state is also too few if he loses without the moves that are forbidden after some prefix.
The opponent's winning strategy is the witness.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bounded.base.effort import spend
from bounded.base.kernels import Array, ints, spans
from bounded.games import parity
from bounded.games.extraction import joint_numbers
from bounded.games.graph import Graph
from bounded.search.exact import refutation_of
from bounded.search.task import Task
from bounded.specs.game import Game
from encoders.problem import DEAD, Problem
from encoders.tables import Tables
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver

_LARGEST_GROUP = 64


class Bound(NamedTuple):
    refuted: int  # no machine has this many states
    evidence: Callable[[], dict[str, Any]]


class Prober:
    def __init__(self, task: Task) -> None:
        assert isinstance(task.game.spec, Game)
        self.task, self.arena = task, task.game.spec
        graph = task.graph
        self.place, self.mine = task.tiled(task.game.place), task.tiled(task.game.mine)
        self.inside = graph.mask(task.order)
        self.alive = graph.targets != DEAD
        self.ends = graph.mask(graph.sources_of(np.flatnonzero(~self.alive))) & ~self.mine
        self.must_win = graph.mask(task.roots)
        self.must_win[: task.game.graph.size] |= task.overridable
        self.enough = np.diff(self.arena.offsets) * self.arena.owned_by(task.game.player)  # moves known to suffice
        self._lost: dict[tuple[int, frozenset[int]], bool] = {}
        self._arena_edge = spans(self.arena.offsets[self.place], graph.degrees)
        self._usual = self._usual_moves(self._allowing(self.alive)[1].move)

    def bounds(self, lower: Callable[[], int]) -> Iterator[Bound]:
        """Ever better bounds. Vertices of a rare kind come first: bottlenecks tend to be special."""
        if lower() == 1 and self.task.overridable and not self._wins(uniform := self._never_forbidden()):
            yield Bound(1, lambda: self._memoryless_refutation(uniform))
        self._wins(self.alive)
        candidates = self._by_rarity()
        start, count = 0, 1
        while start < len(candidates):
            for vertex in self._suspects(candidates[start : start + count], lower):
                if needs := self._needs(vertex, lower()):
                    yield needs
            start, count = start + count, min(count + 1 + count // 8, _LARGEST_GROUP)

    def _never_forbidden(self) -> Array:
        """The edges that a machine with one state may take, which cannot tell one prefix from another."""
        first = len(self.task.game.graph.targets)
        forbidden = np.bincount(self._arena_edge[:first][~self.alive[:first]], minlength=len(self.arena.targets)) > 0
        return self.alive & ~(forbidden[self._arena_edge] & self.task.graph.at_sources(self.mine))

    def _suspects(self, group: list[int], lower: Callable[[], int]) -> Iterator[int]:
        """If the player wins with one move at each vertex of a group, one game clears them all."""
        group = [vertex for vertex in group if self.enough[vertex] > lower()]
        if len(group) < 3 or lower() > 1:
            yield from (vertex for vertex in group if self.enough[vertex] > lower())
            return
        graph = self.task.graph
        fixed = np.bincount(group, minlength=self.arena.size) > 0
        if not self._wins(self.alive & (self._usual | ~graph.at_sources(fixed[self.place]))):
            yield from self._suspects(group[: len(group) // 2], lower)
            yield from self._suspects(group[len(group) // 2 :], lower)

    def _usual_moves(self, move: Array) -> Array:
        """The edges of each vertex's most promising move: forbidden at the fewest nodes, then taken at the most."""
        graph, arena = self.task.graph, self.arena
        merit = (graph.targets == graph.at_sources(move)) - 1000.0 * ~self.alive
        score = np.bincount(self._arena_edge, merit * graph.at_sources(self.inside), len(arena.targets))
        ranking = np.lexsort((-score, Graph(arena.offsets, arena.targets).sources))
        return (np.bincount(ranking[arena.offsets[:-1]], minlength=len(score)) > 0)[self._arena_edge]

    def _by_rarity(self) -> list[int]:
        arena = self.arena
        graph = Graph(arena.offsets, arena.targets)
        around = np.add.reduceat((arena.letter[arena.targets] + 2).astype(np.int64) ** 2, arena.offsets[:-1])
        kind = joint_numbers([arena.letter + 1, graph.degrees, graph.reversed.degrees, around, self.enough])
        vertices = np.flatnonzero(self.enough > 1)
        vertices = vertices[np.argsort(kind[vertices], kind="stable")]
        kinds = kind[vertices]
        # Within a kind, spread the turns evenly: 0, 1/2, 1/4, 3/4, ... of the way through.
        place, count = np.arange(len(kinds)) - np.searchsorted(kinds, kinds), np.bincount(kinds)[kinds]
        turn = (place * 0.6180339887 + 0.5) % 1 * count
        return list(vertices[np.lexsort((count, turn.astype(int)))].tolist())

    def _without(self, vertex: int, barred: frozenset[int]) -> Array:
        kept = self.alive.copy()
        first_edges = self.task.graph.offsets[np.flatnonzero(self.place == vertex)]
        for index, successor in enumerate(self.arena.successors(vertex)):
            if successor in barred:
                kept[first_edges + index] = False
        return kept

    def _allowing(self, kept: Array) -> tuple[Graph, parity.Winning]:
        allowed = self.task.graph.keeping(kept)
        return allowed, parity.solve(allowed, self.mine, self.task.colours, self.inside, self.ends)

    def _wins(self, kept: Array) -> bool:
        """A winning strategy also shows, for every vertex, how many moves are enough there."""
        won, move = self._allowing(kept)[1]
        if (self.must_win & ~won).any():
            return False
        nodes = np.flatnonzero(won & self.mine & (self.enough > 1)[self.place])
        spend(len(nodes) / 20)
        used = np.unique(self.place[nodes].astype(np.int64) * self.arena.size + self.place[move[nodes]])
        self.enough = np.minimum(self.enough, np.bincount(used // self.arena.size, minlength=self.arena.size))
        return True

    def _needed(self, vertex: int, successors: frozenset[int]) -> bool:
        if (vertex, successors) not in self._lost:
            self._lost[vertex, successors] = not self._wins(self._without(vertex, successors))
        return self._lost[vertex, successors]

    def _needs(self, vertex: int, lower: int) -> Bound | None:
        successors = frozenset(self.arena.successors(vertex))
        all_but_one = [successors - {successor} for successor in sorted(successors)]
        if not all(self._needed(vertex, others) for others in all_but_one):
            return None
        disjoint: list[frozenset[int]] = []
        rest = successors
        while self.enough[vertex] > 2 and rest and self._needed(vertex, rest):
            need = rest
            for successor in sorted(rest):
                if len(need) > 1 and self._needed(vertex, need - {successor}):
                    need -= {successor}
            disjoint.append(need)
            rest -= need
        refuted, needs = (len(disjoint) - 1, disjoint) if len(disjoint) > 1 else (1, all_but_one)
        return Bound(refuted, lambda: self._refutation(vertex, refuted, needs)) if refuted >= lower else None

    def _refutation(self, vertex: int, size: int, needs: list[frozenset[int]]) -> dict[str, Any]:
        recorder = RecordingSolver(open_solver())
        problem = Problem([], [], {vertex: self.arena.successors(vertex)})
        tables = Tables(recorder, problem, size, lambda: None)
        witnesses = [{"successors": sorted(need), **self._defeat(self._without(vertex, need))} for need in needs]
        recorder.because("needs", vertex=vertex, needs=witnesses)
        for need in needs:
            recorder.add([literal for successor in sorted(need) for literal in tables.moves[vertex, successor]])
        if sum(map(len, needs)) == len(frozenset().union(*needs)):  # more disjoint needs than states
            recorder.add([])
        recorder.close()
        return refutation_of(size, problem, recorder)

    def _memoryless_refutation(self, kept: Array) -> dict[str, Any]:
        recorder = RecordingSolver(open_solver())
        recorder.because("memoryless", **self._defeat(kept))
        recorder.add([])
        recorder.close()
        return refutation_of(1, Problem([], []), recorder)

    def _defeat(self, kept: Array) -> dict[str, Any]:
        """The opponent's winning strategy when only these edges are left."""
        task, plain = self.task, self.task.game.graph
        allowed, (won, move) = self._allowing(kept)
        follows = allowed.at_sources(self.mine) | (
            (allowed.targets == allowed.at_sources(move)) & ~allowed.at_sources(self.ends)
        )
        nodes = allowed.keeping(follows).search(np.flatnonzero(self.must_win & ~won)[:1])[0]
        moves: Array = ints(move % plain.size)
        fatal = np.flatnonzero(~self.alive)
        sources = task.graph.sources_of(fatal)
        moves[sources] = plain.targets[fatal % len(plain.targets)]
        return {"nodes": nodes.tolist(), "moves": np.where(self.mine, -1, moves)[nodes].tolist()}
