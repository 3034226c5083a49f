"""The fault margin of every node, with both players' strategies.

W(-1) is where the value is at least `nominal`. W(k) is the player's region, inside W(k-1), in the game of `transient`
in which entering a fault ends the play, won if that node is in W(k-1). By induction he can there enforce `nominal`, and
`transient` unless more than k further steps are faults. Where the value is at least `transient`, every such game is
won, so only the other nodes are solved, and fewer of them each time.
"""

from typing import NamedTuple

import numpy as np

from bounded.base.errors import InternalError
from bounded.base.kernels import Array, filled, ints
from bounded.games.explicit.obliging import GOES_ON, LOST, WON, ObligingGame, WeakCondition
from bounded.games.explicit.values import Values
from bounded.games.graph import NONE
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, NO_MARGIN, UNBOUNDED
from bounded.specs.objective import NOMINAL, TRANSIENT
from encoders.fault_margin import recovery_colours


class Margins(NamedTuple):
    """At a node of margin k, `move` is the player's move in the game for k, or the opponent's in that for k + 1."""

    margin: Array
    move: Array  # NONE where the value is not `nominal`, and for the player where there is no margin


def no_margins(values: Values) -> Margins:
    """As far as the values tell."""
    nominal = values.game.spec.objective.rank_of(NOMINAL)
    margin = np.select([values.value > nominal, values.value == nominal], [UNBOUNDED, NO_MARGIN], BELOW_NOMINAL)
    return Margins(ints(margin), filled(len(margin), NONE))


def margins_of(values: Values, allowed: Array | None = None, weak: WeakCondition | None = None) -> Margins:
    """With the allowed edges and a weak condition, the games are obliging ones."""
    game, (margin, move) = values.game, no_margins(values)
    if not len(nodes := np.flatnonzero(margin == NO_MARGIN)):
        return Margins(margin, move)
    colours, is_fault = game.colours[game.spec.objective.rank_of(TRANSIENT)], game.colours[FAULTS] == 1
    allowed = np.ones(len(game.graph.targets), dtype=bool) if allowed is None else allowed
    weak = weak or WeakCondition.none(game.graph)
    faults = 0

    def outcomes(_: Array, targets: Array) -> Array:
        ends = is_fault[targets] | (margin[targets] == UNBOUNDED)
        return np.where(margin[targets] < faults - 1, LOST, np.where(ends, WON, GOES_ON))

    while len(nodes):
        level = ObligingGame(game, nodes, colours, allowed, outcomes, weak)
        if level.won.all() and faults:
            raise InternalError("the margins do not end at the region of 'transient'")
        winner_moves = level.won == game.mine[nodes]
        move[nodes[winner_moves]] = level.moves[: len(nodes)][winner_moves]
        nodes = nodes[level.won]
        margin[nodes], faults = faults, faults + 1
    return Margins(margin, move)


def colours_with_margins(values: Values, margins: Margins, colours: Array) -> Array:
    """Where the value is `nominal`, those of keeping the margin."""
    game, objective = values.game, values.game.spec.objective
    at_stake = values.value == objective.rank_of(NOMINAL)
    if not objective.has_margins(game.player) or not at_stake.any():
        return colours
    is_fault, transient = game.colours[FAULTS] == 1, game.colours[objective.rank_of(TRANSIENT)]
    return recovery_colours(at_stake & (margins.margin >= 0), at_stake & is_fault, transient, colours)
