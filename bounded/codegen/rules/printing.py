"""Expressions and lists of rules, in a language whose particulars a subclass gives."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from bounded.codegen.comments import inert
from bounded.codegen.rules.program import Lists, expressions_in
from bounded.rules.book import Line
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression
from bounded.specs.variables import BOOLEAN, ENUMERATION, PAST_TERM, Variable

CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, ATOM = range(8)
Text = tuple[str, int]  # with how tightly it binds

_BREAK = "\0"  # where a line may be broken; no name or string of ours holds it
_WIDTH, _LONGEST_WORD = 110, 40
_SPOKEN = {"&": "and", "|": "or", "!": "not", "=": "is", "!=": "not", "<": "lt", ">": "gt", "<=": "le", ">=": "ge"}


def word_for(text: str) -> str:
    """ASCII letters, digits and underscores that recall the text. It starts with a letter."""
    if re.fullmatch(r"[A-Za-z]\w*", text, re.ASCII):
        return text
    pieces = re.findall(r"[A-Za-z\d]+|[!<>]=|[&|!=<>]", text.partition(" for ")[0])
    word = "_".join(_SPOKEN.get(piece, piece) for piece in pieces)[:_LONGEST_WORD].rstrip("_")
    return word if word[:1].isalpha() else f"v{word}"


def word_of(variable: Variable) -> str:
    """That of a past term's counter must not read like the term."""
    word = word_for(variable.declared)
    return f"count_{word}" if variable.counter and variable.origin == PAST_TERM else word


def wrapped(line: str, indent: str) -> str:
    lines = [""]
    for piece in line.split(_BREAK):
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH:
            lines.append(indent + piece)
        else:
            lines[-1] += " " * bool(lines[-1]) + piece
    return "\n".join(lines)


class Printer(ABC):
    """As C and Verilog write, unless a subclass says otherwise."""

    truths = ("false", "true")
    operators = {"=": "==", "&": "&&", "|": "||", "!": "!"}  # noqa: RUF012

    def __init__(self) -> None:
        self.locals: dict[Expression, str] = {}  # of the named expressions that are defined so far

    @abstractmethod
    def variable(self, variable: Variable) -> str: ...

    @abstractmethod
    def element(self, expression: Expression) -> Text: ...

    @abstractmethod
    def label(self, owner: Variable, code: int) -> str: ...

    @abstractmethod
    def constant(self, name: str) -> str: ...

    @abstractmethod
    def count(self, condition: Expression) -> Text: ...

    @abstractmethod
    def define(self, named: Expression) -> str:
        """The line that gives it a name, which goes into `locals`."""

    @abstractmethod
    def assignment(self, target: Variable, lines: Sequence[Line]) -> Iterable[str]: ...

    def number(self, value: int) -> str:
        return str(value)

    def choice(self, condition: Expression, then: Expression, otherwise: Expression) -> Text:
        return f"{self.text(condition, NOT)} ? {self.text(then, SUM)}{_BREAK}: {self.text(otherwise)}", CHOICE

    def operands(self, expression: Expression, least: int) -> list[str]:
        """Those of a comparison or of arithmetic."""
        first, second = expression.args
        return [self.text(first, least + (least == COMPARISON)), self.text(second, least + 1)]

    def text(self, expression: Expression, least: int = CHOICE) -> str:
        text, strength = self.written(expression)
        return text if strength >= least else f"({text})"

    def written(self, expression: Expression) -> Text:
        op, args, value = expression.op, expression.args, expression.low
        match op:
            case "constant" if expression.kind == BOOLEAN:
                return self.truths[value], ATOM
            case "constant" if expression.kind == ENUMERATION:
                return self.label(expression.detail, value), ATOM
            case "constant":
                return self.constant(expression.detail) if expression.detail else self.number(value), ATOM
            case "variable":
                return self.variable(expression.detail), ATOM
            case "element":
                return self.element(expression)
            case "named":
                return self.locals[expression], ATOM
            case "count":
                return self.count(args[0])
            case "if":
                return self.choice(*args)
            case "in" | "min" | "max" | "abs":
                return self.written(spelled_out(expression))
            case "!" if args[0].op == "in":
                return self.written(ex.junction("|", list(map(ex.negation, spelled_out(args[0]).args))))
            case "!":
                return self.operators[op] + self.text(args[0], ATOM), NOT
            case "&" | "|":
                flat = ex.junction(op, [spelled_out(arg) if arg.op == "in" else arg for arg in args]).args
                return f"{_BREAK}{self.operators[op]} ".join(self.text(x, NOT) for x in flat), AND if op == "&" else OR
        strength = COMPARISON if op in ex.COMPARISONS else SUM if op in "+-" else PRODUCT
        return f" {self.operators.get(op, op)} ".join(self.operands(expression, strength)), strength

    def statements(self, lists: Lists) -> Iterator[str]:
        """A blank line precedes each list that has a choice. A name is defined just before the first that needs it."""
        for target, lines in lists.items():
            yield from [""] * (len(lines) > 1)
            for part in (part for each in expressions_in(lines) for part in each.parts()):
                if part.op == "named" and part not in self.locals:
                    yield self.define(part)
            yield from self.assignment(target, lines)

    def branches(self, lines: Sequence[Line], assignments: Sequence[str], indent: str) -> Iterator[str]:
        for place, (line, assignment) in enumerate(zip(lines, assignments)):
            remark = self.remark(f"rule {line.number}") if line.number else ""
            if line.condition:
                yield f"{'else ' * bool(place)}if ({self.text(line.condition)}){remark}"
                yield indent + assignment
            else:
                yield from [f"else{remark}", indent + assignment] if place else [assignment + remark]

    def remark(self, text: str) -> str:
        return f" /* {inert(text)} */"

    def origin(self, word: str, text: str) -> str:
        """A remark with the model's text, unless the word says it all."""
        return self.remark(text) if word != text else ""


def spelled_out(expression: Expression) -> Expression:
    """With comparisons in place of `in`, `min`, `max` or `abs`."""
    first, last = expression.args[0], expression.args[-1]
    if expression.op == "in":
        return ex.apply("&", ex.apply(">=", first, expression.args[1]), ex.apply("<=", first, last))
    if expression.op == "abs":
        last = ex.apply("-", ex.number(0), first)
    test = ex.apply("<" if expression.op == "min" else ">", first, ex.number(0) if expression.op == "abs" else last)
    return evolve(ex.apply("if", test, first, last), low=expression.low, high=expression.high)


def body_of(statements: Iterable[str], indent: str) -> str:
    return "\n".join(line and wrapped(indent + line, indent + " " * 8) for line in statements).strip("\n")
