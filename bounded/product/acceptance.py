"""Turns verdicts into Emerson-Lei conditions: diagrams over marks, which are sets of steps, and over *traps*.

A trap is a set of positions that no play leaves. Many flags that stand together make one trap if they all push the
verdict the same way. Otherwise they make one mark, which is right since every flag is constant in the end.
"""

import functools
from collections.abc import Callable

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.logic.formula import FALSE, TRUE, Formula, subformulas
from bounded.product.watches import FLAG, meaning_of

_MEMORY = 64 << 20
_MOST_MIXED = 2  # combinations of flags that push both ways, side by side, for which traps are still cheaper


class Acceptance:
    """A condition's variable says that a mark recurs, or that a trap is reached."""

    def __init__(self, product: Manager, flag: Callable[[int], Bdd], mark: Callable[[int], Bdd]) -> None:
        self.manager = Manager(memory=_MEMORY, cache=1 << 14)
        self.marks: dict[int, Bdd] = {}
        self.traps: dict[int, Bdd] = {}
        self._product, self._flag, self._mark = product, flag, mark
        self.condition = functools.cache(self._condition)

    def _variable(self, kind: dict[int, Bdd], meaning: Bdd) -> Bdd:
        number = self.manager.number((kind is self.marks, meaning))
        kind[number] = meaning
        return self.manager.variable(number)

    def recurs(self, steps: Bdd) -> Bdd:
        """The condition that a play takes such steps again and again."""
        if steps.valid() or not steps.satisfiable():
            return self.manager.constant(steps.valid())
        return self._variable(self.marks, steps)

    def _condition(self, verdict: Formula) -> Bdd:
        if verdict in (TRUE, FALSE):
            return self.manager.constant(verdict is TRUE)
        if len(directions := _directions(verdict)) == 1:
            return self._trap(self._status(verdict), *directions)
        if verdict.op == "!":
            return ~self.condition(verdict.args[0])
        if verdict.op == "atom":
            return self._variable(self.marks, self._mark(meaning_of(verdict)[1]))
        groups: dict[frozenset[bool], list[Formula]] = {}
        for arg in verdict.args:
            groups.setdefault(_directions(arg), []).append(arg)
        parts = []
        for directions, args in groups.items():
            if len(directions) == 1:
                parts.append(self._trap(self._junction(verdict.op, args), *directions))
            elif directions and len(args) > _MOST_MIXED:
                parts.append(self._variable(self.marks, self._junction(verdict.op, args)))
            else:
                parts += map(self.condition, args)
        return self.manager.all_of(parts) if verdict.op == "&" else self.manager.any_of(parts)

    def _trap(self, status: Bdd, rises: bool) -> Bdd:
        return self._variable(self.traps, status) if rises else ~self._variable(self.traps, ~status)

    def _status(self, verdict: Formula) -> Bdd:
        """The positions at which a verdict on flags alone would hold, if no more were set."""
        if verdict.op == "atom":
            return self._flag(meaning_of(verdict)[1])
        return ~self._status(verdict.args[0]) if verdict.op == "!" else self._junction(verdict.op, list(verdict.args))

    def _junction(self, op: str, args: list[Formula]) -> Bdd:
        return (self._product.all_of if op == "&" else self._product.any_of)(map(self._status, args))


@functools.lru_cache(8)
def pairs_in(verdict: Formula) -> int:
    """As in a Streett or Rabin condition: the least parts with a mark that helps and one that harms."""
    signs: dict[Formula, set[bool]] = {}
    pairs = 0
    for part in subformulas(verdict):
        if part.op == "atom":
            signs[part] = set() if meaning_of(part)[0] == FLAG else {True}
        else:
            signs[part] = {sign != (part.op == "!") for arg in part.args for sign in signs[arg]}
            pairs += len(signs[part]) == 2 and all(len(signs[arg]) < 2 for arg in part.args)
    return pairs


def _directions(verdict: Formula) -> frozenset[bool]:
    """Whether setting a flag can make the verdict true, and false. Neither, if it has marks."""
    parts = subformulas(verdict)
    if any(part.op == "atom" and meaning_of(part)[0] != FLAG for part in parts):
        return frozenset()
    literals = (arg for part in parts if part.op in "&|" for arg in part.args)
    return frozenset(part.op == "atom" for part in (verdict, *literals) if part.op in ("atom", "!"))
