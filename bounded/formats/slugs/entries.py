"""One entry of a slugs file, in prefix or in infix notation."""

import re
from collections.abc import Mapping
from typing import NamedTuple, NoReturn

from bounded.base.errors import InputError, did_you_mean
from bounded.base.limits import MAX_NESTING
from bounded.formats.plant.limits import MAX_INTEGER_BITS
from bounded.formats.plant.terms import Site, Term, Terms
from bounded.formats.slugs.sections import NAME, Line
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN

_TOKEN = re.compile(rf"<-->|<->|-->|->|\|\||&&|\\/|/\\|[<>!=]=|{NAME}'?|[0-9]+|\S")
_SYNONYMS = {"<-->": "<->", "-->": "->", "||": "|", "\\/": "|", "&&": "&", "/\\": "&", "~": "!", "==": "="}
_NEGATION, _COMPARISON, _SIGN = 6, 7, 10
_STRENGTH = {"<->": 1, "->": 2, "^": 3, "|": 4, "&": 5, "+": 8, "-": 8, "*": 9}
_STRENGTH.update(dict.fromkeys(("=", "!=", "<", "<=", ">", ">="), _COMPARISON))
_CLOSING = {"(": ")", "[": "]"}


class _Pending(NamedTuple):
    """A prefix operator that waits for its operands."""

    op: str
    arity: int
    operands: list[Term]


class EntryReader:
    def __init__(self, line: Line, terms: Terms, values: Mapping[str, Term]) -> None:
        """`values` has each variable with and without a prime."""
        self._line, self._terms, self._values = line, terms, values
        matches = list(_TOKEN.finditer(line.text))
        spend(10 * len(matches))
        self._tokens = [*(match[0] for match in matches), ""]
        self._offsets = [*(match.start() for match in matches), len(line.text)]
        self._at = 0

    def prefix(self) -> Term:
        """There is no limit on the nesting, since generators write long conjunctions this way."""
        self._at = 0
        pending: list[_Pending] = []
        buffers: list[list[Term]] = []
        while True:
            token = self._tokens[self._at]
            self._at += 1
            if token in ("!", "&", "|", "^"):
                pending.append(_Pending(token, 1 if token == "!" else 2, []))
                continue
            if token == "$":
                buffers.append([])
                pending.append(
                    _Pending(token, self._count("the number of formulas", 1, len(self._tokens)), buffers[-1])
                )
                continue
            term = self._prefix_leaf(token, buffers[-1] if buffers else [])
            while pending:
                op, arity, operands = pending[-1]
                operands.append(term)
                if len(operands) < arity:
                    break
                pending.pop()
                term = buffers.pop()[-1] if op == "$" else self._connected(op, *operands)
            else:
                self._finish("the end of the line")
                return term

    def _prefix_leaf(self, token: str, buffer: list[Term]) -> Term:
        if token == "?":
            if not buffer:
                self._fail("'?' needs an earlier formula of a '$'", self._at - 1)
            return buffer[self._count("the number of an earlier formula", 0, len(buffer) - 1)]
        if token in ("0", "1"):
            return self._terms.constant(token == "1")
        return self._condition(self._variable(self._at - 1), self._at - 1)

    def _count(self, what: str, least: int, most: int) -> int:
        token = self._tokens[self._at]
        if not (token.isascii() and token.isdigit() and len(token) < 10 and least <= int(token) <= most):
            self._unexpected(what, self._at)
        self._at += 1
        return int(token)

    def structured(self) -> Term:
        """A line that is a well-formed prefix formula is read as one."""
        try:
            return self.prefix()
        except InputError:
            if self._tokens[0] in ("&", "|", "^", "$"):  # no infix formula starts so
                raise
        self._at = 0
        term = self._condition(self._infix(0, 0), 0)
        self._finish("an operator")
        return term

    def _peek(self) -> str:
        return _SYNONYMS.get(self._tokens[self._at], self._tokens[self._at])

    def _infix(self, least: int, depth: int) -> Term:
        start = self._at
        left = self._operand(depth + 1)
        while (strength := _STRENGTH.get(op := self._peek(), -1)) >= least:
            self._at += 1
            at = self._at
            right = self._infix(strength + 1, depth)
            if strength < _NEGATION:
                left = self._connected(op, self._condition(left, start), self._condition(right, at))
            elif strength == _COMPARISON:
                left = self._terms.compare(op, left, right)
            elif op == "*":
                left = self._terms.apply(op, left, right, site=Site(self._line.place))
                if left.is_constant and left.detail.bit_length() > MAX_INTEGER_BITS:
                    self._fail(f"this product has more than {MAX_INTEGER_BITS} bits", start)
            else:
                left = self._terms.apply("+", left, right if op == "+" else self._terms.apply("sign", right))
        return left

    def _operand(self, depth: int) -> Term:
        token, at = self._peek(), self._at
        if depth > MAX_NESTING:
            self._fail(f"this is nested more than {MAX_NESTING:,} levels deep", at)
        self._at += 1
        if token == "!":
            return self._connected("!", self._condition(self._infix(_NEGATION, depth), at + 1))
        if token == "-":
            return self._terms.apply("sign", self._infix(_SIGN, depth))
        if token in _CLOSING:
            inner = self._infix(0, depth)
            if self._peek() != _CLOSING[token]:
                self._unexpected(f"an operator or '{_CLOSING[token]}'", self._at)
            self._at += 1
            return inner
        if token in ("TRUE", "FALSE"):
            return self._terms.constant(token == "TRUE")
        if token.isascii() and token.isdigit():
            if len(token) > MAX_INTEGER_BITS or int(token).bit_length() > MAX_INTEGER_BITS:
                self._fail(f"this number has more than {MAX_INTEGER_BITS} bits", at)
            return self._terms.constant(int(token))
        return self._variable(at)

    def _variable(self, at: int) -> Term:
        token = self._tokens[at]
        if token in self._values:
            return self._values[token]
        if not re.match(NAME, token):
            self._unexpected("a formula", at)
        name = token.rstrip("'")
        hint = did_you_mean(name, (key for key in self._values if not key.endswith("'")))
        self._fail(f"unknown variable '{name}'{hint}", at)

    def _condition(self, term: Term, at: int) -> Term:
        if term.kind != BOOLEAN:
            self._fail("expected a condition, but this is a number; compare it with something", at)
        return term

    def _connected(self, op: str, *operands: Term) -> Term:
        if op in ("&", "|"):
            return self._terms.junction(op, operands)
        if op == "->":
            return self._terms.implies(*operands)
        term = self._terms.apply("!" if op == "!" else "xor", *operands)
        return self._terms.apply("!", term) if op == "<->" else term

    def _finish(self, expected: str) -> None:
        if self._tokens[self._at]:
            self._unexpected(expected, self._at)

    def _unexpected(self, what: str, at: int) -> NoReturn:
        found = f"'{self._tokens[at][:40]}'" if self._tokens[at] else "the end of the line"
        self._fail(f"expected {what}, found {found}", at)

    def _fail(self, cause: str, at: int) -> NoReturn:
        raise InputError(cause, self._line.place.after(self._line.text[: self._offsets[at]]))
