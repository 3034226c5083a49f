"""The one answer to "does this machine meet the goal?".

A goal compares a machine with the best that any machine can do, so in general it takes the solved game, which is
checked first. Two cases need only a model checker: a goal that fixes the rank, and a machine that enforces the top
rank, since no play can do better than that.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from bounded.base.errors import InternalError
from bounded.machines.machine import Machine
from bounded.specs.question import Question
from bounded.verify.model_checker import ModelChecker

if TYPE_CHECKING:
    from bounded.verify.explicit.closed_loop import Counterexample


class Ruling(NamedTuple):
    holds: bool | None  # None if the judge knows too little of the game
    reason: str | None = None  # why it does not
    play: Callable[[], Counterexample | None] = lambda: None  # that shows it, which can take long to find


HOLDS, UNDECIDED = Ruling(True), Ruling(None)
NEEDLESS = "it departs from a preference that is set aside where it need not"


class CheckedGame(ABC):
    """A solved game for one question. Whatever a ruling rests on is confirmed before it is given."""

    question: Question

    @abstractmethod
    def ruling(self, machine: Any) -> Ruling: ...

    @abstractmethod
    def least_value(self) -> int:
        """Establishes that from some initial vertex no machine gets more."""

    def own_summaries(self, machine: Any) -> list[int] | None:
        """By initial vertex, of a machine that is adaptive after its own prefixes. None if this game cannot tell."""
        return None

    def follows_preferences(self, machine: Any) -> bool:
        """Of a machine that meets the goal: whether it departs from those that are set aside no more than the solver's
        own would. No verdict rests on this."""
        return True

    def used_part(self, machine: Machine) -> Machine | None:
        """Of a machine that meets the goal, without the entries that no prefix in scope uses, if that is known."""
        return None


class Judge:
    def __init__(self, checker: ModelChecker, question: Question, game: CheckedGame | None = None) -> None:
        self.checker, self.question, self.game = checker, question, game

    def ruling(self, machine: Machine) -> Ruling:
        question, checker, game = self.question, self.checker, self.game
        if game and (ruling := game.ruling(machine)).holds is not None:
            return ruling
        if question.fixed_rank is not None:
            return self._enforcing(machine, question.fixed_rank)
        if game:  # it is a plant's, with one start, since that of an arena decides everything
            ruling = self._enforcing(machine, max(question.required, game.least_value()))
            if not ruling.holds or not question.goal.adapts:
                return ruling
        is_best = question.is_met_by_top_rank(checker.spec) and checker.enforces(machine, checker.spec.objective.top)
        return HOLDS if is_best else UNDECIDED

    def _enforcing(self, machine: Machine, rank: int) -> Ruling:
        checker = self.checker
        if checker.enforces(machine, rank):
            return HOLDS
        reason = f"this play misses the value {checker.spec.objective.rank_names(checker.player)[rank]}"
        return Ruling(False, reason, partial(checker.threshold(rank).violation, machine, reason))

    def verified(self, machine: Machine, fewest_states: int = 1) -> Machine:
        """For our own machines, whose failure is a defect."""
        if not (ruling := self.ruling(machine)).holds:
            raise InternalError(f"the verifier rejects a machine: {ruling.reason or 'it cannot be judged'}")
        return self.tidied(machine, fewest_states)

    def tidied(self, machine: Machine, fewest_states: int) -> Machine:
        """Of one that meets the goal. The entries of a table that turn out to be unused may let states merge."""
        if not self.game or (used := self.game.used_part(machine)) is None:
            return machine
        merged = used.quickly_merged() if used.states > fewest_states else used
        return self.verified(merged, fewest_states) if merged.states < used.states else used.tidied()
