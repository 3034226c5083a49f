"""Tries machines of several origins, and keeps the one with the fewest latches and gates.

Each step has an allowance of effort, so the contest ends by itself. Under a time limit each also has a share of what is
left. An entrant must meet the goal, and the terms.
"""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from bounded.circuits.ignoring import Ignoring
from bounded.circuits.listing import listed_with_codes
from bounded.circuits.optimisation import USUAL_EFFORT, netlist_for, wired, wired_like
from bounded.circuits.rewiring import Budget
from bounded.circuits.shrinking import Shrinking
from bounded.circuits.strategies import circuits_of_strategy
from bounded.games.model_checking import model_checker
from bounded.games.solving import solve_for_judge, solve_symbolically
from bounded.games.symbolic.skeletons import Skeletons
from bounded.machines.circuit import CircuitMachine, circuit_of
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.machines.netlist import Netlist
from bounded.off_model.allowance import Allowance
from bounded.off_model.total import GATES, total
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.runtime import effort
from bounded.specs.plant import Plant
from bounded.specs.question import Question
from bounded.verify.judge import Judge
from bounded.verify.model_checker import ModelChecker

T = TypeVar("T")

# Allowances of effort.
_IN_ALL = 9_000_000  # before the winner is polished
_SOLVING = 4_000_000
_IGNORING, _IGNORING_ALONE = 500_000, 4_000_000  # for each pass over a machine, with and without other entrants
_SHRINKING = 500_000  # for each step
_FACTORING = 3_000_000
_POLISHING = 2 * USUAL_EFFORT
_AFTER_STATES, _FOR_A_PART = 0.5, 0.3  # of those, if the circuit only breaks a tie, and for a part of a specification

MANY_STATES = 100  # of a machine, whose gates then take long to find
_MANY_NODES = 10_000  # in the diagrams of a machine
_PROMISING = 2  # times the best size


class Terms(NamedTuple):
    question: Question
    rank: int | None  # one that a machine need only enforce from the start to meet the goal
    is_main_goal: bool  # or else the circuit only breaks ties, and no entrant may have more states than the first
    most_states: float = math.inf
    may_be_unlisted: bool = False
    is_part: bool = False  # of a specification


class Entry(NamedTuple):
    machine: Machine
    netlist: Netlist | None  # unless there was no time for it
    admitted_as: Machine | None = None  # one that behaves alike, unless it is the first

    @property
    def size(self) -> float:
        return self.netlist.size if self.netlist else math.inf


Admission = Callable[[Machine, ModelChecker], bool]
PartSolver = Callable[[Callable[[float], float | None]], CircuitMachine | None]  # it is given deadlines by their share


class Contest:
    """`best` is right at all times."""

    def __init__(
        self, first: DiagramMachine | CircuitMachine, terms: Terms, admits: Admission, deadline: float | None
    ) -> None:
        self._spec, self._question, self._terms, self._admits = first.spec, terms.question, terms, admits
        self._deadline, self._rank, self._is_main_goal = deadline, terms.rank, terms.is_main_goal
        self._scale = _FOR_A_PART if terms.is_part else 1 if terms.is_main_goal else _AFTER_STATES
        self._left = self._scale * _IN_ALL
        self._skeletons = Skeletons()
        self._checker = model_checker(self._spec, terms.question.player, self._skeletons)
        self._machine = first if isinstance(first, DiagramMachine) else None
        self.best = Entry(first, first.netlist if isinstance(first, CircuitMachine) else None)
        self._wired: dict[DiagramMachine, DiagramMachine] = {}
        self._most_states = terms.most_states if terms.is_main_goal else first.states

    def hold(
        self, met: Sequence[DiagramMachine], circuit: CircuitMachine | None, by_parts: PartSolver | None = None
    ) -> None:
        """`met` has earlier machines of the search. They have more states, but may be more regular. The circuit is
        that of the symbolic strategy, if it is known."""
        machines = [*filter(None, [self._machine]), *met]
        has_circuits = bool(self._rank) and not isinstance(self._spec, Plant)
        if not (has_circuits or self._is_main_goal):
            return
        if self._machine and not (has_circuits and _is_unwieldy(self._machine)):
            self._enter_machine(self._machine)
        if self.best.netlist and not self.best.netlist.gates and not self._is_main_goal:
            return
        with effort.watched(self._charge):
            if has_circuits:
                self._from_strategy(circuit)
            if has_circuits and self.best.netlist:
                if self._machine and _is_unwieldy(self._machine):  # its codes may still turn out to be regular
                    self._try(partial(self._enter_machine, self._machine), _SOLVING, 0.5)
                machines = [machine for machine in machines if not _is_unwieldy(machine)]
            listed = self._from_machines(machines, _IGNORING if has_circuits else _IGNORING_ALONE)
            if has_circuits and listed and netlist_for(listed).size <= _PROMISING * self.best.size:
                self._shrink(circuit_of(self._spec, listed.player, netlist_for(listed)), 0.4)
            if has_circuits and by_parts and not (self.best.netlist and not self.best.netlist.latches):
                self._from_parts(by_parts)
        if self._is_main_goal:
            self._left = math.inf
            self._polish(has_circuits)

    # The entrants

    def _from_strategy(self, known: CircuitMachine | None) -> None:
        if self.best.size and (circuit := known or self._try(self._solve, _SOLVING, 0.4)):
            self._shrink(circuit, 0.5)

    def _solve(self) -> CircuitMachine:
        assert self._rank
        solution = solve_symbolically(self._spec, self._question.player, self._skeletons, [self._rank], self._rank)
        solution.advise(self._checker)
        circuits = circuits_of_strategy(solution.game, self._rank)
        return self._verified(min(circuits, key=lambda circuit: circuit.netlist.size))

    def _from_machines(self, machines: Sequence[DiagramMachine], allowance: float) -> DiagramMachine | None:
        """Each as it is, and with inputs ignored. Gives the best of them."""
        if not machines or not self.best.size:
            return None
        if self._rank is None:  # the game is solved here, since no allowance could pay for that
            left = self._left
            self._meets_goal(machines[0])
            self._left = left
        sizes = {machine: self._enter_machine(machine) for machine in machines}
        seen = {(machine.emit, machine.update) for machine in machines}
        for first in (False, True):
            for machine in machines:
                ignoring = Ignoring(machine, self._meets_goal)
                for step in (ignoring.in_all_states, ignoring.in_each_state):
                    self._try(partial(step, first), allowance, 0.2)
                    simpler = ignoring.machine.reachable_part()
                    if (simpler.emit, simpler.update) not in seen:
                        seen.add((simpler.emit, simpler.update))
                        sizes[simpler] = self._enter_machine(simpler)
        best = min(sizes, key=sizes.__getitem__)
        return self._wired[best] if sizes[best] < math.inf else None

    def _from_parts(self, by_parts: PartSolver) -> None:
        def verified() -> CircuitMachine | None:
            circuit = by_parts(self._share)
            return circuit and self._verified(circuit)

        if circuit := self._try(verified, _FACTORING, 0.6):
            self._shrink(circuit, 0.5)

    def _shrink(self, circuit: CircuitMachine, share: float) -> None:
        """Round after round while it gains. The smallest that qualifies enters."""
        deadline, found = self._share(share), [circuit]
        if circuit.netlist.size and (product := self._try(lambda: self._product, _SOLVING, share)):
            shrinking = self._try(partial(Shrinking, product, circuit), _SOLVING, share)
            while shrinking:
                before = found[-1].netlist.size
                for step in shrinking.steps(partial(Budget, self._scale * _SHRINKING, deadline)):
                    self._try_until(step, 1.5 * _SHRINKING, deadline)
                    found += [shrinking.circuit] * (shrinking.circuit.netlist.size < found[-1].netlist.size)
                if found[-1].netlist.size > 0.9 * before or not found[-1].netlist.size:
                    break
        for smaller in reversed(found):
            if smaller.netlist.size >= self.best.size or self._enter_circuit(smaller, smaller is circuit):
                break

    def _polish(self, has_circuits: bool) -> None:
        winner, netlist, admitted_as = self.best
        if isinstance(winner, DiagramMachine) and self.best.size and not (has_circuits and _is_unwieldy(winner)):
            winner = wired(winner, self._share(0.5), self._scale * _POLISHING)
            self.best = Entry(winner, netlist := netlist_for(winner), admitted_as)
        if has_circuits and netlist and netlist.size:
            self._shrink(circuit_of(self._spec, winner.player, netlist), 0.7)

    # Entering

    def _enter_machine(self, machine: DiagramMachine) -> float:
        """Gives the size of its circuit, if there was time to find it."""
        if machine.states > self._most_states or (self.best.netlist and self._is_late(self._deadline)):
            return math.inf
        if machine not in self._wired:
            controller = total(machine, GATES, Allowance(deadline=self._deadline))
            self._wired[machine] = wired(controller, self._share(0.2), self._scale * USUAL_EFFORT / 2)
        entrant = self._wired[machine]
        if (netlist := netlist_for(entrant)).size < self.best.size:
            if machine is self._machine:
                self.best = Entry(entrant, netlist)
            elif self._meets_goal(machine):
                self._admit(entrant, netlist)
        return netlist.size

    def _enter_circuit(self, circuit: CircuitMachine, is_verified: bool) -> bool:
        """With few states it becomes a machine like any other, and keeps its gates."""
        machine: Machine
        netlist = circuit.netlist
        if found := listed_with_codes(circuit):
            machine = wired_like(found[0].finished(), found[1], netlist)
            netlist = netlist_for(machine)
        elif self._terms.may_be_unlisted:
            machine = self._checker.with_states_counted(circuit)
        else:
            return False
        if machine.states > self._most_states:
            return False
        return self._admit(machine, netlist, circuit if is_verified else self._verified(circuit))

    def _admit(self, machine: Machine, netlist: Netlist, alike: Machine | None = None) -> bool:
        """`alike` behaves as the machine does, and is easier to check."""
        if is_admitted := self._admits(alike or machine, self._checker):
            self.best = Entry(machine, netlist, alike or machine)
        return is_admitted

    # Judging

    @cached_property
    def _product(self) -> SymbolicProduct:
        assert self._rank
        product = self._checker.product(thresholds_of(self._spec, self._question.player, [self._rank]))
        self._checker.adopt_order(product.ranking)
        return product

    def _verified(self, circuit: CircuitMachine) -> CircuitMachine:
        self._judge.verified(circuit)
        return circuit

    def _meets_goal(self, machine: DiagramMachine) -> bool:
        return bool(self._judge.ruling(machine).holds)

    @cached_property
    def _judge(self) -> Judge:
        question = self._question
        if self._rank is not None:
            return Judge(self._checker, question.for_rank(self._rank))
        return Judge(self._checker, question, solve_for_judge(self._spec, question).checked(question))

    # Effort and time

    def _share(self, part: float) -> float | None:
        """A deadline for one step, which leaves time for the others."""
        now = time.monotonic()
        return None if self._deadline is None else now + (self._deadline - now) * part

    def _charge(self, spent: float) -> None:
        self._left -= spent

    def _is_late(self, deadline: float | None) -> bool:
        return self._left < 0 or (deadline is not None and time.monotonic() >= deadline)

    def _try(self, work: Callable[[], T], allowance: float, share: float) -> T | None:
        return self._try_until(work, allowance, self._share(share))

    def _try_until(self, work: Callable[[], T], allowance: float, deadline: float | None) -> T | None:
        if not self._is_late(deadline):
            effort.start_afresh()
            with contextlib.suppress(MemoryError):
                bounded = partial(effort.within, self._scale * allowance, work)
                return effort.as_long_as(lambda _: not self._is_late(deadline), bounded)
        return None


def _is_unwieldy(machine: DiagramMachine) -> bool:
    diagrams = {*machine.emit, *(guard for row in machine.update for guard, _ in row)}
    return machine.states > MANY_STATES or sum(diagram.node_count() for diagram in diagrams) > _MANY_NODES
