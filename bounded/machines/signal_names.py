"""The signals of a machine as other tools see them, and matching their names to a specification."""

import re
from collections.abc import Mapping, Sequence

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.bdd.operations import Bdd
from bounded.logic.name_index import NameIndex
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.machines.netlist import Netlist
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of


def applied_names(spec: BooleanPlant) -> dict[str, str]:
    """The input on which a machine reads back each of its outputs."""
    names = {}
    for name in spec.order:
        names[name] = f"{name}_applied"
        while names[name] in spec.position:
            names[name] += "_"
    return names


def applied_variable(spec: BooleanPlant, output: int) -> int:
    """In files, an output and the value that was applied to it are two signals."""
    return spec.manager.number(("applied", spec.order[output]))


def input_ports(machine: DiagramMachine) -> dict[int, str]:
    """By variable. An output's variable stands for the applied output, which only the update reads."""
    spec, applied = machine.spec, applied_names(machine.spec)
    ports = {spec.position[name]: name for name in machine.reads}
    return ports | {spec.position[name]: applied[name] for name in machine.writes if machine.reads_applied}


def _loosely(name: str) -> str:
    return re.sub(r"[\[<]([0-9]+)[\]>]", r"_\1", name).lower()


def variables_for(spec: BooleanPlant, names: Sequence[str], source: str) -> list[int]:
    """Case, and the spelling of bus bits, may differ. Applied outputs get variables of their own."""
    exact = {
        **{applied: applied_variable(spec, spec.position[name]) for name, applied in applied_names(spec).items()},
        **spec.position,
    }
    index, found = NameIndex(exact, _loosely), []
    for name in names:
        if (variable := index.find(name)) is None:
            raise InputError(f"the specification has no signal '{name}'{did_you_mean(name, spec.order)}", Place(source))
        found.append(variable)
    if len(set(found)) < len(found):
        raise InputError("two of the machine's signals have the same name", Place(source))
    return found


def check_sides(spec: BooleanPlant, player: str, written: Sequence[int], read: Sequence[int], source: str) -> None:
    """The ports never choose the player: a controller whose sides are swapped by mistake would be judged as a machine
    of the environment, and could pass."""

    def fits(player: str) -> bool:
        own = set(spec.variables_of(player))
        readable = {*spec.variables_of(opponent_of(player)), *(applied_variable(spec, index) for index in own)}
        return own.issuperset(written) and readable.issuperset(read)

    if fits(player):
        return
    cause = "the machine's inputs and outputs are not those of the specification"
    if fits(other := opponent_of(player)):
        cause = (
            f"the machine's inputs and outputs are swapped: they are those of the {other}, not of the {player}; "
            f"if that is meant, give --player {other}"
        )
    raise InputError(cause, Place(source))


def circuit_with_ports(
    spec: BooleanPlant,
    player: str,
    netlist: Netlist,
    inputs: Sequence[str],
    outputs: Sequence[str],
    source: str,
    latch_names: Mapping[int, str] | None = None,
) -> CircuitMachine:
    read, written = (variables_for(spec, names, source) for names in (inputs, outputs))
    check_sides(spec, player, written, read, source)
    outputs_of = {applied_variable(spec, index): index for index in spec.variables_of(player)}
    sensed = tuple(outputs_of.get(index, index) for index in read)
    return CircuitMachine(spec, player, netlist, sensed, tuple(written), latch_names or {}, source)


def machine_of_labels(
    spec: BooleanPlant, player: str, rows: Sequence[Sequence[tuple[Bdd, int]]], source: str
) -> DiagramMachine:
    """From edges whose labels speak of inputs, outputs and perhaps applied outputs."""
    manager, own = spec.manager, spec.variables_of(player)
    applied, written = manager.variables(applied_variable(spec, index) for index in own), manager.variables(own)
    emit = tuple(manager.any_of(label for label, _ in row) for row in rows)
    if any(relation.exists(applied) != relation for relation in emit):
        raise InputError(
            "the machine's outputs depend on applied outputs, which may only affect its next state", Place(source)
        )
    if all(label.exists(applied) == label for row in rows for label, _ in row):
        return DiagramMachine(spec, player, emit, tuple(map(tuple, rows)))
    rename = manager.substitution({applied_variable(spec, index): manager.variable(index) for index in own})
    update = tuple(tuple((rename(label.exists(written)), target) for label, target in row) for row in rows)
    return DiagramMachine(spec, player, emit, update, reads_applied=True)
