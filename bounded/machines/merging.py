"""Merges compatible states. The result behaves as the machine did wherever that was specified.

Merging two states forces the merger of their successors, so an attempt is a closure that is undone
at the first clash. The order is greedy: this gives a small machine, not a least one.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from attrs import evolve

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array
from bounded.base.numbering import Numbering
from bounded.machines.machine import UNSET, GameMachine, Machine, SignalMachine, Updates
from bounded.runtime.effort import spend, within

Row = TypeVar("Row")
_Joined = tuple[Row, Iterable[tuple[int, int]]] | None  # the common row and the mergers that it forces

_QUICK_EFFORT = 1_000_000
_ALLOWANCE = 150_000  # attempts to join two rows; later states are then kept as they are


def merge_states(machine: Machine) -> Machine:
    """UNSET entries, and letters without an update, are taken to be unspecified."""
    return _merge_tables(machine) if isinstance(machine, GameMachine) else _merge_relations(machine)


def quickly_merged(machine: Machine) -> Machine:
    """With its states merged, unless that takes long."""
    return within(_QUICK_EFFORT, lambda: merge_states(machine)) or machine.finished()


def _fold(rows: Sequence[Row], join: Callable[[Row, Row], _Joined[Row]]) -> tuple[list[int], list[Row]]:
    """The block of each state, and the row of each block."""
    leader = list(range(len(rows)))
    current = list(rows)
    joins = 0

    def attempt(first: int, second: int) -> bool:
        nonlocal joins
        moved: dict[int, int] = {}
        joined_rows: dict[int, Row] = {}
        todo = [(first, second)]
        while todo:
            ends = []
            for state in todo.pop():
                while (above := moved.get(state, leader[state])) != state:
                    state = above
                ends.append(state)
            low, high = sorted(ends)
            if low != high:
                joins += 1
                joined = join(joined_rows.get(low, current[low]), joined_rows.get(high, current[high]))
                if joined is None:
                    return False
                moved[high], joined_rows[low] = low, joined[0]
                todo.extend(joined[1])
        for state, above in moved.items():
            leader[state] = above
        for state, row in joined_rows.items():
            current[state] = row
        return True

    kept: list[int] = []
    for state in range(len(rows)):
        if leader[state] == state and not any(joins < _ALLOWANCE and attempt(k, state) for k in kept):
            kept.append(state)
    blocks: Numbering[int] = Numbering()
    for state in range(len(rows)):
        leader[state] = leader[leader[state]]
    block = [blocks(above) for above in leader]
    return block, [current[state] for state in blocks]


def _merge_tables(machine: GameMachine) -> GameMachine:
    count = machine.states

    def join(first: tuple[Array, Array], second: tuple[Array, Array]) -> _Joined[tuple[Array, Array]]:
        (update, move), (other_update, other_move) = first, second
        spend(10 + len(move) / 200)
        if np.any((move != other_move) & (np.minimum(move, other_move) != UNSET)):
            return None
        differ = (update != other_update) & (np.minimum(update, other_update) != UNSET)
        pairs = set((update[differ].astype(np.int64) * count + other_update[differ]).tolist())
        row = np.maximum(update, other_update), np.maximum(move, other_move)
        return row, [divmod(pair, count) for pair in sorted(pairs)]

    block, rows = _fold(list(zip(machine.update, machine.move)), join)
    renamed = np.array([*block, UNSET], dtype=np.int32)
    return evolve(machine, update=renamed[np.stack([row[0] for row in rows])], move=np.stack([row[1] for row in rows]))


def _merge_relations(machine: SignalMachine) -> SignalMachine:
    spec = machine.spec
    written = bdd.variables(spec.variables_of(machine.player))

    def join(first: tuple[Bdd, Updates], second: tuple[Bdd, Updates]) -> _Joined[tuple[Bdd, Updates]]:
        spend(5)
        emit = first[0] & second[0]
        if emit.exists(written) != bdd.TRUE:
            return None
        spend(len(first[1]) * len(second[1]))
        scope = bdd.TRUE if machine.reads_applied else emit
        updates = tuple((both, target) for guard, target in first[1] if (both := guard & scope) != bdd.FALSE)
        forced = [(a, b) for guard, a in updates for other, b in second[1] if a != b and guard & other != bdd.FALSE]
        return (emit, updates), forced

    block, rows = _fold(list(zip(machine.emit, machine.update)), join)
    updates = tuple(tuple((guard, block[target]) for guard, target in row[1]) for row in rows)
    return reachable_part(evolve(machine, emit=tuple(row[0] for row in rows), update=updates).finished())


def reachable_part(machine: SignalMachine, start: int = 0) -> SignalMachine:
    states = Numbering([start])
    updates = [tuple((guard, states(target)) for guard, target in machine.update[state]) for state in states]
    return evolve(machine, emit=tuple(machine.emit[state] for state in states), update=tuple(updates))


def side_by_side(first: SignalMachine, second: SignalMachine) -> SignalMachine:
    """The product of two machines that constrain disjoint outputs and do not read them back."""
    states = Numbering([(0, 0)])
    emits, updates = [], []
    for left, right in states:
        spend(2 * len(first.update[left]) * len(second.update[right]))
        emits.append(first.emit[left] & second.emit[right])
        pairs = ((g & h, (a, b)) for g, a in first.update[left] for h, b in second.update[right])
        updates.append(tuple((guard, states(pair)) for guard, pair in pairs if guard != bdd.FALSE))
    return evolve(first, emit=tuple(emits), update=tuple(updates))
