"""Combines the diagrams of a product under construction, and sifts its variables before they blow up."""

from collections.abc import Iterable, Sequence

from bounded.bdd import gradual
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.sifting import Group, sifted

_FIRST_LIMIT = 20_000  # nodes


class Sifter:
    def __init__(self, manager: Manager, groups: Sequence[Group]) -> None:
        self._manager, self._groups, self._limit = manager, groups, _FIRST_LIMIT

    def any_of(self, parts: Iterable[Bdd]) -> Bdd:
        return gradual.junction(self._manager, False, parts, self._watch)

    def all_of(self, parts: Iterable[Bdd]) -> Bdd:
        return gradual.junction(self._manager, True, parts, self._watch)

    def _watch(self, size: int, functions: list[Bdd]) -> None:
        if size > self._limit:
            order, before, after = sifted(self._manager, self._groups, functions)
            if after < before:
                self._manager.live_nodes()
                self._manager.reorder(number for group in order for number in group)
            self._limit = max(self._limit, (2 if 2 * after < before else 4) * functions[0].node_count())
