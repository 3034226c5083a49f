"""Makes a whole letter of the few values that a user names."""

from collections.abc import Iterator, Sequence
from itertools import islice

from bounded.base.errors import InputError
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, least_model
from bounded.specs.runs import Valuation
from bounded.specs.variables import BOOLEAN, INPUT, OUTPUT, STATE, Value, Variable, Variables, spell_value

_MOST_LISTED = 8


def completed(
    variables: Variables,
    letters: Bdd,
    given: Valuation,
    before: frozenset[int] | None,
    roles: Sequence[str] = (INPUT, STATE, OUTPUT),
) -> frozenset[int]:
    """The true bits of these roles in one of the letters, which are in range, with the given values.

    As far as the letters leave the choice, a Boolean that is not given is false, and another variable keeps the value
    that it had in the letter `before`. What is still open is as low as it can be.
    """
    manager = variables.manager
    in_turn = [variable for role in roles for variable in variables.of(role)]
    for variable in (variable for variable in in_turn if variable.name in given):
        narrower = letters & variable.equals(manager, given[variable.name])
        if not narrower.satisfiable():
            others = [spell_value(value) for value in islice(_values(manager, letters, variable), _MOST_LISTED + 1)]
            listed = ", ".join(others[:_MOST_LISTED]) + ", ..." * (len(others) > _MOST_LISTED)
            wanted = spell_value(given[variable.name])
            raise InputError(f"the plant does not allow {variable.name} = {wanted} here, but only {listed}")
        letters = narrower
    for variable in (variable for variable in in_turn if variable.name not in given):
        kept = manager.false
        if before is not None and variable.type.kind != BOOLEAN:
            kept = letters & variable.equals(manager, variable.decode(before))
        letters = kept if kept.satisfiable() else _lowest(manager, letters, variable)
    return least_model(letters).intersection(variables.numbers(*roles))


def _lowest(manager: Manager, letters: Bdd, variable: Variable) -> Bdd:
    for number in reversed(variable.numbers):
        if (clear := letters & ~manager.variable(number)).satisfiable():
            letters = clear
    return letters


def _values(manager: Manager, letters: Bdd, variable: Variable) -> Iterator[Value]:
    while letters.satisfiable():
        value = variable.decode(least_model(_lowest(manager, letters, variable)))
        yield value
        letters &= ~variable.equals(manager, value)
