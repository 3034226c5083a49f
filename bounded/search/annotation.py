"""The exact search: annotate the goal game, which is the product with the deterministic automata.

A machine meets the goal exactly if, on that game, it takes no forbidden edge, closes no losing cycle, and keeps an
offer within reach where one is awaited. These are the clauses that certificates have rules for. They are first asked
on a window only; fewer demands only help the machine, so a refutation there stands.
"""

from typing import cast

from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.search.sizes import try_each_size, try_larger_sizes
from bounded.search.state import Search
from bounded.search.views.arena import ArenaView
from bounded.search.views.plant import PlantView
from bounded.specs.plant import Plant


def annotate_arena(search: Search) -> None:
    view = ArenaView(cast(ArenaGoal, search.goal), search.method.tuning.first_window)
    try_each_size(search, view, search.verify_on_game, search.proving_solver)


def _plant_view(search: Search) -> PlantView:
    rounds = cast(PlantGoal, search.goal).rounds
    return PlantView(cast(Plant, search.spec), search.question.player, rounds, search.method.tuning)


def annotate_plant(search: Search) -> None:
    try_each_size(search, _plant_view(search), search.verify_on_game, search.proving_solver)


def annotate_plant_at_larger_sizes(search: Search) -> None:
    try_larger_sizes(search, _plant_view(search), search.verify_on_game)
