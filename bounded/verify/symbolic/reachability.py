"""The positions that can be reached. The transition relation stays in parts, and each variable is quantified right
after the last part that has it."""

from collections.abc import Mapping

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.verify.symbolic.latch_order import Order

_CLUSTER = 1_000  # nodes of one part


def reachable(order: Order, next_: Mapping[int, Bdd], start: Bdd, steps: Bdd) -> Bdd:
    """`next_` has a function for each bit of a position. Only the given steps are taken."""
    manager, primed, parts = order.manager, order.primed, [steps]
    unprimed = manager.substitution({primed[bit]: manager.variable(bit) for bit in next_})
    last_use = dict.fromkeys((*next_, *order.support(steps)), 0)
    for bit in sorted(next_, key=manager.level, reverse=True):
        part = manager.variable(primed[bit]).equiv(next_[bit])
        if parts[-1].node_count() + part.node_count() < _CLUSTER and (both := parts[-1] & part).node_count() < _CLUSTER:
            parts[-1] = both
        else:
            parts.append(part)
        last_use |= dict.fromkeys(order.support(next_[bit]), len(parts) - 1)
        order.note(parts)
    schedule = [
        (part, manager.variables(bit for bit, last in last_use.items() if last == at)) for at, part in enumerate(parts)
    ]
    reached = fresh = start
    while fresh.satisfiable():
        for part, done in schedule:
            fresh = bdd.exists_both(done, fresh, part)
            order.note([fresh, reached, *parts])
        fresh = unprimed(fresh) & ~reached
        reached |= fresh
    return reached
