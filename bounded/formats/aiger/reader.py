"""Reads ASCII and binary AIGER."""

import re
from typing import NoReturn

from bounded.base.components import components
from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_LATCHES, MAX_SIGNALS
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import FALSE, Builder, Netlist
from bounded.machines.signal_names import circuit_with_ports
from bounded.specs.boolean_plant import BooleanPlant

_SYMBOL = re.compile(r"([ilo])([0-9]{1,9}) +(.+)")


class AigerFile:
    def __init__(self, data: bytes, source: str) -> None:
        self._data, self._source = data, source
        self._at = self._line = 0
        self._binary = data.startswith(b"aig")
        self._at = 3
        self._largest = 2**40
        largest, inputs, latches, outputs, gates, *properties = self._numbers("the header 'M I L O A'", 5, 9)
        if any(properties):
            self.fail("the circuit has properties or constraints, which a controller has not")
        if max(inputs, outputs) > 2 * MAX_SIGNALS or latches + outputs + gates > len(data):
            self.fail("the header claims more than the file holds, or than the limits allow (is the file cut short?)")
        if latches > MAX_LATCHES:
            self.fail(f"the circuit has more than {MAX_LATCHES:,} latches")
        self._largest = 2 * largest + 1
        self.inputs = [2 * k + 2 if self._binary else self._numbers("an input", 1, 1)[0] for k in range(inputs)]
        self.latches = [self._latch(2 * (inputs + k + 1)) for k in range(latches)]
        self.outputs = [self._numbers("an output", 1, 1)[0] for _ in range(outputs)]
        rows = [self._gate(2 * (inputs + latches + k + 1)) for k in range(gates)]
        self.gates = self._in_order(rows)
        self.latch_names: dict[int, str] = {}
        self.names = self._symbols()

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, Place(self._source, max(self._line, 1)))

    def _next_line(self) -> str | None:
        while self._at < len(self._data):
            end = self._data.find(b"\n", self._at) + 1 or len(self._data)
            line, self._at = self._data[self._at : end].decode(errors="replace").strip(), end
            self._line += 1
            if line:
                return line
        return None

    def _numbers(self, what: str, least: int, most: int) -> list[int]:
        line = self._next_line()
        words = (line or "").split()
        if not least <= len(words) <= most or not all(re.fullmatch("[0-9]{1,12}", word) for word in words):
            self.fail(f"expected {what}" + " (is the file cut short?)" * (self._at >= len(self._data)))
        if max(map(int, words)) > self._largest:
            self.fail("a literal is larger than the header allows")
        return list(map(int, words))

    def _latch(self, implicit: int) -> list[int]:
        row = [implicit, *self._numbers("a latch", 1, 2)] if self._binary else self._numbers("a latch", 2, 3)
        if row[2:] not in ([], [0], [1]):
            self.fail("a latch has no initial value")
        return [*row, 0][:3]

    def _gate(self, implicit: int) -> list[int]:
        if not self._binary:
            return self._numbers("a gate", 3, 3)
        high = implicit - self._packed()
        return [implicit, high, high - self._packed()]

    def _packed(self) -> int:
        number = 0
        for count, byte in enumerate(self._data[self._at : self._at + 6]):
            number |= (byte & 127) << 7 * count
            if byte < 128:
                self._at += count + 1
                return number
        self.fail("a gate is malformed (is the file cut short?)")

    def _in_order(self, rows: list[list[int]]) -> list[list[int]]:
        defined = [*self.inputs, *(row[0] for row in (*self.latches, *rows))]
        if len(set(defined) - {0}) < len(defined) or any(literal % 2 for literal in defined):
            self.fail("a variable is defined twice, or by an odd literal")
        used = {
            literal & ~1
            for literal in (*self.outputs, *(row[1] for row in self.latches), *(x for row in rows for x in row))
        }
        if undefined := used - {0, *defined}:
            self.fail(f"the literal {min(undefined)} is used but never defined")
        needs = {row[0]: [row[1] & ~1, row[2] & ~1] for row in rows}
        position = components(needs, lambda gate: needs.get(gate, ()))
        if any(position[gate] == position[operand] for gate, operands in needs.items() for operand in operands):
            self.fail("the gates form a cycle")
        return sorted(rows, key=lambda row: position[row[0]])

    def _symbols(self) -> dict[str, list[str]]:
        table: dict[tuple[str, int], str] = {}
        counts = {"i": len(self.inputs), "l": len(self.latches), "o": len(self.outputs)}
        while (line := self._next_line()) not in (None, "c"):
            if not (symbol := _SYMBOL.fullmatch(line or "")):
                self.fail("expected a symbol such as 'i0 name', or 'c'")
            kind, position = symbol[1], int(symbol[2])
            if position >= counts[kind]:
                self.fail(f"the symbol table names {kind}{position}, which the circuit has not; positions count from 0")
            if table.setdefault((kind, position), symbol[3]) != symbol[3]:
                self.fail(f"{kind}{position} is named twice, as '{table[kind, position]}' and as '{symbol[3]}'")
        self.latch_names = {k: name for (kind, k), name in table.items() if kind == "l"}
        wanted = {kind: counts[kind] for kind in "io"}
        if missing := [f"{kind}{k}" for kind, count in wanted.items() for k in range(count) if (kind, k) not in table]:
            self.fail(f"the symbol table has no name for {missing[0]}; signals are matched by name")
        return {kind: [table[kind, k] for k in range(count)] for kind, count in wanted.items()}

    def netlist(self) -> Netlist:
        """A latch that starts at 1 holds its negation."""
        builder = Builder(len(self.inputs), len(self.latches))
        literals = {FALSE: FALSE, **dict(zip(self.inputs, builder.inputs))}
        literals |= {own: latch ^ start for (own, _, start), latch in zip(self.latches, builder.latches)}

        def moved(literal: int) -> int:
            return literals[literal & ~1] ^ (literal & 1)

        for gate, first, second in self.gates:
            literals[gate] = builder.both(moved(first), moved(second))
        return builder.finish([moved(later) ^ start for _, later, start in self.latches], map(moved, self.outputs))


def read_aiger(spec: BooleanPlant, data: bytes, source: str, player: str) -> CircuitMachine:
    file = AigerFile(data, source)
    labels = {k: name for k, name in file.latch_names.items() if not file.latches[k][2]}
    return circuit_with_ports(spec, player, file.netlist(), file.names["i"], file.names["o"], source, labels)
