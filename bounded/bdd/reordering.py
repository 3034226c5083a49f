"""The one policy for changing the order of a manager's variables.

Sifting is dear, and often gains nothing. So it is tried once the work since the last try has cost as much as it would,
which at most doubles the time; and while one diagram is built from many parts, before that can blow up.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from bounded.bdd import gradual
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.sifting import Group, sifted
from bounded.runtime.effort import spend

_FIRST_WORK = 1_000_000  # as much as it takes to load the compiled sifting
_EFFORT_PER_NODE, _EFFORT_PER_NODE_AND_GROUP = 4, 0.25  # of one sifting
_WORTH_A_NEW_ORDER = 0.8  # of the nodes are left, or fewer
_WORTH_PREPARING = 2_000  # nodes
_TRIAL_CACHE = 1 << 12


class Reordering:
    large = 20_000  # nodes, from which a diagram under construction is sifted

    def __init__(self, manager: Manager, groups: Sequence[Group], lasting: Collection[Bdd] = ()) -> None:
        """Each group of variables stays together. The `lasting` diagrams count at every step."""
        self.manager, self._groups, self._lasting = manager, groups, lasting
        self._work, self._due = 0.0, float(_FIRST_WORK)

    def note(
        self, functions: Collection[Bdd], visiting: float = 0, patience: float = 1, passing: Bdd | None = None
    ) -> None:
        """After a step, with the diagrams that matter. They are sifted once the work has cost `patience` times as
        much as that would. Quantifying makes few nodes, so the effort of `visiting` them counts too. A `passing`
        result is left out if it dwarfs the diagrams that it comes from: it shrinks with them, at far less cost."""
        self.count(visiting)
        self._work += self.manager.charge()
        if self._work < self._due:
            return
        nodes = sum(function.node_count() for function in (*functions, *self._lasting))
        if passing is not None and (more := passing.node_count()) < 2 * nodes:
            functions, nodes = [*functions, passing], nodes + more
        price = patience * (_EFFORT_PER_NODE + _EFFORT_PER_NODE_AND_GROUP * len(self._groups)) * nodes
        if self._work < price:
            self._due = min(price, 2 * self._work)
        else:
            self._work, self._due = 0, self._work * (1.5 if self.sift(functions) < _WORTH_A_NEW_ORDER else 5)

    def prepare(self, functions: Collection[Bdd]) -> None:
        """Before work that never sifts, unless its diagrams are small or the order has been looked at already."""
        if self._due == _FIRST_WORK and sum(function.node_count() for function in functions) > _WORTH_PREPARING:
            self.sift(functions)

    def include(self, numbers: Iterable[int]) -> None:
        """Variables that were declared later. Each moves alone."""
        known = {number for group in self._groups for number in group}
        self._groups = [*self._groups, *((number,) for number in numbers if number not in known)]

    def place(self, neighbours: Mapping[int, int]) -> None:
        """Puts each variable that was declared later right below the group of its neighbour."""
        manager = self.manager
        manager.variable(max(neighbours))
        ends = {number: max(map(manager.level, group)) for group in self._groups for number in group}
        levels = {number: ends[neighbour] + 0.5 for number, neighbour in neighbours.items()}
        manager.reorder(sorted(range(len(manager.names)), key=lambda number: levels.get(number, manager.level(number))))

    def count(self, effort: float) -> None:
        """Reports work that a better order would make less."""
        spend(effort)
        self._work += effort

    def settle(self) -> None:
        """No more sifting after steps, which a trial that is soon thrown away does not deserve."""
        self._due = math.inf

    def sift(self, functions: Collection[Bdd], worth: float = _WORTH_A_NEW_ORDER) -> float:
        """Gives the share of their nodes that the best order leaves, and takes that order if it is below `worth`."""
        order, before, after = sifted(self.manager, self._groups, [*functions, *self._lasting])
        if after < worth * before:
            self.manager.reorder([number for group in order for number in group])
        return after / before if before else 1

    def all_of(self, parts: Iterable[Bdd]) -> Bdd:
        return gradual.junction(self.manager, True, parts, self._watch)

    def any_of(self, parts: Iterable[Bdd]) -> Bdd:
        return gradual.junction(self.manager, False, parts, self._watch)

    def _watch(self, size: int, functions: list[Bdd]) -> None:
        """Any gain is taken here, since the parts to come multiply it."""
        if size > self.large:
            growth = 2 if self.sift(functions, worth=1) < 0.5 else 4
            self.large = max(self.large, growth * functions[0].node_count())


def try_order(manager: Manager, first: Sequence[int], functions: Sequence[Bdd]) -> bool:
    """Brings these variables to the top, if that at least halves the diagrams. It is tried on a copy."""
    order = [*first, *sorted(set(range(len(manager.names))).difference(first), key=manager.level)]
    half = sum(function.node_count() for function in functions) // 2
    copies = Manager(manager.names, manager.memory, _TRIAL_CACHE, order).copies_within(functions, half)
    if halves := copies is not None and sum(copy.node_count() for copy in copies) <= half:
        manager.reorder(order)
    return halves
