"""Picks the presenter for a specification, and loads no other."""

from bounded.reports.presenter import Presenter
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


def presenter_of(spec: Spec) -> Presenter:
    if isinstance(spec, Arena):
        from bounded.reports.arena import ArenaPresenter

        return ArenaPresenter(spec)
    if isinstance(spec, Plant):
        from bounded.reports.modelled import ModelledPresenter

        return ModelledPresenter(spec)
    from bounded.reports.plant import PlantPresenter

    assert isinstance(spec, BooleanPlant)
    return PlantPresenter(spec)
