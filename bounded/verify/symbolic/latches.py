"""A product with a circuit in the loop. The latches are further bits of a position, so the circuit is a controller
with one state, and whatever judges the plays of a controller judges it.

An optimised circuit does anything at the values of its latches that it never reaches, and so does any circuit beside
monitors that contradict its own memory. So the positions that can be reached are found first, and all else is left out.
"""

import copy
import functools
from collections import Counter

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.circuit import CircuitMachine
from bounded.product.controller import Controller
from bounded.product.product import SymbolicProduct
from bounded.product.stepping import Stepping
from bounded.specs.objective import opponent_of
from bounded.verify.symbolic.latch_order import Order
from bounded.verify.symbolic.plays import PlaySet
from bounded.verify.symbolic.reachability import Transitions
from bounded.verify.witness import Rejected, require


def deciding_steps(product: SymbolicProduct, condition: Bdd) -> Bdd:
    """Those after which every play meets the condition, as when an assumption is broken: it holds whichever marks
    recur, and whichever of the open latches close. For a player who moves first there are none, since a circuit that
    did as it liked after them might look at inputs too early."""
    acceptance = product.acceptance
    if product.moves_first:
        return product.manager.false
    sure = condition.forall(acceptance.manager.variables(acceptance.marks))
    for trap in map(acceptance.manager.variable, acceptance.traps):
        sure &= bdd.exists_both(trap, sure, trap)
    return product.advanced(product.manager.composed([sure], acceptance.traps.__getitem__)[0])


class LatchedProduct(SymbolicProduct):
    """`in_range` holds just the positions that a prefix reaches. The monitors and the manager are those of the given
    product, whose diagrams keep their meaning."""

    def __init__(
        self,
        product: SymbolicProduct,
        circuit: CircuitMachine,
        overridable: bool = False,
        order: Order | None = None,
        ending: Bdd | None = None,
    ) -> None:
        """With `overridable`, a prefix may have other outputs than the circuit's. Circuits with the same latches can
        share an `order`. What comes after an `ending` step is not explored."""
        cached = functools.cached_property
        vars(self).update(
            (name, value)
            for name, value in vars(product).items()
            if not isinstance(getattr(type(product), name, None), cached)
        )
        manager = self.manager
        self._order = order or Order.beside(product, circuit)
        self.latches = self._order.latches
        self._later, self.outputs = self._functions(circuit)
        self.next = {**product.next, **dict(zip(self.latches, self._later))}
        self.emit = manager.all_of(map(Bdd.equiv, map(manager.variable, circuit.written), self.outputs))
        self.start = product.start & manager.cube(dict.fromkeys(self.latches, False))
        self.controller = Controller([[(self.emit, 0)]], [[(manager.true, 0)]] if overridable else None)
        lawful = self.offered & self.allowed & self.environment
        steps = [lawful, *[self.emit] * (not overridable), *([] if ending is None else [~ending])]
        self._transitions = Transitions(self._order, self.next, manager.all_of(steps))
        self.in_range = self._transitions.reached(self.start)
        self._substituted = manager.substitution(self.next)
        self.advanced = Stepping(self._advanced)
        self._require_causal()

    def _functions(self, circuit: CircuitMachine) -> tuple[list[Bdd], list[Bdd]]:
        """Of the latches and the outputs. A gate's diagram is dropped after its last use, so sifting can ignore it."""
        manager, netlist = self.manager, circuit.netlist
        values = dict(enumerate([manager.false, *map(manager.variable, (*circuit.read, *self.latches))]))
        uses = Counter(
            literal >> 1 for literals in (netlist.next, netlist.outputs, *netlist.gates) for literal in literals
        )

        def of(literal: int) -> Bdd:
            return ~values[literal >> 1] if literal & 1 else values[literal >> 1]

        for gate, first, second in netlist.numbered_gates():
            values[gate >> 1] = of(first) & of(second)
            for variable in (first >> 1, second >> 1):
                uses[variable] -= 1
                if not uses[variable]:
                    del values[variable]
            if gate % 8 == 0:
                self._order.note(values.values(), patience=0.25)  # in a bad order, each gate can double them
        return list(map(of, netlist.next)), list(map(of, netlist.outputs))

    def _advanced(self, positions: Bdd) -> Bdd:
        steps = self._substituted(positions)
        self._order.note([steps, self.in_range, self.emit, *self._later])
        return steps

    def own_plays(self) -> PlaySet:
        """Of the circuit alone. Their `advanced` may leave out the steps that the circuit does not take."""
        narrow = copy.copy(self)
        narrow.advanced = Stepping(self._transitions.into(self.in_range) or self._advanced)
        return PlaySet(narrow, self.controller.plays)

    def _require_causal(self) -> None:
        manager, unseen = self.manager, self.plant.variables_of(opponent_of(self.player)) * self.moves_first
        for bits, flaw in (
            (self.own, "the machine's outputs depend on applied outputs, which may only affect its next state"),
            (manager.variables(unseen), "in some state the output depends on inputs that the machine has not seen yet"),
        ):
            for output in dict.fromkeys(self.outputs) if not bits.valid() else ():
                require(not self.meet(self.in_range, output.exists(bits) & ~output.forall(bits)), flaw)

    def require_lawful(self) -> None:
        """A move against the physics would end a play, and so make every demand on it hold for nothing."""
        unlawful = self.offered & self.allowed.exists(self.own) & ~self.allowed & self.in_range & self.emit
        if unlawful.satisfiable():
            (letter,) = self.shown([bdd.least_model(unlawful)])
            raise Rejected(f"the machine makes a move that the plant forbids, as in {letter}")

    def latch_values(self) -> Bdd:
        """Those that are reached."""
        return self.in_range.exists(self.manager.variables(set(self.next).difference(self.latches)))
