"""Lower bounds from the game solver: an observation that needs k different moves needs k states.

A set of moves is needed if the player loses the goal game once he may make none of them on that observation.
One state is also too few if he loses without the moves that are forbidden after some prefix.
The opponent's winning strategy is the witness. A state has one move for an observation, so disjoint needed sets take a
state each; and if every single move fails, no one state will do. Certificates have rules for this on arenas only.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.certificates.refutation import refutation_of
from bounded.games.graph import joint_numbers
from bounded.runtime.scheduler import LOWER
from bounded.search.restricted import RestrictedArena, RestrictedGame, RestrictedTurns
from bounded.search.state import ArenaSearch, PlantSearch
from bounded.search.technique import EASY, Technique, has_goal, is_at_first_size, is_tuned
from bounded.search.turns import turns_of_plant
from encoders.problem import Problem
from encoders.tables import WIDE, Tables, exactly_one
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver

_AT_FIRST = 16  # its share, since one state is often refuted at once
_ON_A_PLANT, _LATER = 8, 0.5  # its shares there: a small game is done with at once
_FIRST_WINDOW, _GROWTH = 2_000, 8  # of a plant
_LARGEST_GROUP = 64
_SMALL_BLOCK = 8  # this many moves are tried one by one, and more as a block first


class Bound(NamedTuple):
    refuted: int  # no machine has this many states
    observation: int
    needs: list[frozenset[int]]  # sets of moves, of each of which some state must make one


def _blocks(moves: list[int], passes: Callable[[list[int]], bool]) -> Iterator[tuple[list[int], bool]]:
    """Cuts the moves, in order, into blocks that pass a test and single ones that fail it."""
    if len(moves) <= _SMALL_BLOCK:
        for move in moves:
            yield [move], passes([move])
        return
    middle = len(moves) // 2
    for half in (moves[:middle], moves[middle:]):
        if passes(half):
            yield half, True
        else:
            yield from _blocks(half, passes)


class Prober:
    def __init__(self, game: RestrictedGame) -> None:
        self.game, self.choices = game, game.choices
        self.enough = game.choices.degrees * game.chooses  # by observation: this many different moves suffice
        self._lost: dict[tuple[int, bytes], bool] = {}

    def bounds(self, lower: Callable[[], int]) -> Iterator[Bound]:
        """Ever better bounds. Observations of a rare kind come first: bottlenecks tend to be special."""
        game = self.game
        move = self.winning(game.all_moves)
        assert move is not None
        usual, candidates = game.usual_moves(move), self._by_rarity()
        start, count = 0, 1
        while start < len(candidates):
            for observation in self._suspects(candidates[start : start + count], usual, lower):
                if needs := self._needs(observation, lower()):
                    yield needs
            start, count = start + count, min(count + 1 + count // 8, _LARGEST_GROUP)

    def _suspects(self, group: list[int], usual: Array, lower: Callable[[], int]) -> Iterator[int]:
        """If the player wins with one move at each observation of a group, one game clears them all."""
        group = [observation for observation in group if self.enough[observation] > lower()]
        if len(group) < 3 or lower() > 1:
            yield from (observation for observation in group if self.enough[observation] > lower())
            return
        allowed = self.game.all_moves.copy()
        allowed[self.choices.edges_of(ints(group))] = False
        allowed[usual[group]] = True
        if self.winning(allowed) is None:
            yield from self._suspects(group[: len(group) // 2], usual, lower)
            yield from self._suspects(group[len(group) // 2 :], usual, lower)

    def _by_rarity(self) -> list[int]:
        kind = joint_numbers([*self.game.traits(), self.enough])
        observations = np.flatnonzero(self.enough > 1)
        observations = observations[np.argsort(kind[observations], kind="stable")]
        kinds = kind[observations]
        # Within a kind, spread the turns evenly: 0, 1/2, 1/4, 3/4, ... of the way through.
        place, count = np.arange(len(kinds)) - np.searchsorted(kinds, kinds), np.bincount(kinds)[kinds]
        turn = (place * 0.6180339887 + 0.5) % 1 * count
        return list(observations[np.lexsort((count, turn.astype(int)))].tolist())

    def winning(self, allowed: Array) -> Array | None:
        """A winning strategy also shows, for every observation, how many moves are enough there."""
        if (move := self.game.winning_moves(allowed)) is not None:
            used = np.add.reduceat(self.game.uses(move) > 0, self.choices.offsets[:-1], dtype=np.int32)
            self.enough = np.minimum(self.enough, used)
        return move

    def _needed(self, observation: int, moves: frozenset[int]) -> bool:
        key = observation, np.packbits([to in moves for to in self.choices.successors(observation)]).tobytes()
        if key not in self._lost:
            self._lost[key] = self.winning(self.game.without(observation, moves)) is None
        return self._lost[key]

    def _needs(self, observation: int, lower: int) -> Bound | None:
        moves = frozenset(self.choices.successors(observation))
        too_few = []  # blocks that cover the moves; with the moves of just one, the player loses
        for block, loses in _blocks(sorted(moves), lambda some: self._needed(observation, moves.difference(some))):
            if not loses:
                return None
            too_few.append(block)
        disjoint: list[frozenset[int]] = []
        rest = moves
        while self.enough[observation] > 2 and rest and self._needed(observation, rest):
            disjoint.append(self._least_need(observation, rest))
            rest -= disjoint[-1]
        refuted = max(len(disjoint) - 1, 1)
        needs = disjoint if len(disjoint) > 1 else [moves.difference(block) for block in too_few]
        return Bound(refuted, observation, needs) if refuted >= lower else None

    def _least_need(self, observation: int, need: frozenset[int]) -> frozenset[int]:
        def can_go(block: list[int]) -> bool:
            return len(need) > len(block) and self._needed(observation, need.difference(block))

        for block, goes in _blocks(sorted(need), can_go):
            if goes:
                need = need.difference(block)
        return need


@Technique(
    "probing",
    ArenaSearch,
    LOWER,
    share=lambda search: _AT_FIRST if is_at_first_size(search) else 1,
    applies=is_tuned,
    ready=has_goal,
    certified=True,
)
def probe_arena(search: ArenaSearch) -> None:
    prober = Prober(game := RestrictedArena(search.goal))
    if search.known.lower == 1 and search.goal.overridable and prober.winning(game.never_forbidden()) is None:
        search.refute(1, functools.partial(_memoryless_refutation, game))
    for bound in prober.bounds(lambda: search.known.lower):
        search.refute(bound.refuted, functools.partial(_refutation, game, bound))


def _share_on_plant(search: PlantSearch) -> float:
    return _ON_A_PLANT if probe_plant.spent(search) < EASY else _LATER


def _drags_on(search: PlantSearch) -> bool:
    return has_goal(search) and search.scheduler.spent >= search.tuning.effort_until_hard


@Technique(
    "probing",
    PlantSearch,
    LOWER,
    share=_share_on_plant,
    applies=lambda search: is_tuned(search) and not search.method.certify,
    ready=_drags_on,
)
def probe_plant(search: PlantSearch) -> None:
    for power in itertools.count():
        turns = turns_of_plant(search.spec, search.goal, _FIRST_WINDOW * _GROWTH**power)
        for bound in Prober(RestrictedTurns(turns)).bounds(lambda: search.known.lower):
            search.refute(bound.refuted, None)
        if turns.is_whole:
            return


def _refutation(game: RestrictedArena, bound: Bound) -> dict[str, Any]:
    size, vertex, needs = bound
    recorder = RecordingSolver(open_solver())
    successors = game.arena.successors(vertex)
    problem = Problem([], [], {vertex: successors})
    tables = Tables(recorder, size, lambda _: None)
    tables.extend(problem)
    disjoint = sum(map(len, needs)) == len(frozenset().union(*needs))
    if len(successors) > WIDE and not disjoint:  # the tables leave most pairs out
        exactly_one(recorder, [tables.moves[vertex, successor][0] for successor in successors])
    witnesses = [{"successors": sorted(need), **game.defeat(game.without(vertex, need))} for need in needs]
    recorder.because("needs", vertex=vertex, needs=witnesses)
    for need in needs:
        recorder.add([literal for successor in sorted(need) for literal in tables.moves[vertex, successor]])
    if disjoint:  # more disjoint needs than states
        recorder.add([])
    recorder.close()
    return refutation_of(size, problem, recorder)


def _memoryless_refutation(game: RestrictedArena) -> dict[str, Any]:
    recorder = RecordingSolver(open_solver())
    recorder.because("memoryless", **game.defeat(game.never_forbidden()))
    recorder.add([])
    recorder.close()
    return refutation_of(1, Problem([], []), recorder)
