"""Makes a game gracious: the system must leave the assumptions the best prospect that they have.

A prospect is the best that both players together can do for the assumptions while `hard:` can be kept: they hold; or
they come to hold after n more faults; or never. Those are games in which the system makes all choices. A step *helps*
if it keeps the prospect. The system must then make helping moves, and win the obliging game whose hints are the helping
steps. If the environment can attain the prospect against every system, it needs no hints, and the plain game will do.
"""

import functools
from collections.abc import Iterator

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Cooperation, best_moves
from bounded.games.symbolic.obliging import ObligingMoves
from bounded.games.symbolic.stages import Stages, Task


class Grace:
    def __init__(self, stages: Stages, hard: Bdd, nominal: Bdd) -> None:
        """The regions are those of the plain chain."""
        self._stages, self._hard, moves = stages, hard, stages.moves
        self._product = product = moves.product
        self._safe = self.helping = moves.choices(moves.into(hard))
        self.moves, self._weak = moves, product.acceptance.manager.true
        if product.assumed is None:
            self.changes_nothing = True
            return
        hints, weak = self._narrow()
        spoiler = Task(~weak, product.manager.false, nominal, permitted=self.helping, moves=moves.conceding(~hints))
        can_spoil = product.meet(stages.region(spoiler), stages.scope)
        if can_spoil:
            self.moves, self._weak = ObligingMoves(moves, hints), product.acceptance.recurs(product.stray) | weak
        self.changes_nothing = not can_spoil and not product.meet(self._safe & ~self.helping, stages.scope)

    def demand(self, task: Task) -> Task:
        """The same for a gracious system."""
        if self.changes_nothing:
            return task
        permitted = self.helping if task.permitted is None else task.permitted
        return task._replace(condition=task.condition & self._weak, permitted=permitted, moves=self.moves)

    def _narrow(self) -> tuple[Bdd, Bdd]:
        """Sets the helping moves. Gives the helping steps, and the condition of the plays that attain the prospect."""
        product, recurs = self._product, self._product.acceptance.recurs
        assert product.assumed
        lawful = self._safe & product.offered & product.environment
        regions, attaining = zip(*self._prospects())
        attaining = tuple(steps & lawful for steps in attaining)
        later = product.next_inputs & product.other if product.moves_first else product.next_inputs
        self.helping = best_moves(product.own, self._safe, (steps.exists(later) for steps in attaining))
        hints = best_moves(product.own & product.other & product.next_inputs, lawful, attaining)
        hold, recover = product.assumed
        return hints, hold | recurs(~regions[0] & self._hard) & recover | recurs(~regions[-1] & self._hard)

    def _prospects(self) -> Iterator[tuple[Bdd, Bdd]]:
        """From the best: the positions with at least that prospect, and the steps that keep it."""
        product, stages, false = self._product, self._stages, self._product.manager.false
        assert product.assumed
        game = functools.partial(Task, high=self._hard, permitted=self._safe, moves=Cooperation(stages.moves))
        holding = stages.region(game(product.assumed[0], false))
        yield holding, (keeping := product.advanced(holding))
        fewer = false
        while True:
            region = stages.region(game(product.assumed[1], fewer, exits=((product.fault, fewer),)))
            yield holding | region, keeping | product.fault.ite(product.advanced(fewer), product.advanced(region))
            if not product.meet(region ^ fewer, stages.scope):
                return
            fewer = region
