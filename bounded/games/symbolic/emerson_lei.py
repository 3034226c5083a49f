"""Solves a game whose condition is a Boolean combination of "this mark recurs", along its Zielonka tree.

The *owner* of a subgame is who wins if all its marks recur. His opponent must avoid, from some point on, one of the
least sets of marks that turn the verdict. For each such set there is a smaller game, which ends at those marks, in
the owner's favour unless they lead where he has lost already. What the opponent wins there he wins here, together with
all that he can force the play into. Once he wins nothing in any of them, the owner wins the rest: he plays the smaller
games in turn, and either wins one for good or sees all those sets of marks again and again.

A subgame lies between two sets of positions: at `low` the player has won, and outside `high` he has lost.
Its `good` letters win at once, the `staying` ones go on, and all others lose. For GR(1) this is the usual algorithm.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from attrs import define, field

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.leaping import Leaping
from bounded.games.symbolic.moves import Moves
from bounded.runtime.effort import spend

_RECENT = 256


class Smaller(NamedTuple):
    marks: Bdd  # the letters with the avoided marks
    bound: Bdd  # the player wins by such a letter if it leads here
    game: "Subgame"


class Preferred(NamedTuple):
    """A gain that takes only some of the moves."""

    moves: Bdd
    gain: Bdd | Smaller


@define(eq=False)
class Subgame:
    """How it was solved, from which both strategies follow."""

    condition: Bdd
    is_players: bool
    low: Bdd
    high: Bdd
    staying: Bdd
    won: Bdd  # by the player
    gains: list[Bdd | Preferred | Smaller] = field(factory=list)  # of the owner's opponent; a region is one step to it
    turns: list[Smaller] = field(factory=list)  # of the owner


class ErodingError(Exception):
    """The player's region goes on shrinking, turn after turn."""


def _never(_: Bdd) -> bool:
    return False


class Solver:
    def __init__(self, moves: Moves) -> None:
        self._moves, self._acceptance = moves, moves.product.acceptance
        self._turning = functools.cache(self._turning_sets)
        self._marks_of = functools.cache(bdd.support)
        self._unmarked = functools.cache(lambda mark: ~self._acceptance.marks[mark])
        self._without = functools.lru_cache(_RECENT)(lambda staying, marks: staying & ~marks)
        self._solved: dict[tuple[Bdd, ...], Subgame] = {}

    def solve(
        self,
        condition: Bdd,
        low: Bdd,
        high: Bdd,
        good: Bdd,
        staying: Bdd,
        is_lost: Callable[[Bdd], bool] = _never,
        patience: float = math.inf,
    ) -> Subgame:
        """Stops early, with too large a region, once `is_lost` says so of it. Raises ErodingError if the player's turns
        shrink his region once each, and then more than `patience` times."""
        key = (self._without_settled(condition, staying, high ^ low), low, high, good, staying)
        if key not in self._solved:
            self._solved[key] = self._solve(*key, is_lost, patience)
        return self._solved[key]

    def _without_settled(self, condition: Bdd, staying: Bdd, positions: Bdd) -> Bdd:
        """Some marks are on none of the letters that stay in a subgame, and some on all."""
        marks, product = self._marks_of(condition), self._moves.product
        if not marks:
            return condition
        letters = staying & positions
        spend(len(marks) * (8 + letters.node_count() / 5))
        settled = {}
        for mark in marks:
            if not product.meet(letters, self._acceptance.marks[mark]):
                settled[mark] = False
            elif not product.meet(letters, self._unmarked(mark)):
                settled[mark] = True
        return bdd.given(condition, self._acceptance.manager.cube(settled))

    def _solve(
        self,
        condition: Bdd,
        low: Bdd,
        high: Bdd,
        good: Bdd,
        staying: Bdd,
        is_lost: Callable[[Bdd], bool],
        patience: float,
    ) -> Subgame:
        is_players, options = self._turning(condition)
        game = Subgame(condition, is_players, low, high, staying, high if is_players else low)
        if self._moves.tiers and not is_players:
            self._gain_reluctantly(game, good, options)
            return game
        forced, limit = self._moves.forcing(good, staying), low if is_players else high

        def is_over() -> bool:
            return game.won == limit or (is_players and is_lost(game.won))

        def force() -> None:
            leaping = Leaping(self._moves, good, staying, game.won ^ limit, is_players)
            while not is_over():
                before = game.won
                game.won = (before & (low | forced(before))) if is_players else (before | (high & forced(before)))
                if game.won == before:
                    break
                game.gains.append(before)
                for ticks, won in leaping.after_round(game.won):
                    ticking = Subgame(condition, not is_players, low, high, staying & ticks, won)
                    game.gains.append(Smaller(~ticks, game.won, ticking))
                    game.won = won

        force()
        turns: dict[int, Smaller] = {}
        patience += len(options)
        for index in itertools.cycle(range(len(options))):
            if is_over() or len(turns) == len(options):
                break
            turns[index] = smaller = self._smaller(game, good, staying, *options[index])
            if smaller.game.won != game.won:
                if is_players and (patience := patience - 1) < 0:
                    raise ErodingError
                game.gains.append(smaller)
                game.won, turns = smaller.game.won, {}
                force()
                if is_players and not is_over() and self._still_stands(smaller, game, good):
                    turns[index] = smaller._replace(bound=game.won)
        game.turns = [turns[index] for index in sorted(turns)]
        return game

    def _smaller(self, game: Subgame, good: Bdd, staying: Bdd, marks: Bdd, rest: Bdd) -> Smaller:
        bound = game.won
        between = (game.low, bound) if game.is_players else (bound, game.high)
        fewer = self._without(staying, marks)
        rest = self._without_settled(rest, fewer, between[0] ^ between[1])
        good = self._more_good(good, staying, marks & self._moves.into(bound))
        return Smaller(marks, bound, self._solve(rest, *between, good, fewer, _never, math.inf))

    def _still_stands(self, turn: Smaller, game: Subgame, good: Bdd) -> bool:
        """Whether a turn that shrank the player's region would go the same way again, with that region as its bound."""
        if turn.game.won != game.won:
            return False
        old, new = (
            self._more_good(good, game.staying, turn.marks & self._moves.into(b)) for b in (turn.bound, game.won)
        )
        return not self._moves.product.meet(game.won ^ game.low, old ^ new)

    def _more_good(self, good: Bdd, staying: Bdd, letters: Bdd) -> Bdd:
        """Where the player simply answers, it only matters whether he has a good answer. That takes far fewer nodes."""
        moves, product = self._moves, self._moves.product
        if type(moves) is not Moves or moves.tiers or product.moves_first:
            return good | staying & letters
        answered = bdd.exists_both(product.own, good, product.allowed)
        return answered | bdd.exists_both(product.own, staying & product.allowed, letters)

    def _gain_reluctantly(self, game: Subgame, good: Bdd, options: list[tuple[Bdd, Bdd]]) -> None:
        """The player takes one gain with the moves of a tier only when no narrower one gains anything. The last tier
        has all moves, so the region is the usual one. This leaves the opponent no strategy."""
        tiers = [(tier, good & tier, game.staying & tier) for tier in self._moves.tiers]
        forcings = [self._moves.forcing(*letters) for _, *letters in tiers]

        def gains() -> Iterator[tuple[Bdd, Preferred]]:
            for (tier, wins, staying), forced in zip(tiers, forcings):
                yield game.won | game.high & forced(game.won), Preferred(tier, game.won)
                for option in options:
                    smaller = self._smaller(game, wins, staying, *option)
                    yield smaller.game.won, Preferred(tier, smaller)

        while game.won != game.high and (found := next((each for each in gains() if each[0] != game.won), None)):
            game.won = found[0]
            game.gains.append(found[1])

    def _turning_sets(self, condition: Bdd) -> tuple[bool, list[tuple[Bdd, Bdd]]]:
        """Whether the player is the owner. For each least set of marks whose absence turns the verdict, the letters
        that have one of them, and the condition without them."""
        is_players = bdd.holds(condition, self._acceptance.marks)

        @functools.cache
        def least(turned: Bdd) -> list[frozenset[int]]:
            top = bdd.branches(turned)
            if top is None:
                return [frozenset()] if turned.valid() else []
            mark, absent, present = top
            with_it, without = least(present), least(absent)
            spend(1 + len(without) * (1 + len(with_it)) / 4)
            return [marks | {mark} for marks in without if not any(other <= marks for other in with_it)] + with_it

        manager, acceptance = self._moves.product.manager, self._acceptance
        return is_players, [
            (
                manager.any_of(acceptance.marks[mark] for mark in sorted(marks)),
                bdd.given(condition, acceptance.manager.cube(dict.fromkeys(marks, False))),
            )
            for marks in least(~condition if is_players else condition)
        ]
