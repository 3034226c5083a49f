"""What holds a value down, and the bad moves by which it rises."""

import numpy as np
from attrs import evolve, frozen

from bounded.explain.paths import lasso, starts_a_step, tell
from bounded.games.explicit.solution import Solution
from bounded.games.explicit.values import solve_thresholds
from bounded.logic.formula import Formula, conjuncts
from bounded.logic.printer import show
from bounded.specs.arena import Game
from bounded.specs.objective import SYSTEM, Objective

_MOST_PARTS = 40  # each costs a game


@frozen
class Ceiling:
    """From `vertex`, the opponent keeps the play below `out_of_reach`, as on `stem` and then `cycle` for ever.
    The `culprits` are out of reach each on its own, or with `together`, only in combination."""

    vertex: str
    out_of_reach: str
    culprits: tuple[str, ...]
    together: bool
    stem: tuple[str, ...]
    cycle: tuple[str, ...]


@frozen
class BadMove:
    source: str  # over signals, the steps that lead to it
    target: str
    before: str
    after: str


def ceiling_of(solution: Solution) -> Ceiling | None:
    """For the initial vertex with the worst value; None if that is the best rank."""
    spec, game, values = solution.spec, solution.game, solution.values
    index = int(solution.initial_values.argmin())
    rank = int(solution.initial_values[index]) + 1
    if rank > spec.objective.top:
        return None
    move = np.where(game.mine, values.moves_for(values.value), values.winning(rank).move).data
    path, loop = lasso(int(game.roots[index]), move.__getitem__, lambda node: starts_a_step(game, node))
    culprits, together = _culprits(solution, index, rank) if solution.player == SYSTEM else ([], False)
    name = spec.objective.rank_names(solution.player)[rank]
    parts = tuple(show(part, 300) for part in culprits)
    return Ceiling(spec.initial_names[index], name, parts, together, tell(game, path[:loop]), tell(game, path, loop))


def _culprits(solution: Solution, index: int, rank: int) -> tuple[list[Formula], bool]:
    spec, objective = solution.spec, solution.spec.objective
    hard = conjuncts(objective.hard) if objective.hard else ()
    about_hard = bool(hard) and rank == 1
    parts = list(hard if about_hard else objective.guarantees)
    if not isinstance(spec, Game):
        spec = evolve(spec, fixed_order=spec.order)

    def out_of_reach(chosen: list[Formula]) -> bool:
        guarantees, musts = ([], chosen) if about_hard else (chosen, list(hard))
        smaller = evolve(spec, objective=Objective.of_parts(objective.assumptions, guarantees, musts, objective.logic))
        solved = solve_thresholds(smaller, SYSTEM, ranks=[rank])[rank]
        return not solved.winning.won[solved.roots[index]]

    if not 1 < len(parts) <= _MOST_PARTS:
        return (parts if len(parts) == 1 else []), False
    if alone := [part for part in parts if out_of_reach([part])]:
        return alone, False
    for part in list(parts):
        if len(parts) > 2 and out_of_reach(fewer := [other for other in parts if other is not part]):
            parts = fewer
    return parts, True


def bad_moves_of(solution: Solution, most: int | None) -> tuple[list[BadMove], int]:
    """The first bad moves, and how many there are. In a game, one edge counts once per gain."""
    game, value = solution.game, solution.values.value
    sources, targets = solution.values.bad_moves
    names = solution.spec.objective.rank_names(solution.player)
    chosen = np.arange(len(sources))
    if isinstance(game.spec, Game):
        edges = game.place[sources].astype(np.int64) * game.spec.size + game.place[targets]
        chosen = np.unique((edges * len(names) + value[sources]) * len(names) + value[targets], return_index=True)[1]
    moves = []
    for source, target in zip(sources[chosen[:most]].tolist(), targets[chosen[:most]].tolist()):
        path = [source] if isinstance(game.spec, Game) else game.graph.path(game.roots, game.graph.mask([source]))
        (step,) = tell(game, [*path, target], len(path))
        moves.append(
            BadMove("; ".join(tell(game, path)) or "the start", step, names[value[source]], names[value[target]])
        )
    return moves, len(chosen)
