"""The steps of a closed system as a relation between positions and their primed copies.

To find what can be reached, the relation stays in parts, and each variable is quantified right after the last part that
has it. Among the positions that are reached, it is mostly small enough to be one diagram.
"""

from collections.abc import Callable, Mapping

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.verify.symbolic.latch_order import Order

_CLUSTER, _WHOLE = 1_000, 300_000  # nodes of one part, and of the whole relation


class Transitions:
    def __init__(self, order: Order, next_: Mapping[int, Bdd], steps: Bdd) -> None:
        """`next_` has a function for each bit of a position. Only the given steps are taken."""
        self._order, self._primed = order, {bit: order.primed[bit] for bit in next_}
        manager, parts = order.manager, [steps]
        last_use = dict.fromkeys((*next_, *order.support(steps)), 0)
        for bit in sorted(next_, key=manager.level, reverse=True):
            part = manager.variable(self._primed[bit]).equiv(next_[bit])
            is_small = parts[-1].node_count() + part.node_count() < _CLUSTER
            if is_small and (both := parts[-1] & part).node_count() < _CLUSTER:
                parts[-1] = both
            else:
                parts.append(part)
            last_use |= dict.fromkeys(order.support(next_[bit]), len(parts) - 1)
            order.note(parts)
        self._parts = parts
        self._done = [manager.variables(bit for bit in last_use if last_use[bit] == at) for at in range(len(parts))]

    def reached(self, start: Bdd) -> Bdd:
        manager = self._order.manager
        unprimed = manager.substitution({later: manager.variable(bit) for bit, later in self._primed.items()})
        reached = fresh = start
        while fresh.satisfiable():
            for part, done in zip(self._parts, self._done):
                fresh = bdd.exists_both(done, fresh, part)
                self._order.note([fresh, reached, *self._parts], visiting=fresh.node_count())
            fresh = unprimed(fresh) & ~reached
            reached |= fresh
        return reached

    def into(self, sources: Bdd) -> Callable[[Bdd], Bdd] | None:
        """A function that gives the steps from the sources into some positions. None if the relation is too large."""
        manager, whole = self._order.manager, sources
        for part in self._parts:
            whole &= part
            self._order.note([whole, *self._parts])
            if (size := whole.node_count()) > _WHOLE:
                return None
        primed = manager.substitution({bit: manager.variable(later) for bit, later in self._primed.items()})
        later_bits = manager.variables(self._primed.values())

        def steps_into(positions: Bdd) -> Bdd:
            steps = bdd.exists_both(later_bits, whole, primed(positions))
            self._order.note([whole, positions], visiting=size // 8)
            return steps

        return steps_into
