"""Ends a search in which the machines must measure long times, so that one with timers can take their place.

Such a machine has a state for each step that it counts, and to prove that none is spare can take for ever. The search
on the plant with timers ends early too, since its result is not called minimal anyway.
"""

from bounded.search.job import Knowledge
from bounded.search.state import PlantSearch, Search
from bounded.search.technique import Technique
from bounded.specs.plant import Plant

_AFTERWARDS = 0.25  # of the effort until timers: for small machines once the game is solved, and for smaller ones
_FEW_STATES = 4  # for which no timer is worth its bits


def _has_passed(search: Search, event: str, share: float) -> bool:
    """Whether that much effort has been spent since this was first asked."""
    spent = search.scheduler.spent
    return bool(spent - search.notes.setdefault(event, spent) >= share * search.tuning.effort_until_timers)


def _may_give_way(search: Search) -> bool:
    return search.method.may_add_timers and not search.is_auxiliary


def _has_many_states(search: Search) -> bool:
    return search.known.upper(search.method) > _FEW_STATES


def _takes_many_states(search: Search) -> bool:
    known, tuning = search.known, search.tuning
    if search.regions is None or not _has_many_states(search):
        return False
    if not isinstance(search.spec, Plant) and known.upper(search.method) <= tuning.states_without_timers:
        return False  # a circuit would be no smaller
    is_far_off = known.lower > 2 and known.upper(search.method) > 2 * known.lower
    patience = tuning.effort_until_timers * (_AFTERWARDS if is_far_off else 1)
    is_late = _has_passed(search, "solved", _AFTERWARDS) and search.scheduler.spent >= patience
    return is_late or known.lower > tuning.states_without_timers


@Technique("timers", PlantSearch, share=1_000, applies=_may_give_way, ready=_takes_many_states, lists=False)
def give_way(search: PlantSearch) -> None:
    """Signals have no variables to add to. There a circuit keeps the counters."""
    from bounded.search.timers import timers_of

    game, plant = search.symbolic.game, search.spec
    if not isinstance(plant, Plant) and game.product.counters:
        search.tell(Knowledge(is_enough=True, needs_circuit=True))
    elif isinstance(plant, Plant) and (timers := timers_of(game, plant)):
        search.tell(Knowledge(timers=timers))


def _is_beyond_proof(search: Search) -> bool:
    """To refute a size takes a play that is as long as the operator."""
    is_long = search.spec.timers or (search.method.may_add_timers and search.spec.objective.needs_counters)
    return bool(is_long) and not search.is_auxiliary


def _has_searched_enough(search: Search) -> bool:
    has_machine = search.known.machine and (search.spec.timers or not _has_many_states(search))
    return bool(has_machine) and _has_passed(search, "found", _AFTERWARDS)


@Technique("timers", PlantSearch, applies=_is_beyond_proof, ready=_has_searched_enough, lists=False, essential=True)
def end_search(search: PlantSearch) -> None:
    search.tell(Knowledge(is_enough=True))
