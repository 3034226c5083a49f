"""Pictures in DOT: the arena with its values, bad moves and a strategy; a machine; the value monitor."""

import itertools
from collections.abc import Sequence

import numpy as np

from bounded.base import bdd
from bounded.base.kernels import Array, ints
from bounded.explain.dilemma import Dilemma
from bounded.formats.graphviz import quoted
from bounded.games.explicit.solution import Solution
from bounded.games.graph import Graph
from bounded.logic.words import show_letter
from bounded.machines.machine import UNSET, GameMachine, Machine
from bounded.reports.machine_table import transitions_of
from bounded.reports.words import condition, some
from bounded.specs.arena import Game

FILLS = {
    "broken": "#d9d9d9",
    "0000": "#f4c7c3",
    "0001": "#fbdcb4",
    "0011": "#fdf3b8",
    "0111": "#d5ecc2",
    "1111": "#a8dbb5",
}
_BAD, _CHOSEN, _DILEMMA = "#c5221f", "#1a56c4", "#8430ce"


def digraph(parts: Sequence[list[str]], caption: Sequence[str]) -> str:
    head = ["digraph bounded {", '  graph [rankdir=LR, fontname="Helvetica", fontsize=11, labelloc=b];']
    head += [
        '  node [fontname="Helvetica", fontsize=11];',
        '  edge [fontname="Helvetica", fontsize=10, color="#666666"];',
    ]
    return "\n".join(
        [*head, f"  label={quoted('', *caption)};", *(f"  {line}" for part in parts for line in part), "}", ""]
    )


def _entry(target: str) -> list[str]:
    return [f"to_{target} [shape=point];", f"to_{target} -> {target};"]


def vertices_to_show(game: Game, focus: Sequence[int], most: int, whole_if_small: bool) -> Array:
    """The vertices nearest to the focus, along edges in either direction."""
    if game.size <= most and whole_if_small:
        return np.arange(game.size)
    sources = Graph(game.offsets, game.targets).sources
    both_ways = Graph.of_edges(game.size, np.append(sources, game.targets), np.append(game.targets, sources))
    return np.sort(both_ways.search(ints(focus))[0][:most])


def dilemma_edges(game: Game, dilemma: Dilemma) -> list[tuple[int, int]]:
    """The most telling edges first."""
    walks = [
        dilemma.fork[:2],
        dilemma.fork[::2],
        dilemma.bad_move,
        dilemma.loop + dilemma.loop[:1],
        dilemma.prefix + dilemma.onward,
    ]
    return [(game.numbers[a], game.numbers[b]) for walk in walks for a, b in reversed(list(itertools.pairwise(walk)))]


def arena_part(
    solution: Solution, shown: Array, machine: GameMachine | None, marked: Sequence[tuple[int, int]]
) -> list[str]:
    game, place, value = solution.spec, solution.game.place, solution.values.value
    assert isinstance(game, Game)
    names, visible = game.objective.rank_names(solution.player), set(shown.tolist())
    sources, targets = (place[ends] for ends in solution.values.bad_moves)
    near = np.isin(sources, shown)
    bad = set(zip(sources[near].tolist(), targets[near].tolist()))
    lines = [
        line
        for vertex in game.initial.tolist()
        if vertex in visible and not game.starts_anywhere
        for line in _entry(f"v{vertex}")
    ]
    for vertex in shown.tolist():
        values = [names[rank] for rank in np.unique(value[slice(*np.searchsorted(place, [vertex, vertex + 1]))])]
        label = game.label(vertex)
        text = quoted(
            game.names[vertex], "silent" if label is None else show_letter(label), " / ".join(values) or "unreachable"
        )
        shape = "box" if game.of_system[vertex] else "ellipse"
        fill = FILLS[values[0]] if values else "white"
        lines.append(f'v{vertex} [id=v{vertex}, label={text}, shape={shape}, style=filled, fillcolor="{fill}"];')
        successors = game.successors(vertex)
        for successor in (successor for successor in successors if successor in visible):
            edge, style = (vertex, successor), ""
            notes = [game.actions[edge]] if edge in game.actions else []
            if machine and len(states := np.flatnonzero(machine.move[:, vertex] == successor)):
                style = f', color="{_CHOSEN}", fontcolor="{_CHOSEN}", penwidth=2.2'
                notes += [f"in {', '.join(map(str, states))}"] * (machine.states > 1)
            if edge in marked:
                style = f', color="{_DILEMMA}", penwidth=2.8'
            if edge in bad:
                style += f', color="{_BAD}", fontcolor="{_BAD}", style=dashed'
                notes.append("bad")
            lines.append(f"v{vertex} -> v{successor} [label={quoted(*notes)}{style}];")
        if hidden := sum(successor not in visible for successor in successors):
            lines += [f'more{vertex} [label="+{hidden}", shape=plain];', f"v{vertex} -> more{vertex} [style=dotted];"]
    return lines


def machine_part(machine: Machine, most: int) -> list[str]:
    shown = range(min(machine.states, most))
    lines = [
        *_entry("m0"),
        *(f'm{state} [id=m{state}, label="{state}", shape=circle, color="{_CHOSEN}"];' for state in shown),
    ]
    for state in shown:
        if isinstance(machine, GameMachine):
            row = machine.update[state]
            changes = {target: np.flatnonzero(row == target) for target in np.unique(row[row != UNSET]).tolist()}
            names = machine.spec.names
            edges = [(to, [some([names[vertex] for vertex in at.tolist()], 4)]) for to, at in changes.items()]
        else:
            edges = [(target, [when, f"/ {outputs}"]) for when, outputs, target in transitions_of(machine, state)]
        lines += [f"m{state} -> m{target} [label={quoted(*text)}];" for target, text in edges if target in shown]
    return ["subgraph cluster_machine {", '  label="machine"; color="#bbbbbb";', *(f"  {line}" for line in lines), "}"]


def monitor_part(solution: Solution, most: int) -> list[str]:
    """Over signals there is no arena: show how the letters change the value."""
    game, value = solution.game, solution.values.value
    assert not isinstance(game.spec, Game)
    names, shown = game.spec.objective.rank_names(solution.player), list(game.rounds)[:most]
    lines = _entry("r0")
    for node in shown:
        lines.append(f'r{node} [label="{names[value[node]]}", style=filled, fillcolor="{FILLS[names[value[node]]]}"];')
        targets: dict[int, bdd.Bdd] = {}
        for letter, guard in game.rounds[node].letters.items():
            bdd.add_to(targets, game.graph.successors(letter)[0], guard)
        for target in (target for target in targets if target in shown):
            style = f', color="{_BAD}", fontcolor="{_BAD}", style=dashed' * int(value[target] > value[node])
            lines.append(
                f"r{node} -> r{target} [label={quoted(condition(targets[target], game.spec.order, 4))}{style}];"
            )
    return lines
