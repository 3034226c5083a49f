"""Machines over signals in HOA, as ltlsynt writes them: one automaton over inputs and outputs that accepts all."""

from bounded.base.numbering import Numbering
from bounded.formats.hoa.automata import MOORE, Hoa
from bounded.formats.hoa.game import join_half_moves
from bounded.machines.diagram import DiagramMachine
from bounded.machines.signal_names import check_sides, machine_of_labels, variables_for
from bounded.specs.boolean_plant import BooleanPlant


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
