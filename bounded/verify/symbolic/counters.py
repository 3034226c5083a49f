"""Checks a product's counters against the formulas that they stand for, as written out step by step.

It uses nothing of the search for timers, nor the product's arithmetic. `logic/timers.py` says why a counter that obeys
these laws gives the right verdicts.
"""

import functools
from collections.abc import Iterable

from bounded.bdd.bitvectors import Arithmetic, Vector, constant, shifted
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.logic.formula import TRUE, Formula, atoms
from bounded.logic.timers import Alternatives, Timer
from bounded.product.counters import Wiring
from bounded.product.product import SymbolicProduct
from bounded.verify.witness import require

_CACHE = 1 << 16


def check_counters(product: SymbolicProduct) -> None:
    for occurrence, alternatives in product.cuts.items():
        _check_cut(occurrence, alternatives, product.manager.memory)
    for wiring in product.wirings:
        _check_laws(product, wiring)


def _check_cut(occurrence: Formula, alternatives: Alternatives, memory: int | None) -> None:
    """Establishes that the formula is the disjunction of the alternatives, whatever its atoms mean."""
    names = atoms(occurrence)
    manager = Manager([(step, name) for step in range(occurrence.depth + 1) for name in names], memory, _CACHE)

    @functools.cache
    def stripped(formula: Formula) -> tuple[Formula, int]:
        core, wait = stripped(formula.args[0]) if formula.op == "X" else (formula, -1)
        return core, wait + 1

    def truth(formula: Formula, step: int) -> Bdd:
        core, wait = stripped(formula)
        if core.op == "atom":
            return manager.named((step + wait, core.name))
        args = [truth(arg, step + wait) for arg in core.args]
        return ~args[0] if core.op == "!" else joined(core.op in ("&", "true"), args)

    def joined(is_conjunction: bool, parts: Iterable[Bdd]) -> Bdd:
        manager.charge()
        return manager.all_of(parts) if is_conjunction else manager.any_of(parts)

    def meaning(timer: Timer) -> Bdd:
        span = joined(timer.is_stretch, (truth(timer.condition, step) for step in range(timer.steps)))
        return truth(timer.trigger, 0) & span & truth(timer.close, timer.steps - 1)

    found = manager.any_of(meaning(each) if isinstance(each, Timer) else truth(each, 0) for each in alternatives)
    require(found == truth(occurrence, 0), "a bounded formula is not the disjunction of its timers")


def _check_laws(product: SymbolicProduct, wiring: Wiring) -> None:
    """Establishes that the counter holds the age of the right trigger, and that no other trigger can matter."""
    timer, bits, trigger, condition, close, event, ready = wiring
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
    require(numbers.within(age, 0, last).imp(obeys).valid(), "a counter counts wrongly")
    require(not product.meet(product.start, ~is_idle), "a counter does not start at 0")

    if timer.is_sliding:
        require((condition & ready).imp(trigger).valid(), "a stretch can start without its trigger")
    elif timer.is_exact:
        again = product.advanced(trigger.exists(product.own & product.other))
        require(timer.is_stretch and not product.meet(condition, again), "a trigger can come during a stretch")
    else:
        is_closed = timer.close is TRUE or (timer.is_stretch and condition.imp(close).valid())
        require(is_closed, "a counter forgets a trigger that can matter")
