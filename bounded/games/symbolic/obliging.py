"""Obliging games, in which the player must also leave some good continuation open.

Before each step he names a *hint*: one of the opponent's choices that would lead there. The opponent follows it or
*strays*, and the player needs `Inf(stray) | weak` besides his own condition. Straying never harms him, so no second
copy of the opponent's choices is needed. One variable says whether a step counts as a stray, and the player forces a
set of letters if every step is in it as a stray, and some hint is in it when followed.
"""

from collections.abc import Callable

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.hints import fewest_hints
from bounded.games.symbolic.moves import Moves


class ObligingMoves(Moves):
    def __init__(self, plain: Moves, hints: Bdd, conceded: Bdd | None = None) -> None:
        """`hints` are steps. Each position that matters must have one for each of the player's moves."""
        super().__init__(plain.product, plain.reordering, conceded)
        self._plain, self._hints, self.stray = (
            plain.conceding(conceded) if conceded else plain,
            hints,
            plain.product.stray,
        )
        self._strayed, self._followed = bdd.at(self.stray), bdd.at(~self.stray)
        self._hinted = hints.exists(self.product.next_inputs)

    def conceding(self, steps: Bdd | None) -> "ObligingMoves":
        return ObligingMoves(self._plain, self._hints, steps)

    def with_bits(self, later: dict[int, Bdd]) -> "ObligingMoves":
        other = ObligingMoves(plain := self._plain.with_bits(later), self._hints)
        other.advanced, other.clocks = plain.advanced, plain.clocks
        return other

    def _into(self, positions: Bdd) -> Bdd:
        steps = self.advanced(positions) | self._conceded
        return self.stray.ite(self._always(steps), bdd.exists_both(self.product.next_inputs, self._hints, steps))

    def _always(self, steps: Bdd) -> Bdd:
        return bdd.forall_either(self.product.next_inputs, steps, self._conceded)

    def forcing(self, good: Bdd, staying: Bdd) -> Callable[[Bdd], Bdd]:
        product = self.product
        if all(not product.meet(self._strayed(part) & self._hinted, ~self._followed(part)) for part in (good, staying)):
            return self._plain.forcing(self._strayed(good), self._strayed(staying))  # following does no harm either

        def forced(positions: Bdd) -> Bdd:
            letters = good | staying & self.into(positions)
            sure = self._sure(self._strayed(letters), self._followed(letters))
            sure = sure.exists(product.own) if product.moves_first else sure
            self.reordering.note([sure, letters, good, staying])
            return sure

        return forced

    def _sure(self, strayed: Bdd, followed: Bdd) -> Bdd:
        """Where the player forces these letters; with his move, if that comes first."""
        product = self.product
        if product.moves_first:
            return strayed.forall(product.other) & followed.exists(product.other)
        strayed &= product.allowed
        answered = bdd.forall_either(product.other, strayed.exists(product.own), ~product.offered)
        return answered & bdd.exists_both(product.own & product.other, strayed, followed)

    def towards(self, positions: Bdd) -> Bdd:
        return self.product.advanced(positions)

    def choices(self, letters: Bdd) -> Bdd:
        """Takes and gives steps, each of which either counts as a stray or does not. A position has moves for all
        inputs or for none, since its hint must not be left to another strategy."""
        product = self.product
        safe, when_followed = self._always(self._strayed(letters)) & product.allowed, self._followed(letters)
        hints = safe & self._hints & when_followed
        hinted = hints.exists(product.next_inputs)
        moves = safe & self._sure(safe, hinted)
        if not product.moves_first:
            moves &= hinted | ~hinted.exists(product.own)
        return moves & (self.stray ^ (fewest_hints(product, hints) | hinted & self._always(when_followed)))

    def any_choices(self, steps: Bdd) -> Bdd:
        """The moves that make sure of the steps if all count as strays."""
        return self._plain.choices(self._always(self._strayed(steps))) & self.stray

    def opposing_choices(self, steps: Bdd) -> Bdd:
        """The opponent strays, or else has an answer to each hint."""
        product = self.product
        strayed = ~self._strayed(steps).exists(product.next_inputs)
        followed = bdd.exists_both(product.next_inputs, self._hints, ~self._followed(steps))
        return steps & ~self._sure(strayed, followed) & (self.stray | self._hints) & product.offered & product.allowed
