"""Simpler machines for smaller circuits. A machine acts as if some inputs were constant, wherever that still meets the
goal: first in all states at once, and then in each. Sets of inputs are tried whole, and halved when they fail.
"""

from collections.abc import Callable, Iterator, Sequence

from attrs import evolve

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.circuits.logic import support_of
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.objective import opponent_of


class Ignoring:
    """`machine` meets the goal at all times, so the work may be cut short anywhere."""

    def __init__(self, machine: DiagramMachine, meets_goal: Callable[[DiagramMachine], bool]) -> None:
        self.machine, self._meets_goal = machine, meets_goal
        self._read = frozenset(machine.spec.variables_of(opponent_of(machine.player)))

    def in_all_states(self, first: bool) -> None:
        """`first` is the constant that is preferred."""
        for value in (first, not first):
            everywhere = range(self.machine.states)
            self._ignore(everywhere, self._tested(everywhere), value)
        self.machine = self.machine.reachable_part().quickly_merged()

    def in_each_state(self, first: bool) -> None:
        for state in self._reachable_states():
            for value in (first, not first):
                self._ignore([state], self._tested([state]), value)
        self.machine = self.machine.reachable_part().quickly_merged()

    def _reachable_states(self) -> Iterator[int]:
        """Those that the states before them still lead to."""
        states = Numbering([0])
        for state in states:
            yield state
            for _, target in self.machine.update[state]:
                states(target)

    def _tested(self, states: Sequence[int]) -> list[int]:
        machine = self.machine
        guards = (guard for state in states for guard, _ in machine.update[state])
        return sorted(self._read & support_of([*(machine.emit[state] for state in states), *guards]))

    def _ignore(self, states: Sequence[int], variables: list[int], value: bool) -> None:
        if not variables:
            return
        simpler = _with_constants(self.machine, states, variables, value)
        if self._meets_goal(simpler.reachable_part()):
            self.machine = simpler
        elif len(variables) > 1:
            for half in (variables[len(variables) // 2 :], variables[: len(variables) // 2]):
                self._ignore(states, sorted(set(half).intersection(self._tested(states))), value)


def _with_constants(machine: DiagramMachine, states: Sequence[int], inputs: list[int], value: bool) -> DiagramMachine:
    manager, emit, update = machine.manager, list(machine.emit), list(machine.update)
    bits, constants = manager.variables(inputs), manager.cube(dict.fromkeys(inputs, value))
    for state in states:
        spend(5 * len(update[state]))
        emit[state] = bdd.exists_both(bits, emit[state], constants)
        edges = ((bdd.exists_both(bits, guard, constants), target) for guard, target in update[state])
        update[state] = tuple(edge for edge in edges if edge[0].satisfiable())
    simpler = evolve(machine, emit=tuple(emit), update=tuple(update))
    return simpler if machine.spec.allowed.valid() else simpler.finished()
