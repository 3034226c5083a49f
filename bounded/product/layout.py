"""The variables of a product, and a first order for them.

The letter's bits keep their numbers. A bit's history and its next value stand right beside it, and a watch's bits
and flags beside the signals that they read. What reads many, counters, and the count of the first steps stand on top.
A few bits with a long history that are read together are the exception: they go on top too, age by age.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from bounded.base.components import components
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.points import bits_in
from bounded.logic.formula import Formula
from bounded.product.counters import Counter
from bounded.product.history import LookAhead, Needs, joined
from bounded.product.registers import Registers
from bounded.product.watches import FLAG, Watch
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.motion import FEW_COUNTERS, LONG_COUNTER, related_counters

# Of the parts, the watches and the numbers of the variables. Certificates state it.
WITHOUT_COUNTERS, LAYOUT = LAYOUTS = (1, 2)

NEXT, PAST, READY, STATE, OVERDUE = "next", "past", "ready", "state", "overdue"
STRAY = ("stray",)

_CACHE = 1 << 20
_FEW_FLAGS = 4  # so many can all stand on top
_LONG = 4  # steps of history
_LOCAL = 6  # a watch that reads more bits than this has no place of its own


class Layout:
    def __init__(
        self,
        plant: BooleanPlant,
        watches: Sequence[Watch | Counter],
        flags: Mapping[int, Collection[int]],
        invariants: Sequence[Formula],
        ranking: Sequence[int] | None = None,
        with_strays: bool = False,
        overdue: Collection[int] = (),
    ) -> None:
        """`flags` gives the watches of each. `ranking` orders the letter's bits, if not as the plant does.
        The `overdue` counters get a bit for a deadline that has passed."""
        look_ahead, width = LookAhead(plant), len(plant.order)
        self._ranking = ranking or sorted(range(width), key=plant.manager.level)
        self.registers = registers = Registers(plant)
        self.counters: dict[int, Sequence[int]] = {}  # by watch: the plant's bits that hold it, if any
        self.overdue: dict[int, int] = {}  # likewise
        self._top: list[Hashable] = []
        self._ages: dict[int, int] = defaultdict(int)
        self._beside: dict[int, list[Hashable]] = defaultdict(list)
        self.delays: list[int] = []  # by watch
        self.fault_delays = [len(look_ahead.needs(body)) - 1 for body in invariants]
        for body, delay in zip(invariants, self.fault_delays):
            self._remember(look_ahead.needs(body), delay)
        waits = [0, *self.fault_delays]
        self._position = {bit: place for place, bit in enumerate(self._ranking)}
        reads: list[set[int]] = []
        widths: dict[int, int] = {}  # of the other counters
        together: list[set[int]] = []  # the bits whose long histories one watch reads
        for number, watch in enumerate(watches):
            skeleton = watch.skeleton
            needs = joined([look_ahead.needs(part) for part in skeleton.meanings]) if skeleton else (0,)
            self.delays.append(len(needs) - 1 if isinstance(watch, Counter) else look_ahead.delay(needs))
            self._remember(needs, self.delays[-1])
            is_once = watch.is_once if isinstance(watch, Counter) else watch.is_single_step
            waits.append(self.delays[-1] + (skeleton.wait if skeleton else 0) + is_once)
            reads.append({bit for mask in needs for bit in bits_in(mask)})
            together.append({bit for mask in needs[:-_LONG] for bit in bits_in(mask)})
            if not isinstance(watch, Counter):
                self._place_for(reads[-1]).extend((STATE, number, bit) for bit in range(watch.bits))
            elif bits := registers.of_counter(watch):
                self.counters[number] = bits
                if number in overdue and (kept := registers.of_overdue(watch, bits)) is not None:
                    self.overdue[number] = kept
            else:
                widths[number] = watch.bits
        self._place_counters(plant, widths, reads)
        self._top += [(OVERDUE, number) for number in overdue if number not in self.overdue]
        for flag, watched in flags.items():
            read = set().union(*(reads[number] for number in watched)) if len(flags) > _FEW_FLAGS else set()
            self._place_for(read).append((FLAG, flag))
        self.ready = max(waits)
        self._top[:0] = [(READY, steps) for steps in range(1, self.ready + 1) if steps not in registers.ready]
        self._top[:0] = [STRAY] * with_strays
        self._move_long_histories(together)
        self.early = _early_inputs(plant, look_ahead)
        self.manager = self._manager(plant)

    def _place_for(self, read: Collection[int]) -> list[Hashable]:
        return self._beside[max(read, key=self._position.__getitem__)] if 0 < len(read) <= _LOCAL else self._top

    def _place_counters(self, plant: BooleanPlant, widths: Mapping[int, int], reads: Sequence[set[int]]) -> None:
        """A counter's first bit is its highest. A few long ones are interleaved, also with those of the plant."""
        own = plant.motion.counters
        long = [number for number, width in widths.items() if width >= LONG_COUNTER]
        are_few = len(long) + len(own) <= FEW_COUNTERS
        for group in [long] if are_few else related_counters({number: reads[number] for number in long}):
            for place in reversed(range(max((widths[number] for number in group), default=0))):
                bits = [(STATE, number, widths[number] - 1 - place) for number in group if place < widths[number]]
                is_beside = own and place < len(own[0]) and (are_few or plant.timers)
                (self._beside[own[0][place]] if is_beside else self._top).extend(bits)
        self._top += [(STATE, n, bit) for n, width in widths.items() if n not in long for bit in range(width)]

    def _remember(self, needs: Needs, delay: int) -> None:
        for step, mask in enumerate(needs[:delay]):
            for bit in bits_in(mask):
                self._ages[bit] = max(self._ages[bit], delay - step)

    def _move_long_histories(self, together: Sequence[set[int]]) -> None:
        """Comparing two histories takes 2^age nodes if one stands above the other, and 2^bits if they interleave."""
        links: dict[int, set[int]] = defaultdict(set)
        for bits in together:
            for bit in bits:
                links[bit] |= bits
        clusters: dict[int, list[int]] = defaultdict(list)
        for bit, number in components(sorted(links), links.__getitem__).items():
            clusters[number].append(bit)
        for cluster in clusters.values():
            if 1 < len(cluster) <= (oldest := max(self._ages[bit] for bit in cluster)):
                ages = {bit: self._ages.pop(bit) for bit in sorted(cluster, key=self._position.__getitem__)}
                self._top += self._past((bit, age) for age in range(oldest, 0, -1) for bit in ages if age <= ages[bit])

    def _past(self, wanted: Iterable[tuple[int, int]]) -> list[Hashable]:
        return [(PAST, bit, age) for bit, age in wanted if (bit, age) not in self.registers.past]

    def _beside_bit(self, bit: int) -> list[Hashable]:
        past = self._past((bit, age) for age in range(self._ages.get(bit, 0), 0, -1))
        return [*past, bit, *[(NEXT, bit)] * (bit in self.early)]

    def _manager(self, plant: BooleanPlant) -> Manager:
        """The numbers do not depend on the order."""
        groups = [[name] for name in self._top]
        for bit in self._ranking:
            groups += [self._beside_bit(bit), *([name] for name in self._beside[bit])]
        others = sorted(name for group in groups for name in group if isinstance(name, tuple))
        number = {name: index for index, name in enumerate([*range(len(plant.order)), *others])}
        self.groups = [tuple(number[name] for name in group) for group in groups]
        return Manager(number, plant.manager.memory, _CACHE, [index for group in self.groups for index in group])


def _early_inputs(plant: BooleanPlant, look_ahead: LookAhead) -> frozenset[int]:
    """The input bits that must be chosen with the next state, since it or the physics tie them to the step before.
    The others may as well be chosen a moment later, and then are no part of a position."""
    motion, manager, width = plant.motion, plant.manager, len(plant.order)
    steering = {number - width for read in look_ahead.reads.values() for number in read}
    early: set[int] = set()
    for bits, in_range in motion.inputs:
        primed = manager.composed([in_range], lambda bit: manager.variable(bit + width))[0]
        ties = ((plant.first_observations, bits, in_range), (motion.environment, [b + width for b in bits], primed))
        if steering.intersection(bits) or not all(_is_free(manager, *tie) for tie in ties):
            early.update(bits)
    return frozenset(early)


def _is_free(manager: Manager, relation: bdd.Bdd, bits: Sequence[int], in_range: bdd.Bdd) -> bool:
    return relation == relation.exists(manager.variables(bits)) & in_range
