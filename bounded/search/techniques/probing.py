"""Lower bounds from the game solver: a vertex that needs k different moves needs k states.

A set of successors is needed if the player loses once he may not move there from that vertex.
One state is also too few if he loses without the moves that are forbidden after some prefix.
The opponent's winning strategy is the witness. A state has one move at a vertex, so disjoint needed sets take a
state each; and if every single move fails, no one state will do.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.certificates.refutation import refutation_of
from bounded.games.graph import joint_numbers
from bounded.runtime.scheduler import LOWER
from bounded.search.restricted import RestrictedGame
from bounded.search.state import ArenaSearch
from bounded.search.technique import (
    Technique,
    has_goal,
    is_at_first_size,
    is_tuned,
)
from encoders.problem import Problem
from encoders.tables import WIDE, Tables, exactly_one
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver

_AT_FIRST = 16  # its share, since one state is often refuted at once
_LARGEST_GROUP = 64
_SMALL_BLOCK = 8  # this many successors are tried one by one, and more as a block first


class Bound(NamedTuple):
    refuted: int  # no machine has this many states
    evidence: Callable[[], dict[str, Any]]


def _blocks(successors: list[int], passes: Callable[[list[int]], bool]) -> Iterator[tuple[list[int], bool]]:
    """Cuts the successors, in order, into blocks that pass a test and single ones that fail it."""
    if len(successors) <= _SMALL_BLOCK:
        for successor in successors:
            yield [successor], passes([successor])
        return
    middle = len(successors) // 2
    for half in (successors[:middle], successors[middle:]):
        if passes(half):
            yield half, True
        else:
            yield from _blocks(half, passes)


class Prober:
    def __init__(self, game: RestrictedGame) -> None:
        self.game, self.arena = game, game.arena
        self.enough = game.arena_graph.degrees * game.chooses  # by vertex: this many different moves suffice
        self._lost: dict[tuple[int, bytes], bool] = {}

    def bounds(self, lower: Callable[[], int]) -> Iterator[Bound]:
        """Ever better bounds. Vertices of a rare kind come first: bottlenecks tend to be special."""
        game = self.game
        if lower() == 1 and game.goal.overridable and self._winning(game.never_forbidden()) is None:
            yield Bound(1, self._memoryless_refutation)
        move = self._winning(game.all_moves)
        assert move is not None
        usual, candidates = game.usual_edges(move), self._by_rarity()
        start, count = 0, 1
        while start < len(candidates):
            for vertex in self._suspects(candidates[start : start + count], usual, lower):
                if needs := self._needs(vertex, lower()):
                    yield needs
            start, count = start + count, min(count + 1 + count // 8, _LARGEST_GROUP)

    def _suspects(self, group: list[int], usual: Array, lower: Callable[[], int]) -> Iterator[int]:
        """If the player wins with one move at each vertex of a group, one game clears them all."""
        group = [vertex for vertex in group if self.enough[vertex] > lower()]
        if len(group) < 3 or lower() > 1:
            yield from (vertex for vertex in group if self.enough[vertex] > lower())
            return
        allowed = self.game.all_moves.copy()
        allowed[self.game.arena_graph.edges_of(ints(group))] = False
        allowed[usual[group]] = True
        if self._winning(allowed) is None:
            yield from self._suspects(group[: len(group) // 2], usual, lower)
            yield from self._suspects(group[len(group) // 2 :], usual, lower)

    def _by_rarity(self) -> list[int]:
        arena, graph = self.arena, self.game.arena_graph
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
        allowed, edges = self.game.all_moves.copy(), self.game.arena_graph.edges_of(ints([vertex]))
        allowed[edges] = ~np.isin(self.arena.targets[edges], list(barred))
        return allowed

    def _winning(self, allowed: Array) -> Array | None:
        """A winning strategy also shows, for every vertex, how many moves are enough there."""
        if (move := self.game.winning_moves(allowed)) is not None:
            used = np.add.reduceat(self.game.uses(move) > 0, self.arena.offsets[:-1], dtype=np.int32)
            self.enough = np.minimum(self.enough, used)
        return move

    def _needed(self, vertex: int, successors: frozenset[int]) -> bool:
        key = vertex, np.packbits([to in successors for to in self.arena.successors(vertex)]).tobytes()
        if key not in self._lost:
            self._lost[key] = self._winning(self._without(vertex, successors)) is None
        return self._lost[key]

    def _needs(self, vertex: int, lower: int) -> Bound | None:
        successors = frozenset(self.arena.successors(vertex))
        too_few = []  # blocks that cover the successors; with the moves of just one, the player loses
        for block, loses in _blocks(sorted(successors), lambda some: self._needed(vertex, successors.difference(some))):
            if not loses:
                return None
            too_few.append(block)
        disjoint: list[frozenset[int]] = []
        rest = successors
        while self.enough[vertex] > 2 and rest and self._needed(vertex, rest):
            disjoint.append(self._least_need(vertex, rest))
            rest -= disjoint[-1]
        refuted = max(len(disjoint) - 1, 1)

        def evidence() -> dict[str, Any]:
            needs = disjoint if len(disjoint) > 1 else [successors.difference(block) for block in too_few]
            return self._refutation(vertex, refuted, needs)

        return Bound(refuted, evidence) if refuted >= lower else None

    def _least_need(self, vertex: int, need: frozenset[int]) -> frozenset[int]:
        def can_go(block: list[int]) -> bool:
            return len(need) > len(block) and self._needed(vertex, need.difference(block))

        for block, goes in _blocks(sorted(need), can_go):
            if goes:
                need = need.difference(block)
        return need

    def _refutation(self, vertex: int, size: int, needs: list[frozenset[int]]) -> dict[str, Any]:
        recorder = RecordingSolver(open_solver())
        successors = self.arena.successors(vertex)
        problem = Problem([], [], {vertex: successors})
        tables = Tables(recorder, size, lambda _: None)
        tables.extend(problem)
        disjoint = sum(map(len, needs)) == len(frozenset().union(*needs))
        if len(successors) > WIDE and not disjoint:  # the tables leave most pairs out
            exactly_one(recorder, [tables.moves[vertex, successor][0] for successor in successors])
        witnesses = [{"successors": sorted(need), **self.game.defeat(self._without(vertex, need))} for need in needs]
        recorder.because("needs", vertex=vertex, needs=witnesses)
        for need in needs:
            recorder.add([literal for successor in sorted(need) for literal in tables.moves[vertex, successor]])
        if disjoint:  # more disjoint needs than states
            recorder.add([])
        recorder.close()
        return refutation_of(size, problem, recorder)

    def _memoryless_refutation(self) -> dict[str, Any]:
        recorder = RecordingSolver(open_solver())
        recorder.because("memoryless", **self.game.defeat(self.game.never_forbidden()))
        recorder.add([])
        recorder.close()
        return refutation_of(1, Problem([], []), recorder)


@Technique(
    "probing",
    ArenaSearch,
    LOWER,
    share=lambda search: _AT_FIRST if is_at_first_size(search) else 1,
    applies=is_tuned,
    ready=has_goal,
    certified=True,
)
def probe(search: ArenaSearch) -> None:
    for bound in Prober(RestrictedGame(search.goal)).bounds(lambda: search.known.lower):
        search.refute(bound.refuted, bound.evidence)
