"""Finds the errors of a model that allowed moves can reach, each with a shortest run."""

from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

from bounded.base.errors import InputError, Place
from bounded.bdd.operations import Bdd, exists_both, least_model, support
from bounded.formats.plant.squaring import reachable_by_squaring
from bounded.specs.dynamics import Dynamics
from bounded.specs.runs import Valuation, change_lines, shown_parts
from bounded.specs.variables import INPUT, OUTPUT, PAST_TERM, ROLES, STATE, Variables

# What a hazard speaks of. An observation or a letter is the last of the run.
OBSERVATION, LETTER, MOVE, WINDOW = "observation", "letter", "letter and next inputs", "several letters"

_SMALL_DIAGRAM = 200  # nodes
_LONG_WALK = 300  # steps, after which it may be a counter that keeps the search going


class ModelError(InputError):
    """`run` is the further lines of the message, and its notes. `steps` is how many observations that run has."""

    def __init__(self, cause: str, place: Place, run: Sequence[str] = (), steps: int = 0) -> None:
        super().__init__(cause, place)
        self.run, self.steps = list(run), steps
        for line in run:
            self.add_note(line)

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelError, (self.cause, self.place, self.run, self.steps)


class Hazard(NamedTuple):
    """An error, if a run gets there."""

    over: str
    where: Bdd
    explain: Callable[[Container[int]], tuple[str, Place]]  # given the true variables of a point in `where`
    primes: int = 0  # of a window: how many letters follow its first


def check_hazards(dynamics: Dynamics, hazards: Sequence[Hazard]) -> None:
    """Raises the error with the shortest run. Of several, it is the first in the list."""
    variables = dynamics.variables
    outputs = variables.bit_set(OUTPUT)
    possible = []
    for hazard in hazards:
        stages = _stages(dynamics, hazard)
        if stages[0].satisfiable():
            possible.append((hazard, stages))
    dangerous = dynamics.manager.any_of(stages[0] for _, stages in possible).exists(outputs)
    if not dangerous.satisfiable():
        return
    layers: list[Bdd] = []
    best: tuple[int, int, Hazard, list[Bdd]] | None = None
    doomed, is_closed, lead = dangerous, False, 0  # of the search forwards, in effort
    for depth, layer in enumerate(dynamics.layers()):
        layers.append(layer)
        if best and depth > best[0]:
            break
        if (layer & dangerous).satisfiable():
            for hazard, stages in possible:
                if (layer & stages[0]).satisfiable() and (not best or depth + hazard.primes < best[0]):
                    best = (depth + hazard.primes, depth, hazard, stages)
        if depth == _LONG_WALK and not best and (reachable := reachable_by_squaring(dynamics)) is not None:
            if not (reachable & dangerous).satisfiable():
                return
            is_closed = True
        # If nothing leads to the error, searching backwards may show that far sooner. Both ways get equal effort.
        lead += dynamics.manager.charge()
        while lead > 0 and not is_closed and doomed.node_count() <= max(_SMALL_DIAGRAM, layer.node_count()):
            wider = doomed | dynamics.preimage(doomed).exists(outputs)
            lead -= dynamics.manager.charge()
            is_closed = (wider & dynamics.first).satisfiable()
            if wider == doomed and not is_closed:
                return
            doomed = wider
    if best:
        raise _error(dynamics, layers[: best[1] + 1], best[2], best[3])


def _stages(dynamics: Dynamics, hazard: Hazard) -> list[Bdd]:
    """The k-th is over k + 1 letters: the starts of windows with which allowed moves can reach the hazard."""
    variables = dynamics.variables
    if hazard.over == MOVE:
        return [hazard.where.exists(variables.bit_set(INPUT, primes=1))]
    if hazard.over != WINDOW:
        return [hazard.where]
    allowed, environment, next_state = [dynamics.allowed], [dynamics.environment], [dict(dynamics.next_state)]
    for step in range(hazard.primes):
        allowed.append(variables.prime(allowed[-1]))
        if step:
            environment.append(variables.prime(environment[-1]))
            next_state.append({bit: variables.prime(function) for bit, function in next_state[-1].items()})
    stages = [hazard.where & allowed[-1]]
    for step in range(hazard.primes, 0, -1):
        functions = {variables.primed(bit, step): function for bit, function in next_state[step - 1].items()}
        moves = dynamics.manager.substitution(functions)(stages[-1].exists(variables.bit_set(OUTPUT, primes=step)))
        stages.append(
            exists_both(variables.bit_set(INPUT, primes=step), moves, environment[step - 1]) & allowed[step - 1]
        )
    return stages[::-1]


def _error(dynamics: Dynamics, layers: list[Bdd], hazard: Hazard, stages: list[Bdd]) -> ModelError:
    variables = dynamics.variables
    on_the_way, outputs = [layers[-1] & stages[0] & dynamics.in_range], variables.bit_set(OUTPUT)
    for layer in reversed(layers[:-1]):
        on_the_way.append(layer & dynamics.preimage(on_the_way[-1].exists(outputs)))
    letters = [_steadiest(variables, on_the_way.pop(), ())]
    while on_the_way:
        letters.append(_steadiest(variables, on_the_way.pop() & dynamics.image(letters[-1]), least_model(letters[-1])))
    window = letters[-1]
    for step, stage in enumerate(stages[1:], 1):
        choices = exists_both(variables.manager.variables(range(step * variables.width)), stage, window)
        for _ in range(step):
            choices = variables.unprime(choices)
        letter = _steadiest(variables, choices & dynamics.image(letters[-1]), least_model(letters[-1]))
        letters.append(letter)
        for _ in range(step):
            letter = variables.prime(letter)
        window &= letter
    point = least_model(window & hazard.where)

    def valuation(step: int) -> Valuation:
        lacks_outputs = hazard.over == OBSERVATION and step == len(letters) - 1
        return shown_values(variables, least_model(letters[step]), (STATE, INPUT) if lacks_outputs else ROLES)

    lines = change_lines({steps: [valuation(step) for step in steps] for steps in shown_parts(len(letters))})
    if hazard.over == MOVE:
        lines += _next_inputs(dynamics, hazard.where, point, len(letters))
    cause, place = hazard.explain(point)
    return ModelError(cause, place, ["a shortest run to it, by what changes:", *lines], len(letters))


def _steadiest(variables: Variables, letters: Bdd, before: Container[int]) -> Bdd:
    """One of the letters, in which each input, and then each output, keeps its value if it can."""
    manager = variables.manager
    for variable in (*variables.of(INPUT), *variables.of(OUTPUT)):
        if (steady := letters & manager.cube({bit: bit in before for bit in variable.numbers})).satisfiable():
            letters = steady
    chosen = least_model(letters)
    return manager.cube({bit: bit in chosen for bit in range(variables.width)})


def shown_values(variables: Variables, letter: Container[int], roles: Sequence[str]) -> Valuation:
    """The past terms can be read off the run."""
    values = variables.decode(letter, roles)
    return {name: value for name, value in values.items() if variables[name].origin != PAST_TERM}


def _next_inputs(dynamics: Dynamics, where: Bdd, point: frozenset[int], step: int) -> list[str]:
    variables = dynamics.variables
    involved = {variables.owner(number) for number in support(where) if number >= variables.width}
    later = {number - variables.width for number in point}
    inputs = {variable.name: variable.decode(later) for variable in variables.of(INPUT) if variable in involved}
    return change_lines({range(step, step + 1): [inputs]}) if inputs else []
