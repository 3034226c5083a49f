"""What the BDD variables on an automaton's edges mean."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.logic.formula import Formula


@frozen(eq=False)
class Alphabet:
    """A letter is a valuation of the first `width` variables. `atoms` says where a proposition holds."""

    width: int
    atoms: Mapping[str, Bdd]

    @staticmethod
    def of_signals(names: Sequence[str]) -> "Alphabet":
        """One variable per signal."""
        return Alphabet(len(names), {name: bdd.variable(index) for index, name in enumerate(names)})

    @staticmethod
    def of_labels(labels: Sequence[Iterable[str]]) -> "Alphabet":
        """Only these letters exist, numbered in binary. Spare numbers repeat the last letter."""
        width = max(len(labels) - 1, 0).bit_length()
        atoms: dict[str, Bdd] = {}
        spare = bdd.TRUE
        for number, label in enumerate(labels):
            code = bdd.cube({bit: bool(number >> bit & 1) for bit in range(width)})
            for name in label:
                bdd.add_to(atoms, name, spare if number == len(labels) - 1 else code)
            spare &= ~code
        return Alphabet(width, atoms)

    def bits_of(self, number: int) -> frozenset[int]:
        """The true variables of a numbered letter."""
        return frozenset(bit for bit in range(self.width) if number >> bit & 1)

    def guard(self, formula: Formula, known: dict[Formula, Bdd]) -> Bdd:
        """The letters that satisfy a propositional formula in negation normal form."""
        if formula not in known:
            parts = [self.guard(arg, known) for arg in formula.args]
            if formula.op == "atom":
                known[formula] = self.atoms.get(formula.name, bdd.FALSE)
            elif formula.op == "!":
                known[formula] = ~parts[0]
            else:
                known[formula] = bdd.all_of(parts) if formula.op in ("&", "true") else bdd.any_of(parts)
        return known[formula]
