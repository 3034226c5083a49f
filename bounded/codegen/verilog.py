"""Netlists as synthesisable Verilog-2001: one module with a clock and a synchronous reset.

A port carries a variable's value, and the netlist its code, which counts from the low end of the range. Modulo the
width of the port, one is the other plus a constant, whether the port is signed or not.
"""

import re
from collections.abc import Iterator, Sequence

from bounded.circuits.logic import Logic
from bounded.circuits.ports import Port
from bounded.codegen.comments import identifiers, line_comment
from bounded.machines.netlist import Netlist
from bounded.specs.plant import Plant
from bounded.specs.variables import BOOLEAN, Type, unused_name

_SPECIAL = ("mailbox", "process", "semaphore", "super", "this")  # to Verilator, even as escaped identifiers
_DIRECTIVE = re.compile(r"(?i)^//\s*(?=verilator|synopsys|synthesis|pragma|cadence|ambit)")  # tools would obey it
_QUIET = "/* verilator lint_off SYMRSVDWORD */"  # it renames a word of C++ by itself


def write_verilog(logic: Logic, netlist: Netlist, remarks: Sequence[str], module: str) -> str:
    module = unused_name(module, set(_SPECIAL))
    inputs, outputs, used = named_ports(logic, module)
    clock, reset, refusal = (unused_name(word, used) for word in ("clk", "rst", "not_allowed"))
    constants = list(_constants(logic, used))
    state, gate, code = (_unused_stem(word, used) for word in ("state", "n", "code"))

    decoding, wires, out_of_range = _decoding(inputs, code)
    wires = ["1'b0", *wires, *(f"{state}[{k}]" for k in range(netlist.latches))]
    wires += (f"{gate}{k}" for k in range(len(netlist.gates)))

    def wire(literal: int) -> str:
        return "1'b1" if literal == 1 else "~" * (literal & 1) + wires[literal >> 1]

    ports = [f"input wire {name}" for name in (clock, reset)]
    ports += [*(_declaration("input", port) for port in inputs), *(_declaration("output", port) for port in outputs)]
    body = [*constants, *decoding]
    if netlist.latches:
        body.append(f"reg [{netlist.latches - 1}:0] {state} = {netlist.latches}'d0;")
    body += (f"wire {wire(literal)} = {wire(a)} & {wire(b)};" for literal, a, b in netlist.numbered_gates())
    body += _encoding(outputs, map(wire, netlist.outputs))
    otherwise = "else"
    if isinstance(logic.spec, Plant):
        ports.append(f"output wire {refusal}")
        body.append(f"assign {refusal} = " + "\n    || ".join(out_of_range or ["1'b0"]) + ";")
        otherwise = f"else if (!{refusal})"
    if netlist.latches:
        body += [
            f"always @(posedge {clock})",
            f"  if ({reset}) {state} <= {netlist.latches}'d0;",
            f"  {otherwise} begin",
        ]
        body += [*(f"    {state}[{k}] <= {wire(later)};" for k, later in enumerate(netlist.next)), "  end"]
    body = body or [f"wire {gate} = 1'b0;"]  # tools take an empty module for a black box
    head = [
        *(_DIRECTIVE.sub("// - ", line) for line in line_comment("//", remarks)),
        _QUIET,
        f"module {_escaped(module)} (",
        ",\n".join(f"  {p}" for p in ports),
        ");",
    ]
    return "\n".join([*head, *(f"  {line}" for line in body), "endmodule", ""])


def named_ports(logic: Logic, module: str) -> tuple[list[Port], list[Port], set[str]]:
    """The inputs and outputs under their names in Verilog, and all those names. An empty array has no port.
    Verilator refuses a name that is the module's."""
    own = [*logic.read.ports, *logic.written.ports]
    # An escaped identifier may hold any visible ASCII, but a backtick or a comment would still be taken as such.
    names = [
        port.name if re.fullmatch(r"[\w.\[\],$@-]+", port.name, re.ASCII) else word
        for port, word in zip(own, identifiers(port.name for port in own))
    ]
    refused = {module, *_SPECIAL}
    used = {*names, *refused}
    own = [port._replace(name=unused_name(name, used) if name in refused else name) for port, name in zip(own, names)]
    inputs, outputs = own[: len(logic.read.ports)], own[len(logic.read.ports) :]
    if logic.reads_applied:
        inputs += [port._replace(name=unused_name(f"{port.name}_applied", used)) for port in outputs]
    outputs += (port._replace(name=unused_name(port.name, used)) for port, _, _ in logic.readings)
    return [port for port in inputs if port.elements], [port for port in outputs if port.elements], used


def _constants(logic: Logic, used: set[str]) -> Iterator[str]:
    """The values of enumerations, and those of the monitor."""
    groups = [(port, dict(enumerate(port.type.labels))) for port in (*logic.read.ports, *logic.written.ports)]
    for port, _, _ in logic.readings:
        ranks = dict(enumerate(["UNKNOWN", *logic.spec.objective.rank_names(logic.player)], -1))
        groups.append((port, {"value": ranks, "margin": {-1: "NONE", port.type.high: "UNBOUNDED"}}.get(port.name, {})))
    for port, labels in groups:
        for number, word in zip(labels, identifiers(f"{port.name.upper()}_{label}" for label in labels.values())):
            yield f"localparam {_escaped(unused_name(word, used))} = {number};"


def width_of(kind: Type) -> int:
    """Of a value. One that can be negative is in two's complement."""
    return max(max(kind.high, ~kind.low, 0).bit_length() + (kind.low < 0), 1)


def _is_scalar(port: Port) -> bool:
    return port.length is None and port.type.kind == BOOLEAN


def _declaration(direction: str, port: Port) -> str:
    signed = "signed " * (port.length is None and port.type.low < 0)
    vector = "" if _is_scalar(port) else f"{signed}[{port.elements * width_of(port.type) - 1}:0] "
    return f"{direction} wire {vector}{_escaped(port.name)}"


def elements_of(port: Port) -> list[str]:
    name, width = _escaped(port.name), width_of(port.type)
    if port.length is None:
        return [name]
    return [f"{name}[{f'{low + width - 1}:' * (width > 1)}{low}]" for low in range(0, port.length * width, width)]


def _decoding(ports: Sequence[Port], stem: str) -> tuple[list[str], list[str], list[str]]:
    """The lines that take the codes from the inputs, the wire of each bit, and the tests for values out of range."""
    lines: list[str] = []
    wires: list[str] = []
    out_of_range = []
    for port in ports:
        kind, width = port.type, width_of(port.type)
        if kind.kind == BOOLEAN:
            wires += elements_of(port)
            continue
        for element in elements_of(port):
            code = f"{stem}{len(lines)}"
            lines.append(f"wire [{width - 1}:0] {code} = {element}{_plus(-kind.low, width)};")
            wires += (f"{code}[{place}]" for place in range(kind.width))
            if kind.size < 1 << width:
                out_of_range.append(f"{code} > {width}'d{kind.size - 1}")
    return lines, wires, out_of_range


def _encoding(ports: Sequence[Port], wires: Iterator[str]) -> Iterator[str]:
    for port in ports:
        kind, width = port.type, width_of(port.type)
        for element in elements_of(port):
            bits = [next(wires) for _ in range(kind.width)] + [f"{width - kind.width}'d0"] * (width > kind.width)
            code = bits[0] if len(bits) == 1 else "{" + ", ".join(reversed(bits)) + "}"
            yield f"assign {element} = {code}{_plus(kind.low, width)};"


def _plus(number: int, width: int) -> str:
    return f" {'-' if number < 0 else '+'} {width}'d{abs(number)}" if number else ""


def _escaped(name: str) -> str:
    """To Verilog, `\\name ` is the same identifier as `name`, and is never a keyword.
    Keywords are all in lower case, and none is shorter than two letters or ends in a digit above 1."""
    safe = re.fullmatch(r"[A-Za-z_]\w*", name) and (not name.islower() or re.fullmatch(r"[a-z][\d_]*|.*_\d+", name))
    return name if safe else f"\\{name} "


def _unused_stem(word: str, names: set[str]) -> str:
    """A word that, also with digits after it, is no other name."""
    while any(re.fullmatch(rf"{word}\d*", name) for name in names):
        word += "_"
    return word
