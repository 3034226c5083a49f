"""Turns expressions into terms: looks up names, checks types, and writes out loops and definitions."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, NoReturn

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.base.limits import MAX_NESTING
from bounded.formats.plant.expressions import COMPARISONS, TEMPORAL, Node
from bounded.formats.plant.limits import MAX_INTEGER_BITS, MAX_PARTS, MAX_PRIMES, MAX_TURNS
from bounded.formats.plant.syntax import Definition, Name
from bounded.formats.plant.terms import ARRAY, Site, Term, Terms, subterms
from bounded.formats.plant.tokens import BUILT_IN, FUNCTIONS
from bounded.logic import past
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, Type

A_KIND = {BOOLEAN: "a Boolean", INTEGER: "an integer", ENUMERATION: "a value of an enumeration", ARRAY: "an array"}


class TemporalError(InputError):
    """A temporal operator where a value is needed."""


class Local(NamedTuple):
    """What a parameter or a loop's variable stands for, and how that was written. A formula has no term."""

    term: Term | None
    node: Node
    scope: "Scope"


Scope = Mapping[str, Local]


class Resolver:
    def __init__(self, place_at: Callable[[int], Place], past_term: Callable[[str, Node, Scope], Term]) -> None:
        self.place_at, self._past_term = place_at, past_term
        self.terms = Terms()
        self.names: dict[str, Name] = {}  # all that are declared anywhere
        self.constants: set[str] = set()
        self.values: dict[str, Term] = {}  # of the constants, variables and labels that are ready
        self.definitions: dict[str, Definition] = {}
        self.calls: dict[tuple[str, tuple[Term, ...]], Term] = {}
        self._depth = self._parts = self._turns = 0

    def fail(self, cause: str, where: Node | Name) -> NoReturn:
        raise InputError(cause, self.place_at(where.offset))

    def count_part(self, node: Node, depth: int, parts: int = 1) -> None:
        spend(10 * parts)
        self._parts += parts
        if self._parts > MAX_PARTS or self.terms.size > 2 * MAX_PARTS:
            self.fail(f"with its loops and definitions written out, the plant has more than {MAX_PARTS:,} parts", node)
        if depth > 3 * MAX_NESTING:
            self.fail(
                f"with its definitions written out, this is nested more than {3 * MAX_NESTING:,} levels deep", node
            )

    def term(self, node: Node, scope: Scope) -> Term:
        self._depth += 1
        try:
            self.count_part(node, self._depth)
            term = self._term(node, scope)
        finally:
            self._depth -= 1
        if term.is_constant and term.kind == INTEGER and term.detail.bit_length() > MAX_INTEGER_BITS:
            self.fail(f"this number has more than {MAX_INTEGER_BITS} bits", node)
        return term

    def condition(self, node: Node, scope: Scope) -> Term:
        return self.as_condition(self.term(node, scope), node)

    def number(self, node: Node, scope: Scope) -> Term:
        return self._as_number(self.term(node, scope), node)

    def as_condition(self, term: Term, node: Node) -> Term:
        if term.kind != BOOLEAN:
            hint = "; use 'all' or 'any', or an index" if term.kind == ARRAY else "; compare it with something"
            self.fail(f"expected a condition, but {_subject(node)} is {A_KIND[term.kind]}{hint}", node)
        return term

    def _as_number(self, term: Term, node: Node) -> Term:
        if term.kind not in (BOOLEAN, INTEGER):
            hint = "" if term.kind == ARRAY else ", which has only '=', '!=' and 'in'"
            self.fail(f"expected a number, but {_subject(node)} is {A_KIND[term.kind]}{hint}", node)
        return term

    def fixed(self, term: Term, node: Node, what: str) -> Term:
        """The term, which must be a constant or a table of constants."""
        parts = list(subterms([term]))
        for part in parts:
            if part.op == "variable":
                self.fail(f"{what} must be constant, but depends on '{part.detail[0].name}'", node)
        for part in parts:
            if part.op in ("/", "%"):
                raise InputError("the divisor is zero", part.detail.place)
            if part.op == "select":
                raise InputError(outside(int(part.args[0].detail), part), part.detail.place)
        return term

    def integer(self, node: Node, scope: Scope, what: str) -> int:
        return int(self.fixed(self.number(node, scope), node, what).detail)

    def _term(self, node: Node, scope: Scope) -> Term:
        op, args, terms = node.op, node.args, self.terms
        match op:
            case "number":
                return terms.constant(int(node.text))
            case "true" | "false":
                return terms.constant(op == "true")
            case "name":
                return self._named(node, scope)
            case "call" | "over":
                return self._call(node, scope)
            case "list":
                return self._table(node, scope)
            case "index":
                return self._indexed(self.term(args[0], scope), self.number(args[1], scope), node)
            case "'":
                term = terms.prime(self.term(args[0], scope))
                if term.primes > MAX_PRIMES:
                    self.fail(f"more than {MAX_PRIMES} primes are nested here", node)
                return term
            case "if":
                condition = self.condition(args[0], scope)
                branches = [self.term(arg, scope) for arg in args[1:]]
                if branches[0].kind == ARRAY:
                    self.fail("'if' cannot choose between arrays; choose between their elements", node)
                self._check_alike(branches, args[1:])
                return terms.choice(condition, *branches)
            case "&" | "|":
                return terms.junction(op, [self.condition(arg, scope) for arg in args])
            case "->":
                return terms.implies(self.condition(args[0], scope), self.condition(args[1], scope))
            case "!" | "xor":
                return terms.apply(op, *[self.condition(arg, scope) for arg in args])
            case "<->":
                return terms.apply("!", terms.apply("xor", *[self.condition(arg, scope) for arg in args]))
            case "in":
                return self._membership(node, scope)
            case "=" | "!=":
                left, right = self.term(args[0], scope), self.term(args[1], scope)
                self.check_comparable(left, args[0], right, args[1])
                return terms.compare(op, left, right)
            case _ if op in COMPARISONS:
                return terms.compare(op, self.number(args[0], scope), self.number(args[1], scope))
            case _ if op in TEMPORAL:
                cause = f"'{op}' is a temporal operator, so it can stand only in a formula, and not inside a value"
                raise TemporalError(cause, self.place_at(node.offset))
        site = Site(self.place_at(node.offset)) if op in ("*", "/", "%") else None
        return terms.apply("sign" if op == "minus" else op, *[self.number(arg, scope) for arg in args], site=site)

    def _named(self, node: Node, scope: Scope) -> Term:
        name = node.text
        if name in scope:
            if (term := scope[name].term) is None:
                raise TemporalError(f"'{name}' stands for a formula, which has no value", self.place_at(node.offset))
            return term
        if name in self.definitions:
            return self._call(node, scope)
        if name in self.constants and (name not in self.values or node.offset < self.names[name].offset):
            line = self.place_at(self.names[name].offset).line
            self.fail(f"the constant '{name}' is used before its definition on line {line} is complete", node)
        if name in self.values:
            return self.values[name]
        if name in self.names:
            self.fail(f"only constants can stand here, and '{name}' is a variable", node)
        hint = past.glued_hint(name, self.names, in_plant=True) or did_you_mean(name, [*scope, *self.names])
        self.fail(f"unknown name '{name}'{hint}", node)

    def function(self, node: Node, scope: Scope) -> str | None:
        """The built-in function that a node calls, if it is not a definition."""
        if node.text in self.definitions and node.text not in scope:
            if node.op == "over":
                self.fail(f"a loop can stand in all, any, sum, min and max, but not in '{node.text}'", node)
            return None
        if node.text.lower() in FUNCTIONS:
            return node.text.lower()
        is_past = node.text.lower() in past.PAST_FUNCTIONS
        if node.text in scope or node.text in self.names:
            hint = f"; this name hides the past term {node.text}(...), so choose another to use that" * is_past
            self.fail(f"'{node.text}' takes no arguments; an index stands in square brackets{hint}", node)
        if is_past:
            return node.text.lower()
        if node.text in past.PREFIX or node.text in past.INFIX:
            self.fail(past.unsupported(node.text, in_plant=True), node)
        self.fail(f"unknown function '{node.text}'{did_you_mean(node.text, [*self.definitions, *BUILT_IN])}", node)

    def definition(self, node: Node) -> Definition:
        definition = self.definitions[node.text]
        if (wanted := len(definition.parameters)) != len(node.args):
            self.fail(f"'{node.text}' takes {wanted} argument{'' if wanted == 1 else 's'}, not {len(node.args)}", node)
        return definition

    def _call(self, node: Node, scope: Scope) -> Term:
        if function := self.function(node, scope):
            return self._built_in(function, node, scope)
        definition = self.definition(node)
        arguments = tuple([self.term(arg, scope) for arg in node.args])
        key = (node.text, arguments)
        if key not in self.calls:
            bound = zip(definition.parameters, arguments, node.args)
            self.calls[key] = self.term(definition.body, {name: Local(term, arg, scope) for name, term, arg in bound})
        return self.calls[key]

    def operands(self, node: Node, scope: Scope) -> list[tuple[Node, Scope]]:
        """Those of a built-in function, with its loops written out."""
        if node.op == "over":
            return [(node.args[0], inner) for inner in self.unrolled(node.args[1:], scope)]
        return [(arg, scope) for arg in node.args]

    def _built_in(self, function: str, node: Node, scope: Scope) -> Term:
        if function in past.PAST_FUNCTIONS:
            return self._past_term(function, node, scope)
        if function == "abs":
            if node.op == "over" or len(node.args) != 1:
                self.fail("'abs' takes one argument", node)
            return self.terms.apply("abs", self.number(node.args[0], scope))
        check = self.as_condition if function in ("all", "any") else self._as_number

        def combined(parts: Sequence[Term]) -> Term:
            self.count_part(node, 0, len(parts))
            if function in ("all", "any"):
                return self.terms.junction("&" if function == "all" else "|", parts)
            if function != "sum" and not parts:
                self.fail(f"'{function}' needs at least one value", node)
            return self.terms.apply("+" if function == "sum" else function, *parts)

        def flattened(term: Term, written: Node) -> list[Term]:
            if term.kind != ARRAY:
                return [check(term, written)]
            if term.op == "array":
                self.count_part(node, 0, len(term.args))
                return [part for element in term.args for part in flattened(element, written)]
            return [self._for_each_row(term, lambda row: combined(flattened(row, written)))]

        operands = self.operands(node, scope)
        return combined([part for arg, inner in operands for part in flattened(self.term(arg, inner), arg)])

    def _for_each_row(self, array: Term, work: Callable[[Term], Term]) -> Term:
        """A row that a variable picks from a table is a choice among all the rows."""
        if array.op == "array":
            return work(array)
        rows = [self._for_each_row(row, work) for row in array.args[1:]]
        return self.terms.select(array.args[0], rows, array.detail)

    def _indexed(self, array: Term, index: Term, node: Node) -> Term:
        base = node.args[0]
        if array.kind != ARRAY:
            self.fail(f"{_subject(base)} is {A_KIND[array.kind]}, so it takes no index", node)
        while base.op in ("index", "'"):
            base = base.args[0]
        site = Site(self.place_at(node.offset), base.text)

        def element(row: Term) -> Term:
            self.count_part(node, 0, 1 if index.is_constant else len(row.args))
            return self.terms.select(index, row.args, site, row.detail)

        return self._for_each_row(array, element)

    def _table(self, node: Node, scope: Scope) -> Term:
        elements = [self.term(arg, scope) for arg in node.args]
        self._check_alike(elements, node.args)
        if len({_cell_type(element) for element in elements}) > 1:
            self.fail("the rows of a table must all hold the same kind of value", node)
        return self.terms.array(elements, Type.of_range(0, 0))

    def _check_alike(self, terms: Sequence[Term], nodes: Sequence[Node]) -> None:
        for term, node in zip(terms, nodes):
            if term.kind != terms[0].kind and {term.kind, terms[0].kind} != {BOOLEAN, INTEGER}:
                self.fail(f"expected {A_KIND[terms[0].kind]}, but {_subject(node)} is {A_KIND[term.kind]}", node)

    def check_comparable(self, left: Term, left_node: Node, right: Term, right_node: Node) -> None:
        for term, node in ((left, left_node), (right, right_node)):
            if term.kind == ARRAY:
                self.fail(f"{_subject(node)} is an array, so it needs an index", node)
        self._check_alike((left, right), (left_node, right_node))
        if left.kind != ENUMERATION or set(left.labels) & set(right.labels):
            return
        if not (_names_its_type(left, left_node) and _names_its_type(right, right_node)):
            return
        if left.is_constant:
            left, right, right_node = right, left, left_node
        if not right.is_constant:
            self.fail(f"{Type.of_labels(left.labels)} and {Type.of_labels(right.labels)} share no value", right_node)
        if not left.is_constant:
            hint = did_you_mean(right.detail, left.labels)
            self.fail(f"'{right.detail}' is not one of {Type.of_labels(left.labels)}{hint}", right_node)

    def _membership(self, node: Node, scope: Scope) -> Term:
        terms, (member, domain) = self.terms, node.args
        if domain.op == "..":
            value, low, high = (self.number(arg, scope) for arg in (member, *domain.args))
            return terms.junction("&", (terms.compare(">=", value, low), terms.compare("<=", value, high)))
        value = self.term(member, scope)

        def among(options: Sequence[Term], nodes: Sequence[Node]) -> Term:
            self.count_part(node, 0, len(options))
            for option, written in zip(options, nodes):
                self.check_comparable(value, member, option, written)
            return terms.junction("|", [terms.compare("=", value, option) for option in options])

        if domain.op == "set":
            return among([self.term(arg, scope) for arg in domain.args], domain.args)
        return self._for_each_row(self._array(domain, scope), lambda row: among(row.args, [domain] * len(row.args)))

    def _array(self, node: Node, scope: Scope) -> Term:
        term = self.term(node, scope)
        if term.kind != ARRAY:
            self.fail("expected a range such as 0..3, a set such as {1, 5}, or an array", node)
        return term

    def unrolled(self, loops: Sequence[Node], scope: Scope) -> list[Scope]:
        """A scope for each turn of the nested loops."""
        scopes = [scope]
        for loop in loops:
            scopes = [{**outer, loop.text: local} for outer in scopes for local in self._turns_of(loop, outer)]
        return scopes

    def _turns_of(self, loop: Node, scope: Scope) -> list[Local]:
        domain = loop.args[0]
        if domain.op == "..":
            low, high = (self.integer(end, scope, "the range of a loop") for end in domain.args)
            self._count_turns(max(high - low + 1, 0), loop)
            return [Local(self.terms.constant(value), loop, scope) for value in range(low, high + 1)]
        if domain.op == "set":
            self._count_turns(len(domain.args), loop)
            members = {self.term(arg, scope): arg for arg in domain.args}
            return [Local(term, arg, scope) for term, arg in members.items()]
        array = self._array(domain, scope)
        if array.op != "array":
            self.fixed(array, domain, "the range of a loop")
        self._count_turns(len(array.args), loop)
        return [
            Local(term, Node("index", domain.offset, (domain, Node("number", domain.offset, text=str(index)))), scope)
            for index, term in enumerate(array.args)
        ]

    def _count_turns(self, count: int, loop: Node) -> None:
        self._turns += count
        if self._turns > MAX_TURNS:
            self.fail(f"the plant's loops have more than {MAX_TURNS:,} turns in all", loop)
        spend(3 * count)


def outside(index: int, select: Term) -> str:
    length, name = len(select.args) - 1, select.detail.array
    extent = f"whose indices are 0..{length - 1}" if length else "which is empty"
    return f"the index {index} is outside {repr(name) if name else 'its array'}, {extent}"


def _subject(node: Node) -> str:
    return f"'{node.text}'" if node.op in ("name", "number") else "this"


def _names_its_type(term: Term, node: Node) -> bool:
    """Whether this is a variable or a label as written. Folding may have taken labels from any other term."""
    if term.is_constant:
        return node.op == "name" and node.text == term.detail
    is_variable = all(part.op == "variable" for part in (term.args[1:] if term.op == "select" else [term]))
    return is_variable and node.op in ("name", "index", "'")


def _cell_type(term: Term) -> tuple[int, bool]:
    """How many indices lead to a cell, and whether that holds a label."""
    dimensions = 0
    while term.kind == ARRAY:
        dimensions += term.op == "array"
        term = term.args[-1] if term.args else term.detail
    return dimensions, term.kind == ENUMERATION
