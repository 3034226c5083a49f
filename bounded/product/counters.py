"""The counters of timers, and which invariants they can count the failures of."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.logic.formula import TRUE, Formula
from bounded.logic.nnf import Normaliser, build
from bounded.logic.parts import Skeleton
from bounded.logic.timers import SHORTEST, Alternatives, Timer, TimerFinder
from bounded.product.history import LookAhead, Reader
from bounded.specs.boolean_plant import BooleanPlant

MAX_REPLAYED = 4  # steps of a guarantee, up to which each missed trigger is a violation of its own

_CACHE = 1 << 14


class Counter(NamedTuple):
    """The watch of a timer that starts after `wait` steps. It holds the trigger's age, or 0 while there is none."""

    timer: Timer
    wait: int = 0
    is_once: bool = False  # only that one step can be a trigger

    @property
    def skeleton(self) -> Skeleton:
        return Skeleton(TRUE, (self.timer.trigger, self.timer.condition, self.timer.close), self.wait)

    @property
    def bits(self) -> int:
        return (self.timer.steps - 1).bit_length()

    def delay(self, look_ahead: LookAhead) -> int:
        """It reads its formulas so many steps late."""
        return max(map(look_ahead.length, self.skeleton.meanings)) - 1

    def triggering(self, delay: int, ready: Callable[[int], Bdd]) -> Bdd:
        """The steps at which a trigger counts. `ready` gives those after at least so many."""
        first = ready(delay + self.wait)
        return first & ~ready(delay + self.wait + 1) if self.is_once else first


class Wiring(NamedTuple):
    """A counter in a product, for the verifier."""

    timer: Timer
    bits: Sequence[int]  # from the highest to the lowest
    trigger: Bdd  # and the others: sets of steps
    condition: Bdd
    close: Bdd
    event: Bdd
    ready: Bdd  # elsewhere there is no trigger
    is_once: bool
    overdue: int | None  # the bit that is set from its event for as long as the condition lasts


class Counting(NamedTuple):
    next: list[Bdd]  # for each bit
    event: Bdd
    in_range: Bdd


def counting(manager: Manager, timer: Timer, bits: Sequence[Bdd], trigger: Bdd, condition: Bdd, close: Bdd) -> Counting:
    """The bits come from the highest to the lowest."""
    is_last, is_beyond, carry, older = manager.true, manager.false, manager.true, list[Bdd]()
    for place, bit in enumerate(reversed(bits)):
        is_set = (timer.steps - 1) >> place & 1
        is_last, is_beyond = (bit & is_last, bit & is_beyond) if is_set else (bit | is_last, bit | is_beyond)
        older.insert(0, bit ^ carry)
        carry &= bit
    is_running = trigger | manager.any_of(bits)
    if not timer.is_stretch:
        ticks = ~trigger & is_running & ~is_last
        later = [*(ticks & bit for bit in older[:-1]), ticks & older[-1] | trigger]
        return Counting(later, is_running & condition, ~is_beyond)
    # If every step is a trigger, the next oldest is as old one step later. Any other stretch starts afresh.
    kept = bits if timer.is_sliding else [manager.false] * len(bits)
    later = [is_running & condition & is_last.ite(*both) for both in zip(kept, older)]
    return Counting(later, is_last & condition & close, ~is_beyond)


class Timers:
    """Those of one product."""

    def __init__(self, plant: BooleanPlant, normalise: Normaliser) -> None:
        self._plant, self._normalise = plant, normalise
        self._finder = TimerFinder(normalise, self._is_possible)
        self.cuts: dict[Formula, Alternatives] = {}  # the formulas that have timers
        self._remembered: set[Timer | Formula] = set()

    @functools.cached_property
    def _look_ahead(self) -> LookAhead:
        return LookAhead(self._plant)

    def _is_possible(self, formula: Formula) -> bool:
        """On any word at all, since a monitor also reads those that the physics rule out."""
        plant, steps = self._plant, len(self._look_ahead.needs(formula))
        ranking = sorted(range(len(plant.order)), key=plant.manager.level)
        manager = Manager([(bit, -step) for bit in ranking for step in range(steps)], plant.manager.memory, _CACHE)
        reordering = Reordering(manager, [(number,) for number in range(len(manager.names))])
        reader = Reader(plant, manager, lambda bit, age: manager.named((bit, age)), reordering)
        return reader.held(formula, 0).satisfiable()

    def alternatives(self, occurrence: Formula) -> Sequence[Timer | Formula]:
        """Where the product has the history anyway, a counter would only add to it."""
        found = self._cut(occurrence)
        return found if self._remembered.isdisjoint(found) else [occurrence]

    def _failures(self, body: Formula) -> Sequence[Timer | Formula]:
        return self._cut(self._normalise(body, False))

    def _cut(self, occurrence: Formula) -> Alternatives:
        if (found := self._finder.alternatives(occurrence)) != (occurrence,):
            self.cuts[occurrence] = found
        return found

    def has_any(self, body: Formula) -> bool:
        """Whether some of an invariant's failures are timers."""
        return any(isinstance(each, Timer) for each in self._failures(body))

    def exact(self, body: Formula) -> Sequence[Timer] | None:
        """Timers whose events are the failures of an invariant, each at the step at which it is counted."""
        failures = self._failures(body)
        timers = [each for each in failures if isinstance(each, Timer) and each.is_exact]
        if len(timers) < len(failures):
            return None
        lengths = {Counter(timer).delay(self._look_ahead) + timer.steps for timer in timers}
        return timers if lengths == {self._look_ahead.length(body)} else None

    def has_lapses(self, body: Formula) -> bool:
        """Whether those count as the violations of a guarantee with this body; `product/failures.py` says why."""
        return body.longest > MAX_REPLAYED and self.has_any(body) and self.exact(body) is None

    def apart(self, body: Formula) -> tuple[list[Timer], Formula]:
        """The timers among an invariant's failures, and the rest of the body."""
        failures = self._failures(body)
        rest = build("|", *(each for each in failures if isinstance(each, Formula)))
        return [each for each in failures if isinstance(each, Timer)], self._normalise(rest, False)

    def leave_to_history(self, body: Formula) -> None:
        self._remembered.update(self.apart(body)[0])


def counts_lapses(plant: BooleanPlant) -> bool:
    """Whether the goal `dependable` does so for some guarantee."""
    objective, timers = plant.objective.unexpanded, Timers(plant, Normaliser(SHORTEST - 1))
    return bool(objective.assumptions) and any(timers.has_lapses(each.body) for each in objective.invariant_guarantees)
