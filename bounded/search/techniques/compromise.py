"""Lower bounds where a preference is set aside.

The goal game then also follows that preference as far as the solver's own strategy does, which is one right answer
among many. A size that it refutes is not worth trying, but proves nothing. Bounds come from the game with only the
binding demands, and the search ends once both games are decided.
"""

import math

from bounded.games.goal_game import PlantGoal
from bounded.runtime.scheduler import LOWER
from bounded.search.job import Knowledge
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import PlantSearch, Search
from bounded.search.technique import Technique


def _applies(search: Search) -> bool:
    return search.question.goal.is_gracious and bool(search.spec.preferences)


def _is_ready(search: Search) -> bool:
    return search.is_compromise and search.known.upper(search.method) < math.inf


@Technique("compromise", PlantSearch, LOWER, applies=_applies, ready=_is_ready, certified=True, essential=True)
def bound_without_preferences(search: PlantSearch) -> None:
    goal, known = search.solved.goal_game(search.question, binding=True), search.known
    assert isinstance(goal, PlantGoal)
    view = PlantView(search.spec, search.question.player, goal.rounds, search.method.tuning)
    while (size := known.lower) < known.upper(search.method):
        outcome = decide(view, size, search.proving_solver, search.method.tuning)
        if not isinstance(outcome, Refuted):
            search.consider(outcome)
            break
        search.prove(size, outcome.evidence)
    end_unproved(search)


def end_unproved(search: Search) -> None:
    """Once no size is worth a try, and the machine's rules have been shortened."""
    search.scheduler.start(
        lambda: search.tell(Knowledge(is_enough=True)),
        ready=lambda: search.lower >= search.known.upper(search.method) and not search.known.may_shorten,
    )
