"""Collects what a model says of one step, so that rules can be put in its own words."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from bounded.base.errors import InputError
from bounded.formats.plant.expressions import COMPARISONS, Node
from bounded.formats.plant.resolution import Resolver
from bounded.formats.plant.syntax import Syntax
from bounded.formats.plant.terms import Term, subterms
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression, Glossary
from bounded.specs.variables import BOOLEAN, ENUMERATION, INTEGER, Variable, Variables, spell, spell_value

_MOST_PARTS = 500  # of an expression, written out
_HIGHEST = 80  # levels, which can be pickled under the usual limit on recursion
_MOST_TERMS = 150
_OF_ARRAYS = {"|": "any", "&": "all", "+": "sum", "min": "min", "max": "max"}
_WIDEST = 1 << 62  # so that C has a type for every value on the way


class _UnfitError(Exception):
    """The term looks ahead, may have no value, or is too large to be read."""


def glossary_of(
    variables: Variables,
    stated: Sequence[Term],
    assigned: Mapping[Variable, Term],
    names: Mapping[Term, str] | None = None,
    landmarks: Mapping[str, Mapping[int, Expression]] | None = None,
) -> Glossary:
    """`stated` has the conditions of the model, and `names` the texts of its definitions and past terms."""
    names, landmarks = names or {}, landmarks or {}
    translator = _Translator(variables, names, landmarks)
    parts = list(subterms([*names, *stated, *assigned.values()]))
    comparisons = [part for part in parts if part.op in ("=", "<")]
    compared = [arg for part in comparisons for arg in part.args]
    found: dict[Expression, None] = {}
    for term in (*names, *stated, *compared, *comparisons):
        if len(found) < _MOST_TERMS and (expression := translator.attempt(term)) and expression.variables():
            found[expression] = None
    updates = {each: translator.attempt(term, each) for each, term in assigned.items() if each.is_kept}
    return Glossary(tuple(found), landmarks, {each: update for each, update in updates.items() if update})


def defined_terms(syntax: Syntax, resolver: Resolver) -> dict[Term, str]:
    """The definitions, with the constants and variables that they are called with. Call it when all lines are
    resolved: one that no line uses is resolved only here, and may be wrong."""
    for name, parameters, _ in syntax.definitions:
        if not parameters:
            with contextlib.suppress(InputError):
                resolver.term(Node("name", name.offset, text=name.text), {})
    names: dict[Term, str] = {}
    for (called, arguments), term in resolver.calls.items():
        if term.args and all(each.op in ("constant", "variable") and not each.primes for each in arguments):
            texts = [spell_value(each.detail) if each.is_constant else each.detail[0].name for each in arguments]
            names.setdefault(term, spell(called) + f"({', '.join(texts)})" * bool(texts))
    return names


def landmarks_in(syntax: Syntax, resolver: Resolver) -> dict[str, dict[int, Expression]]:
    """The constants that bound a variable, or that it is compared with. Any other is equal to it only by chance."""
    pairs = [(item.name.text, end) for item in syntax.declared for end in item.bounds or ()]
    entries = [*(entry for each in syntax.entries.values() for entry in each), *(e for _, e in syntax.assignments)]
    nodes = [*(entry.body for entry in entries), *(each.body for each in syntax.definitions)]
    for node in nodes:
        nodes += node.args
        if node.op in COMPARISONS:
            for one, other in (node.args, node.args[::-1]):
                while one.op in ("index", "'"):
                    one = one.args[0]
                pairs += [(one.text, other)] * (one.op == "name")
    found: dict[str, dict[int, Expression]] = {}
    for name, node in pairs:
        with contextlib.suppress(_UnfitError):
            value = _calculation(node, resolver)
            if any(part.detail for part in value.parts()):
                known = found.setdefault(name, {}).setdefault(value.low, value)
                found[name][value.low] = min(known, value, key=lambda each: len(each.args))
    return found


def _calculation(node: Node, resolver: Resolver) -> Expression:
    if node.op == "number":
        return _bounded(ex.number(int(node.text)))
    if node.op == "name" and node.text in resolver.constants and resolver.values[node.text].kind == INTEGER:
        return _bounded(ex.number(resolver.values[node.text].detail, node.text))
    if node.op not in ("+", "*", "/") or len(node.args) > 2 or node.height > 2:
        raise _UnfitError
    op, (left, right) = node.op, node.args
    op, right = ("-", right.args[0]) if right.op == "minus" else (op, right)
    return _arithmetic(op, _calculation(left, resolver), _calculation(right, resolver))


def _bounded(expression: Expression) -> Expression:
    if max(-expression.low, expression.high) >= _WIDEST:
        raise _UnfitError
    return expression


def _arithmetic(op: str, left: Expression, right: Expression) -> Expression:
    if op == "%" and left.low < 0 < right.low == right.high:
        left = _bounded(ex.plus(left, -(left.low // right.low) * right.low))
    if op in ("/", "%") and (left.low < 0 or right.low < 1):
        raise _UnfitError
    return _bounded(ex.apply(op, left, right))


class _Translator:
    def __init__(
        self, variables: Variables, names: Mapping[Term, str], landmarks: Mapping[str, Mapping[int, Expression]]
    ) -> None:
        self._variables, self._known, self._names, self._landmarks = variables, set(variables), names, landmarks
        self._sizes: dict[Term, tuple[int, int]] = {}  # and heights

    def attempt(self, term: Term, target: Variable | None = None) -> Expression | None:
        """As a value for the target, if there is one."""
        for part in subterms([term], self._sizes):
            size = 1 + sum(self._sizes[arg][0] for arg in part.args)
            size <<= (
                min(max(len(part.args) - 1, 1), 16) if part.op in ("min", "max", "abs") else 0
            )  # C repeats operands
            height = max((self._sizes[arg][1] for arg in part.args), default=0)
            height += 1 if part.op in ("&", "|") else len(part.args)  # sums and tables are nested
            self._sizes[part] = min(size, _MOST_PARTS + 1), height
        if term.primes or self._sizes[term][0] > _MOST_PARTS or self._sizes[term][1] > _HIGHEST:
            return None
        try:
            if term.kind == ENUMERATION:
                return self._of(term, target or self._enumerated(term))
            return self._number(term, target) if target and target.type.kind == INTEGER else self._of(term, target)
        except _UnfitError:
            return None

    def _enumerated(self, *terms: Term) -> Variable:
        for part in subterms(terms):
            if part.op == "variable" and set(part.labels) >= {label for term in terms for label in term.labels}:
                variable: Variable = part.detail[0]
                return variable
        raise _UnfitError

    def _number(self, term: Term, like: Variable | None = None) -> Expression:
        if term.is_constant:
            named = self._landmarks.get(like.declared, {}) if like else {}
            return named.get(term.detail) or _bounded(ex.number(int(term.detail)))
        return ex.apply("count", self._of(term)) if term.kind == BOOLEAN else self._of(term, like)

    def _of(self, term: Term, like: Variable | None = None) -> Expression:
        """`like` is the variable that its value is compared with, or given to."""
        body = self._unnamed(term, like)
        if term in self._names:
            return ex.named(self._names[term], body)
        if term.op in _OF_ARRAYS and term.args and all(arg.op == "variable" for arg in term.args):
            operands = tuple(arg.detail[0] for arg in term.args)
            if len(operands) > 1 and operands == self._variables.elements.get(operands[0].declared):
                return ex.named(f"{_OF_ARRAYS[term.op]}({operands[0].stem})", body)
        return body

    def _unnamed(self, term: Term, like: Variable | None) -> Expression:
        op, args = term.op, term.args
        if term.kind == ENUMERATION and op in ("constant", "variable"):
            labels = like.type.labels if like else ()
            if term.detail not in labels if term.is_constant else term.labels != labels:
                raise _UnfitError
            if like and term.is_constant:
                return ex.constant_like(ex.value_of(like), labels.index(term.detail))
        alike = self._number if term.kind == INTEGER else self._of
        match op:
            case "constant":
                return ex.truth(term.detail) if term.kind == BOOLEAN else self._number(term, like)
            case "variable" if term.detail[0] in self._known:
                return _bounded(ex.value_of(term.detail[0]))
            case "!":
                return ex.negation(self._of(args[0]))
            case "&" | "|":
                return ex.junction(op, list(map(self._of, args)))
            case "xor":
                return ex.apply("!=", *map(self._of, args))
            case "=" | "<":
                return self._comparison(op, *args)
            case "if":
                return ex.apply("if", self._of(args[0]), alike(args[1], like), alike(args[2], like))
            case "select":
                return self._selection(self._number(args[0]), args[1:], lambda option: alike(option, like))
            case "+":
                return self._sum(args)
            case "sign":
                return _arithmetic("-", ex.number(0), self._number(args[0]))
            case "abs":
                return ex.apply("abs", self._number(args[0]))
            case "min" | "max":
                return functools.reduce(functools.partial(ex.apply, op), (self._number(arg, like) for arg in args))
            case "*" | "/" | "%" if args[0].is_constant or args[1].is_constant:
                return _arithmetic(op, *map(self._number, args))
        raise _UnfitError

    def _comparison(self, op: str, left: Term, right: Term) -> Expression:
        if left.is_constant:
            op, left, right = op.replace("<", ">"), right, left
        if left.kind == ENUMERATION:
            like = self._enumerated(left, right)
            return ex.apply(op, self._of(left, like), self._of(right, like))
        if op == "=" and left.kind == right.kind == BOOLEAN:
            return ex.apply(op, self._of(left), self._of(right))
        return ex.apply(op, self._number(left), self._number(right, left.detail[0] if left.op == "variable" else None))

    def _sum(self, terms: Iterable[Term]) -> Expression:
        def signed() -> Iterator[tuple[str, Expression]]:
            for term in terms:
                if term.is_constant and term.detail < 0:
                    yield "-", _bounded(ex.number(-term.detail))
                else:
                    yield ("-", self._number(term.args[0])) if term.op == "sign" else ("+", self._number(term))

        (op, first), *rest = signed()
        total = first if op == "+" else _arithmetic(op, ex.number(0), first)
        for op, part in rest:
            total = _arithmetic(op, total, part)
        return total

    def _selection(
        self, index: Expression, options: Sequence[Term], translated: Callable[[Term], Expression]
    ) -> Expression:
        if index.low < 0 or index.high >= len(options):
            raise _UnfitError
        values = list(map(translated, options))
        if all(value.op == "variable" for value in values):
            array = self._variables.elements[values[0].detail.declared]
            if array[0].index == 0 and array == tuple(value.detail for value in values):
                return ex.element(array, index)
        if index.args:  # it would be written out for each option
            raise _UnfitError
        chosen = values[index.high]
        for at in reversed(range(index.low, index.high)):
            if values[at] != values[index.high]:
                chosen = ex.apply("if", ex.apply("=", index, ex.number(at)), values[at], chosen)
        return chosen
