"""Adds hard constraints, in the plant language, to a file for slugs."""

from collections.abc import Sequence

from attrs import evolve

from bounded.formats.plant.reader import read_plant
from bounded.logic.formula import atom, replace_atoms
from bounded.specs.model import Meaning, Model, Statement
from bounded.specs.variables import INPUT, OUTPUT, STATE, spell

_HEADS = {STATE: "state", INPUT: "inputs", OUTPUT: "outputs"}


def with_hard(model: Model, formulas: Sequence[str]) -> Model:
    """They are read in a plant with the same variables, which therefore numbers its bits alike."""
    variables, manager = model.variables, model.dynamics.manager
    lines = [f"{_HEADS[item.role]}: {spell(item.name)}: {item.type}" for item in variables.declarations]
    added = read_plant("\n".join(lines), model.source, hard=formulas)
    if added.variables.primes > variables.primes:
        variables.arrange(sorted(range(variables.width), key=manager.level), added.variables.primes)
    meanings, renamed = dict(model.meanings), {}
    functions = manager.copies(meaning.function for meaning in added.meanings.values())
    for (written, meaning), function in zip(added.meanings.items(), functions):
        name, copy = written, Meaning(function, meaning.primes)
        while meanings.setdefault(name, copy) != copy:  # an entry with primes is read a step later than this
            name = f"({name})"
        renamed[written] = atom(name)
    hard = tuple(Statement(replace_atoms(formula, renamed), place) for formula, place in added.hard)
    return evolve(model, meanings=meanings, hard=hard, written=None, counting=added.counting)
