"""Best summaries, derived from checked regions. Neither the regions nor the strategies are trusted.

A summary is the best chain for which the player can rule out all worse plays, while one play with that chain remains.
The first is the game of the chain's first threshold without the moves after which a bad move leads to a worse chain.
Its region is a claim, which a strategy of each player shows to be exact. The second is a search for a path. Chains are
tried from the best one down, and none is passed over on anybody's word: either its game is checked, or no bad move
fits it.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from bounded.bdd.operations import Bdd
from bounded.product.controller import Controller
from bounded.product.levels import Levels, Nodes
from bounded.specs.chains import first_of, rest_of, starting_with
from bounded.verify.symbolic.plays import PlaySet, Situations, within
from bounded.verify.symbolic.regions import LadderChecker
from bounded.verify.witness import require


class SafeGame(NamedTuple):
    won: Bdd  # positions
    player: Controller
    opponent: Controller


class SummaryClaims(NamedTuple):
    player: Callable[[int], Controller]  # that keeps each value from a given one up, wherever it is claimed
    safe_game: Callable[[int], SafeGame]  # by chain


class SummaryChecker(LadderChecker):
    def __init__(self, plain: LadderChecker, claims: SummaryClaims, lowest: int) -> None:
        """Establishes that the values from `lowest` up can be had. Only such nodes may be asked about, and the answers
        count once the opponent's strategy has shown that no value is higher."""
        super().__init__(plain.product, plain.conditions, plain.ladder)
        self.plain, self.lowest, self.levels = plain, lowest, Levels(plain.product, plain.ladder)
        require(list(self.ladder.regions) == list(range(1, self.levels.top + 1)), "a threshold is missing")
        self.player, self._claimed_game = claims.player(lowest), claims.safe_game
        self.safe_games: dict[int, SafeGame] = {}  # those that were needed
        self._safe, self._possible = functools.cache(self._safe_nodes), functools.cache(self._possible_nodes)
        self.check_total(self.player)
        rungs = [rung for rung in self.rungs if rung.margin is None and rung.rank >= lowest]
        flaw = next(plain.flaws(self.player, rungs, False), None)
        require(flaw is None, "the player's strategy does not get all that is claimed")

    def threshold(self, rank: int) -> Bdd:
        return self.conditions[rank] if rank else self.product.acceptance.manager.true

    def _harmless(self, chain: int) -> Bdd:
        """The player's nodes to which the opponent may go from a node with the chain's first value, as far as bad moves
        are concerned."""
        levels, rest = self.levels, rest_of(chain)
        harmless = ~levels.at_least(first_of(chain) + 1).mine
        return harmless | levels.at_least(first_of(rest) + 1).mine | self._safe(rest).mine if rest else harmless

    def _risky(self, chain: int) -> Bdd:
        return self.levels.level(first_of(chain)).theirs & self.levels.before(~self._harmless(chain))

    def _safe_nodes(self, chain: int) -> Nodes:
        """Where the value is higher, keeping it is safe, so only the positions of the chain's own value need a game."""
        levels, product, rank = self.levels, self.product, first_of(chain)
        if not (risky := self._risky(chain)).satisfiable():
            return levels.level(rank)
        game = self.safe_games[chain] = self._claimed_game(chain)
        higher = levels.region(rank + 1)
        own = levels.region(rank) & ~higher
        won, lost = own & game.won, own & ~game.won
        self.check_total(game.player)
        plays = PlaySet(product, game.player.plays)
        require(not within(plays.able_to(risky | ~product.advanced(won | higher)), won), "a chain's region is not safe")
        require(not plays.satisfying(~self.threshold(rank), plays.everywhere(won)), "a chain's strategy loses a play")
        if lost.satisfiable():
            plays = self.plain._defence(game.opponent, lost, levels.at_least(rank).theirs & ~risky)
            require(not within(plays.able_to(~product.advanced(lost)), lost), "the opponent lets a chain be safe")
            self._check_cycles(plays, self.threshold(rank), lost)
        return levels.with_moves(levels.level(rank).theirs & ~risky & ~levels.entering(~(won | higher)), rank)

    def _possible_nodes(self, chain: int) -> Nodes:
        """Where the player can rule out worse chains, and leave a play with exactly this one."""
        levels, rank, rest = self.levels, first_of(chain), rest_of(chain)
        if not rest:
            return self._safe(chain)
        fitting = levels.level(rank).theirs
        for limit in (
            lambda: levels.before(levels.level(first_of(rest)).mine),
            lambda: levels.before(self._possible(rest).mine),
            lambda: ~self._risky(chain),
            lambda: self._safe(chain).theirs,
        ):
            if not (fitting := fitting & limit()).satisfiable():
                return levels.nowhere
        safe = self._safe(chain)
        plays = PlaySet(self.product, [[(safe.mine & safe.theirs, 0)]])
        positions = plays.reaching(plays.able_to(fitting), plays.everywhere(self.ladder.scope))
        return levels.with_moves(fitting | safe.theirs & levels.entering(positions.get(0, levels.nowhere.mine)), rank)

    def summaries(self) -> dict[int, Nodes]:
        """The nodes by their summary. The worst chain is the value alone, which needs no game."""
        found = {}
        for rank in range(self.lowest, self.levels.top + 1):
            unsettled = self.levels.level(rank)
            for chain in starting_with(rank, self.levels.top):
                if not unsettled.is_empty:
                    found[chain] = unsettled.within(self._possible(chain)) if rest_of(chain) else unsettled
                    unsettled = unsettled.without(found[chain])
        return {chain: nodes for chain, nodes in found.items() if not nodes.is_empty}

    def summary_at_start(self) -> int:
        """The start is a node before the first position, from which the opponent picks one."""
        product, levels = self.product, self.levels
        rank, leads_to = self.ladder.standing(product.start)[0], functools.partial(product.meet, product.start)
        for chain in starting_with(rank, levels.top)[:-1]:
            rest = rest_of(chain)
            offers = leads_to(levels.level(first_of(rest)).mine) and leads_to(self._possible(rest).mine)
            if offers or leads_to(self._possible(chain).mine):
                unsafe = levels.level(rank).mine & ~self._safe(chain).mine
                if not leads_to(unsafe | ~self._harmless(chain)):
                    return chain
        return 1 << rank


def summary_of(plays: PlaySet, levels: Levels, scope: Bdd) -> int:
    """Of an adaptive machine at the start: the most harmful chain of its plays. That goes on for as long as any play
    does, each time with the least value."""
    product, everywhere = plays.product, plays.everywhere(scope)

    @functools.cache
    def beginning(chain: int) -> Situations:
        """Where the opponent can go to a node from which the chain of some play begins like this."""
        mine, rest = levels.level(first_of(chain)).mine, rest_of(chain)
        if not rest:
            return plays.everywhere(levels.positions(mine))
        level = plays.taking(mine)
        return level.reaching(level.before(beginning(rest), everywhere), everywhere)

    def begins(chain: int) -> bool:
        """The very first move may be a bad one."""
        return any(0 in at and product.meet(at[0], product.start) for at in map(beginning, (rest_of(chain), chain)))

    summary = 1 << (value := levels.ladder.standing(product.start)[0])
    for rank in range(value + 1, levels.top + 1):
        if begins(summary | 1 << rank):
            summary |= 1 << rank
    return summary
