"""Questions about one machine, answered on a symbolic product, so that the plant may have any size."""

from collections.abc import Sequence
from functools import cached_property

from bounded.automata.automaton import Automaton
from bounded.bdd import operations as bdd
from bounded.games.symbolic.skeletons import Skeletons
from bounded.logic.formula import Formula
from bounded.machines.diagram import DiagramMachine
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM, TRANSIENT
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.symbolic.plays import PlaySet, Situations, union, within
from bounded.verify.symbolic.regions import controller_of_machine
from bounded.verify.witness import Rejected

Ranking = Sequence[int] | None  # of the letter's bits, if a better one than the plant's own is known


def _plays(product: SymbolicProduct, machine: DiagramMachine) -> PlaySet:
    """A move against the physics would end a play, and so make every demand on it hold for nothing."""
    rows = controller_of_machine(product, machine).plays
    plays = PlaySet(product, rows)
    unlawful = PlaySet(product, rows, product.offered & product.allowed.exists(product.own) & ~product.allowed)
    everywhere = plays.everywhere(product.in_range)
    if found := plays.path({0: product.start}, unlawful.able_to(product.in_range), everywhere):
        (letter,) = product.shown([unlawful.step(found[1], plays.everywhere(product.manager.true))[0]])
        state = next(iter(found[1]))
        raise Rejected(f"in state {state} the machine makes a move that the plant forbids, as in {letter}")
    return plays


def _has_start(product: SymbolicProduct, situations: Situations) -> bool:
    return 0 in situations and product.meet(situations[0], product.start)


class SymbolicProperty:
    def __init__(self, plant: BooleanPlant, player: str, meaning: Formula | Automaton, ranking: Ranking) -> None:
        self._product = SymbolicProduct(plant, player, [meaning], Skeletons(), ranking=ranking)

    def holds(self, machine: DiagramMachine) -> bool:
        product = self._product
        return not _plays(product, machine).exists({0: product.start}, ~product.conditions[0], product.in_range)

    def violation(self, machine: DiagramMachine, reason: str) -> Counterexample | None:
        product = self._product
        lasso = _plays(product, machine).example({0: product.start}, ~product.conditions[0], product.in_range)
        return lasso and Counterexample(reason, (), *map(product.shown, lasso))


def margin_of(machine: DiagramMachine, ranking: Ranking) -> int:
    """Of a machine at `nominal`: one less than the fewest faults of a play that misses `transient`."""
    plant = machine.spec
    transient = thresholds_of(plant, SYSTEM, [plant.objective.rank_of(TRANSIENT)])
    product = SymbolicProduct(plant, SYSTEM, transient, Skeletons(), with_faults=True, ranking=ranking)
    plays = _plays(product, machine)
    calm, faulty = plays.taking(~product.fault), plays.taking(product.fault)
    everywhere = plays.everywhere(product.in_range)
    failing, margin = calm.reaching(calm.satisfying(~product.conditions[0], everywhere), everywhere), -1
    while not _has_start(product, failing):
        wider = calm.reaching(union(failing, faulty.before(failing, everywhere)), everywhere)
        assert wider != failing, "the machine gets `transient`"
        failing, margin = wider, margin + 1
    return margin


class SymbolicSpoiling:
    """See `spoiling.py` for the definition. It is enough to look at the moments in which the machine decides."""

    def __init__(self, plant: BooleanPlant, assumptions: Sequence[Formula], ranking: Ranking) -> None:
        self._product = SymbolicProduct(plant, SYSTEM, assumptions, Skeletons(), with_faults=True, ranking=ranking)

    def _satisfiable(self, plays: PlaySet, index: int) -> Situations:
        everywhere = plays.everywhere(self._product.in_range)
        return plays.reaching(plays.satisfying(self._product.conditions[index], everywhere), everywhere)

    @cached_property
    def _possible(self) -> list[bdd.Bdd]:
        """By assumption: the steps after which some play satisfies it."""
        product = self._product
        free = PlaySet(product, [[(product.manager.true, 0)]])
        found = (self._satisfiable(free, index) for index in range(len(product.conditions)))
        return [free.rows[0][0][0] & product.advanced(each.get(0, product.manager.false)) for each in found]

    def spoiled_by(self, machine: DiagramMachine) -> list[bool]:
        product = self._product
        plays, spoiled = _plays(product, machine), []
        undecided = product.own & product.next_inputs & (product.other if product.moves_first else product.manager.true)
        for index, possible in enumerate(self._possible):
            satisfiable, spoiling = self._satisfiable(plays, index), Situations()
            for state, row in enumerate(plays.rows):
                steps = (
                    guard & product.advanced(satisfiable[target]) for guard, target in row if target in satisfiable
                )
                kept = product.manager.any_of(steps).exists(undecided)
                spoiling[state] = bdd.exists_both(product.other, possible.exists(undecided), ~kept)
            calm = plays.taking(~product.fault)
            reaching = calm.reaching(within(spoiling, product.in_range), plays.everywhere(product.in_range))
            spoiled.append(_has_start(product, reaching))
        return spoiled
