"""Best summaries: how many chances to slip an adaptive strategy can leave the opponent.

A bad move *spoils* a chain if it leads to a worse one. The player can rule that out only by not making the move before
it. So the chain's *safe* game is that of its first threshold without those moves, and is won wherever the value is
higher. The chain can be had where some play stays safe and gets to a bad move that *fits* it. A node's summary is the
best chain that can be had there. Only a chain that some bad move fits gets a game, and only if one spoils it.
"""

import functools
from typing import NamedTuple

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Cooperation
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.stages import Stage, Task
from bounded.product.levels import Levels, Nodes
from bounded.specs.chains import first_of, rest_of, starting_with


class Safe(NamedTuple):
    nodes: Nodes
    stage: Stage | None  # None if every adaptive strategy is safe


class Summaries:
    def __init__(self, game: SymbolicGame) -> None:
        """The game must be solved in full, on the plain chain."""
        self.game, self.product = game, game.product
        self.levels = Levels(game.product, game.ladder)
        self.safe, self.possible = functools.cache(self._safe), functools.cache(self._possible)
        self.regions = functools.cache(self._regions)

    def condition(self, rank: int) -> Bdd:
        return self.product.conditions[rank - 1] if rank else self.product.acceptance.manager.true

    def _worse(self, chain: int) -> Bdd:
        """The player's nodes to which a bad move spoils the chain."""
        levels, rest = self.levels, rest_of(chain)
        higher = levels.at_least(first_of(chain) + 1).mine
        return higher & ~levels.at_least(first_of(rest) + 1).mine & ~self.safe(rest).nodes.mine if rest else higher

    def _spoiling(self, chain: int) -> Bdd:
        return self.levels.level(first_of(chain)).theirs & self.levels.before(self._worse(chain))

    def _safe(self, chain: int) -> Safe:
        levels, rank = self.levels, first_of(chain)
        if not (spoiling := self._spoiling(chain)).satisfiable():
            return Safe(levels.level(rank), None)
        task = Task(self.condition(rank), levels.region(rank + 1), levels.region(rank), permitted=~spoiling)
        stage = self.game.solve_task(task)
        moves = levels.level(rank).theirs & ~spoiling & ~levels.entering(~stage.won)
        return Safe(levels.with_moves(moves, rank), stage)

    def fitting(self, chain: int) -> Bdd:
        """The safe moves after which the opponent has a bad move that fits."""
        levels, rest = self.levels, rest_of(chain)
        moves = levels.level(first_of(chain)).theirs & levels.before(levels.level(first_of(rest)).mine)
        if moves.satisfiable():
            moves &= levels.before(self.possible(rest).mine)
        if moves.satisfiable():
            moves &= ~self._spoiling(chain)
        return moves & self.safe(chain).nodes.theirs if moves.satisfiable() else moves

    def reaching(self, letters: Bdd, staying: Bdd) -> Bdd:
        """The positions from which some play of `staying` letters gets to one of the others. As a game in which the
        player makes all choices, this leaps over long counts."""
        manager, never = self.product.manager, self.product.acceptance.manager.false
        ends, moves = ((letters, manager.true),), Cooperation(self.game.moves)
        return self.game.solve_task(Task(never, manager.false, self.levels.region(0), ends, staying, moves)).won

    def _possible(self, chain: int) -> Nodes:
        levels = self.levels
        if not rest_of(chain):
            return self.safe(chain).nodes
        if not (fitting := self.fitting(chain)).satisfiable():
            return levels.nowhere
        safe = self.safe(chain).nodes
        positions = self.reaching(fitting, safe.mine & safe.theirs)
        return levels.with_moves(fitting | safe.theirs & levels.entering(positions), first_of(chain))

    def _regions(self, rank: int) -> dict[int, Nodes]:
        """The nodes of one value, by their summary."""
        regions, left = {}, self.levels.level(rank)
        for chain in starting_with(rank, self.levels.top):
            own = left.within(self.possible(chain)) if rest_of(chain) and not left.is_empty else left
            if not own.is_empty:
                regions[chain], left = own, left.without(own)
        return regions

    def summary_before(self, positions: Bdd) -> int:
        """After a prefix from which the opponent can go to just these positions."""
        levels, rank = self.levels, self.game.ladder.standing(positions)[0]

        def leads_to(mine: Bdd) -> bool:
            return self.product.meet(positions, mine)

        def is_possible(chain: int) -> bool:
            rest = rest_of(chain)
            fits = leads_to(levels.level(first_of(rest)).mine) and leads_to(self.possible(rest).mine)
            if not (fits or leads_to(self.possible(chain).mine)):
                return False
            return not leads_to(self._worse(chain) | levels.level(rank).mine & ~self.safe(chain).nodes.mine)

        return next(chain for chain in starting_with(rank, levels.top) if not rest_of(chain) or is_possible(chain))
