"""Model checks machines against a formula, or against the automaton that a game comes with. No game is solved."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from bounded.automata.automaton import Automaton, Explorable
from bounded.automata.translator import Translation
from bounded.games.solving import reachable_positions
from bounded.games.translation import arena_automaton, given_automaton
from bounded.logic.formula import Formula
from bounded.machines.diagram import DiagramMachine
from bounded.machines.table import TableMachine
from bounded.runtime import effort
from bounded.specs.arena import Arena
from bounded.specs.spec import Spec
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample, rejected_play
from bounded.verify.explicit.rebuild import build_product
from bounded.verify.symbolic.translation import all_plays_satisfy
from bounded.verify.witness import Witness

_FIRST_ALLOWANCE = 200_000


class Property(ABC):
    @abstractmethod
    def violation(self, machine: Any, reason: str = "") -> Counterexample | None:
        """A play of the machine without the property."""

    @abstractmethod
    def holds_from(self, machine: Any) -> list[bool]:
        """By initial vertex, whether all plays of the machine have it."""


class _OfArena(Property):
    def __init__(self, arena: Arena, player: str, automaton: Automaton) -> None:
        self._product = build_product(
            arena, Witness(player, {1: automaton}, reachable_positions(arena, player, {1: automaton}), {}, {})
        )

    def violation(self, machine: TableMachine, reason: str = "") -> Counterexample | None:
        loop = ClosedLoop.on(self._product, machine)
        return loop.losing_play(loop.roots, self._product.colours[1][loop.runs.node], reason)

    def holds_from(self, machine: TableMachine) -> list[bool]:
        return list(map(bool, ClosedLoop.on(self._product, machine).enforced()))


class _OfPlant(Property):
    """The automaton is built only as far as a machine leads."""

    def __init__(self, spec: Spec, formula: Formula, given: Automaton | None) -> None:
        self._spec, self._formula, self._given = spec, formula, given

    @cached_property
    def _automaton(self) -> Explorable:
        return self._given or Translation(self._formula, self._spec.alphabet)

    def violation(self, machine: DiagramMachine, reason: str = "") -> Counterexample | None:
        return rejected_play(self._automaton, machine, reason)

    def holds_from(self, machine: DiagramMachine) -> list[bool]:
        """A deterministic automaton suits machines with many states, and the symbolic tableau wide formulas."""

        def by_automaton() -> list[bool]:
            return [self.violation(machine) is None]

        def by_tableau() -> list[bool]:
            return [all_plays_satisfy(machine, self._formula)]

        if self._given:
            return by_automaton()
        allowance = _FIRST_ALLOWANCE
        while not (verdict := effort.within(allowance, by_tableau) or effort.within(allowance, by_automaton)):
            allowance *= 4
        return verdict


def property_of(spec: Spec, player: str, formula: Formula, given: Automaton | None = None) -> Property:
    """Of a formula in plain LTL, unless its automaton is `given`."""
    if isinstance(spec, Arena):
        return _OfArena(spec, player, given or arena_automaton(spec, formula))
    return _OfPlant(spec, formula, given)


def threshold_of(spec: Spec, player: str, rank: int) -> Property:
    return property_of(spec, player, spec.objective.threshold(rank, player), given_automaton(spec, player))
