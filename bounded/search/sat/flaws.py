"""Runs a candidate machine and finds what is wrong with it: forbidden steps, losing cycles and traps."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, kernel
from bounded.games.graph import NONE, Graph, path_to
from bounded.runtime.effort import spend
from encoders.problem import DEAD, DONE

PLAY, PREFIX, WEAK = 1, 2, 4  # what a step can be part of; a PREFIX step is taken whatever its guard says


@frozen(eq=False)
class StepArrays:
    """Steps in arrays. Guards and update keys index a candidate's tables; -1 is always, or keep the state."""

    graph: Graph
    roles: Array
    guard: Array
    update_key: Array
    colour: Array
    roots: Array
    awaiting: Array
    weak_roots: Array | None
    weak_colour: Array | None = None  # if a cycle of weak steps can do in place of an offer


def losing_components(graph: Graph, colours: Array) -> Iterator[tuple[Array, Array, int]]:
    """For each odd colour: the edges up to it inside the components that have one of it, and their components."""
    edges, sources = np.arange(len(colours)), graph.sources
    for colour in np.flatnonzero(np.bincount(colours))[::-1].tolist():
        if colour % 2 == 0:
            continue
        kept = np.zeros(len(colours), dtype=bool)
        kept[edges[colours[edges] <= colour]] = True
        component = graph.keeping(kept).components()
        edges = np.flatnonzero(kept & (graph.at_sources(component) == component[graph.targets]))
        inside = component[sources[edges]]
        losing = graph.mask(inside[colours[edges] == colour])[inside]
        if losing.any():
            yield edges[losing], inside[losing], colour


class Run:
    """The positions (node, state) that the candidate reaches, numbered nearest first, and its moves between them.

    With `detours`, a mask of PREFIX steps, only those are taken against their guards. The positions are then fewer, but
    still closed under the moves, so a flaw among them is a flaw of the whole."""

    def __init__(self, arrays: StepArrays, allows: Array, update: Array, detours: Array | None = None) -> None:
        self.arrays = arrays
        graph, count = arrays.graph, len(update)
        size, room = graph.size * count, len(graph.targets) * count
        number = filled(size, NONE)
        node, state, parent, entry, offsets = np.empty((5, size + 1), dtype=np.int32)
        targets, steps = np.empty((2, room), dtype=np.int32)
        columns = (graph.offsets, graph.targets, arrays.roles, arrays.guard, arrays.update_key, arrays.roots)
        detours = arrays.roles & PREFIX > 0 if detours is None else detours
        tables = (detours, np.ascontiguousarray(allows).ravel(), ints(update).ravel(), count)
        length = _explore.unmetered(*columns, *tables, number, node, state, parent, entry, offsets, targets, steps)
        spend(20 + size / 500 + (size + room) * length / size / 12)
        self.node, self.state, self.parent, self.entry = node[:length], state[:length], parent[:length], entry[:length]
        self.moves = Graph(offsets[: length + 1], targets[: offsets[length]])
        self.steps = steps[: offsets[length]]
        self._roles = arrays.roles[self.steps]

    @cached_property
    def sources(self) -> Array:
        return self.moves.sources

    def prefix(self, position: int) -> Array:
        """The positions on the way here; `entry` has the step into each but the first."""
        path = path_to(position, self.parent)
        spend(len(path) / 8)
        return ints(path)

    def dead_moves(self) -> Array:
        return np.flatnonzero(self.moves.targets == DEAD)

    def losing_cycles(self, most: int) -> list[Array]:
        """Short cycles of moves, one from each of the nearest losing components."""
        plays = np.flatnonzero((self._roles & PLAY > 0) & (self.moves.targets >= 0))
        graph = self._only(plays)
        colours = self.arrays.colour[self.steps[plays]]
        cycles = []
        for edges, components, colour in losing_components(graph, colours):
            top = colours[edges] == colour
            first = np.sort(np.unique(components[top], return_index=True)[1])[:most]
            anchors, usable = plays[edges[top][first]], plays[edges]
            parent = self._only(usable).search(self.moves.targets[anchors])[1]
            leading = filled(len(parent))
            tree = usable[parent[self.moves.targets[usable]] == self.sources[usable]]
            leading[self.moves.targets[tree]] = tree
            cycles += [np.append(anchor, leading[path_to(int(self.sources[anchor]), parent)[1:]]) for anchor in anchors]
        return cycles

    def traps(self, most: int) -> list[Array]:
        """Sets of positions that no weak step leaves. An offer is demanded at the first position of each."""
        arrays = self.arrays
        if not arrays.awaiting.any():
            return []
        weak = self._roles & WEAK > 0
        awaiting = arrays.awaiting[self.node]
        onwards = np.flatnonzero(weak & (self.moves.targets >= 0) & awaiting[self.sources])
        graph = self._only(onwards)
        fulfilled = ~awaiting | graph.mask(self.sources[weak & (self.moves.targets == DONE)])
        if arrays.weak_colour is not None:
            for edges, _, _ in losing_components(graph, arrays.weak_colour[self.steps[onwards]] + 1):
                fulfilled[graph.targets[edges]] = True
        stuck = ~graph.reversed.reachable(np.flatnonzero(fulfilled))
        if arrays.weak_roots is not None:
            starts = np.flatnonzero(stuck & (self.state == 0) & np.isin(self.node, arrays.weak_roots))
            return [graph.search(starts[[index]])[0] for index in range(min(most, len(starts)))]
        if not stuck.any():
            return []
        component = graph.components()
        outer = graph.at_sources(component)
        bottom = np.flatnonzero(stuck & ~graph.mask(outer[outer != component[graph.targets]])[component])
        nearest = np.sort(np.unique(component[bottom], return_index=True)[1])[:most]
        return [bottom[component[bottom] == component[position]] for position in bottom[nearest]]

    def _only(self, moves: Array) -> Graph:
        kept = np.zeros(len(self.steps), dtype=bool)
        kept[moves] = True
        return self.moves.keeping(kept)


@kernel
def _explore(
    offsets: Array, targets: Array, roles: Array, guard: Array, update_key: Array, roots: Array, detours: Array,
    allows: Array, update: Array, count: int, number: Array, node: Array, state: Array, parent: Array, entry: Array,
    new_offsets: Array, new_targets: Array, steps: Array,
) -> int:  # fmt: skip
    guards, keys = len(allows) // count, len(update) // count
    length = written = position = 0
    for root in roots:
        if number[root * count] == NONE:
            number[root * count] = parent[length] = length
            node[length], state[length] = root, 0
            length += 1
    new_offsets[0] = 0
    while position < length:
        current = state[position]
        for step in range(offsets[node[position]], offsets[node[position] + 1]):
            taken = guard[step] < 0 or allows[current * guards + guard[step]]
            if not taken and not detours[step]:
                continue
            target = targets[step]
            if target >= 0:
                later = current if update_key[step] < 0 else update[current * keys + update_key[step]]
                if number[target * count + later] == NONE:
                    number[target * count + later] = length
                    node[length], state[length], parent[length], entry[length] = target, later, position, step
                    length += 1
                target = number[target * count + later]
            if taken and roles[step] != PREFIX:
                new_targets[written], steps[written] = target, step
                written += 1
        position += 1
        new_offsets[position] = written
    return length
