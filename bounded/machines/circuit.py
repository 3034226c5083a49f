"""A machine for a plant as a circuit. Its states are the values of its latches, and are not listed."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from attrs import evolve, field, frozen

from bounded.machines.machine import Machine
from bounded.machines.netlist import Netlist
from bounded.specs.plant import Plant


@frozen(eq=False, slots=False)
class CircuitMachine(Machine):
    """`read` and `written` give the plant's variable for each input and output of the netlist. An input with one of
    the player's own variables is the applied output. An output that is not written may have any value."""

    is_listed: ClassVar[bool] = False
    spec: Plant = field(repr=False)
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

    def on(self, spec: Plant) -> Self:
        return evolve(self, spec=spec)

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
