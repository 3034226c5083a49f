"""Finds the shapes in a bounded formula that a counter can detect, however many steps they span.

The formula describes an *occurrence*, such as a missed deadline, and is cut into alternatives. A *timer* is one that
has a trigger at its first step, a condition over `steps` steps, and a close at the last of them:

- A *stretch* needs the condition at every step. Of the triggers since it last failed, the oldest completes first, so
  its age is enough. Younger ones can only be ignored if there is no close, or if there can be none.
- A *window* needs it at some step. The youngest trigger's window reaches furthest, so its age is enough.

Either way the counter has an event on just the words with an occurrence, and infinitely many on just those with
infinitely many. An *exact* timer has one for each occurrence, at its last step. For the others, that would take the
whole history of the trigger.

Certificates rest on what is found here, so a change needs a new `LAYOUT` in `product/layout.py`.
"""

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bounded.logic.formula import TRUE, Formula
from bounded.logic.nnf import Normaliser, build

SHORTEST = 5  # steps; a history of fewer is no dearer than a counter


class Timer(NamedTuple):
    """Each of its formulas may look a few steps ahead."""

    trigger: Formula
    condition: Formula
    close: Formula
    steps: int
    is_stretch: bool
    is_exact: bool = False
    is_sliding: bool = False  # each step of the stretch is a trigger too


Delayed = tuple[Formula, int]  # a formula, so many steps ahead
Alternatives = tuple[Timer | Formula, ...]


class _Run(NamedTuple):
    """Operands of a junction that are the same formula at each step from `first` to `last`."""

    operand: Formula
    first: int
    last: int
    others: list[Delayed]


class TimerFinder:
    """Takes negation normal form. `is_possible` says whether some word satisfies a bounded formula."""

    def __init__(self, normalise: Normaliser, is_possible: Callable[[Formula], bool]) -> None:
        self._normalise, self._is_possible = normalise, is_possible
        self._stripped = functools.cache(self._strip)
        self._reach = functools.cache(self._look_ahead)
        self.alternatives = functools.cache(self._alternatives)

    def _alternatives(self, occurrence: Formula) -> Alternatives:
        """Their disjunction is the formula. Those that no counter serves stay formulas."""
        found = self._of_conjunction([(occurrence, 0)])
        return tuple(dict.fromkeys(found)) if _has_timer(found) else (occurrence,)

    def _of_conjunction(self, conjuncts: list[Delayed]) -> list[Timer | Formula]:
        conjuncts = self._operands("&", conjuncts)
        found: list[Timer | Formula] = []
        long = [(core, at) for core, at in conjuncts if core.op == "|" and self._reach(core) >= SHORTEST - 1]
        if run := _run_among("&", conjuncts):
            found += filter(None, [self._stretch(run)])
        elif len(long) == 1:
            found += self._of_choice([each for each in conjuncts if each != long[0]], self._operands("|", long))
        return found if _has_timer(found) else [_joined("&", conjuncts)]

    def _of_choice(self, conjuncts: list[Delayed], options: list[Delayed]) -> list[Timer | Formula]:
        """What comes after a window counts only if the window has passed in vain, which makes a stretch of a pulse."""
        found: list[Timer | Formula] = []
        in_vain: list[Delayed] = []
        if run := _run_among("|", options):
            trigger, steps = _joined("&", conjuncts), run.last - run.first + 1
            if max(self._reach(trigger), run.first + self._reach(run.operand)) >= steps - 1:
                return []
            found.append(Timer(trigger, _later(run.operand, run.first), TRUE, steps, is_stretch=False))
            options = run.others
            in_vain = [(self._normalise(run.operand, False), at) for at in range(run.first, run.last + 1)]
        for option in options:
            is_late = run is not None and option[1] >= run.last
            found += self._of_conjunction([*conjuncts, option, *in_vain * is_late])
        return found

    def _stretch(self, run: _Run) -> Timer | None:
        span, condition = run.last - run.first, _later(run.operand, run.first)
        trigger = _joined("&", ((core, at) for core, at in run.others if at < span))
        close = _joined("&", ((core, at - span) for core, at in run.others if at >= span))
        if max(map(self._reach, (trigger, condition, close))) >= span:
            return None  # a delay line
        is_sliding = self._implies(condition, trigger)
        is_exact = is_sliding or not self._is_possible(build("&", condition, build("X", trigger)))
        if not (is_exact or self._implies(condition, close)):
            return None
        return Timer(trigger, condition, close, span + 1, True, is_exact, is_sliding)

    def _implies(self, premise: Formula, conclusion: Formula) -> bool:
        return not self._is_possible(build("&", premise, self._normalise(conclusion, False)))

    def _operands(self, op: str, parts: Iterable[Delayed]) -> list[Delayed]:
        """Of the junction of the parts, with `X` moved through it."""
        found: dict[Delayed, None] = {}
        for part, at in parts:
            core, wait = self._stripped(part)
            inner = self._operands(op, ((arg, at + wait) for arg in core.args)) if core.op == op else None
            found.update(dict.fromkeys(inner or [(core, at + wait)]))
        return list(found)

    def _strip(self, formula: Formula) -> Delayed:
        if formula.op != "X":
            return formula, 0
        core, wait = self._stripped(formula.args[0])
        return core, wait + 1

    def _look_ahead(self, formula: Formula) -> int:
        return max(map(self._reach, formula.args), default=0) + (formula.op == "X")


def _has_timer(alternatives: Iterable[Timer | Formula]) -> bool:
    return any(isinstance(each, Timer) for each in alternatives)


def _run_among(op: str, operands: list[Delayed]) -> _Run | None:
    """The longest, cut to the steps that it shares with those that are nearly as long."""
    starts: dict[Delayed, int] = {}  # of the run that ends there
    for core, at in sorted(operands, key=lambda operand: operand[1]):
        starts[core, at] = starts.pop((core, at - 1), at)
    runs = [(core, first, last) for (core, last), first in starts.items()]
    _, start, end = max(runs, key=lambda run: run[2] - run[1])
    alike = [run for run in runs if run[1] < start + SHORTEST - 1 and run[2] > end - SHORTEST + 1]
    alike = [run for run in alike if run[2] - run[1] + 1 >= SHORTEST]
    first, last = max((run[1] for run in alike), default=0), min((run[2] for run in alike), default=0)
    if last - first + 1 < SHORTEST:
        return None
    cores = dict.fromkeys(core for core, _, _ in alike)
    others = [(core, at) for core, at in operands if not (core in cores and first <= at <= last)]
    return _Run(build(op, *cores), first, last, others)


def _later(formula: Formula, steps: int) -> Formula:
    for _ in range(steps):
        formula = build("X", formula)
    return formula


def _joined(op: str, parts: Iterable[Delayed]) -> Formula:
    return build(op, *(_later(core, at) for core, at in parts))
