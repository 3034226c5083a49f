"""The order of the variables of a product with a circuit's latches: a first guess, and sifting when that pays."""

from collections import Counter, defaultdict
from collections.abc import Collection

from bounded.base.bdd import Bdd
from bounded.base.sifting import Group, sifted
from bounded.machines.circuit import CircuitMachine
from bounded.product.product import SymbolicProduct

LATCH, PRIMED = "latch", "primed"

_FEW_LATCHES = 8  # so many can all stand on top
_WIDELY_READ = 5  # gates that read one signal; it then ties no latch to a place
_LOCAL = 4  # a latch that follows more signals than this has no place of its own
_FIRST_WORK = 300_000
_EFFORT_PER_NODE, _EFFORT_PER_NODE_AND_GROUP = 4, 0.25  # of one sifting


class Order:
    def __init__(self, product: SymbolicProduct, circuit: CircuitMachine) -> None:
        """Declares a primed copy of each bit of a position, right below it."""
        self._manager = manager = product.manager
        latches = [manager.number((LATCH, k)) for k in range(circuit.netlist.latches)]
        primed = {bit: manager.number((PRIMED, bit)) for bit in (*product.next, *latches)}
        beside: dict[int | None, list[int]] = defaultdict(list)
        for latch, signals in zip(latches, _followed(circuit)):
            beside[max(signals, key=manager.level, default=None)].append(latch)
        groups = [[latch] for latch in beside[None]]
        for group in sorted(product.layout.groups, key=lambda group: manager.level(group[0])):
            groups += [sorted(group, key=manager.level), *([latch] for bit in group for latch in beside[bit])]
        self._groups: list[Group] = [
            tuple(number for bit in group for number in (bit, primed.get(bit)) if number is not None)
            for group in groups
        ]
        placed = {number for group in self._groups for number in group}
        self._groups += ((number,) for number in range(len(manager.names)) if number not in placed)
        manager.reorder(number for group in self._groups for number in group)
        self._work, self._due = 0.0, float(_FIRST_WORK)

    def note(self, functions: Collection[Bdd]) -> None:
        """After a step, with the diagrams that matter. They are sifted once the work has cost as much as that would."""
        manager = self._manager
        self._work += manager.charge()
        if self._work < self._due:
            return
        nodes = sum(function.node_count() for function in functions)
        price = (_EFFORT_PER_NODE + _EFFORT_PER_NODE_AND_GROUP * len(self._groups)) * nodes
        if self._work < price / 4:
            self._due = min(price / 4, 2 * self._work)
            return
        order, before, after = sifted(manager, self._groups, list(functions))
        if is_better := after < 0.8 * before:
            manager.live_nodes()
            manager.reorder(number for group in order for number in group)
        self._work, self._due = 0, self._work * (1.2 if is_better else 4)


def _followed(circuit: CircuitMachine) -> list[frozenset[int]]:
    """By latch, the few signals from which it gets its value, perhaps through other latches. None for a latch that
    steers many gates, as a bit of a counter does: that belongs on top."""
    netlist, nothing = circuit.netlist, frozenset[int]()
    if netlist.latches <= _FEW_LATCHES:
        return [nothing] * netlist.latches
    readers = Counter(literal >> 1 for gate in netlist.gates for literal in gate)
    followed = [nothing] * netlist.latches
    for _ in range(_LOCAL):
        signals = [nothing, *(frozenset([bit]) for bit in circuit.read), *followed]
        for gate in netlist.gates:
            own = nothing.union(*(signals[literal >> 1] for literal in gate if readers[literal >> 1] < _WIDELY_READ))
            signals.append(own if len(own) <= _LOCAL else nothing)
        followed = [known or signals[literal >> 1] for known, literal in zip(followed, netlist.next)]
    return [own if readers[latch] < _WIDELY_READ else nothing for latch, own in enumerate(followed, netlist.inputs + 1)]
