"""Whether a strongly adaptive strategy exists: conflicts, and the obliging games of the regions.

A position belongs to the region of the most harmful node that can come next there. Without a conflict, the opponent's
node before it is then in that region or in a more harmful one. So a play that keeps the summaries only ever goes on to
less harmful regions, and each is solved with those that are won among them as its `low`. Its hints are the steps that
stay in it, and those that offer.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.obliging import ObligingMoves
from bounded.games.symbolic.stages import Stage, Task
from bounded.games.symbolic.summaries import Summaries
from bounded.product.levels import Nodes
from bounded.specs.chains import HARM, first_of, rest_of
from bounded.specs.question import CONFLICT, STARVATION


class Region(NamedTuple):
    chain: int
    nodes: Nodes
    positions: Bdd
    offers: Bdd  # nodes of the opponent
    conflicts: Bdd
    keeping: Bdd  # the moves that keep the summary, here and in all less harmful regions


class Outcome(NamedTuple):
    won: Bdd  # the positions, of the values that it covers
    stages: tuple[tuple[Region, Stage], ...]


class StrongGames:
    def __init__(self, summaries: Summaries) -> None:
        self.summaries, self.levels, self.product = summaries, summaries.levels, summaries.product
        self._game = summaries.game
        self.regions, self.obstruction = functools.cache(self._regions), functools.cache(self._obstruction)
        self._outcomes = functools.cache(self._outcome)

    def lowest(self, prefixes: str) -> int:
        """The least value after a prefix in scope."""
        return self._game.standing[0] if prefixes == "own" else 0

    def _regions(self, lowest: int) -> tuple[Region, ...]:
        """From this value up, the least harmful first."""
        levels, false = self.levels, self.product.manager.false
        if lowest > levels.top:
            return ()
        found, own = list(self.regions(lowest + 1)), self.summaries.regions(lowest)
        for chain in sorted(own, key=HARM.__getitem__, reverse=True):
            nodes, (alike, worse) = own[chain], self.successors_for(chain)
            ahead = self.product.manager.any_of(own[other].mine for other in own if HARM[other] < HARM[chain])
            positions = levels.region(lowest) & levels.positions(nodes.mine) & ~levels.positions(ahead)
            offers = conflicts = false
            if rest := rest_of(chain):
                offered = self.summaries.regions(first_of(rest)).get(rest, levels.nowhere)
                offers = nodes.theirs & levels.before(offered.mine)
                conflicts = nodes.theirs & (levels.before(worse) | ~levels.before(alike))
            keeping = nodes.mine & nodes.theirs | (found[-1].keeping if found else false)
            found.append(Region(chain, nodes, positions, offers, conflicts, keeping))
        return tuple(found)

    def successors(self, rank: int) -> Iterator[tuple[int, int, Bdd]]:
        """For a node of the opponent with this value: the player's nodes, each with its summary and the best chain of
        the plays that go there. The most harmful come first."""
        regions = (each for value in range(rank, self.levels.top + 1) for each in self.summaries.regions(value).items())
        through = ((chain, chain | 1 << rank, nodes.mine) for chain, nodes in regions)
        return iter(sorted(through, key=lambda each: HARM[each[1]]))

    def successors_for(self, chain: int) -> tuple[Bdd, Bdd]:
        """Those through which the best chain is this one, and those through which it is more harmful."""
        any_of, successors = self.product.manager.any_of, list(self.successors(first_of(chain)))
        alike = any_of(mine for _, through, mine in successors if through == chain)
        return alike, any_of(mine for _, through, mine in successors if HARM[through] < HARM[chain])

    def conflicts(self, lowest: int) -> Bdd:
        return self.product.manager.any_of(region.conflicts for region in self.regions(lowest))

    @functools.cached_property
    def starts_with_conflict(self) -> bool:
        product = self.product
        alike, worse = self.successors_for(self.summaries.summary_before(product.start))
        return product.meet(product.start, worse) or not product.meet(product.start, alike)

    def outcome(self, lowest: int, conflicts_lose: bool = True) -> Outcome:
        return self._outcomes(lowest, conflicts_lose or not self.conflicts(lowest).satisfiable())

    def _outcome(self, lowest: int, conflicts_lose: bool) -> Outcome:
        levels, product = self.levels, self.product
        if lowest > levels.top:
            return Outcome(product.manager.false, ())
        won, stages = self.outcome(lowest + 1, conflicts_lose)
        won |= levels.region(lowest) & ~levels.positions(self.rising(lowest))
        for region in self.regions(lowest)[len(self.regions(lowest + 1)) :]:
            if product.meet(region.positions, ~won):
                stage = self._game.solve_task(self._task(region, won, self.conflicts(lowest), conflicts_lose))
                won, stages = won | stage.won & region.positions, (*stages, (region, stage))
        return Outcome(won, stages)

    def rising(self, lowest: int) -> Bdd:
        """The player's nodes whose summary has a bad move in it. From the others, every adaptive strategy will do."""
        return self.product.manager.any_of(each.nodes.mine for each in self.regions(lowest) if rest_of(each.chain))

    def _task(self, region: Region, won: Bdd, conflicts: Bdd, conflicts_lose: bool) -> Task:
        product, acceptance = self.product, self.product.acceptance
        task = Task(acceptance.manager.false, won, won | region.positions, permitted=region.keeping & ~conflicts)
        if not conflicts_lose:
            task = task._replace(permitted=region.keeping, exits=((conflicts, product.manager.true),))
        if not rest_of(region.chain):
            return task._replace(condition=acceptance.manager.true)  # any step leaves it, or leads to a won position
        onwards = region.offers | region.conflicts | product.advanced(region.positions)
        hints = region.nodes.mine & region.nodes.theirs & product.environment & onwards
        condition = self.summaries.condition(first_of(region.chain)) & acceptance.recurs(product.stray | region.offers)
        return task._replace(condition=condition, moves=ObligingMoves(self._game.moves, hints))

    def lost(self, lowest: int, conflicts_lose: bool = True) -> Bdd:
        return self.levels.region(lowest) & ~self.outcome(lowest, conflicts_lose).won

    def _is_reached(self, letters: Bdd) -> bool:
        product = self.product
        return product.meet(product.start, self.summaries.reaching(letters, product.manager.true))

    def _obstruction(self, prefixes: str) -> str | None:
        product, lowest = self.product, self.lowest(prefixes)
        if self.starts_with_conflict:
            return CONFLICT
        if prefixes == "all":
            if self._is_reached(self.conflicts(0)):
                return CONFLICT
            return STARVATION if self._is_reached(self.lost(0, conflicts_lose=False)) else None
        if not product.meet(product.start, self.lost(lowest)):
            return None
        return STARVATION if product.meet(product.start, self.lost(lowest, conflicts_lose=False)) else CONFLICT
