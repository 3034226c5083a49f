"""Prefixes and moves as users type them: vertices between commas, or letters in braces."""

import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.formats.native.lines import NAME, name_list
from bounded.formats.steps.valuations import ValuationReader, split_steps
from bounded.logic.name_index import NameIndex
from bounded.logic.names import unquote
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.completion import completed
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


class Notation(ABC):
    @abstractmethod
    def split(self, text: str, source: str) -> list[str]:
        """The single steps. A `!` marks an override."""

    @abstractmethod
    def _prefix_of(self, steps: list[str], source: str) -> list[Any]: ...

    def prefix(self, given: str | Iterable[object], source: str) -> list[Any]:
        """As a solved game takes it."""
        return self._prefix_of(self.split(given, source) if isinstance(given, str) else list(map(str, given)), source)


class Vertices(Notation):
    def __init__(self, arena: Arena) -> None:
        self.arena = arena

    def split(self, text: str, source: str) -> list[str]:
        if text in self.arena.numbers:
            return [text]
        pieces = [piece.strip() for piece in text.split(",")]
        if all(piece in self.arena.numbers for piece in pieces):
            return pieces
        return [mark + unquote(name) for mark, name in re.findall(rf"(!?)({NAME}|[^\s,;]+)", text)]

    def _prefix_of(self, steps: list[str], source: str) -> list[int]:
        arena = self.arena
        vertices = list(map(arena.vertex, steps))
        if not vertices or vertices[0] not in arena.initial:
            example = arena.initial_names[0]
            raise InputError(f"a prefix must start at an initial vertex, such as '{example}'", Place(source))
        for vertex, successor in itertools.pairwise(vertices):
            if successor not in arena.successors(vertex):
                cause = f"there is no edge from '{arena.names[vertex]}' to '{arena.names[successor]}'"
                raise InputError(cause, Place(source))
        return vertices


class Letters(Notation):
    def __init__(self, plant: BooleanPlant) -> None:
        self.plant, self._index = plant, NameIndex(plant.position)

    def split(self, text: str, source: str) -> list[str]:
        if re.sub(r"\{[^{}]*\}", "", text).strip(" ,;!"):
            raise InputError("steps over signals are written like {r}; {}; {r, g}", Place(source))
        return re.findall(r"\{[^{}]*\}(?: *! *\{[^{}]*\})?", text)

    def letter(self, text: str, source: str) -> frozenset[int]:
        """The variables of the signals that are listed."""
        letter = set()
        for name, place in name_list(text, Place(source), "a signal").items():
            if (variable := self._index.find(name)) is None:
                raise InputError(f"there is no signal '{name}'{did_you_mean(name, self.plant.order)}", place)
            letter.add(variable)
        return frozenset(letter)

    def _prefix_of(self, steps: list[str], source: str) -> list[frozenset[int]]:
        return [self.letter(step, source) for step in steps]


class Valuations(Notation):
    """What a step leaves out is filled in, as the physics allow."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self._reader = plant, ValuationReader(plant.model.variables)

    def split(self, text: str, source: str) -> list[str]:
        return split_steps(text, source)

    def _prefix_of(self, steps: list[str], source: str) -> list[frozenset[int]]:
        return self.extended([], steps, source)

    def extended(self, letters: list[frozenset[int]], steps: list[str], source: str) -> list[frozenset[int]]:
        """Appends the steps to the letters of a run."""
        plant = self.plant
        for step in steps:
            before = letters[-1] if letters else None
            possible = plant.first_observations if before is None else plant.following(before)
            try:
                given = self._reader.read(step, source)
                letters.append(completed(plant.model.variables, possible & plant.allowed, given, before))
            except InputError as error:
                cause = f"at step {len(letters)}, {step.strip()[:100]}: {error.cause}"
                raise InputError(cause, Place(source)) from None
        return letters


def notation_of(spec: Spec) -> Notation:
    if isinstance(spec, Arena):
        return Vertices(spec)
    assert isinstance(spec, BooleanPlant)
    return Valuations(spec) if isinstance(spec, Plant) else Letters(spec)
