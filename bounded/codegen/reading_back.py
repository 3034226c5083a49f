"""Reads back the controllers that we write, so that what is verified is the text itself. A circuit's ports are taken
by their names and types, and its netlist has them in the order of the logic."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from bounded.base.errors import InputError, InternalError
from bounded.base.numbering import Numbering
from bounded.bdd.operations import Bdd, exists_both
from bounded.circuits.encoding import Encoding
from bounded.circuits.logic import Logic
from bounded.circuits.optimisation import Core
from bounded.circuits.ports import Port
from bounded.codegen.tables import slots_of
from bounded.codegen.verilog import elements_of, named_ports, width_of
from bounded.formats.aiger.reader import AigerFile
from bounded.games.monitor import MemoryBit
from bounded.logic.names import printable
from bounded.machines.diagram import DiagramMachine
from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist
from bounded.machines.signal_names import applied_names
from bounded.specs.variables import BOOLEAN

_OFFSET = r"(?: ([-+]) \d+'d(\d+))?"
_MODULE = re.compile(r"module \\?(\w+) +\(")
_GATE = re.compile(r"  wire (\w+) = (.+) & (.+);")
_CODE = re.compile(rf"  wire \[(\d+):0\] (\w+) = (.+?){_OFFSET};")
_OUTPUT = re.compile(rf"  assign (.+?) = (.+?){_OFFSET};")
_REGISTER = re.compile(r"  reg \[(\d+):0\] (\w+) = \d+'d0;")
_NEXT = re.compile(r"      (\w+\[\d+\]) <= (.+);")
_TABLE = re.compile(r"(?m)^(?:static const \w+ (\w+)_of\[\].* = \{|_(\w+)_OF = \()([\s\d,]*)[})]")


def require_same(machine: DiagramMachine, as_written: DiagramMachine) -> None:
    """In each state and on all letters. The two may number their states differently."""
    pairs, written = Numbering([(0, 0)]), machine.manager.variables(machine.spec.variables_of(machine.player))
    for state, other in pairs:
        taken = machine.manager.true if machine.reads_applied else machine.emit[state]
        if machine.emit[state] != as_written.emit[other]:
            raise InternalError(f"the controller as written has other outputs than the machine in state {state}")
        for guard, target in machine.update[state]:
            left = guard & taken
            for label, later in as_written.update[other]:
                own = label if as_written.reads_applied else exists_both(written, label, machine.emit[state])
                if (left & own).satisfiable():
                    pairs((target, later))
                    left &= ~own
            if left.satisfiable() or len(pairs) > machine.states:
                raise InternalError(f"the controller as written leaves state {state} in another way than the machine")


def _tables_in(logic: Logic, text: str) -> tuple[dict[str, list[int]], Callable[[str, int, int], tuple[Bdd, ...]]]:
    """With a way to read some entries of one as diagrams."""
    tables = {
        (c or python).lower(): list(map(int, re.findall(r"\d+", numbers)))
        for c, python, numbers in _TABLE.findall(text)
    }
    slots, entries = list(slots_of(logic)), tables.get("decision", [])
    decisions = zip(entries[::3], entries[1::3], entries[2::3])
    diagrams = logic.manager.rebuild((slots[slot], low, high) for slot, low, high in decisions if low != high)

    def read(name: str, start: int, count: int) -> tuple[Bdd, ...]:
        return tuple(diagrams[number] for number in tables.get(name, [])[start : start + count])

    return tables, read


def verify_monitor(logic: Logic, memory: Sequence[MemoryBit], text: str) -> None:
    """The tables in a program that has rules."""
    expected = {port.name: bits for port, bits, _ in logic.readings} | {"monitor_next": tuple(x.next for x in memory)}
    _, read = _tables_in(logic, text)
    if any(read(name, 0, len(functions)) != functions for name, functions in expected.items()):
        raise InternalError("the tables as written differ from the monitor")


def verify_tables(logic: Logic, text: str, core: Core | None) -> None:
    """Those in a program, which are the gates of the core if it is given, and else diagrams."""
    (tables, read), slots, written = _tables_in(logic, text), list(slots_of(logic)), len(logic.written.variables)
    is_right = read("memory_next", 0, len(logic.memory)) == tuple(bit.next for bit in logic.memory)
    if core:  # C has no empty arrays, so a table may end in a spare entry
        encoding, pairs = Encoding(logic, tuple(tables.get("code", range(logic.states)))), tables["gate"]
        sensed = [slots[slot] for slot in tables["leaf"][: len(core.encoding.sensed)]]
        later, outputs = tuple(tables["next"][: len(encoding.latches)]), tuple(tables["output"][:written])
        encoding.verify(Netlist(len(sensed), later, outputs, tuple(zip(pairs[::2], pairs[1::2]))), sensed)
    else:
        for state, (first, end) in enumerate(itertools.pairwise(tables["first_edge"])):
            row = tuple(zip(read("edge_guard", first, end - first), tables["edge_target"][first:end]))
            is_right &= (read("output", state * written, written), row) == (logic.outputs[state], logic.update[state])
    if not is_right:
        raise InternalError("the tables as written differ from the machine")


def aiger_read_back(logic: Logic, content: bytes) -> Netlist:
    try:
        file = AigerFile(content, "<circuit>")
    except InputError as error:
        raise InternalError(f"the circuit as written cannot be read: {error}") from None
    read, written = ([logic.spec.order[bit] for bit in side.variables] for side in (logic.read, logic.written))
    read += [applied_names(logic.spec)[name] for name in written] if logic.reads_applied else []
    for kind, names in (("i", read), ("o", written)):
        if file.names[kind] != [printable(name).strip() for name in names]:
            raise InternalError("the circuit as written has other ports than its machine")
    return file.netlist()


def verilog_read_back(logic: Logic, text: str) -> Netlist:
    try:
        return _verilog(logic, text.split("\n"))
    except (KeyError, ValueError) as error:
        raise InternalError(f"the circuit as written cannot be read: {error}") from None


def _verilog(logic: Logic, lines: Sequence[str]) -> Netlist:
    def matches(pattern: re.Pattern[str]) -> Iterator[tuple[str, ...]]:
        return (match.groups("") for match in map(pattern.fullmatch, lines) if match)

    ((module,),) = matches(_MODULE)
    inputs, outputs, _ = named_ports(logic, module)
    codes = {element: (name, int(top) + 1, _offset(*more)) for top, name, element, *more in matches(_CODE)}
    sensed = [bit for port in inputs for element in elements_of(port) for bit in _sensed(port, element, codes)]
    latches = [f"{name}[{k}]" for top, name in matches(_REGISTER) for k in range(int(top) + 1)]
    builder = Builder(len(sensed), len(latches))
    wires = {"1'b0": FALSE, "1'b1": TRUE} | dict(zip((*sensed, *latches), (*builder.inputs, *builder.latches)))

    def literal(word: str) -> int:
        return wires[word.removeprefix("~")] ^ word.startswith("~")

    for name, first, second in matches(_GATE):
        wires[name] = builder.both(literal(first), literal(second))
    later = {row[0]: row[1] for row in matches(_NEXT)}
    assigned = {element: (value, _offset(*more)) for element, value, *more in matches(_OUTPUT)}
    given = (bit for port in outputs for element in elements_of(port) for bit in _given(port, *assigned[element]))
    return builder.finish([literal(later[latch]) for latch in latches], map(literal, given))


def _offset(sign: str, number: str) -> int:
    return int(sign + number or 0)


def _sensed(port: Port, element: str, codes: dict[str, tuple[str, int, int]]) -> list[str]:
    """The wires with the bits of its code."""
    if port.type.kind == BOOLEAN:
        return [element]
    name, width, offset = codes[element]
    if (width, offset) != (width_of(port.type), -port.type.low):
        raise ValueError(f"{element} is decoded wrongly")
    return [f"{name}[{place}]" for place in range(port.type.width)]


def _given(port: Port, value: str, offset: int) -> list[str]:
    """The wires with the bits of its code. Zeros may fill it up to the width of the port."""
    bits = (value[1:-1].split(", ") if value.startswith("{") else [value])[::-1]
    padding = width_of(port.type) - port.type.width
    if (bits[port.type.width :], offset) != ([f"{padding}'d0"] * (padding > 0), port.type.low):
        raise ValueError(f"{port.name} is encoded wrongly")
    return bits[: port.type.width]
