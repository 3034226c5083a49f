"""The moves that are left to a dependable machine, demand by demand, if the regions and the bounds are as claimed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.invariants import Invariant
from bounded.product.ladder import Narrowing
from bounded.product.product import SymbolicProduct
from bounded.verify.symbolic.preferences import best_for
from bounded.verify.witness import require


class Restriction(NamedTuple):
    before: Bdd  # the moves that the earlier demands leave
    best: Bdd  # those of them that meet this one
    after: Bdd  # those that are left, which are more where a preference does not bind
    reason: str  # against any other


def restrictions_of(
    product: SymbolicProduct, moves: Bdd, narrowing: Narrowing, guarantees: Sequence[Invariant]
) -> Iterator[Restriction]:
    """One for each invariant guarantee, and then one for each preference up to the first that does not fit.
    The `moves` keep value and margin."""
    plant = product.plant
    require(len(narrowing.bounds) == len(guarantees) and all(narrowing.bounds), "a bound on violations is missing")
    fits = [not product.meet(product.start, ~enough) for enough in narrowing.enough]
    is_whole = len(fits) == len(product.preferences) or (0 < len(fits) < len(product.preferences) and not fits[-1])
    require(is_whole and all(fits[:-1]), "the preferences do not end with the first that does not fit")
    for guarantee, violation, bounds in zip(guarantees, product.violations, narrowing.bounds):
        best = _frugal(product, moves, violation, bounds)
        reason = (
            f"the machine's last move lets '{plant.show_formula(guarantee.written)}' be broken more often than need be"
        )
        yield Restriction(moves, best, best, reason)
        moves = best
    for preference, condition, enough, does_fit in zip(plant.preferences, product.preferences, narrowing.enough, fits):
        best = best_for(product, moves, condition)
        staying = best & bdd.forall_either(product.next_inputs, ~product.environment, product.advanced(enough))
        after = (enough | staying.exists(product.own)).ite(staying, moves) if does_fit else moves
        yield Restriction(
            moves, best, after, f"another move would serve 'prefer: {preference.text}' better than the last"
        )
        moves = after


def cheap_steps(product: SymbolicProduct, violation: Bdd, bounds: Sequence[Bdd]) -> Iterator[tuple[Bdd, Bdd]]:
    """For k = 0, 1, ...: where the bound is at most k, and the steps that cost no more, with what follows them. Beyond
    the last one nothing changes."""
    less = product.manager.false
    for region in (*bounds, bounds[-1]):
        steps = product.advanced.kept(region)
        yield region, violation.ite(less, steps)
        less = steps
        product.manager.charge()


def _frugal(product: SymbolicProduct, moves: Bdd, violation: Bdd, bounds: Sequence[Bdd]) -> Bdd:
    """Where a bound is claimed that no move keeps, none is left."""
    fault, excess = product.fault, product.manager.false
    for region, steps in cheap_steps(product, violation, bounds):
        cheap = bdd.forall_either(product.next_inputs, ~product.environment, steps)
        keeping = (fault | cheap).forall(product.other) if product.moves_first else fault | cheap
        excess |= (region | bdd.exists_both(product.own, moves, keeping)) & ~keeping
        if not product.moves_first:
            excess |= fault & ~cheap & bdd.exists_both(product.own, moves & fault, cheap)
    return moves & ~excess
