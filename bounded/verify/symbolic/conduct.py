"""Judges the goal `dependable`. The prospects and the preferred moves are computed here. The regions, the bounds on
violations and where preferred moves are enough are claims, which are trusted as little as any strategy.

A machine is dependable if it makes only moves that are left, has no losing cycle, and can attain the prospect from
wherever it gets. The moves that are left depend on the claims, so those must be exact everywhere. A strategy of the
player that meets them all shows that none is too good. For each, a strategy of the opponent shows that none is too bad.

Against a gracious player, the opponent may count on hints: they are the helping steps. He wins a play that ends with
following them unless it attains the prospect and meets the demand.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Self

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.invariants import Invariant
from bounded.product.controller import BOUND, PLAYER, PREFERENCE, Controller
from bounded.product.ladder import Ladder, Rung
from bounded.product.product import SymbolicProduct
from bounded.specs.objective import NOMINAL
from bounded.specs.question import Question
from bounded.verify.symbolic.hints import following
from bounded.verify.symbolic.plays import Lasso, PlaySet, Point, patterns_of, within
from bounded.verify.symbolic.prospects import Prospects
from bounded.verify.symbolic.regions import Flaw, LadderChecker
from bounded.verify.symbolic.restrictions import Restriction, cheap_steps, restrictions_of
from bounded.verify.witness import Rejected, require

Witnesses = Callable[[str, int], Controller]  # by the kind of claim and its number

_UNHELPFUL = "the machine's last move spoils a chance of the assumptions to hold"
_BLOCKED = {
    True: "after the prefix the assumptions can still hold, but on no play of the machine",
    False: "after the prefix the assumptions can come to hold, but on no play of the machine with as few faults",
}


class ConductChecker(LadderChecker):
    def __init__(
        self,
        product: SymbolicProduct,
        conditions: dict[int, Bdd],
        ladder: Ladder,
        guarantees: Sequence[Invariant],
        witnesses: Witnesses,
    ) -> None:
        """Establishes that `hard:` can be enforced in its region, on which the prospects rest."""
        super().__init__(product, conditions, ladder)
        self._guarantees, self._witnesses = guarantees, witnesses
        self._nominal = nominal = product.plant.objective.rank_of(NOMINAL)
        require(list(ladder.regions) == list(range(1, len(ladder.regions) + 1)), "a threshold is missing")
        if ladder.narrowing:
            require(len(ladder.regions) >= min(nominal + 1, product.plant.objective.top), "a threshold is missing")
            self.require_all_margins()
        else:
            require(len(ladder.regions) <= nominal + 1, "the bounds on violations are missing")
        self._hard = ladder.scope & ladder.regions.get(nominal - 1, product.manager.true)
        self._owed = ladder.scope & ladder.regions.get(nominal, product.manager.false)
        self.prospects = Prospects(product, self._hard)
        if product.assumed and 1 < nominal <= len(ladder.regions):
            self._require_moves(self.prospects.helping, self._hard, "'hard:' cannot be kept in its region")
            plays = PlaySet(product, [[(product.manager.true, 0)]])
            require(not plays.satisfying(~conditions[1], plays.everywhere(self._hard)), "'hard:' fails in its region")

    def _require_moves(self, moves: Bdd, positions: Bdd, flaw: str) -> None:
        product = self.product
        require(not product.meet(positions & product.offered, ~moves.exists(product.own)), flaw)

    @cached_property
    def _valuable(self) -> Bdd:
        """The helping moves that keep `nominal`, and the value and the margin up to `transient`."""
        product = self.product
        rungs = [rung for rung in self.rungs if self._nominal <= rung.rank <= self._nominal + 1]
        if not rungs:
            return product.manager.false
        dropping = product.manager.any_of(self.dropping(rung, True) for rung in rungs)
        dropping = dropping.exists(product.other) if product.moves_first else dropping
        return self.prospects.helping & self._choices(self._keeping_letters(rungs[0])) & ~dropping & self.ladder.scope

    @cached_property
    def restrictions(self) -> list[Restriction]:
        narrowing = self.ladder.narrowing
        return list(restrictions_of(self.product, self._valuable, narrowing, self._guarantees)) if narrowing else []

    @property
    def _left(self) -> Bdd:
        return self.restrictions[-1].after if self.restrictions else self._valuable

    def _permitted(self, rung: Rung) -> Bdd:
        if rung.rank < self._nominal:
            return self.product.manager.true
        return self.prospects.helping if rung.rank <= self._nominal + 1 else self._left

    def beside(self, loop: SymbolicProduct) -> Self:
        self.forbidden()  # they speak of no latch, and of positions that this circuit may never reach
        return super().beside(loop)

    def unreached(self, question: Question) -> list[Rung]:
        return self.rungs if self.ladder.narrowing else super().unreached(question)

    def forbidden(self) -> list[tuple[Bdd, str]]:
        owed = self._owed | self._valuable.exists(self.product.own)
        restricted = ((each.before & ~each.after, each.reason) for each in self.restrictions)
        return [(owed & ~self.prospects.helping, _UNHELPFUL), *restricted]

    def hopes(self) -> tuple[Bdd, list[tuple[Bdd, Bdd]]]:
        """The helping steps, and the letters that a cycle needs to attain the prospect."""
        product, needs = self.product, []
        for positions, condition in self.prospects.classes:
            calm = positions & self._owed & product.calm & ~product.fault & self.prospects.steps
            patterns = [each for each in patterns_of(product, condition) if product.meet(each.lasting, calm)]
            goals = [[lasting & steps for steps in recurring] or [lasting] for lasting, recurring in patterns]
            letters = goals[0] if len(goals) == 1 else [product.manager.any_of(each[0] for each in goals)]
            needs += [(positions & self._owed, each) for each in letters if goals]
        return self.prospects.steps, needs

    def blocking(self, controller: Controller) -> Iterator[Flaw]:
        owed = self._owed & self.ladder.scope
        for situations, could_hold in self.prospects.blocked(PlaySet(self.product, controller.plays), owed):
            yield Flaw(None, situations, reason=_BLOCKED[could_hold])

    def example(self, controller: Controller, flaw: Flaw) -> tuple[list[Point], Lasso]:
        """Where the machine blocks the assumptions, the environment does what it can for them."""
        if flaw.steps or flaw.pattern:
            return super().example(controller, flaw)
        prefix, at = self.approach(controller, flaw)
        plays, scope, any_play = PlaySet(self.product, controller.plays), self.ladder.scope, self._any_play
        willing = plays.taking(self.prospects.steps).example(at, any_play, scope)
        return prefix, willing or plays.example(at, any_play, scope) or Lasso([], [])

    @property
    def _any_play(self) -> Bdd:
        return self.product.acceptance.manager.true

    def check_opponent(self, opponent: Controller, lost: Sequence[Rung]) -> None:
        """Establishes that against a gracious player, and then that all other claims are exact."""
        product, narrowing = self.product, self.ladder.narrowing
        outside, helping = self.ladder.scope & ~lost[-1].region, self.prospects.helping | ~self._hard
        try:  # mostly he needs no help from the restrictions, whose diagrams are large
            self._check_rungs(self._defence(opponent, outside, helping), lost)
        except Rejected:
            if lost[-1].rank <= self._nominal + 1:
                raise
            left = self.ladder.regions[self._nominal + 1].ite(self._left, helping)
            self._check_rungs(self._defence(opponent, outside, left), lost)
        if not narrowing or not self.restrictions:
            return
        self._check_player(self._witnesses(PLAYER, 0))
        for index, (violation, bounds) in enumerate(zip(product.violations, narrowing.bounds)):
            self._check_bounds(index, violation, bounds)
        for index, enough in enumerate(narrowing.enough):
            self._check_preference(index, enough)

    def _check_player(self, strategy: Controller) -> None:
        """Establishes that the values up to `transient` and all else that is claimed can be had everywhere."""
        rungs = [rung for rung in self.rungs if self._nominal <= rung.rank <= self._nominal + 1]
        self.check_total(strategy)
        flaws = self.flaws(strategy, rungs, True)
        require(next(flaws, None) is None, "the player's strategy does not get all that is claimed")

    def _check_bounds(self, index: int, violation: Bdd, bounds: Sequence[Bdd]) -> None:
        """Establishes that no bound is too high. The opponent causes no fault, and lets a bound fall only by one, at
        a violation. If he never gets the next violation, the player fails in his duty."""
        product, scope = self.product, self.ladder.scope
        require(
            not any(product.meet(a & scope, ~b) for a, b in itertools.pairwise(bounds)), "the bounds are not nested"
        )
        if not (positions := self._owed & ~bounds[0]).satisfiable():
            return
        plays = self._defence(self._witnesses(BOUND, index), positions, self.restrictions[index].before)
        falling = (~region & steps for region, steps in cheap_steps(product, violation, bounds))
        easing = product.fault | product.manager.any_of(falling)
        require(not within(plays.able_to(easing), positions), "the opponent lets a bound fall")
        self._check_cycles(plays.taking(~violation), self._duty, positions)

    def _check_preference(self, index: int, enough: Bdd) -> None:
        """Establishes that its moves are enough nowhere else."""
        if (lost := self._owed & ~enough).satisfiable():
            preferred = self.restrictions[len(self._guarantees) + index].best
            plays = self._defence(self._witnesses(PREFERENCE, index), lost, preferred)
            require(not within(plays.able_to(~self.product.advanced(lost)), lost), "the opponent lets the player climb")
            self._check_cycles(plays, self._duty, lost)

    @property
    def _duty(self) -> Bdd:
        """`nominal`, and `transient` too for a play that ends up where there is a margin."""
        nominal, transient = self.conditions[self._nominal], self._nominal + 1
        if self.ladder.nominal is None:
            return nominal
        with_margin = (*self.ladder.margins, self.ladder.regions[transient])[0]
        if not self.product.meet(self._owed, ~with_margin):
            return self.conditions[transient]
        return self.product.acceptance.recurs(with_margin).ite(self.conditions[transient], nominal)

    def _answered(self, steps: Bdd, permitted: Bdd) -> Bdd:
        product = self.product
        answered = super()._answered(bdd.given(steps, product.stray), permitted)
        if product.assumed is None:
            return answered
        return answered | self._hard & following(product, steps, self.prospects.steps, permitted)

    def _check_cycles(self, plays: PlaySet, condition: Bdd, positions: Bdd) -> None:
        """Outside the region of `hard:` there are no hints. A strategy that heeds none needs no help from them."""
        product = self.product
        if any(guard.exists(product.stray) != guard for row in plays.rows for guard, _ in row):
            plays = plays.taking(product.stray | self._hard)
            condition &= product.acceptance.recurs(product.stray) | self.prospects.attained
        super()._check_cycles(plays, condition, positions)
