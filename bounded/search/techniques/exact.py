"""The exact search: annotate the goal game, which is the product with the deterministic automata.

A machine meets the goal exactly if, on that game, it takes no forbidden edge, closes no losing cycle, and keeps an
offer within reach where one is awaited. These are the clauses that certificates have rules for. They are first asked
on a window only; fewer demands only help the machine, so a refutation there stands.
"""

from typing import cast

from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.games.solving import solve_explicitly
from bounded.search.one_threshold import verifier_of
from bounded.search.sat.arena_view import ArenaView
from bounded.search.sat.plant_view import PlantView
from bounded.search.sat.sizes import try_each_size, try_larger_sizes
from bounded.search.state import Search, Verifier
from bounded.specs.boolean_plant import BooleanPlant


def solve_threshold(search: Search) -> None:
    """A search for one threshold needs no game for its verdict, but a solved one makes sizes far easier to decide."""
    question = search.question
    solved = solve_explicitly(search.spec, question.player, search.translator, [question.required])
    search.goal = solved.goal_game(question)
    search.verify_on_goal = verifier_of(search, [solved.automata[question.required]])


def _verifier(search: Search) -> Verifier:
    return search.verify_on_goal or search.verify_on_game


def annotate_arena(search: Search) -> None:
    view = ArenaView(cast(ArenaGoal, search.goal), search.method.tuning.first_window)
    try_each_size(search, view, _verifier(search), search.proving_solver, of_goal=True)


def _plant_view(search: Search) -> PlantView:
    rounds = cast(PlantGoal, search.goal).rounds
    return PlantView(cast(BooleanPlant, search.spec), search.question.player, rounds, search.method.tuning)


def annotate_plant(search: Search) -> None:
    try_each_size(search, _plant_view(search), _verifier(search), search.proving_solver, of_goal=True)


def annotate_plant_at_larger_sizes(search: Search) -> None:
    try_larger_sizes(search, _plant_view(search), _verifier(search), of_goal=True)
