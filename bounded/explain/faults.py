"""Which letters of a plant break an assumption at once, given the letters before."""

import functools
import operator
from collections.abc import Callable, Sequence

from bounded.bdd.operations import Bdd, holds
from bounded.logic.bounds import opened, unfolded
from bounded.logic.formula import Formula, conjuncts, make
from bounded.logic.invariants import Invariant, invariants_among
from bounded.specs.boolean_plant import BooleanPlant

Letters = Sequence[frozenset[int]]

_CONNECTIVES: dict[str, Callable[..., Bdd]] = {
    "!": operator.invert,
    "->": Bdd.imp,
    "<->": Bdd.equiv,
    "xor": operator.xor,
}


class Faults:
    def __init__(self, plant: BooleanPlant) -> None:
        self._plant, objective = plant, plant.objective
        self.invariants = objective.invariants
        by_step = (part for assumption in objective.assumptions for part in conjuncts(unfolded(assumption)))
        self._initial = invariants_among((make("G", part) for part in by_step), objective.plain)

    def after(self, past: Letters) -> Bdd:
        """The letters that would be a fault."""
        return self._plant.manager.any_of(self._failing(each, past) for each in self.invariants)

    def false_starts(self, past: Letters) -> Bdd:
        """The letters that break an assumption about the first steps. That is no fault, since it cannot be repeated."""
        due = (each for each in self._initial if each.depth == len(past))
        return self._plant.manager.any_of(self._failing(each, past) for each in due)

    def broken_by(self, letter: frozenset[int], past: Letters) -> list[Formula]:
        return [each.written for each in self.invariants if holds(self._failing(each, past), letter)]

    def _failing(self, invariant: Invariant, past: Letters) -> Bdd:
        manager, atoms = self._plant.manager, self._plant.alphabet.atoms

        @functools.cache
        def truth(part: Formula, step: int) -> Bdd:
            if part.op == "atom":
                function = atoms.get(part.name, manager.false)
                return function if step == len(past) else manager.constant(holds(function, past[step]))
            op, operands = opened(part)
            args = [truth(arg, step + ahead) for arg, ahead in operands]
            if op in _CONNECTIVES:
                return _CONNECTIVES[op](*args)
            return manager.any_of(args) if op in ("|", "false") else manager.all_of(args)

        return ~truth(invariant.body, len(past) - invariant.depth) if len(past) >= invariant.depth else manager.false
