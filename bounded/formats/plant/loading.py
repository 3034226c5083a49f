"""From the text of a plant, or of a file for slugs, to a specification."""

from collections.abc import Mapping, Sequence

from bounded.formats.plant.reader import read_plant
from bounded.formats.slugs.reader import read_slugs
from bounded.specs.modelled import ModelledPlant


def load_plant(
    kind: str, text: str, source: str, params: Mapping[str, int], logic: str | None, hard: Sequence[str]
) -> ModelledPlant:
    if kind == "plant":
        return ModelledPlant.of(read_plant(text, source, params, logic))
    return ModelledPlant.of(read_slugs(text, source, kind == "structuredslugs", logic))
