"""Decides when to sift a product's variables: when its diagrams have grown, and the work so far has earned it."""

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.bdd.sifting import Group, sifted
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

_EFFORT_PER_VISIT = 1.5
_FIRST_WORK = 500_000  # as much as it takes to load the compiled sifting
_EFFORT_PER_NODE, _EFFORT_PER_NODE_AND_GROUP = 4, 0.25  # of one sifting


class Reordering:
    def __init__(self, product: SymbolicProduct) -> None:
        self._product = product
        self._groups = _groups_of(product)
        self._work, self._due = 0.0, float(_FIRST_WORK)

    def note(self, visited: int, *functions: Bdd) -> None:
        """Of one step, with its diagrams. Quantifying makes few nodes, so the nodes that it `visited` count too."""
        product, manager = self._product, self._product.manager
        spend(_EFFORT_PER_VISIT * visited)
        self._work += manager.charge() + _EFFORT_PER_VISIT * visited
        if self._work < self._due:
            return
        roots = [*functions, *product.next.values()]
        price = (_EFFORT_PER_NODE + _EFFORT_PER_NODE_AND_GROUP * len(self._groups)) * sum(
            root.node_count() for root in roots
        )
        if self._work < price:
            self._due = min(price, 2 * self._work)
            return
        order, before, after = sifted(manager, self._groups, roots)
        if is_better := after < 0.8 * before:
            manager.live_nodes()
            manager.reorder(number for group in order for number in group)
        self._work, self._due = 0, self._work * (1.5 if is_better else 5)


def _groups_of(product: SymbolicProduct) -> list[Group]:
    """A state bit that only copies a neighbour stays beside it, so that a step remains a mere renaming."""
    copied = {
        bit: top[0]
        for bit, function in product.next.items()
        if function.node_count() <= 3 and (top := bdd.branches(function))
    }
    groups: list[Group] = []
    for group in product.layout.groups:
        if groups and (copied.get(groups[-1][-1]) in group or copied.get(group[0]) in groups[-1]):
            groups[-1] += group
        else:
            groups.append(group)
    return groups
