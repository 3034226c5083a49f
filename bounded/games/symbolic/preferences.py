"""The moves that serve a preference best. No game is solved for that: all distances are those of the best continuation.

A *miss* is a letter without the preferred condition. Moves are compared by the misses in all, and then by those before
the condition first holds, if the inputs stay as they are; and last by the latter with any inputs. A continuation keeps
to the moves that are left, has no further fault, and never ends.
"""

from collections.abc import Callable, Iterator

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Moves, best_moves

_Before = Callable[[Bdd], Bdd]  # the letters that one of some observations can follow


def preferred_moves(moves: Moves, kept: Bdd, condition: Bdd) -> Bdd:
    continuations = _Continuations(moves, kept)
    for levels in (
        continuations.misses_in_all(condition),
        continuations.misses_before(condition, continuations.steadily),
        continuations.misses_before(condition, continuations.freely),
    ):
        kept = best_moves(moves.product.own, kept, levels)
    return kept


class _Continuations:
    """An *observation* is a position with the other inputs."""

    def __init__(self, moves: Moves, kept: Bdd) -> None:
        self._product, self._reordering = product, _ = moves.product, moves.reordering
        manager = product.manager
        self._calm = kept & product.offered & ~product.fault
        unchanged = manager.substitution(product.early_of_next)
        self._held = manager.substitution({bit: unchanged(function) for bit, function in product.next.items()})
        self._can_hold = unchanged(product.environment) & self._held(self._calm.exists(product.own))
        self._must_change = kept & product.offered & ~self._can_hold & product.environment

    def freely(self, observations: Bdd) -> Bdd:
        return self._before(observations, self._product.environment)

    def steadily(self, observations: Bdd) -> Bdd:
        letters = self._can_hold & self._held(observations)
        return letters | self._before(observations, self._must_change) if self._must_change.satisfiable() else letters

    def _before(self, observations: Bdd, steps: Bdd) -> Bdd:
        product = self._product
        return bdd.exists_both(product.next_inputs, steps, product.advanced(observations.exists(product.other)))

    def _able(self, letters: Bdd, among: Bdd) -> Bdd:
        """The observations with one of these letters."""
        observations = bdd.exists_both(self._product.own, among, letters)
        self._reordering.note([observations, letters, among])
        return observations

    def _endless(self, letters: Bdd, before: _Before) -> Bdd:
        observations = letters.exists(self._product.own)
        while (fewer := self._able(before(observations), letters)) != observations:
            observations = fewer
        return observations

    def misses_in_all(self, condition: Bdd) -> Iterator[Bdd]:
        """The letters with at most 0, 1, ... of them."""
        hits, misses = self._calm & condition, self._calm & ~condition
        reached, fewer = self._endless(hits, self.steadily), self._product.manager.false
        while True:
            letters = self.steadily(reached)
            yield condition.ite(letters, fewer)
            if letters == fewer:
                return
            fresh, fewer = self._able(letters, misses) & ~reached, letters
            while fresh.satisfiable():
                reached |= fresh
                fresh = self._able(self.steadily(fresh), hits) & ~reached

    def misses_before(self, condition: Bdd, before: _Before) -> Iterator[Bdd]:
        letters, fewer = condition & before(self._endless(self._calm, before)), None
        while letters != fewer:
            yield letters
            letters, fewer = letters | before(self._able(letters, self._calm)), letters
