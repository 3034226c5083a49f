"""What the fixpoints over a plant's hard lines share. They leap over the ticks of long counters."""

from collections.abc import Callable, Iterator

from bounded.bdd.operations import Bdd, exists_both
from bounded.product.hard_lines import HardLines
from bounded.product.leaps import Leaps, Sets, Tick


class Leaping:
    """`induction` takes the letters that tick, a known set and a guess. It gives what belongs to the least fixpoint if
    the known set does, and if at the other end of a tick the guess does."""

    def __init__(self, lines: HardLines, induction: Callable[[Bdd, Bdd, Bdd], Bdd], forwards: bool = False) -> None:
        self._lines, self._induction = lines, induction
        self._leaps = Leaps(lines.clocks, {0: lines.manager.true}, forwards)

    def each(self, known: Bdd) -> Iterator[tuple[Bdd, Bdd]]:
        """After a round: the letters that tick in each leap, and the set after it."""
        for tick, sets in self._leaps.after_round({0: known}, self._justified):
            yield self._letters(tick), sets[0]

    def after(self, known: Bdd) -> Bdd:
        return [known, *(larger for _, larger in self.each(known))][-1]

    def _letters(self, tick: Tick) -> Bdd:
        return self._lines.surely(self._lines.clocks.ticking(tick))

    def _justified(self, tick: Tick, known: Sets, guess: Sets) -> Sets:
        return {0: self._induction(self._letters(tick), known[0], guess[0])}


def lasting(lines: HardLines, steps: Bdd, kept: Bdd) -> Bdd:
    """Those of the positions from which some of the steps keep `hard:` for ever, without leaving them."""

    def lost(ticks: Bdd, known: Bdd, guess: Bdd) -> Bdd:
        return ~exists_both(lines.choice, steps, ticks.ite(lines.into(~guess), lines.into(~known)) & ~lines.broken)

    leaping = Leaping(lines, lost)
    while lines.lines and kept != (fewer := kept & exists_both(lines.choice, steps, lines.into(kept) & ~lines.broken)):
        kept = ~leaping.after(~fewer)
    return kept


def spreading(lines: HardLines, following: Callable[[Bdd], Bdd], seen: Bdd, fresh: Bdd) -> Iterator[tuple[Bdd, Bdd]]:
    """Round by round: all that has been seen, and what of it is new. `following` takes positions or their steps."""
    leaping = Leaping(lines, lambda ticks, known, guess: following(known | ticks & guess), forwards=True)
    while (fresh := following(fresh) & ~seen).satisfiable():
        if (wider := leaping.after(seen | fresh)) != seen | fresh:
            fresh = wider & ~seen
        yield (seen := wider), fresh
