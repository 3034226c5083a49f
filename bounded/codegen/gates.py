"""The gates of a circuit as tables for a controller in C or Python."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bounded.circuits.optimisation import Core
from bounded.circuits.state_codes import Codes, binary
from bounded.games.monitor import MemoryBit
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import Builder, Netlist

_MOST_CODE_BITS = 31  # C reads its tables as int32_t


class Gates(NamedTuple):
    """The netlist's inputs are the `sensed` bits. Its latches are the code of a listed state, or else memory."""

    netlist: Netlist
    sensed: Sequence[int]
    codes: Codes = (0,)
    latches: Sequence[MemoryBit] = ()

    @property
    def has_codes(self) -> bool:
        """Otherwise a state's number is its code. Then a machine that counts needs no table as long as its count."""
        return self.codes != binary(len(self.codes))

    def constants(self) -> dict[str, int]:
        return {
            "LEAVES": len(self.sensed) + len(self.latches),
            "CODE_BITS": self.netlist.latches - len(self.latches),
            "LATCHES": len(self.latches),
            "WIRES": 1 + self.netlist.inputs + self.netlist.size,
        }

    def tables(self, slot: Mapping[int, int]) -> dict[str, list[int]]:
        """`slot` gives the place of each variable in a letter."""
        return {
            "leaf": [slot[variable] for variable in (*self.sensed, *(bit.variable for bit in self.latches))],
            **({"code": list(self.codes)} if self.has_codes else {}),
            "gate": [literal for gate in self.netlist.gates for literal in gate],
            "output": list(self.netlist.outputs),
            "next": list(self.netlist.next),
        }


def gates_of_core(core: Core) -> Gates | None:
    encoding, written = core.encoding, len(core.encoding.logic.written.variables)
    if len(encoding.latches) > _MOST_CODE_BITS:
        return None
    builder = Builder(len(encoding.sensed), len(encoding.latches))
    roots = core.network.built(builder, [*builder.inputs, *builder.latches])
    return Gates(builder.finish(roots[written:], roots[:written]), encoding.sensed, encoding.codes)


def gates_of_circuit(circuit: CircuitMachine) -> Gates:
    manager = circuit.spec.manager
    variables = (manager.number(("held", k)) for k in range(circuit.netlist.latches))
    latches = [MemoryBit(f"latch_{k}", variable, False, manager.false) for k, variable in enumerate(variables)]
    return Gates(circuit.netlist, circuit.read, latches=latches)
