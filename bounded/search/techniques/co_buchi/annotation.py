"""Bounded synthesis as Finkbeiner and Schewe define it: annotate a universal co-Büchi automaton of the threshold.

A machine meets the threshold exactly if no run of that automaton on its plays takes a rejecting edge again and again.
The product of the two is finite, so that is the absence of a reachable rejecting cycle, which the annotation states.
Nothing is determinised, and no game is solved.
"""

import functools
from collections.abc import Callable

from bounded.games.letter_graph import graph_of_automaton
from bounded.logic.formula import replace_atoms
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.one_threshold import universal_automaton
from bounded.search.sat.plant_view import PlantView
from bounded.search.sat.sizes import try_each_size, try_larger_sizes
from bounded.search.state import PlantSearch
from bounded.search.technique import Technique, has_large_clique, is_plain, is_solved, is_tuned
from bounded.search.tuning import TEXTBOOK
from bounded.specs.objective import LTL, opponent_of

_SHARE = 2
_WITH_A_CLIQUE = 0.4  # only the goal game can make use of that
_FOR_A_ROBUST_THRESHOLD = 16  # which has no other small automata


def _applies(search: PlantSearch) -> bool:
    return (is_tuned(search) or (is_plain(search) and not search.needs_game)) and not search.question.goal.adapts


def _share(search: PlantSearch) -> float:
    if has_large_clique(search):
        return _WITH_A_CLIQUE
    return _FOR_A_ROBUST_THRESHOLD if search.is_auxiliary and search.spec.objective.logic != LTL else _SHARE


@Technique("co_buchi", PlantSearch, LOWER, _share, _applies, ready=lambda search: search.demanded_rank > 0)
def annotate_threshold(search: PlantSearch) -> None:
    new_view = _by_conjuncts(search) or _as_a_whole(search)
    if search.tuning is not TEXTBOOK and not is_solved(search):
        search.scheduler.start(
            lambda: try_larger_sizes(search, new_view(), of_goal=False),
            UPPER,
            weight=0.5,
            ready=lambda: bool(search.known.exists),
        )
    try_each_size(search, new_view(), search.solver, of_goal=False)


def _as_a_whole(search: PlantSearch) -> Callable[[], PlantView]:
    player, rank = search.question.player, search.demanded_rank
    automaton = universal_automaton(search.spec, rank, player)
    return lambda: PlantView(search.spec, player, graph_of_automaton(automaton, search.spec, player), search.tuning)


def _by_conjuncts(search: PlantSearch) -> Callable[[], PlantView] | None:
    spec, player, rank = search.spec, search.question.player, search.demanded_rank
    if search.tuning is TEXTBOOK or spec.objective.automaton:
        return None
    from bounded.search.techniques.co_buchi.conjuncts import Conjuncts, ConjunctView, conjuncts_of, worst_inputs

    threshold = spec.objective.threshold(rank, player)
    fixed = worst_inputs(threshold, search.free_signals(opponent_of(player)))
    if len(formulas := conjuncts_of(threshold)) == 1 and not fixed:
        return None
    holds = functools.partial(search.checker.enforces, rank=rank)
    asked = Conjuncts(spec, conjuncts_of(replace_atoms(threshold, fixed)) if fixed else formulas, holds)
    return lambda: ConjunctView(spec, asked.violated, player, search.tuning, fixed)
