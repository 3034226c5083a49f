"""Solves a game on the top levels of its Zielonka tree alone, which is quick where the whole tree is wide.

Every subgame below those levels is given to one side, so the other must leave it by force. What he wins even so he
wins in the real game, by the same strategy. Of n pairs of a Rabin condition, a player mostly needs few at a time;
the whole tree has all n! orders of them.
"""

import functools
from collections.abc import Callable

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.emerson_lei import Solver, Subgame
from bounded.games.symbolic.moves import Moves
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.stages import Stages


class _ShallowSolver(Solver):
    def __init__(self, levels: int, favours_player: bool, moves: Moves) -> None:
        super().__init__(moves)
        self._levels, self._below = levels, self._acceptance.manager.constant(favours_player)

    def _solve(
        self,
        condition: Bdd,
        low: Bdd,
        high: Bdd,
        good: Bdd,
        staying: Bdd,
        is_lost: Callable[[Bdd], bool],
        patience: float,
    ) -> Subgame:
        if self._levels <= 0 and self._marks_of(condition):
            condition = self._below
        self._levels -= 1
        try:
            return super()._solve(condition, low, high, good, staying, is_lost, patience)
        finally:
            self._levels += 1


class ShallowGame(SymbolicGame):
    """For one threshold. It can be solved again and again, and keeps its order of variables."""

    def is_won_by(self, is_player: bool, levels: int) -> bool:
        """If so, he has a strategy. The other side's, and the regions as bounds for it, are void."""
        self._stages = Stages(self.moves, functools.partial(_ShallowSolver, levels, not is_player))
        (rank,) = self.solve(required=self.ranks[0])
        return (self.standing[0] == rank) == is_player
