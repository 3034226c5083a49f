"""An arena: a specification that lists its vertices, held in arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import field, frozen

from bounded.automata.alphabet import Alphabet, manager_for_labels
from bounded.base.components import components
from bounded.base.errors import InputError, Place, did_you_mean
from bounded.bdd.manager import Manager
from bounded.logic.name_index import NameIndex
from bounded.specs.objective import SYSTEM, Objective
from bounded.specs.spec import Spec

if TYPE_CHECKING:  # every command asks whether it has an arena, and that must not load numpy
    from bounded.base.kernels import Array

SILENT = -1


@frozen(eq=False, slots=False)
class Arena(Spec):
    """Vertices are numbers. The successors of v are `targets[offsets[v]:offsets[v + 1]]`, all distinct."""

    default_prefixes: ClassVar[str] = "all"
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
    manager: Manager = field(repr=False)

    @manager.default
    def _new_manager(self) -> Manager:
        return manager_for_labels(self.labels)

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet.of_labels(self.labels, self.manager)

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
        silent = set((self.letter == SILENT).nonzero()[0].tolist())
        inner = {vertex: [w for w in self.successors(vertex) if w in silent] for vertex in sorted(silent)}
        component = components(inner, inner.__getitem__)
        return next((v for v in inner if any(component[w] == component[v] for w in inner[v])), None)

    @property
    def vertices(self) -> int:
        return self.size

    @property
    def numbered_names(self) -> Sequence[str]:
        return self.names

    def renumbered(self, names: Sequence[str]) -> Self:
        from bounded.base.kernels import ints, offsets_of, spans

        old = ints([self.numbers[name] for name in names])
        new, degrees = ints(old.argsort()), self.offsets[old + 1] - self.offsets[old]
        return self.changed(
            names=names,
            of_system=self.of_system[old],
            letter=self.letter[old],
            offsets=offsets_of(degrees),
            targets=new[self.targets[spans(self.offsets[old], degrees)]],
            initial=new[self.initial],
            actions={(int(new[vertex]), int(new[to])): action for (vertex, to), action in self.actions.items()},
        )

    def digest_parts(self) -> Iterator[Any]:
        if self.objective.automaton:
            yield self.labels
        yield sorted(self.initial_names)
        names, offsets = self.names, self.offsets.tolist()
        successors = [names[target] for target in self.targets.tolist()]
        labels = [*self.labels, None]
        rows = zip(names, self.of_system.tolist(), self.letter.tolist(), offsets, offsets[1:])
        yield sorted((name, owner, labels[letter], sorted(successors[a:b])) for name, owner, letter, a, b in rows)

    def started_at(self, vertices: Sequence[str] | None) -> Self:
        from bounded.base.kernels import ints

        initial = range(self.size) if vertices is None else list(dict.fromkeys(map(self.vertex, vertices)))
        warnings = tuple(warning for warning in self.warnings if "no play leads to" not in warning)
        return self.changed(initial=ints(initial), starts_anywhere=vertices is None, warnings=warnings)

    def under_semantics(self, semantics: str) -> Self:
        raise InputError("a game has no semantics to choose; that option is for signals", Place(self.source))


def sorted_labels(labels: Sequence[Iterable[str] | None]) -> tuple[tuple[tuple[str, ...], ...], Array]:
    """The distinct labels in order, and the letter of each given one (None is silent)."""
    from bounded.base.kernels import ints

    tidy = [None if label is None else tuple(sorted(set(label))) for label in labels]
    distinct = sorted({label for label in tidy if label is not None})
    letters: dict[tuple[str, ...] | None, int] = {label: number for number, label in enumerate(distinct)}
    return tuple(distinct), ints([letters.get(label, SILENT) for label in tidy])
