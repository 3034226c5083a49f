"""Mends a machine that misses the goal only because of how it begins.

From some positions, each state of the machine has no flaw ahead. If the player can force the play to such a position
by moves that the goal allows, then a few new states do that, and hand over to that state. They form no cycle, so what a
play comes to in the end is the old machine's business. Under `rltl` they typically meet the guarantees that are owed
once, before a machine for the plain reading takes over.
"""

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.moves import Moves
from bounded.machines.diagram import DiagramMachine, functions_of
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.symbolic.plays import PlaySet, union
from bounded.verify.symbolic.regions import controller_of_machine

_MOST_STEPS = 16


def with_prelude(machine: DiagramMachine, moves: Moves, checked: CheckedRegions) -> DiagramMachine | None:
    """For a finished machine over signals, and its own prefixes. The result is not verified."""
    prelude = _Prelude(machine, moves, checked)
    return prelude.machine() if prelude.is_possible() else None


class _Prelude:
    def __init__(self, machine: DiagramMachine, moves: Moves, checked: CheckedRegions) -> None:
        self._product = product = checked.product
        self._moves, self._player, manager, regions = moves, machine.player, product.manager, checked.regions
        controller, scope = controller_of_machine(product, machine), regions.ladder.scope
        plays = PlaySet(product, controller.plays)
        flawed = union(*(flaw.situations for flaw in regions.flaws(controller, checked.demanded, True)))
        flawed = plays.reaching(flawed, plays.everywhere(scope))
        self._served = [scope & ~flawed.get(state, manager.false) for state in range(machine.states)]
        self._emit, self._update = manager.copies(machine.emit), list(controller.plays)
        self._safe = ~checked.unsafe
        self._rings = [manager.any_of(self._served)]  # where a handover can be forced in so many steps

    def is_possible(self) -> bool:
        product, rings = self._product, self._rings
        forced = self._moves.forcing(product.manager.false, self._safe)
        while product.meet(product.start, ~rings[-1]):
            if len(rings) > _MOST_STEPS or (wider := rings[-1] | forced(rings[-1])) == rings[-1]:
                return False
            rings.append(wider)
        return True

    def machine(self) -> DiagramMachine:
        first = self._state_for(frozenset())
        draft = Draft(self._product, self._player, self._emit, self._update, reads_applied=False)
        return draft.redirected({}, start=first).machine()

    def _state_for(self, position: frozenset[int]) -> int:
        """An old one if it will do."""
        for state, positions in enumerate(self._served):
            if bdd.holds(positions, position):
                return state
        product, manager, into = self._product, self._product.manager, self._moves.into
        here = bdd.at(manager.cube({bit: bit in position for bit in product.memory}))
        nearer = next(ring for ring, wider in zip(self._rings, self._rings[1:]) if bdd.holds(wider, position))
        functions = functions_of(manager, self._moves.choices(here(self._safe) & here(into(nearer))), product.own_bits)
        left = emit = manager.all_of(map(Bdd.equiv, map(manager.variable, product.own_bits), functions))
        letter = manager.variables(range(len(product.plant.order)))
        served, row = bdd.forall_either(letter, ~emit, self._safe), []
        while left.satisfiable():
            target = self._state_for(product.following(position | bdd.least_model(left)))
            entering = into(self._served[target])
            row.append((guard := left & here(entering), target))
            served &= bdd.forall_either(letter, ~guard, entering)
            left ^= guard
            manager.charge()
        self._served.append(served)
        self._emit.append(emit)
        self._update.append(row)
        return len(self._served) - 1
