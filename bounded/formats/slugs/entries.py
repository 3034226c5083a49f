"""One entry of a slugs file, in prefix or in infix notation."""

import re
from collections.abc import Mapping
from typing import NamedTuple, NoReturn

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.base.limits import MAX_NESTING
from bounded.formats.plant.limits import MAX_INTEGER_BITS
from bounded.formats.plant.terms import Site, Term, Terms
from bounded.formats.slugs.sections import NAME, Line
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN, INTEGER, Variable

_TOKEN = re.compile(rf"<-->|<->|-->|->|\|\||&&|\\/|/\\|[<>!=]=|{NAME}'?|[0-9]+|\S")
_WORD = re.compile(r"\S+")
_PREFIX_TOKEN = re.compile(r"[!&|^$?]|[^\s!&|^$?]+")
_BIT = re.compile(r"(.+)@([0-9]{1,2})(?:\.([0-9]{1,30})\.([0-9]{1,30}))?")  # slugs adds the range to the name of bit 0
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


class Mention(NamedTuple):
    variable: Variable
    is_primed: bool
    token: int  # its position in the entry


class EntryReader:
    def __init__(
        self, line: Line, structured: bool, terms: Terms, plain: Mapping[str, Variable], primed: Mapping[str, Variable]
    ) -> None:
        """By declared name, `plain` has what a name stands for without a prime, and `primed` the declared variable."""
        self._line, self._terms, self._plain, self._primed = line, terms, plain, primed
        matches = list(_TOKEN.finditer(line.text)) if structured else self._prefix_tokens()
        spend(10 * len(matches))
        self._tokens = [*(match[0] for match in matches), ""]
        self._offsets = [*(match.start() for match in matches), len(line.text)]
        self._at = 0
        self._under_next = False
        self._nexts: set[int] = set()  # the positions of those operators
        self.mentions: list[Mention] = []
        self.term = self._structured() if structured else self._prefix()

    @property
    def has_primes(self) -> bool:
        return any(mention.is_primed for mention in self.mentions)

    def place_of(self, token: int) -> Place:
        return self._line.place.after(self._line.text[: self._offsets[token]])

    def _prefix_tokens(self) -> list[re.Match[str]]:
        """Any word may be a name. In one that is not, operators need no space around them."""
        tokens: list[re.Match[str]] = []
        for word in _WORD.finditer(self._line.text):
            is_name = word[0].removesuffix("'") in self._plain
            tokens += [word] if is_name else _PREFIX_TOKEN.finditer(self._line.text, *word.span())
        return tokens

    def _prefix(self) -> Term:
        """There is no limit on the nesting, since generators write long conjunctions this way."""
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

    def _structured(self) -> Term:
        """A line that is a well-formed prefix formula is read as one."""
        try:
            return self._prefix()
        except InputError:
            if self._tokens[0] in ("&", "|", "^", "$"):  # no infix formula starts so
                raise
        self._at, self.mentions = 0, []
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
                self._check_comparison(start)
                left = self._terms.compare(op, left, right)
            elif op == "*":
                left = self._terms.apply(op, left, right, site=Site(self._line.place))
                if left.is_constant and left.detail.bit_length() > MAX_INTEGER_BITS:
                    self._fail(f"this product has more than {MAX_INTEGER_BITS} bits", start)
            else:
                left = self._terms.apply("+", left, right if op == "+" else self._terms.apply("sign", right))
        return left

    def _check_comparison(self, start: int) -> None:
        """Of the one that has just been read."""
        if _STRENGTH.get(self._peek()) == _COMPARISON:
            self._fail("comparisons cannot be chained; write 'a < b & b < c'", self._at)
        if start in self._nexts and any(item.token > start and not item.is_primed for item in self.mentions):
            self._fail(
                "slugs primes this whole comparison, not only the brackets; write x' = y, or next(x = y) for both",
                start,
            )

    def _operand(self, depth: int) -> Term:
        token, at = self._peek(), self._at
        if depth > MAX_NESTING:
            self._fail(f"this is nested more than {MAX_NESTING:,} levels deep", at)
        self._at += 1
        if token == "!":
            return self._connected("!", self._condition(self._infix(_NEGATION, depth), at + 1))
        if token == "-":
            return self._terms.apply("sign", self._infix(_SIGN, depth))
        if (token in ("X", "next") and token not in self._plain) or (token == "(" and self._peek() == ")"):
            self._at += token == "("
            return self._next(at, depth)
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

    def _next(self, at: int, depth: int) -> Term:
        """It reaches as far as `!` does, or over one pair of brackets."""
        if self._under_next:
            self._fail("an entry looks only one step ahead, so it cannot have 'next' twice", at)
        self._under_next = True
        term = self._operand(depth + 1) if self._peek() in _CLOSING else self._infix(_NEGATION, depth)
        self._under_next = False
        self._nexts.add(at)
        return term

    def _variable(self, at: int) -> Term:
        token = self._tokens[at]
        name = token.removesuffix("'")
        if name != token and self._under_next:
            self._fail("an entry looks only one step ahead, so a variable under 'next' takes no prime", at)
        is_primed = name != token or self._under_next
        bit = None if name in self._plain else _BIT.fullmatch(name)
        variable = (self._primed if is_primed else self._plain).get(bit[1] if bit else name)
        if variable is None:
            self._unknown(name, at)
        self.mentions.append(Mention(self._primed[bit[1] if bit else name], is_primed, at))
        return self._bit(variable, bit, at) if bit else self._terms.variable(variable)

    def _bit(self, variable: Variable, written: re.Match[str], at: int) -> Term:
        """As in slugs, an integer counts from the low end of its range."""
        terms, type_, position = self._terms, variable.type, int(written[2])
        has_other_range = written[3] and (int(written[3]), int(written[4])) != (type_.low, type_.high)
        if type_.kind != INTEGER or position >= type_.width or has_other_range:
            self._fail(f"'{written[0]}' is no bit of '{written[1]}', which is {type_}", at)
        site, code = Site(self._line.place), terms.apply("+", terms.variable(variable), terms.constant(-type_.low))
        lower_bits = terms.apply("%", code, terms.constant(2 << position), site=site)
        return terms.compare(">=", lower_bits, terms.constant(1 << position))

    def _unknown(self, name: str, at: int) -> NoReturn:
        if not re.match(NAME, name):
            self._unexpected("a formula", at)
        if name in ("G", "F"):
            self._fail(f"an entry cannot have the operator '{name}'; its section says when it holds", at)
        self._fail(f"unknown variable '{name}'{did_you_mean(name, self._plain)}", at)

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
        raise InputError(cause, self.place_of(at))
