"""The way into the explicit path. Nothing outside `games/` imports that folder."""

from collections.abc import Iterable, Mapping

from bounded.automata.automaton import Automaton
from bounded.automata.translator import Translation
from bounded.base.kernels import Array
from bounded.games.explicit.arena_solution import ArenaSolution
from bounded.games.explicit.plant_solution import PlantSolution
from bounded.games.explicit.solution import Solution
from bounded.games.solved import SolvedGame
from bounded.games.translation import Translator
from bounded.logic.formula import Formula
from bounded.specs.arena import Arena
from bounded.specs.spec import Spec


def solve(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
) -> SolvedGame:
    """With `ranks`, only those thresholds are solved, and values are rounded down to them."""
    return _solution_for(spec)(spec, player, translator, ranks)


def reachable_positions(spec: Spec, player: str, automata: Mapping[int, Automaton]) -> Array | list[list[int]]:
    """Those of the product with any automata, as a witness lists them. No game is solved."""
    return _solution_for(spec).kind.build(spec, player, automata).positions()


def automaton_for(spec: Spec, formula: Formula) -> Automaton:
    """As much of it as the specification can reach."""
    return _solution_for(spec).kind.translate(spec, formula, Translation)


def _solution_for(spec: Spec) -> type[Solution]:
    return ArenaSolution if isinstance(spec, Arena) else PlantSolution
