"""Zielonka's algorithm. The player wins a play whose largest recurring colour is even.

With `offers`, it solves the obliging game instead: the player must also keep an offering node reachable.
Where he sees his top colour, he then loses the nodes that cannot reach one even with the opponent's help.
"""

from typing import NamedTuple

import numpy as np

from bounded.base.effort import spend
from bounded.base.kernels import Array, filled, helper, ints, kernel
from bounded.games.graph import NONE, Graph


class Winning(NamedTuple):
    won: Array  # by the player
    move: Array  # a winning successor, at the nodes that their owner wins


def solve(
    graph: Graph,
    mine: Array,
    colours: Array,
    inside: Array | None = None,
    lost: Array | None = None,
    offers: Array | None = None,
) -> Winning:
    """Solve on the nodes `inside`, which no edge leaves. `lost` nodes end the game, and a player
    who cannot move loses."""
    size = graph.size
    order = np.arange(size, dtype=np.int32) if inside is None else ints(np.flatnonzero(inside))
    level = filled(size, NONE)
    level[order] = 0
    stuck = graph.degrees == 0
    ends_lost = stuck & mine if lost is None else (stuck & mine) | lost
    won, move, needed = np.zeros(size, dtype=bool), filled(size, NONE), filled(size)
    frames = int(colours.max(initial=0)) + 3
    counts, returning = filled(frames), np.zeros(frames, dtype=bool)
    counts[0] = len(order)
    progress = filled(2)  # the depth, and whether the ends are settled
    no_offers = np.zeros(0, dtype=bool)
    arrays = (graph.offsets, graph.targets, graph.reversed.offsets, graph.reversed.targets, mine)
    work = (order, level, needed, filled(len(order)), won, move, counts, returning, progress)
    small = np.ascontiguousarray(colours, dtype=np.int16)
    # The kernel comes back now and then, so that a hard game can be interrupted.
    while progress[0] >= 0:
        spend(_zielonka(*arrays, small, ends_lost, stuck, no_offers if offers is None else offers, *work) / 30)
    return Winning(won, move)


@helper
def _attract(
    offsets: Array, targets: Array, back_offsets: Array, back: Array, mine: Array, order: Array, level: Array,
    needed: Array, queue: Array, won: Array, move: Array, depth: int, count: int, tail: int, player: bool,
) -> int:  # fmt: skip
    """Give the attractor of the queue to one side, and move the other nodes to the front of `order`."""
    for index in range(count):
        level[order[index]] = depth + 1
        needed[order[index]] = 0
    for index in range(tail):
        level[queue[index]] = depth
    head = 0
    while head < tail:
        node = queue[head]
        head += 1
        won[node] = player
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            source = back[edge]
            if level[source] <= depth:
                continue
            if mine[source] == player:
                move[source] = node
            else:
                if needed[source] == 0:
                    for other in range(offsets[source], offsets[source + 1]):
                        if level[targets[other]] >= depth:
                            needed[source] += 1
                needed[source] -= 1
                if needed[source] > 0:
                    continue
            level[source] = depth
            queue[tail] = source
            tail += 1
    kept = removed = 0
    for index in range(count):
        node = order[index]
        if level[node] > depth:
            order[kept] = node
            kept += 1
        else:
            queue[removed] = node
            removed += 1
    for index in range(removed):
        order[kept + index] = queue[index]
    return kept


@helper
def _hopeless(
    offsets: Array, targets: Array, back_offsets: Array, back: Array, mine: Array, offers: Array, order: Array,
    level: Array, reached: Array, queue: Array, depth: int, count: int,
) -> int:  # fmt: skip
    """Queue the nodes of the subgame that reach neither an offer nor a way out that the opponent must shun."""
    head = tail = 0
    for index in range(count):
        node = order[index]
        hopeful = offers[node]
        if not mine[node]:
            for edge in range(offsets[node], offsets[node + 1]):
                hopeful = hopeful or level[targets[edge]] < depth
        reached[node] = 1 if hopeful else 0
        if hopeful:
            queue[tail] = node
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            if level[back[edge]] >= depth and reached[back[edge]] == 0:
                reached[back[edge]] = 1
                queue[tail] = back[edge]
                tail += 1
    tail = 0
    for index in range(count):
        if reached[order[index]] == 0:
            queue[tail] = order[index]
            tail += 1
    return tail


@kernel
def _zielonka(
    offsets: Array, targets: Array, back_offsets: Array, back: Array, mine: Array, colours: Array, ends_lost: Array,
    stuck: Array, offers: Array, order: Array, level: Array, needed: Array, queue: Array, won: Array, move: Array,
    counts: Array, returning: Array, progress: Array,
) -> int:  # fmt: skip
    """The subgame at depth d is `order[:counts[d]]`, which are the nodes with a level of at least d."""
    depth, work = progress[0], 0
    while depth >= 0 and work < 3_000_000:
        count, tail = counts[depth], 0
        work += count + 10
        top = other = -1
        for index in range(count):
            level[order[index]] = depth
            top = max(top, colours[order[index]])
        favoured = top % 2 == 0
        winner, descend = not favoured, False
        if progress[1] < 2:  # first the lost ends, then the won ones
            winner = progress[1] == 1
            progress[1] += 1
            for index in range(count):
                if stuck[order[index]] if winner else ends_lost[order[index]]:
                    queue[tail] = order[index]
                    tail += 1
        elif returning[depth] or count == 0:
            returning[depth] = False
            for index in range(count):
                if won[order[index]] != favoured:
                    queue[tail] = order[index]
                    tail += 1
            if tail == 0:
                depth -= 1
                continue
        else:
            if favoured and len(offers):
                tail = _hopeless(
                    offsets, targets, back_offsets, back, mine, offers, order, level, needed, queue, depth, count
                )
            if tail == 0:
                winner, descend = favoured, True
                for index in range(count):
                    if colours[order[index]] % 2 != top % 2:
                        other = max(other, colours[order[index]])
                for index in range(count):
                    node = order[index]
                    if colours[node] > other:
                        queue[tail] = node
                        tail += 1
                        for edge in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
                            if level[targets[edge]] >= depth:
                                move[node] = targets[edge]
        kept = _attract(
            offsets, targets, back_offsets, back, mine, order, level, needed, queue, won, move, depth, count, tail, winner
        )
        if descend:
            returning[depth] = True
            depth += 1
        else:
            for index in range(kept, count):
                level[order[index]] = depth - 1
        counts[depth] = kept
    progress[0] = depth
    return work
