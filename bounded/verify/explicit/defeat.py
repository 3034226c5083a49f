"""Checks an opponent's strategy that defeats every attempt to keep the best summaries.

Suppose that a strongly adaptive strategy exists. Wherever a bad move is still awaited, the player can name
the next node on a shortest way to an offer, as his move or as a hint. Against any opponent the play then meets no
conflict, meets the threshold of its final value, and again and again offers or strays from the named node.
A *defeat* has an answer to all that he can name, and allows no such play. So there is no such strategy.
"""

from typing import Any

import numpy as np

from bounded.base.kernels import Array, spans
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.graphs import Edges
from bounded.verify.witness import NO_LIMIT, integers, require


def check_defeat(facts: Facts, defeat: Any, from_root: bool) -> bool:
    """`nodes` gives the node of each position; position 0 is the start. A row (p, named, q) of `answers` says:
    where the player names that successor at p, the play goes on to position q. If several rows fit, the plays of
    all of them are checked. Returns whether a play can end in a conflict."""
    product = facts.product
    node = integers(defeat["nodes"], 0, product.edges.size, "a node of the opponent's strategy").astype(np.int64)
    answers = integers(defeat["answers"], 0, NO_LIMIT, "an answer", columns=3)
    require((answers < (len(node), product.edges.size, len(node))).all(), "an answer is out of range")
    source, named, target = answers[np.argsort(answers[:, 0], kind="stable")].astype(np.int64).T
    plays, conflict = Edges(len(node), source, target), facts.conflicts[node]

    # There is a play, and it starts after a prefix in scope: some prefix leads to each node of the product.
    require(len(node) > 0, "the opponent's strategy has no position to start from")
    require(not from_root or node[0] in product.roots, "the opponent's strategy does not start at an initial vertex")
    # Each position lies on such a play, which ends at the first conflict. So a conflict that is listed takes part.
    reached = plays[~conflict[source]].reached(np.arange(len(node)) == 0)
    require(reached.all(), "no play leads to a position of the opponent's strategy")
    # The plays are plays of the game, in which the player makes his own moves.
    legal = product.edges.sources.astype(np.int64) * product.edges.size + product.edges.targets
    taken = node[source] * product.edges.size + node[target]
    require(np.isin(taken, legal).all(), "the opponent's strategy leaves the game")
    require((named == node[target])[product.mine[node[source]]].all(), "the opponent moves for the player")
    # A bad move is expected all along, so a node that is not `awaiting` offers one.
    can_rise = facts.summary[node] != np.uint8(1) << facts.value[node]
    require(can_rise.all(), "the opponent's strategy reaches a node whose value cannot rise")
    # Whatever the player names, the play goes on until it meets a conflict.
    goes_on = plays.marking(source) | conflict
    answered = np.isin(_options(facts, node), source * product.edges.size + named)
    require(goes_on.all() and answered.all(), "the opponent has no answer somewhere")
    # No infinite play both meets its threshold and keeps offering or straying.
    marked = ~facts.awaiting[node[source]] | (named != node[target])
    winning = plays.decisive(facts.colours[node[source]], 0, [marked])
    require(not winning, "the player can win against the opponent's strategy")
    return bool(conflict.any())


def _options(facts: Facts, node: Array) -> Array:
    """All that the player may name, as position * nodes + successor: the successors with the same summary."""
    product = facts.product
    asking = np.flatnonzero(facts.awaiting[node] & ~facts.conflicts[node])
    degrees = np.diff(product.offsets)[node[asking]]
    position = np.repeat(asking, degrees)
    successor = product.edges.targets[spans(product.offsets[node[asking]], degrees)]
    return (position * product.edges.size + successor)[facts.summary[successor] == facts.summary[node[position]]]
