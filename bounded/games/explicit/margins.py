"""The fault margin of every node, with both players' strategies.

W(-1) is where the value is at least `nominal`. W(k) is the player's region, inside W(k-1), in the game of `transient`
in which entering a fault ends the play, won if that node is in W(k-1). By induction he can there enforce `nominal`, and
`transient` unless more than k further steps are faults. Where the value is at least `transient`, every such game is
won, so only the other nodes are solved, and fewer of them each time.
"""

from typing import NamedTuple

import numpy as np

from bounded.base.errors import InternalError
from bounded.base.kernels import Array, filled, ints, offsets_of
from bounded.games import parity
from bounded.games.explicit.values import Values
from bounded.games.graph import NONE, Graph
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, NO_MARGIN, UNBOUNDED
from bounded.specs.objective import NOMINAL


class Margins(NamedTuple):
    """At a node of margin k, `move` is the player's move in the game for k, or the opponent's in that for k + 1."""

    margin: Array
    move: Array  # NONE where the value is not `nominal`, and for the player where there is no margin


def margins_of(values: Values) -> Margins:
    game, nominal = values.game, values.game.spec.objective.rank_of(NOMINAL)
    margin = ints(np.select([values.value > nominal, values.value == nominal], [UNBOUNDED, NO_MARGIN], BELOW_NOMINAL))
    move = filled(game.graph.size, NONE)
    nodes, faults = np.flatnonzero(margin == NO_MARGIN), 0
    while len(nodes):
        won, chosen = _play_for(values, nodes, margin >= faults - 1, margin == UNBOUNDED, nominal + 1)
        if won.all() and faults:
            raise InternalError("the margins do not end at the region of 'transient'")
        winner_moves = won == game.mine[nodes]
        move[nodes[winner_moves]] = chosen[winner_moves]
        nodes = nodes[won]
        margin[nodes], faults = faults, faults + 1
    return Margins(margin, move)


def _play_for(values: Values, nodes: Array, before: Array, unbounded: Array, transient: int) -> tuple[Array, Array]:
    """One game on the given nodes, with a sink for each winner. Gives who wins, and the winner's successor."""
    game, count = values.game, len(nodes)
    won_sink, lost_sink = count, count + 1
    local = filled(game.graph.size, lost_sink)
    local[nodes] = np.arange(count)
    local[unbounded] = won_sink
    local[before & (game.colours[FAULTS] == 1)] = won_sink
    successors = game.graph.targets[game.graph.edges_of(nodes)]
    graph = Graph(
        offsets_of(np.append(game.graph.degrees[nodes], [1, 1])),
        ints(np.append(local[successors], [won_sink, lost_sink])),
    )
    mine, colours = np.append(game.mine[nodes], [True, True]), np.append(game.colours[transient][nodes], [0, 1])
    won, move = parity.solve(graph, mine, colours)
    taken = np.flatnonzero((graph.targets == graph.at_sources(move))[: len(successors)])
    chosen = filled(count, NONE)
    chosen[graph.sources_of(taken)] = successors[taken]
    return won[:count], chosen
