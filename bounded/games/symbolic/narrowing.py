"""Narrows the moves of a dependable system: to those that keep the value and the margin, then to those with the fewest
violations of each invariant guarantee, and then to those that serve each preference.

Whatever keeps to those moves has only one *duty* left: to be gracious and `nominal`, and `transient` if the play ends
up where there is a margin. The bounds cannot spoil that, since each comes from a game that includes it. A preference
can. It is then set aside: its moves are widened by those on which a strategy departs from it that does so last.
"""

import functools
from collections.abc import Callable

from bounded.bdd.operations import Bdd
from bounded.games.symbolic import violations
from bounded.games.symbolic.moves import Cooperation, best_moves
from bounded.games.symbolic.preferences import preferred_moves
from bounded.games.symbolic.prospects import Grace
from bounded.games.symbolic.stages import Stage, Stages, Task
from bounded.games.symbolic.strategies import strategy_of
from bounded.product.ladder import Departure, Ladder, Narrowing


class Narrower:
    def __init__(self, stages: Stages, grace: Grace, ladder: Ladder, conditions: dict[int, Bdd], nominal: int) -> None:
        """The ladder must be solved up to `transient`, if it has that rank."""
        self._stages, self._moves, self._ladder = stages, stages.moves, ladder
        self._product = product = stages.moves.product
        self.narrowing = Narrowing()
        self.bound_stages: list[Callable[[], Stage]] = []  # the opponent's, by guarantee
        self.lost_stages: dict[int, tuple[Stage, Bdd]] = {}  # by preference set aside: the duty on its moves, and those
        condition, self._owed = conditions[nominal], ladder.regions[nominal]
        if ladder.nominal is not None:
            with_margin = (ladder.margins or [ladder.regions[nominal + 1]])[0]
            is_everywhere = not product.meet(self._owed & ~with_margin, stages.scope)
            transient = conditions[nominal + 1]
            condition = transient if is_everywhere else product.acceptance.recurs(with_margin).ite(transient, condition)
        self._duty = grace.demand(Task(condition, product.manager.false, self._owed))
        self.kept = self._valuable = self._valuable_moves(grace.helping, nominal)
        self._frugal = self.kept

    def duty(self, moves: Bdd) -> Task:
        return self._duty._replace(permitted=moves)

    @property
    def has_narrowed(self) -> bool:
        """Beyond what the strategies for the ranks and margins do anyway."""
        return self.kept != self._valuable

    def _valuable_moves(self, helping: Bdd, nominal: int) -> Bdd:
        moves, fault = self._moves, self._product.fault
        rungs = [rung for rung in self._ladder.rungs() if rung.rank >= nominal]
        levels = [moves.choices(fault.ite(moves.into(rung.after_fault), moves.into(rung.region))) for rung in rungs]
        return best_moves(self._product.own, helping & levels[0] & self._stages.scope, reversed(levels[1:]))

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
        self._frugal = self.kept

    def follow_preferences(self, overridable: bool) -> None:
        """Most fit, and if the last one does, then so do all before it."""
        departures, conditions = self.narrowing.departures, self._product.preferences
        while len(departures) < len(conditions):
            narrower = [self.kept]
            for condition in conditions[len(departures) :]:
                narrower.append(preferred_moves(self._moves, narrower[-1], condition))
            if self._fits(narrower[-1], overridable):
                self.kept = narrower[-1]
                departures += [None] * (len(narrower) - 1)
                return
            for preferred in narrower[1:]:
                if not self._fits(preferred, overridable):
                    self._set_aside(preferred)
                    break
                self.kept = preferred
                departures.append(None)

    def _lost(self, moves: Bdd) -> Bdd:
        won = self._stages.solve(self.duty(moves)).won
        return self._owed & ~won & self._stages.scope

    def _fits(self, moves: Bdd, overridable: bool) -> bool:
        """Whether the duty can be met with these moves after every prefix in scope."""
        product, lost = self._product, self._lost(moves)
        if lost.satisfiable() and (overridable or product.meet(product.start, ~self._owed)):
            never = product.acceptance.manager.false
            lost = self._stages.region(Task(never, lost, product.in_range, moves=Cooperation(self._moves)))
        return not product.meet(product.start, lost)

    def _set_aside(self, preferred: Bdd) -> None:
        duty, departures = self.duty(self.kept), self.narrowing.departures
        reluctant = self._stages.solve(duty._replace(moves=(duty.moves or self._moves).preferring(preferred)))
        taken = self._product.manager.any_of(row.moves for row in strategy_of(self._moves, [reluctant]))
        lost = self._stages.solve(self.duty(preferred))
        self.lost_stages[len(departures)] = lost, preferred
        self.kept &= preferred | taken
        departures.append(Departure(lost.won, self.kept))

    def everywhere(self) -> Bdd:
        """Moves that keep all bounds, and with which the duty can be met wherever it is owed."""
        return self._frugal if self._product.preferences and self._lost(self.kept).satisfiable() else self.kept
