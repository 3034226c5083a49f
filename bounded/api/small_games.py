"""Solves a game for the sake of a display that can do without it."""

from typing import cast

from bounded.games.solved import SolvedGame
from bounded.games.solving import solve
from bounded.runtime import effort
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

_ALLOWANCE = 5_000_000
_MOST_BITS = 24  # of a model; beyond, single operations on diagrams run long without reporting effort


def solved_if_small(spec: Spec, player: str) -> SolvedGame | None:
    """An arena has been listed already, so it is always solved."""
    if spec.vertices is not None:
        return solve(spec, player)
    if cast(Plant, spec).has_physics and spec.alphabet.width > _MOST_BITS:
        return None
    try:
        return effort.within(_ALLOWANCE, lambda: solve(spec, player))
    except MemoryError:
        return None
