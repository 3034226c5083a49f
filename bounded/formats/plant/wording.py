"""The text of a proposition: as it was written, with the constants and the variables of loops filled in."""

from typing import NamedTuple

from bounded.base.errors import InputError
from bounded.formats.plant.expressions import (
    COMPARISON,
    IMPLICATION,
    LOOSEST,
    POSTFIX,
    PREFIX,
    SIGN,
    STRENGTH,
    SUM,
    Node,
)
from bounded.formats.plant.resolution import Local, Resolver, Scope
from bounded.formats.plant.terms import Term
from bounded.formats.plant.tokens import BUILT_IN
from bounded.logic.past import PAST_FUNCTIONS
from bounded.specs.variables import spell, spell_value

_CALCULATIONS = ("+", "*", "/", "%", "sign", "index", "call")


class _Text(NamedTuple):
    text: str
    strength: int = POSTFIX
    is_constant: bool = False

    def within(self, least: int) -> str:
        return self.text if self.strength >= least else f"({self.text})"


def wording(node: Node, scope: Scope, resolver: Resolver) -> str:
    return _Writer(resolver).write(node, scope).text


def _literal(term: Term) -> _Text:
    text = spell_value(term.detail)
    return _Text(text, SIGN if text.startswith("-") else POSTFIX, True)


class _Writer:
    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver
        self._depth = 0

    def write(self, node: Node, scope: Scope) -> _Text:
        self._depth += 1
        self.resolver.count_part(node, self._depth)
        text = self._write(node, scope)
        self._depth -= 1
        return text

    def _write(self, node: Node, scope: Scope) -> _Text:
        if node.op in ("number", "true", "false"):
            return _literal(self.resolver.term(node, scope))
        if node.op == "name":
            return self._name(node, scope)
        if node.op == "over":
            return self._over(node, scope)
        parts = [self.write(arg.args[0] if arg.op == "minus" else arg, scope) for arg in node.args]
        is_defined = node.op == "call" and node.text in self.resolver.definitions
        is_calculation = node.op in _CALCULATIONS and not is_defined and node.text.lower() not in PAST_FUNCTIONS
        is_constant = is_calculation and all(part.is_constant for part in parts)
        if is_constant and (term := self._value(node, scope)):
            return _literal(term)
        return _layout(node, parts, is_defined)._replace(is_constant=is_constant)

    def _value(self, node: Node, scope: Scope) -> Term | None:
        try:
            term = self.resolver.term(node, scope)
        except InputError:  # the body of a loop without turns has never been checked
            return None
        return term if term.is_constant else None

    def _name(self, node: Node, scope: Scope) -> _Text:
        if local := scope.get(node.text):
            if local.term and local.term.is_constant and not local.term.primes:
                return _literal(local.term)
            return _Text(spell(node.text)) if local.node.op == "loop" else self.write(local.node, local.scope)
        if node.text not in self.resolver.constants:
            return _Text(spell(node.text))
        term = self.resolver.values[node.text]
        return _literal(term) if term.is_constant else _Text(spell(node.text), is_constant=True)

    def _over(self, node: Node, scope: Scope) -> _Text:
        loops = ""
        for loop in node.args[1:]:
            loops += f" for {spell(loop.text)} in {self.write(loop.args[0], scope).text}"
            scope = {**scope, loop.text: Local(None, loop, scope)}
        return _Text(f"{node.text.lower()}({self.write(node.args[0], scope).text}{loops})")


def _layout(node: Node, parts: list[_Text], is_defined: bool) -> _Text:
    listed = ", ".join(part.text for part in parts)
    match node.op:
        case "call":
            name = node.text.lower() if not is_defined and node.text.lower() in BUILT_IN else spell(node.text)
            return _Text(f"{name}({listed})")
        case "set":
            return _Text(f"{{{listed}}}")
        case "list":
            return _Text(f"[{listed}]")
        case "..":
            return _Text(f"{parts[0].within(SUM)}..{parts[1].within(SUM)}")
        case "index":
            return _Text(f"{parts[0].within(POSTFIX)}[{parts[1].text}]")
        case "'":
            return _Text(f"{parts[0].within(POSTFIX)}'")
        case "sign":
            return _Text(f"-{parts[0].within(POSTFIX)}", SIGN)
        case "!":
            return _Text(f"!{parts[0].within(POSTFIX)}", PREFIX)
        case "X" | "F" | "G":
            return _Text(f"{node.op} {parts[0].within(PREFIX)}", PREFIX)
        case "if":
            return _Text(f"if {parts[0].text} then {parts[1].text} else {parts[2].text}", LOOSEST)
    strength = STRENGTH[node.op]
    text = parts[0].within(strength + 1 if strength in (IMPLICATION, COMPARISON) else strength)
    for arg, part in zip(node.args[1:], parts[1:]):
        text += f" {'-' if arg.op == 'minus' else node.op} {part.within(strength + 1)}"
    return _Text(text, strength)
