"""The order of the variables of a product with a circuit's latches, as it is before any sifting."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.manager import PRIMED, Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.reordering import Reordering
from bounded.bdd.sifting import Group
from bounded.machines.circuit import CircuitMachine
from bounded.product.product import SymbolicProduct
from bounded.verify.symbolic.correspondence import corresponding_bits

LATCH = "latch"

_FEW_LATCHES = 8  # so many can all stand on top
_WIDELY_READ = 5  # gates that read one signal; it then ties no latch to a place
_LOCAL = 4  # a latch that follows more signals than this has no place of its own


class Order(Reordering):
    def __init__(
        self,
        manager: Manager,
        given: Sequence[Sequence[int]],
        next_: Mapping[int, Bdd],
        followed: Sequence[Collection[int]],
    ) -> None:
        """Declares a latch for each set of bits in `followed`, below the last of them or else on top. The `given`
        groups of variables stay together. Each latch, and each bit of `next_`, gets a primed copy right below it."""
        self.latches = [manager.number((LATCH, k)) for k in range(len(followed))]
        self.primed = primed = {bit: manager.number((PRIMED, bit)) for bit in (*next_, *self.latches)}
        self._supports: dict[Bdd, list[int]] = {}
        beside: dict[int | None, list[int]] = defaultdict(list)
        for latch, signals in zip(self.latches, followed):
            beside[max(signals, key=manager.level, default=None)].append(latch)
        groups = [[latch] for latch in beside[None]]
        for group in sorted(given, key=lambda group: manager.level(group[0])):
            groups += [sorted(group, key=manager.level), *([latch] for bit in group for latch in beside[bit])]
        primed_groups: list[Group] = [
            tuple(number for bit in group for number in (bit, primed.get(bit)) if number is not None)
            for group in groups
        ]
        placed = [number for group in primed_groups for number in group]
        if sorted(placed, key=manager.level) != placed:
            manager.reorder(placed)
        primed_groups += ((number,) for number in sorted(set(range(len(manager.names))).difference(placed)))
        manager.charge()
        super().__init__(manager, primed_groups, dict.fromkeys(next_.values()))

    @staticmethod
    def beside(product: SymbolicProduct, circuit: CircuitMachine) -> "Order":
        followed: Sequence[Collection[int]] = [()] * circuit.netlist.latches
        if len(followed) > _FEW_LATCHES:
            followed = [
                own if counterpart is None else [counterpart]
                for counterpart, own in zip(corresponding_bits(product, circuit), _followed(circuit))
            ]
        return Order(product.manager, product.layout.groups, product.next, followed)

    def support(self, function: Bdd) -> list[int]:
        if (known := self._supports.get(function)) is None:
            self.count(3 * function.node_count())
            known = bdd.support(function)
            if function in self._lasting:
                self._supports[function] = known
        return known


def _followed(circuit: CircuitMachine) -> list[frozenset[int]]:
    """By latch, the few signals from which it gets its value, perhaps through other latches. None for a latch that
    steers many gates, as a bit of a counter does: that belongs on top."""
    netlist, nothing = circuit.netlist, frozenset[int]()
    readers = Counter(literal >> 1 for gate in netlist.gates for literal in gate)
    followed = [nothing] * netlist.latches
    for _ in range(_LOCAL):
        signals = [nothing, *(frozenset([bit]) for bit in circuit.read), *followed]
        for gate in netlist.gates:
            own = nothing.union(*(signals[literal >> 1] for literal in gate if readers[literal >> 1] < _WIDELY_READ))
            signals.append(own if len(own) <= _LOCAL else nothing)
        followed = [known or signals[literal >> 1] for known, literal in zip(followed, netlist.next)]
    return [own if readers[latch] < _WIDELY_READ else nothing for latch, own in enumerate(followed, netlist.inputs + 1)]
