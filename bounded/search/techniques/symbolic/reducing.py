"""Fewer states for a machine from the symbolic strategy: one state stands in for another, if the verifier agrees.

The strategy keeps much that no guarantee needs, so often nearly every guess is right. Then several are tried at once.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bounded.runtime import effort
from bounded.search.state import Search

if TYPE_CHECKING:
    from bounded.games.symbolic.drafts import Draft
    from bounded.verify.symbolic.checked_game import CheckedRegions

_BEFORE_THE_FIRST = 200_000  # effort for making a machine smaller, since a large one is costly to verify and grade
_MANY_STATES = 400  # for which no replacing of states is worth its effort
_REDUCING = 12_000_000
_STATES_PER_GUESS = 4  # at least, for each of the guesses that are tried at once
_STALLED = 8  # wrong guesses in a row


def reduced(search: Search, checked: CheckedRegions, draft: Draft) -> Draft:
    """It is offered, and so are some on the way to it."""
    if draft.states > _MANY_STATES:
        return draft
    search.notes[reduced] = reducer = _Reducer(search, checked, draft)
    reducer.run()
    return reducer.best


def is_gaining(search: Search) -> bool:
    """Whether states keep going from a machine that is as small as any that is known."""
    reducer = search.notes.get(reduced)
    return bool(reducer and reducer.is_under_way and reducer.best.states <= search.known.upper(search.method))


def spent_on_reducing(search: Search) -> float:
    reducer = search.notes.get(reduced)
    return reducer.spent if reducer else 0


class _Reducer:
    def __init__(self, search: Search, checked: CheckedRegions, draft: Draft) -> None:
        self._search, self._checked, self.best = search, checked, draft
        self._next: dict[bool, int] = {}  # where each kind of pass goes on
        self._at_once, self._misses, self._has_ended = 1, 0, False
        self.spent = 0.0

    @property
    def is_under_way(self) -> bool:
        return not self._has_ended and self._misses < _STALLED

    def run(self) -> None:
        allowance = _REDUCING if self._search.method.engine == "symbolic" else 2 * _REDUCING
        for distant, most in ((False, _BEFORE_THE_FIRST), (False, allowance), (True, allowance // 3)):
            with effort.watched(self._count):
                effort.within(most, functools.partial(self.replace_states, distant))
            self.offer()
        self._has_ended = True

    def _count(self, spent: float) -> None:
        self.spent += spent

    def offer(self) -> None:
        search = self._search
        if self.best.states < search.known.upper(search.method):
            search.offer(self.best.machine(), self._checked)

    def _is_worth_it(self) -> bool:
        return self.best.states > self._search.known.lower and not self._search.method.verdict_only

    def _is_right(self, draft: Draft) -> bool:
        is_right = self._checked.flaw(draft.controller) is None
        self._misses = 0 if is_right else self._misses + 1
        return is_right

    def replace_states(self, distant: bool) -> None:
        """From the last state to the first, since the later ones tend to be the special cases."""
        while (end := min(self._next.get(distant, self.best.states), self.best.states)) and self._is_worth_it():
            count = max(1, min(self._at_once, end, self.best.states // _STATES_PER_GUESS))
            states, is_likely = range(end - count, end), not self._misses
            smaller = next(filter(self._is_right, self._without(states, distant)), None)
            self._at_once = 2 * count if smaller and is_likely else 1
            if smaller or count == 1:
                self.best, self._next[distant] = (smaller or self.best).minimised(), states.start
            if (known := self._search.known.machine) and 2 * self.best.states <= known.states:
                self.offer()

    def _without(self, states: range, distant: bool) -> Iterator[Draft]:
        """One state gets each of its stand-ins in turn, and several only their likeliest."""
        best = self.best
        stand_ins = [(other for other in best.stand_ins(state, distant) if other not in states) for state in states]
        for others in itertools.islice(zip(*stand_ins), None if len(states) == 1 else 1):
            yield best.redirected(dict(zip(states, others)))
