"""The signs that a plant's requirements ask too little: constant outputs, and inputs that are never read."""

from attrs import frozen

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import INPUT, OUTPUT, RECORD, spell_value


@frozen
class Idleness:
    constant: tuple[str, ...] = ()  # each as `motor = true`
    unread: tuple[str, ...] = ()


def idleness_of(machine: Machine) -> Idleness:
    plant = machine.spec
    if not (isinstance(plant, Plant) and isinstance(machine, DiagramMachine)) or machine.player != SYSTEM:
        return Idleness()
    if any(
        variable.origin == RECORD for variable in plant.model.variables
    ):  # a file for slugs, which has no preferences
        return Idleness()
    return Idleness(_constant_outputs(plant, machine), _unread_inputs(plant, machine))


def _constant_outputs(plant: Plant, machine: DiagramMachine) -> tuple[str, ...]:
    letters, constant = plant.manager.any_of(machine.emit) & plant.allowed, []
    some = bdd.least_model(letters)
    for output in plant.model.variables.of(OUTPUT):
        value = output.decode(some)
        if output.type.size > 1 and letters.imp(output.equals(plant.manager, value)).valid():
            constant.append(f"{output.name} = {spell_value(value)}")
    return tuple(constant)


def _unread_inputs(plant: Plant, machine: DiagramMachine) -> tuple[str, ...]:
    """An input counts as read if it bears on a state variable that is."""
    variables, width = plant.model.variables, len(plant.order)
    functions = [function for state in range(machine.states) for function in machine.output_functions(state)]
    functions += [guard for row in machine.update for guard, _ in row]
    read = Numbering(bit for function in functions for bit in bdd.support(function))
    next_state = plant.model.dynamics.next_state
    for bit in read:
        for source in bdd.support(next_state[bit]) if bit in next_state else ():
            read(source % width)
    inputs = (variable for variable in variables.of(INPUT) if variable.numbers)
    return tuple(variable.name for variable in inputs if read.numbers.keys().isdisjoint(variable.numbers))
