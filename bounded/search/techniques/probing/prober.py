"""Finds the sets of moves that an observation needs, by solving the game without them."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.games.graph import joint_numbers
from bounded.search.restricted import RestrictedGame

Game = TypeVar("Game", bound=RestrictedGame)

_LARGEST_GROUP = 64
_SMALL_BLOCK = 8  # this many moves are tried one by one, and more as a block first


class Need(NamedTuple, Generic[Game]):
    game: Game  # which is lost without the moves
    observation: int
    moves: frozenset[int]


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


class Prober(Generic[Game]):
    def __init__(self, game: Game) -> None:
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
        if (strategy := self.game.winning(allowed)) is None:
            return None
        used = np.add.reduceat(self.game.sufficient(allowed, strategy), self.choices.offsets[:-1], dtype=np.int32)
        self.enough = np.minimum(self.enough, used)
        return strategy.move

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
        disjoint = self._disjoint_needs(observation, 3)
        refuted = max(len(disjoint) - 1, 1)
        needs = disjoint if len(disjoint) > 1 else [moves.difference(block) for block in too_few]
        return Bound(refuted, observation, needs) if refuted >= lower else None

    def _disjoint_needs(self, observation: int, wanted: int) -> list[frozenset[int]]:
        """It gives up once fewer moves than are wanted are seen to be enough."""
        disjoint: list[frozenset[int]] = []
        rest = frozenset(self.choices.successors(observation))
        while self.enough[observation] >= wanted and rest and self._needed(observation, rest):
            disjoint.append(self._least_need(observation, rest))
            rest -= disjoint[-1]
        return disjoint

    def needing(self, count: int) -> dict[int, list[frozenset[int]]]:
        """The observations that are found to have at least so many disjoint needs, with those."""
        found = ((observation, self._disjoint_needs(observation, count)) for observation in self._by_rarity())
        return {observation: needs for observation, needs in found if len(needs) >= count}

    def exhausting(self, size: int) -> list[Need[Game]] | None:
        """Needs that refute the size together. An observation that needs a move of each state leaves none for its
        other moves. Without those the game may be lost, or another observation may need more."""
        prober, needs, full = self, list[Need[Game]](), set[int]()
        while True:
            game, allowed, known = prober.game, prober.game.all_moves.copy(), len(needs)
            for observation in prober._by_rarity():
                disjoint = [] if observation in full else prober._disjoint_needs(observation, size)
                found = [Need(game, observation, moves) for moves in disjoint]
                if len(found) > size:
                    return needs + found
                spare = frozenset(self.choices.successors(observation)).difference(*disjoint)
                if len(found) == size and spare:
                    needs += found
                    full.add(observation)
                    allowed &= game.without(observation, spare)
            if len(needs) == known:
                return None
            prober = Prober(game.keeping(allowed))
            if prober.winning(allowed) is None:
                return [*needs, Need(prober.game, needs[-1].observation, frozenset())]

    def _least_need(self, observation: int, need: frozenset[int]) -> frozenset[int]:
        def can_go(block: list[int]) -> bool:
            return len(need) > len(block) and self._needed(observation, need.difference(block))

        for block, goes in _blocks(sorted(need), can_go):
            if goes:
                need = need.difference(block)
        return need
