"""A machine for a plant as a circuit. Its states are the values of its latches, and are not listed."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from attrs import evolve, field, frozen

from bounded.machines.machine import Machine
from bounded.machines.netlist import FALSE, Builder, Netlist
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of


@frozen(eq=False, slots=False)
class CircuitMachine(Machine):
    """`read` and `written` give the plant's variable for each input and output of the netlist. An input with one of
    the player's own variables is the applied output. An output that is not written may have any value."""

    is_listed: ClassVar[bool] = False
    spec: BooleanPlant = field(repr=False)
    player: str
    netlist: Netlist = field(repr=False)
    read: tuple[int, ...] = field(repr=False)
    written: tuple[int, ...] = field(repr=False)
    latch_names: Mapping[int, str] = field(factory=dict, repr=False)
    source: str = field(default="<circuit>", repr=False)
    counted: int | None = None  # the values of the latches that can be reached

    @property
    def states(self) -> int:
        """Unless they have been counted, all values of the latches."""
        return self.counted or 1 << self.netlist.latches

    @property
    def reads(self) -> tuple[str, ...]:
        return self.spec.signals_of(opponent_of(self.player))

    @property
    def writes(self) -> tuple[str, ...]:
        return self.spec.signals_of(self.player)

    def answer(self, state: int, inputs: frozenset[int]) -> tuple[frozenset[int], int]:
        """The outputs and the next state. Letters are sets of true variables, and a state's bits are the latches."""
        leaves = [*(bit in inputs for bit in self.read), *(state >> k & 1 for k in range(self.netlist.latches))]
        later, outputs = self.netlist.built(Builder(0, 0), list(map(int, leaves)))
        return frozenset(itertools.compress(self.written, outputs)), sum(bit << k for k, bit in enumerate(later))

    step = answer

    def on(self, spec: BooleanPlant) -> Self:
        return self if spec is self.spec else evolve(self, spec=spec)

    def finished(self) -> Self:
        return self

    def merged(self) -> Self:
        return self

    def tidied(self) -> Self:
        return self

    def reading_back(self) -> Self:
        return self

    def tables_as_json(self) -> dict[str, Any]:
        order = self.spec.order
        return {
            "circuit": {
                "inputs": [order[bit] for bit in self.read],
                "outputs": {order[bit]: literal for bit, literal in zip(self.written, self.netlist.outputs)},
                "latches": list(self.netlist.next),
                "gates": list(map(list, self.netlist.gates)),
            }
        }


def circuit_of(spec: BooleanPlant, player: str, netlist: Netlist) -> CircuitMachine:
    """The netlist reads all signals of the opponent and writes all of the player, in the specification's order."""
    read, written = (tuple(spec.variables_of(side)) for side in (opponent_of(player), player))
    return CircuitMachine(spec, player, netlist, read, written)


def side_by_side(spec: BooleanPlant, circuits: Sequence[CircuitMachine]) -> CircuitMachine:
    """Of circuits that write different signals. Their latches add up, where their states would multiply."""
    player = circuits[0].player
    read = spec.variables_of(opponent_of(player))
    builder = Builder(len(read), sum(circuit.netlist.latches for circuit in circuits))
    inputs, later, outputs = dict(zip(read, builder.inputs)), list[int](), dict[int, int]()
    for circuit in circuits:
        latches = builder.latches[len(later) : len(later) + circuit.netlist.latches]
        own_later, own_outputs = circuit.netlist.built(builder, [*map(inputs.__getitem__, circuit.read), *latches])
        later += own_later
        outputs.update(zip(circuit.written, own_outputs))
    return circuit_of(
        spec, player, builder.finish(later, (outputs.get(bit, FALSE) for bit in spec.variables_of(player)))
    )
