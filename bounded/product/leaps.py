"""Lets a fixpoint leap ahead where each round only takes it one tick of a counter further.

If the last rounds added the same as those before them, but for the counters' values, the guess is that all later rounds
would too. The guess is right if each of its positions is one step from what is known, or one *tick* from the guess:
a step on which one counter moves in one direction. That cannot go on for ever, so induction on the counter does what
the rounds would have done. Where the test fails, the position and all that lie behind it are given up.
"""

import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bounded.base.settings import SETTINGS
from bounded.bdd.bitvectors import Arithmetic, Vector, shifted
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd

_MOST_COUNTERS = 4  # that are followed together
_MOST_STATES = 16
_PRUNINGS = 12  # of one guess
_SMALL, _GROWTH = 1_000, 4  # nodes of a guess, besides so many times those of its front

Sets = Mapping[int, Bdd]  # of positions, by the state of a controller


class Tick(NamedTuple):
    bits: tuple[int, ...]  # of a counter, the lowest first
    sign: int


Stride = tuple[Tick, ...]  # counters that run side by side
Justified = Callable[[Tick, Sets, Sets], Sets]  # gives what is one step from the known sets, or one tick from the guess


def _nodes(sets: Sets) -> int:
    return sum(own.node_count() for own in sets.values())


class Clocks:
    """The long counters among the bits of a position."""

    def __init__(self, manager: Manager, next_: Mapping[int, Bdd], counters: Sequence[Sequence[int]]) -> None:
        self.manager, self._next, self._numbers = manager, next_, Arithmetic(manager)
        self.counters = list(dict.fromkeys(tuple(bits) for bits in counters if len(bits) >= SETTINGS.bits_for_leaps))
        self.ticking, self.moved = functools.cache(self._ticking), functools.cache(self._moved)

    def _value(self, bits: Sequence[int], function: Callable[[int], Bdd]) -> Vector:
        return Vector(0, (1 << len(bits)) - 1, tuple(map(function, bits)))

    def _ticking(self, tick: Tick) -> Bdd:
        """The steps on which the counter moves by one."""
        now, later = (self._value(tick.bits, each) for each in (self.manager.variable, self._next.__getitem__))
        return self._numbers.equal(later, shifted(now, tick.sign))

    def _runs(self, tick: Tick) -> bool:
        """Also at high values: a reset from 1 to 0 is no count."""
        return (self.ticking(tick) & self.manager.any_of(map(self.manager.variable, tick.bits[-2:]))).satisfiable()

    def strides(self, matters: Callable[[Bdd], bool]) -> Iterator[Stride]:
        """Of the counters whose bits matter, the longest first."""
        counters = [bits for bits in self.counters if matters(self.manager.variables(bits))]
        counters = sorted(counters, key=len)[-_MOST_COUNTERS:]
        ticks = [[Tick(bits, s) for s in (1, -1) if self._runs(Tick(bits, s))] for bits in counters]
        for count in range(len(ticks), 0, -1):
            for together in itertools.combinations(ticks[::-1], count):
                yield from itertools.product(*together)

    def _moved(self, stride: Stride, steps: int) -> Callable[[Bdd], Bdd]:
        """From a set to the positions that so many strides take there."""
        later, fits = dict[int, Bdd](), self.manager.true
        for bits, sign in stride:
            now = self._value(bits, self.manager.variable)
            value = shifted(now, sign * steps)
            later.update(zip(bits, self._numbers.narrowed(value, now.low, now.high).bits))
            fits &= self._numbers.within(value, now.low, now.high)
        substituted = self.manager.substitution(later)
        return lambda positions: fits & substituted(positions)


class Leaps:
    """For one fixpoint, whose sets grow towards earlier steps, or else `forwards`. They stay `within` some."""

    def __init__(self, clocks: Clocks, within: Sets, forwards: bool = False) -> None:
        self._clocks, self._within, self._direction = clocks, within, -1 if forwards else 1
        self.can_occur = bool(clocks.counters) and len(within) <= _MOST_STATES
        self._period = SETTINGS.rounds_before_leap // 2
        self._rounds: deque[Sets] = deque(maxlen=2 * self._period + 1)
        self._wait = self._due = SETTINGS.rounds_before_leap + 1

    def after_round(self, known: Sets, justified: Justified) -> Iterator[tuple[Tick, Sets]]:
        """Mostly nothing. Else ever larger sets, each justified by the one before."""
        if not self.can_occur:
            return
        self._rounds.append(known)
        self._due -= 1
        if self._due > 0:
            return
        first, middle = self._rounds[0], self._rounds[self._period]
        before, lately, has_leapt = self._less(middle, first), self._inside(self._less(known, middle)), False

        def matters(bits: Bdd) -> bool:
            return any(own.exists(bits) & self._within[state] != own for state, own in lately.items())

        for stride in self._clocks.strides(matters):
            repeated = self._each(self._clocks.moved(stride, self._direction * self._period), before)
            front = {state: own & repeated[state] for state, own in lately.items() if state in repeated}
            if gained := self._tested(stride, known, front, justified):
                far = self._each(self._clocks.moved(stride, self._direction * self._wait), gained)
                has_leapt |= any((own & gained[state]).satisfiable() for state, own in far.items())
                known = self._joined(known, gained)
                yield stride[0], known
        self._wait = self._due = SETTINGS.rounds_before_leap + 1 if has_leapt else 2 * self._wait

    def _tested(self, stride: Stride, known: Sets, front: Sets, justified: Justified) -> Sets:
        """What a leap from the front gains."""
        largest = _SMALL + _GROWTH * _nodes(front)
        guess = self._less(self._inside(self._behind(stride, front, largest) or {}), known)
        for turn in range(_PRUNINGS):
            if not guess or not (wrong := self._less(guess, justified(stride[0], known, self._joined(known, guess)))):
                return guess
            # Where one counter rests, what is wrong spreads along another.
            for along in [stride] if turn < _PRUNINGS // 3 else dict.fromkeys([stride, *((tick,) for tick in stride)]):
                guess = self._less(guess, self._behind(along, wrong, largest) or guess)
        return {}

    def _behind(self, stride: Stride, sets: Sets, largest: int) -> Sets | None:
        """With all that any number of strides take there, by doubling. None if that takes too many nodes, as it does
        for counters whose bits are not interleaved."""
        for power in range(min(len(tick.bits) for tick in stride)):
            sets = self._joined(sets, self._each(self._clocks.moved(stride, self._direction << power), sets))
            if _nodes(sets) > largest:
                return None
        return sets

    def _inside(self, sets: Sets) -> Sets:
        return {state: own & self._within[state] for state, own in sets.items() if state in self._within}

    def _each(self, function: Callable[[Bdd], Bdd], sets: Sets) -> Sets:
        self._clocks.manager.charge()
        return {state: function(own) for state, own in sets.items() if own.satisfiable()}

    @staticmethod
    def _joined(sets: Sets, others: Sets) -> Sets:
        return {**sets, **{state: own | sets[state] if state in sets else own for state, own in others.items()}}

    @staticmethod
    def _less(sets: Sets, others: Sets) -> Sets:
        left = {state: own & ~others[state] if state in others else own for state, own in sets.items()}
        return {state: own for state, own in left.items() if own.satisfiable()}
