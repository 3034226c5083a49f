"""Automata for what a goal asks beyond its value, each learned from one flaw that the symbolic game finds in a machine.

A flaw is a play that takes a forbidden step, or ends in a losing cycle. Going backwards along it gives, at each step,
all positions from which the rest of its letters would be as bad. These sets are the automaton's states. A letter leads
from one to another if it does so from every position of the first, so a run is only ever in a set that holds the play's
position, and whatever the automaton rejects is a flaw of any machine. That is the trace abstraction of Heizmann,
Hoenicke and Podelski. The sets leave out all that did not matter, so one automaton rules out many plays.
"""

from collections.abc import Sequence

from bounded.automata.automaton import Automaton, Edge
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Controller
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.symbolic.plays import PlaySet, Point
from bounded.verify.symbolic.regions import Flaw, controller_of_machine

_ACCEPTING, _REJECTING = 0, 1

Row = list[tuple[Bdd, int, int]]  # steps, colour, target


class MissingPlay(Exception):
    """The machine lacks a play that it must have, which no universal automaton can ask for."""


class Flaws:
    """Of machines over signals, after their own prefixes."""

    def __init__(self, checked: CheckedRegions) -> None:
        self._checked, self._product = checked, checked.product
        self._scope = checked.regions.ladder.scope
        self._letter = range(len(self._product.plant.order))

    def violated(self, machine: DiagramMachine) -> Automaton | None:
        """One that rejects a play of the machine, and no play of one that meets the goal."""
        controller = controller_of_machine(self._product, machine)
        if (flaw := self._checked.flaw(controller)) is None:
            return None
        if flaw.pattern:
            return self._for_cycle(controller, flaw)
        if flaw.steps is None:
            raise MissingPlay
        manager = self._product.manager
        prefix, at = self._checked.regions.approach(controller, flaw)
        plays = PlaySet(self._product, controller.plays, flaw.steps)
        last, _ = plays.step(at, plays.everywhere(manager.true))
        sets = self._leading(prefix, self._having(last, flaw.steps))
        rows = [[(flaw.steps, _ACCEPTING, len(sets)), *self._towards(sets)] for _ in sets]
        return self._automaton([*sets, manager.true], [*rows, [(manager.true, _REJECTING, len(sets))]])

    def _for_cycle(self, controller: Controller, flaw: Flaw) -> Automaton:
        assert flaw.pattern
        assert flaw.rung
        product, (lasting, recurring) = self._product, flaw.pattern
        prefix, (stem, cycle) = self._checked.regions.example(controller, flaw)
        needs = [lasting] * len(cycle)
        for steps in recurring:
            needs[next(index for index, step in enumerate(cycle) if bdd.holds(steps, step))] &= steps
        ring, first = [flaw.rung.region & self._scope] * len(cycle), None
        while first != ring[0]:
            first = ring[0]
            for index in reversed(range(len(cycle))):
                ring[index] &= self._having(
                    cycle[index], needs[index] & product.advanced(ring[(index + 1) % len(ring)])
                )
        sets = self._leading([*prefix, *stem], ring[0])
        rows = [self._towards([*sets, *ring])] * len(sets)
        for index, (own, need) in enumerate(zip(ring, needs)):
            later = (index + 1) % len(ring)
            onwards = need & product.advanced(ring[later]), _ACCEPTING if later else _REJECTING, len(sets) + later
            rows.append([onwards, (lasting & product.advanced(own), _ACCEPTING, len(sets) + index)])
        return self._automaton([*sets, *ring], rows)

    def _having(self, step: Point, steps: Bdd) -> Bdd:
        """The positions at which the letter of this step is one of the steps."""
        product = self._product
        letter = product.manager.cube({bit: bit in step for bit in self._letter})
        product.manager.charge()
        return bdd.given(steps, letter).exists(product.next_inputs) & self._scope

    def _leading(self, steps: Sequence[Point], end: Bdd) -> list[Bdd]:
        """The start, any position, and those from which each end of these letters leads to the `end`."""
        sets = [end]
        for step in reversed(steps):
            sets.append(self._having(step, self._product.advanced(sets[-1])))
        return list(dict.fromkeys([self._product.start, self._scope, *sets]))

    def _towards(self, sets: Sequence[Bdd]) -> Row:
        return [(self._product.advanced(positions), _ACCEPTING, number) for number, positions in enumerate(sets)]

    def _automaton(self, sets: Sequence[Bdd], rows: Sequence[Row]) -> Automaton:
        product = self._product
        memory = product.manager.variables(product.memory)

        def edges(positions: Bdd, row: Row) -> tuple[Edge, ...]:
            sure = (bdd.forall_either(memory, ~positions, steps.exists(product.next_inputs)) for steps, _, _ in row)
            guards = product.plant.manager.copies(sure)
            product.manager.charge()
            return tuple(Edge(guard, *rest) for guard, (_, *rest) in zip(guards, row) if guard.satisfiable())

        return Automaton(tuple(map(edges, sets, rows)))
