"""From the text of a plant, or of a file for slugs, to a specification."""

import functools
from collections.abc import Mapping, Sequence

from bounded.base.errors import InputError, Place
from bounded.base.files import tidy
from bounded.formats.plant.reader import read_plant
from bounded.formats.slugs.hard import with_hard
from bounded.formats.slugs.reader import read_slugs
from bounded.logic.comments import without_comment
from bounded.specs.plant import Plant


def load_plant(
    kind: str, text: str, source: str, params: Mapping[str, int], logic: str | None, hard: Sequence[str]
) -> Plant:
    hard = list(map(tidy, hard))
    for number, formula in enumerate(hard, 1):
        if not any(map(without_comment, formula.split("\n"))):
            raise InputError("expected a formula", Place("<--hard>", number))
    if kind == "plant":
        return Plant.of(read_plant(text, source, params, logic, hard))
    read = functools.partial(read_slugs, text, source, kind == "structuredslugs", logic)
    return Plant.of(with_hard(read, hard) if hard else read())
