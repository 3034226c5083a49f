"""A machine as a table."""

import numpy as np

from bounded.base import bdd
from bounded.formats.ports import input_ports
from bounded.logic.names import spell
from bounded.machines.machine import UNSET, GameMachine, Machine, SignalMachine
from bounded.reports.words import condition, table

_MOST_ROWS = 60


def machine_lines(machine: Machine) -> list[str]:
    rows, total = machine_rows(machine, _MOST_ROWS)
    if not total:
        return ["  (it has no choice to make)"]
    return table(rows) + [f"  ... {total - _MOST_ROWS:,} more rows; -o FILE.json writes them all"] * (
        total > _MOST_ROWS
    )


def machine_rows(machine: Machine, most: int) -> tuple[list[list[str]], int]:
    """The heading with the first rows, and the number of all rows."""
    return _of_game(machine, most) if isinstance(machine, GameMachine) else _of_signals(machine, most)


def _of_game(machine: GameMachine, most: int) -> tuple[list[list[str]], int]:
    game, rows = machine.spec, [["state", "move", "next state"]]
    cells = np.argwhere((machine.update != UNSET) | (machine.move != UNSET))
    for state, vertex in cells[:most].tolist():
        move = int(machine.move[state, vertex])
        shown = (
            f"{game.names[vertex]} -> {game.move_name(vertex, move)}" if move != UNSET else f"at {game.names[vertex]}"
        )
        rows.append([str(state), shown, str(machine.next_state(state, vertex))])
    return rows, len(cells)


def transitions_of(machine: SignalMachine, state: int) -> list[tuple[str, str, int]]:
    """For each next state: when it is taken, and the outputs then."""
    names, functions = input_ports(machine), machine.output_functions(state)
    written = bdd.variables(machine.spec.variables_of(machine.player))
    rows = []
    for guard, target in machine.update[state]:
        inputs, outputs = guard.exists(written), []
        for name, function in zip(map(spell, machine.writes), functions):
            if inputs & function in (inputs, bdd.FALSE):
                outputs.append(name if inputs & function == inputs else f"!{name}")
            else:
                outputs.append(f"{name} = {condition(function, names)}")
        rows.append((condition(guard, names), ", ".join(outputs), target))
    return rows


def _of_signals(machine: SignalMachine, most: int) -> tuple[list[list[str]], int]:
    rows = [["state", "when", "outputs", "next state"]]
    for state in range(min(machine.states, most)):
        rows += [[str(state), when, outputs, str(target)] for when, outputs, target in transitions_of(machine, state)]
    return rows[: most + 1], sum(map(len, machine.update))
