"""Words a set of letters as a condition on the plant's variables, in the plant's own syntax.

A cover is grown greedily: take a letter that is not covered yet, describe it in full, then drop and weaken the
tests for as long as the description stays inside the set or its don't-cares. The set and its complement are both
covered, with and without comparisons between variables, past terms and terms for whole arrays, and the shortest
text wins.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bounded.bdd.bitvectors import Arithmetic
from bounded.bdd.operations import Bdd, exists_both, holds, least_model, simplified, support
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN, ENUMERATION, ROLES, Variable, Variables, spell_value

_MOST_CUBES = 32
_MOST_COMPARED = 6  # integers
_MOST_WAITING = 8  # bits
_MOST_BEFORE_AN_INDEX = 12  # bits of an array
_LONG_ARRAY = 4  # elements
_LARGEST_LISTED_RANGE = 16
_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


class _Test(NamedTuple):
    text: str
    opposite: str  # the text of its negation
    function: Bdd


Cube = list[_Test]


class Condition(NamedTuple):
    text: str
    function: Bdd


def show_condition(variables: Variables, letters: Bdd, care: Bdd | None = None, limit: int = 400) -> str:
    """The text agrees with `letters` on all letters in `care` that are in range.

    If it would be longer than `limit`, it is a description in angle brackets instead.
    """
    care = variables.in_range(*ROLES) & (variables.manager.true if care is None else care)
    if found := condition_between(variables, letters & care, care & ~letters, letters, limit):
        return found.text
    return f"<a large condition on {names_in(variables, simplified(letters, care))}>"


def names_in(variables: Variables, function: Bdd, but: Variable | None = None) -> str:
    read = {variables.owner(number) for number in support(function)} - {but}
    names = list(dict.fromkeys(variable.stem for variable in variables if variable in read))
    return ", ".join(names[:8]) + ", ..." * (len(names) > 8)


def condition_between(variables: Variables, inside: Bdd, outside: Bdd, like: Bdd, limit: int) -> Condition | None:
    """One of at most `limit` characters that holds inside and fails outside. It prefers the variables of `like`."""
    manager = variables.manager
    if not inside.satisfiable():
        return Condition("false", manager.false)
    if not outside.satisfiable():
        return Condition("true", manager.true)
    involved, inside, outside = _needed(variables, like, inside, outside)
    integers = [variable for variable in involved if variable.is_number]
    pairs = itertools.combinations(integers if len(integers) <= _MOST_COMPARED else [], 2)
    comparable = [pair for pair in pairs if are_comparable(variables, *pair)]
    bits = {bit for variable in involved for bit in variable.numbers}
    past_terms = {text: function for text, function in variables.past_terms.items() if bits >= set(support(function))}
    extras: list[tuple[list[tuple[Variable, Variable]], dict[str, Bdd]]] = [([], {})]
    extras += [(comparable, {})] * bool(comparable) + [(comparable, past_terms)] * bool(past_terms)
    if of_arrays := dict(_array_terms(variables, involved)):
        extras.append((comparable, past_terms | of_arrays))
    found: list[Condition] = []
    for extra in reversed(extras):
        for negated in (True, False):
            sides = (outside, inside) if negated else (inside, outside)
            most = min([_MOST_CUBES, *(len(each.text) // len("a | ") + 1 for each in found)])  # more cannot be shorter
            if cubes := _Cover(variables, involved, *extra, *sides).cubes(most):
                covered = manager.any_of(manager.all_of(test.function for test in cube) for cube in cubes)
                found.insert(0, Condition(_factored(cubes, negated)[0], ~covered if negated else covered))
    return min((each for each in found if len(each.text) <= limit), key=lambda each: len(each.text), default=None)


def are_comparable(variables: Variables, first: Variable, second: Variable) -> bool:
    """Whether their comparison is a small diagram. It doubles with each bit that has to wait for its partner, and
    variables that the model never compares do not have their bits side by side."""
    level = variables.manager.level
    spans = [sorted(map(level, pair)) for pair in zip(first.numbers, second.numbers)]
    return all(sum(top <= cut < bottom for top, bottom in spans) <= _MOST_WAITING for cut, _ in spans)


def can_index(variables: Variables, array: Sequence[Variable], index: Variable) -> bool:
    """Whether the values of the variable are the array's indices, and the element there is a small diagram."""
    if not index.is_number or not index.numbers or (index.type.low, index.type.size) != (0, len(array)):
        return False
    level = variables.manager.level
    last = max(map(level, index.numbers))
    return sum(level(bit) < last for element in array for bit in element.numbers) <= _MOST_BEFORE_AN_INDEX


def _array_terms(variables: Variables, involved: list[Variable]) -> Iterator[tuple[str, Bdd]]:
    """For the Boolean arrays of which every element is involved."""
    manager = variables.manager
    for first in (each for each in involved if each.index == 0 and each.type.kind == BOOLEAN):
        array = variables.elements[first.declared]
        if len(array) >= _LONG_ARRAY and set(array) <= set(involved):
            elements = [element.equals(manager, True) for element in array]
            yield f"any({first.stem})", manager.any_of(elements)
            for index in (each for each in involved if can_index(variables, array, each)):
                there = (index.equals(manager, at) & element for at, element in enumerate(elements))
                yield f"{first.stem}[{index.name}]", manager.any_of(there)


def _needed(variables: Variables, like: Bdd, inside: Bdd, outside: Bdd) -> tuple[list[Variable], Bdd, Bdd]:
    """Forget each variable without which the two sets stay apart, starting with those that `like` does not read."""
    preferred = {variables.owner(number) for number in support(like)}
    others = [variable for variable in variables if variable not in preferred]

    def forgets(group: list[Variable]) -> bool:
        nonlocal inside, outside
        bits = variables.manager.variables(number for variable in group for number in variable.numbers)
        wider_inside, wider_outside = inside.exists(bits), outside.exists(bits)
        spend(inside.node_count())
        if are_apart := not (wider_inside & wider_outside).satisfiable():
            inside, outside = wider_inside, wider_outside
        return are_apart

    in_turn = [*(each for each in variables if each in preferred), *([] if forgets(others) else others)]
    needed = {variable for variable in reversed(in_turn) if not forgets([variable])}
    return [variable for variable in variables if variable in needed], inside, outside


class _Cover:
    def __init__(
        self,
        variables: Variables,
        involved: list[Variable],
        pairs: list[tuple[Variable, Variable]],
        past_terms: Mapping[str, Bdd],
        wanted: Bdd,
        forbidden: Bdd,
    ) -> None:
        self._variables, self._manager = variables, variables.manager
        self._involved, self._pairs, self._wanted, self._forbidden = involved, pairs, wanted, forbidden
        self._past_terms, self._arithmetic = past_terms, Arithmetic(self._manager)

    def cubes(self, most: int) -> list[Cube] | None:
        """None if more are needed."""
        cubes: list[Cube] = []
        left = self._wanted
        while left.satisfiable():
            if len(cubes) == most:
                return None
            cubes.append(self._grown(least_model(left)))
            left &= ~self._function(cubes[-1])
        for cube in list(cubes):
            others = self._manager.any_of(self._function(other) for other in cubes if other is not cube)
            if self._wanted.imp(others).valid():
                cubes.remove(cube)
        return cubes

    def _function(self, tests: Sequence[_Test]) -> Bdd:
        return self._manager.all_of(test.function for test in tests)

    def _grown(self, point: frozenset[int]) -> Cube:
        codes = {variable: variable.type.code(variable.decode(point)) for variable in self._involved}
        tests: dict[Variable | tuple[Variable, Variable] | str, _Test] = {
            variable: self._interval(variable, code, code) for variable, code in codes.items()
        }
        tests.update((pair, next(self._relations(*pair, point))) for pair in self._pairs)
        for text, function in self._past_terms.items():
            tests[text] = _truth(text, function) if holds(function, point) else _falsehood(text, ~function)

        def danger(without: object) -> Bdd:
            spend(self._forbidden.node_count())
            return self._forbidden & self._function([test for key, test in tests.items() if key != without])

        for key in list(tests):
            if not danger(key).satisfiable():
                del tests[key]
        for key in tests:
            avoided = danger(key)
            if isinstance(key, Variable):
                tests[key] = self._widest(key, codes[key], avoided)
            elif isinstance(key, tuple):
                safe = [test for test in self._relations(*key, point) if not (test.function & avoided).satisfiable()]
                tests[key] = safe[-1]
        return list(tests.values())

    def _relations(self, first: Variable, second: Variable, point: frozenset[int]) -> Iterator[_Test]:
        """The comparisons that hold at the point, the strictest first."""
        left, right = self._variables.vector(first), self._variables.vector(second)
        less, greater = self._arithmetic.less(left, right), self._arithmetic.less(right, left)
        functions = {"<": less, ">": greater, "<=": ~greater, ">=": ~less, "!=": less | greater, "=": ~(less | greater)}
        difference = left.value_at(point) - right.value_at(point)
        for op in ("=", "<=", ">=") if not difference else ("<", "<=", "!=") if difference < 0 else (">", ">=", "!="):
            yield _comparison(first.name, op, second.name, functions[op])

    def _between(self, variable: Variable, first: int, last: int) -> Bdd:
        low = variable.type.low
        within = self._arithmetic.within(self._variables.vector(variable), low + first, low + last)
        return within & variable.in_range(self._manager)

    def _widest(self, variable: Variable, code: int, avoided: Bdd) -> _Test:
        """The weakest test of one variable that the code passes, and none of the avoided letters."""
        type_, manager = variable.type, self._manager
        others = manager.variables(number for other in self._involved if other != variable for number in other.numbers)
        banned = exists_both(others, avoided, variable.in_range(manager))

        def reach(end: int) -> int:
            """How far an interval can stretch from the code towards the end."""
            good, bad = code, end + (1 if end >= code else -1)
            while abs(bad - good) > 1:
                middle = (good + bad) // 2
                if (banned & self._between(variable, min(code, middle), max(code, middle))).satisfiable():
                    bad = middle
                else:
                    good = middle
            return good

        if type_.kind == ENUMERATION:
            return self._listed(variable, self._codes(variable, ~banned))
        first, last = reach(0), reach(type_.size - 1)
        interval = self._interval(variable, first, last)
        if (
            not variable.is_number
            or not (self._between(variable, 0, type_.size - 1) & ~banned & ~interval.function).satisfiable()
        ):
            return interval
        one_banned = variable.decode(least_model(banned))
        if banned == variable.equals(manager, one_banned):
            return _comparison(variable.name, "!=", spell_value(one_banned), ~banned)
        if type_.size <= _LARGEST_LISTED_RANGE:
            listed = self._listed(variable, self._codes(variable, ~banned & self._wanted.exists(others)))
            if first == last and (listed.function & ~interval.function).satisfiable():
                return listed
        return interval

    def _codes(self, variable: Variable, values: Bdd) -> list[int]:
        spend(10 * variable.type.size)
        return [
            code for code in range(variable.type.size) if (values & self._between(variable, code, code)).satisfiable()
        ]

    def _listed(self, variable: Variable, codes: list[int]) -> _Test:
        def text(chosen: list[int], rest: list[int]) -> str:
            values = [spell_value(variable.type.value(code)) for code in chosen]
            if len(chosen) == 1:
                return f"{variable.name} = {values[0]}"
            if len(rest) == 1:
                return f"{variable.name} != {spell_value(variable.type.value(rest[0]))}"
            return f"{variable.name} in {{{', '.join(values)}}}"

        rest = sorted(set(range(variable.type.size)) - set(codes))
        function = self._manager.any_of(self._between(variable, code, code) for code in codes)
        return _Test(text(codes, rest), text(rest, codes), function)

    def _interval(self, variable: Variable, first: int, last: int) -> _Test:
        name, type_, function = variable.name, variable.type, self._between(variable, first, last)
        if type_.kind == BOOLEAN:
            return _truth(name, function) if first else _falsehood(name, function)
        if counter := variable.counter:
            if last == type_.high:
                return _truth(counter.at_least(first), function)
            if first == 0:
                return _falsehood(counter.at_least(last + 1), function)
            both = f"{counter.at_least(first)} & !{counter.at_least(last + 1)}"
            return _Test(both, f"!({both})", function)
        if first == last:
            return _comparison(name, "=", spell_value(type_.value(first)), function)
        low, high = type_.low + first, type_.low + last
        if low == type_.low:
            return _Test(f"{name} < {high + 1}", f"{name} > {high}", function)
        if high == type_.high:
            return _Test(f"{name} > {low - 1}", f"{name} < {low}", function)
        return _Test(f"{name} in {low}..{high}", f"!({name} in {low}..{high})", function)


def _truth(text: str, function: Bdd) -> _Test:
    return _Test(text, f"!{text}", function)


def _falsehood(text: str, function: Bdd) -> _Test:
    return _Test(f"!{text}", text, function)


def _comparison(left: str, op: str, right: str, function: Bdd) -> _Test:
    return _Test(f"{left} {op} {right}", f"{left} {_OPPOSITE[op]} {right}", function)


def _factored(cubes: list[Cube], negated: bool) -> tuple[str, str]:
    """The text of the cover or of its negation, with shared tests pulled out, and its top operator."""
    inner, outer = ("|", "&") if negated else ("&", "|")
    parts = []
    while cubes:
        shared, count = Counter(test for cube in cubes for test in cube).most_common(1)[0]
        if count == 1:
            tests, cubes = cubes[0], cubes[1:]
            parts.append(_joined(inner, [(test.opposite if negated else test.text, "") for test in tests]))
            continue
        rests = [[test for test in cube if test != shared] for cube in cubes if shared in cube]
        cubes = [cube for cube in cubes if shared not in cube]
        factor = (shared.opposite if negated else shared.text, "")
        parts.append(_joined(inner, [factor, _factored(rests, negated)]) if all(rests) else factor)
    return _joined(outer, parts)


def _joined(op: str, parts: list[tuple[str, str]]) -> tuple[str, str]:
    if len(parts) == 1:
        return parts[0]
    return f" {op} ".join(f"({text})" if (top, op) == ("|", "&") else text for text, top in parts), op
