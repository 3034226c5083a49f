"""Compiles terms to BDDs: their values, and where evaluating them fails."""

import functools
from collections.abc import Callable, Container, Iterable, Mapping
from typing import NamedTuple

from bounded.base.errors import InputError, Place
from bounded.bdd.bitvectors import Arithmetic, Vector, constant, counted
from bounded.bdd.operations import Bdd, add_to
from bounded.formats.plant.limits import MAX_INTEGER_BITS
from bounded.formats.plant.resolution import outside
from bounded.formats.plant.terms import Term, subterms
from bounded.specs.variables import ENUMERATION, STATE, Variable, Variables, spell


class Failure(NamedTuple):
    """One way in which evaluation can fail."""

    place: Place
    cause: Callable[[Container[int]], str]  # given the true variables of a point at which it does


Failures = Mapping[Failure, Bdd]


class Compiled(NamedTuple):
    """A Boolean is 0 or 1, and a label is its position in `labels`. Where it fails, the value is arbitrary."""

    value: Vector
    failures: Failures
    labels: tuple[str, ...] = ()  # more than the term's own if it reads a next value whose range is not checked yet


class Compiler:
    def __init__(self, variables: Variables, next_terms: Mapping[Variable, Term] | None = None) -> None:
        """With `next_terms`, a primed state variable stands for its term, which must have been compiled before."""
        self.variables, self.manager = variables, variables.manager
        self._next_terms = next_terms
        self._arithmetic = Arithmetic(self.manager)
        self._done: dict[Term, Compiled] = {}

    def compile(self, term: Term) -> Compiled:
        for part in subterms([term], self._done):
            self._done[part] = self._compiled(part)
        return self._done[term]

    def condition(self, term: Term) -> tuple[Bdd, Failures]:
        failures = self.compile(term).failures
        return self._truth(term), failures

    def assignment(self, variable: Variable, term: Term, place: Place) -> tuple[list[Bdd], Failures]:
        """The bits of the variable's next value. They are clear where that is missing or out of range."""
        value, failures, labels = self.compile(term)
        type_, arithmetic = variable.type, self._arithmetic
        coded = self._coded(term, type_.labels) if type_.kind == ENUMERATION else value
        fits = arithmetic.within(coded, type_.low, type_.high)
        defined = ~self.manager.any_of(failures.values())

        def cause(point: Container[int]) -> str:
            number = value.value_at(point)
            shown = spell(labels[number]) if labels else number
            return f"the next value of '{variable.name}' is {shown}, which is outside {type_}"

        bits = [bit & fits & defined for bit in arithmetic.narrowed(coded, type_.low, type_.high).bits]
        return bits, {**failures, Failure(place, cause): defined & ~fits}

    def _truth(self, term: Term) -> Bdd:
        value = self._done[term].value
        return self._arithmetic.narrowed(value, 0, 1).bits[0]

    def _coded(self, term: Term, labels: tuple[str, ...]) -> Vector:
        """The value, with a label as its position among the given ones, or past their end."""
        value, _, own = self._done[term]
        if own == labels[: len(own)]:
            return value
        codes = [constant(labels.index(label) if label in labels else len(labels)) for label in own]
        return self._arithmetic.pick(value, codes)

    def _compiled(self, term: Term) -> Compiled:
        if term.op in ("!", "&", "|", "xor", "=", "<"):
            return Compiled(self._condition(term), self._failures(term))
        if term.op != "variable":
            labels = self._labels(term, term.args)
            return Compiled(self._value(term, labels), self._failures(term), labels)
        variable, primes = term.detail
        if not primes or variable.role != STATE or self._next_terms is None:
            return Compiled(self.variables.vector(variable, primes), {}, term.labels)
        if variable not in self._next_terms:
            return Compiled(self.variables.vector(variable), {}, term.labels)
        assigned = self._next_terms[variable]
        labels = self._labels(term, [assigned])
        return Compiled(self._coded(assigned, labels), self._done[assigned].failures, labels)

    def _labels(self, term: Term, sources: Iterable[Term]) -> tuple[str, ...]:
        """The term's own, and those of the terms that it takes its value from."""
        if not term.labels:
            return ()
        return tuple(dict.fromkeys([*term.labels, *(label for part in sources for label in self._done[part].labels)]))

    def _condition(self, term: Term) -> Vector:
        if term.op in ("=", "<"):
            left, right = term.args
            labels = max(self._done[left].labels, self._done[right].labels, key=len)
            compare = self._arithmetic.equal if term.op == "=" else self._arithmetic.less
            return counted(compare(self._coded(left, labels), self._coded(right, labels)))
        truths = [self._truth(arg) for arg in term.args]
        if term.op == "!":
            return counted(~truths[0])
        if term.op == "xor":
            return counted(truths[0] ^ truths[1])
        return counted(self.manager.all_of(truths) if term.op == "&" else self.manager.any_of(truths))

    def _value(self, term: Term, labels: tuple[str, ...]) -> Vector:
        arithmetic = self._arithmetic
        values = [self._done[arg].value for arg in term.args]
        match term.op:
            case "constant":
                return constant(0 if term.kind == ENUMERATION else int(term.detail))
            case "if":
                then, otherwise = (self._coded(arg, labels) for arg in term.args[1:])
                return arithmetic.choose(self._truth(term.args[0]), then, otherwise)
            case "select":
                options = [self._coded(arg, labels) for arg in term.args[1:]]
                return arithmetic.pick(values[0], options or [constant(0)])
            case "+":
                return arithmetic.total(values)
            case "sign":
                return arithmetic.negate(values[0])
            case "abs":
                return arithmetic.absolute(values[0])
            case "min" | "max":
                return functools.reduce(arithmetic.minimum if term.op == "min" else arithmetic.maximum, values)
            case "/" | "%":
                quotient, remainder = arithmetic.divide(*values)
                return quotient if term.op == "/" else remainder
        left, right = (max(-value.low, value.high) for value in values)
        if (left * right).bit_length() > MAX_INTEGER_BITS:
            raise InputError(f"this product can have more than {MAX_INTEGER_BITS} bits", term.detail.place)
        return arithmetic.multiply(*values)

    def _failures(self, term: Term) -> Failures:
        failures: dict[Failure, Bdd] = {}
        if any(self._done[arg].failures for arg in term.args):
            for arg, guard in zip(term.args, self._guards(term)):
                for failure, where in self._done[arg].failures.items():
                    if (guarded := where & guard).satisfiable():
                        add_to(failures, failure, guarded)
        if term.op in ("/", "%"):
            wrong = self._arithmetic.equal(self._done[term.args[1]].value, constant(0))
            own = Failure(term.detail.place, lambda _: "the divisor is zero")
        elif term.op == "select":
            index = self._done[term.args[0]].value
            wrong = ~self._arithmetic.within(index, 0, len(term.args) - 2)
            own = Failure(term.detail.place, lambda point: outside(index.value_at(point), term))
        else:
            return failures
        # An operand that fails has no value, so only its own failure is reported.
        if (wrong := wrong & ~self.manager.any_of(failures.values())).satisfiable():
            failures[own] = wrong
        return failures

    def _guards(self, term: Term) -> Iterable[Bdd]:
        """For each operand, where it is evaluated."""
        guard, first = self.manager.true, term.args[0]
        yield guard
        for position, before in enumerate(term.args[:-1]):
            if term.op in ("&", "|"):
                guard &= self._truth(before) if term.op == "&" else ~self._truth(before)
            elif term.op == "if":
                guard = ~self._truth(first) if position else self._truth(first)
            elif term.op == "select":
                guard = self._arithmetic.equal(self._done[first].value, constant(position))
            if term.op in ("&", "|", "if", "select"):
                guard &= self._defined(before if term.op in ("&", "|") else first)
            yield guard

    def _defined(self, term: Term) -> Bdd:
        return ~self.manager.any_of(self._done[term].failures.values())
