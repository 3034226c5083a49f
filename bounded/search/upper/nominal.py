"""Among the machines of the least size, prefers one that also meets the specification read as plain LTL.

The goal game and the game of the plain reading are put side by side, with one machine for both. So a solution meets
both demands, and a refutation shows that no machine of this size does. The effort is bounded:
nothing depends on it.
"""

import functools
from collections.abc import Callable
from typing import Any, cast

from attrs import evolve

from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.games.letter_graph import LetterGraph, Transition
from bounded.games.solving import solve
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.search.exact import Candidate, Refuted, Relaxation, decide
from bounded.search.solving import checked_game
from bounded.search.state import Search
from bounded.search.views.arena import ArenaView, choices_in
from bounded.search.views.plant import PlantView
from bounded.specs.objective import LTL, SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import CLASSICAL, Question
from encoders.problem import DEAD, Problem

_SHARE = 2  # times the allowance for an extra


def prefer_on_arena(search: Search) -> None:
    _prefer(search, lambda goal, plain: _BothOnArena(goal, plain, search.tuning.first_window))


def prefer_on_plant(search: Search) -> None:
    _prefer(search, lambda goal, plain: PlantView(cast(Plant, search.spec), SYSTEM, _both(goal, plain), search.tuning))


def _prefer(search: Search, view_of: Callable[[Any, Any], Relaxation]) -> None:
    known = search.known
    assert known.machine
    size = known.machine.states

    def find() -> Machine | Refuted:
        plain = search.spec.changed(objective=search.spec.objective.under(LTL))
        top = plain.objective.top
        plain_goal = solve(plain, SYSTEM, search.translator, [top]).goal_game(Question(CLASSICAL, "own", SYSTEM, top))
        game = search.game if search.is_solved else checked_game(search)
        view = view_of(game.solved.goal_game(search.question), plain_goal)
        outcome = decide(view, size, search.solver, search.tuning)
        return outcome if isinstance(outcome, Refuted) else game.verified(outcome, search.question, size)

    try:
        found = effort.within(_SHARE * search.allowance(), find)
    except MemoryError:
        found = None
    news = known.bounds() if found is None or isinstance(found, Refuted) else search.graded(found)
    news.is_preferred = True
    search.tell(news)


class _BothOnArena(ArenaView):
    def __init__(self, goal: ArenaGoal, plain: ArenaGoal, window: int) -> None:
        super().__init__(goal, window)
        self._plain = ArenaView(plain, window)

    def problem(self) -> Problem:
        own, other, shift = super().problem(), self._plain.problem(), self.goal.graph.size
        steps = list(own.steps)
        for step in other.steps:
            steps.append(step._replace(source=step.source + shift, target=_shifted(step.target, shift)))
        roots = [*own.roots, *(root + shift for root in other.roots)]
        return evolve(own, steps=steps, roots=roots, choices=choices_in(self.arena, steps))

    def complete(self, candidate: Candidate) -> Any:
        machines = super().complete(candidate), self._plain.complete(candidate)
        return machines[0] if all(machines) else None


def _shifted(node: int, shift: int) -> int:
    return DEAD if node == DEAD else node + shift


def _both(goal: PlantGoal, plain: PlantGoal) -> LetterGraph:
    own, other, shift = goal.rounds, plain.rounds, goal.graph.size

    @functools.cache
    def transitions(node: int) -> list[Transition]:
        if node < shift:
            return list(own.transitions(node))
        return [each._replace(target=_shifted(each.target, shift)) for each in other.transitions(node - shift)]

    roots = [*own.roots, *(root + shift for root in other.roots)]
    return evolve(own, roots=roots, transitions=transitions, awaiting=lambda node: node < shift and own.awaiting(node))
