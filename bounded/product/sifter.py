"""Combines the diagrams of a product under construction, and sifts its variables before they blow up."""

from collections.abc import Iterable, Sequence

from bounded.base.bdd import Bdd
from bounded.base.manager import Manager
from bounded.base.sifting import Group, sifted
from bounded.runtime.effort import spend

_SMALL = 100  # nodes; two such diagrams can be combined without a second thought
_FIRST_LIMIT = 20_000


class Sifter:
    def __init__(self, manager: Manager, groups: Sequence[Group]) -> None:
        self._manager, self._groups, self._limit = manager, groups, _FIRST_LIMIT

    def any_of(self, parts: Iterable[Bdd]) -> Bdd:
        return self._fold(False, list(parts))

    def all_of(self, parts: Iterable[Bdd]) -> Bdd:
        return self._fold(True, list(parts))

    def _fold(self, is_conjunction: bool, parts: list[Bdd]) -> Bdd:
        """In pairs while the parts are small, and then one by one, so that no single step can square the size."""
        combine = Bdd.__and__ if is_conjunction else Bdd.__or__
        while len(parts) > 1 and max(map(Bdd.node_count, parts)) <= _SMALL:
            spend(3 * len(parts))
            parts = [*map(combine, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
        total = self._manager.constant(is_conjunction)
        for index, part in enumerate(parts):
            total = combine(total, part)
            spend((size := total.node_count()) / 2)
            if size > self._limit:
                self._sift([total, *parts[index + 1 :]])
                self._limit = max(self._limit, (2 if total.node_count() < size / 2 else 4) * total.node_count())
        return total

    def _sift(self, functions: list[Bdd]) -> None:
        order, before, after = sifted(self._manager, self._groups, functions)
        if after < before:
            self._manager.live_nodes()
            self._manager.reorder(number for group in order for number in group)
