"""Checks a leap of a fixpoint over the ticks of a counter. Nothing of how it was guessed is trusted."""

from collections.abc import Callable, Mapping

from bounded.bdd.bitvectors import Arithmetic, Vector
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.product.leaps import Leaps, Sets, Tick
from bounded.verify.witness import require

# Of steps, known sets and a guess: the situations that belong to the fixpoint if the known ones do, and if after one of
# those steps the guessed ones do.
Induction = Callable[[Bdd, Sets, Sets], Sets]


def after_leaps(
    leaps: Leaps, manager: Manager, next_: Mapping[int, Bdd], known: Sets, induction: Induction
) -> dict[int, Bdd]:
    """Establishes that all it adds to the known sets belongs to the least fixpoint, by induction on a number that
    rises, or falls, on each of the steps that may end in the guess."""

    def justified(tick: Tick, known: Sets, guess: Sets) -> Sets:
        require(next_.keys() >= set(tick.bits), "a leap counts on what no position holds")
        now, later = (
            Vector(0, (1 << len(tick.bits)) - 1, tuple(map(function, tick.bits)))
            for function in (manager.variable, next_.__getitem__)
        )
        return induction(Arithmetic(manager).less(*(now, later)[:: tick.sign]), known, guess)

    for tick, guess in leaps.after_round(known, justified):
        proved = justified(tick, known, guess)
        for state, positions in guess.items():
            certain = known.get(state, manager.false) | proved.get(state, manager.false)
            require(positions.imp(certain).valid(), "a leap goes too far")
        known = {**known, **{state: own | known.get(state, manager.false) for state, own in guess.items()}}
    return dict(known)
