"""Shows an arena with its values, bad moves and a strategy, and its machines as tables."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.explain.dilemma import Dilemma
from bounded.games.graph import Graph
from bounded.games.listed import ListedArena
from bounded.games.monitor import Monitor
from bounded.logic.names import show_letter
from bounded.machines.table import UNSET, TableMachine
from bounded.play.arena_plays import ArenaPlays
from bounded.play.trackers import ArenaTracker
from bounded.reports.dot import BAD, CHOSEN, DILEMMA, FILLS, entry, quoted
from bounded.reports.panels import Panel, game_panel
from bounded.reports.presenter import Drawing, Framing, Presenter
from bounded.reports.text import some
from bounded.specs.arena import Arena
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.specs.question import Goal

_LEGEND = "Boxes belong to the system, ellipses to the environment. Last line: the game's best value. Red: bad move."


class ArenaPresenter(Presenter):
    def __init__(self, arena: Arena) -> None:
        self.arena = arena

    def interface_lines(self) -> list[str]:
        return ["Initial:   every vertex, since none was singled out"] if self.arena.starts_anywhere else []

    def origin(self, vertices: Sequence[str]) -> str:
        return f" from {some(vertices)}"

    def machine_rows(self, machine: TableMachine, most: int, in_full: bool = False) -> tuple[list[list[str]], int]:
        game, rows = machine.spec, [["state", "move", "next state"]]
        cells = np.argwhere((machine.update != UNSET) | (machine.move != UNSET))
        for state, vertex in cells[:most].tolist():
            name, is_own = game.names[vertex], game.of_system[vertex] == (machine.player == SYSTEM)
            if not is_own:
                shown = f"none: the {opponent_of(machine.player)} moves from {name}"
            elif (move := machine.choice(state, vertex)) is None:
                shown = f"any from {name}"
            else:
                shown = f"{name} -> {game.move_name(vertex, move)}"
            rows.append([str(state), shown, str(machine.next_state(state, vertex))])
        return rows, len(cells)

    def machine_edges(self, machine: TableMachine, state: int) -> list[tuple[int, list[str]]]:
        row, names = machine.update[state], self.arena.names
        changes = {target: np.flatnonzero(row == target) for target in np.unique(row[row != UNSET]).tolist()}
        return [(target, [some([names[vertex] for vertex in at.tolist()], 4)]) for target, at in changes.items()]

    def draw_game(
        self, solved: Callable[[], ListedArena], machine: TableMachine | None, framing: Framing
    ) -> Drawing | None:
        arena = self.arena
        focus = list(map(arena.vertex, framing.around))
        if framing.view == "machine":
            return None
        marked = _dilemma_edges(arena, framing.dilemma) if framing.dilemma else []
        crux = _dilemma_vertex(solved(), framing.dilemma) if framing.dilemma else None
        focus = focus or [*([] if crux is None else [crux]), *itertools.chain(*marked)] or arena.initial.tolist()
        shown = _vertices_to_show(arena, focus, framing.most, whole_if_small=not framing.around)
        legend = [_LEGEND]
        if machine:
            legend.append("Blue: the machine's move.")
        if marked:
            legend.append("Purple: the dilemma, with a double outline at its vertex.")
        cut_down = [f"{len(shown)} of {arena.size:,} vertices are shown."] if len(shown) < arena.size else []
        return Drawing(_arena_part(solved(), shown, machine, marked, crux), [" ".join(legend), *cut_down])

    def panel(self, solved: ListedArena, monitor: Callable[[], Monitor | None], machine: TableMachine | None) -> Panel:
        return game_panel(self.plays(solved, machine))

    def tracker(self, goal: Goal) -> ArenaTracker:
        return ArenaTracker(self.arena, goal)

    def plays(self, solved: ListedArena, machine: TableMachine | None) -> ArenaPlays:
        return ArenaPlays(solved, machine)


def _vertices_to_show(game: Arena, focus: Sequence[int], most: int, whole_if_small: bool) -> Array:
    """The vertices nearest to the focus, along edges in either direction."""
    if game.size <= most and whole_if_small:
        return np.arange(game.size)
    sources = Graph(game.offsets, game.targets).sources
    both_ways = Graph.of_edges(game.size, np.append(sources, game.targets), np.append(game.targets, sources))
    return np.sort(both_ways.search(ints(focus))[0][:most])


def _dilemma_edges(game: Arena, dilemma: Dilemma) -> list[tuple[int, int]]:
    """The most telling edges first."""
    walks = [
        dilemma.fork[:2],
        dilemma.fork[::2],
        dilemma.bad_move,
        dilemma.loop + dilemma.loop[:1],
        dilemma.prefix + dilemma.onward,
    ]
    return [(game.numbers[a], game.numbers[b]) for walk in walks for a, b in reversed(list(itertools.pairwise(walk)))]


def _dilemma_vertex(solved: ListedArena, dilemma: Dilemma) -> int | None:
    """Where the player must choose between the two demands, if that is one vertex, or else where they part."""
    game = solved.spec
    loop = [game.numbers[name] for name in dilemma.loop]
    choices = [at for at in loop if game.of_system[at] == (solved.player == SYSTEM) and len(game.successors(at)) > 1]
    return next(iter([*choices, *(game.numbers[name] for name in (*dilemma.fork[:1], *dilemma.prefix[-1:]))]), None)


def _arena_part(
    solved: ListedArena, shown: Array, machine: TableMachine | None, marked: Sequence[tuple[int, int]], crux: int | None
) -> list[str]:
    game = solved.spec
    names, visible = game.objective.rank_names(solved.player), set(shown.tolist())
    bad = solved.bad_edges_from(shown)
    lines = [
        line
        for vertex in game.initial.tolist()
        if vertex in visible and not game.starts_anywhere
        for line in entry(f"v{vertex}")
    ]
    for vertex in shown.tolist():
        values = [names[rank] for rank in solved.values_at(vertex)]
        label = game.label(vertex)
        text = quoted(
            game.names[vertex], "silent" if label is None else show_letter(label), " / ".join(values) or "unreachable"
        )
        shape = "box" if game.of_system[vertex] else "ellipse"
        fill = FILLS[values[0]] if values else "white"
        shape += f', class=dilemma, color="{DILEMMA}", penwidth=2, peripheries=2' * (vertex == crux)
        lines.append(f'v{vertex} [id=v{vertex}, label={text}, shape={shape}, style=filled, fillcolor="{fill}"];')
        successors = game.successors(vertex)
        for successor in (successor for successor in successors if successor in visible):
            edge, style = (vertex, successor), ""
            notes = [game.actions[edge]] if edge in game.actions else []
            if machine and len(states := np.flatnonzero(machine.move[:, vertex] == successor)):
                style = f', color="{CHOSEN}", fontcolor="{CHOSEN}", penwidth=2.2'
                notes += [f"in {', '.join(map(str, states))}"] * (machine.states > 1)
            if edge in marked:
                style = f', class=dilemma, color="{DILEMMA}", penwidth=2.8'
            if edge in bad:
                style += f', color="{BAD}", fontcolor="{BAD}", style=dashed'
                notes.append("bad")
            lines.append(f"v{vertex} -> v{successor} [label={quoted(*notes)}{style}];")
        if hidden := sum(successor not in visible for successor in successors):
            lines += [f'more{vertex} [label="+{hidden}", shape=plain];', f"v{vertex} -> more{vertex} [style=dotted];"]
    return lines
