"""Graphs over signals, with one edge for a whole round: from a task, or from an automaton alone."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.games.explicit.goal_games import Task
from bounded.runtime.effort import spend
from encoders.problem import DEAD, DONE


class Way(NamedTuple):
    letters: Bdd
    target: int
    colour: int
    hope: int | None = None  # where hope goes on, or DONE
    overridden: int | None = None  # where a prefix goes on even if the machine chose other outputs


@frozen(eq=False)
class WayGraph:
    roots: Sequence[int]
    ways: Callable[[int], Sequence[Way]]
    overridable: bool = False
    hoping: Callable[[int], bool] = lambda _: False
    hopeful_roots: Sequence[int] | None = None
    spawns: Callable[[int], Sequence[int]] = lambda _: ()  # nodes that are reached at once


def ways_of_automaton(automaton: Automaton) -> WayGraph:
    doomed = {
        state
        for state, row in enumerate(automaton.rows)
        if any(guard == bdd.TRUE and colour % 2 and target == state for guard, colour, target in row)
    }
    rows = [
        [Way(g, DEAD if target in doomed else target, colour) for g, colour, target in row] for row in automaton.rows
    ]
    return WayGraph([0], rows.__getitem__)


def ways_of_task(task: Task) -> WayGraph:
    game = task.game
    size = game.graph.size
    offsets, targets, hope_edges = task.graph.offsets.data, task.graph.targets.data, task.hope_edges.data

    def advance(node: int, index: int, hope: int | None) -> tuple[int, int | None]:
        if node == DEAD:
            return DEAD, hope
        target = targets[offsets[node] + index]
        if hope not in (None, DONE):
            hope = None if not hope_edges[offsets[node] + index] else target if task.hoping[target] else DONE
        return target, hope

    @functools.cache
    def ways(node: int) -> list[Way]:
        round_ = game.rounds[node % size]
        merged: dict[tuple[int, int, int | None, int | None], Bdd] = {}
        for index, (reply, part) in enumerate(round_.classes.items()):
            middle = advance(node, index, node if task.hoping[node] else None)
            for option, letter in enumerate(game.graph.successors(reply)):
                spend(6)
                last, hope = advance(middle[0], option, middle[1])
                target, hope = advance(last, 0, hope)
                colour = 0 if target == DEAD else int(task.colours[last])
                overridden = game.graph.successors(letter)[0] if task.overridable and node < size else None
                bdd.add_to(merged, (target, colour, hope, overridden), part & round_.letters[letter])
        return [Way(letters, *key) for key, letters in merged.items()]

    return WayGraph(task.roots, ways, task.overridable, lambda node: bool(task.hoping[node]), task.hopeful_roots)
