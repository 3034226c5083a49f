"""What the model checkers ask of a translator. They check each automaton against a tableau before they rely on it."""

from collections.abc import Mapping
from typing import Protocol

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Explorable
from bounded.logic.formula import Formula
from bounded.specs.arena import Arena
from bounded.verify.witness import Witness


class Supplier(Protocol):
    def automaton(self, formula: Formula, alphabet: Alphabet) -> Explorable:
        """A deterministic parity automaton, which is built only as far as it is asked."""

    def skeleton(self, shape: Formula, propositions: int) -> tuple[Automaton, Alphabet]:
        """The same in full, for one part of a symbolic product."""

    def faults(self, arena: Arena) -> Automaton:
        """Its colour is 1 at each fault."""

    def product(self, arena: Arena, player: str, properties: Mapping[int, Formula | Automaton]) -> Witness:
        """An automaton for each property, and the nodes of their product with the arena. It has no regions."""
