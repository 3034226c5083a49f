"""Model checks machines against a formula, or against the automaton that a game comes with. No game is solved."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

from bounded.automata.automaton import Automaton, Explorable
from bounded.automata.translator import Translation
from bounded.bdd import operations as bdd
from bounded.explain.symbolic_checks import Ranking, SymbolicProperty
from bounded.games.solving import reachable_positions
from bounded.games.translation import arena_automaton, given_automaton
from bounded.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    replace_atoms,
    width_of,
)
from bounded.logic.nnf import Normaliser
from bounded.machines.diagram import DiagramMachine
from bounded.machines.table import TableMachine
from bounded.runtime import effort
from bounded.runtime.races import first_to_finish
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample, rejected_play
from bounded.verify.explicit.rebuild import build_product
from bounded.verify.symbolic.translation import all_plays_satisfy
from bounded.verify.witness import Witness

_WIDE_TABLEAU = 24  # temporal parts
_VERY_WIDE = 200
_MANY_STATES = 50
_EASY_TRANSLATION, _FOR_EACH_PART = 400_000, 500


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
    """A deterministic automaton, built only as far as the machine leads, suits machines with many states. The tableau
    suits deeply nested formulas, and the symbolic product wide ones and large plants."""

    def __init__(self, plant: BooleanPlant, player: str, meaning: Formula | Automaton, ranking: Ranking) -> None:
        self._plant, self._player, self._meaning, self._ranking = plant, player, meaning, ranking
        self._is_symbolic = player == SYSTEM or not plant.has_physics
        self._is_explicit = (plant.is_surely_listable and ranking is None) or not self._is_symbolic

    @cached_property
    def _formula(self) -> Formula | None:
        return self._plant.objective.plain(self._meaning) if isinstance(self._meaning, Formula) else None

    @cached_property
    def _automaton(self) -> Explorable:
        return Translation(self._formula, self._plant.alphabet) if self._formula else cast(Automaton, self._meaning)

    @cached_property
    def _symbolic(self) -> SymbolicProperty:
        return SymbolicProperty(self._plant, self._player, self._meaning, self._ranking)

    def violation(self, machine: DiagramMachine, reason: str = "") -> Counterexample | None:
        ways = [lambda: rejected_play(self._automaton, machine, reason)] * self._lists(machine)
        return first_to_finish(ways + [lambda: self._symbolic.violation(machine, reason)] * self._is_symbolic)

    def holds_from(self, machine: DiagramMachine) -> list[bool]:
        if simpler := self._with_constant_outputs(machine):
            return _OfPlant(self._plant, self._player, simpler, self._ranking).holds_from(machine)
        if self._is_very_wide and self._is_symbolic and not self._needs_tableau:
            return [self._symbolic.holds(machine)]
        ways: list[Callable[[], bool]] = []
        if self._lists(machine):
            ways.append(lambda: rejected_play(self._automaton, machine, "") is None)
        ways += [lambda: self._symbolic.holds(machine)] * self._is_symbolic
        if self._is_explicit and (formula := self._formula) and self._needs_tableau:
            ways.insert(0, lambda: all_plays_satisfy(machine, formula))
        return [first_to_finish(ways)]

    def _lists(self, machine: DiagramMachine) -> bool:
        return self._is_explicit or (self._plant.is_surely_listable and machine.states > _MANY_STATES)

    @cached_property
    def _width(self) -> int:
        return width_of(self._formula) if self._formula else 0

    @property
    def _is_very_wide(self) -> bool:
        return self._width > _VERY_WIDE

    def _with_constant_outputs(self, machine: DiagramMachine) -> Formula | None:
        """A wide formula, if the signals that the machine never changes make it much narrower."""
        if not self._formula or self._width <= _WIDE_TABLEAU or self._plant.has_physics:
            return None
        values = bdd.fixed_values(machine.manager.any_of(machine.emit))
        constants = {
            self._plant.order[bit]: TRUE if value else FALSE for bit, value in values.items() if value is not None
        }
        simpler = Normaliser()(replace_atoms(self._formula, constants)) if constants else self._formula
        return simpler if 2 * width_of(simpler) < self._width else None

    @cached_property
    def _needs_tableau(self) -> bool:
        """A wide one is slow, so that is only for formulas whose parts are hard to translate."""
        if self._width <= _WIDE_TABLEAU or not self._is_symbolic:
            return True
        return effort.within(_EASY_TRANSLATION + _FOR_EACH_PART * self._width, lambda: self._symbolic) is None


def property_of(
    spec: Spec, player: str, formula: Formula, given: Automaton | None = None, ranking: Ranking = None
) -> Property:
    """Of a formula in plain LTL, unless its automaton is `given`."""
    if isinstance(spec, Arena):
        return _OfArena(spec, player, given or arena_automaton(spec, formula))
    return _OfPlant(cast(BooleanPlant, spec), player, given or formula, ranking)


def threshold_of(spec: Spec, player: str, rank: int, ranking: Ranking = None) -> Property:
    formula = spec.objective.unexpanded.threshold(rank, player)
    return property_of(spec, player, formula, given_automaton(spec, player), ranking)
