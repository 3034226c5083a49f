"""Whether a strongly adaptive strategy exists: conflicts, and the obliging games of the regions."""

from functools import cached_property

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, ints
from bounded.games import parity
from bounded.games.explicit.summaries import Summaries
from bounded.games.graph import Graph
from bounded.specs.chains import BY_HARM, rest_of

ARRIVE, FOLLOW, STRAY = 0, 1, 2


def lost_nodes(summaries: Summaries, conflicts_lose: bool) -> Array:
    """Where the player cannot keep the best summary after all his own prefixes."""
    game, summary, conflicts = summaries.values.game, summaries.summary, summaries.conflicts
    lost = conflicts & conflicts_lose
    for chain in BY_HARM[::-1].tolist():
        if rest_of(chain) and len(nodes := ints(np.flatnonzero(summary == chain))):
            region, mine, ends = game.graph.induced(nodes), game.mine[nodes], conflicts[nodes]
            if ends.any():
                region = region.keeping(region.at_sources(~ends))
            doomed = lost[nodes]
            if lost.any():
                doomed |= (
                    ~mine & ~ends & np.logical_or.reduceat(lost[game.graph.targets], game.graph.offsets[:-1])[nodes]
                )
            colours, offers = summaries.values.colours[nodes], summaries.offers[nodes]
            lost[nodes] = ~parity.solve(region, mine, colours, lost=doomed, offers=offers).won
    return lost


@frozen(eq=False, slots=False)
class ObligingGame:
    """All obliging games as one parity game, from which both players' strategies are read.

    A position is a stage, the largest colour since the last mark, and a node whose value can rise. On arriving at his
    node, the opponent either follows the successor that the player names, or strays to any successor.
    Straying and offering nodes are marks, and emit the remembered colour. The last two positions are sinks.
    """

    nodes: Array  # those whose summary has a bad move
    number: Array  # of each such node among them
    memories: int
    graph: Graph
    mine: Array
    colours: Array

    def position(self, stage: int | Array, memory: int | Array, node: int | Array) -> Array:
        return (stage * self.memories + memory) * len(self.nodes) + self.number[node]

    def describe(self, position: int) -> tuple[int, int, int]:
        """The stage, the memory and the node."""
        block, number = divmod(position, len(self.nodes))
        return *divmod(block, self.memories), int(self.nodes[number])

    @cached_property
    def winning(self) -> parity.Winning:
        return parity.solve(self.graph, self.mine, self.colours)


def obliging_game(summaries: Summaries, conflicts_lose: bool = True) -> ObligingGame:
    game = summaries.values.game
    nodes = np.flatnonzero(summaries.can_rise)
    count, number = len(nodes), np.cumsum(summaries.can_rise) - 1
    colour = summaries.values.colours[nodes].astype(np.int64)
    memories = int(colour.max(initial=0)) + 1
    stage = memories * count
    won_sink, lost_sink = 3 * stage, 3 * stage + 1
    own, offers, conflict = game.mine[nodes], summaries.offers[nodes], summaries.conflicts[nodes]
    edges = game.graph.edges_of(nodes)
    source, target = np.repeat(np.arange(count), game.graph.degrees[nodes]), game.graph.targets[edges]
    in_region = summaries.summary[target] == summaries.summary[nodes][source]
    after_mark = np.where(summaries.can_rise[target], number[target], won_sink)
    each = np.arange(count)
    links = [(ints([won_sink, lost_sink]), ints([won_sink, lost_sink]))]
    colours = np.ones(3 * stage + 2, dtype=np.int16)
    colours[won_sink] = 2
    for memory in range(memories):
        here, later = memory * count, np.maximum(colour, memory) * count
        may_follow, may_stray = ~offers & ~conflict, ~own & ~conflict
        links += [
            ((here + each)[may_follow], (FOLLOW * stage + later + each)[may_follow]),
            ((here + each)[may_stray], (STRAY * stage + later + each)[may_stray]),
            ((here + each)[conflict], np.full(conflict.sum(), lost_sink if conflicts_lose else won_sink)),
            ((FOLLOW * stage + here + source)[in_region], (here + number[target])[in_region]),
            (STRAY * stage + here + source, after_mark),
        ]
        colours[STRAY * stage + here : STRAY * stage + here + count] = memory + 2
    mine = np.zeros(3 * stage + 2, dtype=bool)
    mine[FOLLOW * stage : STRAY * stage] = True
    graph = Graph.of_edges(3 * stage + 2, *(np.concatenate(side) for side in zip(*links)))
    return ObligingGame(nodes, number, memories, graph, mine, colours)
