"""Gives a plant's names their meaning: labels, constants, definitions and variables."""

from collections.abc import Iterator, Mapping, Sequence

from bounded.base.components import components
from bounded.base.errors import InputError, Place, did_you_mean
from bounded.formats.plant.expressions import Node
from bounded.formats.plant.limits import MAX_ARRAY, MAX_BITS, MAX_INTEGER_BITS, MAX_RANGE
from bounded.formats.plant.resolution import A_KIND, Resolver
from bounded.formats.plant.syntax import Declared, Definition, Syntax
from bounded.formats.plant.terms import ARRAY, Term
from bounded.formats.plant.tokens import BUILT_IN
from bounded.specs.variables import BOOLEAN, INTEGER, Declaration, Type, Value, Variable, Variables, spell_value


def declare(syntax: Syntax, resolver: Resolver, params: Mapping[str, int], past: Sequence[Declaration]) -> Variables:
    """`past` are the variables of the past terms."""
    _note_names(syntax, resolver)
    _check_definitions(syntax, resolver)
    for name in params:
        if name not in resolver.constants:
            cause = f"the plant has no constant '{name}'{did_you_mean(name, sorted(resolver.constants))}"
            raise InputError(cause, Place(resolver.place_at(0).source))
    for constant in syntax.constants:
        resolver.values[constant.name.text] = _constant(constant, resolver, params)
    declarations, bits = [], 0
    for declared in syntax.declared:
        declaration = _declaration(declared, resolver)
        declarations.append(declaration)
        bits += len(declaration.indices) * max(declaration.type.width, 1)
        if bits > MAX_BITS:
            resolver.fail(f"the variables have more than {MAX_BITS:,} bits in all", declared.name)
    variables = Variables([*declarations, *past], resolver.definitions)
    for declaration in declarations:
        elements = [resolver.terms.variable(variable) for variable in variables.elements[declaration.name]]
        is_scalar = declaration.length is None
        resolver.values[declaration.name] = (
            elements[0] if is_scalar else resolver.terms.array(elements, declaration.type)
        )
    return variables


def _note_names(syntax: Syntax, resolver: Resolver) -> None:
    named = [(item.name, "a constant") for item in syntax.constants]
    named += [(item.name, "a definition") for item in syntax.definitions]
    named += [(item.name, "a variable") for item in syntax.declared]
    labels = [label for item in syntax.declared for label in item.labels]
    a_label = "a value of an enumeration"
    what_is: dict[str, str] = {}
    for name, what in sorted([*named, *((label, a_label) for label in labels)], key=lambda item: item[0].offset):
        if name.text in what_is and not what == what_is[name.text] == a_label:
            line = resolver.place_at(resolver.names[name.text].offset).line
            resolver.fail(f"'{name.text}' is already {what_is[name.text]}, on line {line}", name)
        what_is[name.text] = what
        resolver.names.setdefault(name.text, name)
    resolver.values.update((label.text, resolver.terms.constant(label.text)) for label in labels)
    resolver.constants.update(item.name.text for item in syntax.constants)
    resolver.definitions.update((item.name.text, item) for item in syntax.definitions)


def _free_names(node: Node, bound: frozenset[str]) -> Iterator[Node]:
    todo = [(node, bound)]
    while todo:
        node, bound = todo.pop()
        if node.op in ("name", "call", "over") and node.text not in bound:
            yield node
        if node.op != "over":
            todo.extend((arg, bound) for arg in reversed(node.args))
            continue
        for loop in node.args[1:]:
            todo.append((loop.args[0], bound))
            bound |= {loop.text}
        todo.append((node.args[0], bound))


def _check_definitions(syntax: Syntax, resolver: Resolver) -> None:
    """Unknown names and recursion are refused even in a definition that is never used."""
    uses: dict[str, list[Node]] = {}
    for name, parameters, body in syntax.definitions:
        uses[name.text] = []
        for node in _free_names(body, frozenset(parameters)):
            if node.text in resolver.definitions:
                uses[name.text].append(node)
            elif node.text not in resolver.names and (node.op == "name" or node.text.lower() not in BUILT_IN):
                hint = did_you_mean(node.text, [*parameters, *resolver.names, *(BUILT_IN if node.args else ())])
                resolver.fail(f"unknown name '{node.text}'{hint}", node)
    component = components(uses, lambda name: [node.text for node in uses[name]])
    for user, nodes in uses.items():
        for node in nodes:
            if component[node.text] == component[user]:
                through = "" if node.text == user else f", through '{node.text}'"
                resolver.fail(f"the definition of '{user}' uses itself{through}; there is no recursion", node)


def _constant(constant: Definition, resolver: Resolver, params: Mapping[str, int]) -> Term:
    name, term = constant.name, resolver.term(constant.body, {})
    if name.text not in params:
        return resolver.fixed(term, constant.body, f"'{name.text}'")
    value = params[name.text]
    if not isinstance(value, int) or value.bit_length() > MAX_INTEGER_BITS:
        resolver.fail(f"the value for '{name.text}' must be an integer of at most {MAX_INTEGER_BITS} bits", name)
    if term.kind == BOOLEAN and value in (0, 1):
        return resolver.terms.constant(bool(value))
    if term.kind != INTEGER:
        resolver.fail(f"'{name.text}' is {A_KIND[term.kind]}, so it cannot be set to {value}", name)
    return resolver.terms.constant(int(value))


def _declaration(declared: Declared, resolver: Resolver) -> Declaration:
    name, length, type_ = declared.name.text, None, Type()
    if declared.length:
        length = resolver.integer(declared.length, {}, "the length of an array")
        if not 0 <= length <= MAX_ARRAY:
            resolver.fail(f"an array has 0 to {MAX_ARRAY:,} elements, but '{name}' has {length:,}", declared.length)
    if len(declared.labels) > MAX_ARRAY:
        resolver.fail(f"an enumeration has at most {MAX_ARRAY:,} values", declared.name)
    if declared.labels:
        type_ = Type.of_labels([label.text for label in declared.labels])
    elif declared.bounds:
        type_ = Type.of_range(*(resolver.integer(end, {}, "the end of a range") for end in declared.bounds))
        if type_.size < 1:
            resolver.fail(f"the range {type_} of '{name}' is empty", declared.name)
        if type_.size > MAX_RANGE:
            resolver.fail(f"the range {type_} of '{name}' has more than {MAX_RANGE:,} values", declared.name)
    return Declaration(name, declared.role, type_, length, declared.origin)


def start_values(syntax: Syntax, resolver: Resolver, variables: Variables) -> dict[Variable, Value]:
    starts: dict[Variable, Value] = {}
    for declared in syntax.declared:
        if (node := declared.start) is None:
            continue
        name, elements = declared.name.text, variables.elements[declared.name.text]
        term = resolver.fixed(resolver.term(node, {}), node, "a start value")
        values = term.args if term.kind == ARRAY and declared.length else (term,) * len(elements)
        if len(values) != len(elements):
            resolver.fail(f"'{name}' has {len(elements)} elements, but {len(values)} start values", node)
        for variable, value in zip(elements, values):
            check_assignable(variable, value, node, resolver)
            starts[variable] = int(value.detail) if variable.type.kind == INTEGER else value.detail
            if starts[variable] not in variable.type:
                cause = f"the start value {spell_value(value.detail)} of '{variable.name}' is outside {variable.type}"
                resolver.fail(cause, node)
    return starts


def check_assignable(variable: Variable, term: Term, node: Node, resolver: Resolver) -> None:
    kind = variable.type.kind
    if term.kind != kind and (kind, term.kind) != (INTEGER, BOOLEAN):
        resolver.fail(f"'{variable.name}' needs {A_KIND[kind]}, but this is {A_KIND[term.kind]}", node)
    target = Node("name", node.offset, text=variable.declared)
    resolver.check_comparable(resolver.terms.variable(variable), target, term, node)
