"""Writes a machine in HOA, as ltlsynt does: one automaton over inputs and outputs that accepts all."""

import re
from collections.abc import Container, Mapping, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.codegen.comments import block_comment
from bounded.logic.names import escape
from bounded.machines.diagram import DiagramMachine
from bounded.machines.signal_names import applied_variable, input_ports

_LONGEST_LABEL = 2_000  # paths of its diagram; a larger label is written with one alias per decision


class Labels:
    """Of one automaton's edges, given the number of the proposition for each variable."""

    def __init__(self, number: Mapping[int, int]) -> None:
        self._number, self._aliases = number, bdd.DecisionTable()

    def of(self, function: Bdd) -> str:
        if _paths(function, {}) > _LONGEST_LABEL:
            return f"@d{self._aliases.number(function)}"
        cubes = (sorted((self._number[index], value) for index, value in cube.items()) for cube in bdd.cover(function))
        return " | ".join("&".join(f"{'' if value else '!'}{ap}" for ap, value in cube) or "t" for cube in cubes)

    def aliases(self) -> list[str]:
        """The lines of the header, once all labels are written."""
        number, decisions = self._number, self._aliases.decisions
        branch = ["f", "t", *(f"@d{index + 2}" for index in range(len(decisions)))]
        return [
            f"Alias: {name} !{number[index]}&{branch[low]} | {number[index]}&{branch[high]}"
            for name, (index, low, high) in zip(branch[2:], decisions)
        ]


def write_hoa(machine: DiagramMachine, remarks: Sequence[str], unread: Container[int] = ()) -> str:
    """The `unread` bits are left out."""
    spec, manager = machine.spec, machine.spec.manager
    own = spec.variables_of(machine.player)
    applied = {index: applied_variable(spec, index) for index in own}
    ports = {applied.get(index, index): name for index, name in input_ports(machine).items() if index not in unread}
    ports |= dict(zip(own, machine.writes))
    number = {index: position for position, index in enumerate(ports)}
    as_applied = manager.substitution({index: manager.variable(applied[index]) for index in own})
    labels = Labels(number)
    body = []
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        body += [f"State: {state}", *(f"[{labels.of(emit & as_applied(guard))}] {target}" for guard, target in update)]
    head = [
        "HOA: v1",
        *block_comment(remarks),
        f"States: {machine.states}",
        "Start: 0",
        " ".join(["AP:", str(len(ports)), *map(_string, ports.values())]),
        "acc-name: all",
        "Acceptance: 0 t",
        "properties: trans-labels explicit-labels state-acc deterministic",
        " ".join(["controllable-AP:", *(str(number[index]) for index in own)]),
        *labels.aliases(),
    ]
    return "\n".join([*head, "--BODY--", *body, "--END--", ""])


def _string(name: str) -> str:
    """Control characters and lone surrogates would not survive in a text file, so they are spelled out."""
    spelled = re.sub(r"[\x00-\x1f\ud800-\udfff]", lambda match: escape(match[0]), name)
    return '"' + spelled.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _paths(function: Bdd, known: dict[Bdd, int]) -> int:
    if function not in known:
        top = bdd.branches(function)
        known[function] = _paths(top[1], known) + _paths(top[2], known) if top else int(function.valid())
    return known[function]
