"""The plain tableau of an LTL formula: a generalised Büchi automaton that is easy to believe.

A state is a set of obligations. An edge may postpone an eventuality, and then carries its promise.
A run is accepting if no promise is on all but finitely many of its edges. Sets are bit masks.
"""

import functools
import operator
from collections.abc import Callable

from bounded.automata.alphabet import Alphabet
from bounded.base.components import components
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import TRUE, Formula, conjuncts
from bounded.logic.nnf import Normaliser, build, is_limit, rewriter
from bounded.runtime.effort import spend

Options = dict[tuple[int, int], Bdd]  # (next obligations, promises) -> letters


class Tableau:
    def __init__(self, formula: Formula, alphabet: Alphabet) -> None:
        self._alphabet, self.manager = alphabet, alphabet.manager
        self._parts: Numbering[Formula] = Numbering()
        self._guards: dict[Formula, Bdd] = {}
        self._of_formula: dict[Formula, Options] = {}
        self._of_state: dict[int, Options] = {}
        self.start = self._set_of(rewriter(_join_limits)(Normaliser()(formula)))

    def options(self, state: int) -> Options:
        if state not in self._of_state:
            options = {(0, 0): self.manager.true}
            for number in range(state.bit_length()):
                if state >> number & 1:
                    options = _both(options, self._unfold(self._parts[number]))
            self._of_state[state] = options
        return self._of_state[state]

    def lasting_promises(self, start: int) -> tuple[dict[int, int], dict[int, int]]:
        """The component of each reachable state; and for each component in which a run can be accepting,
        the promises that its edges make."""
        component = components([start], lambda state: (later for later, _ in self.options(state)))
        inner: dict[int, list[int]] = {}
        for state, number in component.items():
            for later, promises in self.options(state):
                if component[later] == number:
                    inner.setdefault(number, []).append(promises)
        fair = (number for number, promises in inner.items() if not functools.reduce(operator.and_, promises))
        return component, {number: functools.reduce(operator.or_, inner[number]) for number in fair}

    def _set_of(self, formula: Formula) -> int:
        return sum(1 << self._parts(part) for part in conjuncts(formula) if part is not TRUE)

    def _unfold(self, formula: Formula) -> Options:
        if formula not in self._of_formula:
            self._of_formula[formula] = self._unfold_once(formula)
        return self._of_formula[formula]

    def _unfold_once(self, formula: Formula) -> Options:
        if not formula.temporal:
            guard = self._alphabet.guard(formula, self._guards)
            return {} if not guard.satisfiable() else {(0, 0): guard}
        op, first = formula.op, formula.args[0]
        if op == "X":
            return {(self._set_of(first), 0): self.manager.true}
        if op in "&|":
            options = self._unfold(first)
            for arg in formula.args[1:]:
                options = (_both if op == "&" else _either)(options, self._unfold(arg))
            return options
        itself = self._set_of(formula)
        again = {(itself, itself if op in "FUM" else 0): self.manager.true}
        if op == "G" and first.op == "F":  # the next `G F f` already demands the postponed `F f`
            return _both(again, _either(self._unfold(first.args[0]), {(0, itself): self.manager.true}))
        left, right = self._unfold(first), self._unfold(formula.args[-1])
        if op in "FG":
            return _either(left, again) if op == "F" else _both(left, again)
        return _either(right, _both(left, again)) if op in "UW" else _both(right, _either(left, again))


def _join_limits(formula: Formula, rewrite: Callable[[Formula], Formula]) -> Formula | None:
    """`F G f & F G g` is `F G (f & g)`, which needs one guess where the two need two; dually for `G F` and `|`."""
    outer, inner = ("F", "G") if formula.op == "&" else ("G", "F")
    limits = [arg for arg in formula.args if formula.op in "&|" and arg.op == outer and is_limit(arg)]
    if len(limits) < 2:
        return None
    joined = build(outer, build(inner, rewrite(build(formula.op, *(limit.args[0].args[0] for limit in limits)))))
    return build(formula.op, joined, *[rewrite(arg) for arg in formula.args if arg not in limits])


def _both(first: Options, second: Options) -> Options:
    options: Options = {}
    for (later, promises), guard in first.items():
        spend(2 * len(second))
        for (more_later, more_promises), more_guard in second.items():
            if (both := (guard & more_guard)).satisfiable():
                bdd.add_to(options, (later | more_later, promises | more_promises), both)
    return options


def _either(first: Options, second: Options) -> Options:
    """The union, where an option gives way to one that asks strictly less."""
    options = dict(first)
    for key, guard in second.items():
        bdd.add_to(options, key, guard)
    spend(len(options) ** 2 / 4)
    kept: Options = {}
    for (later, promises), guard in options.items():
        for (fewer, lighter), other in options.items():
            if (fewer, lighter) != (later, promises) and not fewer & ~later and not lighter & ~promises:
                guard &= ~other
        if guard.satisfiable():
            kept[later, promises] = guard
    return kept
