"""A machine as combinational logic, for one choice of its states' codes.

The leaves are the bits that the machine tests, and then the latches of the state.
The roots are the written bits and then the next values of those latches. Codes that no state has are don't-cares.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from attrs import evolve, frozen

from bounded.base.errors import InternalError
from bounded.bdd import operations as bdd
from bounded.bdd.dont_cares import separating
from bounded.bdd.operations import Bdd
from bounded.circuits.logic import Logic, support_of
from bounded.circuits.network import Network
from bounded.circuits.rewiring import Tables
from bounded.circuits.state_codes import Codes
from bounded.circuits.tables import tables_within
from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.plant import Plant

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
        return Network.of(builder.finish([], map(literal_of, small)))

    @cached_property
    def tables(self) -> Tables:
        """Only the codes of states have rows."""
        return tables_within(self.logic.manager, self.leaves, [self._valid] * len(self.functions))

    def verify(self, netlist: Netlist, sensed: Sequence[int]) -> None:
        """One that reads these variables, and has the state's code in its latches."""
        later, outputs = netlist.evaluated(
            list(map(self.logic.manager.variable, (*sensed, *self.latches))), self._valid
        )
        self._require([*outputs, *later])

    def verify_netlist(self, netlist: Netlist, logic: Logic) -> None:
        """One as `netlist_of` lays it out, for this logic with or without a monitor. The monitor's gates are only a
        copy of its diagrams, and are left out."""
        manager, written, state = logic.manager, logic.written.variables, len(self.latches)
        records = [bit for bit in logic.memory if bit in self.logic.memory]
        kept = [*range(state), *(state + logic.memory.index(bit) for bit in records)]
        netlist = evolve(netlist, outputs=netlist.outputs[: len(written)]).with_latches(kept)
        leaves = list(map(manager.variable, (*logic.read.variables, *written * logic.reads_applied, *self.latches)))
        leaves += (manager.variable(bit.variable) ^ manager.constant(bit.start) for bit in records)
        later, outputs = netlist.evaluated(leaves, self._valid)
        self._require([*outputs, *later[:state]])
        as_applied = manager.substitution({} if logic.reads_applied else dict(zip(written, outputs)))
        for bit, function in zip(records, later[state:]):
            wrong = function ^ (self._valid & (as_applied(bit.next) ^ manager.constant(bit.start)))
            if (wrong & _own_range(logic.spec, bit.variable)).satisfiable():
                raise InternalError(f"the circuit differs from the machine in the latch {bit.name}")

    def _require(self, roots: Sequence[Bdd]) -> None:
        """In each state, the gates must give the machine's outputs and the code of its next state."""
        logic, written = self.logic, len(self.logic.written.variables)
        for state, here in enumerate(self._is_in):
            wrong = [here & (root ^ function) for root, function in zip(roots, logic.outputs[state])]
            for guard, target in logic.disjoint_update(state):
                code, taken = self.codes[target], here & guard
                wrong += (taken & (~bit if code >> place & 1 else bit) for place, bit in enumerate(roots[written:]))
            spend(len(wrong))
            if any(letters.satisfiable() for letters in wrong):
                raise InternalError(f"the circuit differs from the machine in state {state}")


def _own_range(spec: BooleanPlant, bit: int) -> Bdd:
    """That of a kept bit's variable, which starts in it and so stays in it."""
    assert isinstance(spec, Plant)
    return spec.model.variables.owner(bit).in_range(spec.manager)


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
