"""What a circuit gets, found without listing its states."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import cast

from bounded.explain.circuit_checks import CircuitProperty, margin_of_circuit, spoiled_by_circuit
from bounded.explain.grades import Grader
from bounded.explain.properties import Property
from bounded.explain.spoiling import Spoiling
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.formula import Formula
from bounded.machines.circuit import CircuitMachine
from bounded.machines.machine import Machine
from bounded.product.product import thresholds_of
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import NOMINAL, SYSTEM

_ALLOWANCE = 3_000_000  # effort for each finding that a result can do without


class _Spoiling(Spoiling):
    def spoiled_by(self, machine: Machine) -> tuple[Formula, ...]:
        if not self._within_reach:
            return ()
        circuit = cast(CircuitMachine, machine.on(self.spec.changed(objective=self._objective)))
        spoiled = spoiled_by_circuit(circuit, self._within_reach, self._ranking)
        return tuple(itertools.compress(self._within_reach, spoiled))


class CircuitGrader(Grader):
    spec: BooleanPlant

    def __init__(self, spec: BooleanPlant, player: str, skeletons: Skeletons | None = None) -> None:
        super().__init__(spec, player, lambda: _ALLOWANCE)
        self._skeletons = skeletons or Skeletons()

    def threshold(self, rank: int) -> Property:
        if rank not in self._thresholds:
            (meaning,) = thresholds_of(self.spec, self.player, [rank])
            self._thresholds[rank] = CircuitProperty(self.spec, self.player, meaning, self.ranking, self._skeletons)
        return self._thresholds[rank]

    @cached_property
    def _spoiling(self) -> Spoiling:
        return _Spoiling(self.spec, self.ranking)

    @cached_property
    def _plain(self) -> Property:
        return CircuitProperty(
            self.spec, SYSTEM, self.objective.unexpanded.plain_reading, self.ranking, self._skeletons
        )

    def _margins(self, machine: Machine, ranks: Sequence[int]) -> tuple[int, ...] | None:
        if self.objective.has_margins(SYSTEM) and self.objective.rank_of(NOMINAL) in ranks:
            return (margin_of_circuit(cast(CircuitMachine, machine), self.ranking),)
        return super()._margins(machine, ranks)


def grader_for(machine: Machine) -> Grader:
    if isinstance(machine, CircuitMachine):
        return CircuitGrader(machine.spec, machine.player)
    return Grader(machine.spec, machine.player)
