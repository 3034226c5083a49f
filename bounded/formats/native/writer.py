"""Writes a specification as a `.game` or `.rltl` file."""

import re
from collections.abc import Iterator

from bounded.base.errors import InputError
from bounded.logic.names import QUOTED_NAME, canonical, escape, show_letter, spell
from bounded.logic.printer import show
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import ENVIRONMENT, SYSTEM, TOLERANT
from bounded.specs.spec import Spec


def spec_text(spec: Spec) -> str:
    if spec.objective.automaton:
        raise InputError(f"{spec.source} has an automaton in place of a formula, which this format cannot hold")
    if spec.objective.sides and spec.objective.logic == TOLERANT:
        raise InputError(f"{spec.source} lists its assumptions apart from its formula, which this format cannot hold")
    return "".join(re.sub(QUOTED_NAME, _kept_as_spelled, line) + "\n" for line in _lines(spec))


def _kept_as_spelled(quoted: re.Match[str]) -> str:
    """Reading composes letters unless they are escaped, and that would change the digest."""
    name = quoted[0]
    return name if canonical(name) == name else "".join(char if char.isascii() else escape(char) for char in name)


def _lines(spec: Spec) -> Iterator[str]:
    objective = spec.objective
    yield f"formula: {show(objective.formula)}"
    if objective.hard:
        yield f"hard: {show(objective.hard)}"
    yield f"logic: {objective.logic}"
    if isinstance(spec, Arena):
        yield from _of_arena(spec)
    if isinstance(spec, BooleanPlant):
        yield from _of_signals(spec)


def _of_signals(spec: BooleanPlant) -> Iterator[str]:
    yield "inputs: " + ", ".join(map(spell, spec.inputs))
    yield "outputs: " + ", ".join(map(spell, spec.outputs))
    yield f"semantics: {spec.semantics}"


def _of_arena(spec: Arena) -> Iterator[str]:
    names = [spell(name) for name in spec.names]
    labels = [*map(show_letter, spec.labels), "silent"]
    if not spec.starts_anywhere:
        yield "initial: " + ", ".join(names[vertex] for vertex in spec.initial)
    for vertex, name in enumerate(names):
        moves = ((spec.actions.get((vertex, to)), names[to]) for to in spec.successors(vertex))
        successors = ", ".join(f"{spell(action)}: {to}" if action else to for action, to in moves)
        owner = SYSTEM if spec.of_system[vertex] else ENVIRONMENT
        yield f"{name}: {owner} {labels[spec.letter[vertex]]} -> {successors}"
