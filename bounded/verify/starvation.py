"""Checks an opponent's strategy that defeats every attempt to keep the best summaries."""

from typing import Any

import numpy as np

from bounded.base.kernels import spans
from bounded.verify.facts import Facts
from bounded.verify.graphs import Edges
from bounded.verify.witness import integers, require


def check_trap(facts: Facts, trap: Any, from_root: bool) -> bool:
    """`nodes` gives the node of each position; position 0 is the start. A row (p, named, q) of `answers` says:
    where the player names that successor at p, as his move or as his hope, the play goes on to position q.

    A strongly adaptive strategy can always name the next node on a shortest way to an offer. The play then meets
    no conflict, keeps its value, and again and again offers or strays from the named node. No play here does.
    Returns whether a conflict takes part."""
    board, summary = facts.board, facts.summary
    size = board.edges.size
    node = integers(trap["nodes"], 0, size, "a node of the trap").astype(np.int64)
    answers = integers(trap["answers"], 0, max(size, len(node)), "an answer").reshape(-1, 3)
    source, named, target = answers[np.argsort(answers[:, 0], kind="stable")].astype(np.int64).T
    require(not from_root or node[0] in board.roots, "the opponent's strategy does not start at an initial vertex")
    legal = board.edges.sources.astype(np.int64) * size + board.edges.targets
    require(np.isin(node[source] * size + node[target], legal).all(), "the opponent's strategy leaves the game")
    require((named == node[target])[board.mine[node[source]]].all(), "the opponent moves for the player")
    hopeful = summary[node] != np.uint8(1) << facts.value[node]
    require(hopeful.all(), "the opponent's strategy reaches a node with nothing to hope for")
    asking = np.flatnonzero(facts.hoping[node] & ~facts.conflicts[node])
    degrees = np.diff(board.offsets)[node[asking]]
    at, option = np.repeat(asking, degrees), board.edges.targets[spans(board.offsets[node[asking]], degrees)]
    options = (at * size + option)[summary[option] == summary[node[at]]]
    graph = Edges(len(node), source, target)
    answered = np.isin(options, source * size + named).all() and (named < size).all()
    require(answered and (graph.marking(source) | facts.conflicts[node]).all(), "the opponent has no answer somewhere")
    marked = ~facts.hoping[node[source]] | (named != node[target])
    require(
        not graph.decisive(facts.colours[node[source]], 0, [marked]),
        "the player can win against the opponent's strategy",
    )
    return bool(facts.conflicts[node].any())
