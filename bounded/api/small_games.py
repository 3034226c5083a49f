"""Solves a game for the sake of a display, by the path that suits it."""

from typing import NamedTuple, cast

from bounded.games.listed import ListedGame, ListedPlant
from bounded.games.monitor import Monitor
from bounded.games.solving import PATIENCE, explicitly_if_small, solve_explicitly, solve_symbolically
from bounded.games.symbolic.following import Follower
from bounded.games.symbolic.monitor import symbolic_monitor
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.spec import Spec

_ALLOWANCE = 30_000_000


class Outlook(NamedTuple):
    """At most one is there."""

    solved: ListedGame | None = None
    follower: Follower | None = None

    @property
    def initial_values(self) -> list[int] | None:
        if self.follower:
            return [self.follower.standing(self.follower.after_prefix([]))[0]]
        return self.solved.initial_values if self.solved else None

    @property
    def initial_margins(self) -> list[int] | None:
        if self.follower:
            margin = self.follower.standing(self.follower.after_prefix([]))[1]
            return None if margin is None else [margin]
        return self.solved.initial_margins if self.solved else None

    def monitor(self) -> Monitor | None:
        """Of a plant. It may reorder the plant's manager."""
        if self.follower:
            return symbolic_monitor(self.follower.game, self.follower.player)
        return cast(ListedPlant, self.solved).monitor() if self.solved else None


def outlook_of(spec: Spec, player: str, is_needed: bool = False) -> Outlook:
    """Unless it `is_needed`, a game that is too hard for both paths stays unsolved. An arena never does."""

    def work() -> Outlook:
        return explicitly_if_small(
            spec,
            lambda: Outlook(solve_explicitly(spec, player)),
            lambda: Outlook(None, Follower(solve_symbolically(cast(BooleanPlant, spec)), player)),
            PATIENCE,
        )

    if is_needed or spec.vertices:
        return work()
    try:
        return effort.within(_ALLOWANCE, work) or Outlook()
    except MemoryError:
        return Outlook()
