"""The *goal game*: what a goal asks of a machine, as one parity game with forbidden edges and a weak condition.

It consists of copies of the extended game, numbered as docs/certificates.md says, since certificates name its nodes.
The techniques that work on it need not know about goals.
"""

from functools import cached_property

from attrs import field, frozen

from bounded.base.kernels import Array, ints
from bounded.games.graph import Graph
from bounded.games.letter_graph import LetterGraph
from bounded.specs.arena import Arena
from encoders.problem import DEAD


@frozen(eq=False, slots=False)
class GoalGame:
    player: str
    plain: Graph  # the extended game itself
    overridable: bool  # in the first copy, prefixes follow all edges of `plain`
    graph: Graph  # a forbidden edge leads to DEAD
    colours: Array
    awaiting: Array  # the weak condition: from these nodes, the machine must let `weak_edges` lead to one that is not
    weak_edges: Array
    weak_colours: Array  # by node
    roots: list[int]
    weak_roots: list[int] | None  # None: the weak condition applies wherever a prefix leads
    weak_cycles: bool = field(default=False, kw_only=True)  # one whose largest weak colour is even meets it too

    @cached_property
    def order(self) -> Array:
        """The nodes that a machine can meet, nearest first. A *window* is a beginning of this list."""
        targets = self.graph.targets.copy()
        if self.overridable:
            targets[: len(self.plain.targets)] = self.plain.targets
        return Graph(self.graph.offsets, targets).keeping(targets != DEAD).search(ints(self.roots))[0]


@frozen(eq=False, slots=False)
class ArenaGoal(GoalGame):
    arena: Arena
    place: Array  # the vertex, by node of any copy
    mine: Array


@frozen(eq=False, slots=False)
class PlantGoal(GoalGame):
    rounds: LetterGraph  # the same game with one edge for a whole round
