"""Where a run violates each requirement, and where it still owes something, as a program over words of bits.

A *register* has a bit for each step of the run, and bit 0 is the latest. So `X` is a shift, a window of n steps takes
log n shifts, and `U` is the carry of an addition. Python runs the program for logs, and the report's script
for the reader.

Only the negation of a requirement is evaluated. A *witness* of it is a set of steps that shows the failure whatever
follows, and a step *violates* the requirement if it completes a witness. A requirement is *pending* if it has a
failure without a witness on the run that repeats the last step for ever: something has yet to change.
"""

import functools
import operator
from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from bounded.base.numbering import Numbering
from bounded.logic.formula import GREATEST_FIXPOINTS, LEAST_FIXPOINTS, Formula, atom, atoms, make, subformulas
from bounded.specs.objective import LTL, Objective
from bounded.specs.spec import Spec

HARD, GUARANTEE, PREFERENCE = "hard", "guarantee", "prefer"

Register = int
Operation = tuple[str, int, int, int]

NONE, ALL, LATEST, FIRST = _GIVEN = range(4)  # the registers that no operation computes

# How a run goes on: not at all, in any way, or with its last step for ever.
_ENDED, _OPEN, _STEADY = range(3)
_DUAL = dict(zip([*"&|FGURWM", "true", "false"], [*"|&GFRUMW", "false", "true"]))
_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_LONGEST_TEXT = 400


class Requirement(NamedTuple):
    kind: str
    text: str
    formula: Formula  # a preference has one atom, named by its text


def requirements_of(spec: Spec) -> list[Requirement]:
    written = {HARD: spec.objective.hard_lines, GUARANTEE: spec.objective.guarantees}
    return [
        *(
            Requirement(kind, spec.show_formula(line, _LONGEST_TEXT), line)
            for kind, lines in written.items()
            for line in dict.fromkeys(lines)
            if line.op != "true"
        ),
        *(Requirement(PREFERENCE, each.text, make("G", atom(each.text))) for each in spec.preferences),
    ]


def hard_lines_of(spec: Spec) -> list[Requirement]:
    return [each for each in requirements_of(spec) if each.kind == HARD]


def objective_of(spec: Spec, line: Requirement) -> Objective:
    """That asks for this line alone."""
    return evolve(spec.objective.under(LTL), formula=line.formula, hard=None, sides=None)


class Probe(NamedTuple):
    """A fact about each step: that it settles the atom of `age` steps ago to this truth value. With `is_steady`, that
    it would do so if it were repeated for ever. Only an atom with primes is settled late."""

    name: str
    truth: bool
    age: int = 0
    is_steady: bool = False

    def holds_at(self, label: Container[str]) -> bool:
        """Of a vertex."""
        return (self.name in label) == self.truth


class _Truth(NamedTuple):
    """The steps from which a formula holds, and those of them with a witness that has a new step. On a run that has
    ended, the latest step is new; on an open one, those to come."""

    holds: Register
    anew: Register = NONE


class Lane:
    """The program grows as its results are asked for. Each of them is true if its register has any bit set."""

    def __init__(self, formula: Formula, primes_of: Callable[[str], int]) -> None:
        self.is_lasting = formula.op == "G"  # else it is asked of the first step only, and cannot be restored
        self._body, self._asked = (formula.args[0], ALL) if self.is_lasting else (formula, FIRST)
        self._primes_of = primes_of
        self.probes: Numbering[Probe] = Numbering()
        self.operations: Numbering[Operation] = Numbering()
        self._truth = functools.cache(self._evaluate)

    @functools.cached_property
    def violated(self) -> Register:
        """At the latest step."""
        return self._and(self._asked, self._truth(self._body, False, _ENDED).anew)

    @functools.cached_property
    def failed(self) -> Register:
        """At any step so far."""
        return self._and(self._asked, self._truth(self._body, False, _ENDED).holds)

    @functools.cached_property
    def pending(self) -> Register:
        return self._operation("^", self._and(self._asked, self._truth(self._body, False, _STEADY).holds), self.failed)

    @functools.cached_property
    def at_risk(self) -> Register:
        """The steps from which it may yet be violated. Older steps can be forgotten."""
        return self._and(self._asked, self._truth(self._body, False, _OPEN).anew)

    @functools.cached_property
    def horizon(self) -> int | None:
        """So many steps settle all but the operators without a bound. None if one of them is inside another operator
        that spans steps."""
        parts = subformulas(self._body)
        spanning = (part for part in parts if part.steps or part.op in (*LEAST_FIXPOINTS, *GREATEST_FIXPOINTS))
        if any(arg.has_least or arg.has_greatest for part in spanning for arg in part.args):
            return None
        return self._body.ahead + max(map(self._primes_of, atoms(self._body)), default=0) + 1

    @property
    def is_local(self) -> bool:
        """Whether a violation shows in the steps within the horizon, whatever came before."""
        return self.is_lasting and not (self._body.has_least or self._body.has_greatest)

    def fault(self, depth: int) -> Register:
        """Of an invariant that looks so far ahead: the steps whose failure is counted at one of the latest."""
        return self._and(self.failed, self._later(LATEST, NONE, depth))

    def run(self, probed: Sequence[Any], steps: Any, latest: int = 1, has_first: bool = True) -> list[Any]:
        """All registers, from those of the probes. So many of the steps count as the latest. Arrays of words in
        place of the registers and of `steps` stand for as many runs."""
        mask = (1 << steps) - 1
        values = [0, mask, (1 << latest) - 1, has_first << steps >> 1]
        for op, a, b, c in self.operations.items:
            if op == "probe":
                value = probed[a]
            elif op == "later":
                value = (values[a] << c | (values[b] & 1) * ((1 << c) - 1)) & mask
            elif op == "until":
                either = values[a] | values[b]
                value = ((either + values[b] + (values[c] & 1)) ^ either ^ values[b]) >> 1
            else:
                value = _BITWISE[op](values[a], values[b])
            values.append(value)
        return values

    def _evaluate(self, formula: Formula, truth: bool, future: int) -> _Truth:
        """Of the formula, or else of its negation."""
        if future == _OPEN and self._truth(formula, truth, _ENDED).holds == NONE:
            return _Truth(NONE)
        op, args = formula.op if truth else _DUAL.get(formula.op, formula.op), formula.args

        def part(index: int, is_same: bool = True) -> _Truth:
            return self._truth(args[index], truth == is_same, future)

        always = _Truth(ALL, LATEST if future == _ENDED else NONE)
        if steps := formula.steps:
            join = self._either if (steps.op == "F") == truth else self._both
            window, covered, length = part(0), 1, steps.last - steps.first + 1
            while more := min(covered, length - covered):
                window, covered = join(window, self._delayed(window, more, future)), covered + more
            return self._delayed(window, steps.first, future)
        match op:
            case "atom":
                return self._atom(formula.name, truth, future)
            case "true" | "false":
                return always if op == "true" else _Truth(NONE)
            case "!":
                return part(0, False)
            case "&" | "|":
                return functools.reduce(self._both if op == "&" else self._either, map(part, range(len(args))))
            case "->":
                return (self._either if truth else self._both)(part(0, False), part(1))
            case "<->" | "xor":
                first, is_same = functools.partial(self._truth, args[0], future=future), op == "<->"
                return self._either(
                    self._both(first(True), part(1, is_same)), self._both(first(False), part(1, not is_same))
                )
            case "X":
                return self._delayed(part(0), 1, future)
        beyond = ALL if future == _OPEN or (future == _STEADY and op in GREATEST_FIXPOINTS) else NONE
        if op == "F":
            return self._until(always, part(0), beyond, future)
        if op == "G":
            return self._until(part(0), _Truth(NONE), beyond, future)
        if op in ("R", "M"):
            return self._until(part(1), self._both(part(0), part(1)), beyond, future)
        return self._until(part(0), part(1), beyond, future)

    def _atom(self, name: str, truth: bool, future: int) -> _Truth:
        def probed(age: int, among: Register, is_steady: bool = False) -> Register:
            history = self._operation("probe", self.probes(Probe(name, truth, age, is_steady)))
            return self._later(self._and(history, among), NONE, age)

        ages = range(self._primes_of(name) + 1)
        settled = self._or(*(probed(age, ALL) for age in ages))
        if future == _ENDED:
            return _Truth(settled, self._or(*(probed(age, LATEST) for age in ages)))
        if future == _STEADY:
            return _Truth(self._or(settled, *(probed(age, LATEST, True) for age in ages[:-1])))
        unsettled = self._later(NONE, ALL, ages[-1])
        return _Truth(self._or(settled, unsettled), unsettled)

    def _either(self, a: _Truth, b: _Truth) -> _Truth:
        return _Truth(self._or(a.holds, b.holds), self._or(a.anew, b.anew))

    def _both(self, a: _Truth, b: _Truth) -> _Truth:
        return _Truth(self._and(a.holds, b.holds), self._or(self._and(a.anew, b.holds), self._and(a.holds, b.anew)))

    def _delayed(self, a: _Truth, steps: int, future: int) -> _Truth:
        return _Truth(*(self._later(each, {_ENDED: NONE, _OPEN: ALL, _STEADY: each}[future], steps) for each in a))

    def _until(self, a: _Truth, b: _Truth, beyond: Register, future: int) -> _Truth:
        def until(goal: Register) -> Register:
            return NONE if goal == beyond == NONE else self._operation("until", a.holds, goal, beyond)

        holds = until(b.holds)
        if future == _STEADY:
            return _Truth(holds)
        return _Truth(holds, until(self._or(b.anew, self._and(a.anew, self._later(holds, beyond, 1)))))

    def _later(self, register: Register, beyond: Register, steps: int) -> Register:
        """The steps that are still to come count as the latest one does in `beyond`."""
        is_same = not steps or register == beyond in (NONE, ALL)
        return register if is_same else self._operation("later", register, beyond, steps)

    def _and(self, a: Register, b: Register) -> Register:
        a, b = sorted((a, b))
        return NONE if a == NONE else b if a in (ALL, b) else self._operation("&", a, b)

    def _or(self, *registers: Register) -> Register:
        parts = sorted({*registers} - {NONE}) or [NONE]
        return functools.reduce(functools.partial(self._operation, "|"), parts)

    def _operation(self, op: str, a: int, b: int = 0, c: int = 0) -> Register:
        return len(_GIVEN) + self.operations((op, a, b, c))
