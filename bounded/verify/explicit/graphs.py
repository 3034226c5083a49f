"""Paths and cycles in a list of edges that is sorted by source."""

from collections.abc import Iterable

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, kernel, offsets_of


@frozen(eq=False)
class Edges:
    size: int
    sources: Array
    targets: Array

    def __getitem__(self, chosen: Array) -> "Edges":
        return Edges(self.size, self.sources[chosen], self.targets[chosen])

    def offsets(self) -> Array:
        return offsets_of(np.bincount(self.sources, minlength=self.size))

    def backwards(self) -> "Edges":
        return Edges(self.size, self.targets, self.sources)[np.argsort(self.targets, kind="stable")]

    def marking(self, nodes: Array) -> Array:
        return np.bincount(nodes, minlength=self.size) > 0

    def distances(self, starts: Array) -> Array:
        """From the nodes of a mask; -1 where there is no path."""
        distance = ints(starts) - 1
        _spread(self.offsets(), ints(self.targets), distance, filled(self.size))
        return distance

    def reached(self, starts: Array) -> Array:
        return self.distances(starts) >= 0

    def lightest(self, starts: Array, heavy: Array, otherwise: int) -> Array:
        """From the nodes of a mask: the fewest heavy nodes that a path leaves."""
        weight = ints(np.where(starts, 0, otherwise))
        _weigh(self.offsets(), ints(self.targets), heavy, weight, filled(self.size), filled(self.size))
        return weight

    def cheapest(self, costs: Array, among: Array) -> Array:
        """Of the edges of a mask, those that cost least among the ones from their source."""
        least = np.full(self.size, costs.max())
        np.minimum.at(least, self.sources[among], costs[among])
        return among & (costs == least[self.sources])

    def path(self, starts: Array, goals: Array) -> list[int]:
        """A shortest path between two masks, which must exist."""
        distance = self.distances(starts)
        closer = distance[self.sources] + 1 == distance[self.targets]
        before = filled(self.size)
        before[self.targets[closer]] = self.sources[closer]
        path = [int(np.argmin(np.where(goals & (distance >= 0), distance, self.size)))]
        while distance[path[-1]] > 0:
            path.append(int(before[path[-1]]))
        return path[::-1]

    def on_cycles_topped_by_odd(self, colours: Array) -> Array:
        """Some nodes of such cycles, of which one can be reached from each such cycle."""
        found = np.zeros(self.size, dtype=bool)
        for colour in np.unique(colours[colours % 2 == 1]):
            part = self[colours <= colour]
            if anchors := part.decisive(colours[colours <= colour], 1):
                found[part.sources[anchors[0]]] = True
        return found

    def has_cycle_accepted_by(self, first: Array, second: Array) -> bool:
        """One whose largest edge colour is even in both. Every choice of that colour in the first is tried."""
        tops = np.unique(first[first % 2 == 0])
        return any(self[first <= top].decisive(second[first <= top], 0, [first[first <= top] == top]) for top in tops)

    def decisive(self, colours: Array, parity: int, marks: Iterable[Array] = ()) -> tuple[Array, Array] | None:
        """Looks for a cycle whose largest edge colour has the parity, and that has an edge of each mark.
        Gives the edges with that colour on such cycles, and all the edges that those cycles may use."""
        usable, marks = np.arange(len(colours)), list(marks)
        for colour in np.flatnonzero(np.bincount(colours))[::-1]:
            if colour % 2 != parity:
                continue
            usable = usable[colours[usable] <= colour]
            part = self[usable]
            component = filled(self.size)
            _group(part.offsets(), ints(part.targets), component, *(filled(self.size + 1) for _ in range(4)))
            usable = usable[component[part.sources] == component[part.targets]]
            top = usable[colours[usable] == colour]
            for mark in marks:
                top = top[np.isin(component[self.sources[top]], component[self.sources[usable[mark[usable]]]])]
            if len(top):
                return top, usable
        return None


@kernel
def _spread(offsets: Array, targets: Array, distance: Array, queue: Array) -> None:
    length = 0
    for node in range(len(distance)):
        if distance[node] == 0:
            queue[length] = node
            length += 1
    for index in range(len(distance)):
        if index == length:
            break
        for target in targets[offsets[queue[index]] : offsets[queue[index] + 1]]:
            if distance[target] < 0:
                distance[target] = distance[queue[index]] + 1
                queue[length] = target
                length += 1


@kernel
def _weigh(offsets: Array, targets: Array, heavy: Array, weight: Array, stack: Array, done: Array) -> None:
    """Weight by weight: flood along the light nodes, and then take one step from each heavy one that was met."""
    height = level = 0
    for node in range(len(weight)):
        if weight[node] == 0:
            stack[height] = node
            height += 1
    while height:
        length = 0
        while height:
            height -= 1
            node = done[length] = stack[height]
            length += 1
            for target in targets[offsets[node] : offsets[node] if heavy[node] else offsets[node + 1]]:
                if weight[target] > level:
                    weight[target], stack[height] = level, target
                    height += 1
        level += 1
        for node in done[:length]:
            for target in targets[offsets[node] : offsets[node + 1]]:
                if weight[target] > level:
                    weight[target], stack[height] = level, target
                    height += 1


@kernel
def _group(offsets: Array, targets: Array, mark: Array, stack: Array, bounds: Array, path: Array, done: Array) -> None:
    """Gabow's path-based algorithm. A mark is 0 (new), a place on the stack, or minus the component."""
    height = borders = 0
    for root in range(len(mark)):
        depth = 0 if mark[root] else 1
        path[1] = root
        while depth:
            node = path[depth]
            if mark[node] == 0:
                height += 1
                borders += 1
                stack[height] = node
                mark[node] = bounds[borders] = height
            if offsets[node] + done[node] < offsets[node + 1]:
                target = targets[offsets[node] + done[node]]
                done[node] += 1
                if mark[target] == 0:
                    depth += 1
                    path[depth] = target
                while 0 < mark[target] < bounds[borders]:
                    borders -= 1
                continue
            depth -= 1
            if mark[node] == bounds[borders]:
                while height >= bounds[borders]:
                    mark[stack[height]] = -1 - node
                    height -= 1
                borders -= 1
