"""Solves a condition with traps, one *stage* for each set of them that the play is in, the last stages first.

No play leaves a trap. So a stage is a game that ends when another trap is entered, won if the later stage is won
there. Within a stage the flags are constants, and no diagram need speak of them.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from attrs import frozen

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.emerson_lei import Solver, Subgame
from bounded.games.symbolic.moves import Moves
from bounded.product.layout import STATE

_COSTLY = 100  # nodes
_MOST_COSTLY = 2


class Task(NamedTuple):
    """At `low` the player has won, and outside `high` he has lost."""

    condition: Bdd
    low: Bdd
    high: Bdd
    exits: tuple[tuple[Bdd, Bdd], ...] = ()  # letters that end the game, and where they must lead to win it
    permitted: Bdd | None = None  # the player loses by any other move
    moves: Moves | None = None  # if they are not the plain ones
    entered: frozenset[int] = frozenset()  # the costly bits that are set


@frozen(eq=False)
class Stage:
    won: Bdd  # with the later stages
    later: list[tuple[Bdd, "Stage"]]  # each with its trap; the first that holds the position counts
    constants: Bdd  # a cube
    exits: list[tuple[Bdd, Bdd]]  # letters, and where they must lead
    good: Bdd  # the letters that do
    game: Subgame
    permitted: Bdd
    moves: Moves


class Stages:
    def __init__(self, moves: Moves, solver: Callable[[Moves], Solver] = Solver) -> None:
        self.moves, self._product, self._solver = moves, moves.product, functools.cache(solver)
        self._solved: dict[Task, Stage] = {}
        self.scope = self._product.in_range  # holds every position that a prefix reaches; the regions are exact in it
        names = self._product.manager.names
        begun = [self._product.manager.variable(bit) for bit, later in self._product.next.items() if later.valid()]
        begun = [bit for bit in begun if not self._product.meet(bit, self._product.start)]
        self.scope &= self._product.manager.all_of(bit.equiv(begun[0]) for bit in begun)
        self.scope &= self._product.start | self._product.manager.variables(self._set_at_once())
        self._lone_bits = [
            number
            for number, name in enumerate(names.items)
            if isinstance(name, tuple) and name[0] == STATE and (STATE, name[1], 1) not in names.numbers
        ]
        # A bit that stays set is as good as a trap. That pays if a large diagram would be put in its place.
        next_, variable = self._product.next, self._product.manager.variable
        lasting = (bit for bit in self._lone_bits if variable(bit).imp(next_[bit]).valid())
        self._costly_bits = [bit for bit in lasting if next_[bit].node_count() > _COSTLY][:_MOST_COSTLY]

    def _set_at_once(self) -> list[int]:
        """The flags that every first step sets, as `F p` does where the start has p."""
        product = self._product
        first_steps = product.start & product.offered & product.allowed
        return [flag for flag in product.flags if not product.meet(first_steps, ~product.next[flag])]

    def solve(
        self, task: Task, is_lost: Callable[[Bdd], bool] = lambda _: False, *, patience: float = math.inf
    ) -> Stage:
        """With `is_lost`, the region may stay too large once that holds of it. The `patience` is for each stage."""
        if task not in self._solved:
            self._solved[task] = self._solve(task, is_lost, patience)
        return self._solved[task]

    def region(self, task: Task) -> Bdd:
        """Of a game whose strategies are of no use. They would take far more memory."""
        kept, (self._solved, self._solver) = (self._solved, self._solver), ({}, functools.cache(Solver))
        try:
            return self.solve(task).won
        finally:
            self._solved, self._solver = kept

    def _solve(self, task: Task, is_lost: Callable[[Bdd], bool], patience: float) -> Stage:
        product, moves = self._product, task.moves or self.moves
        manager, acceptance = product.manager, product.acceptance
        solve_later = functools.partial(self.solve, patience=patience)
        traps = {n: acceptance.traps[n] for n in bdd.support(task.condition) if n in acceptance.traps}
        later = [(trap, solve_later(self._entered(task, number, trap))) for number, trap in traps.items()]
        here = ~manager.any_of(traps.values())
        constants = self._constants(here)
        for bit in self._costly_bits:
            if bit in task.entered:
                constants &= manager.variable(bit)
            elif bit not in bdd.support(constants) and task.condition.satisfiable():
                trap = manager.variable(bit)
                later.append((trap, solve_later(self._inside(task._replace(entered=task.entered | {bit}), trap))))
                here, constants = here & ~trap, constants & ~trap
        beyond = manager.false
        for trap, stage in reversed(later):
            beyond = trap.ite(stage.won, beyond)
        permitted = manager.true if task.permitted is None else task.permitted
        within, low, high, permitted, leaving = (
            bdd.given(part, constants) for part in (here, task.low, task.high, permitted, product.advanced(~here))
        )
        exits = [(bdd.given(letters, constants), prize) for letters, prize in task.exits]
        ending = manager.any_of(letters for letters, _ in exits)
        exits.append((leaving & ~ending, beyond))
        good = permitted & manager.any_of(
            letters & bdd.given(moves.into(target), constants) for letters, target in exits if letters.satisfiable()
        )
        condition = bdd.given(task.condition, acceptance.manager.cube(dict.fromkeys(traps, False)))
        staying = permitted & ~(ending | leaving)
        game = self._solver(moves).solve(condition, low & within, high & within, good, staying, is_lost, patience)
        return Stage(here.ite(game.won, beyond), later, constants, exits, good, game, permitted, moves)

    def _entered(self, task: Task, number: int, trap: Bdd) -> Task:
        """A trap that is one flag leaves the diagrams, so that stages which differ only in it are one."""
        condition = bdd.given(task.condition, self._product.acceptance.manager.variable(number))
        return self._inside(task._replace(condition=condition), trap)

    def _inside(self, task: Task, trap: Bdd) -> Task:
        cube = self._cube_of(trap)
        low, high, within = (bdd.given(part, cube) for part in (task.low, task.high, trap))
        exits = tuple((letters, bdd.given(prize, cube)) for letters, prize in task.exits)
        permitted = None if task.permitted is None else bdd.given(task.permitted, cube)
        return task._replace(low=low & within, high=high & within, exits=exits, permitted=permitted)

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
