"""Model checks the machines and circuits of a plant, or of signals.

There are three ways, which race where several may suit. A tableau suits deeply nested formulas, and wide ones if it
takes their conjuncts one by one; a deterministic automaton, built only as far as the machine leads, suits machines with
many states; and the symbolic product suits wide formulas, large plants and circuits.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from attrs import evolve

from bounded.automata.automaton import Automaton, Explorable
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import FALSE, TRUE, Formula, replace_atoms, width_of
from bounded.logic.nnf import Normaliser
from bounded.logic.parts import demands_of
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.runtime.races import race
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import LTL, SYSTEM, TRANSIENT
from bounded.verify.model_checker import ModelChecker, Property
from bounded.verify.symbolic.skeletons import check_skeleton
from bounded.verify.symbolic.translation import ExploredAutomaton, all_plays_satisfy
from bounded.verify.witness import Rejected, confirming

if TYPE_CHECKING:
    from bounded.product.product import SymbolicProduct
    from bounded.verify.explicit.closed_loop import Counterexample
    from bounded.verify.supplier import Supplier
    from bounded.verify.symbolic.closed_loop import PlantMachine, SymbolicLoop

_WIDE_TABLEAU, _VERY_WIDE = 24, 200  # temporal parts
_MANY_STATES = 50
_COUNTING = 3_000_000  # effort
_HEAD_START, _EASY_TRANSLATION, _FOR_EACH_PART = 200_000, 400_000, 500  # effort


class PlantChecker(ModelChecker):
    spec: BooleanPlant

    def __init__(self, spec: BooleanPlant, player: str, supplier: Supplier) -> None:
        super().__init__(spec, player, supplier)
        self.ranking: Sequence[int] | None = None
        self._skeleton = functools.cache(self._checked_skeleton)
        self._hopeful = functools.cache(self._assumed)

    def adopt_order(self, ranking: Sequence[int]) -> None:
        self.ranking = ranking
        self.property_of.cache_clear()
        self._hopeful.cache_clear()

    def product(self, properties: Sequence[Formula | Automaton], with_faults: bool = False) -> SymbolicProduct:
        from bounded.product.product import SymbolicProduct
        from bounded.verify.symbolic.counters import check_counters

        # The robust reading of a TLSF file does not know all that it assumes.
        plant = self.spec.changed(objective=self.spec.objective.under(LTL)) if with_faults else self.spec
        product = SymbolicProduct(plant, self.player, properties, self._skeleton, with_faults, self.ranking)
        with confirming("a counter"):
            check_counters(product)
        return product

    def _checked_skeleton(self, shape: Formula, propositions: int) -> Automaton:
        automaton, alphabet = self._supplier.skeleton(shape, propositions)
        with confirming("an automaton"):
            check_skeleton(shape, automaton, alphabet)
        return automaton

    def _property_of(self, meaning: Formula | Automaton) -> Property:
        return _PlantProperty(self, self._supplier, meaning)

    def _finite_margins(self, machine: PlantMachine) -> list[int]:
        from bounded.product.product import thresholds_of
        from bounded.verify.symbolic.closed_loop import SymbolicLoop

        transient = thresholds_of(self.spec, SYSTEM, [self.spec.objective.rank_of(TRANSIENT)])
        product = self.product(transient, with_faults=True)
        return [SymbolicLoop.closing(product, machine).margin(product.conditions[0])]

    def spoiled(self, machine: PlantMachine, assumptions: Sequence[Formula], after_faults: bool = False) -> list[bool]:
        from bounded.verify.symbolic.closed_loop import SymbolicLoop

        product, possible = self._hopeful(tuple(assumptions))
        loop, leading = SymbolicLoop.closing(product, machine), product.manager.true if after_faults else ~product.fault
        return [loop.spoils(condition, steps, leading) for condition, steps in zip(product.conditions, possible)]

    def is_satisfiable(self, formula: Formula) -> bool:
        product, (possible,) = self._hopeful((formula,))
        return product.meet(product.start, possible)

    def with_states_counted(self, circuit: CircuitMachine) -> CircuitMachine:
        """Unless that is hard, or the circuit has a flaw that any check of it will show."""

        from bounded.product.product import SymbolicProduct
        from bounded.verify.symbolic.latches import LatchedProduct

        def count() -> int:
            loop = LatchedProduct(SymbolicProduct(self.spec, self.player, [], self._skeleton), circuit)
            variables = len(loop.manager.names)
            return int(loop.latch_values().sat_count(variables)) >> variables - len(loop.latches)

        try:
            return evolve(circuit, counted=circuit.counted or effort.within(_COUNTING, count))
        except (MemoryError, Rejected):
            return circuit

    def _assumed(self, assumptions: tuple[Formula, ...]) -> tuple[SymbolicProduct, list[Bdd]]:
        from bounded.verify.symbolic.closed_loop import hopeful_steps

        product = self.product(assumptions, with_faults=True)
        return product, [hopeful_steps(product, condition) for condition in product.conditions]


class _PlantProperty(Property):
    def __init__(self, checker: PlantChecker, supplier: Supplier, meaning: Formula | Automaton) -> None:
        self._checker, self._supplier, self._meaning = checker, supplier, meaning
        self._plant = plant = checker.spec
        self._formula = plant.objective.plain(meaning) if isinstance(meaning, Formula) else None
        self._width = width_of(self._formula) if self._formula else 0
        self._has_product = checker.player == SYSTEM or not plant.has_physics
        self._is_over_signals = plant.is_surely_listable and not plant.has_physics
        self._favours_listing = (plant.is_surely_listable and checker.ranking is None) or not self._has_product

    def holds_from(self, machine: PlantMachine) -> list[bool]:
        def by_product() -> bool:
            return self._loop(machine).keeps(self._product.conditions[0])

        if not isinstance(machine, DiagramMachine):
            return [by_product()]
        if simpler := self._with_constant_outputs(machine):
            return self._checker.property_of(simpler).holds_from(machine)
        if self._width > _VERY_WIDE and not self._needs_tableau:
            return [by_product()]
        ways: list[Callable[[], bool]] = []
        if self._favours_listing and self._formula and self._needs_tableau:
            ways.append(partial(all_plays_satisfy, machine, self._formula))
        if self._favours_listing or (self._plant.is_surely_listable and machine.states > _MANY_STATES):
            ways.append(lambda: self._rejected_play(machine, "") is None)
        if self._formula and self._width > _WIDE_TABLEAU and machine.states <= _MANY_STATES and self._is_over_signals:
            ways.append(partial(self._meets_each_demand, machine, self._formula))
        return [race(*ways, *[by_product] * self._has_product, head_start=_HEAD_START)]

    @staticmethod
    def _meets_each_demand(machine: DiagramMachine, formula: Formula) -> bool:
        return all(all_plays_satisfy(machine, demand) for demand in demands_of(Normaliser()(formula)))

    def violation(self, machine: PlantMachine, reason: str = "") -> Counterexample | None:
        def by_product() -> Counterexample | None:
            return self._loop(machine).violation(self._product.conditions[0], reason)

        if not isinstance(machine, DiagramMachine) or not (self._plant.is_surely_listable or self._favours_listing):
            return by_product()
        by_automaton = partial(self._rejected_play, machine, reason)
        return race(by_automaton, *[by_product] * self._has_product, head_start=_HEAD_START)

    @cached_property
    def _product(self) -> SymbolicProduct:
        return self._checker.product([self._meaning])

    def _loop(self, machine: PlantMachine) -> SymbolicLoop:
        from bounded.verify.symbolic.closed_loop import SymbolicLoop

        return SymbolicLoop.closing(self._product, machine, self._product.conditions[0])

    @cached_property
    def _automaton(self) -> Explorable:
        if isinstance(self._meaning, Automaton):
            return self._meaning
        formula, alphabet = self._plant.objective.plain(self._meaning), self._plant.alphabet
        return ExploredAutomaton(self._supplier.automaton(formula, alphabet), formula, alphabet)

    def _rejected_play(self, machine: DiagramMachine, reason: str) -> Counterexample | None:
        from bounded.verify.explicit.closed_loop import rejected_play

        play = rejected_play(self._automaton, machine, reason)
        if play is None and isinstance(self._automaton, ExploredAutomaton):
            with confirming("an automaton"):
                self._automaton.check()
        return play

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
        if self._width <= _WIDE_TABLEAU or not self._has_product:
            return True
        return effort.within(_EASY_TRANSLATION + _FOR_EACH_PART * self._width, lambda: self._product) is None
