"""Narrows the moves of a dependable system: to those that keep the value and the margin, then to those with the fewest
violations of each invariant guarantee, and then to those that serve each preference.

Whatever keeps to those moves has only one *duty* left: to be gracious and `nominal`, and `transient` if the play ends
up where there is a margin. The bounds cannot spoil that, since each comes from a game that includes it. A preference
can. It *fits* if the duty can be met with its moves from the start, and then binds wherever that can be done.

The first that does not fit, and all after it, bind no machine. They only *guide* the one that is shown: it follows a
strategy whose attractors grow by preferred moves for as long as there are any, giving up the last preference first.
"""

import functools
import itertools
from collections.abc import Callable

from bounded.bdd.operations import Bdd
from bounded.games.symbolic import violations
from bounded.games.symbolic.margins import keeping_moves
from bounded.games.symbolic.moves import Moves, best_moves
from bounded.games.symbolic.preferences import preferred_moves
from bounded.games.symbolic.prospects import Grace
from bounded.games.symbolic.stages import Stage, Stages, Task
from bounded.product.ladder import Ladder, Narrowing


class Narrower:
    def __init__(self, stages: Stages, grace: Grace, ladder: Ladder, conditions: dict[int, Bdd], nominal: int) -> None:
        """The ladder must be solved up to `transient`, if it has that rank."""
        self._stages, self._moves, self._ladder = stages, stages.moves, ladder
        self._product = product = stages.moves.product
        self.narrowing = Narrowing()
        self.bound_stages: list[Callable[[], Stage]] = []  # the opponent's, by guarantee
        self.preference_stages: list[Stage] = []  # for each of `narrowing.enough`, unless all are won everywhere
        self.set_aside: dict[int, tuple[Task, Stage]] = {}  # by preference: a game that its moves lose at the start
        self._binding = 0  # how many of the preferences
        self._preferred = functools.cache(functools.partial(preferred_moves, self._moves))
        condition, self._owed = conditions[nominal], ladder.regions[nominal]
        if ladder.nominal is not None:
            with_margin = (ladder.margins or [ladder.regions[nominal + 1]])[0]
            is_everywhere = not product.meet(self._owed & ~with_margin, stages.scope)
            transient = conditions[nominal + 1]
            condition = transient if is_everywhere else product.acceptance.recurs(with_margin).ite(transient, condition)
        self._duty = grace.demand(Task(condition, product.manager.false, self._owed))
        self.kept = self._valuable = self._valuable_moves(grace.helping, nominal)
        self.guided: Moves | None = None  # for the strategy, if a preference does not fit

    def duty(self, moves: Bdd) -> Task:
        return self._duty._replace(permitted=moves)

    @property
    def has_narrowed(self) -> bool:
        """Beyond what the strategies for the ranks and margins do anyway."""
        return self.kept != self._valuable or self.guided is not None

    def _valuable_moves(self, helping: Bdd, nominal: int) -> Bdd:
        rungs = ((rung.region, rung.after_fault) for rung in self._ladder.rungs() if rung.rank >= nominal)
        return keeping_moves(self._moves, helping & self._stages.scope, rungs)

    def bound_violations(self) -> None:
        """Where no guarantee need be violated at all, none needs a game of its own."""
        stages, product = self._stages, self._product
        spotless = false = product.manager.false
        if len(product.violations) > 1:
            any_ = product.manager.any_of(product.violations)
            spotless = violations.region_within(stages, self.duty(self.kept), any_, false)
        for violation in product.violations:
            duty = self.duty(self.kept)._replace(low=spotless)
            bounds = violations.bounds_of(stages, duty, violation)
            self.narrowing.bounds.append(bounds)
            self.bound_stages.append(functools.partial(violations.opponents_stage, stages, duty, violation, bounds))
            self.kept = violations.frugal_moves(self._moves, self.kept, violation, bounds)

    def bind_preferences(self) -> None:
        """Mostly the moves of the last one are enough everywhere. Then so are those of the ones before it."""
        product, stages = self._product, self._stages
        narrower = list(itertools.accumulate(product.preferences, self._preferred, initial=self.kept))[1:]
        needed = self._owed | product.start
        if narrower and not product.meet(needed & ~stages.solve(self.duty(narrower[-1])).won, stages.scope):
            self.narrowing.enough, self._binding = [self._owed] * len(narrower), len(narrower)
            self.kept = narrower[-1]
            return
        for condition in product.preferences:
            stage = stages.solve(self.duty(preferred := self._preferred(self.kept, condition)))
            self.preference_stages.append(stage)
            self.narrowing.enough.append(stage.won)
            if product.meet(product.start, ~stage.won):
                return
            self.kept = best_moves(product.own, self.kept, [preferred & self._moves.into(stage.won)])
            self._binding += 1

    def guide(self, top: Task | None) -> None:
        """`top` is the game of `intermittent`, if the start has that value. A preference counts as set aside if its
        moves lose at the start, beside those of the earlier ones that are not."""
        product, moves = self._product, self.kept
        soft = product.preferences[self._binding :]
        if not soft or product.meet(product.start, ~self._owed):
            return
        for index, condition in enumerate(soft, self._binding):
            tasks = (task._replace(permitted=self._preferred(moves, condition)) for task in (self._duty, top) if task)
            games = ((task, self._stages.solve(task)) for task in tasks)
            if lost := next((game for game in games if product.meet(product.start, ~game[1].won)), None):
                self.set_aside[index] = lost
            else:
                moves = self._preferred(moves, condition)
        tiers = list(itertools.accumulate(soft, self._preferred, initial=self.kept))
        alone = (self._preferred(self.kept, condition) for condition in soft)
        wishes = dict.fromkeys(itertools.chain(*zip(tiers[1:], alone)))
        self.guided = (self._duty.moves or self._moves).preferring(list(dict.fromkeys(reversed(tiers))), list(wishes))
