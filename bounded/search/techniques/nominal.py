"""Among the machines of the least size, prefers one that also meets the specification read as plain LTL.

The goal game and the game of the plain reading are put side by side, with one machine for both. So a solution meets
both demands. The effort is bounded: nothing depends on it.
"""

import contextlib
import functools
import itertools
from collections.abc import Callable
from typing import Any

from attrs import evolve

from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.games.letter_graph import LetterGraph, Transition
from bounded.games.listed import ListedArena, ListedGame
from bounded.games.solving import solve_explicitly
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.search.sat.arena_view import ArenaView, choices_in
from bounded.search.sat.one_size import Candidate, Refuted, Relaxation, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import Technique
from bounded.search.techniques.classes.attempt import ClassSearch, ever_finer, step_arrays_of
from bounded.search.techniques.classes.library import Library
from bounded.search.techniques.explicit import listed_game
from bounded.specs.objective import LTL, SYSTEM
from bounded.specs.question import CLASSICAL, Question
from encoders.problem import DEAD, Problem

_SHARE = 2  # times the allowance for an extra
_ON_AN_ARENA, _EACH_SEARCH, _PER_NODE = 30_000_000, 3_000_000, 400  # effort
_LEVELS = 2  # of ever finer classes
_SMALL_GOAL = 2_000  # nodes; on a larger one, the exact search would spend the allowance in vain

_Finder = Callable[[Any, Any, int], Machine | None]  # from the solved game, that of the plain reading, and the size


def _may_be_replaced(search: Search) -> bool:
    return not search.known.is_preferred and search.known.lower >= search.known.upper(search.method)


@Technique("nominal", ArenaSearch, share=8, ready=_may_be_replaced, essential=True)
def prefer_on_arena(search: ArenaSearch) -> None:
    def find(solved: ListedArena, plain: ListedArena, size: int) -> Machine | None:
        goal, plain_goal = solved.goal_game(search.question), plain.goal_game(_in_full(plain))
        library = Library(solved, search.question, [plain.memoryless_strategies(_in_full(plain))])
        # Each round runs on the whole game. With a weak condition, further rounds seldom find a machine.
        allowance = _EACH_SEARCH + (0 if goal.awaiting.any() else _PER_NODE * goal.graph.size)
        machine = effort.within(allowance, lambda: _by_classes(search, library, goal, plain_goal, size))
        if machine or goal.graph.size > _SMALL_GOAL:
            return machine
        view = _BothOnArena(goal, plain_goal, search.tuning.first_window)
        return effort.within(_EACH_SEARCH, lambda: _exactly(search, view, size))

    _prefer(search, find, _ON_AN_ARENA)


@Technique("nominal", PlantSearch, share=8, ready=_may_be_replaced, essential=True)
def prefer_on_plant(search: PlantSearch) -> None:
    def find(solved: Any, plain: Any, size: int) -> Machine | None:
        rounds = _both(solved.goal_game(search.question), plain.goal_game(_in_full(plain)))
        return _exactly(search, PlantView(search.spec, SYSTEM, rounds, search.tuning), size)

    _prefer(search, find, _SHARE * search.allowance())


def _prefer(search: Search, find: _Finder, allowance: float) -> None:
    known = search.known
    assert known.machine
    size = known.machine.states

    def verified() -> Machine | None:
        plain = search.spec.changed(objective=search.spec.objective.under(LTL))
        solved_plain = solve_explicitly(plain, SYSTEM, search.translator, [plain.objective.top])
        solved = listed_game(search)
        machine = find(solved, solved_plain, size)
        return machine and search.judge(solved.checked(search.question)).verified(machine, size)

    try:
        found = effort.within(allowance, verified)
    except MemoryError:
        found = None
    news = search.graded(found) if found else known.bounds()
    news.is_preferred = True
    search.tell(news)


def _in_full(plain: ListedGame) -> Question:
    return Question(CLASSICAL, "own", SYSTEM, plain.spec.objective.top)


def _by_classes(search: Search, library: Library, goal: ArenaGoal, plain: ArenaGoal, size: int) -> Machine | None:
    arrays = step_arrays_of(goal).beside(step_arrays_of(plain))
    for classes in itertools.islice(ever_finer(library), _LEVELS):
        with contextlib.closing(search.solver()) as solver:
            if machine := ClassSearch(goal, arrays, classes, size, solver).find():
                return machine
    return None


def _exactly(search: Search, view: Relaxation, size: int) -> Machine | None:
    outcome = decide(view, size, search.solver, search.tuning)
    return None if isinstance(outcome, Refuted) else outcome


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
