"""The memory of a product that a plant's *timers* hold already.

A controller with timers keeps the counters of its own monitors, as `memory:` variables of the plant, and the earlier
steps that those read. A product then takes these variables in place of bits of its own, so that a machine can read
them. They are recognised by their first and their next values, so nothing that a file says of them is trusted.
"""

from collections.abc import Sequence

from bounded.bdd.operations import Bdd
from bounded.product.counters import Counter, counting
from bounded.product.history import LookAhead, Reader
from bounded.specs.boolean_plant import BooleanPlant


class Registers:
    """Each is given by the number of a bit of the letter. A plant without timers has none."""

    def __init__(self, plant: BooleanPlant) -> None:
        self._plant, manager, motion = plant, plant.manager, plant.motion
        self._clear = [bit for bit, first in motion.kept.items() if not first] if plant.timers else []
        self._next, self._domain = motion.next_state, plant.letters_in_range
        following = {self._next[bit] & self._domain: bit for bit in self._clear}

        def chain(function: Bdd) -> list[int]:
            """The bits that hold its value of 1, 2, ... steps ago."""
            bits: list[int] = []
            while (bit := following.get(function & self._domain)) is not None and bit not in bits:
                bits.append(bit)
                function = manager.variable(bit)
            return bits

        bits = range(len(plant.order) if following else 0)
        self.past = {(bit, age): kept for bit in bits for age, kept in enumerate(chain(manager.variable(bit)), 1)}
        self.ready = dict(enumerate(chain(manager.true), 1))  # by the number of steps

    def of_counter(self, counter: Counter) -> Sequence[int] | None:
        """From the highest bit to the lowest."""
        plant, manager, timer = self._plant, self._plant.manager, counter.timer
        fitting = [bits[::-1] for bits in plant.timer_bits if len(bits) == counter.bits and set(bits) <= {*self._clear}]
        if not fitting:
            return None
        delay = counter.delay(LookAhead(plant))
        read = Reader(plant, manager, self._bit_at).held
        trigger = read(timer.trigger, delay) & counter.triggering(delay, self._ready)
        condition = read(timer.condition, delay) if timer.is_stretch else manager.true
        for bits in fitting:
            later = counting(manager, timer, list(map(manager.variable, bits)), trigger, condition, manager.true)
            alike = manager.all_of(self._next[bit].equiv(function) for bit, function in zip(bits, later.next))
            if self._domain.imp(alike & later.in_range).valid():
                return bits
        return None

    def of_overdue(self, counter: Counter, bits: Sequence[int]) -> int | None:
        """The bit that is set from an event of the counter in these bits for as long as its condition lasts."""
        plant, manager, timer = self._plant, self._plant.manager, counter.timer
        read, delay = Reader(plant, manager, self._bit_at).held, counter.delay(LookAhead(plant))
        condition, close = read(timer.condition, delay), read(timer.close, delay)
        event = counting(manager, timer, list(map(manager.variable, bits)), manager.true, condition, close).event
        for (bit,) in (each for each in plant.timer_bits if len(each) == 1 and each[0] in self._clear):
            if self._domain.imp(self._next[bit].equiv(event | manager.variable(bit) & condition)).valid():
                return bit
        return None

    def _bit_at(self, bit: int, age: int) -> Bdd:
        return self._kept(self.past.get((bit, age)) if age else bit, (bit, age))

    def _ready(self, steps: int) -> Bdd:
        return self._kept(self.ready.get(steps), (steps,)) if steps else self._plant.manager.true

    def _kept(self, bit: int | None, meaning: tuple[int, ...]) -> Bdd:
        """What the plant does not keep is a free variable, on which a timer's next value then must not depend."""
        manager = self._plant.manager
        return manager.named(("unkept", *meaning)) if bit is None else manager.variable(bit)
