"""Directed graphs in compressed rows, and the searches on them."""

from functools import cached_property

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, kernel, offsets_of, spans
from bounded.runtime.effort import spend

NONE = -1


@frozen(eq=False, slots=False)
class Graph:
    offsets: Array
    targets: Array

    @staticmethod
    def of_edges(size: int, sources: Array, targets: Array) -> "Graph":
        order = np.argsort(sources, kind="stable")
        return Graph(offsets_of(np.bincount(sources, minlength=size)), ints(targets[order]))

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def degrees(self) -> Array:
        return np.diff(self.offsets)

    def at_sources(self, of_node: Array) -> Array:
        """For each edge, its source's entry."""
        return np.repeat(of_node, self.degrees)

    @property
    def sources(self) -> Array:
        return self.at_sources(np.arange(self.size, dtype=np.int32))

    def sources_of(self, edges: Array) -> Array:
        return ints(np.searchsorted(self.offsets, ints(edges), side="right") - 1)

    def edges_of(self, nodes: Array) -> Array:
        starts = self.offsets[nodes]
        return spans(starts, self.offsets[nodes + 1] - starts)

    def successors(self, node: int) -> list[int]:
        return list(self.targets[self.offsets[node] : self.offsets[node + 1]].tolist())

    def mask(self, nodes: Array | list[int]) -> Array:
        chosen = np.zeros(self.size, dtype=bool)
        chosen[nodes] = True
        return chosen

    def keeping(self, kept: Array) -> "Graph":
        """The same nodes with only the edges of a mask."""
        offsets, targets = filled(self.size + 1), filled(int(np.count_nonzero(kept)))
        _keep(self.offsets, self.targets, kept, offsets, targets)
        return Graph(offsets, targets)

    def induced(self, nodes: Array) -> "Graph":
        """Only these nodes, numbered in their order, and the edges between them."""
        number = filled(self.size, NONE)
        number[nodes] = np.arange(len(nodes), dtype=np.int32)
        offsets = filled(len(nodes) + 1)
        targets = np.empty(int((self.offsets[nodes + 1] - self.offsets[nodes]).sum()), dtype=np.int32)
        _induce(self.offsets, self.targets, ints(nodes), number, offsets, targets)
        return Graph(offsets, targets[: offsets[-1]])

    @cached_property
    def reversed(self) -> "Graph":
        offsets, targets = filled(self.size + 1), filled(len(self.targets))
        _reverse(self.offsets, self.targets, offsets, targets)
        return Graph(offsets, targets)

    def search(self, starts: Array, inside: Array | None = None) -> tuple[Array, Array]:
        """Breadth first: the nodes in the order found, and each one's parent (itself at a start, else NONE)."""
        parent, queue = filled(self.size, NONE), filled(self.size)
        allowed = np.ones(self.size, dtype=bool) if inside is None else inside
        return queue[: _search(self.offsets, self.targets, ints(starts), allowed, parent, queue)], parent

    def reachable(self, starts: Array, inside: Array | None = None) -> Array:
        return self.search(starts, inside)[1] != NONE

    def path(self, starts: Array, goals: Array) -> list[int]:
        """A shortest path into the mask of goals; empty if there is none."""
        order, parent = self.search(starts)
        found = order[goals[order]]
        return path_to(int(found[0]), parent) if len(found) else []

    def components(self) -> Array:
        component = filled(self.size, NONE)
        _components(self.offsets, self.targets, component, *(filled(self.size, NONE) for _ in range(5)))
        return component

    def on_accepted_cycles(self, colours: Array) -> Array:
        """The nodes of the cycles whose largest colour is even. Colours are by node."""
        found = np.zeros(self.size, dtype=bool)
        for colour in np.unique(colours[colours % 2 == 0]).tolist():
            low = self.keeping(self.at_sources(colours <= colour))
            component = low.components()
            tops = low.at_sources(np.where(colours == colour, component, NONE))
            found |= self.mask(tops[tops == component[low.targets]])[component]
        return found

    def fewest(self, counted: Array, goals: Array, otherwise: int) -> Array:
        """By node: the fewest nodes of one mask that a path enters on its way to the other."""
        count, back = filled(self.size, otherwise), self.reversed
        _count(back.offsets, back.targets, counted, goals, otherwise, count, filled(self.size), filled(self.size))
        return count

    def least(self, costs: Array, among: Array) -> Array:
        """The edges of a mask that cost least among those from their node. Every node must have an edge."""
        least = np.minimum.reduceat(np.where(among, costs, costs.max()), self.offsets[:-1])
        return among & (costs == self.at_sources(least))


def path_to(node: int, parent: Array) -> list[int]:
    above = parent.data
    path = [node]
    while above[path[-1]] != path[-1]:
        path.append(above[path[-1]])
    return path[::-1]


@kernel
def _keep(offsets: Array, targets: Array, kept: Array, new_offsets: Array, new_targets: Array) -> None:
    count = 0
    for node in range(len(offsets) - 1):
        for edge in range(offsets[node], offsets[node + 1]):
            if kept[edge]:
                new_targets[count] = targets[edge]
                count += 1
        new_offsets[node + 1] = count


@kernel
def _induce(
    offsets: Array, targets: Array, nodes: Array, number: Array, new_offsets: Array, new_targets: Array
) -> None:
    count = 0
    for index in range(len(nodes)):
        for edge in range(offsets[nodes[index]], offsets[nodes[index] + 1]):
            if number[targets[edge]] != NONE:
                new_targets[count] = number[targets[edge]]
                count += 1
        new_offsets[index + 1] = count


@kernel
def _reverse(offsets: Array, targets: Array, new_offsets: Array, new_targets: Array) -> None:
    size = len(offsets) - 1
    for target in targets:
        new_offsets[target] += 1
    for node in range(size):
        new_offsets[node + 1] += new_offsets[node]
    for node in range(size - 1, -1, -1):
        for edge in range(offsets[node], offsets[node + 1]):
            new_offsets[targets[edge]] -= 1
            new_targets[new_offsets[targets[edge]]] = node


@kernel
def _search(offsets: Array, targets: Array, starts: Array, inside: Array, parent: Array, queue: Array) -> int:
    head = tail = 0
    for node in starts:
        if parent[node] == NONE and inside[node]:
            parent[node] = node
            queue[tail] = node
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        for edge in range(offsets[node], offsets[node + 1]):
            target = targets[edge]
            if parent[target] == NONE and inside[target]:
                parent[target] = node
                queue[tail] = target
                tail += 1
    return tail


@kernel
def _count(
    offsets: Array, targets: Array, counted: Array, goals: Array, unknown: int, count: Array, queue: Array, held: Array
) -> None:
    """Breadth first and backwards. A counted node is held back until all else of its level is done."""
    head = tail = released = waiting = 0
    for node in range(len(count)):
        if goals[node]:
            count[node], queue[tail] = 0, node
            tail += 1
    while head < tail or released < waiting:
        if head < tail and (released == waiting or count[queue[head]] <= count[held[released]]):
            node = queue[head]
            head += 1
            if counted[node]:
                held[waiting] = node
                waiting += 1
                continue
        else:
            node = held[released]
            released += 1
        for source in targets[offsets[node] : offsets[node + 1]]:
            if count[source] == unknown:
                count[source], queue[tail] = count[node] + counted[node], source
                tail += 1


@kernel
def _components(
    offsets: Array, targets: Array, component: Array, index: Array, low: Array, edge: Array, path: Array, open_: Array
) -> None:
    """Tarjan's algorithm. A component is named after its root."""
    visited = waiting = 0
    for root in range(len(component)):
        depth = 0 if index[root] == NONE else -1
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if index[node] == NONE:
                index[node] = low[node] = visited
                edge[node] = offsets[node]
                open_[waiting] = node
                visited += 1
                waiting += 1
            if edge[node] < offsets[node + 1]:
                target = targets[edge[node]]
                if index[target] == NONE:
                    depth += 1
                    path[depth] = target
                    continue
                if component[target] == NONE and low[target] < low[node]:
                    low[node] = low[target]
                edge[node] += 1
                continue
            while low[node] == index[node] and component[node] == NONE:
                waiting -= 1
                component[open_[waiting]] = node
            depth -= 1


def joint_numbers(columns: list[Array]) -> Array:
    """Equal numbers for equal rows of the columns. A row of zeros gets 0."""
    numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        spend(len(column) / 20)
        numbers = np.unique(numbers * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return numbers
