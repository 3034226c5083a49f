"""Parses the rules in a program's text. C and Verilog share a grammar here, and Python has its own parser.

A tree is a tuple of an operator and its operands. The operators are those of a plant's expressions, and:

    number  value, storage      name   word               text    a string
    index   array, index        slice  vector, top, low   concat  the parts, the highest first
    cast    storage, value      list   its length         dict    pairs of a key and a value
    call    function, arguments
"""

import ast
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

Tree = tuple[Any, ...]


class Storage(NamedTuple):
    width: int
    is_signed: bool

    @property
    def low(self) -> int:
        return -(1 << self.width - 1) if self.is_signed else 0

    @property
    def high(self) -> int:
        return self.low + (1 << self.width) - 1


BIT, SHORT = Storage(1, False), Storage(16, True)


class Assignment(NamedTuple):
    """A whole list of rules is one, whose value has a choice for each."""

    target: Tree
    value: Tree
    declared: Storage | None = None


def _chained(branches: list[tuple[Tree, Assignment]], last: Assignment) -> Assignment:
    if any(each.target != last.target for _, each in branches):
        raise ValueError("a list sets several variables")
    return Assignment(
        last.target, ("if", *(part for test, each in branches for part in (test, each.value)), last.value)
    )


_TOKEN = re.compile(r"\\\S+|\d+'s?[bd]\d+|[\w$]+|->|[<>=!]=|&&|\|\||\S")
_LEVELS = ({"||": "|"}, {"&&": "&"}, {"==": "=", "!=": "!="}, {op: op for op in ("<", "<=", ">", ">=")})
_BINARY = {
    sign: (level, op)
    for level, signs in enumerate((*_LEVELS, {"+": "+", "-": "-"}, {op: op for op in "*/%"}))
    for sign, op in signs.items()
}


class Parser:
    def __init__(self, text: str, types: dict[str, Storage], widths: tuple[int, ...]) -> None:
        """`types` has the names that can stand in a cast, and `widths` those that a plain number can have."""
        self._tokens = _TOKEN.findall(re.sub(r"(?s)/\*.*?\*/|//[^\n]*", " ", text))[::-1]
        self._types, self._widths = types, widths

    def peek(self, ahead: int = 0) -> str:
        return self._tokens[-1 - ahead] if len(self._tokens) > ahead else ""

    def take(self) -> str:
        return self._tokens.pop()

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def expect(self, *tokens: str) -> None:
        if not all(map(self.accept, tokens)):
            raise ValueError(f"unexpected '{self.peek()}'")

    def name(self) -> str:
        return self.take().removeprefix("\\")

    def expression(self) -> Tree:
        parts = [self._binary(0)]
        while self.accept("?"):
            parts.append(self.expression())
            self.expect(":")
            parts.append(self._binary(0))
        return ("if", *parts) if len(parts) > 1 else parts[0]

    def _binary(self, least: int) -> Tree:
        left = self.unary()
        while _BINARY.get(self.peek(), (-1,))[0] >= least:
            level, op = _BINARY[self.take()]
            left = (op, left, self._binary(level + 1))
        return left

    def unary(self) -> Tree:
        if self.accept("!"):
            return ("!", self.unary())
        if self.accept("-"):
            number, value, storage = self._primary()
            if number != "number" or not storage.is_signed:
                raise ValueError("only a signed number can be negated")
            return (number, -value, storage)
        if self.peek() == "(" and self.peek(1) in self._types:
            type_ = self.peek(1)
            self.expect("(", type_, ")")
            return ("cast", self._types[type_], self.unary())
        tree = self._primary()
        while self.peek() in ("->", "["):
            if self.take() == "->":
                tree = ("index", tree, ("text", self.take()))
                continue
            index = self.expression()
            tree = ("slice", tree, index[1], int(self.take())) if self.accept(":") else ("index", tree, index)
            self.expect("]")
        return tree

    def _primary(self) -> Tree:
        if self.accept("("):
            tree = self.expression()
            self.expect(")")
        elif self.accept("{"):
            parts = [self.expression()]
            if self.peek() == "{":
                parts = [self._primary()] * parts[0][1]
            while self.accept(","):
                parts.append(self.expression())
            tree = ("concat", *parts)
            self.expect("}")
        elif sized := re.fullmatch(r"(\d+)'(s?)[bd](\d+)", self.peek()):
            self.take()
            tree = ("number", int(sized[3]), Storage(int(sized[1]), bool(sized[2])))
            if tree[1] > tree[2].high + tree[2].is_signed:  # the lowest value is written as its own negative
                raise ValueError(f"{sized[0]} is too narrow")
        elif self.peek().isdigit():
            value = int(self.take())
            tree = ("number", value, Storage([width for width in self._widths if not value >> width - 1][0], True))  # noqa: RUF015
        else:
            tree = ("name", self.name())
        return tree

    def assignment(self, sign: str = "=") -> Assignment:
        branches = []
        while self.accept("if"):
            branches.append((self._primary(), self._simple(sign)))
            self.expect("else")
        return _chained(branches, self._simple(sign)) if branches else self._simple(sign)

    def _simple(self, sign: str) -> Assignment:
        target = self.unary()
        self.expect(sign)
        value = self.expression()
        self.expect(";")
        return Assignment(target, value)

    def c_statements(self) -> Iterator[Assignment]:
        while self.peek():
            if self.accept("("):
                self.expect("void", ")", self.peek(2), ";")
            else:
                declared = self._types[self.take()] if self.accept("const") else None
                yield self.assignment()._replace(declared=declared)


_PYTHON: dict[type, str] = {
    **{ast.And: "&", ast.Or: "|", ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "/", ast.Mod: "%"},
    **{ast.Eq: "=", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
}


def python_statement(statement: ast.stmt) -> Assignment:
    """What a function returns is assigned to the name `return`."""
    branches = []
    while isinstance(statement, ast.If):
        test, (then,), (statement,) = statement.test, statement.body, statement.orelse
        branches.append((_python(test), python_statement(then)))
    match statement:
        case ast.Assign([target], value):
            last = Assignment(_python(target), _python(value))
            return _chained(branches, last) if branches else last
        case ast.Return(ast.expr() as value) if not branches:
            return Assignment(("name", "return"), _python(value))
    raise ValueError(f"unexpected statement on line {statement.lineno}")


def _python(node: ast.expr | None) -> Tree:
    match node:
        case ast.Constant(str() as text):
            return ("text", text)
        case ast.Constant(int() as value):
            return ("number", int(value), None)
        case ast.UnaryOp(ast.USub(), ast.Constant(int() as value)):
            return ("number", -value, None)
        case ast.UnaryOp(ast.Not(), operand):
            return ("!", _python(operand))
        case ast.Name(word):
            return ("name", word)
        case ast.Subscript(array, index):
            return ("index", _python(array), _python(index))
        case ast.BinOp(ast.List([ast.Constant(None)]), ast.Mult(), ast.Constant(int() as length)):
            return ("list", length)
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return (_PYTHON[type(op)], _python(left), _python(right))
        case ast.BoolOp(junctor, values):
            return (_PYTHON[type(junctor)], *map(_python, values))
        case ast.IfExp(test, then, otherwise):
            return ("if", *map(_python, (test, then, otherwise)))
        case ast.Call(ast.Name("min" | "max" | "abs" | "int" as function), args, []):
            return ("call", function, *map(_python, args))
        case ast.Dict(keys, values):
            return ("dict", *((_python(key)[1], _python(value)) for key, value in zip(keys, values)))
    raise ValueError(f"unexpected {type(node).__name__}")
