"""Questions about one circuit, answered without listing its states."""

from collections.abc import Sequence

from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.explain.properties import Property
from bounded.explain.symbolic_checks import Ranking
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.formula import Formula
from bounded.machines.circuit import CircuitMachine
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM, TRANSIENT
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.symbolic.latches import LatchedProduct, deciding_steps
from bounded.verify.symbolic.plays import PlaySet, Situations, union, within
from bounded.verify.witness import Rejected

_COUNTING = 3_000_000  # effort


def _closed(
    product: SymbolicProduct, circuit: CircuitMachine, ending: Bdd | None = None
) -> tuple[LatchedProduct, PlaySet]:
    loop = LatchedProduct(product, circuit, ending=ending)
    loop.require_lawful()
    return loop, loop.own_plays()


def _has_start(product: SymbolicProduct, situations: Situations) -> bool:
    return 0 in situations and product.meet(situations[0], product.start)


def _satisfiable(plays: PlaySet, condition: Bdd) -> Situations:
    everywhere = plays.everywhere(plays.product.in_range)
    return plays.reaching(plays.satisfying(condition, everywhere), everywhere)


class CircuitProperty(Property):
    def __init__(
        self,
        plant: BooleanPlant,
        player: str,
        meaning: Formula | Automaton,
        ranking: Ranking = None,
        skeletons: Skeletons | None = None,
    ) -> None:
        self._product = SymbolicProduct(plant, player, [meaning], skeletons or Skeletons(), ranking=ranking)

    def _closed(self, circuit: CircuitMachine) -> tuple[LatchedProduct, PlaySet]:
        """Once the property is sure to hold, a play is followed only if the circuit could still break a rule."""
        product = self._product
        has_rules = product.plant.has_physics or not set(circuit.read).isdisjoint(product.own_bits)
        return _closed(product, circuit, None if has_rules else deciding_steps(product, product.conditions[0]))

    def holds_from(self, machine: CircuitMachine) -> list[bool]:
        loop, plays = self._closed(machine)
        return [not plays.exists({0: loop.start}, ~loop.conditions[0], loop.in_range)]

    def violation(self, machine: CircuitMachine, reason: str = "") -> Counterexample | None:
        loop, plays = self._closed(machine)
        lasso = plays.example({0: loop.start}, ~loop.conditions[0], loop.in_range)
        return lasso and Counterexample(reason, (), *map(loop.shown, lasso))


def with_states_counted(circuit: CircuitMachine) -> CircuitMachine:
    """Unless that is hard, or the circuit has a flaw that any check of it will show."""

    def count() -> int:
        loop = LatchedProduct(SymbolicProduct(circuit.spec, circuit.player, [], Skeletons()), circuit)
        variables = len(loop.manager.names)
        return int(loop.latch_values().sat_count(variables)) >> variables - len(loop.latches)

    try:
        return evolve(circuit, counted=circuit.counted or effort.within(_COUNTING, count))
    except (MemoryError, Rejected):
        return circuit


def margin_of_circuit(circuit: CircuitMachine, ranking: Ranking) -> int:
    """Of one at `nominal`: one less than the fewest faults of a play that misses `transient`."""
    plant = circuit.spec
    transient = thresholds_of(plant, SYSTEM, [plant.objective.rank_of(TRANSIENT)])
    loop, plays = _closed(SymbolicProduct(plant, SYSTEM, transient, Skeletons(), True, ranking), circuit)
    calm, faulty, everywhere = plays.taking(~loop.fault), plays.taking(loop.fault), plays.everywhere(loop.in_range)
    failing, margin = _satisfiable(calm, ~loop.conditions[0]), -1
    while not _has_start(loop, failing):
        wider = calm.reaching(union(failing, faulty.before(failing, everywhere)), everywhere)
        assert wider != failing, "the circuit gets `transient`"
        failing, margin = wider, margin + 1
    return margin


def spoiled_by_circuit(circuit: CircuitMachine, assumptions: Sequence[Formula], ranking: Ranking) -> list[bool]:
    """See `spoiling.py` for the definition. It is enough to look at the moments in which the circuit decides."""
    product = SymbolicProduct(circuit.spec, SYSTEM, assumptions, Skeletons(), True, ranking)
    loop, plays = _closed(product, circuit)
    free, false = PlaySet(product, [[(product.manager.true, 0)]]), product.manager.false
    lawful = product.offered & product.allowed & product.environment
    undecided = loop.own & loop.next_inputs & (loop.other if loop.moves_first else loop.manager.true)
    calm, spoiled = plays.taking(~loop.fault), []
    for condition in product.conditions:
        possible = lawful & product.advanced(_satisfiable(free, condition).get(0, false))
        kept = lawful & loop.emit & plays.product.advanced(_satisfiable(plays, condition).get(0, false))
        spoiling = bdd.exists_both(loop.other, possible.exists(undecided), ~kept.exists(undecided))
        reaching = calm.reaching(within({0: spoiling}, loop.in_range), plays.everywhere(loop.in_range))
        spoiled.append(_has_start(loop, reaching))
    return spoiled
