"""Reads a formula. From the loosest to the tightest: `-> <->`, `xor`, `|`, `&`, `U R W M`, `! X F G`."""

from collections.abc import Collection
from typing import NoReturn

from attrs import frozen

from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_FORMULA_NODES, MAX_HISTORY, MAX_NESTING
from bounded.logic import past
from bounded.logic.bounds import FORMS, applied
from bounded.logic.formula import Formula, atom, junction, make, steps_of
from bounded.logic.lexer import RELEASE_ALIAS, TOO_MANY_PARTS, Token, tokenize
from bounded.logic.names import Spellings

STRENGTH = {"->": 1, "<->": 1, "xor": 2, "|": 3, "&": 4, "U": 5, "R": 5, "W": 5, "M": 5}
UNARY = ("!", "X", "F", "G")
_TEMPORAL_LETTERS = ("X", "F", "G", "U", "R", "W", "M")


@frozen
class Parsed:
    formula: Formula
    mentions: dict[str, int]  # the offset at which each proposition first stands
    places: dict[str, Place]  # where each operator that counts steps first stands


def parse_formula(text: str, known: Collection[str] = ()) -> Formula:
    return parse_with_mentions(text, Place("<formula>"), known, Spellings(known)).formula


def parse_with_mentions(
    text: str, place: Place, known: Collection[str], spellings: Spellings, closed: bool = False
) -> Parsed:
    parser = _Parser(text, place, tokenize(text, place, known, closed), spellings)
    offsets = {token.counting: token.offset for token in reversed(parser.tokens) if token.counting}
    return Parsed(parser.whole(), parser.mentions, {op: place.after(text[:at]) for op, at in offsets.items()})


class _Parser:
    def __init__(self, text: str, place: Place, tokens: list[Token], spellings: Spellings) -> None:
        self.text, self.place, self.tokens, self.spellings = text, place, tokens, spellings
        self.at = 0
        self.mentions: dict[str, int] = {}

    def fail(self, cause: str, token: Token) -> NoReturn:
        raise InputError(cause, self.place.after(self.text[: token.offset]))

    def whole(self) -> Formula:
        counted = (steps.last for token in self.tokens if (steps := steps_of(token.counting)))
        if sum(last for last in counted if last <= MAX_HISTORY) > MAX_FORMULA_NODES:  # they may be written out
            self.fail(TOO_MANY_PARTS, self.tokens[0])
        formula = self.binary(1, 0)
        token = self.tokens[self.at]
        if token.kind == ")":
            self.fail("this ')' closes no bracket", token)
        if token.kind != "end":
            self.missing_operator(token)
        return formula

    def missing_operator(self, token: Token) -> NoReturn:
        before = self.tokens[self.at - 1]
        for suspect, letters in ((token, past.INFIX), (before, past.PREFIX)):
            if suspect.text in letters and self.text[suspect.offset] == suspect.text:
                self.fail(past.unsupported(suspect.text), suspect)
        if before.text in past.PAST_FUNCTIONS and token.text == "(":
            self.fail(f"'{before.text}' is a past term, and only a .plant file has those", before)
        meant = [word for word in (before.text, token.text) if word.upper() in _TEMPORAL_LETTERS]
        hint = f"; did you mean '{meant[0].upper()}'?" if meant and meant[0].islower() else ""
        if before.text.startswith(("X[", "F[", "G[")):
            hint = f"; the operators that count steps are {FORMS}"
        self.fail(f"expected an operator before '{token.text}'{hint}", token)

    def operator(self) -> str:
        """A proposition may be called `U`; where an operator must stand, it is the operator."""
        token = self.tokens[self.at]
        bare = self.text[token.offset : token.offset + 1] == token.text[:1]
        word = "R" if token.text == RELEASE_ALIAS else token.text
        return word if token.kind == "name" and bare and word in STRENGTH else token.kind

    def binary(self, least: int, depth: int) -> Formula:
        left = self.unary(depth)
        while (strength := STRENGTH.get(op := self.operator(), 0)) >= least:
            token = self.tokens[self.at]
            if op in "&|":
                parts = [left]
                while self.operator() == op:
                    self.at += 1
                    parts.append(self.binary(strength + 1, depth))
                left = junction(op, parts)
            else:
                self.at += 1
                left = make(op, left, self.binary(strength + (op == "xor"), depth + 1))
            self.limit(left.depth, token)
        return left

    def limit(self, depth: int, token: Token, allowed: int = MAX_NESTING) -> None:
        if depth > allowed:
            self.fail(f"the formula is nested more than {MAX_NESTING:,} levels deep", token)

    def unary(self, depth: int) -> Formula:
        token = self.tokens[self.at]
        self.limit(depth, token, 2 * MAX_NESTING)  # an operator and its bracket are one level
        if token.kind == "end":
            self.fail("the formula ends too early" if self.at else "the formula is empty", token)
        self.at += 1
        following = self.tokens[self.at].kind
        named_like_operator = token.kind == "name" and token.text in UNARY[1:]
        if token.kind in UNARY or (named_like_operator and following in ("name", "(", *UNARY)):
            op, operand = token.text if named_like_operator else token.kind, self.unary(depth + 1)
            formula = applied(token.counting, operand) if token.counting else make(op, operand)
            self.limit(formula.depth, token)
            return formula
        if token.kind == "name":
            if not token.text:
                self.fail("a name cannot be empty", token)
            name = self.spellings(token.text)
            self.mentions.setdefault(name, token.offset)
            if following not in ("=0", "=1"):
                return atom(name)
            self.at += 1
            return atom(name) if following == "=1" else make("!", atom(name))
        if token.kind in ("true", "false"):
            return make(token.kind)
        if token.kind != "(":
            self.fail(f"expected a proposition or a bracket, found '{token.text}'", token)
        inner = self.binary(1, depth + 1)
        closing = self.tokens[self.at]
        if closing.kind == "end":
            self.fail("this '(' is never closed", token)
        if closing.kind != ")":
            self.missing_operator(closing)
        self.at += 1
        return inner
