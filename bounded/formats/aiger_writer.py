"""Machines as and-inverter graphs, in ASCII and binary AIGER. States are numbered in binary on the latches."""

from collections.abc import Sequence

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.formats.comments import inert
from bounded.formats.ports import input_ports
from bounded.logic.names import printable
from bounded.machines.diagram import DiagramMachine


class _Circuit:
    def __init__(self, machine: DiagramMachine) -> None:
        self.ports, self.manager = input_ports(machine), machine.spec.manager
        self._input = {index: 2 * number for number, index in enumerate(self.ports, 1)}
        self.latches = [2 * (len(self.ports) + 1 + bit) for bit in range((machine.states - 1).bit_length())]
        self.gates: dict[tuple[int, int], int] = {}
        self._known = {self.manager.false: 0, self.manager.true: 1}
        by_state = [machine.output_functions(state) for state in range(machine.states)]
        self.outputs = [self._by_state(functions) for functions in zip(*by_state)]
        self.next = [
            self._by_state(
                [self.manager.any_of(guard for guard, target in row if target >> bit & 1) for row in machine.update]
            )
            for bit in range(len(self.latches))
        ]

    def _both(self, first: int, second: int) -> int:
        low, high = sorted((first, second))
        if low == 0 or low ^ 1 == high:
            return 0
        if low in (1, high):
            return high
        return self.gates.setdefault((high, low), 2 * (len(self.ports) + len(self.latches) + len(self.gates) + 1))

    def _choose(self, condition: int, low: int, high: int) -> int:
        if low == high:
            return low
        if 1 in (low, high):
            return self._both(condition ^ (high == 1), (high if low == 1 else low) ^ 1) ^ 1
        return self._both(self._both(condition, high) ^ 1, self._both(condition ^ 1, low) ^ 1) ^ 1

    def _literal(self, function: Bdd) -> int:
        if function not in self._known:
            top = bdd.branches(function)
            assert top
            self._known[function] = self._choose(self._input[top[0]], self._literal(top[1]), self._literal(top[2]))
            self._known[~function] = self._known[function] ^ 1
        return self._known[function]

    def _by_state(self, functions: Sequence[Bdd]) -> int:
        literals = [self._literal(function) for function in functions]
        for latch in self.latches:
            literals = [
                self._choose(latch, literals[i], literals[min(i + 1, len(literals) - 1)])
                for i in range(0, len(literals), 2)
            ]
        return literals[0]


def write_aiger(machine: DiagramMachine, remarks: Sequence[str], binary: bool) -> bytes:
    circuit = _Circuit(machine)
    counts = len(circuit.ports), len(circuit.latches), len(circuit.outputs), len(circuit.gates)
    lines = [" ".join(["aig" if binary else "aag", *map(str, (sum(counts) - counts[2], *counts))])]
    if binary:
        lines += map(str, (*circuit.next, *circuit.outputs))
    else:
        lines += (str(2 * number + 2) for number in range(len(circuit.ports)))
        lines += (f"{latch} {later}" for latch, later in zip(circuit.latches, circuit.next))
        lines += map(str, circuit.outputs)
        lines += (f"{gate} {high} {low}" for (high, low), gate in circuit.gates.items())
    gates = b"".join(
        _packed(gate - high) + _packed(high - low) for (high, low), gate in circuit.gates.items() if binary
    )
    symbols = [f"i{number} {printable(name)}" for number, name in enumerate(circuit.ports.values())]
    symbols += (f"o{number} {printable(name)}" for number, name in enumerate(machine.writes))
    symbols += ["c", *map(inert, remarks)] if remarks else []
    return _text(lines) + gates + _text(symbols)


def _text(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _packed(number: int) -> bytes:
    """Seven bits per byte, low bits first."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _packed(number >> 7)
