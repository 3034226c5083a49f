"""Finds a good variable order by Rudell's sifting: each group of variables in turn is moved through the order, and
left where the diagrams were smallest.

OxiDD can swap levels but cannot sift. Each swap clears its cache and touches all live diagrams, so the sifting is
done on a copy of the few diagrams that matter, in a manager with a tiny cache.
"""

from collections import Counter
from collections.abc import Sequence

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.manager import Manager
from bounded.runtime.effort import spend

Group = tuple[int, ...]

_GROWTH = 1.25  # at which a move in one direction is given up
_CACHE = 1 << 4
_EFFORT_PER_SWAP = 30


def sifted(manager: Manager, groups: Sequence[Group], functions: Sequence[Bdd]) -> tuple[list[Group], int, int]:
    """The groups, which hold all variables, in a new order; and the number of nodes before and after."""
    table = bdd.DecisionTable()
    roots = [table.number(function) for function in functions]
    spend(8 * len(table.decisions))
    weight = Counter(number for number, _, _ in table.decisions)
    order = sorted(groups, key=lambda group: manager.level(group[0]))
    moving = [group for group in order if any(weight[number] for number in group)]
    # The copy has only the variables that occur, numbered from the top.
    own = {number: index for index, number in enumerate(n for group in moving for n in group if weight[n])}
    copy = Manager(own, manager.memory, _CACHE)
    kept = copy.rebuild((own[number], low, high) for number, low, high in table.decisions)
    kept = [kept[root] for root in roots]
    sifter = _Sifter(copy, [tuple(own[number] for number in group if weight[number]) for group in moving])
    original = dict(zip(sifter.order, moving))
    before = sifter.size
    for group in sorted(sifter.order, key=lambda group: -sum(weight[number] for number in original[group])):
        sifter.sift(group)
    places = iter(original[group] for group in sifter.order)
    still = set(order) - set(moving)
    return [group if group in still else next(places) for group in order], before, sifter.size


class _Sifter:
    def __init__(self, manager: Manager, order: list[Group]) -> None:
        self._manager, self.order = manager, order
        self.size = manager.live_nodes()

    def sift(self, group: Group) -> None:
        start = best = self.order.index(group)
        least, last = self.size, len(self.order) - 1
        down, up = range(start + 1, last + 1), range(start - 1, -1, -1)
        for places in (down, up) if start > last / 2 else (up, down):
            for place in places:
                self._move(group, place)
                if self.size < least:
                    best, least = place, self.size
                elif self.size > _GROWTH * least:
                    break
        self._move(group, best)

    def _move(self, group: Group, place: int) -> None:
        distance = abs(self.order.index(group) - place)
        if distance:
            self.order.remove(group)
            self.order.insert(place, group)
            self._manager.reorder([number for each in self.order for number in each])
            self.size = self._manager.live_nodes()
            spend(_EFFORT_PER_SWAP + distance * self.size / len(self.order) / 2)
