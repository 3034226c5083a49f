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


class Module:
    """Its ports, and what goes with them."""

    def __init__(self, logic: Logic, name: str) -> None:
        self._logic, self._name = logic, unused_name(name, set(_SPECIAL))
        self.inputs, self.outputs, self.used = named_ports(logic, self._name)
        self.clock, self.reset, self.refusal = (unused_name(word, self.used) for word in ("clk", "rst", "not_allowed"))
        self.labels: dict[str, list[str]] = {}  # by port, the names of its constants
        code = _unused_stem("code", self.used)
        self.decoding, self.bits, out_of_range = _decoding(self.inputs, code)
        self.used |= {f"{code}{k}" for k in range(len(self.decoding))}
        self.refusal_line = f"assign {self.refusal} = " + "\n    || ".join(out_of_range or ["1'b0"]) + ";"

    def constants(self, more: Sequence[Port] = ()) -> Iterator[str]:
        """The values of enumerations, and those of the monitor."""
        logic = self._logic
        groups = [(port, dict(enumerate(port.type.labels))) for port in (*logic.read.ports, *logic.written.ports)]
        for port, _, _ in logic.readings:
            ranks = dict(enumerate(["UNKNOWN", *logic.spec.objective.rank_names(logic.player)], -1))
            margins = {-1: "NONE", port.type.high: "UNBOUNDED"}
            groups.append((port, {"value": ranks, "margin": margins}.get(port.name, {})))
        for port, labels in [*groups, *((port, dict(enumerate(port.type.labels))) for port in more)]:
            words = identifiers(f"{port.name.upper()}_{label}" for label in labels.values())
            names = [escaped(unused_name(word, self.used)) for word in words]
            self.labels |= {port.name: names} if port.type.labels else {}
            yield from (f"localparam {name} = {number};" for number, name in zip(labels, names))

    def text(self, remarks: Sequence[str], body: Sequence[str]) -> str:
        ports = [f"input wire {name}" for name in (self.clock, self.reset)]
        ports += (_declaration("input", port) for port in self.inputs)
        ports += (_declaration("output", port) for port in self.outputs)
        ports += [f"output wire {self.refusal}"] * isinstance(self._logic.spec, Plant)
        head = [*(_DIRECTIVE.sub("// - ", line) for line in line_comment("//", remarks)), _QUIET]
        head += [f"module {escaped(self._name)} (", ",\n".join(f"  {port}" for port in ports), ");"]
        return "\n".join([*head, *body, "endmodule", ""])


def write_verilog(logic: Logic, netlist: Netlist, remarks: Sequence[str], name: str) -> str:
    module = Module(logic, name)
    body = [*module.constants(), *module.decoding]
    state, gate = (_unused_stem(word, module.used) for word in ("state", "n"))
    wires = ["1'b0", *module.bits, *(f"{state}[{k}]" for k in range(netlist.latches))]
    wires += (f"{gate}{k}" for k in range(len(netlist.gates)))

    def wire(literal: int) -> str:
        return "1'b1" if literal == 1 else "~" * (literal & 1) + wires[literal >> 1]

    if netlist.latches:
        body.append(f"reg [{netlist.latches - 1}:0] {state} = {netlist.latches}'d0;")
    body += (f"wire {wire(literal)} = {wire(a)} & {wire(b)};" for literal, a, b in netlist.numbered_gates())
    body += encoding(module.outputs, map(wire, netlist.outputs))
    otherwise = "else"
    if isinstance(logic.spec, Plant):
        body.append(module.refusal_line)
        otherwise = f"else if (!{module.refusal})"
    if netlist.latches:
        body += [
            f"always @(posedge {module.clock})",
            f"  if ({module.reset}) {state} <= {netlist.latches}'d0;",
            f"  {otherwise} begin",
        ]
        body += [*(f"    {state}[{k}] <= {wire(later)};" for k, later in enumerate(netlist.next)), "  end"]
    body = body or [f"wire {gate} = 1'b0;"]  # tools take an empty module for a black box
    return module.text(remarks, [f"  {line}" for line in body])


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


def width_of(kind: Type) -> int:
    """Of a value. One that can be negative is in two's complement."""
    return max(max(kind.high, ~kind.low, 0).bit_length() + (kind.low < 0), 1)


def _is_scalar(port: Port) -> bool:
    return port.length is None and port.type.kind == BOOLEAN


def _declaration(direction: str, port: Port) -> str:
    signed = "signed " * (port.length is None and port.type.low < 0)
    vector = "" if _is_scalar(port) else f"{signed}[{port.elements * width_of(port.type) - 1}:0] "
    return f"{direction} wire {vector}{escaped(port.name)}"


def elements_of(port: Port) -> list[str]:
    name, width = escaped(port.name), width_of(port.type)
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
            lines.append(f"wire [{width - 1}:0] {code} = {element}{offset_by(-kind.low, width)};")
            wires += (f"{code}[{place}]" for place in range(kind.width))
            if kind.size < 1 << width:
                out_of_range.append(f"{code} > {width}'d{kind.size - 1}")
    return lines, wires, out_of_range


def encoding(ports: Sequence[Port], wires: Iterator[str]) -> Iterator[str]:
    for port in ports:
        kind, width = port.type, width_of(port.type)
        for element in elements_of(port):
            bits = [next(wires) for _ in range(kind.width)] + [f"{width - kind.width}'d0"] * (width > kind.width)
            code = bits[0] if len(bits) == 1 else "{" + ", ".join(reversed(bits)) + "}"
            yield f"assign {element} = {code}{offset_by(kind.low, width)};"


def offset_by(number: int, width: int) -> str:
    return f" {'-' if number < 0 else '+'} {width}'d{abs(number)}" if number else ""


def escaped(name: str) -> str:
    """To Verilog, `\\name ` is the same identifier as `name`, and is never a keyword.
    Keywords are all in lower case, and none is shorter than two letters or ends in a digit above 1."""
    safe = re.fullmatch(r"[A-Za-z_]\w*", name) and (not name.islower() or re.fullmatch(r"[a-z][\d_]*|.*_\d+", name))
    return name if safe else f"\\{name} "


def _unused_stem(word: str, names: set[str]) -> str:
    """A word that, also with digits after it, is no other name."""
    while any(re.fullmatch(rf"{word}\d*", name) for name in names):
        word += "_"
    return word
