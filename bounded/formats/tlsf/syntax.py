"""Parses TLSF into syntax trees. Its precedences are unusual: `W`, `U` and `R` bind more loosely than `->`."""

import re
from typing import NamedTuple

from attrs import define, field

from bounded.base.errors import did_you_mean
from bounded.base.limits import MAX_NESTING
from bounded.formats.tlsf.size import refuse_oversized
from bounded.logic import past
from bounded.logic.scanner import Scanner, Token

_NAME = r"[A-Za-z_@][A-Za-z0-9_@']*"
_TOKENS = rf"{_NAME}|[0-9]+|<->|->|<-|<=|>=|==|!=|/=|&&|\|\||\.\.|\([-+*\\]\)"
_IS_NAME = re.compile(_NAME).fullmatch

# Spellings, from the tightest level to the loosest, with whether they group to the right.
_LEVELS = (
    (2, False, {"*": "* MUL"}),
    (3, True, {"/": "/ DIV", "%": "% MOD"}),
    (4, False, {"+": "+ PLUS", "-": "- MINUS"}),
    (6, True, {"without": "(\\) (-) SETMINUS"}),
    (7, False, {"cap": "(*) CAP"}),
    (8, False, {"cup": "(+) CUP"}),
    (9, False, {"==": "== EQ", "!=": "!= /= NEQ", "<": "< LE", "<=": "<= LEQ", ">": "> GE", ">=": ">= GEQ"}),
    (10, False, {"in": "IN ELEM <-"}),
    (12, False, {"&": "&& AND"}),
    (13, False, {"|": "|| OR"}),
    (14, True, {"->": "-> IMPLIES", "<->": "<-> EQUIV"}),
    (15, True, {"W": "W"}),
    (16, True, {"U": "U"}),
    (17, False, {"R": "R"}),
    (18, False, {"~": "~"}),
)
_BINARY = {
    word: (op, level, right) for level, right, ops in _LEVELS for op, words in ops.items() for word in words.split()
}
_BIG = {"+": ("+", 1), "SUM": ("+", 1), "*": ("*", 1), "PROD": ("*", 1), "(+)": ("cup", 5), "CUP": ("cup", 5),
        "(*)": ("cap", 5), "CAP": ("cap", 5), "&&": ("&", 11), "AND": ("&", 11), "FORALL": ("&", 11),
        "||": ("|", 11), "OR": ("|", 11), "EXISTS": ("|", 11)}  # fmt: skip
_PREFIX = {"SIZEOF": 1, "SIZE": 1, "MIN": 1, "MAX": 1, "!": 11, "NOT": 11, "X": 11, "F": 11, "G": 11}
_LOOSEST = 18
_SECTIONS = {
    **{name: name for name in ("INPUTS", "OUTPUTS", "INITIALLY", "PRESET", "REQUIRE", "ASSERT", "ASSUME", "GUARANTEE")},
    **{"REQUIREMENTS": "REQUIRE", "INVARIANTS": "ASSERT", "ASSUMPTIONS": "ASSUME", "GUARANTEES": "GUARANTEE"},
}


class Node(NamedTuple):
    op: str
    token: Token
    args: tuple["Node", ...] = ()


class Case(NamedTuple):
    start: Token
    guard: Node | None  # None for `otherwise`, and for a case without a guard
    body: Node

    @property
    def is_otherwise(self) -> bool:
        return self.start.text == "otherwise"


class Definition(NamedTuple):
    parameters: tuple[str, ...]
    cases: tuple[Case, ...]  # in the order in which they are tried: those with a guard first


class Declaration(NamedTuple):
    name: Token
    width: Node | None
    enum: Token | None


@define
class Syntax:
    info: dict[str, list[Token]] = field(factory=dict)
    parameters: list[str] = field(factory=list)
    definitions: dict[str, Definition] = field(factory=dict)
    enums: dict[str, dict[Token, list[str]]] = field(factory=dict)
    signals: dict[str, list[Declaration]] = field(factory=lambda: {"INPUTS": [], "OUTPUTS": []})
    sections: dict[str, list[Node]] = field(factory=dict)
    headings: dict[str, Token] = field(factory=dict)  # where each section of MAIN first opens


class Parser(Scanner):
    def __init__(self, text: str, source: str) -> None:
        refuse_oversized(text, source)
        super().__init__(text, source, _TOKENS, r"\s+|//[^\n]*")
        self.syntax = Syntax()
        # Nothing separates the cases of a definition. To tell where one ends takes names that may be declared later.
        self._functions = self._function_names()
        self._letters_as_names = {
            token.text
            for at, token in enumerate(self.tokens)
            if token.text in past.PREFIX and self.tokens[at + 1].text in (";", ",", "=", "}", ")", ":")
        }
        self._arguments: list[str] | None = None  # of the definition that is being read

    def _function_names(self) -> set[str]:
        names, opening = set(), 0
        for at, token in enumerate(self.tokens):
            if token.text == "(":
                opening = at
            elif token.text == "=" and self.tokens[at - 1].text == ")" and at > opening + 2:
                names.add(self.tokens[opening - 1].text)
        return names

    def _starts_formula(self, ahead: int) -> bool:
        text = self.peek(ahead)
        if text in _BIG and self.peek(ahead + 1) == "[":
            return True
        return text in ("!", "(") or (bool(_IS_NAME(text)) and text not in _BINARY and text != "otherwise")

    def _keyword(self, *choices: str) -> str:
        if self.peek().upper() not in choices:
            self.unexpected(
                " or ".join(choices) if len(choices) < 4 else "a section", did_you_mean(self.peek(), choices)
            )
        return self.take().upper()

    def _name(self, what: str) -> Token:
        if not _IS_NAME(self.peek()):
            self.unexpected(what)
        self.take()
        return self.tokens[self.at - 1]

    def _more(self) -> bool:
        """Whether another entry follows in this block; leaves the block otherwise."""
        while self.skip(";"):
            pass
        return not self.skip("}")

    def _end_entry(self) -> None:
        if self.peek() in past.INFIX:
            self.fail(past.unsupported(self.peek()))
        if self.peek() not in (";", "}"):
            self.unexpected(
                "an operator or ';'", {"&": "; did you mean '&&'?", "|": "; did you mean '||'?"}.get(self.peek(), "")
            )

    def file(self) -> Syntax:
        seen = set()
        while self.peek() or "MAIN" not in seen:
            seen.add(block := self._keyword("INFO", "GLOBAL", "MAIN"))
            self.expect("{")
            while self._more():
                {"INFO": self._info, "GLOBAL": self._global, "MAIN": self._main}[block]()
        return self.syntax

    def _info(self) -> None:
        values = self.syntax.info[self._keyword("TITLE", "DESCRIPTION", "SEMANTICS", "TARGET", "TAGS")] = []
        self.expect(":")
        while self.peek() not in ("}", ";", "") and self.peek(1) != ":":
            if not self.skip(","):
                values.append(self.token)
                self.take()

    def _global(self) -> None:
        section = self._keyword("PARAMETERS", "DEFINITIONS")
        self.expect("{")
        while self._more():
            if self.peek() == "enum" and self.peek(2) == "=":
                self._enum()
            else:
                name = self._definition()
                self.syntax.parameters += [name] * (section == "PARAMETERS")
            self._end_entry()

    def _enum(self) -> None:
        self.take()
        values = self.syntax.enums[self._name("the enum's name").text] = {}
        self.expect("=")
        while not values or self.peek() not in (";", "}"):
            patterns = values[self._name("a value of the enum")] = []
            self.expect(":")
            while not patterns or self.skip(","):
                pattern = ""
                while re.fullmatch(r"[01]+|\*", self.peek()):
                    pattern += self.take()
                patterns.append(pattern or self.unexpected("a pattern of 0, 1 and *"))

    def _definition(self) -> str:
        name, parameters = self._name("a name"), []
        if name.text in self.syntax.definitions:
            self.fail(f"'{name.text}' is defined twice", name)
        if self.skip("("):
            while not self.skip(")"):
                parameters.append(self._name("an argument").text)
                self.skip(",")
        self.expect("=")
        self._arguments = parameters
        cases = [self._case()]
        while self.peek() not in (";", "}", ""):
            cases.append(self._case())
            unguarded = [case for case in cases if not case.guard and not case.is_otherwise]
            if len(unguarded) > 1 or self.peek() == "=":
                self.fail(f"expected an operator or ';', found '{cases[-1].start.text}'", cases[-1].start)
        self._arguments = None
        cases.sort(key=lambda case: case.guard is None)
        self.syntax.definitions[name.text] = Definition(tuple(parameters), tuple(cases))
        return name.text

    def _case(self) -> Case:
        start = self.token
        first = None if self.skip("otherwise") else self._part_of_case()
        if first and self.peek() != ":":
            return Case(start, None, first)
        self.expect(":")
        return Case(start, first, self._part_of_case())

    def _part_of_case(self) -> Node:
        part = self.expression()
        if self.peek() in past.INFIX and self._starts_formula(1) and self.peek() not in self._functions:
            self.fail(past.unsupported(self.peek()))
        if self.peek() == "&" or (self.peek() == "|" and not self._at_size()):
            self._end_entry()
        return part

    def _at_size(self) -> bool:
        """Whether this `|` opens `|S|`, and is no mistake for `||`."""
        at = self.at + 1
        while self.tokens[at].text not in ("|", ";", ":", ""):
            at += 1
        return self.tokens[at].text == "|"

    def _main(self) -> None:
        heading, section = self.token, _SECTIONS[self._keyword(*_SECTIONS)]
        self.syntax.headings.setdefault(section, heading)
        self.expect("{")
        while self._more():
            if section not in self.syntax.signals:
                self.syntax.sections.setdefault(section, []).append(self.expression())
            else:
                name = self._name("a signal")
                typed = name.text in self.syntax.enums and _IS_NAME(self.peek())
                declared = (
                    Declaration(self._name("a signal"), None, name)
                    if typed
                    else Declaration(name, self._index(0), None)
                )
                self.syntax.signals[section].append(declared)
                if self.skip(","):
                    continue
            self._end_entry()

    def _index(self, depth: int) -> Node | None:
        return self._listed("]", depth, 1)[0] if self.skip("[") else None

    def _listed(self, closing: str, depth: int, count: int | None = None) -> tuple[Node, ...]:
        items = [self.expression(_LOOSEST, depth + 1)]
        while len(items) != count and self.skip(","):
            items.append(self.expression(_LOOSEST, depth + 1))
        self._close(closing)
        return tuple(items)

    def _close(self, closing: str) -> None:
        if self.peek() in ("S", "T", "&", "|") and self.peek() != closing:
            self._end_entry()
        self.expect(closing)

    def expression(self, loosest: int = _LOOSEST, depth: int = 0) -> Node:
        left = self._operand(depth)
        while self.peek() in _BINARY and _BINARY[self.peek()][1] <= loosest and self.peek(1) != "[":
            token, (op, level, right) = self.token, _BINARY[self.take()]
            parts = [left, self.expression(level - (not right), depth + 1)]
            while op in "&|" and _BINARY.get(self.peek(), ("",))[0] == op and self.peek(1) != "[":
                self.take()
                parts.append(self.expression(level - 1, depth + 1))
            left = Node(op, token, tuple(parts))
            depth += 1
        return left

    def _operand(self, depth: int) -> Node:
        token, text = self.token, self.peek()
        if depth > 3 * MAX_NESTING:
            self.fail(f"the expression is nested more than {MAX_NESTING:,} levels deep")
        if text in _BIG and self.peek(1) == "[":
            self.at += 2
            binders = self._listed("]", depth)
            return Node("big " + _BIG[text][0], token, (*binders, self.expression(_BIG[text][1], depth + 1)))
        if text in _PREFIX:
            self.take()
            bounds: tuple[Node, ...] = ()
            if text == "X" and (self.peek(), self.peek(1), self.peek(2)) == ("[", "!", "]"):
                self.at += 3
            elif text in "XFG" and self.skip("["):
                bounds = self._bounds(text, depth)
            op = "!" if text == "NOT" else text + "[]" * bool(bounds)
            return Node(op, token, (*bounds, self.expression(_PREFIX[text], depth + 1)))
        if self.skip("("):
            return self._listed(")", depth, 1)[0]
        if self.skip("|"):
            return Node("SIZE", token, self._listed("|", depth, 1))
        if self.skip("{"):
            return self._set(token, depth)
        if text.isascii() and text.isdigit():
            self.number("a number", 2**63)
            return Node("number", token)
        self._name("an expression")
        ends_case = self._arguments is not None and (text in self._letters_as_names or self.peek(1) == ":")
        if text in past.PREFIX and self.peek() != "(" and self._starts_formula(0) and not ends_case:
            self.fail(past.unsupported(text), token)
        if self.peek() == "(" and self._is_call(token):
            self.take()
            return Node("name", token, () if self.skip(")") else self._listed(")", depth))
        index = self._index(depth)
        return Node("bit", token, (Node("name", token), index)) if index else Node("name", token)

    def _bounds(self, op: str, depth: int) -> tuple[Node, ...]:
        """A `!` at either end asks for a strong next, which on infinite words is the plain one."""
        self.skip("!")
        bounds = [self.expression(_LOOSEST, depth + 1)]
        if op != "X":
            self.expect(":")
            bounds.append(self.expression(_LOOSEST, depth + 1))
        self.skip("!")
        self._close("]")
        return tuple(bounds)

    def _is_call(self, name: Token) -> bool:
        """In a definition, a bracket on a new line starts the next case, unless it follows a function."""
        if self._arguments is None or "\n" not in self.text[name.offset : self.token.offset]:
            return True
        return self.peek(1) == ")" or (name.text in self._functions and name.text not in self._arguments)

    def _set(self, token: Token, depth: int) -> Node:
        items: list[Node] = []
        while not self.skip("}"):
            if len(items) == 2 and self.skip(".."):
                return Node("range", token, (*items, *self._listed("}", depth, 1)))
            if items:
                self.expect(",")
            items.append(self.expression(_LOOSEST, depth + 1))
        return Node("set", token, tuple(items))
