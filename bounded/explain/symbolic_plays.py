"""Plays that show the value and the margin of the system's symbolically solved game.

The game need only be solved up to the first threshold that the start misses.
"""

from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Strategy, completed, controller_of, opponents_strategy, players_strategy
from bounded.specs.objective import SYSTEM
from bounded.verify.symbolic.plays import Lasso, PlaySet
from bounded.verify.symbolic.recovery import play_without_recovery

ALLOWANCE = 20_000_000  # effort for each part of an explanation


def play_at_the_value(game: SymbolicGame, player: str) -> Lasso | None:
    """The player's opponent follows his strategy, and the player gets his value, so the play has just that value."""
    product, rank = game.product, game.standing[0]
    thresholds = {rung.rank: rung for rung in game.ladder.rungs() if rung.margin is None}
    start, condition = product.start, product.conditions[rank - 1] if rank else product.acceptance.manager.true
    if rank + 1 in thresholds:
        start, condition = start & ~thresholds[rank + 1].region, condition & ~product.conditions[rank]
    if player == SYSTEM:
        strategy = opponents_strategy(game, [thresholds[rank + 1]])
    else:
        strategy = completed(product, players_strategy(game, [thresholds[rank]]))
    return _plays(game, strategy).example({0: start}, condition, game.ladder.scope)


def play_beyond_the_margin(game: SymbolicGame) -> Lasso | None:
    """Against a resilient strategy, with the fewest faults from which it does not recover."""
    product, ladder, rank = game.product, game.ladder, game.standing[0]
    resilient = players_strategy(game, [rung for rung in ladder.rungs() if rung.rank in (rank, rank + 1)])
    plays = _plays(game, completed(product, resilient))
    return play_without_recovery(plays, {0: product.start}, product.conditions[rank], ladder.scope)


def _plays(game: SymbolicGame, strategy: Strategy) -> PlaySet:
    return PlaySet(game.product, controller_of(strategy).plays)
