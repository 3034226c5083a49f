"""The tables behind a controller in C or Python. Both languages run the same small interpreter over them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from bounded.base.kernels import offsets_of
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.circuits.logic import Logic, support_of
from bounded.circuits.ports import Port
from bounded.codegen.detours import detours_of
from bounded.codegen.gates import Gates
from bounded.codegen.rules.program import Program
from bounded.games.listed import ListedArena
from bounded.machines.table import UNSET, TableMachine
from bounded.specs.arena import SILENT, Arena
from bounded.specs.margins import FAULTS, UNBOUNDED
from bounded.specs.objective import NOMINAL
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


@frozen
class Controller:
    kind: str  # "game", "signals" or "plant"
    constants: dict[str, int]
    tables: dict[str, list[int]]
    names: dict[str, list[str]]  # what the numbers of the interface stand for
    features: set[str] = field(factory=set)  # the optional parts of the template
    sensors: Sequence[Port] = ()
    actuators: Sequence[Port] = ()
    kept_bits: int = 0  # of a plant's letter, until the next step
    program: Program | None = None  # with rules, only the monitor has tables

    @property
    def table_bytes(self) -> int:
        return sum(max(len(table), 1) * entry_bytes(table) for table in self.tables.values())


def entry_bytes(table: list[int]) -> int:
    return next(size for size in (1, 2, 4) if max(table, default=0) < 1 << 8 * size)


def tables_for_logic(logic: Logic, gates: Gates | None = None) -> Controller:
    """With the gates, if there are any. The memory and the monitor are diagrams in any case."""
    controller = _for_logic(logic, gates)
    return _with_values(controller, logic.spec, logic.player) if logic.readings else controller


def tables_for_rules(program: Program) -> Controller:
    logic, monitor, table = program.logic, program.monitor, bdd.DecisionTable()
    constants, tables = _sizes(logic) | {"RULES": program.book.count or 0}, dict[str, list[int]]()
    has_states, has_memory = logic.states > 1, bool(logic.memory)
    parts = {"rules": True, "states": has_states, "kept": program.kept, "watching": monitor, "diagrams": logic.readings}
    parts |= {"follows" if logic.reads_applied else "ignores": has_states, "memory": has_memory}
    parts |= {"memory_fields": has_memory, "retakes": has_memory or (has_states and logic.reads_applied)}
    features = {name for name, is_there in parts.items() if is_there}
    if monitor:
        tables["monitor_start"] = [int(bit.start) for bit in monitor]
        tables["monitor_next"] = [table.number(bit.next) for bit in monitor]
    controller = _for_plant(logic, Controller("plant", constants, tables, {}, features, program=program))
    if not logic.readings:
        return controller
    constants["MONITOR_BITS"] = len(monitor)
    _add_readings(logic, table, controller)
    tables["decision"] = _decisions(logic, table)
    return _with_values(controller, logic.spec, logic.player)


def tables_for_game(machine: TableMachine, monitor: ListedArena | None = None) -> Controller:
    controller = _for_game(machine, monitor)
    return _with_values(controller, machine.spec, machine.player) if monitor else controller


def _with_values(controller: Controller, spec: Spec, player: str) -> Controller:
    controller.names["values"] = list(spec.objective.rank_names(player))
    controller.features.add("monitor")
    return controller


def slots_of(logic: Logic) -> dict[int, int]:
    """The place of each variable in a program's letter."""
    variables = (*logic.read.variables, *logic.written.variables, *(bit.variable for bit in logic.memory))
    return {variable: place for place, variable in enumerate(variables)}


def _sizes(logic: Logic) -> dict[str, int]:
    inputs, outputs = len(logic.read.variables), len(logic.written.variables)
    return {"STATES": logic.states, "INPUTS": inputs, "OUTPUTS": outputs, "MEMORY": len(logic.memory)}


def _for_logic(logic: Logic, gates: Gates | None = None) -> Controller:
    logic = evolve(logic, memory=(*gates.latches, *logic.memory)) if gates else logic
    constants, table = _sizes(logic), bdd.DecisionTable()
    if gates:
        features, tables = {"gates", *["latches"] * bool(gates.latches)}, gates.tables(slots_of(logic))
        features.add("codes" if gates.has_codes else "numbers")
        constants |= gates.constants()
    else:
        features = {"edges"}
        tables = {
            "output": [table.number(function) for functions in logic.outputs for function in functions],
            "first_edge": offsets_of([len(row) for row in logic.update]).tolist(),
            "edge_guard": [table.number(guard) for row in logic.update for guard, _ in row],
            "edge_target": [target for row in logic.update for _, target in row],
        }
    if logic.memory:
        features |= {"memory", "memory_bits"}
        tables["memory_start"] = [int(bit.start) for bit in logic.memory]
        tables["memory_next"] = [table.number(bit.next) for bit in logic.memory]
    controller = Controller("signals", constants, tables, {}, features)
    _add_readings(logic, table, controller)
    if not gates or logic.memory or logic.readings:
        features.add("diagrams")
        tables["decision"] = _decisions(logic, table)
    if isinstance(logic.spec, Plant):
        features.add("bits")
        return _for_plant(logic, controller)
    sides = {"inputs": logic.read, "outputs": logic.written}
    names = {kind: [port.name for port in side.ports] for kind, side in sides.items()}
    return evolve(controller, names=names, features=features | {"pending"})


def _add_readings(logic: Logic, table: bdd.DecisionTable, controller: Controller) -> None:
    for port, bits, first in logic.readings:
        controller.tables[port.name] = list(map(table.number, bits))
        if port.name != "fault":
            controller.constants.update({f"{port.name.upper()}_BITS": len(bits), f"FIRST_{port.name.upper()}": first})
        if port.name == "margin":
            controller.features.add("margin")
            controller.constants["LARGEST_MARGIN"] = port.type.high - 1


def _decisions(logic: Logic, table: bdd.DecisionTable) -> list[int]:
    slots = slots_of(logic)
    return [entry for bit, low, high in table.decisions for entry in (slots[bit], low, high)] or [0] * 3


def _for_plant(logic: Logic, controller: Controller) -> Controller:
    """`applied` has a step taken again. It needs only the bits that bear on the next state and memory."""
    bearing = support_of([*(guard for row in logic.update for guard, _ in row), *(bit.next for bit in logic.memory)])
    slots = slots_of(logic)
    kept = sum(1 << slots[variable] for variable in bearing.difference(logic.written.variables) if variable in slots)
    if bearing.intersection(logic.written.variables):
        controller.features.add("pending")
    return evolve(controller, kind="plant", sensors=logic.read.ports, actuators=logic.written.ports, kept_bits=kept)


class _Monitor(NamedTuple):
    """The automata of the thresholds, of the faults, and any others. Their states are numbered one after the other."""

    firsts: list[int]
    step: np.ndarray  # by state and letter; the last column is for silent vertices


def _for_game(machine: TableMachine, solved: ListedArena | None) -> Controller:
    """An entry that may be absent is stored plus one, with 0 for none. Vertex number `size` is "before the start"."""
    game, size = machine.spec, machine.spec.size
    own = game.owned_by(machine.player)
    actions = Numbering(action for (vertex, _), action in game.actions.items() if own[vertex])
    detours = detours_of(machine)
    tables = {
        "flags": (own + 2 * (game.letter == SILENT)).tolist(),
        "first_edge": [*game.offsets.tolist(), len(game.targets) + len(game.initial)],
        "edge_target": [*game.targets.tolist(), *game.initial.tolist()],
        **_rows(machine),
        "edge_action": [
            actions.numbers.get(game.actions.get((v, to), ""), -1) + 1 if own[v] else 0
            for v in range(size if len(actions) else 0)
            for to in game.successors(v)
        ],
    }
    if detours.waiting:
        tables["height"] = detours.height
    constants = {
        "STATES": machine.states,
        "VERTICES": size,
        "ACTIONS": len(actions),
        "DETOURS": int(detours.waiting > 0),
        "DETOURS_UPDATE": int(detours.update),
        "MOST_WAITING": detours.waiting,
    }
    monitor = _add_monitor(game, solved, tables, constants) if solved else None
    _add_resync(machine, monitor, tables)
    names = {"vertices": list(game.names), "actions": actions.items}
    return Controller("game", constants, tables, names, {"margin"} if solved and solved.faults else set())


def _rows(machine: TableMachine) -> dict[str, list[int]]:
    """The entries that change the state or make a choice, by vertex and then by state.
    A move is the position of its edge among those of the vertex, from 1."""
    game = machine.spec
    degrees = np.diff(game.offsets)
    changes = (machine.update != UNSET) & (machine.update != np.arange(machine.states)[:, None])
    chooses = (machine.move != UNSET) & game.owned_by(machine.player) & (degrees > 1)
    vertices, states = np.nonzero((changes | chooses).T)
    cells = states, vertices
    edge_keys = np.repeat(np.arange(game.size, dtype=np.int64), degrees) * game.size + game.targets
    order = np.argsort(edge_keys)
    successors = np.where(chooses[cells], machine.move[cells], game.targets[game.offsets[vertices]])
    edges = order[np.searchsorted(edge_keys[order], vertices.astype(np.int64) * game.size + successors)]
    return {
        "first_row": offsets_of(np.bincount(vertices, minlength=game.size)).tolist(),
        "row_state": states.tolist(),
        "row_update": np.where(changes[cells], machine.update[cells], states).tolist(),
        "row_move": np.where(chooses[cells], edges - game.offsets[vertices] + 1, 0).tolist(),
    }


def _add_monitor(game: Arena, solved: ListedArena, tables: dict[str, list[int]], constants: dict[str, int]) -> _Monitor:
    """A pair of a state and a vertex is marked if the threshold is won there, or if it is a fault."""
    letter = game.letter % (len(game.labels) + 1)
    marks = {rank: solved.winning_pairs(rank) for rank in sorted(solved.automata)}
    if solved.faults:
        marks[FAULTS] = _faults_by_letter(solved, len(solved.faults), letter)[:, letter]
    followed = dict.fromkeys([*marks, *(solved.columns if solved.faults else [])])
    own_steps = list(map(solved.automaton_steps, followed))
    firsts = dict(zip(followed, offsets_of(list(map(len, own_steps))).tolist()))
    steps = [table + first for table, first in zip(own_steps, firsts.values())]
    monitor = _Monitor(list(firsts.values()), np.concatenate(steps))
    tables["letter"] = letter.tolist()
    tables["monitor_start"] = monitor.firsts
    tables["monitor_step"] = monitor.step.ravel().tolist()
    tables["monitor_marks"] = np.packbits(np.concatenate(list(marks.values())), bitorder="little").tolist()
    constants |= {"MONITORS": len(steps), "THRESHOLDS": len(solved.automata), "LETTERS": len(game.labels) + 1}
    constants["LOWEST_RANK"] = min(solved.automata)
    if solved.faults:
        constants["NOMINAL_RANK"] = game.objective.rank_of(NOMINAL)
        tables |= _standings(solved, marks, firsts, constants["NOMINAL_RANK"])
        constants["KEYS"] = len(tables["standing_key"])
    return monitor


def _faults_by_letter(solved: ListedArena, states: int, letter: np.ndarray) -> np.ndarray:
    """By the state of the fault automaton. One position tells for all with the same state and letter."""
    positions = np.asarray(solved.positions())
    faults = np.zeros((states, len(solved.spec.labels) + 1), dtype=bool)
    cells = np.ravel_multi_index(
        (positions[:, 1 + solved.columns.index(FAULTS)], letter[positions[:, 0]]), faults.shape
    )
    cells, examples = np.unique(cells, return_index=True)
    faults.flat[cells] = [solved.is_fault(position) for position in examples.tolist()]
    return faults


def _standings(
    solved: ListedArena, marks: dict[int, np.ndarray], firsts: dict[int, int], nominal: int
) -> dict[str, list[int]]:
    """By vertex, the positions with a finite margin, or with another value than the marks give. A row has the states
    of the key automata, the value, and the margin plus one. Three automata are keys enough, unless the goal has a game
    of its own."""
    vertex, *columns = np.asarray(solved.positions()).T.astype(np.int64)
    states, margin = dict(zip(solved.columns, columns)), solved.all_margins()[0]
    marked = np.max([rank * marks[rank][states[rank], vertex].astype(np.int64) for rank in solved.automata], axis=0)
    value = np.fromiter(map(solved.value, range(len(vertex))), np.int64) if solved.has_own_values else marked
    finite = np.where((margin >= 0) & (margin != UNBOUNDED), margin + 1, 0)
    listed = (finite > 0) | (value != marked)
    keys = list(firsts) if solved.has_own_values else [key for key in (nominal, nominal + 1, FAULTS) if key in firsts]
    parts = [vertex, *(states[key] + firsts[key] for key in keys), value, finite]
    rows = np.unique(np.stack([part[listed] for part in parts], axis=1), axis=0)
    return {
        "standing_key": list(map(list(firsts).index, keys)),
        "first_standing": offsets_of(np.bincount(rows[:, 0], minlength=solved.spec.size)).tolist(),
        "standing_row": rows[:, 1:].ravel().tolist(),
    }


def _add_resync(machine: TableMachine, monitor: _Monitor | None, tables: dict[str, list[int]]) -> None:
    """For each vertex, the states after a shortest prefix that ends there; the machine's own plays come first."""
    game = machine.spec
    own = game.owned_by(machine.player)
    arrival = {vertex: (0, monitor.firsts if monitor else []) for vertex in game.initial.tolist()}
    pairs = Numbering((vertex, 0) for vertex in arrival)
    watchers = [watching for _, watching in arrival.values()]
    for overriding in (False, True):
        for (vertex, state), watching in zip(pairs, watchers):
            later = machine.next_state(state, vertex)
            after = monitor.step[watching, game.letter[vertex]].tolist() if monitor else []
            successors = game.successors(vertex)
            if own[vertex] and not overriding:
                choice = machine.choice(state, vertex)
                successors = [] if choice is None else [choice]
            for successor in successors:
                if pairs((successor, later)) == len(watchers):
                    watchers.append(after)
                    arrival.setdefault(successor, (later, after))
    tables["resync_state"] = [arrival[vertex][0] + 1 if vertex in arrival else 0 for vertex in range(game.size)]
    if monitor:
        tables["resync_monitor"] = [state for v in range(game.size) for state in arrival.get(v, (0, monitor.firsts))[1]]
