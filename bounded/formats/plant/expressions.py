"""The syntax of expressions and formulas."""

from collections.abc import Sequence
from typing import NoReturn

from bounded.base.limits import MAX_NESTING
from bounded.formats.plant.division import refuse_floor_division
from bounded.formats.plant.limits import MAX_INTEGER_BITS
from bounded.formats.plant.tokens import END, NAME, NUMBER, PlantScanner
from bounded.logic import past
from bounded.logic.lexer import RELEASE_ALIAS
from bounded.logic.names import unquote
from bounded.logic.scanner import Token
from bounded.runtime.effort import spend

LOOSEST, IMPLICATION, XOR, OR, AND, UNTIL, PREFIX, COMPARISON, SUM, PRODUCT, SIGN, POSTFIX = range(12)
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
UNTILS = ("U", "R", "W", "M")
TEMPORAL = ("X", "F", "G", *UNTILS)
CONNECTIVES = ("!", "&", "|", "->", "<->", "xor")
STRENGTH = {
    **{"->": IMPLICATION, "<->": IMPLICATION, "xor": XOR, "|": OR, "&": AND, "+": SUM, "-": SUM},
    **dict.fromkeys(UNTILS, UNTIL),
    **dict.fromkeys((*COMPARISONS, "in"), COMPARISON),
    **dict.fromkeys(("*", "/", "%"), PRODUCT),
}
_OPERAND_STARTS = (NAME, NUMBER, "(", "[", "!", "X", "F", "G", "true", "false", "if")


class Node:
    """`op` is an operator, or one of these:

    number, name   with its `text`
    true, false
    call           `text(args)`
    over           `text(args[0] for ...)`, with the loops as further arguments
    loop           `for text in args[0]`
    .., set, list  `a..b`, `{...}` and `[...]`
    index, if, sign
    minus          a subtracted operand of `+`

    `&`, `|` and `+` have any number of operands. `X`, `F` and `G` have their bounds after the operand.
    `F[a:] f` is `X[a] F f`, with the text `F`.
    """

    __slots__ = ("args", "height", "offset", "op", "temporal", "text")

    def __init__(self, op: str, offset: int, args: Sequence["Node"] = (), text: str = "") -> None:
        self.op, self.offset, self.args, self.text = op, offset, tuple(args), text
        self.height: int = max((arg.height + 1 for arg in args), default=0)
        self.temporal: bool = op in TEMPORAL or any(arg.temporal for arg in args)


class ExpressionParser:
    def __init__(self, scanner: PlantScanner) -> None:
        self.scanner = scanner
        self.in_formula = False
        self._depth = 0

    def _node(self, op: str, offset: int, args: Sequence[Node] = (), text: str = "") -> Node:
        spend(10)
        if self.in_formula and op in (*CONNECTIVES, *TEMPORAL):
            operands = 1 if op in ("X", "F", "G") else len(args)
            args = [*map(_truth_value, args[:operands]), *args[operands:]]
        node = Node(op, offset, args, text)
        if node.height > MAX_NESTING:
            self.scanner.fail(f"this is nested more than {MAX_NESTING:,} levels deep", Token("", offset))
        return node

    def formula(self) -> Node:
        """As in other files, 1 and 0 may stand for true and false."""
        self.in_formula = True
        node = _truth_value(self.expression())
        self.in_formula = False
        return node

    def _operator(self) -> str:
        """A variable may be called `U`; where an operator must stand, it is the operator."""
        kind, word = self.scanner.kind(), self.scanner.peek()
        if kind == NAME and word == RELEASE_ALIAS and self.in_formula:  # elsewhere it may start the next entry
            return "R"
        return word if kind == NAME and word in UNTILS else kind

    def expression(self, least: int = LOOSEST) -> Node:
        scanner = self.scanner
        self._depth += 1
        if self._depth > 2 * MAX_NESTING + 2:  # an operator and its bracket are one level
            scanner.fail(f"this is nested more than {MAX_NESTING:,} levels deep")
        left = self._operand()
        while (strength := STRENGTH.get(op := self._operator(), -1)) >= least:
            if strength in (OR, AND, SUM):
                left = self._chain(left, strength)
                continue
            offset = scanner.token.offset
            scanner.take()
            to_the_right = strength in (IMPLICATION, UNTIL)
            right = self.domain() if op == "in" else self.expression(strength if to_the_right else strength + 1)
            left = self._node(op, offset, (left, right))
            if strength == COMPARISON == STRENGTH.get(self._operator()):
                scanner.fail("comparisons cannot be chained; write 'a < b & b < c', or use brackets")
        self._depth -= 1
        return left

    def _chain(self, first: Node, strength: int) -> Node:
        op, offset, parts = self._operator(), self.scanner.token.offset, [first]
        while STRENGTH.get(sign := self._operator()) == strength:
            self.scanner.take()
            part = self.expression(strength + 1)
            parts.append(Node("minus", part.offset, (part,)) if sign == "-" else part)
        return self._node("+" if strength == SUM else op, offset, parts)

    def domain(self) -> Node:
        """What follows `in`: a range, a set or an array."""
        scanner, offset = self.scanner, self.scanner.token.offset
        if scanner.accept("{"):
            return self._node("set", offset, self._listed("}", offset))
        low = self.expression(SUM)
        return self._node("..", offset, (low, self.expression(SUM))) if scanner.accept("..") else low

    def loops(self) -> list[Node]:
        scanner, loops = self.scanner, []
        while scanner.accept("for"):
            offset, name = scanner.token.offset, scanner.new_name("a loop's variable")
            scanner.require("in")
            loops.append(self._node("loop", offset, (self.domain(),), name))
        return loops

    def _listed(self, closing: str, opened: int) -> list[Node]:
        items = []
        while self.scanner.kind() not in (closing, END):
            items.append(self.expression())
            if not self.scanner.accept(","):
                break
        self.close(closing, opened)
        return items

    def close(self, closing: str, opened: int) -> None:
        scanner = self.scanner
        if scanner.kind() == END:
            scanner.fail(f"this '{scanner.text[opened]}' is never closed", Token("", opened))
        if not scanner.accept(closing):
            self.missing_operator(f"an operator or '{closing}'")

    def missing_operator(self, expected: str) -> NoReturn:
        scanner = self.scanner
        for suspect, letters in ((scanner.token, past.INFIX), (scanner.tokens[scanner.at - 1], past.PREFIX)):
            if suspect.text in letters and suspect.text not in scanner.known:
                scanner.fail(past.unsupported(suspect.text, in_plant=True), suspect)
        scanner.missing(expected, self._operator_hint())

    def _operator_hint(self) -> str:
        scanner = self.scanner
        for word in (scanner.tokens[scanner.at - 1].text, scanner.peek()):
            if word.islower() and word.upper() in TEMPORAL and word not in scanner.known:
                return f"; did you mean '{word.upper()}'?"
        return "; did you mean '='?" if scanner.kind() == ":=" else ""

    def _operand(self) -> Node:
        scanner = self.scanner
        kind, offset = scanner.kind(), scanner.token.offset
        if kind == "[" and scanner.kind(1) == "]" and self.in_formula and scanner.kind(2) in _OPERAND_STARTS:
            scanner.at += 2
            return self._node("G", offset, (self.expression(PREFIX),))
        if kind == NAME and (count := scanner.glued_operators()):
            return self._glued(count)
        if kind in ("X", "F", "G"):
            scanner.take()
            return self._temporal(kind, offset)
        if scanner.accept("!"):
            return self._node("!", offset, (self.expression(PREFIX),))
        if scanner.accept("-"):
            return self._node("sign", offset, (self.expression(SIGN),))
        if scanner.accept("if"):
            condition = self.expression()
            scanner.require("then")
            then = self.expression()
            scanner.require("else")
            return self._node("if", offset, (condition, then, self.expression()))
        return self._postfixed(self._primary())

    def _glued(self, count: int) -> Node:
        scanner = self.scanner
        word, offset = scanner.token
        if word[count:]:
            scanner.tokens[scanner.at] = Token(word[count:], offset + count)
        else:
            scanner.take()
        node = self._temporal(word[count - 1], offset + count - 1)
        for position in reversed(range(count - 1)):
            node = self._node(word[position], offset + position, (node,))
        return node

    def _temporal(self, op: str, offset: int) -> Node:
        scanner, opened = self.scanner, self.scanner.token.offset
        if scanner.kind(1) == "]" or not scanner.accept("["):
            return self._node(op, offset, (self.expression(PREFIX),))
        bounds = [] if op == "X" and scanner.kind() == "!" else [self.expression(SUM)]
        if op == "X":
            scanner.accept("!")
        elif not any(map(scanner.accept, (":", "..", ","))):
            scanner.missing(f"':', as in {op}[1:3]")
        elif scanner.kind() != "]":
            bounds.append(self.expression(SUM))
        self.close("]", opened)
        operand = self.expression(PREFIX)
        if op != "X" and len(bounds) == 1:  # without an end
            return self._node("X", offset, (self._node(op, offset, (operand,)), *bounds), text=op)
        return self._node(op, offset, (operand, *bounds))

    def _postfixed(self, node: Node) -> Node:
        scanner = self.scanner
        while True:
            offset = scanner.token.offset
            if scanner.accept("'"):
                node = self._node("'", offset, (node,))
            elif scanner.accept("["):
                index = self.expression()
                self.close("]", offset)
                node = self._node("index", node.offset, (node, index))
            else:
                refuse_floor_division(scanner)
                return node

    def _primary(self) -> Node:
        scanner = self.scanner
        kind, (text, offset) = scanner.kind(), scanner.token
        if kind not in (NUMBER, NAME, "true", "false", "(", "["):
            scanner.missing("an expression", "; numbers are whole" if text[:1].isdigit() else "")
        if kind == NUMBER and len(text) > MAX_INTEGER_BITS:
            scanner.fail(f"this number has more than {MAX_INTEGER_BITS} bits")
        scanner.take()
        if kind == "(":
            inner = self.expression()
            self.close(")", offset)
            return inner
        if kind == "[":
            return self._node("list", offset, self._listed("]", offset))
        if kind != NAME:
            return self._node("number" if kind == NUMBER else kind, offset, text=text)
        if scanner.kind() == "(":
            return self._call(unquote(text), offset)
        return self._node("name", offset, text=unquote(text))

    def _call(self, name: str, offset: int) -> Node:
        scanner, opened = self.scanner, self.scanner.token.offset
        scanner.take()
        if scanner.accept(")"):
            return self._node("call", offset, (), name)
        first = self.expression()
        if scanner.accept(","):
            return self._node("call", offset, (first, *self._listed(")", opened)), name)
        loops = self.loops()
        self.close(")", opened)
        return self._node("over" if loops else "call", offset, (first, *loops), name)


def _truth_value(node: Node) -> Node:
    if node.op == "number" and node.text in ("0", "1"):
        return Node("true" if node.text == "1" else "false", node.offset)
    return node
