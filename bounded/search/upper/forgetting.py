"""Machines from the symbolic strategy: as little of the product's memory as will do, and then fewer states.

Each step is a guess, which is kept only if the verifier confirms it. With all the memory, the machine is the strategy
itself, so there always is one.
"""

import contextlib
from collections.abc import Collection

from bounded.certificates.checked_regions import CheckedRegions
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.strategies import completed, controller_of, players_strategy
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search

_BEFORE_THE_FIRST = 200_000  # effort for making a machine smaller, since a large one is costly to verify and grade
_FEW_STATES, _MOST_STATES = 60, 400  # for which no flags are guessed away, and no other bits
_GUESSING = 4_000_000  # effort before a large machine is settled for
_REDUCING = 12_000_000


def first_draft(checked: CheckedRegions) -> Draft:
    return _Forgetter(checked).draft()


def offer_machines(search: Search, checked: CheckedRegions) -> None:
    reducer = _Reducer(search, checked, first_draft(checked))
    effort.within(_BEFORE_THE_FIRST, lambda: reducer.replace_states(False))
    reducer.offer()
    allowance = _REDUCING if search.method.engine == "symbolic" else 2 * _REDUCING
    for distant in (False, True):
        effort.within(allowance, lambda distant=distant: reducer.replace_states(distant))  # type: ignore[misc]
        reducer.offer()
        allowance //= 3
    search.tell(Knowledge(explicit_states=search.known.explicit_states or reducer.best.states))


class _Forgetter:
    def __init__(self, checked: CheckedRegions) -> None:
        self._checked, self._product, question = checked, checked.game.product, checked.question
        self._machines = Machines(self._product, question.player, checked.game.ladder.scope, question.overridable)
        self._strategy, self._kept = players_strategy(checked.game, checked.demanded), frozenset(self._product.memory)

    def draft(self) -> Draft:
        """Flags go first, since each doubles the states and a machine rarely needs one."""
        draft = self._machines.draft(self._machines.forgetting(self._strategy, self._kept), ())
        if not self._kept or self._checked.flaw(draft.controller) is None:
            return draft
        flags = self._product.flags
        others = [bit for bit in self._product.memory if bit not in flags]
        for bit in (*flags, *reversed(others)):
            if self._spare([bit]) and self._machines.is_harmless(self._strategy, bit):
                self._strategy, self._kept = self._machines.forgetting(self._strategy, [bit]), self._kept - {bit}
        with contextlib.suppress(OverflowError):
            return self._machines.draft(self._strategy, self._kept, _FEW_STATES).minimised()
        effort.within(_GUESSING, lambda: self._forget_most(flags))
        with contextlib.suppress(OverflowError):
            return self._machines.draft(self._strategy, self._kept, _MOST_STATES).minimised()
        self._forget_most(flags)
        self._forget_most(others)
        return self._machines.draft(self._strategy, self._kept).minimised()

    def _spare(self, bits: Collection[int]) -> list[int]:
        needed = self._machines.needed_with(self._kept.difference(bits))
        return [bit for bit in bits if bit in self._kept and bit not in needed]

    def _forget_most(self, bits: Collection[int]) -> None:
        spare = self._spare(bits)
        if not self._forget(spare) and len(spare) > 1:
            self._forget_most(spare[len(spare) // 2 :])
            self._forget_most(spare[: len(spare) // 2])

    def _forget(self, bits: Collection[int]) -> bool:
        if not bits:
            return True
        strategy = self._machines.forgetting(self._strategy, bits)
        controller = controller_of(completed(self._product, strategy), self._checked.question.overridable)
        if self._checked.flaw(controller):
            return False
        self._strategy, self._kept = strategy, self._kept.difference(bits)
        return True


class _Reducer:
    def __init__(self, search: Search, checked: CheckedRegions, draft: Draft) -> None:
        self._search, self._checked, self.best = search, checked, draft
        self._next: dict[bool, int] = {}  # where each kind of pass goes on

    def offer(self) -> None:
        search = self._search
        if self.best.states < search.known.upper(search.method):
            search.offer(self.best.machine(), self._checked.verified)

    def _is_worth_it(self) -> bool:
        return self.best.states > self._search.known.lower and not self._search.method.verdict_only

    def _is_right(self, draft: Draft) -> bool:
        return self._checked.flaw(draft.controller) is None

    def replace_states(self, distant: bool) -> None:
        """From the last state to the first, since the later ones tend to be the special cases."""
        while (
            state := min(self._next.get(distant, self.best.states), self.best.states) - 1
        ) >= 0 and self._is_worth_it():
            drafts = (self.best.redirected({state: other}) for other in self.best.stand_ins(state, distant))
            self.best = next(filter(self._is_right, drafts), self.best).minimised()
            self._next[distant] = state
