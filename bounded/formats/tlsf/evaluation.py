"""Evaluates TLSF expressions to numbers, sets, buses and formulas, within fixed limits."""

import functools
import operator
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

from bounded.base.errors import did_you_mean
from bounded.base.limits import MAX_FORMULA_NODES, MAX_HISTORY, MAX_NESTING, MAX_STEPS
from bounded.formats.tlsf.syntax import Case, Node, Parser
from bounded.logic import bounds as counting
from bounded.logic import past
from bounded.logic.formula import FALSE, TRUE, Formula, junction, make
from bounded.runtime.effort import spend

_MOST_STEPS = MAX_FORMULA_NODES
_DEEPEST = 12_000  # nested evaluations, which a recursion over 2,000 levels stays within
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod}
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH = {"!": operator.not_, "->": operator.le, "<->": operator.eq}


class Bus(NamedTuple):
    bits: tuple[Formula, ...]


class EnumValue(NamedTuple):
    patterns: tuple[str, ...]


class Set(NamedTuple):
    members: tuple[Any, ...]


class Choice(NamedTuple):
    """A call that took the first case whose guard held, and never looked at the others."""

    name: str
    arguments: dict[str, Any]
    value: Any
    skipped: tuple[Case, ...]


Scope = dict[str, Any]
_KINDS = {int: "a number", Formula: "a formula", Bus: "a bus", Set: "a set", EnumValue: "a value of an enum"}


def matches(bus: Bus, patterns: tuple[str, ...]) -> Formula:
    cubes = (
        [bit if c == "1" else make("!", bit) for bit, c in zip(bus.bits, pattern) if c != "*"] for pattern in patterns
    )
    return junction("|", (junction("&", cube) for cube in cubes))


class Evaluator:
    def __init__(self, parser: Parser) -> None:
        self.parser, self.definitions = parser, parser.syntax.definitions
        self.globals: Scope = {"true": TRUE, "false": FALSE}
        self._calls: dict[tuple[Any, ...], Any] = {}
        self._steps = self._depth = 0
        self._in_guard = False
        self.choices: list[Choice] = []
        self.counting: dict[str, Node] = {}  # where each operator that counts steps first stands
        self.ranged: set[str] = set()  # the signals that stand directly under F[a:b] or G[a:b]

    def allow(self, steps: int) -> None:
        """Start afresh, perhaps after an error, with this many steps left."""
        self._steps, self._depth, self._in_guard = _MOST_STEPS - steps, 0, False

    @property
    def steps_left(self) -> int:
        return _MOST_STEPS - self._steps

    def fail(self, cause: str, node: Node) -> NoReturn:
        self.parser.fail(cause, node.token)

    def charge(self, steps: int, node: Node) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            self.fail(f"this expands to more than {_MOST_STEPS:,} parts", node)
        spend(2 * steps)

    def typed(self, kind: type, node: Node, scope: Scope) -> Any:
        value = self.value(node, scope)
        if type(value) is not kind:
            self.fail(f"expected {_KINDS[kind]}, but this is {_KINDS[type(value)]}", node)
        return value

    def value(self, node: Node, scope: Scope) -> Any:
        self.charge(1, node)
        self._depth += 1
        if self._depth > _DEEPEST:
            self.fail("the definitions recurse too deeply, perhaps without end", node)
        result = self._evaluate(node, scope)
        self._depth -= 1
        if isinstance(result, Formula) and result.depth > MAX_NESTING:
            self.fail(f"the formula is nested more than {MAX_NESTING:,} levels deep", node)
        return result

    def _evaluate(self, node: Node, scope: Scope) -> Any:
        op, args = node.op, node.args
        if op == "number":
            return int(node.token.text)
        if op == "name":
            return self._name(node, scope)
        if op == "bit":
            bits, index = self.typed(Bus, args[0], scope).bits, self.typed(int, args[1], scope)
            return (
                bits[index]
                if 0 <= index < len(bits)
                else self.fail(f"the bus has {len(bits)} bits, and no bit {index}", node)
            )
        if op.startswith("big "):
            kind = int if op[4:] in "+*" else Formula if op[4:] in "&|" else Set
            return self._combine(
                op[4:], [self.typed(kind, args[-1], inner) for inner in self._bindings(args[:-1], scope)], node
            )
        if op in _ARITHMETIC:
            return self._combine(op, [self.typed(int, arg, scope) for arg in args], node)
        if op in ("cup", "cap", "without"):
            return self._combine(op, [self.typed(Set, arg, scope) for arg in args], node)
        if op in (*_ORDER, "==", "!=", "in", "~"):
            return TRUE if (answer := self._compare(node, scope)) is True else FALSE if answer is False else answer
        if op in ("set", "range", "SIZEOF", "SIZE", "MIN", "MAX"):
            return self._about_sets(node, scope)
        if op.endswith("[]"):
            return self._bounded(node, scope)
        return self._connective(node, scope)

    def _connective(self, node: Node, scope: Scope) -> Formula:
        """A guard is evaluated no further than needed, so `n > 0 && 4 / n > 1` does not divide by zero."""
        values: list[Formula] = []
        for arg in node.args:
            values.append(self.typed(Formula, arg, scope))
            if not self._in_guard:
                continue
            if (node.op, values[-1]) in (("&", FALSE), ("|", TRUE)):
                return values[-1]
            if node.op == "->" and values == [FALSE]:
                return TRUE
        formula: Formula = self._combine(node.op, values, node)
        return formula

    def _combine(self, op: str, values: list[Any], node: Node) -> Any:
        if op in _ARITHMETIC:
            if op in "/%" and values[1] == 0:
                self.fail("division by zero", node)
            result = values[0] if values else int(op == "*")
            for value in values[1:]:
                if abs(result := _ARITHMETIC[op](result, value)).bit_length() > 4096:
                    self.fail("the number is too large", node)
            return result
        if op in ("cup", "cap", "without"):
            self.charge(sum(len(value.members) for value in values), node)
            others = [set(value.members) for value in values[1:]]
            members = (member for value in (values if op == "cup" else values[:1]) for member in value.members)
            return _set(m for m in members if op == "cup" or all((m in other) == (op == "cap") for other in others))
        if op in "&|":
            neutral, absorbing = (TRUE, FALSE) if op == "&" else (FALSE, TRUE)
            self.charge(sum(len(value.args) for value in values if value.op == op) // 8, node)
            return (
                absorbing if absorbing in values else junction(op, (value for value in values if value is not neutral))
            )
        if op in _TRUTH and all(value in (TRUE, FALSE) for value in values):
            return TRUE if _TRUTH[op](*(value is TRUE for value in values)) else FALSE  # type: ignore[operator]
        return make(op, *values)

    def _name(self, node: Node, scope: Scope) -> Any:
        name = node.token.text
        if not node.args and (name in scope or name in self.globals):
            return scope[name] if name in scope else self.globals[name]
        if name not in self.definitions:
            return self._glued(node, scope)
        parameters, cases = self.definitions[name]
        if len(parameters) != len(node.args):
            self.fail(f"'{name}' takes {len(parameters)} arguments, not {len(node.args)}", node)
        values = tuple(self.value(arg, scope) for arg in node.args)
        call = (name, self._in_guard, *values)
        if call not in self._calls:
            for number, case in enumerate(cases, 1):
                inner = dict(zip(parameters, values))
                if self.applies(case, inner):
                    self._calls[call] = value = self.value(case.body, inner)
                    if skipped := tuple(other for other in cases[number:] if not other.is_otherwise):
                        self.choices.append(Choice(name, dict(zip(parameters, values)), value, skipped))
                    break
            else:
                self.fail(f"no guard of '{name}' holds", node)
        return self._calls[call]

    def applies(self, case: Case, scope: Scope) -> bool:
        if case.guard is None:
            return True
        outer, self._in_guard = self._in_guard, True
        holds = self.typed(Formula, case.guard, scope)
        self._in_guard = outer
        if holds not in (TRUE, FALSE):
            self.fail("a guard must not depend on signals", case.guard)
        return holds is TRUE

    def _glued(self, node: Node, scope: Scope) -> Formula:
        """An unknown name such as `GF(a)` or `Xa` may be operators without their spaces."""
        name, known = node.token.text, [*scope, *self.globals, *self.definitions]
        run = re.match("[GFX]*", name)
        for count in range(1, run.end() + 1 if run else 0):
            rest = node._replace(token=node.token._replace(text=name[count:]))
            if name[count:] in known or (count == len(name) and len(node.args) == 1):
                inner = self.typed(Formula, rest if name[count:] else node.args[0], scope)
                return functools.reduce(lambda formula, op: make(op, formula), reversed(name[:count]), inner)
        if name[0] in past.PREFIX and (name[1:] in known or (len(name) == 1 and node.args)):
            self.fail(past.unsupported(name[0]), node)
        self.fail(
            f"'{name}' is not a function" if name in known else f"'{name}' is not declared{did_you_mean(name, known)}",
            node,
        )

    def _bindings(self, binders: tuple[Node, ...], scope: Scope) -> Iterator[Scope]:
        if not binders:
            yield scope
            return
        binder = binders[0]
        if binder.op == "in":
            name, values = binder.args[0], self.typed(Set, binder.args[1], scope).members
        elif binder.op in ("<", "<=") and binder.args[0].op in ("<", "<="):
            (lower, name), upper = binder.args[0].args, binder.args[1]
            low, high = (
                self.typed(int, lower, scope) + (binder.args[0].op == "<"),
                self.typed(int, upper, scope) + (binder.op == "<="),
            )
            self.charge(max(high - low, 0), binder)
            values = range(low, high)
        else:
            self.fail("expected a binder such as '0 <= i < n' or 'i IN set'", binder)
        if name.op != "name" or name.args:
            self.fail("expected the name of a variable", name)
        for value in values:
            self.charge(1, binder)
            yield from self._bindings(binders[1:], {**scope, name.token.text: value})

    def _compare(self, node: Node, scope: Scope) -> bool | Formula:
        op, (first, second) = node.op, node.args
        if op in _ORDER:
            return bool(_ORDER[op](self.typed(int, first, scope), self.typed(int, second, scope)))
        if op == "in":
            return self.value(first, scope) in self.typed(Set, second, scope).members
        if op == "~":
            return _fits(counting.unfolded(self.typed(Formula, first, scope)), second, scope)
        left, right = sorted(
            (self.value(first, scope), self.value(second, scope)), key=lambda v: isinstance(v, EnumValue)
        )
        if isinstance(left, Bus) and isinstance(right, EnumValue) and len(left.bits) == len(right.patterns[0]):
            return matches(left, right.patterns) if op == "==" else make("!", matches(left, right.patterns))
        if type(left) is not type(right) or not isinstance(left, int | Set):
            self.fail(f"'{node.token.text}' cannot compare {_KINDS[type(left)]} with {_KINDS[type(right)]}", node)
        return (set(left.members) == set(right.members) if isinstance(left, Set) else left == right) == (op == "==")

    def _about_sets(self, node: Node, scope: Scope) -> Any:
        op, args = node.op, node.args
        if op == "set":
            return _set([self.value(arg, scope) for arg in args])
        if op == "range":
            first, second, last = [self.typed(int, arg, scope) for arg in args]
            if first == second:
                self.fail("the range has a step of 0", node)
            self.charge(max((last - first) // (second - first), 0), node)
            return _set(range(first, last + (1 if second > first else -1), second - first))
        if op == "SIZEOF":
            return len(self.typed(Bus, args[0], scope).bits)
        members = self.typed(Set, args[0], scope).members
        if op != "SIZE" and (not members or not all(isinstance(member, int) for member in members)):
            self.fail(f"{op} needs a set of numbers that is not empty", node)
        return len(members) if op == "SIZE" else min(members) if op == "MIN" else max(members)

    def _bounded(self, node: Node, scope: Scope) -> Formula:
        bounds = [self.typed(int, arg, scope) for arg in node.args[:-1]]
        if min(bounds) < 0 or bounds[-1] > MAX_STEPS:
            self.fail(f"a number of steps must be between 0 and {MAX_STEPS:,}", node)
        self.charge(bounds[-1] * (bounds[-1] <= MAX_HISTORY), node)
        operand = self.typed(Formula, node.args[-1], scope)
        if node.op != "X[]" and operand.op == "atom" and not self._in_guard:
            self.ranged.add(operand.name)
        if bounds[0] > bounds[-1]:
            return TRUE
        self.counting.setdefault(op := counting.operator(node.op[0], bounds[0], bounds[-1]), node)
        return counting.applied(op, operand)


def _set(members: Any) -> Set:
    distinct = list(dict.fromkeys(members))
    return Set(tuple(sorted(distinct) if all(isinstance(member, int) for member in distinct) else distinct))


def _fits(formula: Formula, pattern: Node, scope: Scope) -> bool:
    """Whether the formula has the pattern's shape. Names in the pattern are bound in the scope."""
    if pattern.op == "name":
        if pattern.token.text in ("true", "false"):
            return formula.op == pattern.token.text
        scope[pattern.token.text] = formula
        return True
    args = formula.args
    if formula.op in "&|" and len(args) > len(pattern.args) > 1:  # these group to the left
        cut = len(args) - len(pattern.args) + 1
        args = (junction(formula.op, args[:cut]), *args[cut:])
    alike = formula.op == pattern.op and len(args) == len(pattern.args)
    return alike and all(_fits(arg, part, scope) for arg, part in zip(args, pattern.args))
