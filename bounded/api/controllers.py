"""The texts of one machine's controllers. Each is read back and compared with the machine before it is handed out."""

import json
from collections.abc import Sequence
from functools import cached_property

from attrs import evolve

from bounded.base.errors import InternalError
from bounded.circuits.listing import listed
from bounded.circuits.logic import Logic, logic_around, logic_of
from bounded.circuits.optimisation import USUAL_EFFORT, Core, core_of, netlist_for, netlist_of, wired
from bounded.codegen import reading_back
from bounded.codegen.aiger import write_aiger
from bounded.codegen.gates import gates_of_circuit, gates_of_core
from bounded.codegen.hoa import write_hoa
from bounded.codegen.programs import c_prefix, write_c, write_python
from bounded.codegen.rules.program import Program, program_of
from bounded.codegen.rules.proof import Proof
from bounded.codegen.rules.verilog import write_rule_verilog
from bounded.codegen.tables import Controller, tables_for_game, tables_for_logic, tables_for_rules
from bounded.codegen.verilog import write_verilog
from bounded.formats.aiger.reader import read_aiger
from bounded.formats.hoa.machine import read_hoa_machine
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.listed import ListedArena
from bounded.games.solving import monitor_of, solve
from bounded.logic.names import printable
from bounded.machines.circuit import CircuitMachine
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.machines.netlist import Netlist
from bounded.machines.table import TableMachine
from bounded.off_model.total import total
from bounded.rules.book import MOST_RULES
from bounded.rules.finding import rulebook_of, with_rules
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import Goal
from bounded.specs.variables import RECORD

_WORTH_GATES = range(100, 50_000)  # bytes of diagrams; with more, the optimiser hardly gets past copying them


class Controllers:
    """The files that one of these makes share their gates and their monitor. Nothing is kept beyond it."""

    def __init__(
        self,
        machine: Machine,
        monitor: bool = False,
        deadline: float | None = None,
        allowance: float = USUAL_EFFORT,
        goal: Goal | None = None,
        as_gates: bool = False,
    ) -> None:
        """At the deadline, or after that much effort, a circuit stops getting smaller.
        The monitor follows the `goal`. With `as_gates`, a plant's Verilog has them in place of rules."""
        self.goal, self._as_gates = goal, as_gates
        self._given, self._has_monitor, self._deadline, self._allowance = machine, monitor, deadline, allowance

    @cached_property
    def machine(self) -> Machine:
        given = self._given
        if not isinstance(given.spec, Plant):
            return given
        machine = total(listed(given) if isinstance(given, CircuitMachine) else given.finished())
        assert isinstance(machine, DiagramMachine)
        return with_rules(machine)

    @cached_property
    def _program(self) -> Program | None:
        """The rules of a plant's machine, unless they are too many."""
        if not isinstance(self.machine.spec, Plant):
            return None
        return program_of(rulebook_of(self._listed.on(self._logic.spec)), self._logic)

    def _proof(self, program: Program) -> Proof:
        return Proof(program, self._listed.on(program.logic.spec))

    def form(self, extension: str) -> str:
        """What a file in C, Python or Verilog holds, in a few words. Empty for any other, and for plain gates."""
        is_plant, is_verilog = isinstance(self.machine.spec, Plant), extension == ".v"
        if extension not in (".c", ".py") and not (is_verilog and is_plant):
            return ""
        if is_verilog and self._as_gates:
            return "the gates of the smallest circuit, not rules"
        size = "gates" if is_verilog else f"{self.tables.table_bytes:,} bytes of tables"
        if not is_plant:
            return size
        if not self._program:
            return f"{size}, since no {MOST_RULES} rules or fewer were found for it"
        count = self._program.book.count
        return f"{count} rule{'s' * (count != 1)}" + f", and {size} for the monitor" * self._has_monitor

    @cached_property
    def _listed(self) -> DiagramMachine:
        machine = self.machine
        assert isinstance(machine, DiagramMachine | CircuitMachine)
        return listed(machine) if isinstance(machine, CircuitMachine) else machine

    @cached_property
    def _wired(self) -> DiagramMachine:
        return self._listed if self._listed.wiring else wired(self._listed, self._deadline, self._allowance)

    @property
    def netlist(self) -> Netlist:
        """Without the monitor."""
        return self.machine.netlist if isinstance(self.machine, CircuitMachine) else netlist_for(self._wired)

    @cached_property
    def _plain(self) -> Logic:
        if isinstance(self.machine, CircuitMachine):
            return logic_around(self.machine)
        logic = logic_of(self._listed)
        if isinstance(logic.spec, Plant):
            reading_back.require_same(self._listed, logic.machine())
        return logic

    @cached_property
    def _logic(self) -> Logic:
        """With the monitor, if one is wanted. Solving may reorder the variables, so it is done on a copy."""
        if not self._has_monitor:
            return self._plain
        spec = self._plain.spec.in_manager(self._plain.manager.twin(self._plain.manager.memory))
        monitor = monitor_of(spec, self.machine.player, self.goal)
        if isinstance(self.machine, CircuitMachine):
            return logic_around(self.machine.on(spec), monitor)
        return logic_of(self._listed.on(spec), monitor)

    def _core(self, logic: Logic) -> Core:
        return core_of(self._listed.on(logic.spec).carrying(wiring=self._wired.wiring))

    def json(self) -> str:
        text = json.dumps(self.machine.to_json(), indent=1) + "\n"
        if isinstance(self.machine.spec, Plant):
            as_written = strategy_from_json(self.machine.spec, json.loads(text))
            assert isinstance(as_written, DiagramMachine)
            reading_back.require_same(self._listed, as_written)
        return text

    def circuit(self, extension: str, remarks: Sequence[str], name: str = "controller") -> bytes:
        """Only a plant's Verilog has ports for the monitor. The others have just the signals of the specification."""
        is_plant = isinstance(self.machine.spec, Plant)
        if extension == ".hoa":
            machine, unfolded = self._without_memory(name)
            text = write_hoa(machine, remarks, unfolded)
            if is_plant:
                reading_back.require_same(machine, read_hoa_machine(machine.spec, text, name, machine.player))
            return text.encode()
        if extension == ".v" and not self._as_gates and (program := self._program):
            text = write_rule_verilog(program, remarks, c_prefix(name))
            self._proof(program).verilog(text)
            return text.encode()
        logic = self._logic if extension == ".v" and is_plant else self._plain
        core = self._core(logic) if self.machine.is_listed else None
        netlist = netlist_of(logic, core) if core else self.netlist
        if extension == ".v":
            content = write_verilog(logic, netlist, remarks, c_prefix(name)).encode()
            as_written = reading_back.verilog_read_back(logic, content.decode())
        else:
            content = write_aiger(logic, netlist, remarks, binary=extension == ".aig")
            as_written = reading_back.aiger_read_back(logic, content)
        if not as_written.has_gates_of(netlist):
            raise InternalError("the circuit as written differs from the one that was made")
        if core:
            core.encoding.verify_netlist(as_written, logic)
        return content

    def _without_memory(self, name: str) -> tuple[DiagramMachine, set[int]]:
        """HOA has no latches, so each value of the memory takes a state; with the bits that are then read no more.
        The last step of a file for slugs is read all the same."""
        machine = self._listed
        spec = machine.spec
        if not (isinstance(spec, Plant) and spec.memory_bits and machine.player == SYSTEM):
            return machine, set()
        unfolded = {bit for each in spec.model.variables.kept if each.origin != RECORD for bit in each.numbers}
        names = {printable(spec.order[bit]) for bit in unfolded}
        circuit = read_aiger(spec, self.circuit(".aag", ()), f"{name}.hoa", SYSTEM)
        records = {k: latch for k, latch in circuit.latch_names.items() if latch not in names}
        return listed(evolve(circuit, latch_names=records), machine.reads_applied).finished(), unfolded

    @cached_property
    def tables(self) -> Controller:
        """Without rules, as diagrams, or as the gates of the optimised circuit if those take fewer bytes."""
        machine = self.machine
        if isinstance(machine, TableMachine):
            solved = solve(machine.spec, machine.player, goal=self.goal).listed if self._has_monitor else None
            assert isinstance(solved, ListedArena | None)
            return tables_for_game(machine, solved)
        if isinstance(machine, CircuitMachine):
            return tables_for_logic(self._logic, gates_of_circuit(machine.on(self._logic.spec)))
        if self._program:
            return tables_for_rules(self._program)
        options = [tables_for_logic(self._logic)]
        if tables_for_logic(self._plain).table_bytes in _WORTH_GATES and (
            gates := gates_of_core(self._core(self._logic))
        ):
            options.append(tables_for_logic(self._logic, gates))
        return min(options, key=lambda controller: controller.table_bytes)

    def python(self, remarks: Sequence[str]) -> str:
        text = write_python(self.tables, remarks)
        if self._program:
            self._proof(self._program).python(text)
        return self._verified(text)

    def c(self, remarks: Sequence[str], name: str, header: str) -> tuple[str, str]:
        """The source and the header."""
        source, declarations = write_c(self.tables, remarks, c_prefix(name), header)
        if self._program:
            self._proof(self._program).c(source, declarations, c_prefix(name))
        return self._verified(source), declarations

    def _verified(self, program: str) -> str:
        if self._program:
            reading_back.verify_monitor(self._program.logic, self._program.monitor, program)
        elif isinstance(self.machine, DiagramMachine):
            core = self._core(self._logic) if "gates" in self.tables.features else None
            reading_back.verify_tables(self._logic, program, core)
        return program
