"""Reads back the circuits that we write, so that what is verified is the text itself. The ports are taken by their
names and types, and the netlist has them in the order of the logic."""

import re
from collections.abc import Iterator, Sequence

from bounded.base.errors import InputError, InternalError
from bounded.circuits.logic import Logic
from bounded.circuits.ports import Port
from bounded.codegen.verilog import elements_of, named_ports, width_of
from bounded.formats.aiger.reader import AigerFile
from bounded.logic.names import printable
from bounded.machines.netlist import FALSE, TRUE, Builder, Netlist
from bounded.machines.signal_names import applied_names
from bounded.specs.variables import BOOLEAN

_OFFSET = r"(?: ([-+]) \d+'d(\d+))?"
_GATE = re.compile(r"  wire (\w+) = (.+) & (.+);")
_CODE = re.compile(rf"  wire \[(\d+):0\] (\w+) = (.+?){_OFFSET};")
_OUTPUT = re.compile(rf"  assign (.+?) = (.+?){_OFFSET};")
_REGISTER = re.compile(r"  reg \[(\d+):0\] (\w+) = \d+'d0;")
_NEXT = re.compile(r"      (\w+\[\d+\]) <= (.+);")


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

    inputs, outputs, _ = named_ports(logic)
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
