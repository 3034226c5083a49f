"""What one step of a product lets each player force. A set of *letters* speaks of a position and a letter there."""

import functools

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.bdd.sifting import Group
from bounded.product.product import SymbolicProduct

_RECENT = 256
_WORTH_COUNTING = 1_000  # nodes
_EFFORT_PER_VISIT = 1.5


class Moves:
    def __init__(self, product: SymbolicProduct) -> None:
        self.product = product
        self.reordering = Reordering(product.manager, _groups_of(product), product.next.values())
        self._unlawful = ~product.environment
        self._has_physics = bool(product.next_bits) or self._unlawful.satisfiable()
        self.into = functools.lru_cache(_RECENT)(self._into)  # neighbouring subgames meet the same sets

    def _into(self, positions: Bdd) -> Bdd:
        """The letters after which the play is sure to be at one of the positions."""
        product = self.product
        steps = product.advanced(positions)
        return bdd.forall_either(product.next_inputs, steps, self._unlawful) if self._has_physics else steps

    def choices(self, letters: Bdd) -> Bdd:
        """The player's moves that make the letter one of these."""
        product = self.product
        return letters.forall(product.other) if product.moves_first else letters & product.allowed

    def forcing(self, good: Bdd, staying: Bdd) -> "Forcing":
        return Forcing(self, good, staying)

    def escapes(self, positions: Bdd) -> Bdd:
        """The steps that lead to none of the positions."""
        steps = self.product.environment & ~self.product.advanced(positions)
        self.product.manager.charge()
        return steps

    def opposing_choices(self, steps: Bdd) -> Bdd:
        """Those of the steps that the opponent can make sure of."""
        product = self.product
        if product.moves_first:
            return steps
        sure = bdd.forall_either(product.own, steps.exists(product.next_inputs), ~product.allowed)
        return steps & sure & product.offered & product.allowed


class Forcing:
    """Where the player can force a `good` letter, or a `staying` one into a given set of positions."""

    def __init__(self, moves: Moves, good: Bdd, staying: Bdd) -> None:
        self._moves, self._product = moves, moves.product
        product = self._product
        if product.moves_first:
            self._good, self._staying = good, staying
        else:
            self._good = bdd.exists_both(product.own, good, product.allowed) | ~product.offered
            self._staying = staying & product.allowed
        size = self._staying.node_count()
        self._size = size if size > _WORTH_COUNTING else 0

    def __call__(self, positions: Bdd) -> Bdd:
        product, letters = self._product, self._moves.into(positions)
        if product.moves_first:
            letters &= self._staying
            forced = bdd.forall_either(product.other, self._good, letters).exists(product.own)
        else:
            letters = bdd.exists_both(product.own, self._staying, letters)
            forced = bdd.forall_either(product.other, self._good, letters)
        visited = self._size and self._size + letters.node_count()
        self._moves.reordering.note([forced, letters, self._good, self._staying], _EFFORT_PER_VISIT * visited)
        return forced


def _groups_of(product: SymbolicProduct) -> list[Group]:
    """A state bit that only copies a neighbour stays beside it, so that a step remains a mere renaming."""
    copied = {
        bit: top[0]
        for bit, function in product.next.items()
        if function.node_count() <= 3 and (top := bdd.branches(function))
    }
    groups: list[Group] = []
    for group in product.layout.groups:
        if groups and (copied.get(groups[-1][-1]) in group or copied.get(group[0]) in groups[-1]):
            groups[-1] += group
        else:
            groups.append(group)
    return groups
