"""Follows the value and the margin along one run of a plant."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.solution import SymbolicGame


class Moment(NamedTuple):
    """Between two steps."""

    possible: Bdd  # the next observations, in the plant's manager
    memory: frozenset[int] = frozenset()  # the true bits, in the product's


class Follower:
    def __init__(self, game: SymbolicGame, player: str) -> None:
        """The game is solved in full, and is the system's if bad moves are asked for. Ranks are the player's."""
        self.game, self.player, self.product = game, player, game.product
        self.plant = game.product.plant
        self.has_margins = self.plant.objective.has_margins(player)
        self.standing = functools.lru_cache(1 << 10)(self._standing)
        self._into = functools.cache(game.moves.into)
        self._keeping = functools.cache(lambda rank: self._into(game.ladder.regions[rank]) & game.permitted(rank))

    def after(self, moment: Moment, letter: frozenset[int]) -> Moment:
        point, product = letter | moment.memory, self.product
        memory = frozenset(bit for bit in product.memory if bdd.holds(product.next[bit], point))
        return Moment(self.plant.following(letter), memory)

    def after_prefix(self, letters: Iterable[frozenset[int]]) -> Moment:
        return functools.reduce(self.after, letters, Moment(self.plant.first_observations))

    def positions(self, moment: Moment) -> Bdd:
        """With the inputs that are possible there."""
        return self.product.manager.copies([moment.possible])[0] & self.cube(self.product.memory, moment.memory)

    def cube(self, bits: Iterable[int], point: frozenset[int]) -> Bdd:
        return self.product.manager.cube({bit: bit in point for bit in bits})

    def _standing(self, moment: Moment) -> tuple[int, int | None]:
        rank, margin = self.game.ladder.standing(self.positions(moment))
        return self._own(rank), margin if self.has_margins else None

    def _own(self, rank: int) -> int:
        return rank if self.player == self.product.player else self.plant.objective.top - rank

    def is_bad(self, moment: Moment, letter: frozenset[int]) -> bool:
        """Whether the opponent's half of the step raises the value."""
        product = self.product
        begun = self.cube(product.own_bits if product.moves_first else self._observed, letter)
        begun &= self.cube(product.memory, moment.memory) & product.allowed
        if product.moves_first:  # his move is past, whether it helped or not
            kept = map(self._into, self.game.ladder.regions.values())
            halfway = self._own(sum(not product.meet(begun, ~letters) for letters in kept))
        else:
            halfway = self._own(sum(product.meet(begun, self._keeping(rank)) for rank in self.game.ladder.regions))
        if self.plant.moves_first(self.player):
            return self.standing(self.after(moment, letter))[0] > halfway
        return halfway > self.standing(moment)[0]

    @functools.cached_property
    def _observed(self) -> list[int]:
        return [self.plant.position[name] for name in self.plant.inputs]
