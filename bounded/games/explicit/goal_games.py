"""What a goal asks of a machine, as one parity game with forbidden edges and a weak condition.

All techniques work on this graph, so none of them knows about goals. It consists of copies of the extended game,
numbered as docs/certificates.md says, since certificates name its nodes.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, ints, offsets_of
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.solution import Solution
from bounded.games.graph import Graph
from bounded.specs.chains import RANKS, ranks_in, rest_of
from bounded.specs.question import Question
from encoders.problem import DEAD


class _Copy(NamedTuple):
    targets: Array
    colours: Array
    hoping: Array
    hope_edges: Array


@frozen(eq=False, slots=False)
class Task:
    game: ExtendedGame
    overridable: bool  # in the first copy, prefixes follow all edges of the extended game
    graph: Graph  # a forbidden edge leads to DEAD
    colours: Array
    hoping: Array  # from these nodes, the machine must let `hope_edges` lead to one that is not
    hope_edges: Array
    roots: list[int]
    hopeful_roots: list[int] | None  # None: hope is demanded wherever a prefix leads

    def tiled(self, of_node: Array) -> Array:
        return np.tile(of_node, self.graph.size // self.game.graph.size)

    @cached_property
    def order(self) -> Array:
        """The nodes that a machine can meet, nearest first."""
        targets = self.graph.targets.copy()
        if self.overridable:
            targets[: len(self.game.graph.targets)] = self.game.graph.targets
        return Graph(self.graph.offsets, targets).keeping(targets != DEAD).search(ints(self.roots))[0]


def build_task(solution: Solution, question: Question, prune: bool = True) -> Task:
    """Without `prune`, edges that lose value are not forbidden, as in the textbook encoding."""
    values, goal = solution.values, question.goal
    game, value = values.game, values.value
    graph, size = game.graph, game.graph.size
    before, after = graph.at_sources(value), value[graph.targets]
    roots, hopeful_roots = game.roots.tolist(), []
    no_hope = np.zeros(size, dtype=bool), np.zeros(len(after), dtype=bool)
    copies = []
    if not goal.adapts:
        wanted = value[roots].tolist() if question.at_least is None else [question.at_least] * len(roots)
        ranks = sorted(set(wanted))
        roots = [ranks.index(rank) * size + root for rank, root in zip(wanted, roots)]
        for index, rank in enumerate(ranks):
            colours = game.colours[rank] if rank else np.zeros(size, dtype=np.int16)
            copies.append(_Copy(np.where(after < rank, DEAD, graph.targets + index * size), colours, *no_hope))
    elif goal.hopes_always:
        summaries = solution.summaries
        keeps = graph.at_sources(summaries.summary) == summaries.summary[graph.targets]
        dead = (graph.at_sources(game.mine) & ~keeps) | graph.at_sources(summaries.conflicts)
        hoping = summaries.hopeful & ~summaries.offers
        copies.append(_Copy(np.where(dead, DEAD, graph.targets), values.colours, hoping, keeps & ~dead))
    else:
        copies.append(_Copy(np.where((after < before) & prune, DEAD, graph.targets), values.colours, *no_hope))
    if goal.hopes_at_start:
        initial = solution.summaries.summary[game.roots]
        for chain in filter(rest_of, np.unique(initial).tolist()):
            shift = len(copies) * size
            next_rank = ints([next((r for r in ranks_in(chain) if r > rank), -1) for rank in range(RANKS)])[before]
            on_course = (after == before) | (after == next_rank)
            targets = np.where(after > np.maximum(before, next_rank), graph.targets, DEAD)
            hoping = value < ranks_in(chain)[-1]
            copies.append(_Copy(np.where(on_course, graph.targets + shift, targets), values.colours, hoping, on_course))
            hopeful_roots += (game.roots[initial == chain] + shift).tolist()
    targets, colours, hoping, hope_edges = map(np.concatenate, zip(*copies))
    whole = Graph(offsets_of(np.tile(graph.degrees, len(copies))), ints(targets))
    demanded = None if goal.hopes_always else hopeful_roots
    return Task(game, question.overridable, whole, colours, hoping, hope_edges, roots + hopeful_roots, demanded)
