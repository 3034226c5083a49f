"""Solves a game again under a harder condition with fewer marks, which gives the player a much simpler strategy.

A strategy has a state for each leaf of the Zielonka tree, and that tree multiplies the choices of all conjuncts. But a
player often wins the same region however some of the marks turn out. The opponent's strategy stays as it was.
"""

import functools

from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.emerson_lei import Preferred, Smaller, Solver, Subgame
from bounded.games.symbolic.moves import Moves
from bounded.runtime import effort

_LEAST_EFFORT, _EFFORT_PER_STATE = 100_000, 10_000


def with_fewest_marks(moves: Moves, game: Subgame, good: Bdd) -> Subgame:
    solver, manager, best = Solver(moves), moves.product.acceptance.manager, game

    def falls_short(region: Bdd) -> bool:
        return region != game.won

    def do_without(marks: list[int]) -> None:
        nonlocal best
        if states_of(best) <= SETTINGS.few_strategy_states or not (
            marks := sorted(set(marks) & set(bdd.support(best.condition)))
        ):
            return
        harder = best.condition.forall(manager.variables(marks))
        other = solver.solve(harder, game.low, game.won, good, game.staying, falls_short)
        if other.won == game.won:
            best = other
        elif len(marks) > 1:
            do_without(marks[: len(marks) // 2])
            do_without(marks[len(marks) // 2 :])

    @functools.cache
    def states_of(subgame: Subgame) -> int:
        if subgame.is_players:
            return sum(states_of(turn.game) for turn in subgame.turns) or 1
        gains = (gain.gain if isinstance(gain, Preferred) else gain for gain in subgame.gains)
        return max((states_of(gain.game) for gain in gains if isinstance(gain, Smaller)), default=1)

    effort.within(_LEAST_EFFORT + _EFFORT_PER_STATE * states_of(game), lambda: do_without(bdd.support(game.condition)))
    return best
