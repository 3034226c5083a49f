"""Writes any LTL formula as a Boolean combination of leaves that have small deterministic automata.

The rules are those of the Delta-2 normal form (Esparza, Rubio and Sickert). Each one guesses which
eventualities recur for ever, checks the guess with `G F`, and is left with a safety property.
"""

import itertools
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import gradual
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.logic.formula import FALSE, GREATEST_FIXPOINTS, LEAST_FIXPOINTS, TRUE, Formula, conjuncts, subformulas
from bounded.logic.nnf import Normaliser, build, is_limit, replace
from bounded.runtime.effort import SLICE, spend

_SEPARATE_LEAVES = 16  # a few `F G` leaves stay apart, since other parts of the formula may share them


class Leaf(NamedTuple):
    """With `persistent`, the property `F G formula` of a safety formula. Otherwise: from some point on,
    what is left of the formula holds with the `recurring` eventualities weakened and all others false."""

    formula: Formula
    recurring: tuple[Formula, ...] = ()
    persistent: bool = False


def weaken(eventuality: Formula, *args: Formula) -> Formula:
    """The eventuality, over the given arguments, without the demand that it is ever fulfilled."""
    return TRUE if eventuality.op == "F" else build("W" if eventuality.op == "U" else "R", *args)


class NormalForm:
    """`condition` is a BDD with one variable for each leaf, which says that it holds."""

    def __init__(self, formula: Formula, manager: Manager) -> None:
        self.manager = manager
        self.leaves: dict[int, Leaf] = {}  # by variable
        self._positions: Numbering[Leaf] = Numbering()
        self._normalise = Normaliser()
        self._conditions: dict[Formula, Bdd] = {}
        self._persistences: dict[Formula, Bdd] = {}
        self.condition = self._condition(self._normalise(formula))

    def _negation(self, formula: Formula) -> Formula:
        return self._normalise(formula, False)

    def _leaf(self, leaf: Leaf) -> Bdd:
        if leaf.formula in (TRUE, FALSE):
            return self.manager.true if leaf.formula is TRUE else self.manager.false
        number = self.manager.number(("leaf", self._positions(leaf)))
        self.leaves[number] = leaf
        return self.manager.variable(number)

    def _condition(self, formula: Formula) -> Bdd:
        if formula not in self._conditions:
            self._conditions[formula] = self._decompose(formula)
        return self._conditions[formula]

    def _decompose(self, formula: Formula) -> Bdd:
        self.manager.charge(5)
        if not formula.has_least:
            return self._leaf(Leaf(_gathered(formula)))
        if not formula.has_greatest:
            return ~self._leaf(Leaf(_gathered(self._negation(formula))))
        if is_limit(formula):
            return self._persistence(formula)
        if op := _junction_of(formula):
            parts = _spread(formula, op)
            if op == "&" and len(lasting := list(filter(_is_lasting_fact, parts))) > _SEPARATE_LEAVES:
                joined = build("F", _gathered(build("&", *(part.args[0] for part in lasting))))
                parts = [joined, *itertools.filterfalse(_is_lasting_fact, parts)]
            safe = build(op, *(part for part in parts if not part.has_least))
            cosafe = build(op, *(part for part in parts if part.has_least and not part.has_greatest))
            mixed = [part for part in parts if part.has_least and part.has_greatest]
            conditions = [self._condition(part) for part in (safe, cosafe, *mixed)]
            return gradual.junction(self.manager, op == "&", conditions)
        if limit := next(filter(is_limit, reversed(subformulas(formula))), None):
            if_true, if_false = (self._condition(replace(formula, limit, value)) for value in (TRUE, FALSE))
            both = gradual.junction(self.manager, True, [self._persistence(limit), if_true])
            return gradual.junction(self.manager, False, [both, if_false])
        negation = self._negation(formula)
        if len(_may_recur(negation)) < len(_may_recur(formula)):
            return ~self._guess(negation)
        return self._guess(formula)

    def _guess(self, formula: Formula) -> Bdd:
        candidates = _may_recur(formula)
        for _ in range(2 ** len(candidates) >> 10):  # said beforehand, so that other techniques go first
            spend(SLICE)
        condition = self.manager.false
        for count in range(len(candidates) + 1):
            for recurring in itertools.combinations(candidates, count):
                self.manager.charge(10)
                guess = self.manager.all_of(map(self._recurrence, recurring))
                if guess.satisfiable():
                    condition |= guess & self._leaf(Leaf(formula, recurring))
        return condition

    def _recurrence(self, formula: Formula) -> Bdd:
        """The condition for `G F formula`."""
        return ~self._persistence(build("G", self._negation(formula)))

    def _persistence(self, formula: Formula) -> Bdd:
        """The condition for `F G formula`."""
        if formula not in self._persistences:
            self._persistences[formula] = self._decompose_persistence(formula)
        return self._persistences[formula]

    def _decompose_persistence(self, formula: Formula) -> Bdd:
        self.manager.charge(10 + formula.depth)
        op, args = formula.op, formula.args
        if op in ("X", "G", "R"):
            return self._persistence(args[-1])
        if op == "W":
            return self._persistence(build("|", *args))
        if op == "F":
            return self._recurrence(args[0])
        if op == "&" and formula.temporal:
            simple = [arg for arg in args if not arg.has_least and arg.op not in ("X", "G", "R", "W")]
            if len(simple) < len(args):
                rest = [arg for arg in args if arg not in simple]
                return self.manager.all_of([self._persistence(part) for part in (build("&", *simple), *rest)])
        if op == "|" and any(arg.op == "G" for arg in args):
            rest = [arg for arg in args if arg.op != "G"]
            lasting = [arg for arg in args if arg.op == "G"]
            return self.manager.any_of([self._persistence(part) for part in (build("|", *rest), *lasting)])
        if not formula.has_least:
            return self._leaf(Leaf(formula, persistent=True))
        eventuality = next(part for part in reversed(subformulas(formula)) if part.op in LEAST_FIXPOINTS)
        weakened = replace(formula, eventuality, weaken(eventuality, *eventuality.args))
        if_recurring = self._recurrence(eventuality) & self._persistence(weakened)
        return if_recurring | self._persistence(replace(formula, eventuality, FALSE))


def _junction_of(formula: Formula) -> str | None:
    """`&` or `|`, if the formula is such a combination once X, G and F are moved inwards."""
    if formula.op in ("X", "G", "F"):
        inner = _junction_of(formula.args[0])
        return inner if inner and inner in {"X": "&|", "G": "&", "F": "|"}[formula.op] else None
    return formula.op if formula.op in "&|" else None


def _spread(formula: Formula, op: str) -> list[Formula]:
    """The members of that combination. Safety and co-safety members stay whole."""
    if formula.op != op:
        return [build(formula.op, part) for part in _spread(formula.args[0], op)]
    spreads = (arg.has_least and arg.has_greatest and _junction_of(arg) == op for arg in formula.args)
    return list(
        dict.fromkeys(p for arg, more in zip(formula.args, spreads) for p in (_spread(arg, op) if more else [arg]))
    )


def _gathered(formula: Formula) -> Formula:
    """A conjunction with its invariants under one G, and so with one variable for them all."""
    invariants = [part.args[0] for part in conjuncts(formula) if part.op == "G"]
    return build("&", build("G", build("&", *invariants)), *(part for part in conjuncts(formula) if part.op != "G"))


def _is_lasting_fact(formula: Formula) -> bool:
    return formula.op == "F" and is_limit(formula) and not formula.args[0].args[0].temporal


def _may_recur(formula: Formula) -> list[Formula]:
    """The eventualities that stand under a greatest fixpoint, and so can be demanded again and again."""
    repeated = [
        part.args[0 if part.op == "W" else -1] for part in subformulas(formula) if part.op in GREATEST_FIXPOINTS
    ]
    return [part for part in subformulas(*repeated) if part.op in LEAST_FIXPOINTS]
