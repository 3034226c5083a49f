"""Builds a plant's dynamics from its terms, and lists where the model could have an error.

The entries under one head guard each other, whatever their order: a failure in one counts only where no other is
false. Likewise, a next value counts only for inputs that the environment may pick.
"""

import functools
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from bounded.base.errors import Place
from bounded.bdd.operations import Bdd, least_model
from bounded.formats.plant.compilation import Compiler, Failure, Failures
from bounded.formats.plant.model_errors import LETTER, MOVE, OBSERVATION, WINDOW, Hazard, ModelError, shown_values
from bounded.formats.plant.terms import Term
from bounded.specs.dynamics import Dynamics
from bounded.specs.runs import change_lines
from bounded.specs.variables import INPUT, OUTPUT, ROLES, STATE, Value, Variable, Variables


class Placed(NamedTuple):
    term: Term
    place: Place


class Physics(NamedTuple):
    starts: Mapping[Variable, Value]
    assignments: Mapping[Variable, Placed]  # each after those whose primed variables it reads
    initial: Sequence[Placed]
    environment: Sequence[Placed]
    system: Sequence[Placed]


class _Conditions:
    """The entries under one head, within the bounds that hold anyway."""

    def __init__(self, entries: Sequence[Placed], bounds: Bdd, compiler: Compiler) -> None:
        self._manager, self._bounds = compiler.manager, bounds
        self._entries: list[tuple[Bdd, Place]] = []
        failures: dict[Failure, Bdd] = {}
        for term, place in entries:
            truth, own = compiler.condition(term)
            self._entries.append((truth | self._manager.any_of(own.values()), place))
            failures.update({failure: where | failures.get(failure, where) for failure, where in own.items()})
        self.not_false = bounds & self._manager.all_of(truth for truth, _ in self._entries)
        self.true = self.not_false & ~self._manager.any_of(failures.values())
        self.failures = {failure: where & self.not_false for failure, where in failures.items()}

    def last_straw(self, situation: Bdd) -> Place:
        """The entry that, with those before it, leaves no choice in the situation."""
        left = situation & self._bounds
        for truth, place in self._entries:
            left &= truth
            if not left.satisfiable():
                return place
        raise AssertionError("the entries leave a choice")


def build_dynamics(variables: Variables, physics: Physics) -> tuple[Dynamics, list[Hazard]]:
    manager = variables.manager
    compiler = Compiler(variables, {variable: placed.term for variable, placed in physics.assignments.items()})
    next_state = {bit: manager.variable(bit) for bit in variables.numbers(STATE)}
    next_failures = []
    for variable, (term, place) in physics.assignments.items():
        bits, failures = compiler.assignment(variable, term, place)
        next_state.update(zip(variable.numbers, bits))
        next_failures.append(failures)
    observations = variables.in_range(STATE, INPUT)
    starts = manager.all_of(variable.equals(manager, value) for variable, value in physics.starts.items())
    initial = _Conditions(physics.initial, observations & starts, compiler)
    _check_start(variables, initial)
    system = _Conditions(physics.system, variables.in_range(*ROLES), compiler)
    environment = _Conditions(physics.environment, variables.prime(variables.in_range(INPUT)), compiler)

    def dead_end(conditions: _Conditions, cause: str, *roles: str) -> Callable[[Container[int]], tuple[str, Place]]:
        bits = variables.numbers(*roles)
        return lambda point: (cause, conditions.last_straw(manager.cube({bit: bit in point for bit in bits})))

    no_outputs = observations & ~system.not_false.exists(variables.bit_set(OUTPUT))
    no_inputs = system.true & ~environment.not_false.exists(variables.bit_set(INPUT, primes=1))
    moves = (system.true, environment.not_false)  # their conjunction can be large, and is seldom needed
    hazards = [
        *_hazards(LETTER, system.failures),
        Hazard(OBSERVATION, no_outputs, dead_end(system, "the 'system:' lines allow no outputs", STATE, INPUT)),
        *(hazard for failures in (*next_failures, environment.failures) for hazard in _hazards(MOVE, failures, moves)),
        Hazard(LETTER, no_inputs, dead_end(environment, "the 'environment:' lines allow no next inputs", *ROLES)),
    ]
    next_inputs = variables.bit_set(INPUT, primes=1)
    erring = no_inputs | manager.any_of(hazard.where.exists(next_inputs) for hazard in hazards if hazard.over == MOVE)
    return Dynamics(variables, initial.true, system.true, next_state, environment.true, erring), hazards


def _check_start(variables: Variables, initial: _Conditions) -> None:
    for failure, where in initial.failures.items():
        if where.satisfiable():
            point = least_model(where)
            lines = change_lines({range(1): [shown_values(variables, point, (STATE, INPUT))]})
            raise ModelError(failure.cause(point), failure.place, ["in this first observation:", *lines], 1)
    if not initial.true.satisfiable():
        cause = "the 'initial:' lines and the start values allow no first observation"
        raise ModelError(cause, initial.last_straw(variables.manager.true))


def _hazards(over: str, failures: Failures, within: Sequence[Bdd] = (), primes: int = 0) -> list[Hazard]:
    def explainer(failure: Failure) -> Callable[[Container[int]], tuple[str, Place]]:
        return lambda point: (failure.cause(point), failure.place)

    return [
        Hazard(over, possible, explainer(failure), primes)
        for failure, where in failures.items()
        if (possible := functools.reduce(Bdd.__and__, within, where)).satisfiable()
    ]


def proposition_hazards(propositions: Iterable[Term], compiler: Compiler) -> list[Hazard]:
    return [
        hazard
        for term in propositions
        for hazard in _hazards(WINDOW, compiler.compile(term).failures, primes=term.primes)
    ]
