"""The leaps of an attractor. Each counts as a smaller game, which ends on the first step that is no tick."""

from collections.abc import Iterator

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Moves
from bounded.product.leaps import Leaps, Sets, Tick


class Leaping:
    def __init__(self, moves: Moves, good: Bdd, staying: Bdd, room: Bdd, is_players: bool) -> None:
        """`room` has the positions that the attractor can gain. It is the player's own, unless the subgame
        `is_players`, in which case his region shrinks."""
        self._moves, self._good, self._staying = moves, good, staying
        self._gained = Bdd.__invert__ if is_players else lambda positions: positions
        self._leaps = Leaps(moves.clocks, {0: room})

    def after_round(self, won: Bdd) -> Iterator[tuple[Bdd, Bdd]]:
        """For each leap, the letters that are ticks, and the player's region after it."""
        for tick, gained in self._leaps.after_round({0: self._gained(won)}, self._justified):
            yield self._letters(tick), self._gained(gained[0])

    def _letters(self, tick: Tick) -> Bdd:
        product = self._moves.product
        return bdd.forall_either(product.next_inputs, ~product.environment, self._moves.clocks.ticking(tick))

    def _justified(self, tick: Tick, known: Sets, guess: Sets) -> Sets:
        ticks, moves = self._letters(tick), self._moves
        good = self._good | self._staying & ~ticks & moves.into(self._gained(known[0]))
        return {0: self._gained(moves.forcing(good, self._staying & ticks)(self._gained(guess[0])))}
