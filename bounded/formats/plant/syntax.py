"""The syntax of a plant's lines: their heads, and the entries under each."""

from typing import NamedTuple, NoReturn

from attrs import define, field

from bounded.base.errors import InputError, choose, did_you_mean
from bounded.formats.plant.expressions import SUM, ExpressionParser, Node
from bounded.formats.plant.tokens import END, NAME, PlantScanner
from bounded.logic.names import unquote
from bounded.logic.scanner import Token
from bounded.specs.variables import INPUT, MEMORY, OUTPUT, PLAIN, STATE

LOGICS = ("tolerant", "rltl", "ltl")
FORMULA_HEADS = ("formula", "assume", "guarantee", "hard")
CONDITION_HEADS = ("initial", "environment", "system")
_ENTRY_HEADS = (*CONDITION_HEADS, *FORMULA_HEADS, "prefer")
_YIELDING_HEADS = ("prefer", "memory")  # these were once free as names, so they give way to a declaration
_A_TYPE = "a type: 'bool', a range such as 0..7, or values such as {on, off}"
_ROLES = {"state": STATE, "memory": STATE, "inputs": INPUT, "outputs": OUTPUT}
_SYNONYMS = {
    "const": "consts constant constants",
    "inputs": "input",
    "outputs": "output",
    "state": "states",
    "memory": "",
    "define": "defines definition definitions",
    "next": "",
    "initial": "init",
    "environment": "env",
    "system": "sys",
    "assume": "assumes assumption assumptions",
    "guarantee": "guarantees",
    "hard": "",
    "prefer": "prefers preference preferences",
    "formula": "",
    "logic": "",
}
_HEADS = {word: head for head, synonyms in _SYNONYMS.items() for word in (head, *synonyms.split())}


class Name(NamedTuple):
    text: str
    offset: int


class Definition(NamedTuple):
    """Also a constant."""

    name: Name
    parameters: tuple[str, ...]
    body: Node


class Declared(NamedTuple):
    name: Name
    role: str
    length: Node | None
    bounds: tuple[Node, Node] | None
    labels: tuple[Name, ...]
    start: Node | None
    origin: str


class Entry(NamedTuple):
    offset: int
    body: Node
    loops: list[Node]


@define
class Syntax:
    constants: list[Definition] = field(factory=list)
    declared: list[Declared] = field(factory=list)
    definitions: list[Definition] = field(factory=list)
    assignments: list[tuple[Node, Entry]] = field(factory=list)  # each with its target
    entries: dict[str, list[Entry]] = field(factory=lambda: {head: [] for head in _ENTRY_HEADS})
    logic: str | None = None
    logic_spans: list[tuple[int, int]] = field(factory=list)  # in the text
    value_spans: dict[str, tuple[int, int]] = field(factory=dict)  # of the constants


class _Line(NamedTuple):
    """With its continuations, as positions of tokens."""

    head: str
    start: int
    end: int


def parse_plant(scanner: PlantScanner) -> Syntax:
    lines = _lines(scanner)
    parser = _LineParser(scanner)
    # Declarations go first, because the declared names decide how a word such as `Fault` is read.
    declaring = [line for line in lines if line.head in ("const", *_ROLES)]
    for line in declaring:
        parser.read(line)
    _note_other_names(scanner, lines)
    for line in lines:
        if line.head not in ("const", *_ROLES):
            parser.read(line)
    return parser.syntax


def _lines(scanner: PlantScanner) -> list[_Line]:
    heads: list[tuple[str, int]] = []
    for at, token in enumerate(scanner.tokens[: scanner.end]):
        if scanner.tokens[at + 1].text != ":" or not token.text[0].isalpha() or not scanner.starts_line(at):
            continue
        head, may_declare = _HEADS.get(token.text.lower()), bool(heads) and heads[-1][0] in _ROLES
        if head and not (head in _YIELDING_HEADS and may_declare and _starts_type(scanner, at + 2)):
            heads.append((head, at))
        elif not may_declare:
            _refuse_head(scanner, token)
    if not scanner.end:
        scanner.fail("the file is empty")
    if not heads or heads[0][1]:
        _refuse_headless(scanner)
        scanner.fail("this line has no head, such as 'inputs:'; if it is a title or a remark, start it with '#'")
    ends = [at for _, at in heads[1:]] + [scanner.end]
    return [_Line(head, at + 2, end) for (head, at), end in zip(heads, ends)]


def _starts_type(scanner: PlantScanner, ahead: int) -> bool:
    """A condition can hold a range or a set too, but only after `in`."""
    if scanner.kind(ahead) == "{" or scanner.peek(ahead).lower() in ("bool", "boolean"):
        return True
    depth = 0
    for kind in map(scanner.kind, range(ahead, scanner.end - scanner.at)):
        depth += (kind in ("(", "[")) - (kind in (")", "]"))
        if not depth and kind in ("..", "in", ",", ":"):
            return kind == ".."
    return False


def _refuse_head(scanner: PlantScanner, token: Token, more: str = "") -> NoReturn:
    hint = did_you_mean(token.text, _SYNONYMS, likeness=0.6) or f" (expected {', '.join(_SYNONYMS)})"
    scanner.fail(f"unknown keyword '{token.text}'{hint}{more}", token)


def _refuse_headless(scanner: PlantScanner) -> None:
    if scanner.peek().lower() in _SYNONYMS and scanner.starts_line(scanner.at) and scanner.peek() not in scanner.known:
        scanner.fail(f"expected ':' after '{scanner.peek()}'")


def _note_other_names(scanner: PlantScanner, lines: list[_Line]) -> None:
    """Definitions, their parameters and the variables of loops may all be used before they are declared."""
    for line in lines:
        words = [token.text for token in scanner.tokens[line.start : line.end]]
        for at, word in enumerate(words[1:], 1):
            if words[at - 1].lower() == "for":
                scanner.known.add(word)
            elif word in (":=", "≔") and line.head == "define":
                start = at - 1
                if words[start] == ")":
                    while start > 0 and words[start + 1] != "(" and words[start - 1] not in (":=", "≔"):
                        start -= 1
                scanner.known.update(name for name in words[start:at] if name[0].isalpha())


class _LineParser:
    def __init__(self, scanner: PlantScanner) -> None:
        self.scanner, self.parser, self.syntax = scanner, ExpressionParser(scanner), Syntax()

    def read(self, line: _Line) -> None:
        scanner = self.scanner
        scanner.at, scanner.end = line.start, line.end
        if line.head in _ROLES and scanner.kind() == "{" and scanner.tokens[line.end - 1].text == "}":
            scanner.at, scanner.end = line.start + 1, line.end - 1
        while scanner.kind() != END:
            if scanner.accept(","):
                continue
            self._entry(line.head)
            if scanner.kind() in (",", END):
                continue
            may_lack_comma = line.head in _ROLES or (
                line.head in ("const", "define", "next") and scanner.starts_line(scanner.at)
            )
            if not (may_lack_comma and scanner.peek().lower() in _YIELDING_HEADS):
                _refuse_headless(scanner)
            if scanner.kind() in (")", "]", "}"):
                scanner.fail(f"this '{scanner.peek()}' closes no bracket")
            if not (may_lack_comma and scanner.kind() == NAME):
                self.parser.missing_operator("a comma" if line.head in _ROLES else "an operator or a comma")

    def _entry(self, head: str) -> None:
        scanner, syntax, offset = self.scanner, self.syntax, self.scanner.token.offset
        if head in _ROLES:
            syntax.declared.append(self._declared_or_head(head))
        elif head == "const":
            name = self._name("the name of a constant")
            scanner.require(":=")
            start = scanner.token.offset
            syntax.constants.append(Definition(name, (), self.parser.expression()))
            syntax.value_spans[name.text] = scanner.span_from(start)
        elif head == "define":
            syntax.definitions.append(self._definition())
        elif head == "next":
            target = self.parser.expression(SUM)
            scanner.require(":=")
            syntax.assignments.append((target, Entry(offset, self.parser.expression(), self.parser.loops())))
        elif head == "logic":
            place = scanner.place()
            logic = choose("logic", unquote(scanner.take()), LOGICS, place)
            if syntax.logic not in (None, logic):
                raise InputError("'logic:' is given twice, with different values", place)
            syntax.logic = logic
            syntax.logic_spans.append(scanner.span_from(offset))
        else:
            body = self.parser.expression() if head in CONDITION_HEADS else self.parser.formula()
            syntax.entries[head].append(Entry(offset, body, self.parser.loops()))

    def _name(self, what: str) -> Name:
        offset = self.scanner.token.offset
        return Name(self.scanner.new_name(what), offset)

    def _names(self, what: str, closing: str) -> list[Name]:
        scanner, names = self.scanner, {}
        opened = scanner.tokens[scanner.at - 1].offset
        while scanner.kind() not in (closing, END):
            name = self._name(what)
            if name.text in names:
                scanner.fail(f"'{name.text}' is listed twice", Token(*name))
            names[name.text] = name
            scanner.accept(",")
        self.parser.close(closing, opened)
        return list(names.values())

    def _definition(self) -> Definition:
        name = self._name("the name of a definition")
        parameters = self._names("a parameter", ")") if self.scanner.accept("(") else []
        self.scanner.require(":=")
        return Definition(name, tuple(parameter.text for parameter in parameters), self.parser.expression())

    def _declared_or_head(self, head: str) -> Declared:
        """A line that starts with `word:` may declare a variable. If it does not, its head may be misspelt."""
        scanner, token = self.scanner, self.scanner.token
        like_head = scanner.kind(1) == ":" and scanner.starts_line(scanner.at) and not _starts_type(scanner, 2)
        is_indented = scanner.place().column > 1
        continues = scanner.tokens[scanner.at - 1].text in (",", ";", ":")
        try:
            return self._declared(head)
        except InputError:
            if like_head and not (is_indented and continues) and did_you_mean(token.text, _SYNONYMS, likeness=0.7):
                _refuse_head(scanner, token)
            if like_head and not (is_indented or continues):
                _refuse_head(scanner, token, f" (a variable would need {_A_TYPE})")
            raise

    def _declared(self, head: str) -> Declared:
        scanner, parser, role = self.scanner, self.parser, _ROLES[head]
        name = self._name("the name of a variable")
        length = bounds = start = None
        labels: list[Name] = []
        opened = scanner.token.offset
        if scanner.accept("["):
            length = parser.expression()
            parser.close("]", opened)
            if scanner.kind() == "[":
                scanner.fail("an array of variables has one index; only constant tables have several")
        if scanner.accept(":"):
            if scanner.accept("{"):
                if not (labels := self._names("the name of a value", "}")):
                    scanner.fail(f"'{name.text}' needs at least one value", Token(*name))
            elif scanner.kind() == NAME and scanner.peek().lower() in ("bool", "boolean"):
                scanner.take()
            else:
                bounds = self._bounds()
        if scanner.kind() == ":=":
            if role != STATE:
                scanner.fail(f"only a state variable has a start value, and '{name.text}' is an {role}")
            scanner.take()
            start = parser.expression()
        elif head == "memory":
            cause = f"the controller keeps '{name.text}' itself, so it needs a start value after ':='"
            scanner.fail(cause, Token(*name))
        return Declared(name, role, length, bounds, tuple(labels), start, MEMORY if head == "memory" else PLAIN)

    def _bounds(self) -> tuple[Node, Node]:
        token = self.scanner.token
        low = self.parser.expression(SUM)
        if not self.scanner.accept(".."):
            self.scanner.fail(f"expected {_A_TYPE}", token)
        return low, self.parser.expression(SUM)
