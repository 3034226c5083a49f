"""The exact search: annotate the goal game, which is the product with the deterministic automata.

A machine meets the goal exactly if, on that game, it takes no forbidden edge, closes no losing cycle, and keeps an
offer within reach where one is awaited. These are the clauses that certificates have rules for. They are first asked
on a window only; fewer demands only help the machine, so a refutation there stands.
"""

import math

from bounded.games.solving import solve_explicitly
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.sat.arena_view import ArenaView
from bounded.search.sat.plant_view import PlantView
from bounded.search.sat.sizes import try_each_size, try_larger_sizes
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import Technique, has_goal, has_large_clique, is_at_first_size, is_plain, is_tuned

_AT_FIRST = 16  # one state is often refuted at once
_WITH_A_CLIQUE = 6


def _has_machine_to_beat(search: Search) -> bool:
    return bool(search.known.exists) and search.known.upper(search.method) < math.inf and not search.method.verdict_only


def _applies(search: Search) -> bool:
    """The textbook encoding has no rules, so its bounds need this one's proofs."""
    return is_tuned(search) or (is_plain(search) and search.method.certify)


@Technique(
    "exact",
    PlantSearch,
    share=3,
    applies=lambda search: is_tuned(search) and not search.needs_game,
    ready=_has_machine_to_beat,
)
def solve_threshold(search: PlantSearch) -> None:
    """A search for one threshold needs no game for its verdict, but a solved one makes sizes far easier to decide."""
    rank = search.question.required
    search.aim_at(solve_explicitly(search.spec, search.question.player, search.translator, [rank]))


@Technique(
    "exact",
    ArenaSearch,
    LOWER,
    share=lambda search: _AT_FIRST if is_at_first_size(search) else 1,
    applies=_applies,
    ready=has_goal,
    certified=True,
)
def annotate_arena(search: ArenaSearch) -> None:
    try_each_size(search, ArenaView(search.goal, search.method.tuning.first_window), search.proving_solver)


@Technique(
    "exact",
    PlantSearch,
    LOWER,
    share=lambda search: _WITH_A_CLIQUE if has_large_clique(search) else 2,
    applies=_applies,
    ready=has_goal,
    certified=True,
)
def annotate_plant(search: PlantSearch) -> None:
    try_each_size(search, _view(search), search.proving_solver)


@Technique("exact", PlantSearch, UPPER, applies=is_tuned, ready=has_goal)
def annotate_at_larger_sizes(search: PlantSearch) -> None:
    try_larger_sizes(search, _view(search))


def _view(search: PlantSearch) -> PlantView:
    return PlantView(search.spec, search.question.player, search.goal.rounds, search.method.tuning)
