"""Finds a good variable order by Rudell's sifting: each group of variables in turn is moved through the order, and
left where the diagrams were smallest.

OxiDD cannot sift, and each of its swaps clears its cache and touches all live diagrams. So the few diagrams that matter
are copied into arrays. Swapping two levels changes only their nodes: one of the upper level that tests the lower
variable next keeps its number and its meaning, but tests the two the other way round.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bounded.base.kernels import Array, filled, helper, ints, kernel
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend

Group = tuple[int, ...]

_ROOM = 16  # times the nodes at the start; one swap can triple them
_STEPS_PER_EFFORT = 15
# A node is five cells. NEXT links the nodes of one variable, and the free ones.
_VARIABLE, _LOW, _HIGH, _REFERENCES, _NEXT, _CELLS = range(6)
_SIZE, _FREE, _STEPS = range(3)  # the counters


def sifted(manager: Manager, groups: Sequence[Group], functions: Sequence[Bdd]) -> tuple[list[Group], int, int]:
    """The groups, which hold all variables, in a new order; and the number of nodes before and after."""
    table = bdd.DecisionTable()
    roots = [table.number(function) for function in functions]
    spend(6 * len(table.decisions))
    weight = Counter(number for number, _, _ in table.decisions)
    order = sorted(groups, key=lambda group: manager.level(group[0]))
    moving = [group for group in order if any(weight[number] for number in group)]
    if not moving:
        return order, 0, 0
    nodes, first, counters = _arrays(table.decisions, roots, len(manager.names))
    levels = ints([number for group in moving for number in group if weight[number]])
    places, widths = ints(range(len(moving))), ints([sum(weight[n] > 0 for n in group) for group in moving])
    slots = filled(1 << (len(nodes) // _CELLS).bit_length() + 1)
    for index in sorted(range(len(moving)), key=lambda index: -sum(weight[number] for number in moving[index])):
        counters[_STEPS] = 0
        _sift(nodes, first, counters, slots, levels, places, widths, index)
        spend(20 + int(counters[_STEPS]) / _STEPS_PER_EFFORT)
    moved, still = (moving[index] for index in places.tolist()), set(order) - set(moving)
    return [group if group in still else next(moved) for group in order], len(table.decisions), int(counters[_SIZE])


def _arrays(decisions: Sequence[bdd.Decision], roots: Sequence[int], variables: int) -> tuple[Array, Array, Array]:
    """The nodes, the first node of each variable, and the counters. The constants end every list."""
    used = len(decisions) + 2
    nodes = np.zeros((_ROOM * used, _CELLS), dtype=np.int32)
    nodes[:2, _VARIABLE] = -1
    nodes[2:used, :_REFERENCES] = decisions
    nodes[:used, _REFERENCES] = np.bincount(np.append(nodes[2:used, _LOW:_REFERENCES], roots), minlength=used)
    nodes[used:-1, _NEXT] = np.arange(used + 1, len(nodes))
    first, earlier = [0] * variables, []
    for node, (variable, _, _) in enumerate(decisions, 2):
        earlier.append(first[variable])
        first[variable] = node
    nodes[2:used, _NEXT] = earlier
    return nodes.ravel(), ints(first), ints([len(decisions), used, 0])


@helper
def _link(nodes: Array, first: Array, node: int, variable: int) -> None:
    nodes[node * _CELLS + _VARIABLE], nodes[node * _CELLS + _NEXT] = variable, first[variable]
    first[variable] = node


@helper
def _slot_of(nodes: Array, slots: Array, mask: int, low: int, high: int) -> int:
    slot = (low * 12_582_917 + high * 4_256_249 >> 3) & mask
    while slots[slot] and (nodes[slots[slot] * _CELLS + _LOW] != low or nodes[slots[slot] * _CELLS + _HIGH] != high):
        slot = (slot + 1) & mask
    return slot


@helper
def _reference(
    nodes: Array, first: Array, counters: Array, slots: Array, mask: int, variable: int, low: int, high: int
) -> int:
    """To the node with these branches, which is made if it is new."""
    node = low
    if low != high:
        slot = _slot_of(nodes, slots, mask, low, high)
        node = slots[slot]
        if node == 0:
            node = slots[slot] = counters[_FREE]
            counters[_FREE] = nodes[node * _CELLS + _NEXT]
            counters[_SIZE] += 1
            nodes[node * _CELLS + _LOW], nodes[node * _CELLS + _HIGH] = low, high
            nodes[low * _CELLS + _REFERENCES] += 1
            nodes[high * _CELLS + _REFERENCES] += 1
            _link(nodes, first, node, variable)
    nodes[node * _CELLS + _REFERENCES] += 1
    return int(node)


@helper
def _swap(nodes: Array, first: Array, counters: Array, slots: Array, upper: int, lower: int) -> None:
    node, turning, count, old = first[upper], 0, 0, first[lower]
    first[upper] = 0
    while node:
        following, low, high = nodes[node * _CELLS + _NEXT], nodes[node * _CELLS + _LOW], nodes[node * _CELLS + _HIGH]
        if nodes[low * _CELLS + _VARIABLE] == lower or nodes[high * _CELLS + _VARIABLE] == lower:
            nodes[node * _CELLS + _NEXT], turning = turning, node
        else:
            _link(nodes, first, node, upper)
        node, count = following, count + 1
    counters[_STEPS] += count
    if turning == 0:
        return
    mask = 1
    while mask < 3 * count and 2 * mask < len(slots):
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = 0
    node = first[upper]
    while node:
        slots[_slot_of(nodes, slots, mask, nodes[node * _CELLS + _LOW], nodes[node * _CELLS + _HIGH])] = node
        node = nodes[node * _CELLS + _NEXT]
    first[lower] = 0
    while turning:
        node, turning = turning, nodes[turning * _CELLS + _NEXT]
        low, high = nodes[node * _CELLS + _LOW], nodes[node * _CELLS + _HIGH]
        low_tests, high_tests = nodes[low * _CELLS + _VARIABLE] == lower, nodes[high * _CELLS + _VARIABLE] == lower
        for side in (_LOW, _HIGH):
            if_clear = nodes[low * _CELLS + side] if low_tests else low
            if_set = nodes[high * _CELLS + side] if high_tests else high
            nodes[node * _CELLS + side] = _reference(nodes, first, counters, slots, mask, upper, if_clear, if_set)
        nodes[low * _CELLS + _REFERENCES] -= 1
        nodes[high * _CELLS + _REFERENCES] -= 1
        _link(nodes, first, node, lower)
        counters[_STEPS] += 3
    while old:  # the branches of a node that goes have just been referenced anew, so they stay
        node, old = old, nodes[old * _CELLS + _NEXT]
        if nodes[node * _CELLS + _REFERENCES]:
            _link(nodes, first, node, lower)
        else:
            for side in (_LOW, _HIGH):
                nodes[nodes[node * _CELLS + side] * _CELLS + _REFERENCES] -= 1
            nodes[node * _CELLS + _NEXT], counters[_FREE] = counters[_FREE], node
            counters[_SIZE] -= 1


@helper
def _exchange(
    nodes: Array, first: Array, counters: Array, slots: Array, levels: Array, places: Array, widths: Array, place: int
) -> bool:
    """Of the group at this place and the next one. If the nodes could outgrow their room, it is undone."""
    top, above, below = 0, widths[places[place]], widths[places[place + 1]]
    for earlier in range(place):
        top += widths[places[earlier]]
    done, direction = 0, 1
    while 0 <= done < above * below:
        if direction > 0 and 5 * counters[_SIZE] > len(nodes) // _CELLS:
            done, direction = done - 1, -1
            continue
        level = top + above - 1 + done // above - done % above
        _swap(nodes, first, counters, slots, levels[level], levels[level + 1])
        levels[level], levels[level + 1] = levels[level + 1], levels[level]
        done += direction
    if direction > 0:
        places[place], places[place + 1] = places[place + 1], places[place]
    return direction > 0


@kernel
def _sift(
    nodes: Array, first: Array, counters: Array, slots: Array, levels: Array, places: Array, widths: Array, group: int
) -> None:
    """Towards the nearer end first, each way until the diagrams have grown by a fifth."""
    at = 0
    while places[at] != group:
        at += 1
    start, best, least = at, at, counters[_SIZE]
    step = 1 if 2 * at >= len(places) else -1
    for _ in range(2):
        while 0 <= at + step < len(places) and ((at - start) * step <= 0 or 5 * counters[_SIZE] <= 6 * least):
            if not _exchange(nodes, first, counters, slots, levels, places, widths, min(at, at + step)):
                break
            at += step
            if counters[_SIZE] < least:
                best, least = at, counters[_SIZE]
        step = -step
    while at != best:
        step = 1 if best > at else -1
        if not _exchange(nodes, first, counters, slots, levels, places, widths, min(at, at + step)):
            break
        at += step
