"""The nodes of the extended game, as sets on a product, and their values.

Summaries speak of single moves, and a step has two. The player moves at a position, with the inputs if he sees them.
The opponent moves after that, and chooses all that comes before the player's next move at once: the rest of this
letter, or the next observation. So a position may lie in the middle of his move, and has no value that counts.
"""

import functools
from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.ladder import Ladder
from bounded.product.product import SymbolicProduct


class Nodes(NamedTuple):
    mine: Bdd  # before the player's move
    theirs: Bdd  # the same with his move

    def without(self, others: "Nodes") -> "Nodes":
        return Nodes(self.mine & ~others.mine, self.theirs & ~others.theirs)

    def within(self, others: "Nodes") -> "Nodes":
        return Nodes(self.mine & others.mine, self.theirs & others.theirs)

    @property
    def is_empty(self) -> bool:
        return not (self.mine.satisfiable() or self.theirs.satisfiable())


class Levels:
    def __init__(self, product: SymbolicProduct, ladder: Ladder) -> None:
        """The ladder must have all ranks."""
        self.product, self.ladder, self.top = product, ladder, product.plant.objective.top
        self.nowhere = Nodes(product.manager.false, product.manager.false)
        self.rest_of_step = product.next_inputs & product.other if product.moves_first else product.next_inputs
        self.at_least, self.level = functools.cache(self._at_least), functools.cache(self._level)
        self.entering = functools.cache(self._entering)

    def region(self, rank: int) -> Bdd:
        """The positions of the scope with at least this value."""
        manager = self.product.manager
        return self.ladder.scope & (self.ladder.regions.get(rank, manager.false) if rank else manager.true)

    def _at_least(self, rank: int) -> Nodes:
        product = self.product
        if rank > self.top:
            return self.nowhere
        moves = self.ladder.scope & product.offered & product.allowed
        return self.with_moves(moves & ~self.entering(~self.ladder.regions[rank]) if rank else moves)

    def _level(self, rank: int) -> Nodes:
        return self.at_least(rank).without(self.at_least(rank + 1))

    def with_moves(self, theirs: Bdd, rank: int | None = None) -> Nodes:
        """These nodes of the opponent, and those of the player, or just those of one value, that have a move there."""
        mine = theirs.exists(self.product.own)
        return Nodes(mine if rank is None else mine & self.level(rank).mine, theirs)

    def positions(self, mine: Bdd) -> Bdd:
        """Where one of these nodes of the player can come next."""
        return mine.exists(self.product.other)

    def _entering(self, positions: Bdd) -> Bdd:
        """The player's moves after which the opponent can go to one of the positions."""
        product = self.product
        moves = bdd.exists_both(self.rest_of_step, product.environment, product.advanced(positions))
        product.manager.charge()
        return moves

    def before(self, mine: Bdd) -> Bdd:
        """The player's moves after which the opponent can go to one of these nodes of the player."""
        return self.entering(self.positions(mine))
