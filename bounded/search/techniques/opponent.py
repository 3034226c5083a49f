"""Looks for a machine of the opponent, by the same bounded search.

The game of a threshold is determined, and its winner has a finite-state strategy. So no machine meets the threshold
exactly if some machine of the opponent meets its negation, and trying ever larger sizes finds that one.
"""

import itertools

from bounded.runtime.scheduler import LOWER
from bounded.search.one_threshold import report_lost, universal_automaton, verified_counter_machine, view_of
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.state import PlantSearch
from bounded.search.technique import Technique
from bounded.specs.objective import opponent_of


@Technique(
    "opponent",
    PlantSearch,
    LOWER,
    applies=lambda search: search.method.engine == "sat" and not search.needs_game,
    wanted=lambda search: search.known.exists is None,
)
def search_for_opponent(search: PlantSearch) -> None:
    opponent, rank = opponent_of(search.question.player), search.demanded_rank
    automaton = universal_automaton(search.spec, search.spec.objective.top + 1 - rank, opponent)
    view = view_of(search, automaton, opponent)
    for size in itertools.count(1):
        outcome = decide(view, size, search.solver, search.tuning)
        if not isinstance(outcome, Refuted):
            report_lost(search, verified_counter_machine(search, outcome, rank))
            return
