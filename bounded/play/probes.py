"""What the lanes of a plant ask about each step, as diagrams."""

from collections.abc import Iterator, Sequence

from bounded.bdd.operations import Bdd, forall_either, holds
from bounded.games.monitor import Monitor
from bounded.games.solving import monitor_of
from bounded.play.lanes import Probe, hard_lines_of, objective_of
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.motion import Meaning
from bounded.specs.plant import Plant

_FOR_ALL_HARD_LINES = 4_000_000  # effort


class Probes:
    def __init__(self, plant: BooleanPlant) -> None:
        self._plant, self._width = plant, len(plant.order)
        self._preferred = {each.text: Meaning(each.condition) for each in plant.preferences}
        self._functions: dict[Probe, Bdd] = {}

    def _meaning(self, name: str) -> Meaning:
        return self._preferred.get(name) or self._plant.meaning(name)

    def primes_of(self, name: str) -> int:
        return self._meaning(name).primes

    def function(self, probe: Probe) -> Bdd:
        """Of the letter `probe.age` steps ago, in which each prime is one step later."""
        if probe not in self._functions:
            function, primes = self._meaning(probe.name)
            function = function if probe.truth else ~function
            self._functions[probe] = self._late(function, primes, probe) if primes else function
        return self._functions[probe]

    def _late(self, function: Bdd, primes: int, probe: Probe) -> Bdd:
        plant, width = self._plant, self._width
        assert isinstance(plant, Plant)  # signals have no primes
        manager, in_range = plant.manager, [plant.model.dynamics.in_range]
        for _ in range(primes):
            in_range.append(plant.model.variables.prime(in_range[-1]))

        def unseen(age: int) -> range:
            return range((age + 1) * width, (primes + 1) * width)

        def certain(age: int) -> Bdd:
            return forall_either(manager.variables(unseen(age)), ~manager.all_of(in_range[age + 1 :]), function)

        if probe.is_steady:
            last = {bit: manager.variable(probe.age * width + bit % width) for bit in unseen(probe.age)}
            return manager.substitution(last)(function)
        return certain(probe.age) & ~certain(probe.age - 1) if probe.age else certain(0)

    def holds(self, probe: Probe, letters: Sequence[frozenset[int]]) -> bool:
        """At the last of the letters."""
        window = enumerate(letters[-1 - probe.age :])
        return holds(self.function(probe), {step * self._width + bit for step, letter in window for bit in letter})


def monitors_of_hard_lines(plant: BooleanPlant) -> Iterator[tuple[str, Monitor]]:
    """Each in a game of its own, as far as those are easy, to tell which line the value `broken` is due to.

    They share a manager apart from the plant's, and each reorders it: use one before the next is asked for."""
    lines = hard_lines_of(plant)
    if len(lines) < 2:
        return
    twin = plant.in_manager(plant.manager.twin(plant.manager.memory))
    for line in lines:
        alone = twin.changed(objective=objective_of(plant, line))
        if monitor := effort.if_affordable(_FOR_ALL_HARD_LINES / len(lines), lambda: monitor_of(alone)):  # noqa: B023
            yield line.text, monitor
