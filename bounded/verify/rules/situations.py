"""Checks the opponent's strategies behind a clique: those that keep two nodes apart, and those that force a situation.

Both give one *challenge* for each of their positions, which are one node or two. `Demands.replies` lists all that
a machine in one state can make of it, with the same reply at each node. It is then in one state again.
"""

from collections.abc import Callable, Container, Iterator
from typing import Any

from bounded.base.kernels import ints
from bounded.verify.explicit.graphs import Edges
from bounded.verify.rules.demands import DEAD, Demands, Reply
from bounded.verify.witness import integer, integers, require

Position = tuple[int, ...]


def pairs_apart(demands: Demands, strategy: Any) -> list[Position]:
    """Establishes that no machine is seen in one state at both nodes of a listed pair: one of its plays would lose."""
    return losing_positions(demands, strategy, 2, (), demands.replies)


def situation(demands: Demands, witness: Any) -> list[int]:
    """Establishes that every machine is seen at one of the nodes: from the start, it loses unless it gets there."""
    nodes: list[int] = integers(witness["nodes"], 0, len(demands.colours), "a node").tolist()
    start = integer(witness["start"], 0, len(demands.colours), "a node")
    require(demands.is_given(start), "the way to a situation starts where the machine need not be")
    arrivals = {(node,) for node in nodes}
    listed = losing_positions(demands, witness["strategy"], 1, arrivals, demands.replies)
    require((start,) in arrivals or (start,) in listed, "a situation can be avoided")
    return nodes


def losing_positions(
    demands: Demands,
    strategy: Any,
    width: int,
    arrivals: Container[Position],
    replies: Callable[[Position, Any], Iterator[Reply]],
) -> list[Position]:
    """From each, every reply is forbidden, arrives, or stays among them; and every cycle loses one of the plays."""
    require(type(strategy) is list and all(len(row) == width + 1 for row in strategy), "a strategy is malformed")
    positions = [tuple(integer(node, 0, len(demands.colours), "a node") for node in row[:-1]) for row in strategy]
    number = {position: index for index, position in enumerate(positions)}
    require(len(number) == len(positions), "a position has two challenges")
    rows = []
    for source, (position, row) in enumerate(zip(positions, strategy)):
        for targets, colours in replies(position, row[-1]):
            if DEAD not in targets and targets not in arrivals:
                require(targets in number, "a reply escapes the opponent's strategy")
                rows.append((source, number[targets], *colours))
    table = ints(rows).reshape(-1, 2 + width)
    plays = Edges(len(positions), table[:, 0], table[:, 1])
    require(
        not plays.has_cycle_accepted_by(table[:, 2], table[:, -1]), "the machine can outlast the opponent's strategy"
    )
    return positions
