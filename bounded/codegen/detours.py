"""What a controller needs to pass the unseen vertices between two observations.

A vertex is unseen if it is silent and the controller has no choice there. A table of the routes through them would be
quadratic, so the controller walks them. They form no cycle, and each has a height above those of its unseen successors.
The walk keeps pairs of a vertex and a state waiting, and always goes on from the highest. All routes to a vertex have
then arrived, so no pair is passed twice and none needs to be remembered.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bounded.machines.table import UNSET, TableMachine
from bounded.specs.arena import SILENT


class Detours(NamedTuple):
    height: list[int]  # by vertex: distinct and positive where it is unseen, and 0 elsewhere
    update: bool  # whether some unseen vertex changes the state
    waiting: int  # no walk has more pairs waiting


def detours_of(machine: TableMachine) -> Detours:
    game = machine.spec
    forced = np.diff(game.offsets) == 1
    unseen = (game.letter == SILENT) & (forced | ~game.owned_by(machine.player))
    below = {v: [w for w in game.successors(v) if unseen[w]] for v in np.flatnonzero(unseen).tolist()}
    height = [0] * game.size
    order = list(_successors_first(below))
    for level, vertex in enumerate(order, 1):
        height[vertex] = level
    updates = machine.update[:, unseen]
    update = bool(np.any((updates != UNSET) & (updates != np.arange(machine.states)[:, None])))

    def most_at_start(weights: np.ndarray) -> int:
        sums = np.add.reduceat(weights[game.targets], game.offsets[:-1], dtype=np.int64)
        return int(max(sums.max(), weights[game.initial].sum()))

    # A waiting vertex is one that the walk began with, or an edge leads to it from above the present height.
    vertices = min(len(order), most_at_start(unseen) + _most_open(order, below))
    pairs = vertices * (machine.states if update else 1)
    # Besides, each waiting pair lies on a route of its own.
    routes = np.zeros(game.size, dtype=np.int64)
    for vertex in order:
        routes[vertex] = min(pairs, sum(routes[successor] for successor in below[vertex]) or 1)
    return Detours(height, update, min(pairs, most_at_start(routes)))


def _successors_first(below: dict[int, list[int]]) -> Iterator[int]:
    """Depth first, which keeps the parts of a region together, and so keeps few vertices waiting."""
    entered = {successor for successors in below.values() for successor in successors}
    met: set[int] = set()
    for top in below:
        stack = [] if top in entered else [(top, iter(below[top]))]
        while stack:
            successor = next((other for other in stack[-1][1] if other not in met), None)
            if successor is None:
                yield stack.pop()[0]
            else:
                met.add(successor)
                stack.append((successor, iter(below[successor])))


def _most_open(order: list[int], below: dict[int, list[int]]) -> int:
    """Going down through all heights: the most vertices that have been led to but not yet passed."""
    led_to: set[int] = set()
    most = 0
    for vertex in reversed(order):
        led_to.discard(vertex)
        led_to.update(below[vertex])
        most = max(most, len(led_to))
    return most
