"""Expressions on one step of a plant, as rules speak of it. Unlike a diagram, they keep the names that the model uses.

Each has a value wherever its variables are in range, and knows bounds on it. A Boolean is 0 or 1, and a value of an
enumeration is its code.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from attrs import field, frozen

from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, Variable

COMPARISONS = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}  # each with its opposite
OPERATIONS: dict[str, Callable[..., int]] = {
    **{"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge, ">": operator.gt, "<=": operator.le},
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod},
    **{"min": min, "max": max, "abs": abs, "!": operator.not_, "count": int},
    "&": lambda *values: all(values),
    "|": lambda *values: any(values),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "in": lambda value, low, high: low <= value <= high,
}


@frozen(cache_hash=True)
class Expression:
    """`op` is one of the operations, where `count` makes an integer of a Boolean, or one of these:

    constant  whose `detail` is its name under `const:`, or for a label a variable that has it, or None
    variable  which is the `detail`
    element   of the variables in `detail`, at the index that is its argument
    named     its argument, under the text in `detail`: a definition, a past term, or `any` of an array
    """

    op: str
    args: tuple["Expression", ...]
    detail: Any
    kind: str
    low: int
    high: int

    def parts(self) -> Iterator["Expression"]:
        """Each after its own parts."""
        for arg in self.args:
            yield from arg.parts()
        yield self

    def variables(self) -> set[Variable]:
        arrays = (part.detail for part in self.parts() if part.op == "element")
        return {part.detail for part in self.parts() if part.op == "variable"}.union(*arrays)


@frozen
class Glossary:
    """What a model itself says of one step."""

    terms: tuple[Expression, ...] = ()  # its definitions and past terms, its conditions, and what those compare
    landmarks: Mapping[str, Mapping[int, Expression]] = field(factory=dict)  # by variable, values that constants name
    updates: Mapping[Variable, Expression] = field(factory=dict)  # the next values of what a controller keeps


def number(value: int, name: str | None = None) -> Expression:
    return Expression("constant", (), name, INTEGER, value, value)


def truth(value: bool) -> Expression:
    return Expression("constant", (), None, BOOLEAN, int(value), int(value))


def constant_like(like: Expression, value: int) -> Expression:
    if like.kind == ENUMERATION:
        return Expression("constant", (), enumerated(like), ENUMERATION, value, value)
    return truth(bool(value)) if like.kind == BOOLEAN else number(value)


def enumerated(expression: Expression) -> Variable:
    """A variable with the labels that the expression's values are among."""
    while expression.op in ("if", "named"):
        expression = expression.args[-1]
    owner: Variable = expression.detail[0] if expression.op == "element" else expression.detail
    return owner


def value_of(variable: Variable) -> Expression:
    return Expression("variable", (), variable, variable.type.kind, variable.type.low, variable.type.high)


def element(array: Sequence[Variable], index: Expression) -> Expression:
    return Expression("element", (index,), tuple(array), array[0].type.kind, array[0].type.low, array[0].type.high)


def named(text: str, body: Expression) -> Expression:
    return Expression("named", (body,), text, body.kind, body.low, body.high)


def plus(expression: Expression, offset: int) -> Expression:
    return apply("-" if offset < 0 else "+", expression, number(abs(offset))) if offset else expression


def negation(condition: Expression) -> Expression:
    if condition.op in COMPARISONS:
        return apply(COMPARISONS[condition.op], *condition.args)
    return condition.args[0] if condition.op == "!" else apply("!", condition)


def junction(op: str, parts: Sequence[Expression]) -> Expression:
    flat = [inner for part in parts for inner in (part.args if part.op == op else [part])]
    return apply(op, *flat) if len(flat) > 1 else flat[0] if flat else truth(op == "&")


def apply(op: str, *args: Expression) -> Expression:
    """A dividend is never negative, and a divisor is positive, so that all languages divide alike."""
    if op in ("!", "&", "|", "in", *COMPARISONS):
        return Expression(op, args, None, BOOLEAN, 0, 1)
    first, last = args[-2] if len(args) > 1 else args[0], args[-1]
    if op == "abs":
        ends = [max(last.low, -last.high, 0), abs(last.low), abs(last.high)]
    elif op in ("if", "count"):
        ends = [first.low, first.high, last.low, last.high]
    elif op == "%":
        ends = [0, last.high - 1]
    else:
        ends = [OPERATIONS[op](one, other) for one in (first.low, first.high) for other in (last.low, last.high)]
    return Expression(op, args, None, last.kind if op == "if" else INTEGER, min(ends), max(ends))
