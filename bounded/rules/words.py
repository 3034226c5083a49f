"""What rules may test: quantities, each against an interval. They come from the types of the variables and from the
model's own terms, never from what a name says."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import frozen

from bounded.bdd.operations import Bdd
from bounded.machines.diagram import state_bits
from bounded.rules.meaning import Meaning
from bounded.rules.notation import text_of
from bounded.specs import expressions as ex
from bounded.specs.conditions import are_comparable, can_index
from bounded.specs.expressions import Expression
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import BOOLEAN, ENUMERATION, INPUT, INTEGER, OUTPUT, STATE, Declaration, Type, Variable

MACHINE, STATE_NAME = "machine", "<state>"  # the role and the name of the variable that stands for its state

_MOST_PAIRS = 66  # of variables that are compared
_LONGEST_ARRAY = 64  # elements, of one that is spoken of as a whole
_LONGEST_TEXT = 60  # of a term without a name


@frozen(eq=False)
class Quantity:
    text: str  # stored rules know it by this
    expression: Expression
    variables: frozenset[Variable]
    cost: float  # of reading a test of it; that of a variable is 1
    is_small: bool = True  # as a diagram, in the present order of the variables

    @property
    def is_difference(self) -> bool:
        """Of two variables, so that its tests read as comparisons between them."""
        return self.expression.op == "-" and all(arg.op == "variable" for arg in self.expression.args)


class Test(NamedTuple):
    quantity: Quantity
    low: int
    high: int
    holds: bool = True  # if not, the quantity is anything but one value


class Setting(NamedTuple):
    """A value: a quantity plus a constant, or the constant alone."""

    quantity: Quantity | None
    offset: int


class Words:
    def __init__(self, plant: Plant, player: str, states: int) -> None:
        self.manager, self.meaning = plant.manager, Meaning(plant.manager)
        self.variables, self.glossary = plant.model.variables, plant.model.glossary
        self.state, self.next_state = (
            Variable(Declaration(name, MACHINE, Type.of_range(0, states - 1)), None, (), tuple(bits))
            for name, bits in zip((STATE_NAME, "<next state>"), state_bits(plant.manager, states))
        )
        sides = [*self.variables.of(STATE), *self.variables.of(INPUT)], self.variables.of(OUTPUT)
        self.read, self.written = sides if player == SYSTEM else sides[::-1]
        self.targets = [*self.written, *[self.next_state] * (states > 1)]  # each has a list of rules
        self._functions: dict[Test, Bdd] = {}

    def in_range(self, variables: Sequence[Variable]) -> Bdd:
        return self.manager.all_of(variable.in_range(self.manager) for variable in variables)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        found: dict[str, Quantity] = {}
        for expression, cost, is_small in self._expressions():
            # A counter has the name of its past term.
            text = "count of " * bool(expression.op == "variable" and expression.detail.counter) + text_of(expression)
            if text not in found and expression.low < expression.high:
                found[text] = Quantity(text, expression, frozenset(expression.variables()), cost, is_small)
        return found

    def _expressions(self) -> Iterator[tuple[Expression, float, bool]]:
        variables = self.variables
        yield ex.value_of(self.state), 0.5, True
        for variable in (*self.read, *self.written):
            is_one_of_many = len(variables.elements[variable.declared]) > 2
            cost = 1 + 0.2 * is_one_of_many + 0.5 * (variable in self.written) + 0.5 * bool(variable.counter)
            yield ex.value_of(variable), cost, True
        for term in self.glossary.terms:
            if term.op == "named":
                yield term, 0.8 if term.kind == BOOLEAN else 1.05, True
        for array in variables.elements.values():
            if 1 < len(array) <= _LONGEST_ARRAY and array[0].type.size > 1:
                yield from self._of_array(array)
        numbers = [each for each in variables if each.is_number and each.type.size > 2]
        pairs = sorted(itertools.combinations(numbers[:_MOST_PAIRS], 2), key=lambda two: two[0].type != two[1].type)
        pairs = [(first, second) for first, second in pairs if self._may_be_related(first, second)]
        compared = {frozenset(map(ex.value_of, pair)) for pair in pairs[:_MOST_PAIRS]}
        for first, second in pairs[:_MOST_PAIRS]:
            difference = ex.apply("-", ex.value_of(first), ex.value_of(second))
            if max(-first.type.low, first.type.high, -second.type.low, second.type.high) < 1 << 60:
                yield difference, 1.2 if first.type == second.type else 2, are_comparable(variables, first, second)
        for term in self.glossary.terms:
            term = term.args[0] if term.op == "!" else term
            # A comparison with a constant is a test of its other side, and a count has no name in the language.
            is_test = term.op in ex.COMPARISONS and term.args[1].low == term.args[1].high
            is_test |= term.op in ex.COMPARISONS and frozenset(term.args) in compared
            is_test |= term.op in ("+", "-") and {arg.op for arg in term.args} == {"variable", "constant"}
            if (
                not is_test
                and term.op not in ("&", "if")
                and _is_nameable(term)
                and len(text := text_of(term)) <= _LONGEST_TEXT
            ):
                yield term, 1 + len(text) / 20, True

    def _may_be_related(self, first: Variable, second: Variable) -> bool:
        """A timer and a level can seem to be by chance."""
        if first.type == second.type or first.is_kept == second.is_kept:
            return True
        return any({first, second} <= variables for variables in self._compared)

    @cached_property
    def _compared(self) -> list[set[Variable]]:
        return [term.variables() for term in self.glossary.terms if term.op in ex.COMPARISONS]

    def _of_array(self, array: Sequence[Variable]) -> Iterator[tuple[Expression, float, bool]]:
        stem, first = array[0].stem, ex.value_of(array[0])
        lowest, elements = ex.constant_like(first, first.low), list(map(ex.value_of, array))
        raised = elements if first.kind == BOOLEAN else [ex.apply("!=", each, lowest) for each in elements]
        test = "" if first.kind == BOOLEAN else f" != {text_of(lowest)}"
        loop = next(name for name in (f"i{k or ''}" for k in itertools.count()) if name not in self.variables.elements)

        def some(quantifier: str, parts: Sequence[Expression], where: str = "") -> Expression:
            each = f"{stem}[{loop}]{test}{where} for {loop} in 0..{len(array) - 1}"
            body = ex.junction("|" if quantifier == "any" else "&", parts)
            return ex.named(f"{quantifier}({each if test or where else stem})", body)

        yield some("any", raised), 1.5 if test else 1, True
        yield some("all", raised), 1.6 if test else 1.1, True
        for index in self.variables:
            if index.index is None and (index.type.low, index.type.size) == (0, len(array)) and index.is_number:
                at, is_small = ex.value_of(index), can_index(self.variables, array, index)
                yield ex.element(array, at), 1, is_small
                for sign, places in (("<", range(1, len(array))), (">", range(len(array) - 1))):
                    beyond = [ex.junction("&", [raised[i], ex.apply(sign, at, ex.number(i))]) for i in places]
                    yield some("any", beyond, f" & {index.name} {sign} {loop}"), 1.8, is_small

    @cached_property
    def _stated(self) -> set[tuple[Expression, int]]:
        """What the model compares with numbers, each with one of those."""
        comparisons = (term.args for term in self.glossary.terms if term.op in ex.COMPARISONS)
        return {(subject, bound.low) for subject, bound in comparisons if bound.low == bound.high}

    def landmarks(self, expression: Expression) -> dict[int, Expression]:
        """The values of a variable that the model has constants for."""
        if expression.kind != INTEGER or expression.op not in ("variable", "element"):
            return {}
        variable = expression.detail if expression.op == "variable" else expression.detail[0]
        return dict(self.glossary.landmarks.get(variable.declared, {}))

    def condition(self, test: Test) -> Expression:
        quantity, low, high, holds = test
        subject, named = quantity.expression, self.landmarks(quantity.expression)
        if subject.kind == BOOLEAN:
            return subject if bool(low) == holds else ex.negation(subject)

        def compared(op: str, value: int) -> Expression:
            if quantity.is_difference:
                return ex.apply(op, subject.args[0], ex.plus(subject.args[1], value))
            return ex.apply(op, subject, named.get(value) or ex.constant_like(subject, value))

        def obscurity(value: int) -> tuple[int, bool, bool, bool]:
            is_stated = (subject, value) in self._stated
            return len(named[value].args) if value in named else 3, not is_stated, value != 0, value % 10 != 0

        def bound(sign: str, value: int, beyond: int) -> Expression:
            """Strict or not, whichever has the more telling number."""
            is_strict = obscurity(beyond) < obscurity(value)
            return compared(sign, beyond) if is_strict else compared(f"{sign}=", value)

        if subject.op == "variable" and subject.detail.counter:
            ends = [compared(">=", low)] * (low > subject.low) + [compared("<", high + 1)] * (high < subject.high)
            return ex.junction("&", ends) if holds else ex.junction("|", list(map(ex.negation, ends)))
        if low == high:
            return compared("=" if holds else "!=", low)
        if low == subject.low or high == subject.high:
            return bound("<", high, high + 1) if low == subject.low else bound(">", low, low - 1)
        return ex.apply("in", subject, *(named.get(end) or ex.number(end) for end in (low, high)))

    def value(self, setting: Setting, target: Variable) -> Expression:
        if setting.quantity:
            return ex.plus(setting.quantity.expression, setting.offset)
        like = ex.value_of(target)
        return self.landmarks(like).get(setting.offset) or ex.constant_like(like, setting.offset)

    def passing(self, tests: Sequence[Test]) -> Bdd:
        for test in tests:
            if test not in self._functions:
                self._functions[test] = self.meaning.holds(self.condition(test))
        return self.manager.all_of(map(self._functions.__getitem__, tests))

    def code(self, setting: Setting, target: Variable) -> tuple[tuple[Bdd, ...], Bdd]:
        """The bits that it gives the target, and where that is in range."""
        value, type_, arithmetic = self.meaning.value(self.value(setting, target)), target.type, self.meaning.arithmetic
        return arithmetic.narrowed(value, type_.low, type_.high).bits, arithmetic.within(value, type_.low, type_.high)


def can_give(quantity: Quantity, target: Variable) -> bool:
    """Whether the target may take its value from it."""
    source = quantity.expression
    if source.kind != target.type.kind or source.kind == BOOLEAN or not _is_nameable(source):
        return False
    if max(-source.low, source.high, -target.type.low, target.type.high) >> 60:  # a sum must fit the integers of C
        return False
    if source.kind == ENUMERATION:
        return ex.enumerated(source).type == target.type
    is_state = any(variable.role == MACHINE for variable in quantity.variables)
    return not quantity.is_difference and (is_state or target.role != MACHINE)


def _is_nameable(term: Expression) -> bool:
    if term.op == "variable":
        return not term.detail.counter
    return term.op == "named" or all(map(_is_nameable, term.args))
