"""Why no strongly adaptive strategy exists, as one play in the user's own names."""

import numpy as np
from attrs import evolve, frozen

from bounded.explain.paths import lasso, starts_a_step, tell
from bounded.games.explicit.defeat import Trap
from bounded.games.explicit.solution import Solution
from bounded.games.graph import NONE
from bounded.specs.arena import Game
from bounded.specs.chains import HARM, first_of, ranks_in


@frozen
class Dilemma:
    """After `prefix` the best summary is `summary`.

    Starvation: to keep it, the player must go along `onward` and round `loop`, where the opponent has the
    `bad_move` but never makes it. A conflict: after `onward` the best summary is `rival`, and the two exclude
    each other; `fork` names a vertex with the move that each of them needs."""

    prefix: tuple[str, ...]
    summary: tuple[str, ...]
    onward: tuple[str, ...]
    exists_for_own_prefixes: bool
    loop: tuple[str, ...] = ()
    bad_move: tuple[str, ...] = ()
    rival: tuple[str, ...] = ()
    fork: tuple[str, ...] = ()


def dilemma_of(solution: Solution, prefixes: str, trap: Trap) -> Dilemma:
    game, summaries = solution.game, solution.summaries
    graph, nodes = game.graph, trap["nodes"]
    to_offer = summaries.region_graph().reversed.search(np.flatnonzero(summaries.offers))[1]
    answers: dict[int, dict[int, int]] = {}
    for position, named, later in trap["answers"]:
        answers.setdefault(position, {})[named] = later

    def advance(position: int) -> int | None:
        """The player heads for the nearest offer."""
        options = answers.get(position, {})
        return options.get(int(to_offer[nodes[position]]), next(iter(options.values()), None))

    positions, loop_start = lasso(0, advance, lambda position: starts_a_step(game, nodes[position]))
    before = graph.path(game.roots, graph.mask(nodes[:1]))[:-1]
    path, loop_start = before + [nodes[position] for position in positions], loop_start + len(before)
    names = solution.spec.objective.rank_names(solution.player)

    def named_summary(node: int) -> tuple[str, ...]:
        return tuple(names[rank] for rank in ranks_in(int(summaries.summary[node])))

    own_exists = prefixes == "all" and solution.obstruction("own") is None
    if loop_start < len(path):
        entry = loop_start + isinstance(game.spec, Game)
        dilemma = Dilemma(tell(game, path[:entry]), named_summary(path[loop_start]), (), own_exists)
        return evolve(dilemma, loop=tell(game, path, loop_start), bad_move=_offered(solution, path, loop_start))
    conflict = path[-1]
    successors = np.array(graph.successors(conflict))
    worst = int(successors[HARM[summaries.through(np.full_like(successors, conflict), successors)].argmin()])
    dilemma = Dilemma(tell(game, path), named_summary(conflict), tell(game, [*path, worst], len(path)), own_exists)
    return evolve(dilemma, rival=named_summary(worst), fork=_fork(solution, conflict, worst))


def _offered(solution: Solution, path: list[int], loop_start: int) -> tuple[str, ...]:
    """A bad move that the loop keeps open."""
    game, summaries = solution.game, solution.summaries
    for index in range(loop_start, len(path)):
        if summaries.offers[node := path[index]]:
            target = int(summaries.games.strategies(int(summaries.summary[node])).toward[node])
            return tell(game, [*path[: index + 1], target], index)
    return ()


def _fork(solution: Solution, conflict: int, worst: int) -> tuple[str, ...]:
    """Follow the rival summary's play to the move that the best summary at the conflict forbids."""
    game, summaries, value = solution.game, solution.summaries, solution.values.value
    games = summaries.games
    node, wanted, rival = worst, int(summaries.summary[conflict]), int(summaries.summary[worst])
    while isinstance(game.spec, Game):
        wanted, rival = (chain >> int(value[node]) << int(value[node]) for chain in (wanted, rival))
        if wanted not in games.chains or rival.bit_count() < 2 or first_of(wanted) != value[node]:
            break
        later, safe = int(games.strategies(rival).toward[node]), games.strategies(wanted).safe
        if later == NONE or not safe.won[node]:
            break
        if game.mine[node] and not safe.won[later]:
            return tell(game, [node, int(safe.move[node]), later])
        node = later
    return ()
