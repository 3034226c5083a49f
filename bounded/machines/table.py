"""A machine for an arena, as tables."""

from typing import Any, Self

import numpy as np
from attrs import evolve, field, frozen

from bounded.base.kernels import Array
from bounded.machines.machine import Machine
from bounded.machines.merging import Joined, fold
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena

UNSET = -1


@frozen(eq=False)
class TableMachine(Machine):
    """Both tables are indexed by state and vertex. An UNSET update keeps the state;
    a move is UNSET where the machine has no choice to make."""

    spec: Arena = field(repr=False)
    player: str
    update: Array = field(repr=False)
    move: Array = field(repr=False)

    @property
    def states(self) -> int:
        return len(self.update)

    def next_state(self, state: int, vertex: int) -> int:
        return state if self.update[state, vertex] == UNSET else int(self.update[state, vertex])

    def choice(self, state: int, vertex: int) -> int | None:
        """The successor that the machine picks at a vertex of its player; None if its table has none."""
        first, end = self.spec.offsets[vertex : vertex + 2]
        if end - first == 1:
            return int(self.spec.targets[first])
        return None if self.move[state, vertex] == UNSET else int(self.move[state, vertex])

    def finished(self) -> Self:
        return self

    def restricted_to(self, states: Array, vertices: Array) -> Self:
        """With just these entries specified."""
        update, move = np.full((2, *self.update.shape), UNSET, dtype=np.int32)
        cells = (states, vertices)
        chooses = self.spec.owned_by(self.player) & (np.diff(self.spec.offsets) > 1)
        update[cells] = np.where(self.update[cells] == UNSET, states, self.update[cells])
        move[cells] = np.where(chooses[vertices], self.move[cells], UNSET)
        return evolve(self, update=update, move=move)

    def tidied(self) -> Self:
        """Without the updates that keep the state."""
        return evolve(self, update=np.where(self.update == np.arange(self.states)[:, None], UNSET, self.update))

    def reading_back(self) -> Self:
        return self

    def on(self, spec: Arena) -> Self:
        return evolve(self, spec=spec)

    def merged(self) -> Self:
        """UNSET entries are taken to be unspecified."""
        count = self.states

        def join(first: tuple[Array, Array], second: tuple[Array, Array]) -> Joined[tuple[Array, Array]]:
            (update, move), (other_update, other_move) = first, second
            spend(10 + len(move) / 200)
            if np.any((move != other_move) & (np.minimum(move, other_move) != UNSET)):
                return None
            differ = (update != other_update) & (np.minimum(update, other_update) != UNSET)
            pairs = set((update[differ].astype(np.int64) * count + other_update[differ]).tolist())
            row = np.maximum(update, other_update), np.maximum(move, other_move)
            return row, [divmod(pair, count) for pair in sorted(pairs)]

        block, rows = fold(list(zip(self.update, self.move)), join)
        renamed = np.array([*block, UNSET], dtype=np.int32)
        return evolve(self, update=renamed[np.stack([row[0] for row in rows])], move=np.stack([row[1] for row in rows]))

    def tables_as_json(self) -> dict[str, Any]:
        names = self.spec.names
        return {
            "update": [{names[vertex]: state for vertex, state in _entries(row)} for row in self.update],
            "move": [{names[vertex]: names[successor] for vertex, successor in _entries(row)} for row in self.move],
        }


def _entries(row: Array) -> list[tuple[int, int]]:
    vertices = np.flatnonzero(row != UNSET)
    return list(zip(vertices.tolist(), row[vertices].tolist()))
