"""All that can be said of one step of a plant, as a straight-line program over bits.

An assignment sets a *slot* to the value of a decision diagram over slots. The first slots hold the step's letter, and
others remember earlier steps. So whatever can walk a diagram can follow a plant of any size: a kernel does it for logs,
and the report's script for the reader.
"""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd, Decision
from bounded.games.monitor import Monitor
from bounded.play.lanes import Probe
from bounded.play.probes import Probes, monitors_of_hard_lines
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM, opponent_of

Slot = int
Node = int  # as in `bdd.DecisionTable`
Assignment = tuple[Slot, Node]

_FALSE, _TRUE = 0, 1


class Gauges(NamedTuple):
    """A rank, or a margin plus one, is the number of its slots that are set."""

    value: list[Slot]
    midway: list[Slot]  # the value once the first mover has moved
    margin: list[Slot]
    unbounded: Slot


class StepProgram:
    """Set the letter, run `deriving`, then `judging`, and read the results. Without a monitor there are no gauges.

    From the second step on, `deriving` computes the state bits that are named as `derived`. The others are checked.
    At the first step, it gives their first values to those of them that a controller keeps."""

    def __init__(
        self,
        plant: BooleanPlant,
        monitor: Monitor | None,
        derived: Collection[int],
        probes: Iterable[Probe],
        player: str = SYSTEM,
    ) -> None:
        self._plant, self._width = plant, len(plant.order)
        self._slots: Numbering[Hashable] = Numbering(range(self._width))
        self._nodes: Numbering[Decision] = Numbering()
        self._translated: dict[Hashable, dict[Bdd, Node]] = {}
        self._oldest: dict[Slot, int] = {}
        self.judging: list[Assignment] = []
        started, motion = self._earlier(self._store(_TRUE), 1), plant.motion
        later = {bit: self._across(function, 1) for bit, function in motion.next_state.items()}
        first = {bit: int(motion.kept[bit]) if bit in motion.kept else self._read(bit) for bit in derived}
        self.deriving = [(bit, self._decision(started, first[bit], later[bit])) for bit in derived]
        self.offered = self._decision(
            started, self._across(plant.first_observations), self._across(motion.environment, 1)
        )
        self.allowed = self._across(plant.allowed)
        checks = [self._read(self._store(node)) for node in (self.offered, self.allowed)]
        for bit in later.keys() - derived:
            is_right = self._decision(self._store(later[bit]), self._decision(bit, _TRUE, _FALSE), self._read(bit))
            checks.append(self._decision(started, _TRUE, is_right))
        self.lawful = self._store(self._all_of(list(map(self._store, checks))))
        functions = Probes(plant)
        self.probed = {probe: self._store(self._across(functions.function(probe), probe.age)) for probe in probes}
        self.gauges = self._gauges(monitor, player) if monitor else None
        self.set_at_start = self._remember(monitor, self.node_of, self._slots) if monitor else []
        alone = monitors_of_hard_lines(plant) if monitor else ()
        self.enforceable = {line: self._enforceable(line, each) for line, each in alone}  # a hard line, by itself
        for slot, oldest in self._oldest.items():
            for age in range(oldest, 0, -1):
                self.judging.append((self._earlier(slot, age), self._read(self._earlier(slot, age - 1))))

    @property
    def size(self) -> int:
        """In slots."""
        return len(self._slots)

    @property
    def decisions(self) -> list[Decision]:
        return self._nodes.items

    def node_of(self, function: Bdd) -> Node:
        """Of the letter and the monitor's memory."""
        return self._translate(function, None, self._slots)

    def _decision(self, slot: Slot, low: Node, high: Node) -> Node:
        return low if low == high else self._nodes((slot, low, high)) + 2

    def _read(self, slot: Slot) -> Node:
        return self._decision(slot, _FALSE, _TRUE)

    def _store(self, node: Node) -> Slot:
        size, slot = self.size, self._slots(("result", node))
        if slot == size:
            self.judging.append((slot, node))
        return slot

    def _earlier(self, slot: Slot, age: int) -> Slot:
        """Holds what the slot held so many steps ago, and is clear before that."""
        if not age:
            return slot
        self._oldest[slot] = max(age, self._oldest.get(slot, 0))
        return self._slots(("earlier", slot, age))

    def _translate(self, function: Bdd, key: Hashable, slot_of: Callable[[int], Slot]) -> Node:
        known = self._translated.setdefault(key, {})

        def node(part: Bdd) -> Node:
            if part not in known:
                top = bdd.branches(part)
                known[part] = self._decision(slot_of(top[0]), node(top[1]), node(top[2])) if top else int(part.valid())
            return known[part]

        return node(function)

    def _across(self, function: Bdd, age: int = 0) -> Node:
        """Of the letter so many steps ago; each prime is one step later."""
        width = self._width
        return self._translate(function, age, lambda number: self._earlier(number % width, age - number // width))

    def _all_of(self, slots: list[Slot]) -> Node:
        node = _TRUE
        for slot in reversed(slots):
            node = self._decision(slot, _FALSE, node)
        return node

    def _gauges(self, monitor: Monitor, player: str) -> Gauges:
        plant = self._plant
        if plant.moves_first(player):
            replies = plant.manager.variables(plant.variables_of(opponent_of(player)))
            midway = [bdd.forall_either(replies, ~plant.allowed, region) for region in monitor.value_at_least]
        else:
            replies = plant.manager.variables(plant.variables_of(player))
            midway = [bdd.exists_both(replies, plant.allowed, region) for region in monitor.value_at_least]
        groups = (monitor.value_at_least, midway, monitor.margin_at_least, [monitor.unbounded])
        value, half, margin, (unbounded,) = ([self._store(self.node_of(each)) for each in group] for group in groups)
        return Gauges(value, half, margin, unbounded)

    def _enforceable(self, line: str, monitor: Monitor) -> Slot:
        def slot_of(number: int) -> Slot:
            return self._slots(number if number < self._width else (line, number))

        node_of = functools.partial(self._translate, key=line, slot_of=slot_of)
        result = self._store(node_of(monitor.value_at_least[0]))
        self.set_at_start += self._remember(monitor, node_of, slot_of)
        return result

    def _remember(self, monitor: Monitor, node_of: Callable[[Bdd], Node], slot_of: Callable[[int], Slot]) -> list[Slot]:
        """All next values are computed before any bit of the memory changes."""
        later = [self._store(node_of(bit.next)) for bit in monitor.memory]
        self.judging += [(slot_of(bit.variable), self._read(slot)) for bit, slot in zip(monitor.memory, later)]
        return [slot_of(bit.variable) for bit in monitor.memory if bit.start]
