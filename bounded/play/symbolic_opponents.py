"""Opponents for a machine on a symbolically solved game. Each gives the true bits of its half of the next step."""

import functools
from collections.abc import Iterable

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.following import Follower, Moment
from bounded.games.symbolic.strategies import controller_of, opponents_strategy, players_strategy
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Rows
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.verify.symbolic.plays import PlaySet, Situations, within
from bounded.verify.symbolic.regions import controller_of_machine


class SymbolicOpponent:
    def __init__(self, follower: Follower, machine: DiagramMachine) -> None:
        self._follower, self._machine = follower, machine
        self._game, self._product, self._plant = follower.game, follower.product, follower.plant
        self._state = 0
        self._chosen = self._product.manager.true  # the strategy picks early inputs at the end of the step before
        self._rings = functools.cache(self._rings_around)

    @functools.cached_property
    def _strategy(self) -> Rows:
        build = opponents_strategy if self._follower.player == SYSTEM else players_strategy
        return controller_of(build(self._game, list(self._game.ladder.rungs()))).plays

    def best(self, moment: Moment, state: int) -> frozenset[int] | None:
        """It holds down the value and the margin. None where it has nothing to win."""
        product, ladder, letters = self._product, self._game.ladder, self._open(moment, state)
        if self._follower.player == SYSTEM:
            lost = (rung.region for rung in ladder.rungs() if product.meet(letters, ~rung.region))
            letters &= ~next(lost, product.manager.false)
        moves = product.manager.any_of(guard for guard, _ in self._strategy[self._state])
        return self._half_of([letters & self._chosen & moves, letters & moves])

    def follow(self, moment: Moment, letter: frozenset[int]) -> None:
        """To be told each step that is taken."""
        if "_strategy" not in vars(self):
            return
        product, cube = self._product, self._follower.cube
        taken = cube([*range(len(self._plant.order)), *product.memory], letter | moment.memory)
        self._chosen = product.manager.true
        for guard, target in self._strategy[self._state]:
            if (steps := guard & taken).satisfiable():
                self._state = target
                self._chosen = cube(product.layout.early, product.following(bdd.least_model(steps)))
                return

    def kind(self, moment: Moment, state: int) -> frozenset[int] | None:
        """It takes a shortest way to a higher value. None if the machine leaves it none."""
        product, letters = self._product, self._open(moment, state)
        rings = self._rings(self._follower.standing(moment)[0])
        for distance, ring in enumerate(rings):
            if state in ring and (near := letters & ring[state]).satisfiable():
                nearer, row = rings[max(distance - 1, 0)], self._plays.rows[state]
                steps = (near & guard & product.advanced(nearer[to]) for guard, to in row if to in nearer)
                return self._half_of([*steps, near])
        return None

    @functools.cached_property
    def _plays(self) -> PlaySet:
        return PlaySet(self._product, controller_of_machine(self._product, self._machine).plays)

    def _rings_around(self, rank: int) -> list[Situations]:
        """Around the situations with a higher value."""
        ladder, plays, top = self._game.ladder, self._plays, self._plant.objective.top
        if rank == top:
            return []
        higher = ladder.regions[rank + 1] if self._follower.player == SYSTEM else ~ladder.regions[top - rank]
        return list(plays.rings(within(plays.able_to(ladder.scope), higher), plays.everywhere(ladder.scope)))

    def _open(self, moment: Moment, state: int) -> Bdd:
        """The letters that can come next, with the machine's half if it moves first."""
        follower, plant = self._follower, self._plant
        letters = follower.positions(moment) & self._product.allowed
        if plant.moves_first(follower.player):
            letters &= follower.cube(plant.variables_of(follower.player), self._machine.answer(state, frozenset())[0])
        return letters

    def _half_of(self, choices: Iterable[Bdd]) -> frozenset[int] | None:
        """Of the first that is possible."""
        own = self._plant.variables_of(opponent_of(self._follower.player))
        return next((bdd.least_model(steps).intersection(own) for steps in choices if steps.satisfiable()), None)
