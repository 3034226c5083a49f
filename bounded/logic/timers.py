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
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from bounded.logic.bounds import JUNCTIONS, operator
from bounded.logic.formula import TRUE, Formula
from bounded.logic.nnf import Normaliser, build
from bounded.logic.parts import later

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


Alternatives = tuple[Timer | Formula, ...]


class _Span(NamedTuple):
    """Operands of a junction: the same formula at each step from `first` to `last`."""

    core: Formula
    first: int = 0
    last: int = 0

    @property
    def steps(self) -> int:
        return self.last - self.first + 1


class TimerFinder:
    """Takes negation normal form. `is_possible` says whether some word satisfies a bounded formula."""

    def __init__(self, normalise: Normaliser, is_possible: Callable[[Formula], bool]) -> None:
        self._normalise, self._is_possible = normalise, is_possible
        self.alternatives = functools.cache(self._alternatives)

    def _alternatives(self, occurrence: Formula) -> Alternatives:
        """Their disjunction is the formula. Those that no counter serves stay formulas."""
        found = self._of_conjunction([_Span(occurrence)]) if occurrence.ahead >= SHORTEST - 1 else []
        return tuple(dict.fromkeys(found)) if _has_timer(found) else (occurrence,)

    def _of_conjunction(self, conjuncts: list[_Span]) -> list[Timer | Formula]:
        conjuncts = _operands("&", conjuncts)
        found: list[Timer | Formula] = []
        long = [each for each in conjuncts if each.core.op[0] in "|F" and each.core.ahead >= SHORTEST - 1]
        if run := _run_among("&", conjuncts):
            found += filter(None, [self._stretch(*run)])
        elif len(long) == 1 and long[0].steps == 1:
            found += self._of_choice([each for each in conjuncts if each != long[0]], _operands("|", long))
        return found if _has_timer(found) else [_joined("&", conjuncts)]

    def _of_choice(self, conjuncts: list[_Span], options: list[_Span]) -> list[Timer | Formula]:
        """What comes after a window counts only if the window has passed in vain, which makes a stretch of a pulse."""
        found: list[Timer | Formula] = []
        in_vain: list[_Span] = []
        if run := _run_among("|", options):
            (window, options), trigger = run, _joined("&", conjuncts)
            if max(trigger.ahead, window.first + window.core.ahead) >= window.steps - 1:
                return []
            found.append(Timer(trigger, _delayed(window.core, window.first), TRUE, window.steps, is_stretch=False))
            in_vain = [window._replace(core=self._normalise(window.core, False))]
        for option in options:
            passed = [window for window in in_vain if option.first >= window.last]
            found += self._of_conjunction([*conjuncts, _Span(_joined("|", [option])), *passed])
        return found

    def _stretch(self, run: _Span, others: list[_Span]) -> Timer | None:
        span, condition = run.steps - 1, _delayed(run.core, run.first)
        trigger = _joined("&", (each for each in others if each.first < span))
        close = _joined("&", (_Span(core, first - span, last - span) for core, first, last in others if first >= span))
        if max(trigger.ahead, condition.ahead, close.ahead) >= span:
            return None  # a delay line
        is_sliding = self._implies(condition, trigger)
        is_exact = is_sliding or not self._is_possible(build("&", condition, build("X", trigger)))
        if not (is_exact or self._implies(condition, close)):
            return None
        return Timer(trigger, condition, close, run.steps, True, is_exact, is_sliding)

    def _implies(self, premise: Formula, conclusion: Formula) -> bool:
        return not self._is_possible(build("&", premise, self._normalise(conclusion, False)))


def _has_timer(alternatives: Iterable[Timer | Formula]) -> bool:
    return any(isinstance(each, Timer) for each in alternatives)


def _operands(op: str, parts: Iterable[_Span]) -> list[_Span]:
    """Of the junction of the parts, with delays and ranges of the same kind moved through it."""
    found: dict[_Span, None] = {}
    for core, first, last in parts:
        while core.op == "X" or (core.steps and (core.steps.op == "X" or JUNCTIONS[core.steps.op] == op)):
            _, nearest, furthest = core.steps or ("X", 1, 1)
            core, first, last = core.args[0], first + nearest, last + furthest
        if core.op == op:
            found.update(dict.fromkeys(_operands(op, (_Span(arg, first, last) for arg in core.args))))
        else:
            found.update(dict.fromkeys(_pieces(core, first, last)))
    return list(found)


def _pieces(core: Formula, first: int, last: int) -> Iterator[_Span]:
    """A short span falls into its steps."""
    if last - first + 1 >= SHORTEST:
        yield _Span(core, first, last)
    else:
        yield from (_Span(core, at, at) for at in range(first, last + 1))


def _run_among(op: str, operands: list[_Span]) -> tuple[_Span, list[_Span]] | None:
    """The longest, cut to the steps that it shares with those that are nearly as long; and what is left."""
    runs: list[_Span] = []
    latest: dict[Formula, int] = {}
    for span in sorted(operands, key=lambda operand: operand.first):
        if span.core in latest and (run := runs[latest[span.core]]).last + 1 >= span.first:
            runs[latest[span.core]] = run._replace(last=max(run.last, span.last))
        else:
            latest[span.core] = len(runs)
            runs.append(span)
    _, start, end = max(runs, key=lambda run: run.steps)
    alike = [r for r in runs if r.first < start + SHORTEST - 1 and r.last > end - SHORTEST + 1 and r.steps >= SHORTEST]
    first, last = max((run.first for run in alike), default=0), min((run.last for run in alike), default=0)
    if last - first + 1 < SHORTEST:
        return None
    cores, others = dict.fromkeys(run.core for run in alike), list[_Span]()
    for span in operands:
        if span.core in cores:
            others += _pieces(span.core, span.first, min(span.last, first - 1))
            others += _pieces(span.core, max(span.first, last + 1), span.last)
        else:
            others.append(span)
    return _Span(build(op, *cores), first, last), others


def _delayed(formula: Formula, steps: int) -> Formula:
    return later(formula, steps) if steps < SHORTEST - 1 else build(operator("X", steps, steps), formula)


def _joined(op: str, parts: Iterable[_Span]) -> Formula:
    letter = "G" if op == "&" else "F"
    whole = (_delayed(core, a) if a == b else build(operator(letter, a, b), core) for core, a, b in parts)
    return build(op, *whole)
