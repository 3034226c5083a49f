"""Binary decision diagrams: one manager per process, with variables known by position.

What a position means is up to the caller, so every specification gets its own variable order.
"""

import copyreg
import functools
import heapq
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

# Without this a manager reserves over a gigabyte of address space for its stacks.
os.environ.setdefault("OXIDD_STACK_SIZE", "16000000")

from oxidd.bdd import BDDFunction as Bdd
from oxidd.bdd import BDDManager
from oxidd.util import BooleanOperator

from bounded.runtime.effort import spend

Key = TypeVar("Key", bound=Hashable)
Decision = tuple[int, int, int]  # variable, low, high; 0 and 1 are the constants, 2 the first decision

__all__ = ["Bdd"]

_manager = BDDManager(1 << 24, 1 << 18, 1)
TRUE = _manager.true()
FALSE = _manager.false()


@functools.cache
def variable(index: int) -> Bdd:
    if index >= _manager.num_vars():
        _manager.add_vars(index + 64 - _manager.num_vars())
    return _manager.var(index)


def _fold(combine: Callable[[Bdd, Bdd], Bdd], unit: Bdd, functions: Iterable[Bdd]) -> Bdd:
    """Combine in pairs: folding from one end takes quadratic time on long chains."""
    level = list(functions) or [unit]
    while len(level) > 1:
        spend(len(level))
        level = [*map(combine, level[::2], level[1::2]), *level[len(level) & ~1 :]]
    return level[0]


def all_of(functions: Iterable[Bdd]) -> Bdd:
    return _fold(Bdd.__and__, TRUE, functions)


def any_of(functions: Iterable[Bdd]) -> Bdd:
    return _fold(Bdd.__or__, FALSE, functions)


def cube(assignment: Mapping[int, bool]) -> Bdd:
    return all_of(variable(index) if value else ~variable(index) for index, value in assignment.items())


def variables(indices: Iterable[int]) -> Bdd:
    """A set of variables, as the quantifiers take it."""
    return all_of(map(variable, indices))


def exists_both(quantified: Bdd, first: Bdd, second: Bdd) -> Bdd:
    return first.apply_exists(BooleanOperator.AND, second, quantified)


def substitution(replacements: Mapping[int, Bdd]) -> Callable[[Bdd], Bdd]:
    if not replacements:
        return lambda function: function
    variable(max(replacements))
    prepared = Bdd.make_substitution(replacements.items())
    return lambda function: function.substitute(prepared)


def branches(function: Bdd) -> tuple[int, Bdd, Bdd] | None:
    """The top variable with the low and the high branch; None for a constant."""
    index, cofactors = function.node_var(), function.cofactors()
    if index is None or cofactors is None:
        return None
    return index, cofactors[1], cofactors[0]


def holds(function: Bdd, true_variables: Any) -> bool:
    """Evaluate where exactly the variables in the given container are true."""
    while top := branches(function):
        function = top[2] if top[0] in true_variables else top[1]
    return function == TRUE


def least_model(function: Bdd) -> frozenset[int]:
    """The true variables of the model that prefers false."""
    chosen = []
    while top := branches(function):
        index, low, high = top
        function = high if low == FALSE else low
        if low == FALSE:
            chosen.append(index)
    return frozenset(chosen)


def least_point(function: Bdd, indices: Iterable[int]) -> Bdd:
    """The least model as a cube over the given variables."""
    model = least_model(function)
    return cube({index: index in model for index in indices})


def fixed_values(function: Bdd) -> dict[int, bool | None]:
    """For each variable that the function depends on, the value that all models give it, or None.

    Level by level: a variable is fixed if no path to TRUE skips it, and all its nodes lead to FALSE on one side."""
    levels: dict[int, set[Bdd]] = {}
    waiting: list[int] = []
    values: dict[int, bool | None] = {}
    below, ended = {function}, False
    while True:
        ended = ended or TRUE in below
        for node in below:
            if (index := node.node_var()) is not None:
                if index not in levels:
                    heapq.heappush(waiting, index)
                levels.setdefault(index, set()).add(node)
        if not waiting:
            return values
        index = heapq.heappop(waiting)
        tops = [top for node in levels.pop(index) if (top := branches(node))]
        lows, highs = {top[1] for top in tops}, {top[2] for top in tops}
        fixed = not (ended or waiting) and {FALSE} in (lows, highs)
        values[index] = lows == {FALSE} if fixed else None
        below = lows | highs


def add_to(table: dict[Key, Bdd], key: Key, guard: Bdd) -> None:
    known = table.get(key)
    table[key] = guard if known is None else known | guard


def partition(guards: Mapping[Key, Bdd], whole: Bdd = TRUE) -> list[tuple[Bdd, tuple[Key, ...]]]:
    """Cut `whole` into the classes that no guard splits, each with the keys of the guards that hold."""
    alike: dict[Bdd, tuple[Key, ...]] = {}
    for key, guard in guards.items():
        alike[guard] = (*alike.get(guard, ()), key)
    classes: list[tuple[Bdd, tuple[Key, ...]]] = [(whole, ())]
    for guard, keys in alike.items():
        spend(len(classes))
        finer = []
        for part, members in classes:
            inside = part & guard
            if inside != FALSE:
                finer.append((inside, members + keys))
            if inside != part:
                finer.append((part ^ inside, members))
        classes = finer
    return classes


class _Cubes(NamedTuple):
    """Those with the variable false, with it true, and without it. Sharing their tails keeps long cubes cheap."""

    total: int
    variable: int = 0
    parts: tuple["_Cubes", ...] = ()


def cover(function: Bdd) -> Iterator[dict[int, bool]]:
    """An irredundant sum of products (Minato and Morreale)."""
    known: dict[tuple[Bdd, Bdd], tuple[Bdd, _Cubes]] = {}

    def between(lower: Bdd, upper: Bdd) -> tuple[Bdd, _Cubes]:
        if lower == FALSE:
            return FALSE, _Cubes(0)
        if upper == TRUE:
            return TRUE, _Cubes(1)
        if (lower, upper) in known:
            return known[lower, upper]
        tops = [branches(lower), branches(upper)]
        index = min(top[0] for top in tops if top)
        (lower0, lower1), (upper0, upper1) = (
            top[1:] if top and top[0] == index else (whole, whole) for top, whole in zip(tops, (lower, upper))
        )
        low, low_cubes = between(lower0 & ~upper1, upper0)
        high, high_cubes = between(lower1 & ~upper0, upper1)
        rest, rest_cubes = between((lower0 & ~low) | (lower1 & ~high), upper0 & upper1)
        spend(10 + low_cubes.total + high_cubes.total)
        cubes = _Cubes(
            low_cubes.total + high_cubes.total + rest_cubes.total, index, (low_cubes, high_cubes, rest_cubes)
        )
        known[lower, upper] = variable(index).ite(high, low) | rest, cubes
        return known[lower, upper]

    return _listed(between(function, function)[1])


def _listed(cubes: _Cubes) -> Iterator[dict[int, bool]]:
    literals: list[tuple[int, bool]] = []
    todo: list[tuple[_Cubes, int, list[tuple[int, bool]]]] = [(cubes, 0, [])]
    while todo:
        cubes, shared, more = todo.pop()
        literals[shared:] = more
        if cubes.parts:
            (low, high, rest), index, shared = cubes.parts, cubes.variable, len(literals)
            todo += [(rest, shared, []), (high, shared, [(index, True)]), (low, shared, [(index, False)])]
        elif cubes.total:
            yield dict(literals)


class DecisionTable:
    """Diagrams as plain integers, for files, other processes and the encoders."""

    def __init__(self) -> None:
        self.decisions: list[Decision] = []
        self._numbers = {FALSE: 0, TRUE: 1}

    def number(self, function: Bdd) -> int:
        if function not in self._numbers:
            top = branches(function)
            assert top
            self.decisions.append((top[0], self.number(top[1]), self.number(top[2])))
            self._numbers[function] = len(self.decisions) + 1
        return self._numbers[function]


def rebuild(decisions: Iterable[Sequence[int]], meaning: Callable[[int], Bdd] = variable) -> list[Bdd]:
    """The diagrams of a decision table, by number."""
    functions = [FALSE, TRUE]
    for index, low, high in decisions:
        functions.append(meaning(index).ite(functions[high], functions[low]))
    return functions


def support(function: Bdd) -> list[int]:
    table = DecisionTable()
    table.number(function)
    return sorted({index for index, _, _ in table.decisions})


def _unpickle(decisions: list[Decision], number: int) -> Bdd:
    return rebuild(decisions)[number]


def _pickle(function: Bdd) -> tuple[Any, ...]:
    table = DecisionTable()
    number = table.number(function)
    return _unpickle, (table.decisions, number)


copyreg.pickle(Bdd, _pickle)
