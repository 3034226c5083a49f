"""Machines from the symbolic strategy: as little of the product's memory as will do, and then fewer states.

Each candidate is a guess, which the verifier confirms or not. The last guess keeps all the memory and is the strategy
itself, so there always is a machine.
"""

import itertools
from collections.abc import Iterator

from bounded.base.errors import InternalError
from bounded.certificates.checked_regions import CheckedRegions
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.strategies import Strategy, players_strategy
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search

_FIRST_STATES = 512  # that a guess may have; eight times as many in each further round
_REDUCING = 10_000_000  # effort


def offer_machines(search: Search, checked: CheckedRegions) -> None:
    reducer = _Reducer(search, checked)
    reducer.find_first()
    effort.within(_REDUCING if search.method.engine == "symbolic" else 3 * _REDUCING, reducer.reduce)
    reducer.offer()
    search.tell(Knowledge(explicit_states=search.known.explicit_states or reducer.best.states))


class _Reducer:
    best: Draft
    _kept: frozenset[int]

    def __init__(self, search: Search, checked: CheckedRegions) -> None:
        self._search, self._checked, self._product = search, checked, checked.game.product
        question = search.question
        self._machines = Machines(self._product, question.player, checked.game.ladder.scope, question.overridable)
        self._strategy = players_strategy(checked.game, checked.demanded)

    def _is_right(self, draft: Draft | None) -> bool:
        return draft is not None and self._checked.flaw(draft.controller) is None

    def _remembering(self, kept: frozenset[int]) -> Strategy:
        return self._machines.forgetting(self._strategy, set(self._product.memory) - kept)

    def _guesses(self) -> Iterator[frozenset[int]]:
        memory, flags = self._product.memory, self._product.flags
        yield frozenset()
        yield self._machines.needed_with(bit for bit in memory if bit not in flags)
        yield frozenset(memory)

    def find_first(self) -> None:
        open_guesses = list(dict.fromkeys(self._guesses()))
        for most in (_FIRST_STATES * 8**round_ for round_ in itertools.count()):
            if not open_guesses:
                raise InternalError("the verifier rejects the symbolic strategy")
            for kept in list(open_guesses):
                draft = self._machines.draft(self._remembering(kept), kept, most)
                if draft and self._is_right(draft):
                    self.best, self._kept = draft, kept
                    self.offer()
                    return
                if draft:
                    open_guesses.remove(kept)

    def offer(self) -> None:
        search = self._search
        if self.best.states < search.known.upper(search.method):
            search.offer(self.best.machine(), self._checked.verified)

    def _is_worth_it(self) -> bool:
        return self.best.states > self._search.known.lower and not self._search.method.verdict_only

    def reduce(self) -> None:
        self._forget_bits()
        self.offer()
        for distant in (False, True):
            self._replace_states(distant)
            self.offer()

    def _forget_bits(self) -> None:
        for bit in sorted(self._kept, reverse=True):
            fewer = frozenset(other for other in self._kept if bit not in self._machines.needed_with([other]))
            if self._is_worth_it() and fewer != self._kept:
                draft = self._machines.draft(self._remembering(fewer), fewer, self.best.states)
                if draft and self._is_right(draft):
                    self.best, self._kept = draft, fewer

    def _replace_states(self, distant: bool) -> None:
        """From the last state to the first, since the later ones tend to be the special cases."""
        state = self.best.states - 1
        while state >= 0 and self._is_worth_it():
            drafts = (self.best.redirected({state: other}) for other in self.best.stand_ins(state, distant))
            self.best = next(filter(self._is_right, drafts), self.best)
            state = min(state, self.best.states) - 1
