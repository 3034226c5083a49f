"""How the techniques' shares of the effort change while a search goes on."""

from collections.abc import Callable

from bounded.runtime.scheduler import LOWER
from bounded.search import conditions as when
from bounded.search.one_threshold import needs_game
from bounded.search.state import Search
from bounded.search.techniques.cliques.bounds import cliques_on_plant
from bounded.search.techniques.co_buchi.annotation import annotate_threshold
from bounded.search.techniques.exact import annotate_arena, annotate_plant
from bounded.search.techniques.probing import probe
from bounded.search.techniques.routes import search_for_routes
from bounded.search.techniques.symbolic.solving import solve_symbolically
from bounded.specs.objective import LTL

_WHILE_PROBING = 0.05  # which mostly shows that one state is too few
_WHILE_SMALL, _BY_CONJUNCTS = 0.2, 4
_UNLESS_LEADING, _ON_WIDE_FORMULAS = 0.1, 3
_BESIDE_WINDOWS = 0.05  # is left to a technique that lists a plant's states
# Once a clique has most of the states; only the goal game can make use of it.
_WITH_A_CLIQUE: dict[Callable[[Search], None], float] = {annotate_plant: 3, annotate_threshold: 0.2}


def factor(run: Callable[[Search], None], lists: bool, search: Search) -> float:
    """On the share of the technique with this function, which may list a plant's states."""
    if run is solve_symbolically:
        return _of_symbolic_path(search) / (1 + search.is_auxiliary)
    if lists and search.windows_suffice:
        return _BESIDE_WINDOWS
    if run in _WITH_A_CLIQUE and search.clique and len(search.clique.situations) > search.known.lower * 2 / 3:
        return _WITH_A_CLIQUE[run]
    if run in (probe, annotate_arena) and search.known.lower == 1 and search.scheduler.spent < when.EASY:
        return 16  # one state is often refuted at once
    if run is search_for_routes and not search.has_probed:
        return _WHILE_PROBING
    if run is cliques_on_plant and search.known.lower < search.tuning.cliques_from:
        return _WHILE_SMALL
    if not search.is_auxiliary or search.spec.objective.logic == LTL:
        return 1
    return _BY_CONJUNCTS if run is annotate_threshold else 0.5  # a robust threshold has no other small automata


def _of_symbolic_path(search: Search) -> float:
    """It is the likeliest to give a first machine, and the least likely to give the last."""
    may_lead = search.has_product or search.is_wide or not search.is_listable
    # Two workers need not both solve one threshold over signals.
    is_spare = search.scheduler.only_side() == LOWER and not (when.on_windows(search) or needs_game(search))
    if search.known.machine or is_spare or not may_lead:
        return _UNLESS_LEADING
    # While a verdict on one threshold is open, the opponent's search may well find it first.
    is_promising = search.has_product and (needs_game(search) or search.regions is not None)
    return _ON_WIDE_FORMULAS if search.is_wide and is_promising else 1
