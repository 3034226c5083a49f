"""Reads a `.plant` file."""

from collections.abc import Mapping, Sequence

from bounded.base.components import components
from bounded.base.errors import InputError, Place, did_you_mean
from bounded.formats.plant.compilation import Compiler
from bounded.formats.plant.declarations import check_assignable, declare, start_values
from bounded.formats.plant.expressions import Node
from bounded.formats.plant.formulas import FormulaBuilder
from bounded.formats.plant.glossary import defined_terms, glossary_of, landmarks_in
from bounded.formats.plant.model_errors import check_hazards
from bounded.formats.plant.ordering import bit_order
from bounded.formats.plant.past_terms import PastTerms
from bounded.formats.plant.physics import Physics, Placed, build_dynamics, proposition_hazards
from bounded.formats.plant.resolution import Resolver, Scope, TemporalError, outside
from bounded.formats.plant.syntax import CONDITION_HEADS, FORMULA_HEADS, Syntax, parse_plant
from bounded.formats.plant.terms import ARRAY, Term, mentions
from bounded.formats.plant.tokens import PlantScanner
from bounded.formats.plant.wording import wording
from bounded.logic.formula import Formula, atoms, junction
from bounded.specs.model import Meaning, Model, Preference, Statement, Written
from bounded.specs.variables import (
    BOOLEAN,
    INTEGER,
    OUTPUT,
    STATE,
    Declaration,
    Value,
    Variable,
    Variables,
    spell_value,
)


def read_plant(
    text: str, source: str, params: Mapping[str, int] | None = None, logic: str | None = None, hard: Sequence[str] = ()
) -> Model:
    """`text` has been tidied. `params` replace constants, `logic` replaces the file's, and `hard` adds to it."""
    scanner = PlantScanner(text, source, hard)
    syntax = parse_plant(scanner)
    plant = _Resolved(scanner, syntax, params or {}, {})
    if past := plant.past.declarations(plant.terms):
        plant = _Resolved(scanner, syntax, params or {}, past)
    variables, physics, builder, statements = plant.variables, plant.physics, plant.builder, plant.statements
    preferred_terms = [term for _, term in plant.preferred]

    assigned = {variable: placed.term for variable, placed in physics.assignments.items()}
    order = bit_order(variables, plant.conditions, assigned)
    variables.arrange(order, max([1, *(term.primes for term in builder.evaluated)]))
    dynamics, hazards = build_dynamics(variables, physics)
    compiler = Compiler(variables)
    meanings = {name: Meaning(compiler.condition(term)[0], term.primes) for name, term in builder.atoms.terms.items()}
    preferences = tuple(Preference(text, compiler.condition(term)[0]) for text, term in plant.preferred)
    variables.note_past_terms({text: compiler.condition(term)[0] for text, term in plant.past.conditions.items()})
    check_hazards(dynamics, [*hazards, *proposition_hazards([*builder.evaluated, *preferred_terms], compiler)])

    formula = None
    if syntax.entries["formula"]:
        place = scanner.place_at(syntax.entries["formula"][0].offset)
        formula = Statement(junction("&", [statement.formula for statement in statements["formula"]]), place)
    parts = statements["assume"], statements["guarantee"], statements["hard"]
    constants = {item.name.text: plant.past.resolver.values[item.name.text] for item in syntax.constants}
    settled = _with_options(scanner.text, syntax, {name: constants[name].detail for name in params or ()}, logic)
    names = {term: text for text, term in plant.past.conditions.items()} | defined_terms(syntax, plant.past.resolver)
    return Model(
        dynamics,
        meanings,
        formula,
        *parts,
        logic or syntax.logic or "tolerant",
        source,
        Written(settled, ("plant",)),
        preferences=preferences,
        glossary=glossary_of(variables, plant.conditions, assigned, names, landmarks_in(syntax, plant.past.resolver)),
        places=builder.places,
        parameters={name: int(term.detail) for name, term in constants.items() if term.kind in (BOOLEAN, INTEGER)},
        warnings=tuple(
            warning for each in statements.values() for warning in _without_always(each, builder.atoms.terms)
        ),
    )


def _without_always(statements: Sequence[Statement], terms: Mapping[str, Term]) -> list[str]:
    """A forgotten G would leave every later step unguarded, in silence. Where lines of the same kind go on to speak
    of its variables, a line without one is taken for their start."""

    def variables_in(*formulas: Formula) -> set[Variable]:
        return {variable for name in atoms(*formulas) for variable, _ in mentions(terms[name])}

    ruled = variables_in(*(formula for formula, _ in statements if formula.temporal))
    places = dict.fromkeys(place for formula, place in statements if variables_in(formula) - ruled)
    return [
        f"{place}: warning: this speaks only of the first step; for every step, put G before it" for place in places
    ]


class _Resolved:
    """All lines of a plant as terms and formulas."""

    def __init__(
        self, scanner: PlantScanner, syntax: Syntax, params: Mapping[str, int], past: Mapping[int, Declaration]
    ) -> None:
        self.past = PastTerms(scanner.place_at, past)
        resolver = self.past.resolver
        self.variables = self.past.variables = declare(syntax, resolver, params, list(past.values()))
        starts = start_values(syntax, resolver, self.variables)
        assignments = _in_order_of_use(_assignments(syntax, resolver, self.variables))
        rules = [_conditions(head, syntax, resolver) for head in CONDITION_HEADS]
        self.builder = FormulaBuilder(resolver, self.variables)
        self.statements = {head: _statements(head, syntax, self.builder) for head in FORMULA_HEADS}
        _check_formula_heads(syntax, scanner)
        self.preferred = _preferences(syntax, resolver)
        self.physics = Physics(
            starts | {each.variable: each.start for each in self.past.remembered},
            {each.variable: each.next for each in self.past.remembered} | assignments,
            *rules,
        )
        self.conditions = [placed.term for entries in rules for placed in entries]
        self.conditions += [*self.builder.atoms.terms.values(), *(term for _, term in self.preferred)]
        self.terms = [*self.conditions, *self.builder.evaluated, *(placed.term for placed in assignments.values())]


def _with_options(text: str, syntax: Syntax, constants: Mapping[str, Value], logic: str | None) -> str:
    """The text that means the same without any options."""
    edits = {syntax.value_spans[name]: spell_value(value) for name, value in constants.items()}
    edits |= dict.fromkeys(syntax.logic_spans, logic) if logic else {}
    for (start, end), new in sorted(edits.items(), reverse=True):
        text = text[:start] + new + text[end:]
    return text.rstrip() + "\n" + (f"logic: {logic}\n" if logic and not syntax.logic else "")


def _check_formula_heads(syntax: Syntax, scanner: PlantScanner) -> None:
    places = {head: [scanner.place_at(entry.offset) for entry in syntax.entries[head]] for head in FORMULA_HEADS}
    if len(places["formula"]) > 1:
        raise InputError("'formula:' is given twice; for several parts write 'guarantee:' lines", places["formula"][1])
    if places["formula"]:
        for head in ("assume", "guarantee"):
            if places[head]:
                raise InputError(f"'{head}:' replaces 'formula:'; write that line as 'guarantee:'", places[head][0])
    elif not places["guarantee"]:
        if places["assume"]:
            raise InputError("something is assumed, but nothing is guaranteed", places["assume"][0])
        if not places["hard"]:
            raise InputError("there is no 'formula:' or 'guarantee:' line", Place(scanner.source))


def _statements(head: str, syntax: Syntax, builder: FormulaBuilder) -> tuple[Statement, ...]:
    return tuple(
        Statement(builder.formula(entry.body, scope), builder.resolver.place_at(entry.offset))
        for entry in syntax.entries[head]
        for scope in builder.resolver.unrolled(entry.loops, {})
    )


def _preferences(syntax: Syntax, resolver: Resolver) -> list[tuple[str, Term]]:
    """Each with its text."""
    preferred = []
    for entry in syntax.entries["prefer"]:
        for scope in resolver.unrolled(entry.loops, {}):
            try:
                term = resolver.condition(entry.body, scope)
            except TemporalError as error:
                cause = "'prefer:' takes a condition on one step, without temporal operators"
                raise InputError(cause, error.place) from None
            _check_mentions("prefer", Placed(term, resolver.place_at(entry.offset)))
            preferred.append((wording(entry.body, scope, resolver), term))
    return preferred


def _conditions(head: str, syntax: Syntax, resolver: Resolver) -> list[Placed]:
    conditions = [
        Placed(resolver.condition(entry.body, scope), resolver.place_at(entry.offset))
        for entry in syntax.entries[head]
        for scope in resolver.unrolled(entry.loops, {})
    ]
    for condition in conditions:
        _check_mentions(head, condition)
    return conditions


def _check_mentions(head: str, placed: Placed) -> None:
    most_primes = 1 if head in ("next", "environment") else 0
    for variable, primes in mentions(placed.term):
        written = variable.name + "'" * primes
        if primes > most_primes:
            reach = "looks only one step ahead" if most_primes else "takes no primes"
            raise InputError(f"'{head}:' {reach}, but this uses {written}", placed.place)
        if variable.role == OUTPUT and (primes or head == "initial"):
            raise InputError(f"'{head}:' cannot use {written}, since that output is not chosen yet", placed.place)


def _assignments(syntax: Syntax, resolver: Resolver, variables: Variables) -> dict[Variable, Placed]:
    assignments: dict[Variable, Placed] = {}
    for target, entry in syntax.assignments:
        for scope in resolver.unrolled(entry.loops, {}):
            variable = _target(target, scope, resolver, variables)
            if variable in assignments:
                line = assignments[variable].place.line
                resolver.fail(f"'{variable.name}' already has a next value, on line {line}", target)
            term = resolver.term(entry.body, scope)
            check_assignable(variable, term, entry.body, resolver)
            assignments[variable] = Placed(term, resolver.place_at(entry.offset))
            if variable.is_kept and term.primes:
                cause = f"the controller keeps '{variable.name}' itself and cannot look ahead, so this takes no primes"
                resolver.fail(cause, target)
            _check_mentions("next", assignments[variable])
    return assignments


def _target(node: Node, scope: Scope, resolver: Resolver, variables: Variables) -> Variable:
    node = node.args[0] if node.op == "'" else node
    base = node.args[0] if node.op == "index" else node
    if base.op != "name":
        resolver.fail("expected a state variable, or an element of one, before ':='", node)
    if base.text not in resolver.names and base.text not in scope:
        states = [item.name for item in variables.declarations if item.role == STATE]
        resolver.fail(f"unknown state variable '{base.text}'{did_you_mean(base.text, states)}", base)
    term = resolver.term(node, scope)
    if term.kind == ARRAY:
        resolver.fail(f"'{base.text}' is an array; write '{base.text}[i] := ... for i in ...'", node)
    if node.op == "index" and term.op == "select":
        resolver.integer(node.args[-1], scope, "the index before ':='")
        raise InputError(outside(int(term.args[0].detail), term), term.detail.place)
    if term.op != "variable" or term.detail[0].role != STATE or term.primes:
        resolver.fail(f"only a state variable has a next value, and '{base.text}' is none", node)
    variable: Variable = term.detail[0]
    return variable


def _in_order_of_use(assignments: dict[Variable, Placed]) -> dict[Variable, Placed]:
    reads = {
        target: [variable for variable, primes in mentions(placed.term) if primes and variable in assignments]
        for target, placed in assignments.items()
    }
    component = components(reads, reads.__getitem__)
    for target, others in reads.items():
        for other in others:
            if component[other] == component[target]:
                through = "" if other == target else f", through {other.name}'"
                cause = f"the next value of '{target.name}' depends on itself{through}; that is a cycle"
                raise InputError(cause, assignments[target].place)
    return {target: assignments[target] for target in sorted(assignments, key=component.__getitem__)}
