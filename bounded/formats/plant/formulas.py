"""Turns expressions into formulas, in which each largest part without a temporal operator is one atom."""

import itertools
from collections.abc import Sequence

from bounded.base.errors import Place
from bounded.base.limits import MAX_HISTORY, MAX_NESTING, MAX_STEPS
from bounded.formats.plant.expressions import UNTILS, Node
from bounded.formats.plant.resolution import Local, Resolver, Scope, TemporalError
from bounded.formats.plant.terms import ARRAY, Term, Terms
from bounded.formats.plant.wording import wording
from bounded.logic.bounds import applied, operator
from bounded.logic.formula import FALSE, TRUE, Formula, atom, junction, make
from bounded.specs.variables import Variables


class Atoms:
    """The terms that atoms stand for. No name has two meanings, and the name of a bit means that bit."""

    def __init__(self, variables: Variables, terms: Terms) -> None:
        self.terms: dict[str, Term] = {}
        self._shape = terms.shape
        self._owners = {bit: variable for variable in variables for bit in variable.bits}

    def atom(self, name: str, term: Term) -> Formula:
        if name in self._owners and (term.op != "variable" or term.detail != (self._owners[name], 0)):
            name = f"({name})"
        while (known := self.terms.setdefault(name, term)) is not term and self._shape(known) != self._shape(term):
            name = f"({name})"
        return atom(name)


class FormulaBuilder:
    """`guard` is the condition, at the same step, under which a part is evaluated."""

    def __init__(self, resolver: Resolver, variables: Variables) -> None:
        self.resolver, self.terms = resolver, resolver.terms
        self.atoms = Atoms(variables, self.terms)
        self.evaluated: dict[Term, None] = {}  # each proposition behind its guard, to be searched for errors
        self.places: dict[str, Place] = {}  # of the operators that count steps
        self._always = self.terms.constant(True)
        self._depth = 0

    def formula(self, node: Node, scope: Scope, guard: Term | None = None) -> Formula:
        self._depth += 1
        term = self._term(node, scope)
        guard = guard or self._always
        formula = self._atom(node, scope, term, guard) if term else self._temporal(node, scope, guard)
        self.resolver.count_part(node, max(self._depth, formula.depth - MAX_NESTING))
        self._depth -= 1
        return formula

    def _term(self, node: Node, scope: Scope) -> Term | None:
        """None for a formula with temporal operators."""
        try:
            return None if node.temporal else self.resolver.term(node, scope)
        except TemporalError:
            return None

    def _atom(self, node: Node, scope: Scope, term: Term, guard: Term) -> Formula:
        self.resolver.as_condition(term, node)
        if term.is_constant and not term.primes:
            return TRUE if term.detail else FALSE
        self.evaluated[self.terms.junction("&", (guard, term))] = None
        return self.atoms.atom(wording(node, scope, self.resolver), term)

    def _behind(self, guard: Term, term: Term | None, value: bool) -> Term:
        """The guard of what is evaluated only if the term has this value."""
        if term is None:
            return guard
        return self.terms.junction("&", (guard, term if value else self.terms.apply("!", term)))

    def _temporal(self, node: Node, scope: Scope, guard: Term) -> Formula:
        op, args = node.op, node.args
        match op:
            case "X" | "F" | "G" if len(args) > 1:
                return self._bounded(node, scope)
            case "X" | "F" | "G" | "'":
                return make("X" if op == "'" else op, self.formula(args[0], scope))
            case _ if op in UNTILS:
                return make(op, *[self.formula(arg, scope) for arg in args])
            case "!" | "<->" | "xor":
                return make(op, *[self.formula(arg, scope, guard) for arg in args])
            case "->":
                premise = self.formula(args[0], scope, guard)
                return make(
                    op, premise, self.formula(args[1], scope, self._behind(guard, self._term(args[0], scope), True))
                )
            case "&" | "|":
                return self._junction(op, [(part, scope) for part in self._grouped(node, scope)], guard)
            case "if" if condition := self._term(args[0], scope):
                holds = self._atom(args[0], scope, condition, guard)
                then = self.formula(args[1], scope, self._behind(guard, condition, True))
                otherwise = self.formula(args[2], scope, self._behind(guard, condition, False))
                return make("|", junction("&", (holds, then)), junction("&", (make("!", holds), otherwise)))
            case "name" if node.text in scope:
                return self.formula(scope[node.text].node, scope[node.text].scope, guard)
            case "name" | "call" | "over":
                function = self.resolver.function(node, scope)
                if function is None:
                    return self._expanded(node, scope, guard)
                if function in ("all", "any"):
                    return self._junction("&" if function == "all" else "|", self._operands(node, scope), guard)
        self.resolver.term(node, scope)  # it says which operator is out of place
        self.resolver.fail("a temporal operator cannot stand inside a value", node)

    def _grouped(self, node: Node, scope: Scope) -> list[Node]:
        """The operands of a junction, with neighbours that have no temporal operator joined."""
        parts: list[Node] = []
        for is_temporal, group in itertools.groupby(node.args, lambda arg: self._term(arg, scope) is None):
            run = list(group)
            parts += run if is_temporal or len(run) == 1 else [Node(node.op, run[0].offset, run)]
        return parts

    def _operands(self, node: Node, scope: Scope) -> list[tuple[Node, Scope]]:
        operands = []
        for arg, inner in self.resolver.operands(node, scope):
            term = self._term(arg, inner)
            is_array = term is not None and term.kind == ARRAY
            operands.append((Node("call", arg.offset, (arg,), node.text) if is_array else arg, inner))
        return operands

    def _junction(self, op: str, operands: Sequence[tuple[Node, Scope]], guard: Term) -> Formula:
        parts = []
        for node, scope in operands:
            parts.append(self.formula(node, scope, guard))
            guard = self._behind(guard, self._term(node, scope), op == "&")
        formula = junction(op, parts)
        if operands:
            self.resolver.count_part(operands[0][0], 0, len(formula.args))
        return formula

    def _expanded(self, node: Node, scope: Scope, guard: Term) -> Formula:
        definition = self.resolver.definition(node)
        inner = {name: Local(self._term(arg, scope), arg, scope) for name, arg in zip(definition.parameters, node.args)}
        return self.formula(definition.body, inner, guard)

    def _bounded(self, node: Node, scope: Scope) -> Formula:
        bounds = [self.resolver.integer(arg, scope, "a number of steps") for arg in node.args[1:]]
        first, last = bounds[0], bounds[-1]
        if first < 0 or last > MAX_STEPS:
            hint = "; held(c, n) and within(c, n) count further" * (first >= 0)
            self.resolver.fail(f"a number of steps must be in 0..{MAX_STEPS}{hint}", node)
        if first > last:
            self.resolver.fail(f"the steps from {first} to {last} are none; the smaller number comes first", node)
        self.resolver.count_part(node, 0, last * (last <= MAX_HISTORY))  # it may be written out
        op = operator(node.text, first, None) if node.text else operator(node.op, first, last)
        self.places.setdefault(op, self.resolver.place_at(node.offset))
        operand = self.formula(node.args[0], scope)
        return applied(op, operand.args[0] if node.text else operand)
