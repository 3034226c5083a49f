"""Lower bounds from the game solver: an observation that needs k different moves needs k states.

A set of moves is needed if the player loses the goal game once he may make none of them on that observation.
One state is also too few if he loses without the moves that are forbidden after some prefix.
The opponent's winning strategy is the witness. A state has one move for an observation, so disjoint needed sets take a
state each; and if every single move fails, no one state will do.
Under a strong goal, he also loses where he can reach no offer.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

from bounded.certificates.refutation import refutation_by, refutation_of
from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER
from bounded.search.restricted import RestrictedArena, RestrictedTurns
from bounded.search.state import ArenaSearch, PlantSearch, Search
from bounded.search.technique import EASY, Technique, has_goal, has_large_clique, is_at_first_size, is_tuned
from bounded.search.techniques.probing.prober import Bound, Need, Prober
from bounded.search.techniques.probing.rotation import try_rotating
from bounded.search.techniques.probing.witness import counting_refutation
from bounded.search.turns import Turns, turns_of_arena, turns_of_plant
from encoders.problem import Problem
from encoders.tables import WIDE, Tables, exactly_one
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver

_AT_FIRST = 16  # its share, since one state is often refuted at once
_ON_A_PLANT, _LATER = 8, 0.5  # its shares there: a small game is done with at once
_MANY = 4  # states, from which SAT alone is slow
_FIRST_WINDOW, _GROWTH = 2_000, 8  # of a plant


@Technique(
    "probing",
    ArenaSearch,
    LOWER,
    share=lambda search: _AT_FIRST if is_at_first_size(search) else 1,
    applies=is_tuned,
    ready=has_goal,
    certified=True,
)
def probe_arena(search: ArenaSearch) -> None:
    prober = Prober(game := RestrictedArena(search.goal))
    if search.known.lower == 1 and search.goal.overridable and prober.winning(game.never_forbidden()) is None:
        search.refute(1, functools.partial(_memoryless_refutation, game))
    for bound in prober.bounds(lambda: search.known.lower):
        search.refute(bound.refuted, functools.partial(_refutation, game, bound))


def _share_on_plant(search: PlantSearch) -> float:
    """A large bound without a clique is likely to be its own."""
    is_fruitful = search.lower >= _MANY and not has_large_clique(search) and probe_plant.spent(search) < 10 * EASY
    return _ON_A_PLANT if probe_plant.spent(search) < EASY or is_fruitful else _LATER


def _drags_on(search: Search) -> bool:
    return has_goal(search) and search.scheduler.spent >= search.tuning.effort_until_hard


def _has_offers(search: Search) -> bool:
    return search.question.goal.needs_summaries and bool(search.goal.awaiting.any())


@Technique("probing", PlantSearch, LOWER, _share_on_plant, is_tuned, ready=_drags_on, certified=True)
def probe_plant(search: PlantSearch) -> None:
    prober = _probe_turns(search, functools.partial(turns_of_plant, search.spec, search.goal))
    if search.lower >= _MANY and search.is_open(search.lower):
        try_rotating(search, prober)


@Technique(
    "probing",
    ArenaSearch,
    LOWER,
    applies=lambda search: is_tuned(search) and search.question.goal.needs_summaries,
    ready=_drags_on,
    certified=True,
)
def probe_offers(search: ArenaSearch) -> None:
    """`probe_arena` is quicker, but knows nothing of them."""
    if _has_offers(search):
        _probe_turns(search, functools.partial(turns_of_arena, search.goal))


def _probe_turns(search: Search, turns_of: Callable[[int], Turns]) -> Prober[RestrictedTurns]:
    """Window by window. Gives the prober of the whole game."""

    def refute(size: int, needs: list[Need[RestrictedTurns]]) -> None:
        search.refute(size, functools.partial(counting_refutation, size, needs))

    window = _FIRST_WINDOW
    while True:
        turns = turns_of(window)
        prober = Prober(game := RestrictedTurns(turns, _has_offers(search)))
        for size, observation, sets in prober.bounds(lambda: search.lower):
            refute(size, [Need(game, observation, moves) for moves in sets])
        while (size := search.lower) > 1 and search.is_open(size):
            allowance = math.inf if turns.is_whole else search.allowance() / 4
            if not (needs := effort.within(allowance, functools.partial(prober.exhausting, size))):
                break
            refute(size, needs)
        if turns.is_whole:
            return prober
        window *= _GROWTH


def _refutation(game: RestrictedArena, bound: Bound) -> dict[str, Any]:
    size, vertex, needs = bound
    recorder = RecordingSolver(open_solver())
    successors = game.arena.successors(vertex)
    problem = Problem([], [], {vertex: successors})
    tables = Tables(recorder, size, lambda _: None)
    tables.extend(problem)
    disjoint = sum(map(len, needs)) == len(frozenset().union(*needs))
    if len(successors) > WIDE and not disjoint:  # the tables leave most pairs out
        exactly_one(recorder, [tables.moves[vertex, successor][0] for successor in successors])
    witnesses = [{"successors": sorted(need), **game.defeat(game.without(vertex, need))} for need in needs]
    recorder.because("needs", vertex=vertex, needs=witnesses)
    for need in needs:
        recorder.add([literal for successor in sorted(need) for literal in tables.moves[vertex, successor]])
    if disjoint:  # more disjoint needs than states
        recorder.add([])
    recorder.close()
    return refutation_of(size, problem, recorder)


def _memoryless_refutation(game: RestrictedArena) -> dict[str, Any]:
    return refutation_by("memoryless", 1, **game.defeat(game.never_forbidden()))
