"""Among the machines of the least size, prefers one that also meets the specification read as plain LTL.

The goal game and the game of the plain reading are put side by side, with one machine for both. So a solution meets
both demands. The effort is bounded: nothing depends on it.
"""

import contextlib
import itertools
from collections.abc import Callable
from typing import Any

from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.games.listed import ListedArena, ListedPlant
from bounded.games.solving import solve_explicitly
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.search import side_by_side
from bounded.search.sat.arena_view import ArenaView
from bounded.search.sat.one_size import Refuted, Relaxation, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import Technique, is_solved
from bounded.search.techniques.classes.attempt import ClassSearch, ever_finer, step_arrays_of
from bounded.search.techniques.classes.library import Library
from bounded.search.techniques.classes.schedule import search_by_classes
from bounded.search.techniques.explicit import listed_game
from bounded.specs.objective import LTL, SYSTEM
from bounded.specs.question import CLASSICAL, Question

_SHARE = 2  # times the allowance for an extra
_ON_AN_ARENA, _EACH_SEARCH, _PER_NODE = 12_000_000, 3_000_000, 400  # effort
_LEVELS = 2  # of ever finer classes
_SMALL_GOAL = 2_000  # nodes; on a larger one, the exact search would spend the allowance in vain

_Finder = Callable[[Any, Question, int], Machine | None]  # from the plain reading's game, its question, and the size


def _may_be_replaced(search: Search) -> bool:
    return not search.known.is_preferred and search.known.lower >= search.known.upper(search.method)


@Technique(
    "nominal", ArenaSearch, share=8, ready=lambda search: is_solved(search) and _may_be_replaced(search), essential=True
)
def prefer_on_arena(search: ArenaSearch) -> None:
    schedule = search_by_classes.outcome(search)

    def find(plain: ListedArena, in_full: Question, size: int) -> Machine | None:
        goal = search.goal
        own = schedule.library if schedule else Library(search.solved, search.question)
        both, library = (
            side_by_side.arena_goals(goal, plain.goal_game(in_full)),
            own.extended(plain.memoryless_strategies(in_full)),
        )
        # Each round runs on the whole game. With a weak condition, further rounds seldom find a machine.
        allowance = _EACH_SEARCH + (0 if goal.awaiting.any() else _PER_NODE * goal.graph.size)
        machine = effort.within(allowance, lambda: _by_classes(search, library, both, size))
        if machine or goal.graph.size > _SMALL_GOAL:
            return machine
        view = ArenaView(both, 2 * search.tuning.first_window)
        return effort.within(_EACH_SEARCH, lambda: _exactly(search, view, size))

    # Two demands mostly take twice the rounds of one. Where the goal alone took most of the allowance, it is no use.
    is_hopeless = schedule and schedule.cost_of_machine.get(search.known.lower, 0) > _ON_AN_ARENA * 2 / 3
    _prefer(search, find, 0 if is_hopeless else _ON_AN_ARENA)


@Technique("nominal", PlantSearch, share=8, ready=_may_be_replaced, essential=True)
def prefer_on_plant(search: PlantSearch) -> None:
    def find(plain: ListedPlant, in_full: Question, size: int) -> Machine | None:
        goal = listed_game(search).goal_game(search.question)
        assert isinstance(goal, PlantGoal)
        rounds = side_by_side.LetterGraphs(goal.rounds).add(plain.goal_game(in_full).rounds)
        return _exactly(search, PlantView(search.spec, SYSTEM, rounds, search.tuning), size)

    _prefer(search, find, _SHARE * search.allowance())


def _prefer(search: Search, find: _Finder, allowance: float) -> None:
    known = search.known
    assert known.machine
    size = known.machine.states

    def verified() -> Machine | None:
        plain = search.spec.changed(objective=search.spec.objective.under(LTL))
        in_full = Question(CLASSICAL, "own", SYSTEM, plain.objective.top)
        machine = find(solve_explicitly(plain, SYSTEM, search.translator, [plain.objective.top]), in_full, size)
        return machine and search.judge(listed_game(search).checked(search.question)).verified(machine, size)

    try:
        found = effort.within(allowance, verified)
    except MemoryError:
        found = None
    news = search.graded(found) if found else known.bounds()
    news.is_preferred = True
    search.tell(news)


def _by_classes(search: Search, library: Library, goal: ArenaGoal, size: int) -> Machine | None:
    arrays = step_arrays_of(goal)
    for classes in itertools.islice(ever_finer(library), _LEVELS):
        with contextlib.closing(search.solver()) as solver:
            if machine := ClassSearch(goal, arrays, classes, size, solver).find():
                return machine
    return None


def _exactly(search: Search, view: Relaxation, size: int) -> Machine | None:
    outcome = decide(view, size, search.solver, search.tuning)
    return None if isinstance(outcome, Refuted) else outcome
