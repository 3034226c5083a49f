"""The values of one variable as a few cases: constants, or another integer plus a constant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bounded.bdd.bitvectors import Arithmetic, Vector, constant, shifted
from bounded.bdd.operations import Bdd, least_model
from bounded.runtime.effort import spend
from bounded.specs.conditions import are_comparable
from bounded.specs.variables import INTEGER, Variable, Variables, spell_value

_MOST_CASES = 16  # of one integer
_FEW_VALUES = 4  # which are listed, where more might be told as `x + 1`


class Case(NamedTuple):
    text: str
    bits: tuple[Bdd, ...]  # of the variable
    fits: Bdd  # where it may have this value


def cases_of(variables: Variables, variable: Variable, relation: Bdd, read: Sequence[Variable]) -> list[Case]:
    """The relation gives the variable's values for those that are read. With too many cases, some are left out."""
    manager, type_ = variables.manager, variable.type
    arithmetic, own, everything = Arithmetic(manager), manager.variables(variable.numbers), len(manager.names)
    whole = relation.exists(own)

    def case(text: str, value: Vector) -> Case:
        bits = arithmetic.narrowed(value, type_.low, type_.high).bits
        fits = manager.substitution(dict(zip(variable.numbers, bits)))(relation)
        spend(10 + fits.node_count() / 4)
        return Case(text, bits, fits & arithmetic.within(value, type_.low, type_.high))

    def candidates(point: frozenset[int], integers: Sequence[Variable]) -> Iterator[Case]:
        value = variables.vector(variable).value_at(point)
        yield case(spell_value(type_.value(value - type_.low)), constant(value))
        for other in integers:
            offset = value - variables.vector(other).value_at(point)
            text = f"{other.name} {'-' if offset < 0 else '+'} {abs(offset)}" if offset else other.name
            yield case(text, shifted(variables.vector(other), offset))

    def greedily(integers: Sequence[Variable], most: int) -> tuple[list[Case], bool]:
        """And whether some are left out."""
        cases, left = list[Case](), whole
        while left.satisfiable() and len(cases) < most:
            found = candidates(least_model(relation & left), integers)
            cases.append(max(found, key=lambda each: (each.fits & left).sat_count(everything)))
            left &= ~cases[-1].fits
        return cases, left.satisfiable()

    options = [greedily((), _MOST_CASES if type_.kind == INTEGER else type_.size)]
    if type_.kind == INTEGER and len(options[0][0]) > _FEW_VALUES:
        integers = [other for other in read if other.is_number and are_comparable(variables, variable, other)]
        options.append(greedily(integers, _MOST_CASES))
    return min(options, key=lambda option: len(option[0]) + option[1])[0]
