"""Checks the fault margins of a witness, and finds those that one machine achieves.

Why checked margins are right. Count a node below `nominal` as -2, and one without a margin as -1. Along the player's
strategy, margin plus faults so far never falls, and every cycle without a fault meets `transient`. So from margin k, a
play with at most k faults keeps a margin, in the end has no fault, and meets `transient`; one with more stays where the
value is at least `nominal`. Along the opponent's strategy that sum never rises, and every cycle without a fault misses
`transient`. So a play from margin k has at most k + 1 faults and misses `transient`, unless it comes to a node from
which he prevents `nominal`. Hence k can be enforced, and k + 1 cannot.
"""

import numpy as np

from bounded.base.kernels import Array
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, NO_MARGIN, UNBOUNDED
from bounded.specs.objective import NOMINAL
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Product
from bounded.verify.witness import require


def check_margins(product: Product, value: Array, margin: Array, move: Array) -> None:
    """The values must be exact."""
    edges, nominal = product.edges, product.spec.objective.rank_of(NOMINAL)
    require(margin.shape == move.shape == value.shape and FAULTS in product.colours, "the margins have the wrong size")
    # Only at the value `nominal` is there anything to claim.
    at_stake = value == nominal
    plausible = np.where(at_stake, (margin >= NO_MARGIN) & (margin < UNBOUNDED), True)
    fixed = at_stake | (margin == np.where(value > nominal, UNBOUNDED, BELOW_NOMINAL))
    require((plausible & fixed).all(), "a margin contradicts the value")
    if not at_stake.any():
        return
    fault, colours = product.colours[FAULTS][edges.targets] == 1, product.colours[nominal + 1]
    before, after = margin[edges.sources], margin[edges.targets] + fault
    chosen = move[edges.sources] == edges.targets
    for is_player, region, in_order in (
        (True, at_stake & (margin >= 0), after >= before),
        (False, at_stake, after <= before),
    ):
        used = region[edges.sources] & (chosen | (product.mine != is_player)[edges.sources])
        require((edges.marking(edges.sources[used]) == region).all(), "margins: a strategy has no legal move")
        require(in_order[used].all(), "margins: a strategy lets the margin move the wrong way")
        calm = edges[used & ~fault]
        require(not calm.decisive(colours[calm.sources], is_player), "margins: a strategy allows a losing cycle")


def recovery_colours(product: Product, value: Array, margin: Array, otherwise: Array) -> Array:
    """Where the value is `nominal`, a cycle without a fault must meet `transient` if it has a margin, and a cycle with
    a fault is let off."""
    nominal = product.spec.objective.rank_of(NOMINAL)
    if not (at_stake := value == nominal).any():
        return otherwise
    transient = product.colours[nominal + 1]
    colours = np.where(at_stake & (margin >= 0), transient, otherwise)
    highest = max(int(transient.max()), int(otherwise.max()))
    colours[at_stake & (product.colours[FAULTS] == 1)] = highest + 2 - highest % 2
    return colours


def faults_to_fail(plays: Edges, is_fault: Array, colours: Array) -> Array:
    """By position, the fewest further faults on a play that misses the threshold with these colours, or UNBOUNDED.

    A play with finitely many faults ends in a cycle without one. So this is a distance to the losing such cycles."""
    calm = plays[~is_fault[plays.targets]]
    frontier = calm.on_cycles_topped_by_odd(colours[calm.sources])
    faults, backwards = np.full(plays.size, UNBOUNDED), calm.backwards()
    for count in range(plays.size + 1):
        found = backwards.reached(frontier) & (faults == UNBOUNDED)
        if not found.any():
            break
        faults[found] = count
        frontier = plays.marking(plays.sources[(found & is_fault)[plays.targets]])
    return faults
