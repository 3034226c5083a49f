"""The way into the explicit path. Nothing outside `games/` imports that folder."""

from collections.abc import Iterable
from typing import cast

from bounded.automata.automaton import Automaton
from bounded.automata.translator import Translation
from bounded.base.kernels import Array
from bounded.games.explicit.arena_product import ArenaProduct
from bounded.games.explicit.arena_solution import ArenaSolution
from bounded.games.explicit.plant_solution import PlantSolution
from bounded.games.solved import SolvedGame
from bounded.games.translation import Translator
from bounded.specs.arena import Arena
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec


def solve(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
) -> SolvedGame:
    """With `ranks`, only those thresholds are solved, and values are rounded down to them."""
    if isinstance(spec, Arena):
        return ArenaSolution(spec, player, translator, ranks)
    return PlantSolution(cast(Plant, spec), player, translator, ranks)


def reachable_pairs(arena: Arena, automaton: Automaton) -> Array:
    """Each vertex with each state that some prefix ending there leaves the automaton in."""
    return ArenaProduct.build(arena, SYSTEM, {1: automaton}).positions()
