"""Machines over signals in HOA, as ltlsynt writes them: one automaton over inputs and outputs that accepts all."""

import re
from collections.abc import Sequence

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.codegen.comments import block_comment
from bounded.formats.hoa.automata import MOORE, Hoa
from bounded.formats.hoa.game import join_half_moves
from bounded.logic.names import escape
from bounded.machines.diagram import DiagramMachine
from bounded.machines.signal_names import applied_variable, check_sides, input_ports, machine_of_labels, variables_for
from bounded.specs.boolean_plant import BooleanPlant

_LONGEST_LABEL = 2_000  # paths of its diagram; a larger label is written with one alias per decision


def write_hoa(machine: DiagramMachine, remarks: Sequence[str]) -> str:
    spec, manager = machine.spec, machine.spec.manager
    own = spec.variables_of(machine.player)
    applied = {index: applied_variable(spec, index) for index in own}
    ports = {applied.get(index, index): name for index, name in input_ports(machine).items()}
    ports |= dict(zip(own, machine.writes))
    number = {index: position for position, index in enumerate(ports)}
    as_applied = manager.substitution({index: manager.variable(applied[index]) for index in own})
    aliases = bdd.DecisionTable()

    def label(function: Bdd) -> str:
        if _paths(function, {manager.true: 1, manager.false: 0}) > _LONGEST_LABEL:
            return f"@d{aliases.number(function)}"
        cubes = (sorted((number[index], value) for index, value in cube.items()) for cube in bdd.cover(function))
        return " | ".join("&".join(f"{'' if value else '!'}{ap}" for ap, value in cube) or "t" for cube in cubes)

    body = []
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        body += [f"State: {state}", *(f"[{label(emit & as_applied(guard))}] {target}" for guard, target in update)]
    branch = ["f", "t", *(f"@d{index + 2}" for index in range(len(aliases.decisions)))]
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
        *(
            f"Alias: {name} !{number[index]}&{branch[low]} | {number[index]}&{branch[high]}"
            for name, (index, low, high) in zip(branch[2:], aliases.decisions)
        ),
    ]
    return "\n".join([*head, "--BODY--", *body, "--END--", ""])


def _string(name: str) -> str:
    """Control characters and lone surrogates would not survive in a text file, so they are spelled out."""
    spelled = re.sub(r"[\x00-\x1f\ud800-\udfff]", lambda match: escape(match[0]), name)
    return '"' + spelled.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _paths(function: Bdd, known: dict[Bdd, int]) -> int:
    if function not in known:
        top = bdd.branches(function)
        assert top
        known[function] = _paths(top[1], known) + _paths(top[2], known)
    return known[function]


def read_hoa_machine(spec: BooleanPlant, text: str, source: str, player: str) -> DiagramMachine:
    hoa = Hoa(text, source)
    if hoa.acceptance is None or not hoa.acceptance.valid():
        hoa.fail("a machine must have the acceptance condition 't'", hoa.tokens[0])
    variables = variables_for(spec, hoa.propositions, source)
    manager = spec.manager
    hoa.body(manager, [manager.variable(index) for index in variables])
    if hoa.controllable is not None:
        written = [variables[index] for index in hoa.controllable]
        check_sides(spec, player, written, sorted(set(variables) - set(written)), source)
    own = spec.variables_of(player)
    join_half_moves(hoa, own)
    states = Numbering([hoa.start])
    rows = [
        [(edge.label, states(edge.target)) for edge in hoa.rows.get(state, ()) if edge.label.satisfiable()]
        for state in states
    ]
    machine = machine_of_labels(spec, player, rows, source)
    if hoa.moore and MOORE in hoa.headers:
        read = manager.variables(set(variables).difference(own))
        if any(emit.exists(read) != emit for emit in machine.emit):
            hoa.fail("'synt-moore:' is true, but the outputs depend on the same step's inputs", hoa.headers[MOORE])
    return machine
