"""The tables behind a controller in C or Python. Both languages run the same small interpreter over them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from bounded.base import bdd
from bounded.base.kernels import offsets_of
from bounded.base.numbering import Numbering
from bounded.formats.controller_detours import detours_of
from bounded.games.solved import SolvedArena, SolvedGame, SolvedPlant
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.machines.table import UNSET, TableMachine
from bounded.specs.arena import SILENT, Arena
from bounded.specs.margins import FAULTS, UNBOUNDED
from bounded.specs.objective import NOMINAL


@frozen
class Controller:
    kind: str  # "game" or "signals"
    constants: dict[str, int]
    tables: dict[str, list[int]]
    names: dict[str, list[str]]  # what the numbers of the interface stand for
    features: set[str] = field(factory=set)  # the optional parts of the template

    @property
    def table_bytes(self) -> int:
        return sum(max(len(table), 1) * entry_bytes(table) for table in self.tables.values())


def entry_bytes(table: list[int]) -> int:
    return next(size for size in (1, 2, 4) if max(table, default=0) < 1 << 8 * size)


def controller_of(machine: Machine, monitor: SolvedGame | None) -> Controller:
    build: Callable[..., Controller] = _for_game if isinstance(machine, TableMachine) else _for_signals
    controller = build(machine, monitor)
    if monitor:
        controller.names["values"] = list(machine.spec.objective.rank_names(machine.player))
        controller.features.update(["monitor", "margin"] if monitor.faults else ["monitor"])
    return controller


def margin_code(margin: int) -> int:
    """As the tables hold it: 0 for none, 1 for unbounded, and else 2 more than the margin."""
    return 0 if margin < 0 else 1 if margin == UNBOUNDED else margin + 2


def _starts(rows: list[list[int]] | list[list[tuple[int, int]]]) -> list[int]:
    return [0, *np.cumsum([len(row) for row in rows]).tolist()]


def _for_signals(machine: DiagramMachine, monitor: SolvedPlant | None) -> Controller:
    """A letter has the inputs first, then the outputs. The monitor is a second machine that reads it."""
    table = bdd.DecisionTable()
    tables = {"output": [table.number(f) for state in range(machine.states) for f in machine.output_functions(state)]}
    rows = [[(table.number(guard), target) for guard, target in row] for row in machine.update]
    if monitor:
        watching = Numbering([(monitor.starts[0], False)])  # a round, and whether a fault has led to it
        for position, _ in watching:
            row = []
            for letter, guard in monitor.rounds[position].letters.items():
                later = monitor.successors(letter)[0], bool(monitor.faults) and monitor.is_fault(letter)
                row.append((table.number(guard), machine.states + watching(later)))
            rows.append(row)
        tables["value"] = [monitor.value(position) for position, _ in watching]
        if monitor.faults:
            tables["margin"] = [margin_code(monitor.margin(position)) for position, _ in watching]
            tables["fault"] = [int(is_fault) for _, is_fault in watching]
    slot = {machine.spec.position[name]: index for index, name in enumerate((*machine.reads, *machine.writes))}
    tables |= {
        "first_edge": _starts(rows),
        "edge_guard": [guard for row in rows for guard, _ in row],
        "edge_target": [target for row in rows for _, target in row],
        "decision": [entry for index, low, high in table.decisions for entry in (slot[index], low, high)] or [0] * 3,
    }
    constants = {"STATES": machine.states, "INPUTS": len(machine.reads), "OUTPUTS": len(machine.writes)}
    return Controller("signals", constants, tables, {"inputs": list(machine.reads), "outputs": list(machine.writes)})


class _Monitor(NamedTuple):
    """The automata of the thresholds, and last that of the faults. Their states are numbered one after the other."""

    firsts: list[int]
    step: np.ndarray  # by state and letter; the last column is for silent vertices


def _for_game(machine: TableMachine, solved: SolvedArena | None) -> Controller:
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
    return Controller("game", constants, tables, {"vertices": list(game.names), "actions": actions.items})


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


def _add_monitor(game: Arena, solved: SolvedArena, tables: dict[str, list[int]], constants: dict[str, int]) -> _Monitor:
    """A pair of a state and a vertex is marked if the threshold is won there, or if it is a fault."""
    letter = game.letter % (len(game.labels) + 1)
    marks = {rank: solved.winning_pairs(rank) for rank in sorted(solved.automata)}
    if solved.faults:
        marks[FAULTS] = _faults_by_letter(solved, len(solved.faults), letter)[:, letter]
    firsts = dict(zip(marks, offsets_of([len(rows) for rows in marks.values()]).tolist()))
    steps = [solved.automaton_steps(rank) + first for rank, first in firsts.items()]
    monitor = _Monitor(list(firsts.values()), np.concatenate(steps))
    tables["letter"] = letter.tolist()
    tables["monitor_start"] = monitor.firsts
    tables["monitor_step"] = monitor.step.ravel().tolist()
    tables["monitor_marks"] = np.packbits(np.concatenate(list(marks.values())), bitorder="little").tolist()
    constants |= {"MONITORS": len(steps), "THRESHOLDS": len(solved.automata), "LETTERS": len(game.labels) + 1}
    constants["LOWEST_RANK"] = min(solved.automata)
    if solved.faults:
        constants["NOMINAL_RANK"] = game.objective.rank_of(NOMINAL)
        tables |= _finite_margins(solved, firsts, constants["NOMINAL_RANK"])
    return monitor


def _faults_by_letter(solved: SolvedArena, states: int, letter: np.ndarray) -> np.ndarray:
    """By the state of the fault automaton. One position tells for all with the same state and letter."""
    positions = np.asarray(solved.positions())
    faults = np.zeros((states, len(solved.spec.labels) + 1), dtype=bool)
    cells = np.ravel_multi_index((positions[:, -1], letter[positions[:, 0]]), faults.shape)
    cells, examples = np.unique(cells, return_index=True)
    faults.flat[cells] = [solved.is_fault(position) for position in examples.tolist()]
    return faults


def _finite_margins(solved: SolvedArena, firsts: dict[int, int], nominal: int) -> dict[str, list[int]]:
    """By vertex, rows of the states for `nominal`, `transient` and the faults, and the margin that they determine.
    All other margins follow from the value."""
    margin = solved.all_margins()[0]
    finite = (margin >= 0) & (margin != UNBOUNDED)
    rows = np.zeros((0, 5), dtype=np.int64)
    if finite.any():
        vertex, *columns = np.asarray(solved.positions())[finite].T.astype(np.int64)
        states = dict(zip([*solved.automata, FAULTS], columns))
        keys = [states[rank] + firsts[rank] for rank in (nominal, nominal + 1, FAULTS)]
        rows = np.unique(np.stack([vertex, *keys, margin[finite]], axis=1), axis=0)
    return {
        "first_margin": offsets_of(np.bincount(rows[:, 0], minlength=solved.spec.size)).tolist(),
        "margin_row": rows[:, 1:].ravel().tolist() or [0] * 4,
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
