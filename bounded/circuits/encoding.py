"""A machine as combinational logic, for one choice of its states' codes.

The leaves are the bits that the machine tests, and then the latches of the state.
The roots are the written bits and then the next values of those latches. Codes that no state has are don't-cares.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

from attrs import frozen

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.errors import InternalError
from bounded.circuits.dont_cares import separating
from bounded.circuits.logic import Logic, support_of
from bounded.circuits.network import Network
from bounded.circuits.rewiring import Tables
from bounded.circuits.state_codes import Codes
from bounded.machines.netlist import FALSE, TRUE, Builder
from bounded.runtime.effort import spend

_MOST_ROWS = 1 << 16  # of a truth table in an integer; a larger one is a diagram
_MOST_SIMPLIFIED = 20_000  # nodes; a few unused codes are not worth the time in larger diagrams


@frozen(eq=False, slots=False)
class Encoding:
    logic: Logic
    codes: Codes

    @cached_property
    def latches(self) -> list[int]:
        """Their variables stand at the top of the order, so a function is no larger than its parts for the states."""
        manager = self.logic.manager
        declared = len(manager.names)
        variables = [manager.number(("latch", place)) for place in range(max(self.codes).bit_length())]
        if len(manager.names) > declared:
            manager.raise_to_top(variables)
        return variables

    @cached_property
    def sensed(self) -> list[int]:
        """The variables that the machine tests. That of an output stands for the applied one."""
        logic = self.logic
        guards = (guard for row in logic.update for guard, _ in row)
        return sorted(support_of([*(function for functions in logic.outputs for function in functions), *guards]))

    @property
    def leaves(self) -> list[int]:
        return [*self.sensed, *self.latches]

    @cached_property
    def _is_in(self) -> list[Bdd]:
        cube = self.logic.manager.cube
        return [cube({bit: bool(code >> place & 1) for place, bit in enumerate(self.latches)}) for code in self.codes]

    @cached_property
    def _valid(self) -> Bdd:
        return self.logic.manager.any_of(self._is_in)

    @cached_property
    def functions(self) -> list[Bdd]:
        """Of the roots; false for the codes that no state has."""
        logic, any_of = self.logic, self.logic.manager.any_of
        rows = list(map(logic.disjoint_update, range(logic.states)))
        next_bits = (
            [any_of(guard for guard, target in row if self.codes[target] >> place & 1) for row in rows]
            for place in range(len(self.latches))
        )
        return [any_of(map(Bdd.__and__, self._is_in, parts)) for parts in (*zip(*logic.outputs), *next_bits)]

    def network(self) -> Network:
        """A multiplexer for each decision."""
        manager, valid, builder = self.logic.manager, self._valid, Builder(len(self.leaves), 0)
        literal_of = translator(builder, dict(zip(self.leaves, builder.inputs)))
        as_it_is = valid.valid() or sum(whole.node_count() for whole in self.functions) > _MOST_SIMPLIFIED
        small = (whole if as_it_is else separating(manager, whole, valid ^ whole) for whole in self.functions)
        netlist = builder.finish([], map(literal_of, small))
        return Network(len(self.leaves) + 1, netlist.gates, netlist.outputs)

    def tables(self) -> Tables:
        """Only the codes of states have rows."""
        letters, manager = 1 << len(self.sensed), self.logic.manager
        if letters * len(self.codes) > _MOST_ROWS:
            leaves = [manager.variable(leaf) & self._valid for leaf in self.leaves]
            total = len(manager.names)
            manager.variable(total - 1)
            cares = [self._valid] * len(self.functions)
            return Tables(
                manager.false, self._valid, leaves, cares, lambda rows: rows.sat_count(total), _price_of_diagram
            )
        size = letters * len(self.codes)
        every, one_state = (1 << size) - 1, (1 << letters) - 1
        patterns = [every // ((1 << (1 << place)) + 1) for place in range(len(self.sensed))]
        patterns += (
            sum(one_state << letters * state for state, code in enumerate(self.codes) if code >> place & 1)
            for place in range(len(self.latches))
        )
        price = 0.06 + size / 30_000
        return Tables(0, every, patterns, [every] * len(self.functions), int.bit_count, lambda _: price)

    def verify(self, network: Network) -> None:
        """In each state, the gates must give the machine's outputs and the code of its next state."""
        logic, manager, valid = self.logic, self.logic.manager, self._valid
        values = [manager.false, *map(manager.variable, self.leaves)]

        def of(literal: int) -> Bdd:
            return valid & (~values[literal >> 1] if literal & 1 else values[literal >> 1])

        for gate in network.gates:
            spend(5)
            values.append(manager.all_of(map(of, gate)))
        roots, written = list(map(of, network.roots)), len(logic.written.variables)
        for state, here in enumerate(self._is_in):
            wrong = [here & (root ^ function) for root, function in zip(roots, logic.outputs[state])]
            for guard, target in logic.disjoint_update(state):
                code, taken = self.codes[target], here & guard
                wrong += (taken & (~bit if code >> place & 1 else bit) for place, bit in enumerate(roots[written:]))
            spend(len(wrong))
            if any(letters.satisfiable() for letters in wrong):
                raise InternalError(f"the circuit differs from the machine in state {state}")


def _price_of_diagram(rows: Bdd) -> float:
    return 0.4 + rows.node_count() / 40


def translator(builder: Builder, literals: Mapping[int, int]) -> Callable[[Bdd], int]:
    """From a diagram to a literal, given one for each variable."""
    known: dict[Bdd, int] = {}

    def literal_of(function: Bdd) -> int:
        if function not in known:
            top = bdd.branches(function)
            if top is None:
                return TRUE if function.valid() else FALSE
            spend(5)
            known[function] = builder.choose(literals[top[0]], literal_of(top[1]), literal_of(top[2]))
            known[~function] = known[function] ^ 1
        return known[function]

    return literal_of
