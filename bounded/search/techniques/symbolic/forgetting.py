"""Machines from the symbolic strategy: as little of the product's memory as will do.

Each step is a guess, which is kept only if the verifier confirms it. With all the memory, the machine is the strategy
itself, so there always is one.
"""

import functools
import math
from collections import deque
from collections.abc import Callable, Collection, Iterator

from bounded.bdd import operations as bdd
from bounded.games.symbolic.drafts import Draft
from bounded.games.symbolic.machines import Machines
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Strategy, completed, controller_of, players_strategy
from bounded.product.controller import Controller
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.search.techniques.symbolic.reducing import reduced
from bounded.search.tuning import Tuning
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.symbolic.conformance import Lineage

_FIRST_ALLOWANCE, _GROWTH = 200_000, 1.5  # for each try at listing the states


def first_draft(game: SymbolicGame, checked: CheckedRegions, tuning: Tuning) -> Draft:
    return next(_Forgetter(game, checked).drafts(tuning.few_states))[0]


def offer_machines(search: Search, checked: CheckedRegions) -> None:
    for draft, lineage in _drafts(search, checked):
        if lineage and draft.states < search.known.upper(search.method):
            checked.expect(machine := draft.machine(), lineage)
            search.offer(machine, checked)
    draft = reduced(search, checked, draft)
    search.tell(Knowledge(explicit_states=search.known.explicit_states or draft.states))


def _drafts(search: Search, checked: CheckedRegions) -> Iterator[tuple[Draft, Lineage | None]]:
    """An adaptive machine often has the best summaries too, and is far smaller than one that is made to have them."""
    solution, few_states, is_served = search.symbolic, search.tuning.few_states, False
    if checked.regions is not checked.plain:
        for draft, lineage in _Forgetter(solution.game, checked.for_adapting_alone()).drafts(few_states):
            if checked.flaw(draft.controller):
                break
            is_served = True
            yield draft, lineage
    if not is_served:
        yield from _Forgetter(solution.game, checked, solution.strategy_for(checked)).drafts(few_states)


class _Forgetter:
    def __init__(self, game: SymbolicGame, checked: CheckedRegions, strategy: Strategy | None = None) -> None:
        self._checked, self._product, question = checked, game.product, checked.question
        self._machines = Machines(self._product, question.player, game.ladder.scope, question.overridable)
        self._strategy = strategy or players_strategy(game, checked.demanded)
        self._kept = frozenset(self._product.memory)
        has_hints = game.has_hints or checked.regions is not checked.plain
        self._needs_checking = has_hints or checked is not checked.for_the_goal_alone()
        self._guesses: deque[Callable[[], object]] = deque()

    def drafts(self, few_states: int) -> Iterator[tuple[Draft, Lineage | None]]:
        """Ever smaller ones; a large one comes with its lineage. Flags go first, since each doubles the states and a
        machine rarely needs one."""
        product = self._product
        draft = self._machines.draft(self._without(self._kept), ())
        if not self._kept or not self._checked.flaw(draft.controller):
            yield draft, None
            return
        others = [bit for bit in product.memory if bit not in product.flags]
        self._guesses += [functools.partial(self._assume, flags) for flags in self._joint_flags()]
        self._guesses += [functools.partial(self._drop_harmless, bits) for bits in (product.flags, others[::-1])]
        self._guesses += [functools.partial(self._forget_most, bits) for bits in (product.flags, others)]
        fewest = math.inf
        for draft in self._right_listings():
            if draft.states <= few_states:
                yield draft, None
                return
            if draft.states < fewest:
                fewest = draft.states
                assert draft.situations is not None
                yield draft, Lineage(self._controller(self._strategy), draft.situations)

    def _right_listings(self) -> Iterator[Draft]:
        """A guess may leave the right plays open only by a choice of moves that its machine does not make, or lose
        track of the strategy that guides it."""
        unguessed, is_served = (self._strategy, self._kept), False
        for draft in self._listings():
            if not (self._needs_checking and self._checked.flaw(draft.controller)):
                is_served = True
                yield draft
        if not is_served:
            self._strategy, self._kept = unguessed
            yield self._listed()

    def _listings(self) -> Iterator[Draft]:
        """Guessing and listing states take turns with equal effort, since either may be the slow one."""
        listed, allowance = None, float(_FIRST_ALLOWANCE)
        while self._guesses:
            spent = [0.0]
            with effort.watched(spent.append):
                while self._guesses and (listed == self._kept or sum(spent) < allowance / 2):
                    self._guesses.popleft()()
            allowance = max(allowance * _GROWTH, sum(spent))
            if self._guesses and (draft := effort.within(allowance, self._listed)):
                listed = self._kept
                yield draft
        if listed != self._kept:
            yield self._listed()

    def _listed(self) -> Draft:
        return self._machines.draft(self._strategy, self._kept).minimised()

    def _joint_flags(self) -> list[list[int]]:
        """Those that one verdict reads together, as it does for `F a & F b`: first all such, and then each set."""
        acceptance, flags = self._product.acceptance, set(self._product.flags)
        read = (bdd.support(meaning) for meaning in (*acceptance.traps.values(), *acceptance.marks.values()))
        sets = [bits for bits in read if len(bits) > 1 and flags.issuperset(bits)]
        return [sorted({bit for bits in sets for bit in bits}), *sets] if len(sets) > 1 else sets

    def _spare(self, bits: Collection[int]) -> list[int]:
        needed = self._machines.needed_with(self._kept.difference(bits))
        return [bit for bit in bits if bit in self._kept and bit not in needed]

    def _without(self, bits: Collection[int]) -> Strategy:
        return self._machines.forgetting(self._strategy, bits, self._gone)

    @property
    def _gone(self) -> set[int]:
        return set(self._product.memory) - self._kept

    def _drop_harmless(self, bits: Collection[int]) -> None:
        for bit in bits:
            if self._spare([bit]) and self._machines.is_harmless(self._strategy, bit, self._gone):
                self._strategy, self._kept = self._without([bit]), self._kept - {bit}

    def _assume(self, flags: Collection[int]) -> None:
        if spare := self._spare(flags):
            self._adopt(self._machines.assuming(self._strategy, spare), spare)

    def _forget_most(self, bits: Collection[int]) -> None:
        if (spare := self._spare(bits)) and not self._adopt(self._without(spare), spare) and len(spare) > 1:
            for half in (spare[: len(spare) // 2], spare[len(spare) // 2 :]):
                self._guesses.appendleft(functools.partial(self._forget_most, half))

    def _adopt(self, strategy: Strategy, bits: Collection[int]) -> bool:
        if self._checked.flaw(self._controller(strategy)):
            return False
        self._strategy, self._kept = strategy, self._kept.difference(bits)
        return True

    def _controller(self, strategy: Strategy) -> Controller:
        return controller_of(completed(self._product, strategy), self._checked.question.overridable)
