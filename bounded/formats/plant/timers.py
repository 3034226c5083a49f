"""Gives a plant the timers that one of its controllers keeps: further `memory:` variables, which change nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from bounded.base.errors import InputError, Place
from bounded.bdd.operations import Bdd
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec
from bounded.specs.variables import KeptTimer, spell

if TYPE_CHECKING:
    from bounded.specs.model import Model


def can_have_timers(spec: Spec) -> bool:
    return isinstance(spec, Plant) and not spec.timers and "plant" in (spec.model.written or ("", ()))[1]


def with_timers(plant: Plant, timers: Sequence[KeptTimer]) -> Plant:
    """Its objective is that of the given plant, whatever the texts of the timers say."""
    from bounded.formats.plant.reader import read_plant

    assert plant.model.written
    lines = [f"memory: {spell(name)}: 0..{last} := 0\nnext: {spell(name)} := {later}\n" for name, last, later in timers]
    model = read_plant("".join([plant.model.written.text, *lines]), plant.source)
    if not _only_adds_memory(plant.model, model):
        raise InputError("they change the plant")
    timed = Plant.of(evolve(model, timers=tuple(timers)))
    return timed.changed(objective=plant.objective).within(plant.manager.memory)


def with_stored_timers(spec: Plant, data: Any, source: str) -> Plant:
    """The specification that a strategy in JSON is a machine of."""
    data = data.get("strategy") if isinstance(data, dict) and "status" in data else data
    if not isinstance(data, dict) or not (rows := data.get("timers")):
        return spec
    kinds = {"name": str, "last": int, "next": str}
    if not isinstance(rows, list) or not all(
        isinstance(row, dict) and all(type(row.get(key)) is kind for key, kind in kinds.items()) for row in rows
    ):
        raise InputError("'timers' must be a list of objects with 'name', 'last' and 'next'", Place(source))
    timers = tuple(KeptTimer(*map(row.get, kinds)) for row in rows)
    if spec.timers == timers:
        return spec
    if not can_have_timers(spec):
        raise InputError("this strategy has timers, so it is for a .plant file", Place(source))
    try:
        return with_timers(spec, timers)
    except InputError as error:
        raise InputError(f"the strategy's timers do not fit this plant: {error.cause}", Place(source)) from None


def _only_adds_memory(old: Model, new: Model) -> bool:
    variables, manager, width = new.variables, new.dynamics.manager, old.variables.width
    names = old.dynamics.manager.names.items[:width]
    added = [each for each in variables.declarations if each not in old.variables.declarations]
    if not (
        all(each.is_kept for each in added)
        and len(added) + len(old.variables.declarations) == len(variables.declarations)
        and all(name in manager.names.numbers for name in names)
        and (variables.primes, new.meanings.keys()) == (old.variables.primes, old.meanings.keys())
        and len(new.preferences) == len(old.preferences)
    ):
        return False
    numbers = list(map(manager.number, names))
    memory = manager.variables(set(range(variables.width)).difference(numbers))

    def functions(model: Model, bits: Sequence[int]) -> list[Bdd]:
        dynamics = model.dynamics
        moves = dynamics.allowed & dynamics.environment
        found = [dynamics.first, dynamics.allowed, moves]
        found += (moves & dynamics.next_state[bit] for bit in bits if bit in dynamics.next_state)
        found += (model.meanings[name].function for name in old.meanings)
        return found + [preference.condition for preference in model.preferences]

    first, *expected = manager.composed(
        functions(old, range(width)), lambda bit: manager.variable(variables.primed(numbers[bit % width], bit // width))
    )
    own_first, *own = functions(new, numbers)
    in_range = manager.all_of(each.in_range(manager) for item in added for each in variables.elements[item.name])
    return own_first.exists(memory) == first and all(a & in_range == b & in_range for a, b in zip(own, expected))
