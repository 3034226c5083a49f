"""The way into the explicit path, which nothing outside `games/` imports, and the choice between the two paths."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar, cast

from bounded.automata.automaton import Automaton
from bounded.automata.translator import Translation
from bounded.base.kernels import Array
from bounded.games.explicit.arena_solution import ArenaSolution
from bounded.games.explicit.plant_solution import PlantSolution
from bounded.games.explicit.solution import Solution
from bounded.games.solved import SolvedGame
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.translation import Translator
from bounded.logic.formula import Formula
from bounded.runtime.races import first_to_finish
from bounded.specs.arena import Arena
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

T = TypeVar("T")


def solve(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
) -> SolvedGame:
    """With `ranks`, only those thresholds are solved, and values are rounded down to them."""
    return _solution_for(spec)(spec, player, translator, ranks)


def by_either_path(spec: Spec, explicit: Callable[[], T], symbolic: Callable[[], T]) -> T:
    """The answer of the one that suits the specification, or else of the faster one."""
    if spec.vertices:
        return explicit()
    return first_to_finish([explicit, symbolic]) if spec.is_surely_listable else symbolic()


def is_won(spec: Spec, rank: int) -> bool:
    """Whether the system enforces the rank from every initial vertex."""

    def symbolic() -> bool:
        game = SymbolicGame(cast(Plant, spec), SYSTEM, Skeletons(), [rank])
        for _ in game.solve(rank):
            pass
        return game.standing[0] == rank

    return by_either_path(spec, lambda: all(solve(spec, SYSTEM, ranks=[rank]).initial_values), symbolic)


def reachable_positions(spec: Spec, player: str, automata: Mapping[int, Automaton]) -> Array | list[list[int]]:
    """Those of the product with any automata, as a witness lists them. No game is solved."""
    return _solution_for(spec).kind.build(spec, player, automata).positions()


def automaton_for(spec: Spec, formula: Formula) -> Automaton:
    """As much of it as the specification can reach."""
    return _solution_for(spec).kind.translate(spec, formula, Translation)


def _solution_for(spec: Spec) -> type[Solution]:
    return ArenaSolution if isinstance(spec, Arena) else PlantSolution
