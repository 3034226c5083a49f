"""Makes a circuit over signals smaller with all the freedom that its specification leaves. Its outputs may change.

Beside the monitors, it shows in which steps the outputs and latches still matter, and the gates are rewired for those
alone. Beyond that, an input, a latch or a gate is taken out on trial, and stays out if the model checker agrees.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from random import Random

from attrs import evolve

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.circuits.freedom import Functions, simplified
from bounded.circuits.network import Network
from bounded.circuits.rewiring import Budget, rewired
from bounded.circuits.tables import tables_within
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend
from bounded.verify.symbolic.latch_order import Order
from bounded.verify.symbolic.latches import LatchedProduct, deciding_steps
from bounded.verify.witness import Rejected

_TRIAL = 1_000  # effort
_PATIENCE = 100
_MOST_TRIED_GATES = 150


class Shrinking:
    """`circuit` meets the product's one condition at all times, so the work may be cut short anywhere."""

    def __init__(self, product: SymbolicProduct, circuit: CircuitMachine) -> None:
        self._product, self._order, self._rng = product, Order.beside(product, circuit), Random(0)
        self._winning = deciding_steps(product, product.conditions[0])
        self._losing = deciding_steps(product, ~product.conditions[0])
        self.circuit = circuit
        self._current = circuit  # the same with its idle latches, so that the others keep their variables
        self._loop = self._closed(circuit)
        self._order.settle()

    def _closed(self, circuit: CircuitMachine) -> LatchedProduct:
        return LatchedProduct(self._product, circuit, order=self._order, ending=self._winning | self._losing)

    def steps(self, budget: Callable[[], Budget]) -> list[Callable[[], None]]:
        """Of one round."""
        return [self._ignore_inputs, lambda: self._rewire(budget()), self._take_out, self._derive_again]

    def _takes(self, netlist: Netlist) -> bool:
        tight = netlist.without_idle_latches()
        if tight.size >= self.circuit.netlist.size:
            return False
        needed = netlist.needed_latches()
        netlist = netlist.with_latches([k if k in needed else None for k in range(netlist.latches)])
        trial = evolve(self._current, netlist=netlist, counted=None)
        spend(_TRIAL)
        try:
            loop = self._closed(trial)
        except Rejected:
            return False
        if loop.meet(loop.in_range & loop.emit, self._losing):
            return False
        if loop.own_plays().exists({0: loop.start}, ~loop.conditions[0], loop.in_range):
            return False
        self._current, self._loop, self.circuit = trial, loop, evolve(trial, netlist=tight)
        return True

    def _cares(self) -> tuple[LatchedProduct, Bdd, Bdd]:
        """Where the outputs matter, and with them the latches' next values. The monitors are left out of both."""
        loop = self._loop
        monitors = loop.manager.variables(loop.memory)
        open_steps = bdd.exists_both(monitors, loop.in_range, ~self._winning)
        return loop, open_steps.exists(loop.own), open_steps & loop.emit

    def _derive_again(self) -> None:
        """From the diagrams of its functions, which finds latches that others can stand in for."""
        loop, deciding, going_on = self._cares()
        circuit = self._current
        given = Functions(dict(zip(circuit.written, loop.outputs)), {bit: loop.next[bit] for bit in loop.latches})
        for unwanted in (circuit.read, circuit.written):
            outputs, later = simplified(loop.manager, given, deciding, going_on, unwanted)
            later = {bit: later.get(bit, loop.manager.false) for bit in loop.latches}
            self._takes(Functions(outputs, later).netlist(circuit.read))

    def _rewire(self, budget: Budget) -> None:
        loop, deciding, going_on = self._cares()
        netlist, variables = self._current.netlist, (*self._current.read, *loop.latches)
        used = netlist.sources([*netlist.outputs, *netlist.next])
        places = [place for place in range(len(variables)) if place + 1 in used]
        unused = loop.manager.variables(bit for place, bit in enumerate(variables) if place + 1 not in used)
        cares = [deciding.exists(unused)] * len(netlist.outputs)
        cares += [going_on.exists(unused & loop.own)] * netlist.latches
        tables = tables_within(loop.manager, [variables[place] for place in places], cares)
        narrow = Builder(len(places), 0)
        literals = dict(zip(places, narrow.inputs))
        later, outputs = netlist.built(narrow, [literals.get(place, FALSE) for place in range(len(variables))])
        network = rewired(Network.of(narrow.finish([], outputs + later)), tables, budget, _PATIENCE, self._rng)
        builder = Builder(netlist.inputs, netlist.latches)
        roots = network.built(builder, [2 * place + 2 for place in places])
        self._takes(builder.finish(roots[len(outputs) :], roots[: len(outputs)]))

    def _ignore_inputs(self) -> None:
        for value in (FALSE, TRUE):
            self._ignore(range(1, self._current.netlist.inputs + 1), value)

    def _ignore(self, inputs: Sequence[int], value: int) -> None:
        """Sets of inputs are tried whole, and halved when they fail."""
        netlist = self._current.netlist
        inputs = sorted(netlist.sources([*netlist.outputs, *netlist.next]).intersection(inputs))
        if inputs and not self._takes(_replaced(netlist, dict.fromkeys(inputs, value))) and len(inputs) > 1:
            self._ignore(inputs[len(inputs) // 2 :], value)
            self._ignore(inputs[: len(inputs) // 2], value)

    def _take_out(self) -> None:
        """Each latch and gate in turn. After a success the count goes on among the new ones."""
        for turn in itertools.count():
            while True:
                netlist = self._current.netlist
                if turn >= (netlist.size if len(netlist.gates) <= _MOST_TRIED_GATES else netlist.latches):
                    return
                if not any(map(self._takes, _without(netlist, turn))):
                    break


def _without(netlist: Netlist, turn: int) -> Iterator[Netlist]:
    """The latches come first, and then the gates from the last one back."""
    if turn < netlist.latches:
        variable, literals = netlist.inputs + 1 + turn, (FALSE, TRUE)
    else:
        variable, literals = (
            netlist.inputs + netlist.size + netlist.latches - turn,
            netlist.gates[netlist.latches - turn - 1],
        )
    return (_replaced(netlist, {variable: literal}) for literal in literals)


def _replaced(netlist: Netlist, replacements: Mapping[int, int]) -> Netlist:
    """Some variables give way to earlier literals."""
    builder = Builder(netlist.inputs, netlist.latches)
    return builder.finish(*netlist.built(builder, [*builder.inputs, *builder.latches], replacements))
