"""The logic of a controller: what it computes in a step, as diagrams. Programs and circuits are printed from it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import evolve, frozen

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.dont_cares import separating
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.circuits.ports import Port, Side, side_of
from bounded.games.monitor import MemoryBit, Monitor
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine, Updates
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import UNBOUNDED
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.specs.plant import Plant
from bounded.specs.variables import Type


class Reading(NamedTuple):
    """A result of the monitor: `value`, `margin` or `fault`. For the first two, -1 stands for unknown or none.
    The highest number of a margin's type stands for unbounded."""

    port: Port
    bits: tuple[Bdd, ...]
    first: int  # before any step


@frozen(eq=False)
class Logic:
    """Outputs are functions of what is read and of the memory. All other diagrams may also test the written bits."""

    spec: BooleanPlant
    player: str
    reads_applied: bool
    read: Side
    written: Side
    outputs: tuple[tuple[Bdd, ...], ...]  # by state and written bit
    update: tuple[Updates, ...]  # by state; the first guard that holds counts, and the last is true
    memory: tuple[MemoryBit, ...] = ()
    readings: tuple[Reading, ...] = ()

    @property
    def manager(self) -> Manager:
        return self.spec.manager

    @property
    def states(self) -> int:
        return len(self.outputs)

    def disjoint_update(self, state: int) -> Updates:
        row, left = [], self.manager.true
        for guard, target in self.update[state]:
            row.append((guard & left, target))
            left &= ~guard
        return tuple(edge for edge in row if edge[0].satisfiable())

    def machine(self) -> DiagramMachine:
        """The machine that behaves like this on all letters."""
        bits = list(map(self.manager.variable, self.written.variables))
        emit = tuple(self.manager.all_of(map(Bdd.equiv, bits, functions)) for functions in self.outputs)
        update = tuple(map(self.disjoint_update, range(self.states)))
        return DiagramMachine(self.spec, self.player, emit, update, self.reads_applied)


def logic_of(machine: DiagramMachine, monitor: Monitor | None = None) -> Logic:
    """It is the same function as the machine, on all letters."""
    spec, player = machine.spec, machine.player
    tested = support_of(guard for row in machine.update for guard, _ in row)
    if not machine.reads_applied and tested.intersection(spec.variables_of(player)):
        machine = machine.finished()
    kept = kept_bits(spec) if player == SYSTEM else ()
    sides = side_of(spec, opponent_of(player)), side_of(spec, player, with_kept=True)
    outputs = tuple(tuple(machine.output_functions(state)) for state in range(machine.states))
    update = tuple(_in_turn(spec.manager, row, isinstance(spec, Plant)) for row in machine.update)
    logic = Logic(spec, player, machine.reads_applied, *sides, outputs, update, kept)
    if monitor:
        logic = evolve(logic, memory=(*kept, *monitor.memory), readings=_readings(spec, monitor))
    return evolve(logic, memory=_needed_memory(logic)) if logic.memory else logic


def logic_around(circuit: CircuitMachine, monitor: Monitor | None = None) -> Logic:
    """The ports of a circuit and its monitor, with one state that does nothing: the gates do the rest."""
    manager = circuit.spec.manager
    idle = DiagramMachine(circuit.spec, circuit.player, (manager.true,), (((manager.true, 0),),))
    return logic_of(idle, monitor)


def kept_bits(spec: BooleanPlant) -> tuple[MemoryBit, ...]:
    """The state that no sensor shows. The controller keeps it itself."""
    motion = spec.motion
    return tuple(MemoryBit(spec.order[bit], bit, start, motion.next_state[bit]) for bit, start in motion.kept.items())


def _in_turn(manager: Manager, row: Updates, is_simplified: bool) -> Updates:
    """The last guard need not be tested, and no guard needs to fail where an earlier one holds."""
    *tested, (_, otherwise) = sorted(row, key=lambda edge: edge[0].node_count()) if is_simplified else row
    edges, left = [], manager.true
    for guard, target in tested:
        edges.append((separating(manager, left & guard, left & ~guard, [guard]) if is_simplified else guard, target))
        left &= ~guard
    return (*edges, (manager.true, otherwise))


def _readings(spec: BooleanPlant, monitor: Monitor) -> tuple[Reading, ...]:
    manager = spec.manager
    care = spec.model.dynamics.in_range if isinstance(spec, Plant) else manager.true

    def small(function: Bdd) -> Bdd:
        return separating(manager, function & care, ~function & care, [function])

    def number(name: str, at_least: Sequence[Bdd], first: int) -> Reading:
        """From the sets where it is at least 0, 1, ... A bit of its code flips at every so many of them."""
        kind, bits = Type.of_range(-1, len(at_least) - 1), []
        for place in range(kind.width):
            bit = manager.false
            for region in at_least[(1 << place) - 1 :: 1 << place]:
                bit ^= region
            bits.append(small(bit & monitor.known))
        return Reading(Port(name, kind), tuple(bits), first)

    value = number("value", [manager.true, *monitor.value_at_least], monitor.first_value)
    if monitor.fault is None:
        return (value,)
    first = len(monitor.margin_at_least) if monitor.first_margin == UNBOUNDED else max(monitor.first_margin, -1)
    margin = number("margin", [*monitor.margin_at_least, monitor.unbounded], first)
    return value, margin, Reading(Port("fault", Type()), (small(monitor.fault),), 0)


def support_of(functions: Iterable[Bdd]) -> set[int]:
    table = bdd.DecisionTable()
    for function in functions:
        table.number(function)
    return {variable for variable, _, _ in table.decisions}


def _needed_memory(logic: Logic) -> tuple[MemoryBit, ...]:
    shown = [function for functions in logic.outputs for function in functions]
    shown += (guard for row in logic.update for guard, _ in row)
    shown += (bit for reading in logic.readings for bit in reading.bits)
    later, needed = {bit.variable: bit.next for bit in logic.memory}, Numbering(support_of(shown))
    for variable in needed:
        for other in bdd.support(later[variable]) if variable in later else ():
            needed(other)
    return tuple(bit for bit in logic.memory if bit.variable in needed.numbers)
