"""Several games for one machine, which must win them all: their disjoint union, with the roots of each."""

import functools
from typing import Any

import numpy as np
from attrs import evolve

from bounded.base.kernels import ints
from bounded.base.numbering import Numbering
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import Graph
from bounded.games.letter_graph import LetterGraph, Transition
from encoders.problem import DEAD, DONE


def arena_goals(goal: ArenaGoal, other: ArenaGoal) -> ArenaGoal:
    """Only the first may be overridable, or have a weak condition."""
    own, more, shift = goal.graph, other.graph, goal.graph.size
    offsets = np.append(own.offsets, more.offsets[1:] + len(own.targets))
    targets = np.append(own.targets, np.where(more.targets == DEAD, DEAD, more.targets + shift))
    names = ("colours", "awaiting", "weak_edges", "weak_colours", "place", "mine")
    columns: dict[str, Any] = {name: np.append(getattr(goal, name), getattr(other, name)) for name in names}
    return evolve(
        goal,
        graph=Graph(offsets, ints(targets)),
        roots=[*goal.roots, *(root + shift for root in other.roots)],
        **columns,
    )


class LetterGraphs:
    """As above. Nodes keep their numbers when a graph is added."""

    def __init__(self, first: LetterGraph) -> None:
        self._parts, self._nodes = [first], Numbering[tuple[int, int]]()
        self.graph = LetterGraph(
            [self._nodes((0, root)) for root in first.roots],
            functools.cache(self._transitions),
            first.overridable,
            lambda node: self._nodes[node][0] == 0 and first.awaiting(self._nodes[node][1]),
            first.weak_roots and [self._nodes((0, root)) for root in first.weak_roots],
            weak_cycles=first.weak_cycles,
        )

    def add(self, part: LetterGraph) -> LetterGraph:
        roots = [self._nodes((len(self._parts), root)) for root in part.roots]
        self._parts.append(part)
        self.graph = evolve(self.graph, roots=[*self.graph.roots, *roots])
        return self.graph

    def _transitions(self, node: int) -> list[Transition]:
        part, inner = self._nodes[node]

        def outer(end: int) -> int:
            return end if end in (DEAD, DONE) else self._nodes((part, end))

        return [
            step._replace(
                target=outer(step.target),
                weak_target=None if step.weak_target is None else outer(step.weak_target),
                overridden=None if step.overridden is None else outer(step.overridden),
            )
            for step in self._parts[part].transitions(inner)
        ]
