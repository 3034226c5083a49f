"""Values, margins and resilience from their definitions, by code that shares nothing with the package.

Every line of a specification is `G f`, `G F f` or `F G f`, where f looks at most one step ahead. So a play's value
depends only on which bodies have ever failed, and on which fail or hold infinitely often. That is a Muller condition.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

VALUES = ("broken", "fails", "nominal", "transient", "intermittent")
NOMINAL, TRANSIENT = 2, 3


class Line(NamedTuple):
    role: str  # assume, guarantee or hard
    operator: str  # G, G F or F G
    body: str  # alternatives, each a literal that may stand under X

    @property
    def formula(self):
        return f"{self.operator} ({self.body})"

    def holds(self, earlier, letter):
        """At the step that completes the body."""
        now = earlier if "X" in self.body else letter
        return now is None or any(
            (literal[-1] in (letter if "X" in literal else now)) != ("!" in literal)
            for literal in self.body.split(" | ")
        )


class Vertex(NamedTuple):
    of_system: bool
    label: frozenset | None
    successors: tuple


class Node(NamedTuple):
    """All that matters of a prefix."""

    vertex: object
    letter: frozenset | None  # the last one
    failing: frozenset  # the lines whose bodies fail at this step
    failed: frozenset  # the lines `G f` that have failed by now


class Machine(NamedTuple):
    move: Callable  # from a state and a vertex of the system to a successor
    update: Callable  # from a state and any vertex to a state


def reached(roots, successors):
    """The graph, as a map from each node to its successors."""
    graph, todo = {}, list(roots)
    while todo:
        if (node := todo.pop()) not in graph:
            graph[node] = successors(node)
            todo += graph[node]
    return graph


def winning(graph, is_mine, marks_of, accepts):
    """McNaughton's algorithm: where I can make sure that `accepts` holds of the marks that recur."""
    names = list(graph)
    numbers = {name: number for number, name in enumerate(names)}
    after = [{numbers[later] for later in graph[name]} for name in names]
    before = [[] for _ in names]
    for node, row in enumerate(after):
        for later in row:
            before[later].append(node)
    mine, marks = list(map(is_mine, names)), list(map(marks_of, names))

    def attracted(player, targets, nodes):
        found, todo = set(targets), list(targets)
        while todo:
            for node in before[todo.pop()]:
                if node in nodes and node not in found and (mine[node] == player or after[node] & nodes <= found):
                    found.add(node)
                    todo.append(node)
        return found

    @functools.cache
    def won(nodes):
        present = frozenset().union(*(marks[node] for node in nodes))
        player = accepts(present)
        for mark in present:
            rest = nodes - attracted(player, [node for node in nodes if mark in marks[node]], nodes)
            if lost := (rest - won(rest) if player else won(rest)):
                lost = attracted(not player, lost, nodes)
                return won(nodes - lost) if player else won(nodes - lost) | lost
        return nodes if player else frozenset()

    return {names[node] for node in won(frozenset(range(len(names))))}


class Oracle:
    def __init__(self, lines, vertices, initial):
        self.lines, self.vertices = tuple(lines), vertices
        self.step, self._rank, self._marks = map(functools.cache, (self._step, self._rank_of, self._marks_of))
        self.root = self.step(Node(None, None, frozenset(), frozenset()), initial)
        self.graph = reached([self.root], lambda node: [self.step(node, to) for to in vertices[node.vertex].successors])
        self.value, self.margin = self._outlook(self.graph, lambda node: node, self._is_systems)

    def _step(self, node, vertex):
        if (letter := self.vertices[vertex].label) is None:
            return Node(vertex, node.letter, frozenset(), node.failed)
        failing = frozenset(line for line in self.lines if not line.holds(node.letter, letter))
        failed = node.failed | {line for line in failing if line.operator == "G"}
        if any(line.role == "hard" for line in failed):  # then the other duties matter no more
            duties = {line for line in self.lines if line.role != "assume"}
            failing, failed = failing - duties, failed | duties
        return Node(vertex, letter, failing, failed)

    def is_fault(self, node):
        return any(line.role == "assume" and line.operator == "G" for line in node.failing)

    def _is_systems(self, node):
        return self.vertices[node.vertex].of_system

    def _marks_of(self, node, lines):
        if any(line.role == "hard" and line in node.failed for line in lines):
            return {"broken"}
        marks = {("failed", line) for line in lines if line in node.failed}
        if self.vertices[node.vertex].label is not None:
            marks |= {("fails" if line in node.failing else "holds", line) for line in lines if line.role != "hard"}
        return marks

    @staticmethod
    def _meets(line, recurring, rank):
        if line.operator == "G" and rank == NOMINAL:
            return ("failed", line) not in recurring
        if line.operator == "G F" or rank > TRANSIENT:
            return ("holds", line) in recurring
        return ("fails", line) not in recurring

    def _rank_of(self, recurring):
        def all_of(role, rank):
            return all(self._meets(line, recurring, rank) for line in self.lines if line.role == role)

        if "broken" in recurring:
            return 0
        missed = (rank for rank in range(NOMINAL, len(VALUES)) if all_of("assume", rank) > all_of("guarantee", rank))
        return next(missed, len(VALUES)) - 1

    def _outlook(self, graph, node_of, is_mine):
        """By position, the rank that can be enforced, and the margin."""
        marks = {position: self._marks(node_of(position), self.lines) for position in graph}
        regions = [
            winning(graph, is_mine, marks.get, lambda recurring, rank=rank: self._rank(recurring) >= rank)
            for rank in range(1, len(VALUES))
        ]
        value = {position: sum(position in region for region in regions) for position in graph}
        margin = {position: "unbounded" if value[position] > NOMINAL else None for position in graph}

        def counting(pair):
            position, left = pair
            return [(later, max(left - self.is_fault(node_of(later)), -1)) for later in graph[position]]

        candidates = [position for position in graph if value[position] == NOMINAL]
        for faults in itertools.count():
            if not candidates:
                return value, margin
            won = winning(
                reached([(position, faults) for position in candidates], counting),
                lambda pair: is_mine(pair[0]),
                lambda pair: marks[pair[0]] | ({"too many"} if pair[1] < 0 else set()),
                lambda recurring: self._rank(recurring) >= (NOMINAL if "too many" in recurring else TRANSIENT),
            )
            candidates = [position for position in candidates if (position, faults) in won]
            margin |= dict.fromkeys(candidates, faults)

    def _following(self, machine, overridden=False):
        def successors(position):
            node, state = position
            is_free = overridden or not self._is_systems(node)
            targets = self.vertices[node.vertex].successors if is_free else [machine.move(state, node.vertex)]
            return [(self.step(node, target), machine.update(state, node.vertex)) for target in targets]

        return successors

    def judged(self, machine, prefixes):
        """The machine's own value and margin from the start, and the goals that it meets."""
        scope = reached([(self.root, 0)], self._following(machine, prefixes == "all"))
        value, margin = self._outlook(reached(scope, self._following(machine)), lambda at: at[0], lambda _: False)
        adapts = all(value[position] == self.value[position[0]] for position in scope)
        keeps_margin = all(margin[position] == self.margin[position[0]] for position in scope)
        meets = {"adaptive": adapts, "resilient": adapts and keeps_margin}
        return VALUES[value[self.root, 0]], margin[self.root, 0], meets

    def spoiled(self, machine):
        """The assumptions that the machine can keep from holding."""
        following, roots = self._following(machine), [] if self.is_fault(self.root) else [(self.root, 0)]
        plays = reached(roots, following)
        calm = reached(roots, lambda position: [later for later in following(position) if not self.is_fault(later[0])])

        def satisfiable(graph, node_of, line):
            def accepts(recurring):
                return self._meets(line, recurring, NOMINAL)

            return winning(graph, lambda _: True, lambda position: self._marks(node_of(position), (line,)), accepts)

        def spoils(line):
            by_any = satisfiable(self.graph, lambda node: node, line)
            by_machine = satisfiable(plays, lambda position: position[0], line)
            return any(position[0] in by_any and position not in by_machine for position in calm)

        return [line for line in self.lines if line.role == "assume" and spoils(line)]
