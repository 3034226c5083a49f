"""The order of the variables of a product with a circuit's latches: a first guess, and sifting when that pays."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.bdd.sifting import Group, sifted
from bounded.machines.circuit import CircuitMachine
from bounded.product.product import SymbolicProduct
from bounded.runtime.effort import spend
from bounded.verify.symbolic.correspondence import corresponding_bits

LATCH, PRIMED = "latch", "primed"

_FEW_LATCHES = 8  # so many can all stand on top
_WIDELY_READ = 5  # gates that read one signal; it then ties no latch to a place
_LOCAL = 4  # a latch that follows more signals than this has no place of its own
_FEW_NODES = 10_000  # which are not worth sifting
_FIRST_WORK = 300_000
_EFFORT_PER_NODE, _EFFORT_PER_NODE_AND_GROUP = 4, 0.25  # of one sifting


class Order:
    def __init__(
        self,
        manager: Manager,
        given: Sequence[Sequence[int]],
        next_: Mapping[int, Bdd],
        followed: Sequence[Collection[int]],
    ) -> None:
        """Declares a latch for each set of bits in `followed`, below the last of them or else on top. The `given`
        groups of variables stay together. Each latch, and each bit of `next_`, gets a primed copy right below it."""
        self.manager, self._lasting = manager, dict.fromkeys(next_.values())
        self.latches = [manager.number((LATCH, k)) for k in range(len(followed))]
        self.primed = primed = {bit: manager.number((PRIMED, bit)) for bit in (*next_, *self.latches)}
        self._supports: dict[Bdd, list[int]] = {}
        beside: dict[int | None, list[int]] = defaultdict(list)
        for latch, signals in zip(self.latches, followed):
            beside[max(signals, key=manager.level, default=None)].append(latch)
        groups = [[latch] for latch in beside[None]]
        for group in sorted(given, key=lambda group: manager.level(group[0])):
            groups += [sorted(group, key=manager.level), *([latch] for bit in group for latch in beside[bit])]
        self._groups: list[Group] = [
            tuple(number for bit in group for number in (bit, primed.get(bit)) if number is not None)
            for group in groups
        ]
        placed = [number for group in self._groups for number in group]
        if sorted(placed, key=manager.level) != placed:
            manager.live_nodes()
            manager.reorder(placed)
        self._groups += ((number,) for number in sorted(set(range(len(manager.names))).difference(placed)))
        manager.charge()
        self._work, self._due = 0.0, float(_FIRST_WORK)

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
            self._work += (cost := 3 * function.node_count())
            spend(cost)
            known = bdd.support(function)
            if function in self._lasting:
                self._supports[function] = known
        return known

    def settle(self) -> None:
        """No more sifting, which a trial that is soon thrown away does not deserve."""
        self._due = math.inf

    def note(self, functions: Collection[Bdd], patience: float = 2, visited: int = 0) -> None:
        """After a step, with the diagrams that matter. They are sifted once the work has cost `patience` times as
        much as that would. Quantifying makes few nodes, so those that it `visited` count too."""
        manager = self.manager
        spend(visited)
        self._work += manager.charge() + visited
        if self._work < self._due:
            return
        nodes = sum(function.node_count() for function in (*functions, *self._lasting))
        price = patience * (_EFFORT_PER_NODE + _EFFORT_PER_NODE_AND_GROUP * len(self._groups)) * nodes
        if nodes < _FEW_NODES:
            self._work = self._due / 2
        elif self._work < price:
            self._due = min(price, 2 * self._work)
        else:
            self._work, self._due = 0, self._work * (1.2 if self.sift(functions) else 4)

    def sift(self, functions: Collection[Bdd]) -> bool:
        """Says whether that was worth a new order."""
        order, before, after = sifted(self.manager, self._groups, [*functions, *self._lasting])
        if is_better := after < 0.8 * before:
            self.manager.live_nodes()
            self.manager.reorder(number for group in order for number in group)
        return is_better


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
