"""Netlists in ASCII and binary AIGER."""

from collections.abc import Sequence

from bounded.circuits.logic import Logic
from bounded.codegen.comments import inert
from bounded.logic.names import printable
from bounded.machines.netlist import Netlist
from bounded.machines.signal_names import applied_names


def write_aiger(logic: Logic, netlist: Netlist, remarks: Sequence[str], binary: bool) -> bytes:
    return aiger_bytes(netlist, _symbols(logic, netlist), remarks, binary)


def aiger_bytes(netlist: Netlist, symbols: Sequence[str], remarks: Sequence[str], binary: bool) -> bytes:
    counts = netlist.inputs, netlist.latches, len(netlist.outputs), len(netlist.gates)
    lines = [" ".join(["aig" if binary else "aag", *map(str, (netlist.inputs + netlist.size, *counts))])]
    gates = b""
    if binary:
        lines += map(str, (*netlist.next, *netlist.outputs))
        gates = b"".join(_packed(gate - high) + _packed(high - low) for gate, high, low in netlist.numbered_gates())
    else:
        lines += (str(2 * variable) for variable in range(1, netlist.inputs + 1))
        lines += (f"{2 * variable} {later}" for variable, later in enumerate(netlist.next, netlist.inputs + 1))
        lines += map(str, netlist.outputs)
        lines += (" ".join(map(str, row)) for row in netlist.numbered_gates())
    return _text(lines) + gates + _text([*symbols, *(["c", *map(inert, remarks)] if remarks else [])])


def _symbols(logic: Logic, netlist: Netlist) -> list[str]:
    read, written = ([logic.spec.order[bit] for bit in side.variables] for side in (logic.read, logic.written))
    if logic.reads_applied:
        read += map(applied_names(logic.spec).__getitem__, written)
    memory = enumerate((bit.name for bit in logic.memory), netlist.latches - len(logic.memory))
    named = ("i", enumerate(read)), ("l", memory), ("o", enumerate(written))
    return [f"{kind}{position} {printable(name)}" for kind, names in named for position, name in names]


def _text(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _packed(number: int) -> bytes:
    """Seven bits per byte, low bits first."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _packed(number >> 7)
