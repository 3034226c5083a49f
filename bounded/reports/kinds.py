"""Picks the presenter for a specification."""

from typing import cast

from bounded.reports.arena import ArenaPresenter
from bounded.reports.plant import PlantPresenter
from bounded.reports.presenter import Presenter
from bounded.specs.arena import Arena
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


def presenter_of(spec: Spec) -> Presenter:
    return ArenaPresenter(spec) if isinstance(spec, Arena) else PlantPresenter(cast(Plant, spec))
