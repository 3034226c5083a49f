"""Constant machines over signals. Checking one needs no automaton, so they can settle a formula that is too hard to
translate."""

import functools

from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.search.state import SignalSearch
from bounded.search.technique import Technique, is_tuned

_SHARE, _LATER_SHARE = 12, 0.5
_QUICK = 500_000
_HEAD_START = 100_000  # of the other techniques, which often need no more


@Technique("constants", SignalSearch, share=4, applies=lambda search: is_tuned(search) and not search.is_auxiliary)
def try_constants(search: SignalSearch) -> None:
    while search.scheduler.spent < _HEAD_START:
        effort.spend(effort.SLICE)
    start = search.scheduler.spent

    def share() -> float:
        return _SHARE if search.scheduler.spent < start + _QUICK else _LATER_SHARE

    plant, player = search.spec, search.question.player
    for value in (False, True):
        emit = plant.manager.cube(dict.fromkeys(plant.variables_of(player), value))
        machine = DiagramMachine(plant, player, (emit,), (((plant.manager.true, 0),),))
        search.scheduler.start(functools.partial(search.consider, machine), weight=share)
