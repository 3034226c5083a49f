"""A game: an arena, held in arrays, and an objective."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from bounded.automata.alphabet import Alphabet
from bounded.base.components import components
from bounded.base.errors import InputError, did_you_mean
from bounded.base.files import AnyPath
from bounded.base.kernels import Array, ints
from bounded.logic.name_index import NameIndex
from bounded.specs.objective import SYSTEM, Objective

SILENT = -1


@frozen(eq=False, slots=False)
class Game:
    """Vertices are numbers. The successors of v are `targets[offsets[v]:offsets[v + 1]]`, all distinct."""

    objective: Objective = field(repr=False)
    names: Sequence[str] = field(repr=False)
    of_system: Array = field(repr=False)
    letter: Array = field(repr=False)  # an index into `labels`, or SILENT
    labels: tuple[tuple[str, ...], ...] = field(repr=False)  # sorted, so that line order does not matter
    offsets: Array = field(repr=False)
    targets: Array = field(repr=False)
    initial: Array = field(repr=False)
    actions: Mapping[tuple[int, int], str] = field(factory=dict, repr=False)
    starts_anywhere: bool = False  # no initial vertex was named
    source: str = "<text>"
    warnings: tuple[str, ...] = ()

    @staticmethod
    def from_function(
        formula: str,
        initial: Hashable | list[Any],
        expand: Callable[[Any], tuple[Any, Iterable[str] | None, Iterable[Any] | Mapping[str, Any]]],
        *,
        hard: str | None = None,
        logic: str = "rltl",
        name: Callable[[Any], str] | None = None,
    ) -> "Game":
        """The game on the states that are reachable from `initial` (one state, or a list of states).

        `expand(state)` returns `(owner, label, successors)`. The owner is "system" or "environment"; the
        label lists propositions, or is None for a silent vertex; the successors are states, or a mapping
        from action names to states. `name(state)` names a vertex; by default a tuple is joined with `_`.
        """
        from bounded.formats.game_function import explore_game

        return explore_game(formula, initial, expand, hard, logic, name)

    def save(self, path: AnyPath) -> None:
        """Write the game as a `.game` file."""
        from bounded.formats.spec_writer import save_spec

        save_spec(self, path)

    def _repr_svg_(self) -> str | None:
        from bounded.api.drawing import notebook_picture

        return notebook_picture(self)

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet.of_labels(self.labels)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @property
    def initial_names(self) -> list[str]:
        return [self.names[vertex] for vertex in self.initial.tolist()]

    def vertex(self, name: str) -> int:
        if (vertex := self._index.find(name)) is None:
            raise InputError(f"{self.source} has no vertex '{name}'{did_you_mean(name, self.names)}")
        return vertex

    @cached_property
    def _index(self) -> NameIndex:
        return NameIndex(self.numbers)

    def owned_by(self, player: str) -> Array:
        return self.of_system if player == SYSTEM else ~self.of_system

    def successors(self, vertex: int) -> list[int]:
        return list(self.targets[self.offsets[vertex] : self.offsets[vertex + 1]].tolist())

    def label(self, vertex: int) -> tuple[str, ...] | None:
        return None if self.letter[vertex] == SILENT else self.labels[self.letter[vertex]]

    def move_name(self, vertex: int, successor: int) -> str:
        """The successor's name, with the action where the edge has one."""
        action = self.actions.get((vertex, successor))
        return f"{action}: {self.names[successor]}" if action else self.names[successor]

    def vertex_on_silent_cycle(self) -> int | None:
        silent = set(np.flatnonzero(self.letter == SILENT).tolist())
        inner = {vertex: [w for w in self.successors(vertex) if w in silent] for vertex in sorted(silent)}
        component = components(inner, inner.__getitem__)
        return next((v for v in inner if any(component[w] == component[v] for w in inner[v])), None)


def sorted_labels(labels: Sequence[Iterable[str] | None]) -> tuple[tuple[tuple[str, ...], ...], Array]:
    """The distinct labels in order, and the letter of each given one (None is silent)."""
    tidy = [None if label is None else tuple(sorted(set(label))) for label in labels]
    distinct = sorted({label for label in tidy if label is not None})
    letters: dict[tuple[str, ...] | None, int] = {label: number for number, label in enumerate(distinct)}
    return tuple(distinct), ints([letters.get(label, SILENT) for label in tidy])
