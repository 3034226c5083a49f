"""What the BDD variables on an automaton's edges mean."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized

from attrs import frozen

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula


@frozen(eq=False)
class Alphabet:
    """A letter is a valuation of the manager's first `width` variables. `atoms` says where a proposition holds."""

    manager: Manager
    width: int
    atoms: Mapping[str, Bdd]

    @staticmethod
    def of_signals(names: Sequence[str], manager: Manager | None = None) -> "Alphabet":
        """One variable per signal."""
        manager = manager or Manager(names)
        return Alphabet(manager, len(names), {name: manager.named(name) for name in names})

    @staticmethod
    def of_labels(labels: Sequence[Iterable[str]], manager: Manager) -> "Alphabet":
        """Only these letters exist, numbered in binary. Spare numbers repeat the last letter."""
        width = _bits_for(labels)
        atoms: dict[str, Bdd] = {}
        spare = manager.true
        for number, label in enumerate(labels):
            code = manager.cube({bit: bool(number >> bit & 1) for bit in range(width)})
            for name in label:
                bdd.add_to(atoms, name, spare if number == len(labels) - 1 else code)
            spare &= ~code
        return Alphabet(manager, width, atoms)

    def bits_of(self, number: int) -> frozenset[int]:
        """The true variables of a numbered letter."""
        return frozenset(bit for bit in range(self.width) if number >> bit & 1)

    def reading(self, letter: frozenset[int]) -> Callable[[str], bool]:
        """Which propositions hold, given the true variables."""
        return lambda name: name in self.atoms and bdd.holds(self.atoms[name], letter)

    def guard(self, formula: Formula, known: dict[Formula, Bdd]) -> Bdd:
        """The letters that satisfy a propositional formula in negation normal form."""
        if formula not in known:
            parts = [self.guard(arg, known) for arg in formula.args]
            if formula.op == "atom":
                known[formula] = self.atoms.get(formula.name, self.manager.false)
            elif formula.op == "!":
                known[formula] = ~parts[0]
            else:
                known[formula] = (
                    self.manager.all_of(parts) if formula.op in ("&", "true") else self.manager.any_of(parts)
                )
        return known[formula]


def _bits_for(labels: Sized) -> int:
    return max(len(labels) - 1, 0).bit_length()


def manager_for_labels(labels: Sized) -> Manager:
    """An arena's diagrams have few variables, so a small cache will do."""
    return Manager((("label bit", bit) for bit in range(_bits_for(labels))), cache=1 << 15)
