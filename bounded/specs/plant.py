"""A specification over input and output signals."""

from functools import cached_property

from attrs import frozen

from bounded.automata.alphabet import Alphabet
from bounded.base.files import AnyPath
from bounded.specs.objective import SYSTEM, Objective

SEMANTICS = ("mealy", "moore")


@frozen(eq=False, slots=False)
class Signals:
    objective: Objective
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    semantics: str = "mealy"
    source: str = "<text>"
    warnings: tuple[str, ...] = ()
    fixed_order: tuple[str, ...] | None = None  # of the BDD variables, where diagrams exist already

    @cached_property
    def order(self) -> tuple[str, ...]:
        """The signal of each BDD variable. Signals that stand together in the formula stay together."""
        if self.fixed_order is not None:
            return self.fixed_order
        return tuple(dict.fromkeys([*self.objective.propositions, *self.inputs, *self.outputs]))

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.order)}

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet.of_signals(self.order)

    @property
    def initial_names(self) -> list[str]:
        return ["start"]

    def signals_of(self, player: str) -> tuple[str, ...]:
        return self.outputs if player == SYSTEM else self.inputs

    def variables_of(self, player: str) -> list[int]:
        return [self.position[name] for name in self.signals_of(player)]

    def moves_first(self, player: str) -> bool:
        """Whether the player must choose a step's signals without seeing those of the other."""
        return (player == SYSTEM) == (self.semantics == "moore")

    def save(self, path: AnyPath) -> None:
        """Write the specification as an `.rltl` file."""
        from bounded.formats.spec_writer import save_spec

        save_spec(self, path)
