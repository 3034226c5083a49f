"""A formula in the plant language, and a run of the plant to evaluate it on."""

import re
from collections.abc import Mapping

from attrs import evolve

from bounded.base.errors import InputError, Place
from bounded.base.files import AnyPath, source_name
from bounded.bdd.operations import holds
from bounded.formats.loading import Reading, load_file
from bounded.formats.steps.notation import Valuations
from bounded.logic.formula import Formula, junction
from bounded.logic.words import Word
from bounded.specs.plant import Plant

_LONGEST_RUN = 100_000
_WORD, _ADDED = "<word>", "<--hard>"


def formula_over(path: AnyPath, params: Mapping[str, int], formula: str) -> tuple[Plant, Formula]:
    """It is read as a further line of the file, so it may use the constants and the definitions."""
    reading = Reading(logic="rltl", params=params)
    _plant_in(path, reading)  # so that the file's own mistakes come first
    try:
        plant = _plant_in(path, evolve(reading, hard=[formula]))
    except InputError as error:
        if error.place and error.place.source == _ADDED:
            error.place = evolve(error.place, source="<formula>")
        raise
    return plant, junction("&", [part for part, place in plant.model.hard if place.source == _ADDED])


def _plant_in(path: AnyPath, reading: Reading) -> Plant:
    if not isinstance(spec := load_file(path, reading), Plant):
        raise InputError("this is neither a plant nor a file for slugs", Place(source_name(path)))
    return spec


def word_of(plant: Plant, text: str) -> Word:
    """The cycle may leave the state out. It is then unrolled until the state repeats too."""
    notation = Valuations(plant)
    parts = re.fullmatch(r"(?is)(.*?)\bcycle\s*\{(.*)\}[\s;]*", text)
    if not parts or not (cycle := notation.split(parts[2], _WORD)):
        raise InputError("a run is written like {jam}; {x = 2}; cycle{{}; {push}}", Place(_WORD))
    letters = notation.extended([], notation.split(parts[1], _WORD), _WORD)
    turn_after: dict[frozenset[int] | None, int] = {}
    while (last := letters[-1] if letters else None) not in turn_after:
        if len(letters) > _LONGEST_RUN:
            raise InputError(f"the state does not repeat within {_LONGEST_RUN:,} steps", Place(_WORD))
        turn_after[last] = len(letters)
        notation.extended(letters, cycle, _WORD)
    atoms, loop = plant.alphabet.atoms, turn_after[last]
    word = tuple(frozenset(name for name, function in atoms.items() if holds(function, letter)) for letter in letters)
    return Word(word[:loop], word[loop:])
