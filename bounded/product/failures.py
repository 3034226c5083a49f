"""How a product finds the faults and the violations: the steps at which invariants fail.

Each trigger that a timer misses is a failure of its own, at the last step of its range. Unless the timer is exact, that
takes the whole history of the trigger. So a guarantee of many steps is violated by its *lapses* instead: at each step
that lacks what a window holds it to, and at each step from a missed deadline until that is met. It has none just if it
holds, and so the values and the margins are the same.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bounded.logic.formula import TRUE, Formula
from bounded.logic.invariants import Invariant
from bounded.product.counters import Counter, Timers
from bounded.product.watches import Watches


class Failure(NamedTuple):
    """An invariant fails on the events of some counters, while some are overdue, and where a body is false."""

    counters: Sequence[int] = ()
    overdue: Sequence[int] = ()
    remembered: Formula | None = None


def failures_of(
    watches: Watches, timers: Timers | None, assumed: Sequence[Invariant], promised: Sequence[Invariant], assumes: bool
) -> list[Failure]:
    """If the plant `assumes` nothing, a violation loses `nominal` for good, and violations count only where that is
    won. So there is nothing to count."""

    def failure(body: Formula, is_promised: bool) -> Failure:
        if not (timers and timers.has_any(body)):
            return Failure(remembered=body)
        if (exact := timers.exact(body) if assumes else []) is not None:
            return Failure([watches.counter(Counter(timer)) for timer in exact])
        if not (is_promised and timers.has_lapses(body)):
            timers.leave_to_history(body)
            return Failure(remembered=body)
        timed, rest = timers.apart(body)
        numbers = {watches.counter(Counter(timer)): timer for timer in timed}
        overdue = [number for number, timer in numbers.items() if timer.is_stretch and not timer.is_exact]
        return Failure(list(numbers), overdue, None if rest is TRUE else rest)

    return [failure(each.body, False) for each in assumed] + [failure(each.body, True) for each in promised]
