"""Reads an AIGER circuit as a machine: its states are the values of the latches that can be reached."""

import re
from collections.abc import Mapping, Sequence
from typing import NoReturn

from bounded.base import bdd
from bounded.base.components import components
from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_MACHINE_STATES, MAX_SIGNALS
from bounded.base.numbering import Numbering
from bounded.circuits.logic import history_of
from bounded.formats.ports import applied_variable, machine_of_labels, player_writing, variables_for
from bounded.games.monitor import MemoryBit
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant

_SYMBOL = re.compile(r"([ilo])([0-9]{1,9}) +(.+)")


class _Circuit:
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
        table = {}
        while (line := self._next_line()) not in (None, "c"):
            if not (symbol := _SYMBOL.fullmatch(line or "")):
                self.fail("expected a symbol such as 'i0 name', or 'c'")
            table[symbol[1], int(symbol[2])] = symbol[3]
        self.latch_names = {k: name for (kind, k), name in table.items() if kind == "l" and k < len(self.latches)}
        wanted = {"i": len(self.inputs), "o": len(self.outputs)}
        if missing := [f"{kind}{k}" for kind, count in wanted.items() for k in range(count) if (kind, k) not in table]:
            self.fail(f"the symbol table has no name for {missing[0]}; signals are matched by name")
        return {kind: [table[kind, k] for k in range(count)] for kind, count in wanted.items()}


def read_aiger(spec: Plant, data: bytes, source: str, player: str, overridable: bool = False) -> DiagramMachine:
    """`overridable` says that the machine will be asked about plays in which its outputs are replaced."""
    circuit = _Circuit(data, source)
    read, written = (variables_for(spec, circuit.names[kind], source) for kind in "io")
    player = player_writing(spec, written, read, player, source)
    history = {bit.name: bit for bit in history_of(spec)} if player == SYSTEM else {}
    records = {k: history[name] for k, name in circuit.latch_names.items() if name in history}
    while True:
        rows, unfaithful = _explore(spec, circuit, read, written, records, overridable)
        if not unfaithful:
            return machine_of_labels(spec, player, rows, source)
        records = {k: bit for k, bit in records.items() if k not in unfaithful}


def _explore(
    spec: Plant,
    circuit: _Circuit,
    read: Sequence[int],
    written: Sequence[int],
    records: Mapping[int, MemoryBit],
    overridable: bool,
) -> tuple[list[list[tuple[bdd.Bdd, int]]], set[int]]:
    """The edges by state. A latch that records the last step, just as a bit of the plant's state does, is that bit
    and no part of the machine's state. If some of the `records` turn out not to, only those are returned."""
    manager, latches = spec.manager, circuit.latches
    applied = {index: applied_variable(spec, index) for index in spec.variables_of(SYSTEM)} if records else {}
    as_applied = manager.substitution({index: manager.variable(other) for index, other in applied.items()})
    in_range = spec.allowed & as_applied(spec.allowed)
    states = Numbering([frozenset(k for k, (_, _, initial) in enumerate(latches) if initial and k not in records)])
    rows = []
    for state in states:
        if len(states) > MAX_MACHINE_STATES:
            circuit.fail(f"the circuit has more than {MAX_MACHINE_STATES:,} states")
        spend(len(circuit.gates))
        value = {0: manager.false, **dict(zip(circuit.inputs, map(manager.variable, read)))}
        value |= {row[0]: manager.constant(k in state) for k, row in enumerate(latches)}
        value |= {latches[k][0]: manager.variable(bit.variable) for k, bit in records.items()}

        def of(literal: int, value: dict[int, bdd.Bdd] = value) -> bdd.Bdd:
            return ~value[literal - 1] if literal % 2 else value[literal]

        for gate, first, second in circuit.gates:
            value[gate] = of(first) & of(second)
        emit = manager.all_of(
            manager.variable(index).equiv(of(literal)) for index, literal in zip(written, circuit.outputs)
        )
        letters = emit & in_range
        if not overridable:
            letters &= manager.all_of(manager.variable(a).equiv(manager.variable(b)) for a, b in applied.items())
        if unfaithful := {
            k
            for k, bit in records.items()
            if latches[k][2] != bit.start or (letters & (of(latches[k][1]) ^ as_applied(bit.next))).satisfiable()
        }:
            return [], unfaithful
        classes = bdd.partition({k: of(row[1]) for k, row in enumerate(latches) if k not in records}, manager.true)
        rows.append([(emit & inputs, states(frozenset(set_latches))) for inputs, set_latches in classes])
    return rows, set()
