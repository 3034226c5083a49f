"""From the logic of a controller to a netlist: a multiplexer for each decision, and the state in binary.

The inputs are the bits that are read, and then the applied outputs if the machine reads them back. The outputs are the
written bits, and then those of the monitor's readings. The latches hold the state, and then the memory.
"""

from collections.abc import Callable, Mapping, Sequence

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.circuits.logic import Logic
from bounded.circuits.netlist import FALSE, TRUE, Builder, Netlist
from bounded.runtime.effort import spend


def netlist_of(logic: Logic) -> Netlist:
    read, written = logic.read.variables, logic.written.variables
    width = (logic.states - 1).bit_length()
    builder = Builder(len(read) + len(written) * logic.reads_applied, width + len(logic.memory))
    sensed = dict(zip(read, builder.inputs))
    sensed |= {bit.variable: latch ^ bit.start for bit, latch in zip(logic.memory, builder.latches[width:])}

    def by_state(literals: Sequence[int]) -> int:
        """A code that no state has does as a neighbour does."""
        for latch in builder.latches[:width]:
            pairs = ((literals[i], literals[min(i + 1, len(literals) - 1)]) for i in range(0, len(literals), 2))
            literals = [builder.choose(latch, low, high) for low, high in pairs]
        return literals[0]

    literal_of = _translator(builder, sensed)
    outputs = [by_state(list(map(literal_of, functions))) for functions in zip(*logic.outputs)]
    as_chosen = _translator(builder, sensed | dict(zip(written, outputs)))
    as_applied = _translator(builder, sensed | dict(zip(written, builder.inputs[len(read) :] or outputs)))
    rows = list(map(logic.disjoint_update, range(logic.states)))
    next_ = [
        by_state([as_applied(logic.manager.any_of(guard for guard, to in row if to >> place & 1)) for row in rows])
        for place in range(width)
    ]
    next_ += (as_applied(bit.next) ^ bit.start for bit in logic.memory)
    return builder.finish(next_, [*outputs, *(as_chosen(bit) for reading in logic.readings for bit in reading.bits)])


def _translator(builder: Builder, literals: Mapping[int, int]) -> Callable[[Bdd], int]:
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
