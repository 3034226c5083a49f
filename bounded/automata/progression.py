"""Deterministic co-Büchi automata for the leaves of the normal form, by formula progression.

What is left of a formula after a prefix is a Boolean function of its temporal parts, kept as a BDD so
that equal states are recognised. Beside it runs a safety property that implies it. When that fails, the
automaton emits a mark and takes a fresh one: the leaf holds if that happens only finitely often.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from bounded.automata.alphabet import Alphabet
from bounded.automata.normal_form import Leaf, weaken
from bounded.base.numbering import Numbering
from bounded.bdd import gradual
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import FALSE, LEAST_FIXPOINTS, Formula, subformulas
from bounded.logic.nnf import build, rewriter
from bounded.runtime.effort import spend

HOLDS, FAILS = 0, 1  # the two final states of every leaf


class Progression:
    """Variables of their own stand for propositions and temporal parts, one step ahead."""

    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet, self.manager = alphabet, alphabet.manager
        self._parts: Numbering[Formula] = Numbering()
        self._states: dict[Formula, Bdd] = {}
        self._declared: set[tuple[Formula, bool]] = set()
        self._unfolded: dict[Formula, Bdd] = {}
        self._guards: dict[Formula, Bdd] = {}
        self._successors: dict[Bdd, list[tuple[Bdd, Bdd]]] = {}
        self._step: Callable[[Bdd], Bdd] | None = None

    def index(self, part: Formula) -> int:
        if part not in self._parts.numbers:
            self._step = None
        return self.manager.number(("part", self._parts(part)))

    def state(self, formula: Formula) -> Bdd:
        if formula not in self._states:
            if formula.op in ("&", "true", "|", "false"):
                parts = [self.state(arg) for arg in formula.args]
                state = gradual.junction(self.manager, formula.op in ("&", "true"), parts)
            elif formula.op == "!":
                state = ~self.state(formula.args[0])
            else:
                state = self.manager.variable(self.index(formula))
                for arg in formula.args:  # related parts get neighbouring variables
                    if arg.temporal or formula.op == "X":
                        self._declare(arg, formula.op == "X")
            self._states[formula] = state
        return self._states[formula]

    def _declare(self, formula: Formula, with_atoms: bool) -> None:
        if formula.op not in ("&", "|", "!"):
            self.state(formula)
        elif (formula, with_atoms) not in self._declared:
            self._declared.add((formula, with_atoms))
            for arg in formula.args:
                if arg.temporal or with_atoms:
                    self._declare(arg, with_atoms)

    def _unfold(self, formula: Formula) -> Bdd:
        """The formula as a function of the current letter and of what must hold afterwards."""
        if not formula.temporal:
            return self._alphabet.guard(formula, self._guards)
        if formula not in self._unfolded:
            spend(5)
            op = formula.op
            if op == "X":
                result = self.state(formula.args[0])
            else:
                parts = [self._unfold(arg) for arg in formula.args]
                if op in "&|":
                    result = gradual.junction(self.manager, op == "&", parts)
                elif op in "FG":
                    result = parts[0] | self.state(formula) if op == "F" else parts[0] & self.state(formula)
                elif op in "UW":
                    result = parts[1] | (parts[0] & self.state(formula))
                else:
                    result = parts[1] & (parts[0] | self.state(formula))
            self._unfolded[formula] = result
        return self._unfolded[formula]

    def successors(self, state: Bdd) -> list[tuple[Bdd, Bdd]]:
        """Each state that can follow, with the letters that lead there."""
        if state not in self._successors:
            if self._step is None:
                unfolded = {self.index(part): self._unfold(part) for part in self._parts}
                self._step = gradual.substitution(self.manager, unfolded)
            self._successors[state] = [(guard, part) for part, guard in self._by_letter(self._step(state), {}).items()]
        return self._successors[state]

    def _by_letter(self, function: Bdd, known: dict[Bdd, dict[Bdd, Bdd]]) -> dict[Bdd, Bdd]:
        """What is left of a diagram once the letter is known, each with the letters that leave it."""
        if function not in known:
            top, level = bdd.branches(function), function.node_level()
            if top is None or level is None or level > self.manager.lowest_level(self._alphabet.width):
                known[function] = {function: self.manager.true}
                return known[function]
            test, false = self.manager.variable(top[0]), self.manager.false
            low, high = self._by_letter(top[1], known), self._by_letter(top[2], known)
            spend(6 + 3 * (len(low) + len(high)))
            if top[0] < self._alphabet.width:
                known[function] = {rest: test.ite(high.get(rest, false), low.get(rest, false)) for rest in low | high}
            else:  # only in an order that has a part above a letter
                pairs = (
                    (test.ite(high_rest, low_rest), low[low_rest] & high[high_rest])
                    for low_rest in low
                    for high_rest in high
                )
                known[function] = {rest: guard for rest, guard in pairs if guard.satisfiable()}
        return known[function]


class LeafStep(NamedTuple):
    targets: list[tuple[Bdd, int]]
    marked: Bdd  # the letters on which a mark is emitted


class LeafAutomaton:
    def __init__(self, leaf: Leaf, progression: Progression) -> None:
        self.persistent = leaf.persistent
        self._progression, self.manager = progression, progression.manager
        self._states = Numbering([(self.manager.true, self.manager.true), (self.manager.false, self.manager.false)])
        self._steps: dict[int, LeafStep] = {}
        self._defaults: dict[int, bool | None] = {HOLDS: True, FAILS: False}
        if leaf.persistent:
            self._always = progression.state(build("G", leaf.formula))
            self.start = self._states((self._always, self._always))
            return
        formula = progression.state(leaf.formula)
        parts = [part for part in subformulas(leaf.formula) if part.temporal and part.op not in "&|"]
        safety = _safety_rule(leaf.recurring)
        self._safety = self._replacing((part, safety(part)) for part in parts if part.has_least)
        self._without_least = self._replacing((part, FALSE) for part in parts if part.has_least)
        self._without_greatest = self._replacing((part, FALSE) for part in parts if part.has_greatest)
        self.start = self._enter(formula, self.manager.false)

    def _replacing(self, pairs: Iterable[tuple[Formula, Formula]]) -> Callable[[Bdd], Bdd]:
        progression = self._progression
        return self.manager.substitution({progression.index(old): progression.state(new) for old, new in pairs})

    def default(self, state: int) -> bool | None:
        """The verdict on a run that never reaches a final state; None if the marks decide."""
        return self._defaults.get(state)

    def _enter(self, rest: Bdd, safety: Bdd) -> int:
        if not safety.satisfiable():
            safety = self._safety(rest)
        if self.manager.true in (rest, safety):
            return HOLDS
        if not rest.satisfiable():
            return FAILS
        for verdict, without in ((True, self._without_least), (False, self._without_greatest)):
            if without(rest) == rest:
                state = self._states((rest, self.manager.false))
                self._defaults[state] = verdict
                return state
        return self._states((rest, safety))

    def step(self, state: int) -> LeafStep:
        if state not in self._steps:
            rest, safety = self._states[state]
            targets: dict[int, Bdd] = {}
            marked = self.manager.false
            for guard, safer in self._progression.successors(safety):
                if not safer.satisfiable():
                    marked = guard
                if self.persistent:
                    bdd.add_to(targets, self.start if not safer.satisfiable() else self._states((rest, safer)), guard)
                    continue
                for more, later in self._progression.successors(rest):
                    spend(2)
                    if (both := (guard & more)).satisfiable():
                        bdd.add_to(targets, self._enter(later, safer), both)
            self.manager.charge(1)
            self._steps[state] = LeafStep([(guard, target) for target, guard in targets.items()], marked)
        return self._steps[state]


def _safety_rule(recurring: tuple[Formula, ...]) -> Callable[[Formula], Formula]:
    def rule(part: Formula, rewrite: Callable[[Formula], Formula]) -> Formula | None:
        if part.op not in LEAST_FIXPOINTS:
            return None
        return weaken(part, *[rewrite(arg) for arg in part.args]) if part in recurring else FALSE

    return rewriter(rule)
