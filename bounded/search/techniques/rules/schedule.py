"""Searches for a machine that is a short list of rules. It gives upper bounds only.

The search on windows learns one observation at a time, and so cannot generalise. A rule speaks of all observations at
once, so the work here follows the length of the law, and not the size of the plant. SAT proposes a law, a stored play
or the verifier defeats it, and the loss is ruled out. Nobody knows which shape of law will do, so all run side by side:
the simplest that is left gets the most effort.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from attrs import define

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER
from bounded.search.state import PhysicsSearch
from bounded.search.technique import Technique, is_tuned
from bounded.search.techniques.rules.law import Law
from bounded.search.techniques.rules.learner import LawLearner, Shape
from bounded.search.techniques.rules.meaning import LawMeaning, Lexicon
from bounded.search.techniques.rules.trials import Loss, Trials
from bounded.search.techniques.rules.vocabulary import COARSE, FINE, MEDIUM, OF_GOALS, Vocabulary
from bounded.search.techniques.symbolic.solving import solve_with_physics
from bounded.specs.variables import OUTPUT

if TYPE_CHECKING:
    from bounded.games.symbolic.drafts import Draft

_SHAPES = (
    Shape(1, 1, OF_GOALS, True),
    Shape(1, 1, COARSE, True),
    Shape(2, 2, OF_GOALS, False),
    Shape(3, 1, OF_GOALS, True, heads=True),
    Shape(2, 1, COARSE, True),
    Shape(2, 2, COARSE, True),
    Shape(3, 2, OF_GOALS, False, heads=True),
    Shape(2, 2, COARSE, False),
    Shape(2, 2, MEDIUM, True),
    Shape(3, 3, COARSE, False),
    Shape(3, 2, MEDIUM, False, heads=True),
    Shape(3, 2, FINE, True),
    Shape(4, 3, MEDIUM, False),
    Shape(6, 4, FINE, False),
)
_MOST_STATES = 8
# The effort falls by these with each simpler shape, by more if that is still left, and with each smaller size.
_PER_SHAPE, _PER_SHAPE_LEFT, _PER_STATE = 1.25, 1.6, 3
_TO_OPEN = 100_000  # effort that an attempt counts as having had before it starts
_ONE_FIXPOINT = 1 / 8  # of the effort of solving the game: a fair price for a ruling, or for the ways to the goals
_FOR_ANY_RULING, _FOR_SHORTENING = 1_000_000, 2_000_000  # effort
_COSTLY = 500_000  # that price, from which variants of the stored plays are tried before a ruling
_FIRST_TRY = 5_000_000  # effort
_SHARE, _AFTER_THE_FIRST_TRY, _CATCHING_UP, _LEADING = 8, 5, 64, 256


class Found(NamedTuple):
    law: Law
    words: Lexicon  # which its numbers refer to
    draft: Draft


@define
class _Attempt:
    moves: Bdd
    states: int
    shape: Shape
    handicap: float
    spent: float
    learner: LawLearner | None = None


class RuleSearch:
    def __init__(self, search: PhysicsSearch, is_open: Callable[[int], bool] | None = None) -> None:
        """`is_open` says which numbers of states are wanted, if not those that are open in the search."""
        assert search.regions
        self._is_open = is_open or search.is_open
        self._search, model = search, search.spec.model
        checked, outputs = search.regions, [each for each in model.variables.of(OUTPUT) if each.numbers]
        product, self._trials = checked.product, Trials(search.symbolic.game, checked, outputs)
        held = [rung.region for rung in checked.demanded if not rung.margin and product.start.imp(rung.region).valid()]
        kept = product.manager.all_of(
            [checked.regions.ladder.scope, *held]
        )  # which the machine's own plays never leave
        care = product.offered & (checked.regions.ladder.scope if search.question.overridable else kept)
        vocabulary = Vocabulary(model)
        self.words, self._goals = Lexicon(product, vocabulary, outputs, care), vocabulary.goals()
        meanings = dict.fromkeys(self._safe_moves(kept))
        self._meaning = functools.cache(lambda moves, heads: LawMeaning(self._heading if heads else self.words, moves))
        counts = [sum(grade <= most for grade in self.words.grades) for most in range(FINE + 1)]
        shapes = dict.fromkeys(
            shape._replace(grade=counts.index(counts[shape.grade]))
            for shape in _SHAPES
            if self._goals or not shape.heads
        )
        self._price = _TO_OPEN + _ONE_FIXPOINT * solve_with_physics.spent(search)
        self._attempts = {
            states: [
                _Attempt(moves, states, shape, _PER_SHAPE**rank, self._price if shape.heads else _TO_OPEN)
                for rank, shape in enumerate(shapes)
                for moves in meanings
            ]
            for states in range(1, _MOST_STATES + 1)
        }
        self._meanings = len(meanings)

    @functools.cached_property
    def _heading(self) -> Lexicon:
        """It takes a game for each goal."""
        return self.words.heading(self._goals, self._trials.completion.way_to)

    def _safe_moves(self, kept: Bdd) -> Iterator[Bdd]:
        """The machine does not see the product's memory. It may keep to the moves that are safe whatever that holds;
        but a law that knows the past by its state may need one that is safe only after some past."""
        checked, safe = self._trials.checked, self._trials.safe
        product, scope = checked.product, checked.regions.ladder.scope
        memory, manager = product.manager.variables(product.memory), product.manager
        usual = kept & manager.cube(dict.fromkeys(product.flags, False))
        usually, always = (
            bdd.exists_both(memory, usual, safe),
            bdd.forall_either(memory, ~scope, safe) & product.allowed,
        )
        anyhow = [always, usually, bdd.exists_both(memory, scope, safe), product.allowed, manager.true]
        for choices in (anyhow, [usually, *anyhow]):
            moves = manager.false
            for choice in choices:
                moves |= choice & ~moves.exists(product.own)
                manager.charge()
            yield moves

    def laws(self) -> Iterator[Found]:
        """Right ones, of the sizes that are open at the time."""
        try:
            while attempt := self._next_attempt():
                with effort.watched(lambda spent, attempt=attempt: self._count(attempt, spent)):  # type: ignore[misc]
                    found = self._advance(attempt)
                if found:
                    self._close_from(found.draft.states)
                    yield found
        finally:
            self._close_from(1)

    def _close_from(self, states: int) -> None:
        for attempt in [each for size, left in self._attempts.items() if size >= states for each in left]:
            self._close(attempt)

    def _count(self, attempt: _Attempt, spent: float) -> None:
        attempt.spent += spent

    def _next_attempt(self) -> _Attempt | None:
        sizes = [states for states, left in self._attempts.items() if left and self._is_open(states)]
        due = (
            (attempt.spent * attempt.handicap * _PER_SHAPE_LEFT ** (rank / self._meanings) * _PER_STATE**place, attempt)
            for place, states in enumerate(sizes)
            for rank, attempt in enumerate(self._attempts[states])
        )
        return min(due, key=lambda pair: pair[0], default=(0, None))[1]

    def _close(self, attempt: _Attempt) -> None:
        self._attempts[attempt.states] = [each for each in self._attempts[attempt.states] if each is not attempt]
        if attempt.learner:
            attempt.learner.close()

    def _advance(self, attempt: _Attempt) -> Found | None:
        """For one slice of effort."""
        search, before = self._search, attempt.spent
        if not attempt.learner:
            meaning = self._meaning(attempt.moves, attempt.shape.heads)
            attempt.learner = LawLearner(meaning, attempt.states, attempt.shape, search.solver(), self._trials)
        while attempt.spent == before:
            if (law := attempt.learner.law()) is None:
                self._close(attempt)
                break
            if self._is_right(attempt.learner, law, _FOR_ANY_RULING + self._price + attempt.spent):
                law = self._shortened(attempt.learner, law)
                meaning = attempt.learner.meaning
                return Found(law, meaning.words, meaning.draft(law, search.question.overridable).redirected({}))
        return None

    def _losses(self, meaning: LawMeaning, law: Law, allowance: float = math.inf) -> list[Loss] | None:
        """None if the law is right."""
        player, overridable = meaning.player(law), self._search.question.overridable
        losses = self._trials.replayed(player)
        if not losses and self._price > _COSTLY:
            losses = self._trials.varied(player, self._price / 4)
        return losses or self._trials.ruled(player, meaning.draft(law, overridable).controller, allowance)

    def _is_right(self, learner: LawLearner, law: Law, allowance: float = math.inf) -> bool:
        """If not, the learner hears why."""
        if (losses := self._losses(learner.meaning, law, allowance)) == []:
            learner.skip()
        for loss in losses or ():
            learner.avoid(loss)
        return losses is None

    def _shortened(self, learner: LawLearner, law: Law) -> Law:
        """One with the fewest conditions that a bounded effort finds."""
        best = [law]

        def shorten() -> None:
            while True:
                while simpler := next(
                    (x for x in best[-1].simpler() if self._losses(learner.meaning, x) is None), None
                ):
                    best.append(simpler)
                if not best[-1].conditions:
                    return
                learner.allow_conditions(best[-1].conditions - 1)
                while (shorter := learner.law()) and not self._is_right(learner, shorter):
                    pass
                if not shorter:
                    return
                best.append(shorter)

        effort.if_affordable(_FOR_SHORTENING, shorten)
        return best[-1]


def _applies(search: PhysicsSearch) -> bool:
    return is_tuned(search) and solve_with_physics.takes_part(search)


def _share(search: PhysicsSearch) -> float:
    """The symbolic path's own machine can take long, so until then this may catch up with it. Of two workers the one
    for lower bounds does that, since it has nothing else to do yet."""
    spent, side = search_for_rules.spent(search), search.scheduler.only_side()
    if not search.known.machine and side == LOWER:
        return _LEADING
    if not search.known.machine and side is None and spent < solve_with_physics.spent(search):
        return _CATCHING_UP
    # Short laws seldom need many states.
    return (_SHARE if spent < _FIRST_TRY else _AFTER_THE_FIRST_TRY) / max(1, search.lower - 1)


def _is_ready(search: PhysicsSearch) -> bool:
    is_spare = search.known.machine is not None and search.scheduler.only_side() == LOWER
    return search.regions is not None and search.scheduler.spent >= search.tuning.effort_until_rules and not is_spare


@Technique("rules", PhysicsSearch, share=_share, applies=_applies, ready=_is_ready, lists=False)
def search_for_rules(search: PhysicsSearch) -> None:
    for found in RuleSearch(search).laws():
        search.notes[RuleSearch] = machine = found.draft.machine()
        # The judge may first have to confirm the game, which should not wait for a small share.
        offer = functools.partial(search.offer, machine, search.regions)
        search.scheduler.start(offer, weight=_LEADING)
