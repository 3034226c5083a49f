"""Solves a game for the sake of a display that can do without it."""

from bounded.games.solved import SolvedGame
from bounded.games.solving import solve
from bounded.runtime import effort
from bounded.specs.spec import Spec

ALLOWANCE = 5_000_000


def solved_if_small(spec: Spec, player: str) -> SolvedGame | None:
    """An arena has been listed already, so it is always solved."""
    if spec.vertices is not None:
        return solve(spec, player)
    try:
        return effort.within(ALLOWANCE, lambda: solve(spec, player))
    except MemoryError:
        return None
