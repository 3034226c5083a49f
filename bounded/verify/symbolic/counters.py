"""Checks a product's counters against the formulas that they stand for.

It uses nothing of the search for timers, nor the product's arithmetic. `logic/timers.py` says why a counter that obeys
these laws gives the right verdicts.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bounded.base.limits import MAX_HISTORY
from bounded.bdd.bitvectors import Arithmetic, Vector, constant, shifted
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.logic.bounds import opened
from bounded.logic.formula import TRUE, Formula, Steps, atoms, make
from bounded.logic.timers import Alternatives, Timer
from bounded.verify.witness import require

if TYPE_CHECKING:
    from bounded.product.counters import Wiring
    from bounded.product.product import SymbolicProduct

_CACHE = 1 << 16


def check_counters(product: SymbolicProduct) -> None:
    for occurrence, alternatives in product.cuts.items():
        _check_cut(occurrence, alternatives, product.manager.memory)
    (letters,) = product.manager.copies(
        [product.plant.letters_in_range] if product.plant.timers else [product.manager.true]
    )
    for wiring in product.wirings:
        _check_laws(product, wiring, letters)
    _check_registers(product, letters)


def _check_registers(product: SymbolicProduct, letters: Bdd) -> None:
    """Establishes that each bit of the plant which is read as an earlier step holds that step."""
    registers, variable = product.layout.registers, product.manager.variable
    meant = [
        (kept, variable(registers.past[bit, age - 1] if age > 1 else bit))
        for (bit, age), kept in registers.past.items()
    ]
    meant += [(kept, product.ready(steps - 1)) for steps, kept in registers.ready.items()]
    for kept, later in meant:
        is_wrong = product.meet(letters, product.next[kept] ^ later) or product.meet(product.start, variable(kept))
        require(not is_wrong, "a variable does not hold the step before")


def _check_cut(occurrence: Formula, alternatives: Alternatives, memory: int | None) -> None:
    """Establishes that the formula is the disjunction of the alternatives, whatever its atoms mean."""
    found = make("|", *(_meaning(each) if isinstance(each, Timer) else each for each in alternatives))
    truths = _Truths(make("&", occurrence, found), memory)
    require(truths.of(found) == truths.of(occurrence), "a bounded formula is not the disjunction of its timers")


def _meaning(timer: Timer) -> Formula:
    last = timer.steps - 1
    span = make(str(Steps("G" if timer.is_stretch else "F", 0, last)), timer.condition)
    return make("&", timer.trigger, span, make(str(Steps("X", last, last)), timer.close))


class _Truths:
    """Of bounded formulas, as diagrams with a variable for each atom and step.

    Time is cut wherever a range begins or ends. For a long piece between two cuts, one free variable says that a
    condition holds throughout. Formulas that agree for all values of those variables agree on all words."""

    def __init__(self, whole: Formula, memory: int | None) -> None:
        self._cuts = sorted({0, *_ends(whole, 0, 0, set())})
        pieces = itertools.pairwise(self._cuts)
        steps, names = [step for a, b in pieces for step in range(a, min(b, a + 2 * MAX_HISTORY))], atoms(whole)
        self._manager = Manager([(step, name) for step in steps for name in names], memory, _CACHE)
        self._at, self._throughout = functools.cache(self._plainly), functools.cache(self._over)

    def of(self, formula: Formula) -> Bdd:
        return self._throughout(formula, True, 0, 0)

    def _over(self, formula: Formula, value: bool, first: int, last: int) -> Bdd:
        """That the formula has this value at each of these steps."""
        manager, op, args = self._manager, formula.op, formula.args
        kind, nearest, furthest = formula.steps or (op, 1, 1)
        if kind in ("X", "G" if value else "F"):
            return self._throughout(args[0], value, first + nearest, last + furthest)
        if op == ("&" if value else "|"):
            return manager.all_of(self._throughout(arg, value, first, last) for arg in args)
        if first == last and kind in ("&", "|", "F", "G"):
            return ~self._throughout(formula, not value, first, last)
        pieces, other = [], manager.constant(not value)
        for start, end in itertools.pairwise([first, *(cut for cut in self._cuts if first < cut <= last), last + 1]):
            if end - start <= MAX_HISTORY + 1:
                pieces += [self._at(formula, step) ^ other for step in range(start, end)]
            else:
                condition = self._at(formula, 0) ^ other
                pieces.append(condition if condition.valid() else manager.named((condition, start, end)))
        manager.charge()
        return manager.all_of(pieces)

    def _plainly(self, formula: Formula, step: int) -> Bdd:
        if formula.op == "atom":
            return self._manager.named((step, formula.name))
        op, operands = opened(formula)
        args = [self._at(arg, step + ahead) for arg, ahead in operands]
        if op == "!":
            return ~args[0]
        return self._manager.all_of(args) if op in ("&", "true") else self._manager.any_of(args)


def _ends(formula: Formula, first: int, last: int, seen: set[tuple[Formula, int, int]]) -> Iterator[int]:
    """Any cuts are sound. These are enough to compare the parts of one formula."""
    while formula.steps or formula.op == "X":
        _, nearest, furthest = formula.steps or ("X", 1, 1)
        formula, first, last = formula.args[0], first + nearest, last + furthest
    if (formula, first, last) not in seen:
        seen.add((formula, first, last))
        yield from (first, last + 1)
        for arg in formula.args:
            yield from _ends(arg, first, last, seen)


def _check_laws(product: SymbolicProduct, wiring: Wiring, letters: Bdd) -> None:
    """Establishes that the counter holds the age of the right trigger, and that no other trigger can matter."""
    timer, bits, trigger, condition, close, event, ready, is_once, overdue = wiring
    numbers, last = Arithmetic(product.manager), timer.steps - 1
    age, later = (
        Vector(0, (1 << len(bits)) - 1, tuple(map(function, reversed(bits))))
        for function in (product.manager.variable, product.next.__getitem__)
    )
    is_idle, is_last, zero = numbers.equal(age, constant(0)), numbers.equal(age, constant(last)), constant(0)
    if timer.is_stretch:
        older = numbers.choose(is_last, constant(last if timer.is_sliding else 0), shifted(age, 1))
        expected = numbers.choose(condition & (trigger | ~is_idle), older, zero)
        occurs = is_last & condition & close
    else:
        expected = numbers.choose(trigger, constant(1), numbers.choose(is_idle | is_last, zero, shifted(age, 1)))
        occurs = condition & (trigger | ~is_idle)
    obeys = numbers.equal(later, expected) & event.equiv(occurs)
    require((letters & numbers.within(age, 0, last)).imp(obeys).valid(), "a counter counts wrongly")
    require(not product.meet(product.start, ~is_idle), "a counter does not start at 0")
    if overdue is not None:
        stays = event | product.manager.variable(overdue) & condition
        is_wrong = product.meet(letters, product.next[overdue] ^ stays)
        is_wrong |= product.meet(product.start, product.manager.variable(overdue))
        require(not is_wrong, "a deadline is overdue at the wrong steps")

    if is_once:
        again = letters & product.in_range & ready & product.advanced(ready)
        require(not (timer.is_sliding or again.satisfiable()), "a single trigger can come twice")
    elif timer.is_sliding:
        require((condition & ready).imp(trigger).valid(), "a stretch can start without its trigger")
    elif timer.is_exact:
        again = product.advanced(trigger.exists(product.own & product.other))
        require(
            timer.is_stretch and not product.meet(letters & condition, again), "a trigger can come during a stretch"
        )
    else:
        is_closed = timer.close is TRUE or (timer.is_stretch and condition.imp(close).valid())
        require(is_closed, "a counter forgets a trigger that can matter")
