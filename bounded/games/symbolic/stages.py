"""Solves a condition with latches, one *stage* for each way in which they stand, the last stages first.

No play leaves a latch. So a stage is a game in which its open latches stay open, and which ends when one closes, won if
the later stage is won there. Within a stage the flags are constants, and no diagram need speak of them.
"""

from collections.abc import Callable
from typing import NamedTuple

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.games.symbolic.emerson_lei import Solver, Subgame
from bounded.games.symbolic.moves import Moves
from bounded.product.layout import STATE


class Task(NamedTuple):
    """At `low` the player has won, and outside `high` he has lost. An `ending` letter wins if it leads to `prize`."""

    condition: Bdd
    low: Bdd
    high: Bdd
    ending: Bdd
    prize: Bdd


class Stage(NamedTuple):
    won: Bdd  # with the later stages
    later: list[tuple[Bdd, "Stage"]]  # each with its latch; the first that is closed counts
    constants: Bdd  # a cube
    exits: list[tuple[Bdd, Bdd]]  # letters, and where they must lead
    game: Subgame


class Stages:
    def __init__(self, moves: Moves) -> None:
        self._moves, self._product, self._solver = moves, moves.product, Solver(moves)
        self._solved: dict[Task, Stage] = {}
        self.scope = self._product.in_range  # holds every position that a prefix reaches; the regions are exact in it
        names = self._product.manager.names
        self._lone_bits = [
            number
            for number, name in enumerate(names.items)
            if isinstance(name, tuple) and name[0] == STATE and (STATE, name[1], 1) not in names.numbers
        ]

    def solve(self, task: Task, is_lost: Callable[[Bdd], bool] = lambda _: False) -> Stage:
        """With `is_lost`, the region may stay too large once that holds of it."""
        if task not in self._solved:
            self._solved[task] = self._solve(task, is_lost)
        return self._solved[task]

    def _solve(self, task: Task, is_lost: Callable[[Bdd], bool]) -> Stage:
        product, moves = self._product, self._moves
        manager, acceptance = product.manager, product.acceptance
        latches = {n: acceptance.latches[n] for n in bdd.support(task.condition) if n in acceptance.latches}
        later = [(latch, self.solve(self._closed(task, number, latch))) for number, latch in latches.items()]
        beyond = manager.false
        for latch, stage in reversed(later):
            beyond = latch.ite(stage.won, beyond)
        here = ~manager.any_of(latches.values())
        constants = self._constants(here)
        within, low, high, ending, leaving = (
            bdd.given(part, constants) for part in (here, task.low, task.high, task.ending, product.advanced(~here))
        )
        exits = [(ending, task.prize), (leaving & ~ending, beyond)]
        good = manager.any_of(
            letters & bdd.given(moves.into(target), constants) for letters, target in exits if letters.satisfiable()
        )
        condition = bdd.given(task.condition, acceptance.manager.cube(dict.fromkeys(latches, False)))
        game = self._solver.solve(condition, low & within, high & within, good, ~(ending | leaving), is_lost)
        return Stage(here.ite(game.won, beyond), later, constants, exits, game)

    def _closed(self, task: Task, number: int, latch: Bdd) -> Task:
        """A closed latch that is one flag leaves the diagrams, so that stages which differ only in it are one."""
        condition = bdd.given(task.condition, self._product.acceptance.manager.variable(number))
        cube = self._cube_of(latch)
        low, high, prize, within = (bdd.given(part, cube) for part in (task.low, task.high, task.prize, latch))
        return Task(condition, low & within, high & within, task.ending, prize)

    def _cube_of(self, positions: Bdd) -> Bdd:
        fixed = bdd.fixed_values(positions)
        return self._product.manager.cube({bit: value for bit, value in fixed.items() if value is not None})

    def _constants(self, here: Bdd) -> Bdd:
        """The flags that are clear in a stage, and each watch's one bit that only a step out of the stage can set."""
        product, cube = self._product, self._cube_of(here)
        if here.valid():
            return cube
        staying = bdd.given(product.advanced(here), cube)
        for number in self._lone_bits:
            clear = ~product.manager.variable(number)
            if not product.meet(staying, clear & product.next[number]):
                cube &= clear
                self.scope &= here.imp(clear)
        return cube
