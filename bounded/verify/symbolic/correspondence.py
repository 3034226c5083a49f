"""Guesses which bit of a product each latch of a circuit mirrors, by running both on random inputs.

A circuit tends to remember what the monitors of its formula do. Far apart in the order, n such pairs would take 2^n
nodes. The guess only places variables, so no verdict rests on it.
"""

import math
from random import Random

from bounded.bdd import operations as bdd
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import Netlist
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend

_RUNS, _STEPS = 1024, 16  # a signal's values in all runs are the bits of one integer
_ALIKE = 0.6  # the least correlation
_MOST_WORK = 5_000_000  # nodes times steps, and pairs


def corresponding_bits(product: SymbolicProduct, circuit: CircuitMachine) -> list[int | None]:
    """By latch."""
    if sum(function.node_count() for function in product.next.values()) * _STEPS > _MOST_WORK:
        return [None] * circuit.netlist.latches
    latches, bits = _traces(product, circuit)
    rows = _RUNS * _STEPS
    varying = {bit: (trace, trace.bit_count()) for bit, trace in bits.items() if 0 < trace.bit_count() < rows}
    exact = {trace: bit for bit, (trace, _) in varying.items()}

    def counterpart(trace: int) -> int | None:
        ones = trace.bit_count()
        if trace in exact or ones in (0, rows) or len(latches) * len(varying) > _MOST_WORK:
            return exact.get(trace)
        spend(2 * len(varying))
        likeness = {
            bit: abs(rows * (trace & other).bit_count() - ones * count)
            / math.sqrt(ones * (rows - ones) * count * (rows - count))
            for bit, (other, count) in varying.items()
        }
        return max((bit for bit in likeness if likeness[bit] > _ALIKE), key=likeness.__getitem__, default=None)

    return list(map(counterpart, latches))


def _traces(product: SymbolicProduct, circuit: CircuitMachine) -> tuple[list[int], dict[int, int]]:
    """Of the latches, and of the product's bits. In half of the runs inputs are rare, as assumptions often ask."""
    rng, table, netlist = Random(0), bdd.DecisionTable(), circuit.netlist
    roots = {bit: table.number(function) for bit, function in product.next.items()}
    free = sorted({*circuit.read, *(bit for bit, _, _ in table.decisions)}.difference(roots))
    latches, position = [0] * netlist.latches, dict.fromkeys(roots, 0)
    latch_traces, traces = list(latches), dict(position)
    for _ in range(_STEPS):
        spend((len(table.decisions) + len(netlist.gates)) / 2)
        values = position | {bit: rng.getrandbits(_RUNS) for bit in free}
        for bit in free:
            values[bit] &= ~(rng.getrandbits(_RUNS // 2) | rng.getrandbits(_RUNS // 2))
        latches, outputs = _step(netlist, [*map(values.__getitem__, circuit.read), *latches])
        values.update(zip(circuit.written, outputs))
        nodes = [0, (1 << _RUNS) - 1]
        for bit, low, high in table.decisions:
            nodes.append(nodes[high] & values[bit] | nodes[low] & ~values[bit])
        position = {bit: nodes[root] for bit, root in roots.items()}
        latch_traces = [trace << _RUNS | value for trace, value in zip(latch_traces, latches)]
        traces = {bit: trace << _RUNS | position[bit] for bit, trace in traces.items()}
    return latch_traces, traces


def _step(netlist: Netlist, leaves: list[int]) -> tuple[list[int], list[int]]:
    every = (1 << _RUNS) - 1
    values = [side for leaf in (0, *leaves) for side in (leaf, leaf ^ every)]
    for first, second in netlist.gates:
        values += (both := values[first] & values[second], both ^ every)
    return [values[literal] for literal in netlist.next], [values[literal] for literal in netlist.outputs]
