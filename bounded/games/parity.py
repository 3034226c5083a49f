"""Zielonka's algorithm. The player wins a play whose largest recurring colour is even.

Why it is right. Call the side whose parity the top colour has *favoured*. Set aside the nodes from which he can force
a visit to a top colour; the rest is a subgame that he cannot leave, with fewer colours, and is solved first. If he
wins all of it, he wins everything: a play either stays there in the end, or meets a top colour again and again.
Otherwise what the other side wins there he also wins in the whole game, with all that he can force into it. That
part is removed for good, and what remains is solved again.

Only the nodes whose strategy leaned on the removed part are opened again: any other still has its winning strategy,
which never enters that part. That keeps games linear that lose one rung of a ladder at a time, such as a queue that
overflows level by level.

With `offers`, it solves the obliging game instead: the player must also keep an offering node reachable. Where he
would win a subgame, he then loses the nodes that cannot reach one even with the opponent's help, since no strategy
that stays in the subgame can do better. Those are removed like any other loss.

The recursion is unrolled into arrays, so that it compiles and can be paused. `level` is the depth of the deepest
subgame that holds a node, and `needed` counts the edges that still keep a node out of an attractor.
"""

from typing import Any, NamedTuple

import numpy as np

from bounded.base.kernels import Array, filled, helper, ints, kernel
from bounded.games.graph import NONE, Graph
from bounded.runtime.effort import spend

_LOST_ENDS, _WON_ENDS, _ENTER, _RETURN = range(4)
_Arena = tuple[Any, Any, Any, Any, Any]  # offsets and targets, the same reversed, and whose each node is
_Notes = tuple[Any, Any, Any, Any, Any]  # level, needed, queue, won and move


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
    level, place = filled(size, NONE), filled(size)
    level[order], place[order] = 0, np.arange(len(order), dtype=np.int32)
    stuck = graph.degrees == 0
    ends = (stuck & mine if lost is None else (stuck & mine) | lost, stuck)
    won, move = np.zeros(size, dtype=bool), filled(size, NONE)
    counts, floors, stages = (filled(int(colours.max(initial=0)) + 3) for _ in range(3))
    counts[0] = len(order)
    depth = filled(1)
    arena = (graph.offsets, graph.targets, graph.reversed.offsets, graph.reversed.targets, mine)
    notes = (level, filled(size), filled(len(order)), won, move)
    rules = (np.ascontiguousarray(colours, dtype=np.int16), *ends, stuck[:0] if offers is None else offers)
    while depth[0] >= 0:  # the kernel comes back now and then, so that a hard game can be interrupted
        spend(_zielonka(*arena, *notes, *rules, order, place, counts, floors, stages, depth) / 30)
    return Winning(won, move)


@helper
def _remove(arena: _Arena, notes: _Notes, depth: int, tail: int, winner: bool) -> int:
    """Take the attractor of the queue out of the subgame. All other nodes are marked as won by the other side."""
    offsets, targets, back_offsets, back, mine = arena
    level, needed, queue, won, move = notes
    head = 0
    while head < tail:
        node = queue[head]
        head += 1
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            source = back[edge]
            if level[source] < depth or won[source] == winner:
                continue
            if mine[source] == winner:
                move[source] = node
            else:
                if needed[source] == 0:
                    for other in range(offsets[source], offsets[source + 1]):
                        if level[targets[other]] >= depth:
                            needed[source] += 1
                needed[source] -= 1
                if needed[source] > 0:
                    continue
            won[source] = winner
            queue[tail] = source
            tail += 1
    for index in range(tail):
        node = queue[index]
        level[node] = depth - 1
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            needed[back[edge]] = 0
    return tail


@helper
def _stay(arena: _Arena, notes: _Notes, depth: int, node: int) -> None:
    offsets, targets, level, move = arena[0], arena[1], notes[0], notes[4]
    for edge in range(offsets[node], offsets[node + 1]):
        if level[targets[edge]] >= depth:
            move[node] = targets[edge]
            return


@helper
def _reopen(arena: _Arena, notes: _Notes, colours: Array, floor: int, depth: int, removed: int, by_moves: bool) -> int:
    """Queue, after the removed nodes, those whose win leaned on them. A node of the top colours leans on nothing."""
    _, _, back_offsets, back, mine = arena
    level, _, queue, won, move = notes
    head, tail = 0, removed
    while head < tail:
        node = queue[head]
        head += 1
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            source = back[edge]
            chooses = mine[source] == won[source]
            if level[source] != depth or (by_moves and (move[source] != node if chooses else head <= removed)):
                continue
            if colours[source] <= floor:
                level[source] = depth + 1
                queue[tail] = source
                tail += 1
            elif chooses and head <= removed:
                _stay(arena, notes, depth, source)
    return tail


@helper
def _attract(arena: _Arena, notes: _Notes, order: Array, depth: int, count: int, favoured: bool) -> None:
    """The first nodes of `order` are open. Close those that the favoured side can lead to a closed one."""
    offsets, targets, back_offsets, back, mine = arena
    level, needed, queue, won, move = notes
    head = tail = 0
    for index in range(count):
        node = order[index]
        for edge in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
            if level[targets[edge]] > depth:
                needed[node] += 1
            elif level[targets[edge]] == depth and mine[node] == favoured:
                move[node] = targets[edge]
                needed[node] = offsets[node] - offsets[node + 1]
        if needed[node] <= 0:
            queue[tail] = node
            tail += 1
    for index in range(tail):
        level[queue[index]] = depth
    while head < tail:
        node = queue[head]
        head += 1
        won[node] = favoured
        for edge in range(back_offsets[node], back_offsets[node + 1]):
            source = back[edge]
            if level[source] > depth:
                needed[source] -= 1
                if mine[source] == favoured or needed[source] == 0:
                    move[source] = node
                    level[source] = depth
                    queue[tail] = source
                    tail += 1
    for index in range(count):
        needed[order[index]] = 0


@helper
def _without_offer(arena: _Arena, notes: _Notes, offers: Array, order: Array, depth: int, count: int) -> int:
    """Queue the nodes of the subgame that reach neither an offer nor a way out that the opponent must shun."""
    offsets, targets, back_offsets, back, mine = arena
    level, reached, queue, won, _ = notes
    head = tail = 0
    for index in range(count):
        node = order[index]
        near_offer = offers[node]
        for edge in range(offsets[node], offsets[node] if mine[node] else offsets[node + 1]):
            near_offer = near_offer or level[targets[edge]] < depth
        if near_offer and level[node] >= depth:
            reached[node] = 1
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
        node = order[index]
        if reached[node] == 0 and level[node] >= depth:
            won[node] = False
            queue[tail] = node
            tail += 1
        reached[node] = 0
    return tail


@helper
def _put(order: Array, place: Array, node: int, index: int) -> None:
    other = order[index]
    order[place[node]], order[index] = other, node
    place[other], place[node] = place[node], index


@kernel
def _zielonka(
    offsets: Array, targets: Array, back_offsets: Array, back: Array, mine: Array, level: Array, needed: Array,
    queue: Array, won: Array, move: Array, colours: Array, lost_ends: Array, won_ends: Array, offers: Array,
    order: Array, place: Array, counts: Array, floors: Array, stages: Array, current: Array,
) -> int:  # fmt: skip
    """The subgame at depth d has the nodes of `order[:counts[d]]` whose level is at least d. Its top colours are
    those above `floors[d]`, which is of the other parity. The open nodes form the subgame one deeper."""
    arena, notes = (offsets, targets, back_offsets, back, mine), (level, needed, queue, won, move)
    depth, work = int(current[0]), 0
    while depth >= 0 and work < 3_000_000:
        count, stage, opened, tail = int(counts[depth]), stages[depth], 0, 0
        stages[depth] = min(stage + 1, _RETURN)
        work += 10 + (counts[depth + 1] if stage == _RETURN else count)
        if stage < _ENTER:
            for node in order:
                if level[node] == 0:
                    is_end = won_ends[node] if stage == _WON_ENDS else lost_ends[node]
                    won[node] = is_end == (stage == _WON_ENDS)
                    if is_end:
                        queue[tail] = node
                        tail += 1
            _remove(arena, notes, depth, tail, stage == _WON_ENDS)
            continue
        if stage == _ENTER:
            even, odd = -2, -1
            for node in order[:count]:
                if level[node] >= depth:
                    if colours[node] % 2:
                        odd = max(odd, colours[node])
                    else:
                        even = max(even, colours[node])
            floors[depth] = min(even, odd)
            for index in range(count):
                node = order[index]
                if level[node] >= depth and colours[node] > floors[depth]:
                    won[node] = even > odd
                    _stay(arena, notes, depth, node)
                elif level[node] >= depth:
                    level[node] = depth + 1
                    _put(order, place, node, opened)
                    opened += 1
        favoured = floors[depth] % 2 == 1
        if stage == _RETURN:
            for node in order[: counts[depth + 1]]:
                level[node] = depth
                if won[node] != favoured:
                    queue[tail] = node
                    tail += 1
            if tail == 0 and favoured and len(offers):
                tail = _without_offer(arena, notes, offers, order, depth, count)
                work += count
            if tail == 0:
                depth -= 1
                continue
            removed = _remove(arena, notes, depth, tail, not favoured)
            opened = _reopen(arena, notes, colours, floors[depth], depth, removed, len(offers) == 0) - removed
            work += removed + opened
            for index in range(opened):
                _put(order, place, queue[removed + index], index)
        _attract(arena, notes, order, depth, opened, favoured)
        kept = 0
        for index in range(opened):
            if level[order[index]] > depth:
                _put(order, place, order[index], kept)
                kept += 1
        counts[depth + 1] = kept
        if kept:
            depth += 1
            stages[depth] = _ENTER
    current[0] = depth
    return work
