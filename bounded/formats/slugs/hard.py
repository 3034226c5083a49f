"""Adds hard constraints, in the plant language, to a file for slugs."""

from collections.abc import Callable, Sequence

from attrs import evolve

from bounded.formats.plant.reader import read_plant
from bounded.logic.formula import atom, replace_atoms
from bounded.specs.model import Meaning, Model, Statement
from bounded.specs.variables import INPUT, OUTPUT, PAST_TERM, STATE, Declaration, spell

_HEADS = {STATE: "state", INPUT: "inputs", OUTPUT: "outputs"}


def with_hard(read: Callable[[Sequence[Declaration]], Model], formulas: Sequence[str]) -> Model:
    """They are read in a plant with the same variables, which therefore numbers its bits alike. If they have past
    terms, the file is `read` again with the variables of those."""
    model = read(())
    lines = [f"{_HEADS[item.role]}: {spell(item.name)}: {item.type}" for item in model.variables.declarations]
    added = read_plant("\n".join(lines), model.source, hard=formulas)
    if past := [item for item in added.variables.declarations if item.origin == PAST_TERM]:
        model = _with_past_terms(read(past), added)
    variables, manager = model.variables, model.dynamics.manager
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
    return evolve(model, meanings=meanings, hard=hard, written=None, places=added.places)


def _with_past_terms(model: Model, added: Model) -> Model:
    own, theirs = model.dynamics, added.dynamics
    bits = [bit for variable in added.variables.kept for bit in variable.numbers]
    first, erring, *later = own.manager.copies([theirs.first, theirs.erring, *map(theirs.next_state.__getitem__, bits)])
    model.variables.note_past_terms(added.variables.past_terms)
    next_state = {**own.next_state, **dict(zip(bits, later))}
    return evolve(model, dynamics=evolve(own, first=own.first & first, next_state=next_state, erring=erring))
