"""The way into the explicit path, which nothing outside `games/` imports, and the choice between the two paths."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar, cast

from bounded.automata.automaton import Automaton
from bounded.automata.translator import Translation
from bounded.base.kernels import Array
from bounded.games.explicit.arena_solution import ArenaSolution
from bounded.games.explicit.plant_solution import PlantSolution
from bounded.games.explicit.solution import Solution
from bounded.games.listed import ListedGame, ListedPlant
from bounded.games.monitor import Monitor
from bounded.games.symbolic.monitor import symbolic_monitor
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.translation import Translator
from bounded.logic.formula import Formula
from bounded.runtime import effort
from bounded.runtime.races import favouring, first_to_finish
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec

T = TypeVar("T")

PATIENCE = 5_000_000  # effort for the explicit path, where it can tell more than the symbolic one
_HEAD_START = 400_000
_MEASURING = 1_000_000


def solve_explicitly(
    spec: Spec, player: str, translator: Translator = Translation, ranks: Iterable[int] | None = None
) -> ListedGame:
    """With `ranks`, only those thresholds are solved, and values are rounded down to them."""
    return _solution_for(spec)(spec, player, translator, ranks)


def by_either_path(spec: Spec, explicit: Callable[[], T], symbolic: Callable[[], T]) -> T:
    """The answer of the one that suits the specification, or else of the faster one."""
    if spec.vertices:
        return explicit()
    return first_to_finish([explicit, symbolic]) if spec.is_surely_listable else symbolic()


def may_be_listed(spec: Spec, quickly: bool = False) -> bool:
    """Whether the plant is known to reach few enough observations for the explicit path."""
    return spec.is_surely_listable or bool(effort.within(_MEASURING, lambda: spec.is_listable(quickly)))


def explicitly_if_small(spec: Spec, explicit: Callable[[], T], symbolic: Callable[[], T], patience: float = 0) -> T:
    """Small inputs never meet the symbolic path. With `patience`, its answer is only the second choice."""
    if spec.vertices:
        return explicit()
    if spec.is_surely_listable or (patience and may_be_listed(spec, quickly=True)):
        return favouring(explicit, symbolic, _HEAD_START, patience)
    return symbolic()


def solve_symbolically(plant: BooleanPlant, player: str = SYSTEM, translator: Translator = Translation) -> SymbolicGame:
    """All values and margins. Under physics the game is the system's, whichever player is asked for."""
    game = SymbolicGame(plant, SYSTEM if plant.has_physics else player, Skeletons(translator))
    for _ in game.solve():
        pass
    return game


def monitor_of(plant: BooleanPlant, player: str = SYSTEM) -> Monitor:
    """Of a plant of any size. It may reorder the plant's manager."""

    def explicit() -> Callable[[], Monitor]:
        monitor = cast(ListedPlant, solve_explicitly(plant, player)).monitor()
        return lambda: monitor

    def symbolic() -> Callable[[], Monitor]:
        game = solve_symbolically(plant, player)
        return lambda: symbolic_monitor(game, player)  # after the race, so that nothing is reordered under the other

    return explicitly_if_small(plant, explicit, symbolic)()


def is_won(spec: Spec, rank: int) -> bool:
    """Whether the system enforces the rank from every initial vertex."""

    def symbolic() -> bool:
        game = SymbolicGame(cast(BooleanPlant, spec), SYSTEM, Skeletons(), [rank])
        for _ in game.solve(rank):
            pass
        return game.standing[0] == rank

    return by_either_path(spec, lambda: all(solve_explicitly(spec, SYSTEM, ranks=[rank]).initial_values), symbolic)


def reachable_positions(spec: Spec, player: str, automata: Mapping[int, Automaton]) -> Array | list[list[int]]:
    """Those of the product with any automata, as a witness lists them. No game is solved."""
    return _solution_for(spec).kind.build(spec, player, automata).positions()


def automaton_for(spec: Spec, formula: Formula) -> Automaton:
    """As much of it as the specification can reach."""
    return _solution_for(spec).kind.translate(spec, formula, Translation)


def _solution_for(spec: Spec) -> type[Solution]:
    return ArenaSolution if isinstance(spec, Arena) else PlantSolution
