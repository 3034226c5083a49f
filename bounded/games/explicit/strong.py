"""Whether a strongly adaptive strategy exists: conflicts, the obliging games of the regions, and the opponent's
strategy against every attempt."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bounded.base.kernels import Array, ints
from bounded.games import parity
from bounded.games.explicit.obliging import GOES_ON, LOST, WON, ObligingGame, WeakCondition
from bounded.games.graph import Graph
from bounded.games.listed import Defeat
from bounded.runtime.effort import spend
from bounded.specs.chains import BY_HARM, rest_of
from bounded.specs.question import CONFLICT
from encoders.problem import NO_CYCLE

if TYPE_CHECKING:
    from bounded.games.explicit.summaries import Summaries


def lost_nodes(summaries: Summaries, conflicts_lose: bool) -> Array:
    """Where the player cannot keep the best summary after all his own prefixes. That takes no memory to tell."""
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


def awaiting_offers(summaries: Summaries) -> WeakCondition:
    """A way to an offer stays in its region, and no cycle will do instead."""
    graph, summary = summaries.values.game.graph, summaries.summary
    in_region = graph.at_sources(summary) == summary[graph.targets]
    return WeakCondition(summaries.can_rise & ~summaries.offers, in_region, np.full(graph.size, NO_CYCLE, np.int8))


def game_of_regions(summaries: Summaries, conflicts_lose: bool = True) -> ObligingGame:
    """The obliging games of all regions as one, from which both players' strategies are read."""
    values, conflicts, weak = summaries.values, summaries.conflicts, awaiting_offers(summaries)

    def outcomes(sources: Array, targets: Array) -> Array:
        onwards = np.where(summaries.can_rise[targets], GOES_ON, WON)
        return np.where(conflicts[sources], LOST if conflicts_lose else WON, onwards)

    weak = weak._replace(awaiting=weak.awaiting & ~conflicts)
    return ObligingGame(values.game, np.flatnonzero(summaries.can_rise), values.colours, weak.edges, outcomes, weak)


def defeat_of(summaries: Summaries, prefixes: str, obstruction: str) -> Defeat:
    game, summary = summaries.values.game, summaries.summary
    starts = game.roots if prefixes == "own" else game.graph.search(game.roots)[0]
    if prefixes == "all" and obstruction == CONFLICT:
        return Defeat(nodes=[int(starts[summaries.conflicts[starts]][0])], answers=[])
    obliging = game_of_regions(summaries, conflicts_lose=obstruction == CONFLICT)
    unfolding = obliging.defeat(starts[game.graph.mask(obliging.nodes[~obliging.won])[starts]][:1])
    nodes, answers = unfolding.nodes.tolist(), []
    plays = Graph.of_edges(len(nodes), unfolding.sources, unfolding.targets)
    for position, node in enumerate(nodes):
        spend(20)
        for later in plays.successors(position):
            strays = unfolding.marks[position] and not game.mine[node]
            named = [y for y in game.graph.successors(node) if strays and summary[y] == summary[node]]
            answers += [(position, y, later) for y in named or [nodes[later]]]
    return Defeat(nodes=nodes, answers=answers)
