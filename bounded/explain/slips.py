"""The opponent's bad moves, and the dilemma where no strongly adaptive strategy exists, on either path.

A symbolic game has no positions to count. So it shows one bad move for each pair of values, on a shortest way.
"""

import itertools
from collections.abc import Iterator, Sequence

from attrs import evolve

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.explain.ceiling import BadMove, bad_moves_of
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.explain.symbolic_plays import ALLOWANCE
from bounded.games.solved import SolvedGame
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.games.symbolic.strong import Region
from bounded.product.levels import Levels
from bounded.runtime import effort
from bounded.specs.chains import first_of, ranks_in, rest_of
from bounded.specs.question import CONFLICT
from bounded.verify.symbolic.plays import PlaySet, Point, Situations
from bounded.verify.symbolic.strong import Defeat

_LARGEST_EXPLAINED = 2_000_000  # nodes; the opponent's strategy needs a game several times as large
_HALF = " (first half of a step)"


def bad_moves_if_easy(game: SolvedGame, most: int | None) -> tuple[list[BadMove] | None, int | None]:
    """The first ones, and how many there are if that is known."""
    if game.listed:
        return bad_moves_of(game.listed, most)
    assert isinstance(game, SymbolicSolution)
    moves = effort.if_affordable(ALLOWANCE, lambda: list(_bad_moves(game.summaries.levels)))
    return moves, 0 if moves == [] else None


def dilemma_if_easy(game: SolvedGame, prefixes: str) -> Dilemma | None:
    """None also if there is none."""
    if not (obstruction := game.obstruction(prefixes)):
        return None
    if listed := game.listed:
        is_small = listed.size <= _LARGEST_EXPLAINED
        return dilemma_of(listed, prefixes, listed.defeat(prefixes, obstruction)) if is_small else None
    assert isinstance(game, SymbolicSolution)
    return effort.if_affordable(ALLOWANCE, lambda: _Teller(game, prefixes).dilemma())


def _all_plays(levels: Levels) -> PlaySet:
    return PlaySet(levels.product, [[(levels.product.manager.true, 0)]])


def _first_half(levels: Levels, point: Point) -> str:
    product = levels.product
    hidden = product.other_bits if product.moves_first else product.own_bits
    letter = [bit for bit in point if bit < len(product.plant.order) and bit not in hidden]
    return product.plant.show_first_half(letter) + _HALF


def _move_to(levels: Levels, way: Sequence[Point], mine: Bdd) -> tuple[tuple[str, ...], str]:
    """The way's last step leads to one of these nodes of the player, or the start does if it has none. Gives the steps
    up to the opponent's move there, and that move."""
    product = levels.product
    if product.moves_first:
        return (*product.shown(way[:-1]), _first_half(levels, way[-1])), product.shown(way[-1:])[0]
    at = product.start
    if way:
        position = product.following(way[-1])
        at = product.manager.cube({bit: bit in position for bit in product.next})
    return product.shown(way), _first_half(levels, bdd.least_model(at & mine))


def _way_by(levels: Levels, plays: PlaySet, theirs: Bdd, mine: Bdd) -> list[Point] | None:
    """A shortest one of the plays up to a node of the opponent, with a step to a node of the player at its end."""
    product = levels.product
    last = plays.taking(theirs & product.advanced(levels.positions(mine)))
    if not (found := plays.path({0: product.start}, last.able_to(theirs), plays.everywhere(levels.ladder.scope))):
        return None
    return [*found[0], last.step(found[1], last.everywhere(product.manager.true))[0]]


def _bad_moves(levels: Levels) -> Iterator[BadMove]:
    product, plays = levels.product, _all_plays(levels)
    names, value = product.plant.objective.rank_names(product.player), levels.ladder.standing(product.start)[0]
    found = []
    for before, after in itertools.combinations(range(levels.top + 1), 2):
        mine = levels.level(after).mine
        is_first_move = before == value and product.meet(product.start, mine)
        way = [] if is_first_move else _way_by(levels, plays, levels.level(before).theirs, mine)
        if way is not None:
            found.append((len(way), before, after, *_move_to(levels, way, mine)))
    for _, before, after, steps, move in sorted(found):
        yield BadMove("; ".join(steps) or "the start", move, names[before], names[after])


class _Teller:
    def __init__(self, solution: SymbolicSolution, prefixes: str) -> None:
        self._solution, self._prefixes, self._games = solution, prefixes, solution.strong_games
        self._levels, self._product = self._games.levels, self._games.product
        self._regions = self._games.regions(self._games.lowest(prefixes))

    def dilemma(self) -> Dilemma:
        solution, prefixes = self._solution, self._prefixes
        defeat = solution.defeat(prefixes)
        if solution.obstruction(prefixes) == CONFLICT:
            found = self._conflict(self._plays(defeat) if defeat else _all_plays(self._levels))
        else:
            assert defeat
            found = self._starvation(defeat)
        return evolve(found, exists_for_own_prefixes=prefixes == "all" and solution.obstruction("own") is None)

    def _named(self, chain: int) -> tuple[str, ...]:
        names = self._solution.spec.objective.rank_names(self._solution.player)
        return tuple(names[rank] for rank in ranks_in(chain))

    def _plays(self, defeat: Defeat) -> PlaySet:
        """Of the opponent's strategy against a player who keeps the summaries."""
        return PlaySet(self._product, defeat.opponent.plays).taking(self._regions[-1].keeping & defeat.lost)

    def _conflict(self, plays: PlaySet) -> Dilemma:
        """The opponent goes on in the most harmful way."""
        games, levels, product = self._games, self._levels, self._product
        way, summary = list[Point](), games.summaries.summary_before(product.start)
        if not games.starts_with_conflict:
            conflicts = games.conflicts(games.lowest(self._prefixes))
            way = _way_by(levels, plays, conflicts, product.manager.true) or []
            summary = next(region.chain for region in self._regions if bdd.holds(region.conflicts, way[-1]))
        for rival, _, mine in games.successors(first_of(summary)):
            steps = self._steps_to(way[-1], mine) if way else product.start & mine
            if steps.satisfiable():
                prefix, onward = _move_to(levels, way and [*way[:-1], bdd.least_model(steps)], mine)
                return Dilemma(prefix, self._named(summary), (onward,), False, rival=self._named(rival))
        raise AssertionError("a conflict has a successor")

    def _starvation(self, defeat: Defeat) -> Dilemma:
        """If the opponent lets him, the player makes an offer on each round of the loop."""
        product, scope, plays = self._product, self._levels.ladder.scope, self._plays(defeat)
        way, at = list[Point](), Situations({0: product.start & defeat.lost})
        if self._prefixes == "all":
            anyone = _all_plays(self._levels)
            found = anyone.path({0: product.start}, {0: defeat.lost}, anyone.everywhere(scope))
            assert found
            way, at = found
        recurs, regions = product.acceptance.recurs, [each for each in self._regions if rest_of(each.chain)]
        for is_offering, region in itertools.product((True, False), reversed(regions)):
            losing = ~self._games.summaries.condition(first_of(region.chain))
            if lasso := plays.example(at, losing & recurs(region.offers if is_offering else region.positions), scope):
                stem = [*way, *lasso.stem]
                dilemma = Dilemma(product.shown(stem), self._named(region.chain), (), False, product.shown(lasso.cycle))
                return evolve(dilemma, bad_move=self._offered(region, lasso.cycle))
        raise AssertionError("the opponent's strategy has a play")

    def _offered(self, region: Region, cycle: list[Point]) -> tuple[str, ...]:
        """A bad move that the loop keeps open, after the step or half step before it."""
        rest = rest_of(region.chain)
        if (step := next((step for step in cycle if bdd.holds(region.offers, step)), None)) is None:
            return ()
        mine = self._games.summaries.regions(first_of(rest))[rest].mine
        steps, move = _move_to(self._levels, [bdd.least_model(self._steps_to(step, mine))], mine)
        return steps[-1], move

    def _steps_to(self, step: Point, mine: Bdd) -> Bdd:
        """Those that go as this one up to the player's move, and then to one of these nodes."""
        product = self._product
        node = {*product.next, *product.own_bits, *(() if product.moves_first else product.other_bits)}
        theirs = product.manager.cube({bit: bit in step for bit in node})
        return theirs & product.environment & product.advanced(self._levels.positions(mine))
