"""The margins of a symbolic game. Margin k is won by `transient` without a fault, or by a fault that leads to k - 1.
Where there is every margin, `transient` is won.

Each has a game of its own. But with many of them, strategies that are pieced together from those games cost more than
solving did. Once the regions are known, one game does for each player, in which he must keep to them: the player never
falls but by a fault, and the opponent never lets him climb. Either way the play comes to stay in one margin, where the
moves that win its own game are still permitted.
"""

import functools
from collections.abc import Iterable

from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import Moves, best_moves
from bounded.games.symbolic.stages import Stage, Stages, Task


def keeping_moves(moves: Moves, among: Bdd, rungs: Iterable[tuple[Bdd, Bdd]]) -> Bdd:
    """Those that keep the highest rung that any keeps, and at least the first. Each rung is its region, with where a
    fault must lead."""
    fault = moves.product.fault
    levels = [moves.choices(fault.ite(moves.into(after), moves.into(region))) for region, after in rungs]
    return best_moves(moves.product.own, among & levels[0], reversed(levels[1:]))


class Margins:
    few = 3  # whose own games give the strategies

    def __init__(self, stages: Stages, transient: Task) -> None:
        """`transient` is won at its `low`, and `nominal` at its `high`. `end_at` gives all of the former."""
        self._stages, self._transient, self._product = stages, transient, stages.moves.product
        self.regions: list[Bdd] = []
        self._first: list[Stage] = []
        below = transient.high
        while self._product.meet(below ^ transient.low, stages.scope):
            task = transient._replace(high=below, exits=((self._product.fault, below),))
            stage = stages.solve(task) if len(self.regions) < self.few else None
            region = stage.won if stage else stages.region(task)
            if not self._product.meet(region ^ below, stages.scope):
                break
            self._first += [stage] if stage else []
            self.regions.append(below := region)
        self.limit = below  # where there is every margin

    def end_at(self, transient: Bdd) -> None:
        assert not self._product.meet(self.limit ^ transient, self._stages.scope), "the margins end at `transient`"
        self._transient = self._transient._replace(low=transient)

    def players_stage(self, margin: int) -> Stage:
        return self._first[margin] if self._are_few else self._keeping

    def opponents_stage(self, margin: int) -> Stage:
        return self._first[margin] if self._are_few else self._denying

    @property
    def _are_few(self) -> bool:
        return len(self._first) == len(self.regions)

    @property
    def _rungs(self) -> list[tuple[Bdd, Bdd]]:
        return list(zip(self.regions, [self._transient.high, *self.regions]))

    @functools.cached_property
    def _keeping(self) -> Stage:
        task, product = self._transient, self._product
        among = product.manager.true if task.permitted is None else task.permitted
        permitted = keeping_moves(self._stages.moves, among, self._rungs)
        return self._stages.solve(
            task._replace(high=self.regions[0], exits=((product.fault, task.high),), permitted=permitted)
        )

    @functools.cached_property
    def _denying(self) -> Stage:
        """A fault that is not conceded costs a margin, so it wins this game for the opponent. Above all margins none
        is conceded, and there he must leave the play to his strategies for the higher ranks."""
        task, product = self._transient, self._product
        climbing = product.manager.false
        for region, after_fault in self._rungs:
            climbing |= ~region & product.fault.ite(product.advanced(after_fault), product.advanced(region))
            product.manager.charge()
        moves = (task.moves or self._stages.moves).conceding(climbing)
        return self._stages.solve(task._replace(exits=((product.fault, task.low),), moves=moves))
