"""The moves that a preference rules out, from its definition. Nothing here comes from the solver.

Each of a move's three numbers is known by the sets of letters for which it is at most 0, 1, 2, ...
"""

import functools
from collections.abc import Iterator

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.product.product import SymbolicProduct


def best_for(product: SymbolicProduct, moves: Bdd, condition: Bdd) -> Bdd:
    """Those of the moves whose three numbers are least."""
    steady, free = _Future(product, moves, True), _Future(product, moves, False)
    for numbers in (steady.in_all(condition), steady.until(condition), free.until(condition)):
        settled, least = product.manager.false, product.manager.false
        for letters in numbers:
            least |= moves & letters & ~settled
            settled = least.exists(product.own)
        moves = least | moves & ~settled
    return moves


class _Future:
    """The continuations that keep to the moves and have no fault."""

    def __init__(self, product: SymbolicProduct, moves: Bdd, is_steady: bool) -> None:
        self._product, self._calm, manager = product, moves & product.offered & ~product.fault, product.manager
        # A letter's other inputs are no part of the next position, so a step leaves them as they are.
        self._repeated = manager.substitution(product.early_of_next)
        self._repeats = manager.false
        if is_steady:
            self._repeats = self._repeated(product.environment & product.advanced(self._calm.exists(product.own)))
        self._changes = moves & product.offered & ~self._repeats & product.environment

    def _before(self, letters: Bdd) -> Bdd:
        """The letters that a continuation can follow with one of these."""
        product = self._product
        observations, found = bdd.exists_both(product.own, self._calm, letters), product.manager.false
        if self._repeats.satisfiable():
            found = self._repeats & self._repeated(product.advanced(observations))
        if self._changes.satisfiable():
            later = product.advanced(observations.exists(product.other))
            found |= bdd.exists_both(product.next_inputs, self._changes, later)
        product.manager.charge()
        return found

    def _for_ever(self, letters: Bdd) -> Bdd:
        """Those that such letters can follow without end."""
        earlier, later = self._before(letters), None
        while earlier != later:
            earlier, later = self._before(letters & earlier), earlier
        return earlier

    def in_all(self, condition: Bdd) -> Iterator[Bdd]:
        within = condition & self._for_ever(condition)
        fresh = within
        while True:
            yield within
            fresh = ~condition & self._before(fresh) & ~within
            if not fresh.satisfiable():
                return
            layers = [fresh]
            while layers[-1].satisfiable():
                within |= layers[-1]
                layers.append(condition & self._before(layers[-1]) & ~within)
            fresh = functools.reduce(Bdd.__or__, layers)

    def until(self, condition: Bdd) -> Iterator[Bdd]:
        within = condition & self._for_ever(self._product.manager.true)
        while True:
            yield within
            if (wider := within | self._before(within)) == within:
                return
            within = wider
