"""The past terms. Each is an expression over this step and one variable that holds what it needs of the earlier ones.

Bits are numbered by name, so all variables must be known before any has its bits. A plant with past terms is therefore
resolved twice: first with stand-ins, to find the variables, and then with those. Both times meet them in one order.
Machines and certificates hold the variables' names, types and next values, so none of these may ever change.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping

from attrs import define

from bounded.base.errors import InputError, Place
from bounded.base.numbering import Numbering
from bounded.formats.plant.expressions import Node
from bounded.formats.plant.limits import MAX_BITS, MAX_RANGE
from bounded.formats.plant.physics import Placed
from bounded.formats.plant.ranges import range_of
from bounded.formats.plant.resolution import A_KIND, Resolver, Scope, TemporalError
from bounded.formats.plant.terms import ARRAY, Term, mentions
from bounded.formats.plant.wording import wording
from bounded.specs.variables import (
    BOOLEAN,
    INTEGER,
    PAST_TERM,
    STATE,
    Declaration,
    StepCounter,
    Type,
    Value,
    Variable,
    Variables,
    spell_value,
    unused_name,
)

_USAGE = {
    "prev": "prev(value) or prev(value, first)",
    "rose": "rose(condition)",
    "fell": "fell(condition)",
    "once": "once(condition)",
    "since": "since(lasting, trigger)",
    "held": "held(condition, steps)",
    "within": "within(condition, steps)",
}


@define
class Remembered:
    variable: Variable
    start: Value
    next: Placed
    names: dict[str, StepCounter | None]  # it has the shortest, so that the order of the lines does not matter


class PastTerms:
    def __init__(self, place_at: Callable[[int], Place], declared: Mapping[int, Declaration]) -> None:
        """`declared` is what `declarations` gave the first time."""
        self.resolver, self._declared = Resolver(place_at, self._term), declared
        self.variables: Variables | None = None  # until they are declared, only constants are resolved
        self._terms = self.resolver.terms
        self._found: list[Remembered] = []
        self._by_meaning: dict[Hashable, Remembered] = {}
        self._conditions: dict[Term, str] = {}

    def declarations(self, used: Iterable[Term]) -> dict[int, Declaration]:
        """Of the variables that these terms need, by the order in which they were met. Others were folded away."""
        if not self._found:
            return {}
        assert self.variables
        found = {each.variable: each for each in self._found}
        needed = Numbering(variable for term in used for variable, _ in mentions(term) if variable in found)
        for variable in needed:
            for other in (other for other, _ in mentions(found[variable].next.term) if other in found):
                needed(other)
        taken, bits, declarations = set(self.resolver.names), self.variables.width, {}
        for number, each in enumerate(self._found):
            if each.variable in needed.numbers:
                name, type_ = min(each.names, key=lambda name: (len(name), name)), each.variable.type
                if (bits := bits + max(type_.width, 1)) > MAX_BITS:
                    raise InputError(f"the variables have more than {MAX_BITS:,} bits in all", each.next.place)
                declarations[number] = Declaration(
                    unused_name(name, taken), STATE, type_, None, PAST_TERM, each.names[name]
                )
        return declarations

    @property
    def remembered(self) -> list[Remembered]:
        return [self._found[number] for number in self._declared]

    @property
    def conditions(self) -> dict[str, Term]:
        """The past terms that are more than a variable, by their text."""
        stand_ins = {each.variable for number, each in enumerate(self._found) if number not in self._declared}
        return {
            text: term
            for term, text in self._conditions.items()
            if stand_ins.isdisjoint(variable for variable, _ in mentions(term))
        }

    def _term(self, function: str, node: Node, scope: Scope) -> Term:
        resolver, terms = self.resolver, self._terms
        if self.variables is None:
            resolver.fail(f"only constants can stand here, and {function}(...) changes from step to step", node)
        if node.op == "over" or len(node.args) not in {
            usage.count(",") + 1 for usage in _USAGE[function].split(" or ")
        }:
            resolver.fail(f"'{function}' is written {_USAGE[function]}", node)
        args = [self._argument(function, arg, scope) for arg in node.args]
        text = wording(node.args[0], scope, resolver)
        if function == "prev":
            return self._previous(args[0], self._first(args, node), text, node)
        condition = resolver.as_condition(args[0], node.args[0])
        if function in ("rose", "fell"):
            before = self._previous(condition, False, text, node)
            true, false = (condition, before) if function == "rose" else (before, condition)
            term = terms.junction("&", (true, terms.apply("!", false)))
        elif function == "once":
            term = self._since(terms.constant(True), condition, wording(node, scope, resolver), node)
        elif function == "since":
            trigger = resolver.as_condition(args[1], node.args[1])
            term = self._since(condition, trigger, wording(node, scope, resolver), node)
        else:
            steps = resolver.integer(node.args[1], scope, "a number of steps")
            if not 1 <= steps <= MAX_RANGE:
                resolver.fail(f"'{function}' takes 1 to {MAX_RANGE:,} steps, not {steps:,}", node.args[1])
            if steps == 1:
                return condition
            term = self._counted(condition, StepCounter(function, text, steps), node)
        self._conditions.setdefault(term, wording(node, scope, resolver))
        return term

    def _argument(self, function: str, node: Node, scope: Scope) -> Term:
        try:
            term = self.resolver.term(node, scope)
        except TemporalError as error:
            raise InputError(f"'{function}' looks back, so it takes no temporal operator", error.place) from None
        if term.primes:
            self.resolver.fail(f"'{function}' looks back, so it takes no primes", node)
        return term

    def _first(self, args: list[Term], node: Node) -> Value:
        """The value of `prev` at the first step."""
        resolver, kind = self.resolver, args[0].kind
        if kind == ARRAY:
            resolver.fail("'prev' takes one value, so this array needs an index", node.args[0])
        if len(args) == 1:
            if kind != BOOLEAN:
                resolver.fail(f"'prev' of {A_KIND[kind]} needs its value at the first step: prev(value, first)", node)
            return False
        resolver.check_comparable(args[0], node.args[0], args[1], node.args[1])
        first: Value = resolver.fixed(args[1], node.args[1], "the value at the first step").detail
        if kind == BOOLEAN and first not in (0, 1):
            resolver.fail(f"'prev' of a Boolean starts as true or false, not as {first}", node.args[1])
        return bool(first) if kind == BOOLEAN else int(first) if kind == INTEGER else first

    def _previous(self, term: Term, first: Value, text: str, node: Node) -> Term:
        if isinstance(first, str):
            type_ = Type.of_labels(list(dict.fromkeys([*term.labels, first])))
        elif term.kind == INTEGER:
            low, high = range_of(term)
            type_ = Type.of_range(min(low, first), max(high, first))
            if type_.size > MAX_RANGE:
                self.resolver.fail(f"this can have more than {MAX_RANGE:,} values, too many to remember", node.args[0])
        else:
            type_ = Type()
        name = f"prev({text})" if first is False else f"prev({text}, {spell_value(first)})"
        found = self._remember(("prev", self._terms.shape(term), first), name, type_, first, lambda _: term, node)
        return self._terms.variable(found.variable)

    def _since(self, lasting: Term, trigger: Term, text: str, node: Node) -> Term:
        terms = self._terms

        def value(before: Term) -> Term:
            return terms.junction("|", (trigger, terms.junction("&", (before, lasting))))

        meaning = "since", terms.shape(lasting), terms.shape(trigger)
        found = self._remember(meaning, f"prev({text})", Type(), False, value, node)
        self._by_meaning.setdefault(("prev", terms.shape(found.next.term), False), found)
        return found.next.term

    def _counted(self, condition: Term, counter: StepCounter, node: Node) -> Term:
        terms, is_held = self._terms, counter.function == "held"
        zero, top = terms.constant(0), terms.constant(counter.steps - 1)

        def later(count: Term) -> Term:
            if is_held:
                return terms.choice(
                    condition, terms.apply("min", terms.apply("+", count, terms.constant(1)), top), zero
                )
            return terms.choice(condition, top, terms.apply("max", terms.apply("+", count, terms.constant(-1)), zero))

        meaning = counter.function, terms.shape(condition), counter.steps
        name, type_ = f"{counter.function}({counter.condition}, {counter.steps})", Type.of_range(0, counter.steps - 1)
        count = terms.variable(self._remember(meaning, name, type_, 0, later, node, counter).variable)
        if is_held:
            return terms.junction("&", (condition, terms.compare(">=", count, top)))
        return terms.junction("|", (condition, terms.compare(">", count, zero)))

    def _remember(
        self,
        meaning: Hashable,
        name: str,
        type_: Type,
        start: Value,
        later: Callable[[Term], Term],
        node: Node,
        counter: StepCounter | None = None,
    ) -> Remembered:
        """`later` gives the variable's next value from its present one."""
        if meaning not in self._by_meaning:
            assert self.variables
            if (number := len(self._found)) in self._declared:
                (variable,) = self.variables.elements[self._declared[number].name]
            else:
                variable = Variable(Declaration(name, STATE, type_, None, PAST_TERM), None, (), (number,))
            placed = Placed(later(self._terms.variable(variable)), self.resolver.place_at(node.offset))
            self._found.append(Remembered(variable, start, placed, {}))
            self._by_meaning[meaning] = self._found[-1]
        self._by_meaning[meaning].names[name] = counter
        return self._by_meaning[meaning]
