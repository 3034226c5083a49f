"""Picks the presenter for a specification."""

from typing import cast

from bounded.reports.arena import ArenaPresenter
from bounded.reports.modelled import ModelledPresenter
from bounded.reports.plant import PlantPresenter
from bounded.reports.presenter import Presenter
from bounded.specs.arena import Arena
from bounded.specs.modelled import ModelledPlant
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


def presenter_of(spec: Spec) -> Presenter:
    if isinstance(spec, Arena):
        return ArenaPresenter(spec)
    plant = cast(Plant, spec)
    return ModelledPresenter(cast(ModelledPlant, plant)) if plant.has_physics else PlantPresenter(plant)
