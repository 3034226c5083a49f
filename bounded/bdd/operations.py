"""Operations on binary decision diagrams. Those that make a diagram from nothing belong to its `Manager`.

Variables are known by their numbers. Only `node_level` says where one stands in the order.
"""

import heapq
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from bounded.bdd.library import BDDFunction as Bdd
from bounded.bdd.library import BooleanOperator
from bounded.runtime.effort import spend

Key = TypeVar("Key", bound=Hashable)
Decision = tuple[int, int, int]  # variable, low, high; 0 and 1 are the constants, 2 the first decision

__all__ = ["Bdd"]


def exists_both(quantified: Bdd, first: Bdd, second: Bdd) -> Bdd:
    return first.apply_exists(BooleanOperator.AND, second, quantified)


def forall_either(quantified: Bdd, first: Bdd, second: Bdd) -> Bdd:
    return first.apply_forall(BooleanOperator.OR, second, quantified)


def given(function: Bdd, cube: Bdd) -> Bdd:
    """With the cube's values in place of its variables."""
    return function if cube.valid() else exists_both(_variables_of(cube), function, cube)


def at(cube: Bdd) -> Callable[[Bdd], Bdd]:
    """`given`, for many functions."""
    variables = _variables_of(cube)
    return lambda function: exists_both(variables, function, cube)


def simplified(function: Bdd, care: Bdd) -> Bdd:
    """One that agrees with it where `care` holds, and needs fewer variables if that is possible."""
    if care.valid():
        return function
    manager, least, forbidden = function.manager, function & care, ~function & care
    for number in support(function):
        wider = least.exists(manager.var(number))
        spend(10 + wider.node_count() / 2)
        if not (wider & forbidden).satisfiable():
            least, forbidden = wider, forbidden.exists(manager.var(number))
    return min(function, least, ~forbidden, key=Bdd.node_count)


def _variables_of(cube: Bdd) -> Bdd:
    manager, numbers = cube.manager, []
    while top := branches(cube):
        numbers.append(top[0])
        cube = top[1] if top[1].satisfiable() else top[2]
    for number in reversed(numbers):
        cube &= manager.var(number)
    return cube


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
    return function.valid()


def least_model(function: Bdd) -> frozenset[int]:
    """The true variables of the model that prefers false."""
    chosen = []
    while top := branches(function):
        index, low, high = top
        function = low if low.satisfiable() else high
        if not low.satisfiable():
            chosen.append(index)
    return frozenset(chosen)


def fixed_values(function: Bdd) -> dict[int, bool | None]:
    """For each variable that the function depends on, the value that all models give it, or None.

    Level by level: a variable is fixed if no path to TRUE skips it, and all its nodes lead to FALSE on one side."""
    levels: dict[int, set[Bdd]] = {}
    waiting: list[int] = []
    values: dict[int, bool | None] = {}
    below, ended = {function}, False
    while True:
        ended = ended or any(node.valid() for node in below)
        for node in below:
            if (level := node.node_level()) is not None:
                if level not in levels:
                    heapq.heappush(waiting, level)
                levels.setdefault(level, set()).add(node)
        if not waiting:
            return values
        tops = [top for node in levels.pop(heapq.heappop(waiting)) if (top := branches(node))]
        lows, highs = {top[1] for top in tops}, {top[2] for top in tops}
        can_be_low, can_be_high = (any(node.satisfiable() for node in side) for side in (lows, highs))
        fixed = not (ended or waiting) and can_be_low != can_be_high
        values[tops[0][0]] = can_be_high if fixed else None
        below = lows | highs


def add_to(table: dict[Key, Bdd], key: Key, guard: Bdd) -> None:
    known = table.get(key)
    table[key] = guard if known is None else known | guard


def partition(guards: Mapping[Key, Bdd], whole: Bdd) -> list[tuple[Bdd, tuple[Key, ...]]]:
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
            if inside.satisfiable():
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
    manager = function.manager

    def between(lower: Bdd, upper: Bdd) -> tuple[Bdd, _Cubes]:
        if not lower.satisfiable():
            return lower, _Cubes(0)
        if upper.valid():
            return upper, _Cubes(1)
        if (lower, upper) in known:
            return known[lower, upper]
        tops = [branches(lower), branches(upper)]
        index = min((top[0] for top in tops if top), key=manager.var_to_level)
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
        known[lower, upper] = manager.var(index).ite(high, low) | rest, cubes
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
        self._numbers: dict[Bdd, int] = {}

    def number(self, function: Bdd) -> int:
        """Without recursion, since users may pickle a machine under any recursion limit."""
        numbers, todo = self._numbers, [function]
        while todo:
            part = todo.pop()
            if part in numbers:
                continue
            top = branches(part)
            if top is None:
                numbers[part] = int(part.valid())
            elif top[1] in numbers and top[2] in numbers:
                self.decisions.append((top[0], numbers[top[1]], numbers[top[2]]))
                numbers[part] = len(self.decisions) + 1
            else:
                todo += [part, top[2], top[1]]
        return numbers[function]


def support(function: Bdd) -> list[int]:
    variables, seen, todo = set(), {function}, [function]
    while todo:
        if top := branches(todo.pop()):
            variables.add(top[0])
            fresh = {top[1], top[2]} - seen
            seen |= fresh
            todo += fresh
    return sorted(variables)
