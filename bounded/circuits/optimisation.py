"""Finds a small netlist for a controller. Several codes for the states race, and the better half goes on each time."""

from random import Random
from typing import NamedTuple

from bounded.circuits.encoding import Encoding, translator
from bounded.circuits.logic import Logic, logic_of
from bounded.circuits.memory_gates import memory_gates
from bounded.circuits.network import Network
from bounded.circuits.rewiring import Budget, rewired
from bounded.circuits.state_codes import Codes, binary, other_codes, random_codes
from bounded.games.monitor import MemoryBit
from bounded.machines.diagram import DiagramMachine, Wiring
from bounded.machines.netlist import FALSE, Builder, Netlist
from bounded.runtime import effort

USUAL_EFFORT = 1_500_000
_GATES_FOR_ALL = 150  # a smaller circuit gets less of the effort, so that a tiny one is done at once
_RANDOM_CODES, _MOST_STATES_AT_RANDOM = 12, 12
_FIRST_HEAT = 800  # effort per gate, without which a heat says nothing
_PATIENCE = 150


class Core(NamedTuple):
    """The gates of the machine itself."""

    encoding: Encoding
    network: Network

    @property
    def size(self) -> int:
        return len(self.encoding.latches) + self.network.cost


def wired(machine: DiagramMachine, deadline: float | None = None, allowance: float = USUAL_EFFORT) -> DiagramMachine:
    """With the fewest gates that the allowance of effort finds; those that it carries compete too. Past the deadline
    it settles for what it has."""
    known = core_of(machine) if machine.wiring else None
    encoding, network = _race(logic_of(machine), allowance, deadline, known)
    builder = Builder(len(encoding.leaves), 0)
    return machine.carrying(wiring=Wiring(encoding.codes, builder.finish([], network.built(builder, builder.inputs))))


def core_of(machine: DiagramMachine) -> Core:
    """Of a machine that is wired."""
    assert machine.wiring
    return Core(Encoding(logic_of(machine), machine.wiring.codes), Network.of(machine.wiring.gates))


def wired_like(machine: DiagramMachine, codes: Codes, netlist: Netlist) -> DiagramMachine:
    """A machine over signals keeps the gates of the circuit that it was listed from."""
    encoding = Encoding(logic_of(machine), codes)
    builder = Builder(len(encoding.leaves), 0)
    known, latches = dict(zip(encoding.leaves, builder.inputs)), len(encoding.latches)
    leaves = [known.get(bit, FALSE) for bit in (*encoding.logic.read.variables, *encoding.latches)]
    later, outputs = netlist.built(builder, leaves + [FALSE] * (netlist.latches - latches))
    return machine.carrying(wiring=Wiring(codes, builder.finish([], outputs + later[:latches])))


def _race(logic: Logic, allowance: float, deadline: float | None, known: Core | None) -> Core:
    rng, plain = Random(0), Encoding(logic, binary(logic.states))
    racing = [Core(plain, plain.network().widened(rng))]
    total = Budget(allowance * min(racing[0].network.cost / _GATES_FOR_ALL, 1), deadline)
    racing += [Core(known.encoding, known.network.widened(rng))] if known else []
    racing += _rivals(logic, total, rng)
    racing.sort(key=lambda core: core.size)
    while len(racing) > 1 and _share(total, racing) < _FIRST_HEAT * racing[-1].size:
        racing.pop()
    while True:
        share = _share(total, racing)
        racing = sorted((_improved(core, total, share, rng) for core in racing), key=lambda core: core.size)
        if len(racing) == 1:
            return racing[0]
        del racing[len(racing) // 2 :]


def _share(total: Budget, racing: list[Core]) -> float:
    """Of one racer in the next heat."""
    return total.left / len(racing).bit_length() / len(racing)


def _rivals(logic: Logic, total: Budget, rng: Random) -> list[Core]:
    """As many as a third of the budget pays for."""
    found: list[Core] = []

    def gather() -> None:
        codes = list(other_codes(logic))
        if logic.states <= _MOST_STATES_AT_RANDOM:
            codes += (random_codes(logic.states, rng) for _ in range(_RANDOM_CODES))
        for each in dict.fromkeys(codes):
            if each != binary(logic.states):
                encoding = Encoding(logic, each)
                found.append(Core(encoding, encoding.network().widened(rng)))

    if total.pay(0):
        effort.start_afresh()
        budget = Budget(total.left / 3, total.deadline)
        effort.as_long_as(lambda spent: budget.charge(spent) and total.charge(spent), gather)
    return found


def _improved(core: Core, total: Budget, share: float, rng: Random) -> Core:
    if share <= 0:
        return core
    budget = Budget(share, total.deadline)
    network = rewired(core.network, core.encoding.tables, budget, _PATIENCE, rng)
    total.charge(share - budget.left)
    return Core(core.encoding, network)


def netlist_of(logic: Logic, core: Core) -> Netlist:
    """The inputs are the bits that are read, and then the applied outputs if the machine reads them back. The outputs
    are the written bits, and then those of the monitor's readings. The latches hold the state, and then the memory."""
    read, written, state = logic.read.variables, logic.written.variables, core.encoding.latches
    builder = Builder(len(read) + len(written) * logic.reads_applied, len(state) + len(logic.memory))
    known = dict(zip((*read, *written), builder.inputs)) | dict(zip(state, builder.latches))
    known |= {bit.variable: latch ^ bit.start for bit, latch in zip(logic.memory, builder.latches[len(state) :])}
    roots = core.network.built(builder, [known[leaf] for leaf in core.encoding.leaves])
    chosen = dict(zip(written, roots))
    as_chosen, as_applied = translator(builder, known | chosen), translator(builder, chosen | known)
    applied, later = chosen | known, dict[MemoryBit, int]()
    for bits, leaves, network in memory_gates(logic):
        later.update(zip(bits, network.built(builder, [applied[leaf] for leaf in leaves])))
    memory = ((later[bit] if bit in later else as_applied(bit.next)) ^ bit.start for bit in logic.memory)
    return builder.finish(
        [*roots[len(written) :], *memory],
        [*chosen.values(), *(as_chosen(bit) for reading in logic.readings for bit in reading.bits)],
    )


def netlist_for(machine: DiagramMachine) -> Netlist:
    """Of a machine that is wired, without the monitor."""
    core = core_of(machine)
    return netlist_of(core.encoding.logic, core)
