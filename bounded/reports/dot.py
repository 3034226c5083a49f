"""What all pictures in DOT share: the frame, the colours, and the drawing of a machine."""

from collections.abc import Sequence

from bounded.logic.names import printable
from bounded.machines.machine import Machine
from bounded.reports.presenter import Presenter
from bounded.specs.margins import UNBOUNDED

_LONGEST_LINE = 200
FILLS = {
    "broken": "#d9d9d9",
    "0000": "#f4c7c3",
    "0001": "#fbdcb4",
    "0011": "#fdf3b8",
    "0111": "#d5ecc2",
    "1111": "#a8dbb5",
    "fails": "#f4c7c3",
    "nominal": "#fdf3b8",
    "transient": "#d5ecc2",
    "intermittent": "#a8dbb5",
}
BAD, CHOSEN, DILEMMA = "#c5221f", "#1a56c4", "#8430ce"
_TABLE_INDENT = "    "


def quoted(*lines: str) -> str:
    """A DOT string that shows exactly these lines: Graphviz would expand backslashes and entities."""
    shown = (printable(line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + " ...") for line in lines)
    return (
        '"' + "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in shown) + '"'
    )


def digraph(parts: Sequence[list[str]], caption: Sequence[str]) -> str:
    head = ["digraph bounded {", '  graph [rankdir=LR, fontname="Helvetica", fontsize=11, labelloc=b];']
    head += [
        '  node [fontname="Helvetica", fontsize=11];',
        '  edge [fontname="Helvetica", fontsize=10, color="#666666"];',
    ]
    label = f"  label={quoted('', *caption)};"
    if any(line.startswith(_TABLE_INDENT) for line in caption):  # its columns must stay in line
        width = max(map(len, caption))
        label = f"  fontname=Courier; label={quoted('', *(line.ljust(width) for line in caption))};"
    return "\n".join([*head, label, *(f"  {line}" for part in parts for line in part), "}", ""])


def entry(target: str) -> list[str]:
    return [f"to_{target} [shape=point];", f"to_{target} -> {target};"]


def start_part(value: str, margin: int | None) -> list[str]:
    """Of a game that cannot be listed."""
    label = quoted(value + f", margin {margin}" * (margin is not None and 0 <= margin < UNBOUNDED))
    return [*entry("r0"), f'r0 [label={label}, style=filled, fillcolor="{FILLS[value]}"];']


def machine_part(presenter: Presenter, machine: Machine, most: int) -> list[str]:
    shown = range(min(machine.states, most))
    lines = entry("m0")
    for state in shown:
        label = presenter.state_label(machine, state)
        shape = "box, style=rounded" if label else "circle"
        lines.append(f'm{state} [id=m{state}, label={quoted(str(state), *label)}, shape={shape}, color="{CHOSEN}"];')
    for state in shown:
        edges = presenter.machine_edges(machine, state)
        lines += [f"m{state} -> m{target} [label={quoted(*text)}];" for target, text in edges if target in shown]
    return ["subgraph cluster_machine {", '  label="machine"; color="#bbbbbb";', *(f"  {line}" for line in lines), "}"]
