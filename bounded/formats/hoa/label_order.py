"""Combines the parts of labels, and reorders the variables before a label blows up.

A file may list all inputs before all outputs, and then compare them bit by bit. Its labels mention related signals
together, so the order of mention is the one to try. Files whose labels stay small keep their own order.
"""

from collections.abc import Callable, Iterator

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import try_order
from bounded.runtime.effort import spend

Mention = str | int  # an alias or a variable

_FIRST_LIMIT = 100_000  # for the product of two sizes, which bounds that of their combination


class LabelOrder:
    def __init__(self, manager: Manager) -> None:
        self._manager, self._limit = manager, _FIRST_LIMIT
        self._mentions: list[Mention] = []  # of the label that is being read
        self._aliases: dict[str, list[Mention]] = {}

    def begin(self, alias: str | None) -> None:
        self._mentions = []
        if alias is not None:
            self._aliases[alias] = self._mentions

    def mention(self, name: Mention) -> None:
        self._mentions.append(name)

    def all_of(self, parts: list[Bdd]) -> Bdd:
        return self._fold(Bdd.__and__, parts)

    def any_of(self, parts: list[Bdd]) -> Bdd:
        return self._fold(Bdd.__or__, parts)

    def _fold(self, combine: Callable[[Bdd, Bdd], Bdd], parts: list[Bdd]) -> Bdd:
        while len(parts) > 1:
            spend(len(parts))
            sizes = [part.node_count() for part in parts]
            if (bound := max(map(int.__mul__, sizes[::2], sizes[1::2]))) > self._limit:
                mentioned = list(dict.fromkeys(self._variables()))
                self._limit = _FIRST_LIMIT if try_order(self._manager, mentioned, parts) else 4 * bound
            parts = [*map(combine, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
        return parts[0]

    def _variables(self) -> Iterator[int]:
        todo, seen = self._mentions[::-1], set[str]()
        while todo:
            if isinstance(name := todo.pop(), int):
                yield name
            elif name not in seen:
                seen.add(name)
                todo += reversed(self._aliases[name])
