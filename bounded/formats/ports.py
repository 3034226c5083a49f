"""The signals of a machine as other tools see them, and matching their names to a specification."""

import re
from collections.abc import Sequence

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.errors import InputError, Place, did_you_mean
from bounded.logic.name_index import NameIndex
from bounded.machines.machine import SignalMachine
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Signals


def applied_names(spec: Signals) -> dict[str, str]:
    """The input on which a machine reads back each of its outputs."""
    names = {}
    for name in spec.order:
        names[name] = f"{name}_applied"
        while names[name] in spec.position:
            names[name] += "_"
    return names


def input_ports(machine: SignalMachine) -> dict[int, str]:
    """By variable. An output's variable stands for the applied output, which only the update reads."""
    spec, applied = machine.spec, applied_names(machine.spec)
    ports = {spec.position[name]: name for name in machine.reads}
    return ports | {spec.position[name]: applied[name] for name in machine.writes if machine.reads_applied}


def _loosely(name: str) -> str:
    return re.sub(r"[\[<]([0-9]+)[\]>]", r"_\1", name).lower()


def variables_for(spec: Signals, names: Sequence[str], source: str) -> list[int]:
    """Case, and the spelling of bus bits, may differ. Applied outputs get variables beyond the specification's."""
    exact = {
        **{applied: len(spec.order) + spec.position[name] for name, applied in applied_names(spec).items()},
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


def player_writing(spec: Signals, written: Sequence[int], read: Sequence[int], default: str, source: str) -> str:
    for player in (default, opponent_of(default)):
        own = set(spec.variables_of(player))
        if (
            own.issuperset(written)
            and own.isdisjoint(read)
            and all(i - len(spec.order) in own for i in read if i >= len(spec.order))
        ):
            return player
    raise InputError("the machine's inputs and outputs are not those of the specification", Place(source))


def machine_of_labels(
    spec: Signals, player: str, rows: Sequence[Sequence[tuple[Bdd, int]]], source: str
) -> SignalMachine:
    """From edges whose labels speak of inputs, outputs and perhaps applied outputs."""
    width, own = len(spec.order), spec.variables_of(player)
    applied, written = bdd.variables(width + index for index in own), bdd.variables(own)
    emit = tuple(bdd.any_of(label for label, _ in row) for row in rows)
    if any(relation.exists(applied) != relation for relation in emit):
        raise InputError(
            "the machine's outputs depend on applied outputs, which may only affect its next state", Place(source)
        )
    if all(label.exists(applied) == label for row in rows for label, _ in row):
        return SignalMachine(spec, player, emit, tuple(map(tuple, rows)))
    rename = bdd.substitution({width + index: bdd.variable(index) for index in own})
    update = tuple(tuple((rename(label.exists(written)), target) for label, target in row) for row in rows)
    return SignalMachine(spec, player, emit, update, reads_applied=True)
