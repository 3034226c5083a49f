"""Mealy machines for games and over signals. State 0 is initial."""

import functools
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.files import AnyPath
from bounded.base.kernels import Array
from bounded.specs.arena import Game
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Signals

UNSET = -1


class _Exportable:
    def to_json(self) -> dict[str, Any]:
        """The strategy in its JSON form."""
        from bounded.formats.strategy_json import strategy_to_json

        assert isinstance(self, Machine)
        return strategy_to_json(self)

    def save(self, path: AnyPath) -> None:
        """Write the machine in the format that the extension names."""
        from bounded.api.exporting import export

        assert isinstance(self, Machine)
        export(self, path)

    def _repr_svg_(self) -> str | None:
        from bounded.api.drawing import notebook_picture

        assert isinstance(self, Machine)
        return notebook_picture(self)


@frozen(eq=False)
class GameMachine(_Exportable):
    """Both tables are indexed by state and vertex. An UNSET update keeps the state;
    a move is UNSET where the machine has no choice to make."""

    spec: Game = field(repr=False)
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

    def finished(self) -> "GameMachine":
        return self

    def restricted_to(self, states: Array, vertices: Array) -> "GameMachine":
        """With just these entries specified."""
        update, move = np.full((2, *self.update.shape), UNSET, dtype=np.int32)
        cells = (states, vertices)
        chooses = self.spec.owned_by(self.player) & (np.diff(self.spec.offsets) > 1)
        update[cells] = np.where(self.update[cells] == UNSET, states, self.update[cells])
        move[cells] = np.where(chooses[vertices], self.move[cells], UNSET)
        return evolve(self, update=update, move=move)

    def tidied(self) -> "GameMachine":
        """Without the updates that keep the state."""
        return evolve(self, update=np.where(self.update == np.arange(self.states)[:, None], UNSET, self.update))


Updates = tuple[tuple[Bdd, int], ...]


@frozen(eq=False)
class SignalMachine(_Exportable):
    """`emit[m]` holds the letters that the machine may produce in state m, and `update[m]` pairs letters
    with next states. With `reads_applied`, the update also covers outputs that the machine did not choose."""

    spec: Signals = field(repr=False)
    player: str
    emit: tuple[Bdd, ...] = field(repr=False)
    update: tuple[Updates, ...] = field(repr=False)
    reads_applied: bool = False

    @property
    def states(self) -> int:
        return len(self.emit)

    @property
    def reads(self) -> tuple[str, ...]:
        return self.spec.signals_of(opponent_of(self.player))

    @property
    def writes(self) -> tuple[str, ...]:
        return self.spec.signals_of(self.player)

    def output_functions(self, state: int) -> list[Bdd]:
        """For each written signal, the inputs on which it is set. A free choice keeps the function simple."""
        return _functions_of(self.emit[state], tuple(self.spec.variables_of(self.player)))

    def finished(self) -> "SignalMachine":
        """With one output and one next state for each input."""
        written = self.spec.variables_of(self.player)
        all_written = bdd.variables(written)
        emits, updates = [], []
        for state in range(self.states):
            emit = bdd.all_of(map(Bdd.equiv, map(bdd.variable, written), self.output_functions(state)))
            targets: dict[int, Bdd] = {}
            covered = bdd.FALSE
            for guard, target in self.update[state]:
                when = (guard if self.reads_applied else bdd.exists_both(all_written, guard, emit)) & ~covered
                if when != bdd.FALSE:
                    bdd.add_to(targets, target, when)
                    covered |= when
            emits.append(emit)
            updates.append(tuple((guard, target) for target, guard in sorted(targets.items())))
        return evolve(self, emit=tuple(emits), update=tuple(updates))

    def step(
        self, state: int, inputs: frozenset[int], applied: frozenset[int] | None = None
    ) -> tuple[frozenset[int], int]:
        """The outputs and the next state of a finished machine. Letters are sets of true variables."""
        written = zip(self.spec.variables_of(self.player), self.output_functions(state))
        outputs = frozenset(index for index, function in written if bdd.holds(function, inputs))
        letter = inputs | (outputs if applied is None else applied)
        return outputs, next(target for guard, target in self.update[state] if bdd.holds(guard, letter))


@functools.lru_cache(maxsize=1024)
def _functions_of(relation: Bdd, written: tuple[int, ...]) -> list[Bdd]:
    """Fixed and unmentioned signals go first, all at once: each other one costs a pass over the relation."""
    values = bdd.fixed_values(relation)
    varying = [index for index in written if index in values and values[index] is None]
    unanswered = ~relation.exists(bdd.variables(index for index in written if index in values))
    functions = {index: bdd.TRUE if values.get(index) else unanswered for index in written}
    relation = relation.exists(bdd.variables(index for index in written if values.get(index) is not None))
    all_varying = bdd.variables(varying)
    for index in varying:
        signal = bdd.variable(index)
        function = ~bdd.exists_both(all_varying, relation, ~signal)
        if function != bdd.FALSE and bdd.exists_both(all_varying, relation, signal) == bdd.TRUE:
            function = bdd.TRUE
        relation &= signal.equiv(function)
        functions[index] = function
    return list(functions.values())


Machine = GameMachine | SignalMachine
