"""Gates for the next values of what a plant's controller keeps itself.

A multiplexer for each decision would make a counter quadratic in its bits, so the gates of each variable are rewired.
A variable never leaves its range, which makes its other codes don't-cares.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from bounded.bdd.dont_cares import separating
from bounded.circuits.encoding import translator
from bounded.circuits.logic import Logic, support_of
from bounded.circuits.network import Network
from bounded.circuits.rewiring import Budget, rewired
from bounded.circuits.tables import tables_within
from bounded.games.monitor import MemoryBit
from bounded.machines.netlist import Builder
from bounded.specs.plant import Plant

_EFFORT, _PATIENCE = 600_000, 20  # the effort is for all variables together


class MemoryGates(NamedTuple):
    bits: Sequence[MemoryBit]  # the network's roots are their next values
    leaves: Sequence[int]
    network: Network


def memory_gates(logic: Logic) -> Iterator[MemoryGates]:
    if not isinstance(logic.spec, Plant):
        return
    manager, needed = logic.manager, {bit.variable: bit for bit in logic.memory}
    kept = [variable for variable in logic.spec.model.variables.kept if not needed.keys().isdisjoint(variable.numbers)]
    width = sum(variable.type.width for variable in kept)
    for variable in kept:
        bits, care = [needed[bit] for bit in variable.numbers if bit in needed], variable.in_range(manager)
        functions = [separating(manager, care & bit.next, care & ~bit.next, [bit.next]) for bit in bits]
        leaves = sorted(support_of(functions))
        if not needed.keys() >= logic.spec.motion.kept.keys() & leaves:
            continue  # the range has brought in a bit that has no latch
        builder = Builder(len(leaves), 0)
        network = Network.of(builder.finish([], map(translator(builder, dict(zip(leaves, builder.inputs))), functions)))
        if network.cost > len(bits):
            care = care.exists(manager.variables(set(variable.numbers).difference(leaves)))
            budget = Budget(_EFFORT * variable.type.width / width)
            network = rewired(network, tables_within(manager, leaves, [care] * len(bits)), budget, _PATIENCE, Random(0))
        yield MemoryGates(bits, leaves, network)
