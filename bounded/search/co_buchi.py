"""Bounded synthesis as Finkbeiner and Schewe define it: annotate a universal co-Büchi automaton of the threshold.

A machine meets the threshold exactly if no run of that automaton on its plays takes a rejecting edge again and again.
The product of the two is finite, so that is the absence of a reachable rejecting cycle, which the annotation states.
Nothing is determinised, and no game is solved.
"""

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.games.translation import given_automaton
from bounded.runtime.scheduler import UPPER
from bounded.search.one_threshold import demanded_rank, verifier_of, view_of
from bounded.search.sizes import try_each_size, try_larger_sizes
from bounded.search.state import Search
from bounded.search.tuning import TEXTBOOK
from bounded.specs.spec import Spec


def universal_automaton(spec: Spec, rank: int, player: str) -> Automaton:
    return given_automaton(spec, player) or co_buchi(spec.objective.threshold(rank, player), spec.alphabet)


def annotate_threshold(search: Search) -> None:
    player, rank = search.question.player, demanded_rank(search)
    assert rank
    automaton = universal_automaton(search.spec, rank, player)
    verify = verifier_of(search, [automaton])
    if search.tuning is not TEXTBOOK and not search.is_solved:
        search.scheduler.start(
            lambda: try_larger_sizes(search, view_of(search, automaton, player), verify),
            UPPER,
            weight=0.5,
            ready=lambda: bool(search.known.exists),
        )
    try_each_size(search, view_of(search, automaton, player), verify, search.solver)
