"""Lists the states of a circuit: the values of its latches that can be reached."""

from collections.abc import Mapping

from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_MACHINE_STATES
from bounded.base.numbering import Numbering
from bounded.bdd.operations import Bdd
from bounded.circuits.logic import kept_bits
from bounded.circuits.state_codes import Codes
from bounded.games.monitor import MemoryBit
from bounded.logic.names import printable
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.machines.signal_names import applied_variable, machine_of_labels
from bounded.runtime import effort
from bounded.specs.objective import SYSTEM

_FEW_STATES, _LITTLE_EFFORT = 64, 1_000_000


def listed(circuit: CircuitMachine, overridable: bool = False) -> DiagramMachine:
    """`overridable` says that the machine will be asked about plays in which its outputs are replaced."""
    if (circuit.counted or 0) <= MAX_MACHINE_STATES and (found := _listed(circuit, overridable, MAX_MACHINE_STATES)):
        return found[0]
    raise InputError(f"the circuit has more than {MAX_MACHINE_STATES:,} states", Place(circuit.source))


def with_states_listed(machine: Machine) -> Machine:
    return listed(machine) if isinstance(machine, CircuitMachine) else machine


def listed_if_small(circuit: CircuitMachine, overridable: bool = False) -> DiagramMachine | None:
    found = listed_with_codes(circuit, overridable)
    return found and found[0]


def listed_with_codes(circuit: CircuitMachine, overridable: bool = False) -> tuple[DiagramMachine, Codes] | None:
    """If its states are few: with the values of the latches in each."""
    return effort.within(_LITTLE_EFFORT, lambda: _listed(circuit, overridable, _FEW_STATES))


def _listed(circuit: CircuitMachine, overridable: bool, most_states: int) -> tuple[DiagramMachine, Codes] | None:
    kept = {printable(bit.name): bit for bit in kept_bits(circuit.spec)} if circuit.player == SYSTEM else {}
    records = {k: kept[name] for k, name in circuit.latch_names.items() if name in kept}
    while True:
        try:
            rows, unfaithful = _explore(circuit, records, overridable, most_states)
        except OverflowError:
            return None
        if not unfaithful:
            return machine_of_labels(circuit.spec, circuit.player, list(rows.values()), circuit.source), tuple(rows)
        records = {k: bit for k, bit in records.items() if k not in unfaithful}


def _explore(
    circuit: CircuitMachine, records: Mapping[int, MemoryBit], overridable: bool, most_states: int
) -> tuple[dict[int, list[tuple[Bdd, int]]], set[int]]:
    """The edges by the code of each state. A latch that follows the steps just as a kept bit of the plant does is that
    bit, or its negation if the bit starts set, and no part of the machine's state. If some of the `records` do not,
    only those are returned."""
    spec, manager, netlist = circuit.spec, circuit.spec.manager, circuit.netlist
    applied = {index: manager.variable(applied_variable(spec, index)) for index in spec.variables_of(circuit.player)}
    as_applied = manager.substitution(applied if records else {})
    in_range = spec.allowed & as_applied(spec.allowed)
    if records and not overridable:
        in_range &= manager.all_of(manager.variable(index).equiv(other) for index, other in applied.items())
    inputs = [applied[index] if index in applied else manager.variable(index) for index in circuit.read]
    values = {k: manager.variable(bit.variable) ^ manager.constant(bit.start) for k, bit in records.items()}
    expected = {k: as_applied(bit.next) ^ manager.constant(bit.start) for k, bit in records.items()}
    states, rows = Numbering([0]), {}  # the bits of a number are the latches
    for state in states:
        latches = (
            values[k] if k in records else manager.constant(bool(state >> k & 1)) for k in range(netlist.latches)
        )
        later, outputs = netlist.evaluated([*inputs, *latches], manager.true)
        emit = manager.all_of(map(Bdd.equiv, map(manager.variable, circuit.written), outputs))
        if unfaithful := {k for k in records if (emit & in_range & (later[k] ^ expected[k])).satisfiable()}:
            return {}, unfaithful
        classes = [(manager.true, 0)]
        for k in (k for k in range(netlist.latches) if k not in records):
            effort.spend(3 * len(classes))
            sides = (~later[k], 0), (later[k], 1 << k)
            classes = [
                (both, code | bit)
                for part, code in classes
                for side, bit in sides
                if (both := part & side).satisfiable()
            ]
            if len(classes) > most_states:
                raise OverflowError
        rows[state] = [(emit & letters, states(code)) for letters, code in classes]
        if len(states) > most_states:
            raise OverflowError
    return rows, set()
