"""Strategies for the strong goals, and the opponent's against them. Each falls back on an adaptive one."""

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.hints import fewest_hints, without_hints
from bounded.games.symbolic.moves import Cooperation
from bounded.games.symbolic.strategies import Row, Strategy, completed, first_with_a_move, reduced, strategy_of, within
from bounded.games.symbolic.strong import StrongGames
from bounded.games.symbolic.summaries import Summaries
from bounded.specs.chains import first_of, rest_of
from bounded.specs.question import CONFLICT


def strong_strategy(games: StrongGames, prefixes: str, adaptive: Strategy) -> Strategy:
    moves, lowest = games.summaries.game.moves, games.lowest(prefixes)
    rising, stages = games.rising(lowest), games.outcome(lowest, conflicts_lose=prefixes == "own").stages
    own = [within(strategy_of(moves, [stage]), region.positions & rising) for region, stage in stages]
    return first_with_a_move(moves, [*own, adaptive])


def defeating_strategy(games: StrongGames, prefixes: str) -> tuple[Bdd, Strategy]:
    """The positions from which the opponent brings the obstruction about, and how."""
    moves, lowest = games.summaries.game.moves, games.lowest(prefixes)
    by_conflict = games.obstruction(prefixes) == CONFLICT
    stages = games.outcome(lowest, by_conflict).stages
    lost = games.lost(lowest, by_conflict)
    own = (
        within(strategy_of(moves, [stage], is_player=False), region.positions)
        for region, stage in stages
        if games.product.meet(region.positions, lost)
    )
    return lost, first_with_a_move(moves, own, is_player=False)


def strong_at_start_strategy(summaries: Summaries, adaptive: Strategy) -> Strategy:
    """It follows a shortest play with the best chain while the opponent goes along, in one state for each bad move that
    is awaited. From then on it plays safe for what is left of the chain."""
    product, moves = summaries.product, summaries.game.moves
    rests = [summaries.summary_before(product.start)]
    while rest_of(rests[-1]):
        rests.append(rest_of(rests[-1]))
    games = (summaries.safe(chain) for chain in rests) if len(rests) > 1 else ()
    own = [within(strategy_of(moves, [stage]), nodes.mine) for nodes, stage in games if stage]
    safe, awaited = completed(product, first_with_a_move(moves, [*own, adaptive])), rests[:-1]
    if awaited and not product.meet(product.start, summaries.possible(awaited[0]).mine):
        del awaited[0]  # the first bad move is the very first move
    rows = []
    for state, chain in enumerate(awaited):
        nearer, bad = _steps_along(summaries, chain)
        along = (nearer | bad).exists(summaries.levels.rest_of_step)
        jumps = {state: nearer, len(awaited): ~nearer}
        if state + 1 < len(awaited):
            jumps |= {state + 1: bad, len(awaited): ~(nearer | bad)}
        rows.append(Row(along.exists(product.own).ite(along, safe[0].moves), jumps))
    for state, row in enumerate(safe):
        jumps = row.jumps or {state: product.manager.true}
        rows.append(Row(row.moves, {len(awaited) + to: guard for to, guard in jumps.items()}))
    return reduced([Row(*row) for row in without_hints(product, rows)])


def _steps_along(summaries: Summaries, chain: int) -> tuple[Bdd, Bdd]:
    """Those that get nearer to a bad move that fits the chain, and those that begin one."""
    product, levels = summaries.product, summaries.levels
    mine = levels.level(first_of(chain)).mine
    fitting, safe = mine & summaries.fitting(chain), mine & summaries.safe(chain).nodes.theirs
    approaching = Cooperation(summaries.game.moves).forcing(fitting, safe)
    nearer = before = product.manager.false
    while (ring := approaching(before)) != before:
        nearer, before = nearer | ring & ~before & product.advanced(before), ring
    onwards = product.environment & product.advanced(levels.positions(summaries.possible(rest_of(chain)).mine))
    return fewest_hints(product, nearer & safe & product.environment), fewest_hints(product, fitting & onwards)
