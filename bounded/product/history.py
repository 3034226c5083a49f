"""Reads bounded formulas without an automaton: one that looks d steps ahead is read d steps late, from a history
of the letter's bits that all formulas share. The next value of a state bit needs no waiting if the letter decides it.
"""

import functools
import itertools
from collections.abc import Callable

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.logic.bounds import opened, require_short
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant

Needs = tuple[int, ...]  # for the present step and each later one, a mask of the bits that are read there


class LookAhead:
    """Of bounded formulas."""

    def __init__(self, plant: BooleanPlant) -> None:
        self._plant, self._width = plant, len(plant.order)
        self.needs, self.length = functools.cache(self._needs), functools.cache(self._length)
        self.reads = {bit: bdd.support(function) for bit, function in plant.motion.next_state.items()}
        self._foreseen = sum(1 << bit for bit, read in self.reads.items() if all(n < self._width for n in read))

    def _needs(self, formula: Formula) -> Needs:
        if formula.op == "atom":
            function, primes = self._plant.meaning(formula.name)
            masks = [0] * (primes + 1)
            for number in bdd.support(function):
                masks[number // self._width] |= 1 << number % self._width
            return tuple(masks)
        if formula.op == "X":
            return (0, *self.needs(formula.args[0]))
        if formula.steps:
            require_short(formula)
            masks, inner = [0] * self.length(formula), self.needs(formula.args[0])
            for ahead in range(formula.steps.first, formula.steps.last + 1):
                for step, mask in enumerate(inner, ahead):
                    masks[step] |= mask
            return tuple(masks)
        return joined([self.needs(arg) for arg in formula.args])

    def _length(self, formula: Formula) -> int:
        """That of its needs, which may be too long to list."""
        if not formula.longest:
            return len(self.needs(formula))
        return max(map(self.length, formula.args)) + (formula.steps.last if formula.steps else formula.op == "X")

    def delay(self, needs: Needs) -> int:
        return 0 if len(needs) == 2 and not needs[1] & ~self._foreseen else len(needs) - 1


def joined(needs: list[Needs]) -> Needs:
    spend(len(needs))
    return tuple(functools.reduce(int.__or__, masks) for masks in itertools.zip_longest((0,), *needs, fillvalue=0))


class Reader:
    """`bit_at(bit, age)` is the value that many steps ago; the age -1 is the next step."""

    def __init__(
        self,
        plant: BooleanPlant,
        manager: Manager,
        bit_at: Callable[[int, int], Bdd],
        reordering: Reordering | None = None,
    ) -> None:
        self._plant, self._manager, self._joining, self._bit_at = plant, manager, reordering or manager, bit_at
        self.held = functools.cache(self._held)

    def _held(self, formula: Formula, age: int) -> Bdd:
        """Whether the formula held that many steps ago."""
        manager, width = self._manager, len(self._plant.order)
        if formula.op == "atom":
            function = self._plant.meaning(formula.name).function
            return manager.composed([function], lambda number: self._bit_at(number % width, age - number // width))[0]
        op, operands = opened(formula)
        args = [self.held(arg, age - ahead) for arg, ahead in operands]
        if op == "!":
            return ~args[0]
        if formula.op == "X":
            return args[0]
        return self._joining.all_of(args) if op in ("&", "true") else self._joining.any_of(args)
