"""Says of each step of a simulated play which requirements it violates, and which hard constraints are lost."""

from functools import cached_property

import numpy as np

from bounded.bdd.operations import holds
from bounded.games.monitor import Monitor
from bounded.play.probes import Probes, monitors_of_hard_lines
from bounded.play.violations import Violations
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant

Blame = tuple[tuple[str, ...], tuple[str, ...]]  # as `violates` and `lost` of a `Finding`


class ArenaOnlooker:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._violations = arena, Violations(arena, row_by_row=True)

    def after(self, vertex: int, is_broken: bool) -> Blame:
        violated = self._violations.follow_labels([self._arena.label(vertex)]).violates
        return violated.get(0, ()), self._violations.lost(0) if is_broken else ()


class _Alone:
    """The game of one hard constraint."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._steps = monitor, 0
        self._memory = {bit.variable for bit in monitor.memory if bit.start}

    def is_lost_after(self, letters: list[frozenset[int]]) -> bool:
        """Each call has more letters than the one before."""
        for letter in letters[self._steps :]:
            known = letter | self._memory
            self._memory = {bit.variable for bit in self._monitor.memory if holds(bit.next, known)}
        self._steps = len(letters)
        return not holds(self._monitor.value_at_least[0], known)


class PlantOnlooker:
    def __init__(self, plant: BooleanPlant) -> None:
        self._plant, self._probes = plant, Probes(plant)
        self._violations = Violations(plant, self._probes.primes_of, row_by_row=True)
        self._letters: list[frozenset[int]] = []

    @cached_property
    def _alone(self) -> dict[str, _Alone]:
        return {line: _Alone(monitor) for line, monitor in monitors_of_hard_lines(self._plant)}

    def after(self, letter: frozenset[int], is_broken: bool) -> Blame:
        self._letters.append(letter)
        facts = [self._probes.holds(probe, self._letters) for probe in self._violations.probes]
        violated = self._violations.follow(np.array([facts], np.uint8)).violates.get(0, ())
        if not is_broken:
            return violated, ()
        alone = [line for line, game in self._alone.items() if game.is_lost_after(self._letters)]
        return violated, self._violations.lost(0, alone)
