"""What each state of a machine is for, as far as its diagrams show it.

Each claim is about runs within the model on which no output is overridden. The observations that a state can meet
may be overestimated, which can only lose claims.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula, subformulas
from bounded.logic.nnf import Normaliser
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.conditions import show_condition
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import INPUT, OUTPUT, STATE

AWAITS = "awaits"  # the state is left only at a step that meets the condition
MEETS = "meets"  # no step in another state does
KEEPS = "keeps"  # each step in the state does
REMEMBERS = "remembers"  # after the first step, the machine is in the state just if the step before did

_LONGEST = 60  # characters of a condition


class Claim(NamedTuple):
    kind: str
    text: str
    condition: Bdd  # over a letter


def steps_in(machine: DiagramMachine, state: int) -> Bdd:
    """The letters of the steps that it can take in this state."""
    reached = machine.coverage.reached[state] if machine.coverage else machine.manager.true
    return reached & machine.emit[state] & machine.spec.allowed


def purposes_of(machine: DiagramMachine) -> list[list[Claim]]:
    """By state, for a finished machine."""
    plant, manager, states = machine.spec, machine.manager, range(machine.states)
    steps = [steps_in(machine, state) for state in states]
    leaving, entering = [manager.false] * machine.states, [manager.false] * machine.states
    for state in states:
        for guard, target in machine.update[state]:
            spend(10)
            entering[target] |= steps[state] & guard
            if target != state:
                leaving[state] |= steps[state] & guard
    claims: list[list[Claim]] = [[] for _ in states]
    for text, goal in dict(_goals(plant) if machine.player == SYSTEM else ()).items():
        meeting = [state for state in states if (steps[state] & goal).satisfiable()]
        for state in meeting:
            if leaving[state].satisfiable() and leaving[state].imp(goal).valid() and not steps[state].imp(goal).valid():
                claims[state].append(Claim(AWAITS, text, goal))
            elif len(meeting) == 1:
                claims[state].append(Claim(MEETS, text, goal))
    written = set(plant.variables_of(machine.player))
    for bits in _variables(plant):
        others = manager.variables(bit for bit in range(len(plant.order)) if bit not in bits)
        spend(10 * machine.states)
        before, during = ([letters.exists(others) for letters in group] for group in (entering, steps))
        anywhere, shared = manager.any_of(during), _in_several(before)
        for state in states:
            if bits[0] in written and during[state] != anywhere:
                claims[state] += _claim(KEEPS, plant, bits, during[state])
            if not (before[state] & shared).satisfiable():
                claims[state] += _claim(REMEMBERS, plant, bits, before[state])
    return claims


def _in_several(sets: list[Bdd]) -> Bdd:
    seen, again = sets[0], sets[0] & ~sets[0]
    for each in sets[1:]:
        seen, again = seen | each, again | seen & each
    return again


def _variables(plant: BooleanPlant) -> list[list[int]]:
    if isinstance(plant, Plant):
        return [list(each.numbers) for each in plant.model.variables.external(INPUT, STATE, OUTPUT) if each.numbers]
    return [[bit] for bit in range(len(plant.order))]


def _claim(kind: str, plant: BooleanPlant, bits: list[int], values: Bdd) -> list[Claim]:
    """About the values of one variable."""
    if not values.satisfiable() or values.valid():
        return []
    if not isinstance(plant, Plant):
        return [Claim(kind, "!" * (values != plant.manager.variable(bits[0])) + plant.order[bits[0]], values)]
    text = show_condition(plant.model.variables, values, plant.model.dynamics.in_range, _LONGEST)
    return [Claim(kind, text, values)] * (text != "true" and not text.startswith("<"))


def _goals(plant: BooleanPlant) -> Iterator[tuple[str, Bdd]]:
    """The conditions on one step that a guarantee waits for."""
    for part in subformulas(*plant.objective.guarantees):
        if part.op[0] in "FU" and (goal := _condition(plant, part.args[-1])) is not None:
            yield part.args[-1].name or plant.show_formula(part.args[-1]), goal


def _condition(plant: BooleanPlant, formula: Formula) -> Bdd | None:
    if formula.temporal or any(plant.meaning(part.name).primes for part in subformulas(formula) if part.name):
        return None
    return plant.alphabet.guard(Normaliser()(formula), {})
