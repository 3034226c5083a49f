"""The best that both players together can still do for the assumptions, and the edges that help to get it."""

import numpy as np

from bounded.base.kernels import Array
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.obliging import WeakCondition
from bounded.games.graph import Graph
from bounded.specs.margins import FAULTS
from bounded.specs.watched import HOLDING, NO_BOUND, RECOVERING


def helping_edges(game: ExtendedGame, safe: Array) -> WeakCondition:
    """Graciousness as a weak condition, on the nodes where `hard:` can be enforced. Its edges are those that help."""
    graph = game.graph
    if HOLDING not in game.colours:
        return WeakCondition.none(graph)._replace(edges=np.ones(len(graph.targets), dtype=bool))
    inside, is_fault = graph.keeping(graph.at_sources(safe) & safe[graph.targets]), game.colours[FAULTS] == 1
    holds = inside.reversed.reachable(np.flatnonzero(inside.on_accepted_cycles(game.colours[HOLDING])))
    # No cycle with a fault is accepted here.
    faults = inside.fewest(is_fault, inside.on_accepted_cycles(game.colours[RECOVERING]), NO_BOUND)
    cost = (faults + is_fault)[graph.targets]
    never = ~holds & (faults == NO_BOUND)
    helps = np.where(graph.at_sources(holds), holds[graph.targets], cost <= graph.at_sources(faults))
    colours = np.where(holds, game.colours[HOLDING], game.colours[RECOVERING])
    return WeakCondition(~never, helps | graph.at_sources(never), colours)


def where_it_matters(game: ExtendedGame, weak: WeakCondition, allowed: Array) -> WeakCondition:
    """Nothing is awaited where the opponent alone can meet the weak condition, against all the allowed moves."""
    if not weak.awaiting.any():
        return weak
    graph, awaiting = game.graph, weak.awaiting
    ways = graph.keeping(graph.at_sources(awaiting) & weak.edges & allowed)
    # The opponent is the player here. Where a play has arrived, the other side is stuck.
    sure = parity.solve(ways, ~game.mine & awaiting, weak.colours).won
    return weak._replace(awaiting=awaiting & ~sure)


def with_few_colours(graph: Graph, weak: WeakCondition) -> WeakCondition:
    """A colour on no cycle of weak edges decides nothing, but would cost an obliging game memory."""
    if not weak.awaiting.any():
        return weak
    ways = graph.keeping(graph.at_sources(weak.awaiting) & weak.edges)
    return weak._replace(colours=weak.colours * ways.on_accepted_cycles(np.zeros(graph.size, dtype=np.int8)))
