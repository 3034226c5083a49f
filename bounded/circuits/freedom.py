"""Netlists for functions that matter only in some steps: those that are reached, and do not yet win for good."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.dont_cares import separating
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.circuits.encoding import translator
from bounded.circuits.logic import support_of
from bounded.machines.netlist import Builder, Netlist
from bounded.runtime.effort import spend

_LARGE_CARE = 2_000  # nodes


class Functions(NamedTuple):
    """Of the inputs and the latches. Those of the latches may also test the outputs."""

    outputs: dict[int, Bdd]  # by variable
    next: dict[int, Bdd]

    def netlist(self, read: Sequence[int]) -> Netlist:
        builder = Builder(len(read), len(self.next))
        literals = dict(zip((*read, *self.next), (*builder.inputs, *builder.latches)))
        literal_of = translator(builder, literals)
        literals.update((bit, literal_of(function)) for bit, function in self.outputs.items())
        return builder.finish(list(map(literal_of, self.next.values())), map(literals.__getitem__, self.outputs))


def simplified(
    manager: Manager, functions: Functions, deciding: Bdd, going_on: Bdd, unwanted: Sequence[int]
) -> Functions:
    """With few latches. The outputs stay as they are where `deciding` holds, and the latches that are left where
    `going_on` does. The `unwanted` signals are not tested if others can tell as much."""
    needed = Numbering[int]()

    def small(function: Bdd, care: Bdd, spare: Iterable[int]) -> Bdd:
        if care.node_count() > _LARGE_CARE:  # then only the variables that the function has are worth a thought
            care = care.exists(manager.variables(set(range(len(manager.names))).difference(bdd.support(function))))
        on, off = function & care, ~function & care
        tested = support_of([on, off])
        for bit in (*(bit for bit in functions.next if bit not in needed.numbers), *spare):
            if bit in tested:
                spend(10 + (on.node_count() + off.node_count()) / 10)
                wider = on.exists(manager.variable(bit)), off.exists(manager.variable(bit))
                if not (wider[0] & wider[1]).satisfiable():
                    on, off = wider
        function = separating(manager, on, off)
        manager.charge()
        for bit in bdd.support(function):
            if bit in functions.next:
                needed(bit)
        return function

    outputs = {bit: small(function, deciding, ()) for bit, function in functions.outputs.items()}
    return Functions(outputs, {bit: small(functions.next[bit], going_on, unwanted) for bit in needed})


def emitting(manager: Manager, outputs: Mapping[int, Bdd]) -> Bdd:
    return manager.all_of(manager.variable(bit).equiv(function) for bit, function in outputs.items())
