"""A symbolic product with a machine or a circuit in the loop, and what its plays show. The plant may have any size."""

from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.product.product import SymbolicProduct
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.symbolic.latches import LatchedProduct, deciding_steps
from bounded.verify.symbolic.plays import PlaySet, Situations, union, within
from bounded.verify.symbolic.regions import controller_of_machine
from bounded.verify.witness import Rejected

PlantMachine = DiagramMachine | CircuitMachine


class SymbolicLoop(NamedTuple):
    product: SymbolicProduct  # with the latches of a circuit
    plays: PlaySet

    @staticmethod
    def closing(product: SymbolicProduct, machine: PlantMachine, demand: Bdd | None = None) -> "SymbolicLoop":
        """Establishes that the machine keeps to the physics. A move against them would end a play, and so make every
        demand on it hold for nothing. With a `demand`, plays that are sure to meet it may be left out."""
        if isinstance(machine, CircuitMachine):
            has_rules = product.plant.has_physics or not set(machine.read).isdisjoint(product.own_bits)
            ending = None if has_rules or demand is None else deciding_steps(product, demand)
            latched = LatchedProduct(product, machine, ending=ending)
            latched.require_lawful()
            return SymbolicLoop(latched, latched.own_plays())
        rows = controller_of_machine(product, machine).plays
        plays = PlaySet(product, rows)
        unlawful = PlaySet(product, rows, product.offered & product.allowed.exists(product.own) & ~product.allowed)
        if found := plays.path(
            {0: product.start}, unlawful.able_to(product.in_range), plays.everywhere(product.in_range)
        ):
            (letter,) = product.shown([unlawful.step(found[1], plays.everywhere(product.manager.true))[0]])
            state = next(iter(found[1]))
            raise Rejected(f"in state {state} the machine makes a move that the plant forbids, as in {letter}")
        return SymbolicLoop(product, plays)

    def keeps(self, condition: Bdd) -> bool:
        return not self.plays.exists({0: self.product.start}, ~condition, self.product.in_range)

    def violation(self, condition: Bdd, reason: str) -> Counterexample | None:
        lasso = self.plays.example({0: self.product.start}, ~condition, self.product.in_range)
        return lasso and Counterexample(reason, (), *map(self.product.shown, lasso))

    def margin(self, transient: Bdd) -> int:
        """Of a machine at `nominal`: one less than the fewest faults of a play that misses `transient`."""
        calm, faulty = self.plays.taking(~self.product.fault), self.plays.taking(self.product.fault)
        everywhere = self.plays.everywhere(self.product.in_range)
        failing, margin = satisfiable(calm, ~transient), -1
        while not self._has_start(failing):
            wider = calm.reaching(union(failing, faulty.before(failing, everywhere)), everywhere)
            assert wider != failing, "the machine gets `transient`"
            failing, margin = wider, margin + 1
        return margin

    def spoils(self, assumption: Bdd, possible: Bdd, leading: Bdd) -> bool:
        """`possible` has the steps after which some play satisfies the assumption, and `leading` those that may
        come up to then. It is enough to look at the moments in which the machine decides."""
        product, plays = self
        undecided = product.own & product.next_inputs & (product.other if product.moves_first else product.manager.true)
        hopeful, spoiling = satisfiable(plays, assumption), Situations()
        for state, row in enumerate(plays.rows):
            steps = (guard & plays.product.advanced(hopeful[target]) for guard, target in row if target in hopeful)
            kept = product.manager.any_of(steps).exists(undecided)
            spoiling[state] = bdd.exists_both(product.other, (possible & leading).exists(undecided), ~kept)
        everywhere = plays.everywhere(product.in_range)
        return self._has_start(plays.taking(leading).reaching(within(spoiling, product.in_range), everywhere))

    def _has_start(self, situations: Situations) -> bool:
        return 0 in situations and self.product.meet(situations[0], self.product.start)


def satisfiable(plays: PlaySet, condition: Bdd) -> Situations:
    """Where some play satisfies the condition."""
    everywhere = plays.everywhere(plays.product.in_range)
    return plays.reaching(plays.satisfying(condition, everywhere), everywhere)


def hopeful_steps(product: SymbolicProduct, condition: Bdd) -> Bdd:
    """The lawful steps after which the two players together can still satisfy the condition."""
    free = PlaySet(product, [[(product.manager.true, 0)]])
    later = satisfiable(free, condition).get(0, product.manager.false)
    return product.offered & product.allowed & product.environment & product.advanced(later)
