"""The planner: the techniques, and running those that apply side by side on the current thread."""

from collections.abc import Callable
from typing import Any

from bounded.logic.bounds import TooLongError
from bounded.runtime import effort
from bounded.runtime.limits import MEMORY, SIZE
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.search.technique import Technique
from bounded.search.techniques import (
    cheaper,
    circuit,
    compromise,
    constants,
    dropping,
    exact,
    explicit,
    given,
    nominal,
    parts,
    probing,
    routes,
    simpler,
    textbook,
    timers,
)
from bounded.search.techniques.classes import schedule as classes
from bounded.search.techniques.cliques import bounds as cliques
from bounded.search.techniques.co_buchi import annotation as co_buchi
from bounded.search.techniques.rules import schedule as rules
from bounded.search.techniques.rules import shortening
from bounded.search.techniques.symbolic import solving as symbolic
from bounded.search.techniques.windows import strands as windows

# Of two that have had equal effort, the earlier one goes first.
TECHNIQUES: tuple[Technique[Any], ...] = (
    *(given.try_start, given.try_start_on_game, given.try_hints),
    *(symbolic.solve_over_signals, symbolic.solve_with_physics),
    *(windows.list_positions, windows.decide_on_windows),
    *(rules.search_for_rules, shortening.prefer_few_conditions),
    constants.try_constants,
    *simpler.WAYS,
    symbolic.measure,
    *(
        cheaper.ask_plain_reading,
        cheaper.ask_top_rank,
        cheaper.ask_value,
        cheaper.ask_more_than_value,
        cheaper.add_prelude,
    ),
    *(explicit.solve_arena, explicit.solve_plant, explicit.offer_strategy),
    *(parts.solve_by_parts, parts.search_by_parts),
    *(probing.probe_arena, probing.probe_plant, probing.probe_offers),
    exact.solve_threshold,
    *(cliques.cliques_on_arena, cliques.cliques_on_plant),
    *(exact.annotate_arena, exact.annotate_plant, exact.annotate_at_larger_sizes),
    compromise.bound_without_preferences,
    dropping.drop_states,
    routes.search_for_routes,
    classes.search_by_classes,
    co_buchi.annotate_threshold,
    *(circuit.offer_circuit, circuit.end_search),
    *(timers.give_way, timers.end_search),
    *(textbook.textbook_on_arena, textbook.textbook_on_plant),
    *(nominal.prefer_on_arena, nominal.prefer_on_plant),
)

_BESIDE_WINDOWS = 0.05  # of its share is left to a technique that lists a plant's states
_FIRST_TRY = 400_000  # effort for which it has its whole share even so
_DRAGS_ON = 1_000_000  # effort of the search, from which that holds


def run_techniques(search: Search) -> None:
    known, method = search.known, search.method
    start_techniques(search)
    search.run()
    if known.settled(method):
        return
    is_too_large = search.counts_too_far or not symbolic.is_listable(search)
    if search.scheduler.ran_out_of_memory:
        search.tell(Knowledge(stopped=MEMORY))
    elif is_too_large and (method.engine == "sat" or not known.machine):
        search.tell(Knowledge(stopped=SIZE))


def start_techniques(search: Search, weight: float = 1, wanted: Callable[[], bool] = lambda: True) -> None:
    search.is_wanted = wanted
    for technique in TECHNIQUES:
        if technique.takes_part(search):
            _start(technique, search, weight, wanted)


def _start(technique: Technique[Any], search: Search, weight: float, wanted: Callable[[], bool]) -> None:
    def count(spent: float) -> None:
        search.spent[technique] = technique.spent(search) + spent

    def run() -> None:
        try:
            with effort.watched(count):
                search.outcomes[technique] = technique.run(search)
        except TooLongError:  # the symbolic path has counters for that
            search.counts_too_far = True

    def share() -> float:
        own = technique.share(search) if callable(technique.share) else technique.share
        has_its_try = technique.spent(search) < _FIRST_TRY and search.scheduler.spent > _DRAGS_ON
        is_held_back = technique.lists and not has_its_try and windows.suffice(search)
        return own * weight * (_BESIDE_WINDOWS if is_held_back else 1)

    search.scheduler.start(
        run,
        UPPER if search.method.certify and technique.side and not technique.certified else technique.side,
        share,
        wanted=lambda: wanted() and technique.wanted(search),
        ready=lambda: (not technique.lists or symbolic.is_listable(search)) and technique.ready(search),
    )
