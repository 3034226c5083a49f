"""Machines from elsewhere: the user's, those for related questions, and constant ones. Each is verified."""

import functools
from typing import cast

from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search
from bounded.specs.boolean_plant import BooleanPlant
from bounded.verify.witness import Rejected

_SHARE, _LATER_SHARE = 12, 0.5
_QUICK = 500_000
_HEAD_START = 100_000  # of the other techniques, which often need no more


def try_hints(search: Search) -> None:
    hints, search.waiting = search.waiting, []
    for hint in sorted(hints, key=lambda machine: machine.states):
        search.consider(hint)


def try_start(search: Search) -> None:
    """Run once at the start, and once more on the solved game."""
    assert search.start
    try:
        refusal = search.consider(search.start)
    except Rejected as flaw:
        refusal = str(flaw)
    if refusal:
        search.tell(Knowledge(start_refused=refusal))


def try_constants(search: Search) -> None:
    """Checking a machine needs no automaton, so these can settle a formula that is too hard to translate."""
    while search.scheduler.spent < _HEAD_START:
        effort.spend(effort.SLICE)
    start = search.scheduler.spent

    def share() -> float:
        return _SHARE if search.scheduler.spent < start + _QUICK else _LATER_SHARE

    plant, player = cast(BooleanPlant, search.spec), search.question.player
    for value in (False, True):
        emit = plant.manager.cube(dict.fromkeys(plant.variables_of(player), value))
        machine = DiagramMachine(plant, player, (emit,), (((plant.manager.true, 0),),))
        search.scheduler.start(functools.partial(search.consider, machine), weight=share)
