"""Judges a machine against the goals on a plant that cannot be listed."""

from typing import NamedTuple, cast

from attrs import evolve

from bounded.certificates.checked_circuits import CheckedCircuits
from bounded.certificates.checked_regions import CheckedRegions
from bounded.explain.grades import Grader
from bounded.games.symbolic.solution import SymbolicGame
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.question import ADAPTIVE, Question, goals_for
from bounded.verify.explicit.closed_loop import Counterexample

_FOR_ANOTHER_GOAL = 5_000_000  # effort


class Judgement(NamedTuple):
    enforces: list[int]
    failure: Counterexample | None
    meets: dict[str, bool | None]  # None where the plant is too large to say
    is_decided: bool = True  # if not, the machine meets all that could be checked of the goal


class SymbolicJudge:
    """The game is solved in full. It may be the opponent's; then only the value at the start is of use."""

    def __init__(self, game: SymbolicGame, machine: Machine, grader: Grader) -> None:
        self._game, self._machine, self._grader = game, cast(DiagramMachine, machine), grader
        self._top, self._is_own = machine.spec.objective.top, game.product.player == machine.player
        self._value = game.standing[0] if self._is_own else self._top - game.standing[0]
        grader.ranking = game.product.ranking
        self._enforced = grader.enforced_ranks(machine)[0]
        self._checked: CheckedRegions | None = None
        self._fails: dict[Question, bool] = {}

    def judge(self, question: Question) -> Judgement:
        failure = self._failure(question)
        self._fails[_without_summaries(question)] = failure is not None
        meets = {}
        for goal in goals_for(self._machine.spec, question.player):
            other = evolve(question, goal=goal, at_least=None)
            meets[goal.name] = effort.within(_FOR_ANOTHER_GOAL, lambda other=other: self._meets(other))  # type: ignore[misc]
        return Judgement([self._enforced], failure, meets, failure is not None or self._is_decisive(question))

    def _least(self, question: Question) -> int:
        """What every play from the start must get."""
        return max(question.required, self._value) if question.fixed_rank is None else question.fixed_rank

    def _is_settled_by_the_value(self, question: Question) -> bool:
        """A machine that gets the top value on all its plays can do no better after any of its own prefixes."""
        return not question.goal.adapts or (self._enforced == self._top and not question.overridable)

    def _is_decisive(self, question: Question) -> bool:
        if self._is_settled_by_the_value(question):
            return True
        has_best_summary = self._value == self._top and not question.goal.best_summary_always
        return self._is_own and (has_best_summary or not question.goal.needs_summaries)

    def _regions(self, question: Question) -> CheckedRegions:
        kind = CheckedRegions if self._machine.is_listed else CheckedCircuits
        self._checked = self._checked.asking(question) if self._checked else kind(self._game, question)
        return self._checked

    def _failure(self, question: Question) -> Counterexample | None:
        if self._enforced < self._least(question):
            return self._grader.play_below(self._machine, self._least(question))
        if not self._is_own or question.fixed_rank is not None:
            return None
        if self._enforced == self._top and not question.overridable:
            return None
        return self._regions(_without_summaries(question)).failure(self._machine)

    def _meets(self, question: Question) -> bool | None:
        if self._enforced < self._least(question):
            return False
        if self._is_own and not self._is_settled_by_the_value(question):
            asked = _without_summaries(question)
            stronger = (other for other, fails in self._fails.items() if not fails and other.goal.adapts)
            if asked not in self._fails and not any(other.goal.implies(asked.goal) for other in stronger):
                self._fails[asked] = not self._regions(asked).accepts(self._machine)
            if self._fails.get(asked):
                return False
        return self._is_decisive(question) or None


def _without_summaries(question: Question) -> Question:
    return evolve(question, goal=ADAPTIVE) if question.goal.needs_summaries else question
