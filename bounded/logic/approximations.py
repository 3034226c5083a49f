"""Formulas that are simpler than a given one, and either imply it or follow from it.

All take negation normal form, which is monotone: a stronger part gives a stronger whole, and a weaker one a weaker.
"""

import functools
from collections.abc import Collection
from typing import NamedTuple

from bounded.logic.formula import (
    FALSE,
    GREATEST_FIXPOINTS,
    LEAST_FIXPOINTS,
    TRUE,
    Formula,
    atom,
    atoms,
    conjuncts,
    make,
    replace_atoms,
    subformulas,
    width_of,
)
from bounded.logic.nnf import Normaliser, build, rewriter
from bounded.logic.parts import is_bounded

_HOLE = atom("")  # no signal has this name


def prompt(formula: Formula, steps: int) -> Formula:
    """Stronger: each eventuality that can be demanded again and again must come within so many steps."""

    def hurry(part: Formula, _: object) -> Formula | None:
        if part.op not in LEAST_FIXPOINTS:
            return None
        *left, right = map(hurried, part.args)
        meanwhile = TRUE if not left else left[0] if part.op == "U" else right
        result = goal = build("&", *left, right) if part.op == "M" else right
        for _step in range(steps):
            result = build("|", goal, build("&", meanwhile, build("X", result)))
        return result

    hurried = rewriter(hurry)
    return rewriter(lambda part, _: hurried(part) if part.op in GREATEST_FIXPOINTS else None)(formula)


def shallow(formula: Formula, depth: int) -> Formula:
    """Weaker: what stands under more than so many fixpoints, and has one itself, is true."""

    @functools.cache
    def cut(part: Formula, room: int) -> Formula:
        if is_bounded(part):
            return part
        room -= part.op in LEAST_FIXPOINTS + GREATEST_FIXPOINTS
        return TRUE if room < 0 else build(part.op, *(cut(arg, room) for arg in part.args))

    return cut(formula, depth)


def with_abstract_inputs(formula: Formula, inputs: Collection[str]) -> Formula:
    """Harder to win, though not stronger: a nested member of the Boolean combination that speaks of inputs alone gives
    way to `F x`, `G x`, `G F x` or `F G x`, where x is one of its inputs that nothing else mentions.

    Its shape shows that it has a deterministic automaton with that acceptance. So the system can run that, and take its
    marks for x. The verdict needs no such automaton, though a machine does."""
    normalise = Normaliser()
    for member in _members(formula):
        if width_of(member) > 2 and set(atoms(member)) <= set(inputs) and (shape := _acceptance_of(member)):
            stand_in = functools.reduce(lambda inner, op: make(op, inner), reversed(shape), _HOLE)
            rest = _with_members(formula, {member: stand_in, normalise(member, False): normalise(stand_in, False)})
            others = set(atoms(rest))
            if own := next((name for name in atoms(member) if name not in others), None):
                formula = replace_atoms(rest, {_HOLE.name: atom(own)})
    return formula


def _members(formula: Formula) -> list[Formula]:
    found, todo = {formula: None}, [formula]
    for part in todo:
        if part.op in "&|":
            todo += (arg for arg in part.args if arg not in found)
            found.update(dict.fromkeys(part.args))
    return [part for part in found if part.op not in "&|" and not is_bounded(part)]


def _with_members(formula: Formula, new: dict[Formula, Formula]) -> Formula:
    return rewriter(lambda part, _: None if part.op in "&|" else new.get(part, part))(formula)


def _acceptance_of(formula: Formula) -> str | None:
    if not (formula.has_least and formula.has_greatest):
        return "F" if formula.has_least else "G"
    parts = subformulas(formula)
    if not any(part.op in LEAST_FIXPOINTS and part.has_greatest for part in parts):
        return "GF"
    return None if any(part.op in GREATEST_FIXPOINTS and part.has_least for part in parts) else "FG"


class Spine:
    """A Boolean combination as `c & (d | (c' & ...))`, always going on with the largest member. For an implication,
    the *duties* c are its guarantees, and the *excuses* d are its assumptions, negated."""

    def __init__(self, combination: Formula) -> None:
        self._levels: list[tuple[str, list[Formula]]] = []
        rest: Formula | None = combination
        while rest and rest.op in "&|" and not is_bounded(rest):
            inner = [arg for arg in rest.args if arg.op in "&|" and not is_bounded(arg)]
            largest = max(inner, key=lambda arg: len(subformulas(arg)), default=None)
            self._levels.append((rest.op, [arg for arg in rest.args if arg is not largest]))
            rest = largest
        self._end = [rest] if rest else []

    def members(self, op: str) -> list[Formula]:
        """The duties for `&`, and the excuses for `|`."""
        return list(dict.fromkeys(member for own, members in self._levels if own == op for member in members))

    def keeping(self, op: str, kept: Collection[Formula]) -> Formula:
        """With fewer duties it is weaker, and with fewer excuses stronger."""
        rest = self._end
        for own, members in reversed(self._levels):
            rest = [build(own, *(member for member in members if own != op or member in kept), *rest)]
        return rest[0]


class Reduced(NamedTuple):
    """A game with the same winner, who sets each of his signals in `fixed` to the formula given there."""

    formula: Formula
    fixed: dict[str, Formula]


def with_fewer_signals(formula: Formula, outputs: Collection[str]) -> Reduced:
    """A signal that only helps the formula, or only harms it, is best held constant by its owner, whatever the other
    player does. An output that must always equal another one, or its negation, is replaced by that."""
    fixed: dict[str, Formula] = {}
    normalise = Normaliser()
    while more := of_one_polarity(formula, outputs) or _equivalent(formula, outputs):
        fixed = {name: replace_atoms(value, more) for name, value in fixed.items()} | more
        formula = normalise(replace_atoms(formula, more))
    return Reduced(formula, fixed)


def of_one_polarity(formula: Formula, outputs: Collection[str]) -> dict[str, Formula]:
    """The constant that helps the formula for such an output, and the one that harms it for any other signal."""
    parts = subformulas(formula)
    negative = {part.args[0].name for part in parts if part.op == "!"}
    plain = (arg for part in parts if part.op != "!" for arg in part.args)
    positive = {part.name for part in (formula, *plain) if part.op == "atom"}
    pure = (name for name in atoms(formula) if (name in positive) != (name in negative))
    return {name: TRUE if (name in positive) == (name in outputs) else FALSE for name in pure}


def _equivalent(formula: Formula, outputs: Collection[str]) -> dict[str, Formula]:
    """By conjuncts `G (a <-> b)`, as two clauses or as two cubes. No replacement is replaced itself."""
    clauses: dict[frozenset[Formula], None] = {}
    for invariant in (part for whole in conjuncts(formula) if whole.op == "G" for part in conjuncts(whole.args[0])):
        if invariant.op == "|" and len(invariant.args) == 2:
            first, second = map(conjuncts, invariant.args)
            clauses.update((frozenset([one, other]), None) for one in first[:2] for other in second[:2])
    found: dict[str, Formula] = {}
    used: set[str] = set()
    for clause in clauses:
        if len(clause) == 2 and all(map(_is_literal, clause)) and frozenset(map(_negated, clause)) in clauses:
            one, other = sorted(clause, key=atoms)
            (name,), (partner,) = atoms(one), atoms(other)
            if name != partner and {name, partner} <= set(outputs) and name not in used and partner not in found:
                found[name] = _negated(other) if one.op == "atom" else other
                used |= {name, partner}
    return found


def _is_literal(formula: Formula) -> bool:
    return formula.op in ("atom", "!")


def _negated(literal: Formula) -> Formula:
    return literal.args[0] if literal.op == "!" else make("!", literal)
