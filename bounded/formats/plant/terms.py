"""Typed expressions over variables, with names, loops and definitions gone. Equal terms are one object."""

import operator
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bounded.base.errors import Place
from bounded.base.numbering import Numbering
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, Type, Value, Variable

ARRAY = "array"

_FOLDS: dict[str, Callable[..., Any]] = {
    "!": operator.not_,
    "xor": operator.xor,
    "=": operator.eq,
    "<": operator.lt,
    "+": lambda *values: sum(values),
    "sign": operator.neg,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "min": lambda *values: int(min(values)),
    "max": lambda *values: int(max(values)),
    "abs": abs,
}


class Site(NamedTuple):
    """Where an operation that can fail is written."""

    place: Place
    array: str = ""


class Term:
    """`op` is `& | if` or a key of the folding table, or one of these:

    constant  whose `detail` is the value
    variable  whose `detail` is the variable with its number of primes
    array     of its arguments. If it has none, `detail` is a term of the elements' type
    select    the first argument is an index into the others. Like `/ % *`, it has a site as its `detail`
    void      stands for an element that does not exist
    """

    __slots__ = ("args", "detail", "kind", "labels", "op", "primes")

    def __init__(
        self, op: str, args: tuple["Term", ...], detail: Any, kind: str, labels: tuple[str, ...], primes: int
    ) -> None:
        self.op, self.args, self.detail, self.kind = op, args, detail, kind
        self.labels = labels  # that an enumeration can take
        self.primes = primes  # as nested in the text; folding does not lower it

    @property
    def is_constant(self) -> bool:
        return self.op == "constant"


def subterms(roots: Iterable[Term], done: Container[Term] = ()) -> Iterator[Term]:
    """Each part once, after its own parts, without entering those that are done."""
    seen: set[Term] = set()
    todo = [(root, False) for root in roots][::-1]
    while todo:
        term, expanded = todo.pop()
        if expanded:
            yield term
        elif term not in seen and term not in done:
            spend(2 + len(term.args))
            seen.add(term)
            todo.append((term, True))
            todo.extend((arg, False) for arg in reversed(term.args))


def mentions(term: Term) -> list[tuple[Variable, int]]:
    """The variables in a term, each with its number of primes."""
    return [part.detail for part in subterms([term]) if part.op == "variable"]


class Terms:
    """Makes the terms of one plant, and folds constants. The operands' types have been checked."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Term] = {}
        self._primed: dict[Term, Term] = {}
        self._shape_of: dict[Term, int] = {}
        self._shapes: Numbering[Hashable] = Numbering()
        self.size = 0

    def shape(self, term: Term) -> int:
        """A number that is the same for terms that differ in no more than where they are written."""
        for part in subterms([term], self._shape_of):
            detail = part.detail if part.op in ("constant", "variable") else None
            args = tuple(map(self._shape_of.__getitem__, part.args))
            self._shape_of[part] = self._shapes((part.op, part.kind, part.primes, detail, args))
        return self._shape_of[term]

    def _make(
        self,
        op: str,
        kind: str,
        args: Sequence[Term] = (),
        detail: Any = None,
        labels: tuple[str, ...] = (),
        primes: int = 0,
    ) -> Term:
        key = (op, tuple(args), detail, kind, labels, max([primes, *(arg.primes for arg in args)]))
        if key not in self._known:
            self.size += len(args)
            self._known[key] = Term(*key)
        return self._known[key]

    def _folded(self, result: Term, args: Sequence[Term]) -> Term:
        primes = max((arg.primes for arg in args), default=0)
        if primes <= result.primes:
            return result
        return self._make(result.op, result.kind, result.args, result.detail, result.labels, primes)

    def constant(self, value: Value) -> Term:
        if isinstance(value, str):
            return self._make("constant", ENUMERATION, detail=value, labels=(value,))
        return self._make("constant", BOOLEAN if isinstance(value, bool) else INTEGER, detail=value)

    def variable(self, variable: Variable) -> Term:
        return self._make("variable", variable.type.kind, detail=(variable, 0), labels=variable.type.labels)

    def void(self, type_: Type) -> Term:
        return self._make("void", type_.kind, labels=type_.labels)

    def array(self, elements: Sequence[Term], type_: Type) -> Term:
        """The type matters only if there are no elements."""
        return self._make("array", ARRAY, elements, None if elements else self.void(type_))

    def apply(self, op: str, *args: Term, site: Site | None = None) -> Term:
        if all(arg.is_constant for arg in args) and not (op in ("/", "%") and not args[1].detail):
            return self._folded(self.constant(_FOLDS[op](*(arg.detail for arg in args))), args)
        return self._make(op, BOOLEAN if op in ("!", "xor", "=", "<") else INTEGER, args, site)

    def compare(self, op: str, left: Term, right: Term) -> Term:
        if op in (">", "<="):
            left, right = right, left
        result = self.apply("=" if op in ("=", "!=") else "<", left, right)
        return self.apply("!", result) if op in ("!=", "<=", ">=") else result

    def junction(self, op: str, args: Sequence[Term]) -> Term:
        """What stands before a deciding constant is kept, since evaluating it can fail."""
        neutral, kept = op == "&", []
        for arg in args:
            if not (arg.is_constant and arg.detail == neutral):
                kept.append(arg)
                if arg.is_constant:
                    break
        if len(kept) > 1:
            return self._folded(self._make(op, BOOLEAN, kept), args)
        return self._folded(kept[0] if kept else self.constant(neutral), args)

    def implies(self, premise: Term, conclusion: Term) -> Term:
        return self.junction("|", (self.apply("!", premise), conclusion))

    def choice(self, condition: Term, then: Term, otherwise: Term) -> Term:
        args = (condition, then, otherwise)
        kind, labels = _common_type(args[1:])
        if not condition.is_constant:
            return self._make("if", kind, args, labels=labels)
        chosen = then if condition.detail else otherwise
        return self._folded(chosen if chosen.kind == kind else self.apply("+", chosen), args)

    def select(self, index: Term, options: Sequence[Term], site: Site, void: Term | None = None) -> Term:
        """`void` gives the type where there are no options."""
        if index.is_constant and 0 <= index.detail < len(options):
            return self._folded(options[index.detail], (index,))
        kind, labels = _common_type([void] if void else options)
        return self._make("select", kind, (index, *options), site, labels)

    def prime(self, term: Term) -> Term:
        for part in subterms([term], self._primed):
            detail = (part.detail[0], part.detail[1] + 1) if part.op == "variable" else part.detail
            args = [self._primed[arg] for arg in part.args]
            self._primed[part] = self._make(part.op, part.kind, args, detail, part.labels, part.primes + 1)
        return self._primed[term]


def _common_type(terms: Sequence[Term]) -> tuple[str, tuple[str, ...]]:
    kinds = {term.kind for term in terms}
    labels = tuple(dict.fromkeys(label for term in terms for label in term.labels))
    return kinds.pop() if len(kinds) == 1 else INTEGER, labels
