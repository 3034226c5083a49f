"""What holds the value and the margin down, on the system's symbolically solved game.

The game need only be solved up to the first threshold that the start misses.
"""

from typing import cast

from bounded.explain.ceiling import Ceiling, culprits_of
from bounded.explain.faults import Faults
from bounded.explain.overload import Fault, Overload
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.strategies import Strategy, completed, controller_of, opponents_strategy, players_strategy
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import NO_MARGIN, UNBOUNDED, shown_margin
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.symbolic.plays import Lasso, PlaySet
from bounded.verify.symbolic.recovery import play_without_recovery

_ALLOWANCE = 20_000_000  # effort for each part of an explanation


def symbolic_ceiling(game: SymbolicGame, player: str) -> Ceiling | None:
    """The culprits and the play are each left empty if they are too hard to find."""
    plant, rank = game.product.plant, game.standing[0]
    if rank == (plant.objective.top if player == SYSTEM else 0):
        return None

    def is_lost(spec: Spec) -> bool:
        smaller = SymbolicGame(cast(BooleanPlant, spec), SYSTEM, game.skeletons, [rank + 1], game.product.ranking)
        for _ in smaller.solve(rank + 1):
            pass
        return smaller.standing[0] == 0

    found = effort.within(_ALLOWANCE, lambda: culprits_of(plant, rank + 1, is_lost)) if player == SYSTEM else None
    culprits, together = found or ([], False)
    play = effort.within(_ALLOWANCE, lambda: _play_at_the_value(game, player))
    name = plant.objective.rank_names()[rank + 1 if player == SYSTEM else rank - 1]
    shown = map(game.product.shown, play or Lasso([], []))
    return Ceiling(plant.initial_names[0], name, tuple(map(plant.show_formula, culprits)), together, *shown)


def _play_at_the_value(game: SymbolicGame, player: str) -> Lasso | None:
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


def symbolic_overload(game: SymbolicGame) -> Overload | None:
    """None if the margin is not finite, or the play too hard to find."""
    product, ladder, (rank, margin) = game.product, game.ladder, game.standing
    if margin is None or not NO_MARGIN <= margin < UNBOUNDED:
        return None

    def find() -> Lasso | None:
        resilient = players_strategy(game, [rung for rung in ladder.rungs() if rung.rank in (rank, rank + 1)])
        plays = _plays(game, completed(product, resilient))
        return play_without_recovery(plays, {0: product.start}, product.conditions[rank], ladder.scope)

    if not (play := effort.within(_ALLOWANCE, find)):
        return None
    plant, faults = product.plant, Faults(product.plant)
    letters = [step.intersection(range(len(plant.order))) for step in play.stem]
    broken = (faults.broken_by(letter, letters[:step]) for step, letter in enumerate(letters))
    listed = (Fault(step, tuple(map(plant.show_formula, parts))) for step, parts in enumerate(broken) if parts)
    stem, cycle = map(product.shown, play)
    return Overload(plant.initial_names[0], shown_margin(margin), stem, cycle, tuple(listed))


def _plays(game: SymbolicGame, strategy: Strategy) -> PlaySet:
    return PlaySet(game.product, controller_of(strategy).plays)
