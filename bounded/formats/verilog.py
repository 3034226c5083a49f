"""Machines as synthesisable Verilog-2001: one module with a clock and a synchronous reset."""

import re
from collections.abc import Sequence

from bounded.base import bdd
from bounded.formats.comments import identifiers, line_comment
from bounded.formats.ports import input_ports
from bounded.machines.diagram import DiagramMachine


def _escaped(name: str) -> str:
    """To Verilog, `\\name ` is the same identifier as `name`, and is never a keyword.
    Keywords are all in lower case, and none is shorter than two letters or ends in a digit above 1."""
    safe = re.fullmatch(r"[A-Za-z_]\w*", name) and (not name.islower() or re.fullmatch(r"[a-z][\d_]*|.*_\d+", name))
    return name if safe else f"\\{name} "


def write_verilog(machine: DiagramMachine, remarks: Sequence[str], module: str) -> str:
    ports = input_ports(machine)
    originals = [*ports.values(), *machine.writes]
    # An escaped identifier may hold any visible ASCII, but a backtick or a comment would still be taken as such.
    names = [
        name if re.fullmatch(r"[\w.\[\],$@-]+", name, re.ASCII) else word
        for name, word in zip(originals, identifiers(originals))
    ]
    clock, reset, state, decision = (_unused(word, names) for word in ("clk", "rst", "state", "d"))
    inputs, outputs = dict(zip(ports, map(_escaped, names))), list(map(_escaped, names[len(ports) :]))
    width, table = max((machine.states - 1).bit_length(), 1), bdd.DecisionTable()

    def wire(number: int) -> str:
        return f"1'b{number}" if number < 2 else f"{decision}{number}"

    def by_state(options: list[str]) -> str:
        if len(set(options)) == 1:
            return f" {options[0]}"
        return (
            "".join(f"\n    {state} == {width}'d{m} ? {option} :" for m, option in enumerate(options[:-1]))
            + f"\n    {options[-1]}"
        )

    functions = zip(*(machine.output_functions(m) for m in range(machine.states)))
    assignments = [
        f"  assign {name} ={by_state([wire(table.number(f)) for f in row])};" for name, row in zip(outputs, functions)
    ]
    cases = [
        f"      {width}'d{m}: {state} <= "
        + "".join(f"{wire(table.number(guard))} ? {width}'d{target} : " for guard, target in row[:-1])
        + f"{width}'d{row[-1][1]};"
        for m, row in enumerate(machine.update)
    ]
    declarations = [
        *(f"input wire {name}" for name in (clock, reset, *inputs.values())),
        *(f"output wire {name}" for name in outputs),
    ]
    lines = [
        *line_comment("//", remarks),
        f"module {_escaped(module)} (",
        ",\n".join(f"  {declaration}" for declaration in declarations),
        ");",
        f"  reg [{width - 1}:0] {state} = {width}'d0;",
        *(
            f"  wire {wire(n)} = {inputs[index]} ? {wire(high)} : {wire(low)};"
            for n, (index, low, high) in enumerate(table.decisions, 2)
        ),
        *assignments,
        f"  always @(posedge {clock})",
        f"    if ({reset}) {state} <= {width}'d0;",
        f"    else case ({state})",
        *cases,
        f"      default: {state} <= {width}'d0;",
        "    endcase",
        "endmodule",
    ]
    return "\n".join(lines) + "\n"


def _unused(word: str, names: list[str]) -> str:
    """A word that, also with digits after it, is no port's name."""
    while any(re.fullmatch(rf"{word}\d*", name) for name in names):
        word += "_"
    return word
