"""What one step of a product lets each player force. A set of *letters* speaks of a position and a letter there."""

import copy
import functools
from collections.abc import Callable, Iterable, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.bdd.sifting import Group
from bounded.games.symbolic.loosening import Loosening
from bounded.product.leaps import Clocks
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

_RECENT = 256
_EFFORT_PER_VISIT, _EFFORT_PER_LEVEL = 1.5, 30


class Moves:
    def __init__(
        self, product: SymbolicProduct, reordering: Reordering | None = None, conceded: Bdd | None = None
    ) -> None:
        """The opponent loses by a step that is `conceded`, as he does by one against the physics."""
        self.product = product
        self.reordering = reordering or Reordering(product.manager, _groups_of(product), product.next.values())
        if product.compares_counters:
            self.reordering.settle()  # small early sets would part them
        self.advanced, self.clocks = product.advanced, product.clocks
        self.tiers: Sequence[Bdd] = ()  # ever wider sets of moves, by which the player's attractors grow in turn
        self.wishes: Sequence[Bdd] = ()  # sets of moves, the dearest first, that decide between those that will do
        self._conceded = ~product.environment if conceded is None else ~product.environment | conceded
        self._has_physics = bool(product.next_bits) or self._conceded.satisfiable()
        self.loosening = Loosening(len(product.plant.order))
        self.into = functools.lru_cache(_RECENT)(self._into)  # neighbouring subgames meet the same sets

    def conceding(self, steps: Bdd | None) -> "Moves":
        return Moves(self.product, self.reordering, steps)

    def preferring(self, tiers: Sequence[Bdd], wishes: Sequence[Bdd]) -> "Moves":
        other = copy.copy(self)
        other.tiers, other.wishes = tiers, wishes
        return other

    def with_bits(self, later: dict[int, Bdd]) -> "Moves":
        """For positions with more bits, which have these next-state functions. They are a counter, the lowest first."""
        self.reordering.include(later)
        other = copy.copy(self)
        other.advanced = self.product.stepping(self.product.next | later)
        other.clocks = Clocks(self.product.manager, self.product.next | later, [*self.clocks.counters, list(later)])
        other.into = functools.lru_cache(_RECENT)(other._into)
        return other

    def _into(self, positions: Bdd) -> Bdd:
        """The letters after which the play is sure to be at one of the positions."""
        if not self._has_physics:
            return self.advanced(positions)
        return self.advanced.every(self.product.next_inputs, self._conceded, positions)

    def towards(self, positions: Bdd) -> Bdd:
        """What the player aims at to get there, as `choices` takes it."""
        return self.into(positions)

    def choices(self, letters: Bdd) -> Bdd:
        """The player's moves that make the letter one of these."""
        product = self.product
        return letters.forall(product.other) if product.moves_first else letters & product.allowed

    def forcing(self, good: Bdd, staying: Bdd) -> Callable[[Bdd], Bdd]:
        return Forcing(self, good, staying)

    def escapes(self, positions: Bdd) -> Bdd:
        """The steps that lead to none of the positions."""
        steps = ~(self._conceded | self.product.advanced(positions))
        self.product.manager.charge()
        return steps

    def opposing_choices(self, steps: Bdd) -> Bdd:
        """Those of the steps that the opponent can make sure of."""
        product = self.product
        if product.moves_first:
            return steps
        sure = bdd.forall_either(product.own, steps.exists(product.next_inputs), ~product.allowed)
        return steps & sure & product.offered & product.allowed


class Cooperation(Moves):
    """The player makes the opponent's choices too. That gives regions, but no strategies."""

    def __init__(self, plain: Moves) -> None:
        super().__init__(plain.product, plain.reordering)

    def _into(self, positions: Bdd) -> Bdd:
        product = self.product
        return product.advanced.some(product.next_inputs, product.environment, positions)

    def forcing(self, good: Bdd, staying: Bdd) -> Callable[[Bdd], Bdd]:
        product = self.product
        chosen, lawful = product.own & product.other, product.offered & product.allowed
        at_once, staying = bdd.exists_both(chosen, good, lawful), staying & lawful

        def reaching(positions: Bdd) -> Bdd:
            letters = self.into(positions)
            found = at_once | bdd.exists_both(chosen, staying, letters)
            self.reordering.note([found, letters, staying])
            return found

        return reaching


def best_moves(chosen: Bdd, moves: Bdd, levels: Iterable[Bdd]) -> Bdd:
    """Narrows the moves to each level in turn, wherever some values of the `chosen` variables are left."""
    for level in levels:
        moves &= level | ~bdd.exists_both(chosen, moves, level)
        spend(_EFFORT_PER_LEVEL + moves.node_count())
    return moves


class Forcing:
    """Where the player can force a `good` letter, or a `staying` one into a given set of positions."""

    large = 1_000  # nodes of the staying letters, from which they are worth counting and simplifying

    def __init__(self, moves: Moves, good: Bdd, staying: Bdd) -> None:
        self._moves, self._product = moves, moves.product
        product = self._product
        if product.moves_first:
            self._good, self._staying = good, staying
        else:
            self._good = bdd.exists_both(product.own, good, product.allowed) | ~product.offered
            self._staying = staying & product.allowed
        size = self._staying.node_count()
        self._size = size if size > self.large else 0
        self._may_loosen = bool(self._size) and not product.moves_first
        self._loosen()

    def _loosen(self) -> None:
        if self._may_loosen and (loose := self._moves.loosening.given(self._staying, self._good)) != self._staying:
            self._may_loosen, self._staying, self._size = False, loose, loose.node_count()

    def __call__(self, positions: Bdd) -> Bdd:
        product, letters = self._product, self._moves.into(positions)
        if product.moves_first:
            letters &= self._staying
            forced = bdd.forall_either(product.other, self._good, letters).exists(product.own)
        else:
            letters = bdd.exists_both(product.own, self._staying, letters)
            forced = bdd.forall_either(product.other, self._good, letters)
        visiting = self._size and _EFFORT_PER_VISIT * (self._size + letters.node_count())
        if self._may_loosen and self._moves.loosening.improves(self._staying, self._good, visiting):
            self._loosen()
        self._moves.reordering.note([forced, self._good, self._staying], visiting, passing=letters)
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
